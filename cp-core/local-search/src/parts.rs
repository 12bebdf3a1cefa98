//! Exact search on a small problem, as a service to the heuristics.

use crate::domain::Atom;
use crate::encode::Problem;
use crate::view::Affine;

/// A problem of a heuristic's own making, whose variables have nothing to do with the model's.
pub struct Part {
    pub problem: Problem,
    /// What is minimized. Without it, the first solution ends the search.
    pub cost: Option<Affine>,
    /// Only solutions that cost less count. `i64::MAX` admits all.
    pub below: i64,
    /// Atoms `x == v` to try first.
    pub hints: Vec<Atom>,
    /// The search ends soon after it has done so much work.
    pub work: u64,
    pub seed: u64,
    /// Whether clause learning has a linear relaxation beside it.
    pub uses_relaxation: bool,
}

#[derive(Default)]
pub struct PartOutcome {
    /// The best solution found, by variable.
    pub best: Option<Vec<i64>>,
    /// Whether it is proved that there is no better one.
    pub is_complete: bool,
    pub work: u64,
}

pub trait PartSolver {
    fn solve(&self, part: Part) -> PartOutcome;
}
