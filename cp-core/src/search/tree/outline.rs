//! A tree's path as plain atoms, for jobs, which store and send what is left of it.

use super::path::{Decision, Next, beyond};
use super::state::{Stage, Tree};
use crate::domain::Atom;

impl Tree<'_> {
    /// Has the next turn search the subtree in which the atoms hold.
    pub(in crate::search) fn restart_under(&mut self, atoms: impl Iterator<Item = Atom>) {
        self.restart(atoms.map(Decision::Atom).collect());
    }

    /// Between turns: each decision below the premises, and the alternative to it if that is left. No phase is a closure.
    pub(in crate::search) fn steps(&self) -> impl Iterator<Item = (Atom, Option<Atom>)> + '_ {
        let path = if matches!(self.stage, Stage::New | Stage::Starting) { &[] } else { &self.path[..] };
        path.iter().map(|step| match step.next {
            Next::Negation => (step.atom, Some(!step.atom)),
            Next::Value(direction) => (step.atom, Some(beyond(step.atom, direction))),
            Next::Nothing | Next::Alternative(_) => (step.atom, None),
        })
    }

    /// Whether the node that the steps lead to has yet to be searched.
    pub(in crate::search) fn is_node_open(&self) -> bool {
        matches!(self.stage, Stage::New | Stage::Starting | Stage::Decided)
    }

    /// Leaves the first alternative of the steps to someone else. Tells whether there was one to leave.
    pub(in crate::search) fn give_up_first_alternative(&mut self) -> bool {
        self.split_off().is_some()
    }
}
