//! Which kind of neighbourhood is next, and how large, by how the last rounds went.

use crate::bandit::{Bandit, Settings};
use crate::search::worker::RunEnd;

/// The least share that a kind frees.
const LEAST_SHARE: f64 = 1e-4;
/// The step by which a share changes falls with the number of rounds, to this.
const LEAST_STEP: f64 = 0.05;

/// One kind of neighbourhood.
pub(super) struct Arm<K> {
    pub(super) kind: K,
    /// The share of the variables or tasks that it frees.
    pub(super) share: f64,
    rounds: f64,
    /// The mean work of its last rounds.
    round_work: f64,
    /// Whether it could run at the last choice.
    is_ready: bool,
}

pub(super) struct Arms<K> {
    pub(super) arms: Vec<Arm<K>>,
    bandit: Bandit,
    /// The mean of the last improvements. A gain is relative to it, so that the large early ones do not count forever.
    usual_gain: f64,
}

impl<K> Arm<K> {
    /// With its first share, and a guess at the work of a round. The cheapest are tried first.
    pub(super) fn new(kind: K, share: f64, round_work: f64) -> Self {
        Self { kind, share, rounds: 0.0, round_work, is_ready: true }
    }
}

impl<K> Arms<K> {
    pub(super) fn new(arms: Vec<Arm<K>>) -> Self {
        Self { bandit: Bandit::new(arms.len(), Settings::NEIGHBOURHOODS), arms, usual_gain: 0.0 }
    }

    /// Picks the arm whose next series fits its share best. `rounds` tells how many each would take in a row, which
    /// is 0 if it is not ready. One is ready.
    pub(super) fn pick(&mut self, rounds: impl Fn(&Arm<K>) -> usize) -> usize {
        let series: Vec<f64> = self.arms.iter().map(|arm| arm.round_work * rounds(arm) as f64).collect();
        self.arms.iter_mut().zip(&series).for_each(|(arm, &work)| arm.is_ready = work > 0.0);
        self.bandit.next(&|arm| self.arms[arm].is_ready.then_some(series[arm] / 2.0)).unwrap_or(0)
    }

    /// Notes a round that lowered the cost by `gain`. The size settles where two rounds in three are searched to the end.
    pub(super) fn note(&mut self, arm: usize, end: RunEnd, gain: f64, work: f64) {
        if gain > 0.0 {
            self.usual_gain += (gain - self.usual_gain) / 4.0;
            self.bandit.reward(arm, gain / self.usual_gain);
        }
        let prior = |arm: &Arm<K>| f64::from(arm.is_ready) / self.arms.len() as f64;
        self.bandit.charge(arm, work, &Vec::from_iter(self.arms.iter().map(prior)));
        let arm = &mut self.arms[arm];
        arm.rounds += 1.0;
        arm.round_work += (work.max(1.0) - arm.round_work) / arm.rounds.min(8.0);
        let step = 1.0 + LEAST_STEP.max(1.0 / (arm.rounds + 1.0));
        arm.share =
            (arm.share * if end == RunEnd::Refuted { step } else { step.powi(-2) }).clamp(LEAST_SHARE, 1.0);
    }
}
