//! A bolder bound on the cost, as the first decision of a run.

use crate::domain::{Atom, Store};
use crate::view::{Affine, View};

/// One run in so many tries the least cost that is left. Most such runs fail, but each that is refuted raises the bound.
const RUNS_PER_LOW_PROBE: u64 = 8;

#[derive(Default)]
pub(super) struct Probe {
    /// By how much the next solution is tried to be better. It doubles while that works.
    stride: i64,
    /// Whether this run probes near the least cost rather than near the best.
    is_low: bool,
    /// How far above the least cost a low probe goes. It grows while they are refuted.
    margin: i64,
    /// The bound of this run's last low probe.
    last_low: Option<i64>,
    /// The runs since the first solution.
    runs: u64,
}

impl Probe {
    pub(super) fn note_improvement(&mut self) {
        // Where the cost counts violations, the least that is left is often the optimum.
        self.is_low |= self.runs == 0;
        (self.stride, self.runs) = (self.stride.saturating_mul(2).max(1), self.runs.max(1));
    }

    pub(super) fn start_run(&mut self) {
        if self.last_low.take().is_some() {
            self.margin /= 2;
        }
        self.runs += u64::from(self.runs > 0);
        (self.stride, self.is_low) = (0, self.runs > 0 && self.runs.is_multiple_of(RUNS_PER_LOW_PROBE));
    }

    /// Inside a neighbourhood, a bound that gets bolder with each improvement of the run.
    pub(super) fn bound_in_neighbourhood(&self, store: &Store, cost: Affine) -> Option<Atom> {
        let (least, most) = (store.min(cost), store.max(cost));
        let bound =
            most.saturating_sub(self.stride.saturating_mul(self.stride) / 2).max(least.midpoint(most));
        Some(cost.at_most(bound)).filter(|&atom| !store.entails(atom))
    }

    pub(super) fn bound(&mut self, store: &Store, cost: Affine) -> Option<Atom> {
        let (least, most) = (store.min(cost), store.max(cost));
        let bound = if self.is_low {
            if self.last_low.is_some_and(|tried| tried < least) {
                self.margin = self.margin.saturating_mul(2).saturating_add(1);
            }
            self.margin = self.margin.min((most - least) / 2);
            *self.last_low.insert(least + self.margin)
        } else {
            most.saturating_sub(self.stride / 8).max(least.midpoint(most))
        };
        Some(cost.at_most(bound)).filter(|&atom| !store.entails(atom))
    }
}
