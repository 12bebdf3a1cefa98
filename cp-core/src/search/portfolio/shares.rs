//! The priors by which a thread's workers share its time. The [bandit](crate::bandit) adds a reward for solutions,
//! whose gain is the share of the gap that they close.
//!
//! A worker's prior is the sum of three parts:
//!
//! - its role's base weight, times the payoff that it sees for itself;
//! - a trial, which fades as it uses its first few hundredths of a second;
//! - its bounds: the share of the gap that they have closed in all, and the pace at which they still rise.
//!   A payoff below 1 lowers this too, since a bound that is tight but prunes nothing has done all that it can.
//!
//! Priors are relative to 1, which is that of the worker that leads the thread.

use super::lineup::Role;
use crate::bandit::{Bandit, Settings};

/// The work at which a trial is down to a quarter, beyond a few times the work of setting up.
/// It is enough to solve a linear program of a thousand rows, or to repair a first assignment.
const TRIAL_WORK: f64 = 40e6;
const TRIAL_SETUPS: f64 = 4.0;

/// The weight of a worker whose bounds have closed nearly all the gap. It falls steeply with the share that they
/// have closed, to a quarter at 0.9 and a twentieth at 0.8: a relaxation that leaves a fifth of the gap open
/// prunes too little to make up for its slow nodes.
const TIGHTNESS_WEIGHT: f64 = 12.0;
const TIGHTNESS_EXPONENT: i32 = 14;
/// A worker gets that weight in full if it has made at least this share of the bound's rise.
const LEAST_AUTHORSHIP: f64 = 0.2;

/// The weight of a worker whose bound, at its recent pace, would close the gap in as much work again as all so far.
const PACE_WEIGHT: f64 = 1.5;

/// What one worker has proved.
#[derive(Clone, Default)]
struct Bounds {
    /// By how much its bounds have beaten the best before them, and the last that did.
    raised: f64,
    proved: f64,
    /// The share of the gap that its recent bounds closed.
    recent: f64,
}

pub(super) struct Shares {
    pub(super) bandit: Bandit,
    bounds: Vec<Bounds>,
    /// The work that it takes to set up a space of this instance.
    pub(super) setup: f64,
    /// The best cost, and the least cost after the first propagation and now.
    best_cost: Option<f64>,
    least_costs: Option<[f64; 2]>,
}

impl Shares {
    pub(super) fn new(members: usize) -> Self {
        let (bandit, bounds) = (Bandit::new(members, Settings::WORKERS), vec![Bounds::default(); members]);
        Self { bandit, bounds, setup: 0.0, best_cost: None, least_costs: None }
    }

    /// The distance from the bound to the best solution, if there are both.
    fn gap(&self) -> Option<f64> {
        Some((self.best_cost? - self.least_costs?[1]).max(1.0))
    }

    /// Notes the best cost, and the member that found it, if it is of this thread.
    pub(super) fn note_solution(&mut self, best_cost: i64, finder: Option<usize>) {
        let cost = best_cost as f64;
        if let (Some(member), Some(before), Some(gap)) = (finder, self.best_cost, self.gap()) {
            self.bandit.reward(member, (before - cost) / gap);
        }
        self.best_cost = Some(cost);
    }

    /// Notes a member's bound, and the best of any worker before it.
    pub(super) fn note_bound(&mut self, member: usize, least_cost: i64, known: i64) {
        let (rise, least) = ((least_cost as f64 - known as f64).max(0.0), least_cost.max(known) as f64);
        let gap = self.gap();
        let Some(least_costs) = &mut self.least_costs else {
            self.least_costs = Some([least; 2]);
            return;
        };
        least_costs[1] = least;
        if rise > 0.0 {
            let own = &mut self.bounds[member];
            (own.raised, own.proved) = (own.raised + rise, least);
            own.recent += gap.map_or(0.0, |gap| (rise / gap).min(1.0));
        }
    }

    /// Takes the next bound as the one from which rises count: that of the first exact propagation.
    pub(super) fn restart_bounds(&mut self) {
        self.least_costs = None;
    }

    pub(super) fn note_slice(&mut self, member: usize, work: u64, priors: &[f64]) {
        let fading = self.bandit.fading(work as f64);
        self.bounds.iter_mut().for_each(|bounds| bounds.recent *= fading);
        self.bandit.charge(member, work as f64, priors);
    }

    pub(super) fn prior(&self, member: usize, role: &Role, payoff: f64) -> f64 {
        let used = self.bandit.work_of(member) / (TRIAL_WORK + TRIAL_SETUPS * self.setup);
        role.weight * payoff
            + (role.trial / (1.0 + used).powi(2) + self.for_bounds(member, role)) * payoff.min(1.0)
    }

    fn for_bounds(&self, member: usize, role: &Role) -> f64 {
        let (Some([first, least]), true) = (self.least_costs, role.proves_bounds()) else { return 0.0 };
        // Before the first solution, the gap is guessed to be a quarter of what the bound has risen by.
        let (gap, own) = (self.gap().unwrap_or(0.25 * (least - first) + 1.0), &self.bounds[member]);
        let tightness = ((own.proved - first) / (least - first + gap)).clamp(0.0, 1.0);
        // A bound that only tops another worker's by a little is not its own doing.
        let authorship = (own.raised / (LEAST_AUTHORSHIP * (least - first) + f64::EPSILON)).min(1.0);
        let pace = (self.bandit.rate(member, own.recent) * self.bandit.work()).min(1.0);
        TIGHTNESS_WEIGHT * authorship * tightness.powi(TIGHTNESS_EXPONENT) + PACE_WEIGHT * pace * pace
    }
}
