//! The steps of the path from the root to the current node.

use crate::domain::{Atom, Relation};
use crate::model::Condition;
use crate::search::branching::Cursor;

/// One alternative of a branching.
#[derive(Clone)]
pub(super) enum Decision {
    Atom(Atom),
    Constraint(Box<Condition>),
}

impl Decision {
    pub(super) fn as_atom(&self) -> Option<Atom> {
        if let Self::Atom(atom) = *self { Some(atom) } else { None }
    }
}

/// What follows a step's current alternative.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Next {
    Nothing,
    Negation,
    /// The variable's next value in this direction.
    Value(Relation),
    /// The closure's alternative after this one.
    Alternative(u32),
}

impl Next {
    #[inline(always)]
    pub(super) fn is_custom(self) -> bool {
        matches!(self, Self::Alternative(_))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) atom: Atom,
    /// The bound that came with the alternative, so that recomputation gets the same node.
    pub(super) best_cost: i64,
    pub(super) next: Next,
    pub(super) cursor: Cursor,
    /// The depth of the space, and of the tree, at the branching.
    pub(super) depth: u32,
    pub(super) level: u32,
    pub(super) discrepancies: u32,
    pub(super) is_first: bool,
}

/// The values beyond that of `x == v`, in one direction.
pub(super) fn beyond(atom: Atom, direction: Relation) -> Atom {
    Atom::new(atom.index(), direction, atom.value + if direction == Relation::AtLeast { 1 } else { -1 })
}
