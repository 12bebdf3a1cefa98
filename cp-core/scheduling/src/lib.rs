//! Construction, local search and bounds for a [`Schedule`], with no engine.
//!
//! A [`Search`] builds first plans by dispatch rules and by projections, and then shares its work among the methods that the structure of
//! the schedule admits:
//!
//! | Method | Needs | Is ahead on |
//! | --- | --- | --- |
//! | Annealing over lists | Nothing | Cumulative resources, calendars, stocks, budgets, lateness, side constraints |
//! | Tabu search on critical blocks | Machines, one goal, no maximum lags | Job shops, flexible or not |
//! | Annealing on critical blocks | Machines, no maximum lags | Weighted lateness in shops |
//! | Ruin and recreate on a partial order | Machines | Blocking, no-wait and maximum lags |
//! | Exact search on time windows | No maximum lags, calendars, setups or stocks | |
//! | Iterated greedy over one order | Jobs that share one route | Flow shops |

pub mod bounds;
mod budgets;
mod generator;
mod insertion;
mod layout;
mod lists;
mod parameters;
mod parts;
mod permutation;
mod score;
mod search;
mod tabu;
#[cfg(test)]
mod tests;
mod timing;

use arcwise_structures::schedule::{Plan, Schedule};

pub use self::parameters::Parameters;
pub use self::score::Score;
pub use self::search::Search;

/// An exact search for small schedules that have no calendars, setups, stocks, spans or conditional lags.
pub trait Exact {
    /// Looks for a plan that costs less than the hint, for about so much work.
    fn solve(&mut self, part: &Schedule, hint: &Plan, work: u64) -> Solved;
}

/// What an [`Exact`] search has come to.
#[derive(Debug, Default)]
pub struct Solved {
    /// The best plan that it found.
    pub plan: Option<Plan>,
    /// Whether there is no better one.
    pub is_complete: bool,
    /// The work that it did.
    pub work: u64,
}

/// The constraints and costs of a model that its schedule does not state.
pub trait Side {
    /// What they add to the score of a plan.
    fn score(&mut self, plan: &Plan) -> Score;

    /// Raises the weights of the constraints that the last plan violates, and lists the tasks that those depend on.
    fn raise_weights(&mut self, culprits: &mut Vec<u32>);

    /// Whether any of them depends on a time, so that it may pay to delay a task.
    fn reads_times(&self) -> bool;

    /// Its work since the last call.
    fn take_work(&mut self) -> u64;
}
