//! How well the relaxation suits a problem, by which the portfolio sets its share of the time.

/// The payoff of a relaxation that never prunes; what it gains by doing all the pruning; and what it gains besides
/// if its bound closes nearly all the gap and each branch raises it. The last gives it most of a thread.
const LEAST_PAYOFF: f64 = 0.2;
const PRUNING_PAYOFF: f64 = 8.0;
const TIGHTNESS_PAYOFF: f64 = 150.0;
/// The gain falls steeply with the share of the gap that is closed, to a quarter at 0.8: the tree grows exponentially
/// with what is left. Before the first solution the share is guessed.
const TIGHTNESS_EXPONENT: i32 = 6;
const UNKNOWN_TIGHTNESS: f64 = 0.7;
/// This much work, in nanoseconds, counts as a conflict that the relaxation missed. So a program that is too slow
/// to reach any conflict loses the benefit of the doubt within a second.
const WORK_PER_MISS: f64 = 50e6;

/// The cost's lower bound without the relaxation and by it, and its upper bound.
#[derive(Clone, Copy)]
pub(super) struct Costs {
    pub(super) first: f64,
    pub(super) least: f64,
    pub(super) most: f64,
}

impl Costs {
    /// The share of the gap that the relaxation has closed.
    pub(super) fn tightness(self, has_solution: bool) -> f64 {
        match (self.least > self.first, has_solution) {
            (false, _) => 0.0,
            (true, false) => UNKNOWN_TIGHTNESS,
            (true, true) => (self.least - self.first) / (self.most - self.first + 1.0),
        }
    }
}

/// From the relaxation's conflicts and all conflicts, its work and tightness, and the share of the branches that
/// raised its bound.
pub(super) fn payoff([own, all]: [u64; 2], work: u64, tightness: f64, success: f64) -> f64 {
    // The share of the conflicts that propagation alone would have missed, starting from a half.
    let share = ((own as f64 + 3.0) / (all as f64 + 6.0 + work as f64 / WORK_PER_MISS)).min(1.0);
    let fit = tightness.powi(TIGHTNESS_EXPONENT) * success;
    LEAST_PAYOFF + share * (PRUNING_PAYOFF * share + TIGHTNESS_PAYOFF * fit)
}
