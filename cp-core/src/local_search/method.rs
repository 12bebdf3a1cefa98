//! What each kind of local search implements.

use crate::domain::Atom;

/// A search over complete assignments of some of the variables. It proves nothing and may be wrong: whatever it
/// proposes is confirmed before it counts.
pub(super) trait Method {
    /// Searches for about so much work, and returns the work done. A unit takes about a nanosecond.
    fn search(&mut self, work: u64) -> u64;

    /// Takes the best assignment that it has found, if that seems to beat all that it has proposed or adopted.
    fn propose(&mut self) -> Option<Vec<Atom>>;

    /// Learns of the best solution, by variable, and returns the work done. It is `own` if it came of the last
    /// proposal.
    fn adopt(&mut self, solution: &[i64], is_own: bool) -> u64;

    /// Learns that its last proposal was no solution, or no better than the best.
    fn reject(&mut self) {}

    /// If it is made for routes, their nodes. If for a schedule, half its tasks, which are about as hard to prove.
    fn structure_size(&self) -> Option<usize> {
        None
    }

    /// Whether it has nothing left to try until it adopts another solution.
    fn is_idle(&self) -> bool {
        false
    }
}
