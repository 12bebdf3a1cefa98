//! The settings of the search.

/// Temperatures are multiples of what it costs to delay one goal by the mean duration of a task. The defaults come from
/// runs of 1 to 10 s on public job shops, flexible and blocking shops, flow shops and projects.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parameters {
    /// The most work of one method's turn.
    pub turn: u64,
    /// After a scan of so many steps for one task, the gaps far before it are given up. This keeps generation near
    /// linear, and has no effect below some thousands of tasks on a resource.
    pub max_scan: u64,
    /// How often, on average, each task of a group may be placed in one attempt to meet its maximum lags.
    pub placements_per_member: usize,
    /// The rounds of projection for each makespan that it aims at. Shops of 10,000 tasks settle within 100 to 200.
    pub projection_rounds: usize,
    /// Construction ends after so many passes backwards and forwards without a gain.
    pub stale_justifications: u32,
    /// The first and the last temperature of a run of annealing over lists.
    pub list_temperatures: [f64; 2],
    /// The share of the modes' estimated burden that is added to a single goal's cost, to break its ties.
    pub strain_share: f64,
    /// The moves for each task without a new least lateness, after which tabu search goes back to that and is shaken.
    pub tabu_patience: u32,
    /// The tasks in a window of tabu search, at first. A shop of up to twice as many is searched whole.
    pub window_size: usize,
    /// With many machines it is larger, since a move needs several tasks on one.
    pub window_tasks_per_machine: usize,
    /// The first and the last temperature of a run of annealing on a shop with many goals.
    pub lateness_temperatures: [f64; 2],
    /// The first and the last temperature of a run of ruin and recreate.
    pub insertion_temperatures: [f64; 2],
    /// The branches that an insertion may try, for each of its tasks.
    pub branches_per_task: usize,
    /// The tasks of a window that is solved exactly, at first. It adapts so that half of them are solved in full.
    pub part_size: usize,
    /// The work that such a window gets, at first and at most.
    pub part_work: [u64; 2],
    /// The temperature of iterated greedy search, which is that of Ruiz and Stützle.
    pub permutation_temperature: f64,
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            turn: 500_000,
            max_scan: 1000,
            placements_per_member: 100,
            projection_rounds: 200,
            stale_justifications: 4,
            list_temperatures: [0.15, 0.02],
            strain_share: 0.3,
            tabu_patience: 30,
            window_size: 180,
            window_tasks_per_machine: 4,
            lateness_temperatures: [4.0, 0.3],
            insertion_temperatures: [0.5, 0.1],
            branches_per_task: 20,
            part_size: 20,
            part_work: [1_000_000, 15_000_000],
            permutation_temperature: 0.04,
        }
    }
}

impl Parameters {
    /// Limits so low that small schedules take the paths of large ones. For tests.
    pub fn tiny() -> Self {
        Self {
            turn: 2000,
            part_size: 2,
            part_work: [20_000, 100_000],
            projection_rounds: 4,
            max_scan: 12,
            placements_per_member: 6,
            tabu_patience: 2,
            window_size: 2,
            window_tasks_per_machine: 0,
            ..Self::default()
        }
    }
}
