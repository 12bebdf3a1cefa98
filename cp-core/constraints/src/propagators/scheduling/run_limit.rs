//! Ends the propagation round a positive cycle that leads through a resource.

use crate::domain::Store;
use crate::propagation::MIN_CREEPING_WIDTH;
use crate::view::Affine;

/// The runs at one node before pruning stops, and those added for each task. A fixpoint without a cycle takes about one
/// run for each task that is delayed by the one before it.
const BASE_RUNS: u64 = 128;
const RUNS_PER_TASK: u64 = 8;

/// Counts the runs of a propagator at one depth of the search.
///
/// If a resource delays a task, which a maximum lag passes on to the tasks that caused the delay, the bounds rise by as
/// little as one unit of time for each lap. Beyond the limit the propagator only checks for an overload, which is enough
/// to enforce its constraint, and leaves the cycle to the search. It prunes again at the next depth.
#[derive(Clone, Copy, Default)]
pub struct RunLimit {
    most: u64,
    depth: u32,
    runs: u64,
}

impl RunLimit {
    /// There is no limit if all the starts are narrow.
    pub fn new(store: &Store, mut starts: impl ExactSizeIterator<Item = Affine>) -> Self {
        let most = BASE_RUNS + RUNS_PER_TASK * starts.len() as u64;
        let is_wide = starts.any(|start| store.max(start) - store.min(start) >= MIN_CREEPING_WIDTH);
        Self { most: if is_wide { most } else { u64::MAX }, depth: 0, runs: 0 }
    }

    /// Counts a run, and tells whether it is within the limit.
    #[inline]
    pub fn may_prune(&mut self, store: &Store) -> bool {
        let depth = store.state().depth();
        self.runs = if depth == self.depth { self.runs + 1 } else { 1 };
        self.depth = depth;
        self.runs <= self.most
    }
}
