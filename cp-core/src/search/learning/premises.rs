//! A neighbourhood as the first decisions of a run.

use crate::domain::{Atom, Store};

/// Atoms to decide in order. One that is already refuted is skipped, which widens the neighbourhood just
/// where the bound on the cost asks for a change.
pub(super) struct Premises {
    atoms: Vec<Atom>,
    /// For each decision made from them, where in `atoms` to go on from.
    decided: Vec<usize>,
}

impl Premises {
    pub(super) fn new(atoms: Vec<Atom>) -> Self {
        Self { atoms, decided: Vec::new() }
    }

    /// Whether the first so many decisions are all premises, so that a conflict under them refutes the neighbourhood.
    pub(super) fn account_for(&self, decisions: usize) -> bool {
        decisions <= self.decided.len()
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
