//! A neighbourhood as the first decisions of a run.

use crate::domain::{Atom, Store};
use crate::search::worker::Neighbourhood;

/// Atoms to decide in order. One that is already refuted is skipped, which widens the neighbourhood just
/// where the bound on the cost asks for a change.
#[derive(Default)]
pub(super) struct Premises {
    atoms: Vec<Atom>,
    /// For each decision made from them, where in `atoms` to go on from.
    decided: Vec<usize>,
}

impl Premises {
    /// Changes to another neighbourhood, when `decisions` stand. Returns how many of them can stay.
    pub(super) fn replace(&mut self, neighbourhood: Neighbourhood, decisions: usize) -> usize {
        self.atoms.truncate(neighbourhood.retained);
        self.atoms.extend(neighbourhood.atoms);
        self.decided
            .truncate(decisions.min(self.decided.partition_point(|&next| next <= neighbourhood.retained)));
        self.decided.len()
    }

    /// How many of the first decisions are premises. A conflict under no others refutes the neighbourhood.
    pub(super) fn decisions(&self) -> usize {
        self.decided.len()
    }

    /// The decision that follows so many others, if it is a premise.
    pub(super) fn next(&mut self, store: &Store, decisions: usize) -> Option<Atom> {
        if decisions > self.decided.len() {
            return None;
        }
        self.decided.truncate(decisions);
        let is_open = |&at: &usize| !store.entails(self.atoms[at]) && !store.refutes(self.atoms[at]);
        let position = (self.decided.last().copied().unwrap_or(0)..self.atoms.len()).find(is_open)?;
        self.decided.push(position + 1);
        Some(self.atoms[position])
    }
}
