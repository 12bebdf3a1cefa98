//! What each kind of local search implements.

use crate::domain::Atom;

/// Proofs for tours give out between 50 and 150 nodes, so the advantage rises to its most there.
const NODES_PER_ADVANTAGE: f64 = 25.0;
const MAX_ADVANTAGE: f64 = 30.0;

/// The [advantage](Method::advantage) on a tour of so many nodes.
pub fn advantage_at(nodes: usize) -> f64 {
    (nodes as f64 / NODES_PER_ADVANTAGE).powi(2).clamp(2.0, MAX_ADVANTAGE)
}

/// A search over complete assignments of some of the variables. It proves nothing and may be wrong: whatever it
/// proposes is confirmed before it counts.
pub trait Method {
    /// Searches for about so much work, and returns the work done. A unit takes about a nanosecond.
    fn search(&mut self, work: u64) -> u64;

    /// Takes the best assignment that it has found, if that seems to beat all that it has proposed or adopted.
    fn propose(&mut self) -> Option<Vec<Atom>>;

    /// Learns of the best solution, by variable, and returns the work done. It is `own` if it came of the last
    /// proposal.
    fn adopt(&mut self, solution: &[i64], is_own: bool) -> u64;

    /// Learns that its last proposal was no solution, or no better than the best.
    fn reject(&mut self) {}

    /// If it is made for a structure, a factor on its usual share of the time. The larger a route or schedule, the
    /// less likely a proof, and the further ahead local search is.
    fn advantage(&self) -> Option<f64> {
        None
    }

    /// A proved cost that no solution of the model beats.
    fn least_cost(&self) -> i64 {
        i64::MIN
    }

    /// The variables of its declared parts, which each of its proposals fixes. When another structure's method proposes,
    /// these keep their values, since no remaining constraint would derive them.
    fn declared_variables(&self) -> Vec<usize> {
        Vec::new()
    }

    /// Whether it has nothing left to try until it adopts another solution.
    fn is_idle(&self) -> bool {
        false
    }
}
