//! Which kind of neighbourhood is next, and how large, by how the last rounds went.

use fastrand::Rng;

use crate::search::worker::RunEnd;

/// The least share that a kind frees.
const LEAST_SHARE: f64 = 1e-4;
/// The step by which a share changes falls with the number of rounds, to this.
const LEAST_STEP: f64 = 0.05;
/// What is left of a gain after one more round: a kind is judged by about the last hundred rounds of all.
const FADING: f64 = 0.99;
/// The part of the time that is shared evenly whatever the gains, so that a kind gets a chance when things change.
const EXPLORATION: f64 = 0.25;

/// One kind of neighbourhood.
pub(super) struct Arm<K> {
    pub(super) kind: K,
    /// The share of the variables or tasks that it frees.
    pub(super) share: f64,
    rounds: f64,
    /// The mean work of its last rounds.
    round_work: f64,
    /// Its recent improvements, each relative to the usual one at its time, and its recent work.
    gain: f64,
    work: f64,
}

pub(super) struct Bandit<K> {
    pub(super) arms: Vec<Arm<K>>,
    /// The mean of the last improvements.
    usual_gain: f64,
}

impl<K> Arm<K> {
    /// With its first share, and a guess at the work of a round. The cheapest are tried first.
    pub(super) fn new(kind: K, share: f64, round_work: f64) -> Self {
        Self { kind, share, rounds: 0.0, round_work, gain: 0.0, work: 0.0 }
    }
}

impl<K> Bandit<K> {
    pub(super) fn new(arms: Vec<Arm<K>>) -> Self {
        Self { arms, usual_gain: 0.0 }
    }

    /// Picks an arm so that each gets time in proportion to its gain for its work. `rounds` tells how many each
    /// would take in a row, which is 0 if it is not ready. One is ready.
    pub(super) fn pick(&self, rounds: impl Fn(&Arm<K>) -> usize, rng: &mut Rng) -> usize {
        let rate = |arm: &Arm<K>| arm.gain / (arm.work + arm.round_work);
        let total = self.arms.iter().map(rate).sum::<f64>() + f64::MIN_POSITIVE;
        let chance = |arm: &Arm<K>| {
            let time = EXPLORATION / self.arms.len() as f64 + (1.0 - EXPLORATION) * rate(arm) / total;
            match rounds(arm) {
                0 => 0.0,
                rounds => time / (arm.round_work * rounds as f64),
            }
        };
        let mut left = rng.f64() * self.arms.iter().map(chance).sum::<f64>();
        let is_hit = |arm: &Arm<K>| {
            left -= chance(arm);
            left < 0.0
        };
        self.arms.iter().position(is_hit).unwrap_or(0)
    }

    /// Notes a round that lowered the cost by `gain`. The size settles where two rounds in three are searched to the end.
    pub(super) fn note(&mut self, arm: usize, end: RunEnd, gain: f64, work: f64) {
        self.arms.iter_mut().for_each(|arm| (arm.gain, arm.work) = (arm.gain * FADING, arm.work * FADING));
        let arm = &mut self.arms[arm];
        if gain > 0.0 {
            self.usual_gain += (gain - self.usual_gain) / 4.0;
            arm.gain += gain / self.usual_gain;
        }
        arm.rounds += 1.0;
        arm.work += work;
        arm.round_work += (work.max(1.0) - arm.round_work) / arm.rounds.min(8.0);
        let step = 1.0 + LEAST_STEP.max(1.0 / (arm.rounds + 1.0));
        arm.share =
            (arm.share * if end == RunEnd::Refuted { step } else { step.powi(-2) }).clamp(LEAST_SHARE, 1.0);
    }
}
