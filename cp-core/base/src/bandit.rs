//! The one scheme by which alternatives share work: the workers of a thread, the methods of a worker, the kinds of
//! neighbourhood and the kinds of run. Its settings for each of these are the constants of [`Settings`].
//!
//! An arm's weight is a prior, which the caller gives, plus a reward for its recent gain per unit of work. The next turn
//! goes to the arm that is furthest behind its share (Waldspurger and Weihl, "Stride scheduling", 1995), so no choice
//! is random or depends on the clock.

/// Work is in units of about a nanosecond.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The reward of the arm that gains fastest. The others get it in proportion to their rates.
    pub reward: f64,
    /// Gains and work count as recent for this share of all the work so far, so that a long search waits longer before
    /// it gives up on an arm; and for at least `least_memory`.
    pub memory_share: f64,
    pub least_memory: f64,
    /// With this many recent turns that gained, rewards are half in force. With 0, the last to gain keeps its reward.
    pub successes_for_half: f64,
}

impl Settings {
    /// The workers of a thread, where the leader's prior is 1. Rewards fade once solutions stop coming, which leaves the
    /// time to the proof. The least memory is some ten slices.
    pub const WORKERS: Self =
        Self { reward: 3.0, memory_share: 0.3, least_memory: 30e6, successes_for_half: 3.0 };

    /// The methods of a local search, or its kinds of run, with priors of 1. One that never gains keeps a twelfth of
    /// the time of one that does.
    pub const METHODS: Self = Self { reward: 11.0, successes_for_half: 0.0, ..Self::WORKERS };

    /// The kinds of neighbourhood, whose priors add up to 1. With two that gain, a quarter of the time is shared evenly.
    /// The memory is about a hundred rounds after the first second.
    pub const NEIGHBOURHOODS: Self = Self { reward: 1.5, memory_share: 0.1, ..Self::METHODS };
}

/// This share of all the work is added to an arm's own when its rate is taken, so that one lucky turn counts for little.
const RATE_PRIOR: f64 = 0.02;

#[derive(Clone, Default)]
struct Arm {
    /// The work that it is owed: its share of every turn so far, less its own turns.
    credit: f64,
    work: f64,
    recent_work: f64,
    recent_gain: f64,
}

#[derive(Clone)]
pub struct Bandit {
    arms: Vec<Arm>,
    settings: Settings,
    work: f64,
    /// The number of recent turns that gained, and whether the current one has.
    recent_successes: f64,
    has_gained: bool,
}

impl Bandit {
    pub fn new(arms: usize, settings: Settings) -> Self {
        Self {
            arms: vec![Arm::default(); arms],
            settings,
            work: 0.0,
            recent_successes: 0.0,
            has_gained: false,
        }
    }

    /// The arm that is owed most, and of equals the first. `fee` gives the work that each must be owed before it can
    /// start, or `None` if it is not ready.
    pub fn next(&self, fee: &dyn Fn(usize) -> Option<f64>) -> Option<usize> {
        let dues = self
            .arms
            .iter()
            .enumerate()
            .filter_map(|(position, arm)| Some((position, arm.credit - fee(position)?)));
        dues.min_by(|a, b| b.1.total_cmp(&a.1)).map(|due| due.0)
    }

    /// Notes a gain, in any unit that all arms share.
    pub fn reward(&mut self, arm: usize, gain: f64) {
        self.arms[arm].recent_gain += gain;
        self.has_gained = true;
    }

    /// The factor by which a turn of so much work fades what is recent.
    pub fn fading(&self, work: f64) -> f64 {
        let memory = self.settings.least_memory.max(self.settings.memory_share * self.work);
        memory / (memory + work)
    }

    /// Books a turn. An arm with the prior 0 is not ready, and does not make up for the time afterwards.
    pub fn charge(&mut self, arm: usize, work: f64, priors: &[f64]) {
        let fading = self.fading(work);
        for arm in &mut self.arms {
            (arm.recent_work, arm.recent_gain) = (arm.recent_work * fading, arm.recent_gain * fading);
        }
        self.recent_successes =
            self.recent_successes * fading + f64::from(std::mem::take(&mut self.has_gained));
        let own = &mut self.arms[arm];
        (own.work, own.recent_work, own.credit) =
            (own.work + work, own.recent_work + work, own.credit - work);
        self.work += work;
        let rates: Vec<f64> =
            (0..self.arms.len()).map(|arm| self.rate(arm, self.arms[arm].recent_gain)).collect();
        let fastest = rates.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let successes = self.recent_successes + f64::MIN_POSITIVE;
        let reward = self.settings.reward * successes / (successes + self.settings.successes_for_half);
        let weight =
            |arm: usize| if priors[arm] > 0.0 { priors[arm] + reward * (rates[arm] / fastest) } else { 0.0 };
        let total: f64 = (0..rates.len()).map(weight).sum();
        for (position, arm) in self.arms.iter_mut().enumerate().filter(|entry| priors[entry.0] > 0.0) {
            arm.credit += work * weight(position) / total;
        }
    }

    /// A recent amount for each unit of an arm's recent work.
    pub fn rate(&self, arm: usize, amount: f64) -> f64 {
        amount / (self.arms[arm].recent_work + RATE_PRIOR * self.work + 1.0)
    }

    /// The work of all turns that are booked.
    pub fn work(&self) -> f64 {
        self.work
    }

    pub fn work_of(&self, arm: usize) -> f64 {
        self.arms[arm].work
    }
}

#[cfg(test)]
mod tests {
    use super::{Bandit, Settings};

    /// How many of 1,200 turns each arm gets.
    fn turns(priors: impl Fn(usize) -> [f64; 3], gains: impl Fn(usize, usize) -> bool) -> [usize; 3] {
        let (mut bandit, mut turns) = (Bandit::new(3, Settings::WORKERS), [0; 3]);
        for turn in 0..1200 {
            let priors = priors(turn);
            let arm = bandit.next(&|arm| (priors[arm] > 0.0).then_some(0.0)).unwrap();
            if gains(turn, arm) {
                bandit.reward(arm, 1.0);
            }
            bandit.charge(arm, 1e6, &priors);
            turns[arm] += 1;
        }
        turns
    }

    #[test]
    fn turns_follow_the_priors_of_those_that_are_ready() {
        assert_eq!(
            turns(|turn| [4.0, 2.0, if turn < 600 { 0.0 } else { 6.0 }], |_, _| false),
            [600, 300, 300]
        );
    }

    #[test]
    fn an_arm_has_most_turns_while_it_gains_and_loses_them_afterwards() {
        let [always, briefly] =
            [1200, 20].map(|last| turns(|_| [1.0; 3], |turn, arm| arm == 2 && turn < last)[2]);
        assert!((740..=800).contains(&always) && (400..=500).contains(&briefly), "{always} and {briefly}");
    }
}
