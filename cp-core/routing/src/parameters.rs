//! The settings of the search.

/// Unless a field says otherwise, its default was chosen on CVRPLIB's X instances, Gehring and Homberger's, and the
/// variants in PyVRP's collection, with runs of a few seconds.
#[derive(Clone, Debug)]
pub struct Parameters {
    /// The length of a stop's list of neighbours, from which a ruin takes its strings.
    pub neighbours: usize,
    /// How many of them lead to the routes that an insertion tries.
    pub insertion_neighbours: usize,
    /// A route of up to so many stops is tried at every position, and a longer one only beside neighbours.
    pub short_route: usize,
    /// A stop that fits into none of those routes is tried in so many gaps of others.
    pub reach: usize,
    /// The mean number of stops that a ruin removes, and the longest string. Both are 10 in the paper.
    pub mean_removed: f64,
    pub longest_string: f64,
    /// The chance that the part of a split string that stays grows by another stop.
    pub split_growth: f32,
    /// The share of positions that an insertion overlooks, as in the paper.
    pub blink_rate: f32,
    /// The shares of ruins that empty a route, that exchange the tails of two, and that change a route's vehicle.
    pub route_removal_rate: f32,
    pub tail_exchange_rate: f32,
    pub vehicle_change_rate: f32,
    /// The share of iterations that insert optional stops at a loss, which has a heavy tail from `least_loss` on, in the
    /// units of the temperatures; and the share that discount the fixed costs of vehicles.
    pub loss_rate: f32,
    pub least_loss: f64,
    pub discount_rate: f32,

    /// The temperatures of a run, in units of the mean cost of a leg to a near neighbour.
    pub first_temperature: f64,
    pub last_temperature: f64,
    /// The iterations for each stop of the first run, and the factor from one run to the next.
    pub first_run: f64,
    pub run_growth: f64,
    /// A run of fewer iterations for each stop than this starts cooler, as it could not recover otherwise.
    pub full_run: f64,

    /// The least penalty for leaving out a required stop, in the units of the temperatures.
    pub absence_penalty: f64,
    /// What the penalty is multiplied by for each iteration that ends with the stop left out.
    pub absence_growth: f64,
    /// The most insertions of one stop that are evaluated in full, once one of them has proved feasible.
    pub trials: usize,
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            neighbours: 64,
            insertion_neighbours: 14,
            short_route: 16,
            reach: 128,
            split_growth: 0.9,
            loss_rate: 0.5,
            least_loss: 0.5,
            discount_rate: 0.2,
            mean_removed: 10.0,
            longest_string: 10.0,
            blink_rate: 0.01,
            route_removal_rate: 0.01,
            tail_exchange_rate: 0.25,
            vehicle_change_rate: 0.1,
            first_temperature: 5.0,
            last_temperature: 0.06,
            first_run: 10.0,
            run_growth: 2.0,
            full_run: 1000.0,
            absence_penalty: 10.0,
            absence_growth: 1.01,
            trials: 6,
        }
    }
}

impl Parameters {
    /// Settings under which a fleet of a few stops reaches the paths that large ones take.
    pub fn tiny() -> Self {
        Self {
            neighbours: 3,
            insertion_neighbours: 2,
            short_route: 1,
            reach: 2,
            route_removal_rate: 0.2,
            tail_exchange_rate: 0.3,
            vehicle_change_rate: 0.3,
            first_run: 1.0,
            trials: 2,
            ..Self::default()
        }
    }
}
