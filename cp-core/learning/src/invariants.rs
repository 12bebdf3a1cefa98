//! What holds of a learner, and the checks of it that builds with debug assertions run.
//!
//! Between any two calls:
//! 1. No conflict is pending. A failure is analysed in the call that finds it, while its atoms are still
//!    true, so the search may jump back or add a clause at any time.
//! 2. Every level but the last is at a fixpoint of the clauses and the propagators.
//! 3. Once the root has failed, or its propagation was interrupted, every later `settle` says so.
//!
//! At a fixpoint, also:
//!
//! 4. A literal is true just when the domains entail its atom. Its time is that of the event which first
//!    made it so, and it has none if the root entails it. A nogood thus never holds a fact of the root.
//! 5. Each clause has a true literal, or watches two that are not false.
//! 6. The clause that caused an event is still stored, and all its literals but one were false before.

use super::clauses::Clauses;
use crate::propagation::{Cause, Core};

/// Panics unless 4 to 6 hold. It reads the whole database, as a reduction does.
pub(super) fn check_fixpoint(clauses: &Clauses, core: &Core) {
    let literals = &clauses.literals;
    for literal in literals.in_use(core).flat_map(|literal| [literal, !literal]) {
        let atom = literals.atom(literal);
        assert_eq!(literals.is_true(literal), core.entails(atom), "the literal of {atom:?} is out of step");
        assert_eq!(
            literals.is_true_at_root(literal),
            core.journal.root().entails(atom),
            "{atom:?} at the root"
        );
        if literals.is_true(literal) && !literals.is_true_at_root(literal) {
            assert_eq!(Some(literals.time(literal)), core.journal.source(core, atom), "the time of {atom:?}");
        }
    }
    for clause in clauses.watched.iter() {
        assert!(
            clauses.literals_of(clause).any(|literal| literals.is_true(literal))
                || clauses.literals_of(clause).take(2).all(|literal| !literals.is_false(literal)),
            "a clause has missed a propagation"
        );
    }
    for (time, event) in core.journal.events.iter().enumerate() {
        if let Cause::Clause(clause) = event.cause {
            let mut others =
                clauses.literals_of(clause).filter(|&literal| !literals.was_false(literal, time as u32));
            let implied = others.next().filter(|_| others.next().is_none());
            assert_eq!(
                implied.map(|literal| literals.atom(literal)),
                Some(event.atom),
                "a reason has changed"
            );
        }
    }
}
