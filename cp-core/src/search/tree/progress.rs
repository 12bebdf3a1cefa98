//! Plain search as a member of a portfolio: it asks for time when the end of its tree is in sight.

use super::state::Tree;
use crate::search::outcome::Stats;
use crate::search::worker::{Pause, Turn, Worker};

/// The end is in sight if the work that is left is at most a few seconds, plus so many times the work so far.
const SIGHT: f64 = 3e9;
const SIGHT_PER_WORK: f64 = 10.0;
/// The payoff then. It makes a base share of a few hundredths equal to the leader's.
const PAYOFF_IN_SIGHT: f64 = 15.0;

/// The work that the tree has done, and the share of it that was then behind.
type Checkpoint = (f64, f64);

/// Estimates the size of the tree from the path to the current node (Kilby, Slaney, Thiébaux and Walsh,
/// "Estimating search tree size", 2006).
pub(in crate::search) struct Estimating {
    tree: Tree<'static>,
    /// The last two, each with half as much work again as the one before. Only the pace since the older
    /// counts, because a lopsided tree seems to race ahead until it stalls.
    checkpoints: [Checkpoint; 2],
}

impl Estimating {
    pub(in crate::search) fn new(tree: Tree<'static>) -> Self {
        Self { checkpoints: [(tree.work() as f64, 0.0); 2], tree }
    }

    /// Takes each branching to halve what is left. Steps deeper than a float's digits add nothing.
    fn now(&self) -> Checkpoint {
        let steps = self.tree.path.iter().take(f64::MANTISSA_DIGITS as usize).rev();
        (self.tree.work() as f64, steps.fold(0.0, |below, step| (below + f64::from(!step.is_first)) / 2.0))
    }
}

impl Worker for Estimating {
    fn resume(&mut self, turn: &Turn<'_>, stats: &mut Stats) -> Pause {
        if self.tree.work() as f64 >= 1.5 * self.checkpoints[1].0 {
            self.checkpoints = [self.checkpoints[1], self.now()];
        }
        self.tree.resume(turn, stats)
    }

    fn payoff(&self) -> f64 {
        let ((work, share), (earlier_work, earlier_share)) = (self.now(), self.checkpoints[0]);
        let pace = (share - earlier_share).max(0.0) / (work - earlier_work + 1.0);
        let reach = pace * (SIGHT + SIGHT_PER_WORK * work) / (1.0 - share + f64::EPSILON);
        1.0 + PAYOFF_IN_SIGHT * reach.min(1.0).powi(2)
    }

    fn solution(&self, values: &mut [i64]) {
        self.tree.solution(values);
    }

    fn work(&self) -> u64 {
        self.tree.work()
    }

    fn least_cost(&self) -> i64 {
        self.tree.least_cost()
    }

    fn add_counts(&self, stats: &mut Stats) {
        self.tree.add_counts(stats);
    }
}
