//! The settings of the search and of the bound.

/// Costs are in *units*: the typical difference that an option or a soft local rule makes. The values were tuned on
/// nurse rosters of 16 to 120 people and 4 to 52 weeks.
#[derive(Clone, Debug)]
pub struct Parameters {
    /// The labels that the beam keeps at each cell while it improves a row.
    pub beam_width: usize,
    /// The most that it keeps when it fails to find a first row.
    pub max_beam_width: usize,
    /// The weight of a link's quadratic term at the start of an episode, in units.
    pub first_stiffness: f64,
    /// The same at the end, as a share of what one too few or too many costs.
    pub last_stiffness: f64,
    /// What one too few or too many is taken to cost where it is forbidden, in units.
    pub hard_cost: f64,
    /// The step of the links' multipliers after a sweep, as a share of the full step of the method of multipliers.
    pub multiplier_step: f64,
    /// The range of the random term of each price, in units.
    pub noise: f64,
    /// The sweeps of the first episode over whole rows, and the factor from each such episode to the next.
    pub first_sweeps: f64,
    pub growth: f64,
    /// The least and the most positions of a window. Rows that are not longer than the least get no windows.
    pub window: [u32; 2],
    /// The sweeps of an episode on a window, as a share of those on whole rows.
    pub window_sweeps: f64,
    /// The work on windows for each unit of work on whole rows.
    pub window_share: f64,
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            beam_width: 6,
            max_beam_width: 384,
            first_stiffness: 1.0,
            last_stiffness: 0.3,
            hard_cost: 30.0,
            multiplier_step: 0.3,
            noise: 0.5,
            first_sweeps: 8.0,
            growth: 2.0,
            window: [10, 28],
            window_sweeps: 0.5,
            window_share: 1.0,
        }
    }
}

impl Parameters {
    /// Settings so small that tests on small models reach every path.
    pub fn tiny() -> Self {
        Self { beam_width: 1, max_beam_width: 2, first_sweeps: 2.0, window: [1, 2], ..Self::default() }
    }
}

/// The settings of the search for timetables. Costs are in units of a small rise in cost by one move. The values were
/// tuned on a school of 300 lessons.
#[derive(Clone, Debug)]
pub struct Annealing {
    /// At the start and at the end of a run, in units.
    pub temperatures: [f64; 2],
    /// The rounds of the first run, each of a few moves an event, and the factor from each run to the next.
    pub first_rounds: f64,
    pub growth: f64,
    /// The least that a violation is taken to cost, in units.
    pub hard_cost: f64,
    /// The most events of a usual Kempe chain. Longer ones take long to evaluate and are rarely accepted.
    pub max_chain: usize,
    /// The share of an event's moves that try all its rooms: when it is in its cheapest, and when it is not.
    pub room_shares: [f64; 2],
}

impl Default for Annealing {
    fn default() -> Self {
        Self {
            temperatures: [0.23, 0.12],
            first_rounds: 30.0,
            growth: 2.0,
            hard_cost: 10.0,
            max_chain: 6,
            room_shares: [0.002, 0.05],
        }
    }
}

impl Annealing {
    /// Settings so small that tests on small models reach every path.
    pub fn tiny() -> Self {
        Self { first_rounds: 2.0, max_chain: 3, room_shares: [0.1, 0.3], ..Self::default() }
    }
}
