//! Large neighbourhood search, over either explorer (Shaw, "Using constraint programming and local search
//! methods to solve vehicle routing problems", 1998).

use std::sync::Arc;

use fastrand::Rng;

use super::instance::Instance;
use super::options::{Keep, Strategy};
use super::outcome::Stats;
use super::worker::{Explorer, Pause, RunEnd, Turn, Worker, forward_reports};
use crate::domain::Atom;
use crate::model::{Assignment, Phase};
use crate::view::{IntVar, View};

/// Searches one neighbourhood of the best solution after another. It yields at once while there is none.
pub(super) struct Neighbourhoods<E> {
    explorer: E,
    /// The user's own neighbourhoods.
    keep: Option<Arc<Keep>>,
    variables: Vec<IntVar>,
    /// The share of the variables that keep their values.
    share: f64,
    round_failures: u64,
    is_in_round: bool,
    rng: Rng,
}

impl<E: Explorer> Neighbourhoods<E> {
    pub(super) fn new(explorer: E, instance: &Instance, seed: u64) -> Self {
        let listed = instance.phases[..instance.model_phases].iter().flat_map(Phase::list);
        let mut variables: Vec<IntVar> = listed.map(|x| x.base).collect();
        if variables.is_empty() {
            variables = instance.solution_vars.to_vec();
        }
        variables.retain(|&var| instance.cost.is_none_or(|cost| cost.base != var));
        let keep = if let Strategy::Neighbourhoods(keep) = &instance.settings.strategy {
            keep.clone()
        } else {
            None
        };
        let round_failures = if instance.learns { 40 } else { 200 };
        Self {
            explorer,
            keep,
            variables,
            share: 0.7,
            round_failures,
            is_in_round: false,
            rng: Rng::with_seed(seed),
        }
    }

    /// What is to hold in one round.
    fn pick(&mut self, best: &[i64]) -> Vec<Atom> {
        if let Some(keep) = &self.keep {
            let mut atoms = keep(&Assignment(best), self.rng.u64(..));
            atoms.retain(|atom| atom.index() < best.len());
            return atoms;
        }
        // Every other round frees a run of neighbours in the list, which are often related.
        let (count, by_run) = (self.variables.len().max(1), self.rng.bool());
        let first_kept = self.rng.usize(..count);
        let mut is_kept = |position: usize| {
            let place = ((position + count - first_kept) % count) as f64 / count as f64;
            self.share > if by_run { place } else { self.rng.f64() }
        };
        let kept = self.variables.iter().enumerate().filter(|entry| is_kept(entry.0));
        kept.map(|(_, &var)| var.equals(best[var.index()])).collect()
    }
}

impl<E: Explorer> Worker for Neighbourhoods<E> {
    fn resume(&mut self, turn: &Turn<'_>, stats: &mut Stats) -> Pause {
        let Some(best) = turn.best else { return Pause::Yield };
        loop {
            if !std::mem::replace(&mut self.is_in_round, true) {
                let kept = self.pick(best);
                self.explorer.start_run(self.round_failures, Some(kept));
                stats.restarts += 1;
            }
            let pause = self.explorer.resume(turn, stats);
            let (Pause::Yield, Some(end)) = (pause, self.explorer.run_end()) else { return pause };
            let free = (1.0 - self.share) * if end == RunEnd::Refuted { 1.04 } else { 0.92 };
            (self.share, self.is_in_round) = (1.0 - free.clamp(0.002, 1.0), false);
        }
    }

    forward_reports!(explorer);
}
