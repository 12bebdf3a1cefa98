//! The default neighbourhood of a solution: a share of its variables keep their values.

use fastrand::Rng;

use super::explorer::Brief;
use crate::domain::Atom;
use crate::model::Phase;
use crate::view::{IntVar, View};

pub(super) struct RandomNeighbourhood {
    variables: Vec<IntVar>,
    share: f64,
    pub(super) rng: Rng,
}

impl RandomNeighbourhood {
    pub(super) fn new(brief: &Brief) -> Self {
        let listed = brief.phases[..brief.model_phases].iter().flat_map(Phase::list);
        let mut variables: Vec<IntVar> = listed.map(|x| x.base).collect();
        if variables.is_empty() {
            variables = brief.solution_vars.to_vec();
        }
        variables.retain(|&var| brief.cost.is_none_or(|cost| cost.base != var));
        Self { variables, share: 0.7, rng: Rng::with_seed(brief.options.seed) }
    }

    /// What is to hold in one round.
    pub(super) fn pick(&mut self, value_of: impl Fn(IntVar) -> Option<i64>) -> Vec<Atom> {
        // Every other round frees a run of neighbours in the list, which are often related.
        let (count, by_run) = (self.variables.len().max(1), self.rng.bool());
        let first_kept = self.rng.usize(..count);
        let mut is_kept = |position: usize| {
            let place = ((position + count - first_kept) % count) as f64 / count as f64;
            self.share > if by_run { place } else { self.rng.f64() }
        };
        let kept = self.variables.iter().enumerate().filter(|entry| is_kept(entry.0));
        kept.filter_map(|(_, &var)| Some(var.equals(value_of(var)?))).collect()
    }

    /// Keeps less after a round that was refuted, and more after one that ran out of failures.
    pub(super) fn adapt(&mut self, was_refuted: bool) {
        let free = (1.0 - self.share) * if was_refuted { 1.04 } else { 0.92 };
        self.share = 1.0 - free.clamp(0.002, 1.0);
    }
}
