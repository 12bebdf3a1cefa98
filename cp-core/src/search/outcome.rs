//! What a search returns.

use std::{fmt, time::Duration};

use super::memory::LeftOut;
use crate::model::{Error, ErrorKind, Violation};
use crate::presolve::PresolveStats;

/// What a search established.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Status {
    /// There is no better solution.
    Optimal,
    /// There is a solution. If the model has an objective, there may be a better one.
    Feasible,
    /// There is no solution.
    Infeasible,
    /// The search stopped before it found a solution or proved that there is none.
    Unknown,
}

/// The work that a search did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Rounds of propagation: the root, and one for each decision or learned clause.
    pub nodes: u64,
    /// Leaves that propagation refuted.
    pub failures: u64,
    /// Solutions found; with an objective, improving ones.
    pub solutions: u64,
    /// Returns to the root.
    pub restarts: u64,
    /// Clauses learned.
    pub learned: u64,
    /// Runs of queued propagators.
    pub propagations: u64,
    /// How often a trail outgrew the memory that it took at the start, and doubled.
    pub regrowths: u64,
    /// The most decisions on one path.
    pub peak_depth: u64,
    /// What presolve did, if it ran. With several objectives, it is that for the first.
    pub presolve: Option<PresolveStats>,
    /// Wall-clock time.
    pub elapsed: Duration,
}

impl Stats {
    /// Adds another search's counts.
    pub(super) fn absorb(&mut self, other: &Self) {
        self.nodes += other.nodes;
        self.failures += other.failures;
        self.solutions += other.solutions;
        self.restarts += other.restarts;
        self.learned += other.learned;
        self.propagations += other.propagations;
        self.regrowths += other.regrowths;
        self.presolve = self.presolve.or(other.presolve);
        self.peak_depth = self.peak_depth.max(other.peak_depth);
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} nodes, {} failures, {:.1?}", self.nodes, self.failures, self.elapsed)
    }
}

/// The result of `solve`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome<S> {
    /// What was established.
    pub status: Status,
    /// The best solution found.
    pub solution: Option<S>,
    /// Its objective, if the model has one.
    pub objective: Option<i64>,
    /// An objective that no solution beats.
    pub bound: Option<i64>,
    /// The soft constraints that the solution breaks, in the order in which they were stated.
    pub violated: Vec<Violation>,
    /// If the status is `Infeasible`, the positions of assumptions that cannot all hold.
    pub core: Vec<usize>,
    /// Set if the search reached values that break a constraint as it was stated, which the error names. They are
    /// withheld, and the search ends as if by a limit. This is a fault in the solver, and never expected.
    ///
    /// Also set, with [`ErrorKind::Memory`], if the search ended without an answer for
    /// lack of memory.
    pub error: Option<Error>,
    /// The workers that were left out for lack of memory.
    pub left_out: Vec<LeftOut>,
    /// The work done.
    pub stats: Stats,
}

/// The result of `count`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Count {
    /// The number of solutions found.
    pub solutions: u64,
    /// Whether those are all.
    pub complete: bool,
    /// Set to [`ErrorKind::Memory`] if the model could not be searched within the limit on memory.
    pub error: Option<ErrorKind>,
    /// The work done.
    pub stats: Stats,
}
