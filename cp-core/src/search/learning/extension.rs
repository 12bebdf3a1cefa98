//! How another technique takes part in the learning search.

use crate::domain::Atom;
use crate::learning::{Learner, Settled};

/// Reasoning that runs after all propagators, such as a linear relaxation.
///
/// The search backjumps without telling it: it reads the depth and the domains whenever it is called.
pub(crate) trait Extension {
    /// Called at each fixpoint. It may prune or fail with a reason, backjump, or add clauses at the root.
    ///
    /// Returns `None` if it did nothing, `Fixpoint` if it changed something, which the search then propagates
    /// before it calls again, and otherwise what the learner returned for its failure.
    fn propagate(&mut self, learner: &mut Learner) -> Option<Settled>;

    /// A conflict arose at this depth, its own or any other.
    fn on_conflict(&mut self, _depth: usize) {}

    /// The next decision, which is neither entailed nor refuted, or `None` to leave it to the search.
    /// It is asked after `propagate` has found nothing, and after the assumptions and the neighbourhood.
    fn decide(&mut self, _learner: &mut Learner) -> Option<Atom> {
        None
    }

    /// A new run starts. The search is at the root, unless the run is a neighbourhood much like the last.
    fn on_restart(&mut self, _learner: &mut Learner) {}

    /// Some worker has found a better solution. From now on the cost is below that solution's.
    fn on_solution(&mut self, _values: &[i64]) {}

    /// Its own measure of [`Worker::payoff`](crate::search::worker::Worker::payoff), if it has one.
    fn payoff(&self) -> Option<f64> {
        None
    }

    /// All its work so far, in the units of [`Worker::work`](crate::search::worker::Worker::work).
    fn work(&self) -> u64;
}
