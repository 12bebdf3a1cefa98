//! What learners on the same problem tell each other: the root's domains, and their best clauses.

use smallvec::SmallVec;

use super::limits::CORE_GLUE;
use crate::domain::{Atom, Relation, Store};
use crate::propagation::Event;

/// Longer clauses are not shared whatever their glue, which may be low only for the search that learned them.
const MAX_SHARED_LENGTH: usize = 30;
/// The most clauses that wait to be taken. Later ones are not shared, so memory stays bounded.
const MAX_WAITING: usize = 10_000;

/// A disjunction that holds in every solution which the learners still look for.
#[derive(Clone, Debug)]
pub struct SharedClause {
    pub atoms: SmallVec<[Atom; 2]>,
    pub glue: u32,
}

pub(super) struct Exports {
    clauses: Vec<SharedClause>,
    /// For each variable that the others have too, whether each of its bounds has moved at the root.
    has_moved: Vec<[bool; 2]>,
    /// Those bounds, as the variable and the side.
    moved: Vec<(usize, usize)>,
}

impl Exports {
    pub(super) fn new(variables: usize) -> Self {
        Self { clauses: Vec::new(), has_moved: vec![[false; 2]; variables], moved: Vec::new() }
    }

    /// Keeps a learned clause if it is worth sharing.
    pub(super) fn offer(&mut self, atoms: impl ExactSizeIterator<Item = Atom> + Clone, glue: u32) {
        if glue <= CORE_GLUE
            && atoms.len() <= MAX_SHARED_LENGTH
            && self.clauses.len() < MAX_WAITING
            && atoms.clone().all(|atom| atom.index() < self.has_moved.len())
        {
            self.clauses.push(SharedClause { atoms: atoms.collect(), glue });
        }
    }

    pub(super) fn note_root_events(&mut self, events: &[Event]) {
        for &Event { atom, .. } in events {
            let sides = match atom.relation {
                Relation::AtLeast => 0..1,
                Relation::AtMost => 1..2,
                Relation::Equal => 0..2,
                Relation::NotEqual => {
                    self.offer(std::iter::once(atom), 1);
                    continue;
                }
            };
            let Some(has_moved) = self.has_moved.get_mut(atom.index()) else { continue };
            let newly_moved = sides.filter(|&side| !std::mem::replace(&mut has_moved[side], true));
            self.moved.extend(newly_moved.map(|side| (atom.index(), side)));
        }
    }

    /// All that is new since the last call.
    pub(super) fn take(&mut self, root: &Store) -> Vec<SharedClause> {
        let bounds = self.moved.drain(..).map(|(var, side)| {
            self.has_moved[var][side] = false;
            let atom = Atom::new(var, [Relation::AtLeast, Relation::AtMost][side], root.bound_of(var, side));
            SharedClause { atoms: std::iter::once(atom).collect(), glue: 1 }
        });
        bounds.chain(self.clauses.drain(..)).collect()
    }
}
