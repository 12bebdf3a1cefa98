//! What every technique implements, so that a portfolio can share time among them.

use super::outcome::Stats;
use crate::domain::Atom;

/// The cost before there is a solution.
pub(crate) const NO_COST: i64 = i64::MAX;

/// The most nodes of one turn. Limits are looked at between turns, which costs about as much as one node.
pub(crate) const NODES_PER_TURN: u64 = 128;

/// Why a worker has returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pause {
    /// It has a solution, which [`Worker::solution`] gives.
    Solution,
    /// It has used its turn, and can go on.
    Yield,
    /// It has proved that there is no further solution that costs less than the best.
    Exhausted,
    /// It cannot go on and has proved nothing: it was interrupted, or has given up. It is not resumed.
    Stopped,
}

/// How far a worker may go before it returns, and the best solution of any worker.
#[derive(Clone, Copy)]
pub(crate) struct Turn<'a> {
    /// It returns before `Stats::nodes` passes this, so that node limits are exact.
    pub(crate) until_nodes: u64,
    /// It returns soon after its own [`Worker::work`] reaches this.
    pub(crate) until_work: u64,
    /// Only solutions that cost less count. It never rises.
    pub(crate) best_cost: i64,
    /// The values of the solution that costs `best_cost`, by variable of the instance.
    pub(crate) best: Option<&'a [i64]>,
}

impl Turn<'_> {
    /// A turn at an instance that has no cost.
    pub(crate) fn without_cost(until_nodes: u64) -> Self {
        Self { until_nodes, until_work: u64::MAX, best_cost: NO_COST, best: None }
    }
}

/// One way to search an instance, in turns.
///
/// Given the same turns it does the same, whatever the clock says.
pub(crate) trait Worker {
    /// Searches for one turn, and adds its nodes, failures, restarts and learned clauses to `stats`.
    fn resume(&mut self, turn: &Turn<'_>, stats: &mut Stats) -> Pause;

    /// After [`Pause::Solution`], writes the value of each variable of the instance, helpers included.
    fn solution(&self, values: &mut [i64]);

    /// All its work so far, setting up included. A unit is counted from what was done, and weighed so as to
    /// take about a nanosecond.
    fn work(&self) -> u64;

    /// A proved cost that no solution beats which satisfies the assumptions and costs less than `best_cost`.
    fn least_cost(&self) -> i64 {
        i64::MIN
    }

    /// How well its technique suits the instance by its own measure, as a factor on its base share of the time.
    /// Solutions and bounds earn time apart from this.
    fn payoff(&self) -> f64 {
        1.0
    }

    /// Whether it is a heuristic that suits the instance's structure, and has not been found wanting.
    fn has_advantage(&self) -> bool {
        false
    }

    /// After [`Pause::Exhausted`], the positions of the assumptions that are to blame. `None` blames all.
    fn core(&self) -> Option<Vec<usize>> {
        None
    }

    /// Adds the counts that are not kept up to date in `resume`: propagations, regrowths and the peak depth.
    fn add_counts(&self, _stats: &mut Stats) {}

    /// Ends any work that goes on between turns, and brings `stats` up to date.
    fn finish(&mut self, _stats: &mut Stats) {}
}

/// Why a run from the root has ended without an answer for the whole instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RunEnd {
    OutOfFailures,
    /// Its neighbourhood holds no better solution.
    Refuted,
}

/// The part of the search space that one run keeps to.
pub(crate) struct Neighbourhood {
    /// How many atoms of the last run's neighbourhood hold again, from the first. An explorer need not undo them.
    pub(crate) retained: usize,
    /// The atoms that hold after those.
    pub(crate) atoms: Vec<Atom>,
    /// Whether a learning search tries the best solution's values first for what is free.
    pub(crate) is_guided: bool,
}

/// A tree search that goes in runs from the root. Restarts and neighbourhoods are written over this.
pub(crate) trait Explorer: Worker {
    /// Starts a run that ends after so many failures. Without a neighbourhood it keeps what it
    /// refutes, so that growing runs make a complete search.
    fn start_run(&mut self, failures: u64, neighbourhood: Option<Neighbourhood>);

    /// Why the run has ended, if it has. Until the next starts, `resume` only yields.
    fn run_end(&self) -> Option<RunEnd>;
}

/// Implements all of [`Worker`] but `resume` by asking a field, for a worker that only steers another.
macro_rules! forward_reports {
    ($inner:ident) => {
        fn solution(&self, values: &mut [i64]) {
            self.$inner.solution(values);
        }

        fn work(&self) -> u64 {
            self.$inner.work()
        }

        fn least_cost(&self) -> i64 {
            self.$inner.least_cost()
        }

        fn payoff(&self) -> f64 {
            self.$inner.payoff()
        }

        fn core(&self) -> Option<Vec<usize>> {
            self.$inner.core()
        }

        fn add_counts(&self, stats: &mut Stats) {
            self.$inner.add_counts(stats);
        }
    };
}
pub(crate) use forward_reports;
