//! How a model says which arcs are taken: by a successor for each node, or by a Boolean for each arc.

use crate::domain::Atom;
use crate::view::{Affine, View};

#[derive(Clone)]
pub(super) enum Arcs {
    /// If it `is_partial`, a node may stay out as its own successor. Unless it `is_circuit`, the model only asks
    /// for a permutation, of which a tour is a special case.
    Successors { next: Vec<Affine>, is_partial: bool, is_circuit: bool },
    /// The atoms by `tail * (customers + 1) + head`, the depot last. In the network the depot has so many copies.
    Booleans { atoms: Vec<Option<Atom>>, customers: usize, copies: usize },
}

impl Arcs {
    pub(super) fn size(&self) -> usize {
        match self {
            Self::Successors { next, .. } => next.len(),
            Self::Booleans { customers, copies, .. } => customers + copies,
        }
    }

    /// The successors, if the model requires them to form a circuit.
    pub(super) fn circuit(&self) -> Option<&[Affine]> {
        match self {
            Self::Successors { next, is_circuit: true, .. } => Some(next),
            _ => None,
        }
    }

    /// What holds just when an arc is taken, if there is such an arc.
    #[inline(never)]
    pub(super) fn atom(&self, tail: usize, head: usize) -> Option<Atom> {
        match self {
            Self::Successors { next, is_partial, .. } => {
                (*is_partial || tail != head).then(|| next[tail].equals(head as i64))
            }
            Self::Booleans { atoms, customers, .. } => {
                atoms[tail.min(*customers) * (customers + 1) + head.min(*customers)].filter(|_| tail != head)
            }
        }
    }
}
