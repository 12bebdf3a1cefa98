//! How another technique takes part in the learning search.

use crate::domain::Atom;
use crate::learning::Learner;

/// Reasoning that runs after all propagators, such as a linear relaxation.
///
/// The search backjumps without telling it: it reads the depth and the domains whenever it is called.
pub(crate) trait Extension {
    /// Called at each fixpoint. It may prune or fail with a reason, or add clauses at the root.
    /// Tells whether it did: the search then propagates and calls it again.
    fn propagate(&mut self, learner: &mut Learner) -> bool;

    /// The next decision, which is neither entailed nor refuted, or `None` to leave it to the search.
    /// It is asked after `propagate` has found nothing, and after the assumptions and the neighbourhood.
    fn decide(&mut self, _learner: &mut Learner) -> Option<Atom> {
        None
    }

    /// The search is back at the root for a new run.
    fn on_restart(&mut self, _learner: &mut Learner) {}

    /// Some worker has found a better solution. From now on the cost is below that solution's.
    fn on_solution(&mut self, _values: &[i64]) {}

    /// All its work so far, in the units of [`Worker::work`](crate::search::worker::Worker::work).
    fn work(&self) -> u64;
}
