//! Turns a proposal into a solution by propagation, so that no fault of a local search can reach the user.

use crate::domain::Atom;
use crate::propagation::{Fixpoint, Space};
use crate::view::{Affine, IntVar, View};

/// The failures allowed in filling in what a proposal leaves open. That is meant to follow from it, or nearly.
const MAX_FAILURES: u32 = 30;

pub struct Confirmer {
    /// At its root fixpoint between calls.
    space: Space,
    pub cost: Option<Affine>,
    /// The work of waking every constraint once.
    pub pass_work: u64,
    pub work: u64,
}

impl Confirmer {
    pub fn new(space: Space, cost: Option<Affine>, size: u64) -> Self {
        Self { space, cost, pass_work: 30 * size, work: 0 }
    }

    pub fn variable_count(&self) -> usize {
        self.space.store().variable_count()
    }

    /// A solution in which the atoms hold and that costs less than `best_cost`, by variable of the space.
    /// Variables that are left open take the guide's values where they can.
    pub fn confirm(&mut self, atoms: &[Atom], guide: Option<&[i64]>, best_cost: i64) -> Option<Vec<i64>> {
        let (depth, propagations) = (self.space.depth(), self.space.propagations);
        let bound = self.cost.map_or(Atom::TRUE, |cost| cost.at_most(best_cost.saturating_sub(1)).clamped());
        let is_found = self.assume(&[atoms, &[bound]].concat()) && self.fill_in_cheaply(guide);
        let store = self.space.store();
        let values =
            is_found.then(|| (0..store.variable_count()).map(|var| store.bound_of(var, 0)).collect());
        self.space.restore_to(depth);
        self.work += self.pass_work + 100 * (self.space.propagations - propagations);
        values
    }

    /// Opens a level, in which the atoms hold unless that fails.
    fn assume(&mut self, atoms: &[Atom]) -> bool {
        self.work += 50 * atoms.len() as u64;
        self.space.save();
        atoms.iter().all(|&atom| self.space.decide(atom).is_ok())
            && self.space.propagate() == Fixpoint::Reached
    }

    /// Tries the least cost that is left, then any.
    fn fill_in_cheaply(&mut self, guide: Option<&[i64]>) -> bool {
        let depth = self.space.depth();
        if let Some(cost) = self.cost.filter(|&cost| !self.space.store().is_fixed(cost)) {
            if self.assume(&[cost.at_most(self.space.store().min(cost))]) && self.fill_in(guide) {
                return true;
            }
            self.space.restore_to(depth);
        }
        self.fill_in(guide)
    }

    /// Depth-first search in the order of the variables.
    fn fill_in(&mut self, guide: Option<&[i64]>) -> bool {
        // Each decision whose opposite is untried, with the depth before it.
        let mut choices: Vec<(Atom, usize)> = Vec::new();
        let (mut var, mut failures) = (0, 0);
        while var < self.space.store().variable_count() {
            let (store, x) = (self.space.store(), IntVar::internal(var));
            if store.is_fixed(x) {
                var += 1;
                continue;
            }
            let guided =
                guide.and_then(|guide| guide.get(var).copied()).filter(|&value| store.contains(x, value));
            let mut atom = x.equals(guided.unwrap_or(store.min(x)));
            choices.push((atom, self.space.depth()));
            while !self.assume(&[atom]) {
                failures += 1;
                let Some((failed, depth)) = choices.pop().filter(|_| failures <= MAX_FAILURES) else {
                    return false;
                };
                self.space.restore_to(depth);
                (atom, var) = (!failed, failed.index());
            }
        }
        true
    }
}
