//! What a run has refuted, kept across a restart as one sequence (Lee, Schulte and Zhu,
//! "Increasing nogoods in restart-based search", 2016).

use super::Tree;
use super::path::{Next, beyond};
use crate::domain::Atom;
use crate::propagation::{Fixpoint, Space};

#[derive(Clone, Copy)]
enum Link {
    /// The rest of the sequence applies only if this holds.
    If(Atom),
    Then(Atom),
}

impl Link {
    fn result(&self) -> Option<Atom> {
        if let Self::Then(atom) = *self { Some(atom) } else { None }
    }
}

#[derive(Default)]
pub(super) struct Nogoods(Vec<Vec<Link>>);

impl Nogoods {
    /// Narrows the space, and tells whether that changed it.
    pub(super) fn filter(&self, space: &mut Space) -> Result<bool, Fixpoint> {
        let mut changed = false;
        for sequence in &self.0 {
            for (position, &link) in sequence.iter().enumerate() {
                match link {
                    Link::If(atom) | Link::Then(atom) if space.store().entails(atom) => {}
                    Link::If(atom) => {
                        let mut results = sequence[position + 1..].iter().map_while(Link::result);
                        if !space.store().refutes(atom) && results.any(|then| space.store().refutes(then)) {
                            space.decide(!atom).map_err(|_| Fixpoint::Failed)?;
                            changed = true;
                        }
                        break;
                    }
                    Link::Then(atom) => {
                        space.decide(atom).map_err(|_| Fixpoint::Failed)?;
                        changed = true;
                    }
                }
            }
        }
        Ok(changed)
    }
}

impl Tree<'_> {
    /// Remembers all that this run, which has no premises, has been through up to the leaf that it just left.
    /// Tells whether that was possible: a closure's alternatives need not exclude each other.
    pub(super) fn keep_nogoods(&mut self) -> bool {
        let mut sequence = Vec::new();
        let plain_steps = self.path.iter().take_while(|step| !step.next.is_custom());
        for step in plain_steps.clone() {
            match step.next {
                Next::Value(direction) => sequence.extend([
                    Link::Then(Atom { relation: direction, ..step.atom }),
                    Link::If(!beyond(step.atom, direction)),
                ]),
                _ => sequence.push(if step.is_first { Link::If(step.atom) } else { Link::Then(step.atom) }),
            }
        }
        let is_whole = plain_steps.count() == self.path.len();
        if is_whole {
            sequence.push(Link::Then(Atom::FALSE));
        }
        self.nogoods.0.push(sequence);
        self.has_extras = true;
        is_whole
    }
}
