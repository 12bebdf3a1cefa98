//! What earlier runs have refuted (Lee, Schulte and Zhu, "Increasing nogoods in restart-based search", 2016).
//!
//! Each run leaves its last path: "if the first decision holds, then these alternatives are done with, and if
//! the second holds too, then these". The paths share a trie. A node of the trie is *active* once all its
//! conditions hold. Only the children of active nodes are watched, and only when one of their variables changes.

use super::path::{Next, Step, beyond};
use crate::domain::{Atom, Store};
use crate::propagation::{Fixpoint, Space};

struct Node {
    condition: Atom,
    /// What holds when this condition and those of all ancestors do.
    conclusions: Vec<Atom>,
    children: Vec<u32>,
}

/// A change to the watches, to be undone on backtracking.
enum Change {
    /// The variable has one more watcher.
    Watch(usize),
    /// The entry of `watched` at this position had this size.
    Size(usize, u64),
}

#[derive(Default)]
pub(super) struct Nogoods {
    /// The first is the root, if there are any.
    nodes: Vec<Node>,
    /// By variable, the children of active nodes whose condition or conclusions are about it.
    watchers: Vec<Vec<u32>>,
    /// The variables that have watchers, each with the size of its domain when they were last visited.
    watched: Vec<(usize, u64)>,
    /// The active nodes, each after the length of the path at which it became so; and by node, whether it is one.
    activated: Vec<(usize, u32)>,
    is_active: Vec<bool>,
    /// Each change, with the length of the path at which it was made.
    trail: Vec<(usize, Change)>,
    steps: usize,
    /// Scratch: nodes whose conditions hold, and which are yet to become active.
    due: Vec<u32>,
}

impl Nogoods {
    /// Forgets what was noted at or below the node that `steps` of the path lead to, which is about to be propagated.
    pub(super) fn enter(&mut self, steps: usize) {
        self.steps = steps;
        while let Some((_, node)) = self.activated.pop_if(|entry| entry.0 >= steps) {
            self.is_active[node as usize] = false;
        }
        while let Some((_, change)) = self.trail.pop_if(|entry| entry.0 >= steps) {
            match change {
                Change::Size(position, size) => self.watched[position].1 = size,
                Change::Watch(var) => {
                    self.watchers[var].pop();
                    self.watched.pop_if(|_| self.watchers[var].is_empty());
                }
            }
        }
    }

    /// Narrows the space, and tells whether that changed it.
    pub(super) fn filter(&mut self, space: &mut Space) -> Result<bool, Fixpoint> {
        self.due.clear();
        self.due.extend(self.is_active.first().filter(|is_active| !**is_active).map(|_| 0));
        let mut changed = false;
        for position in 0..self.watched.len() {
            let (var, old_size) = self.watched[position];
            let size = space.store().size_of(var);
            if size != old_size {
                self.trail.push((self.steps, Change::Size(position, old_size)));
                self.watched[position].1 = size;
                for watcher in 0..self.watchers[var].len() {
                    changed |= self.visit(self.watchers[var][watcher], space)?;
                }
            }
        }
        while let Some(node) = self.due.pop() {
            changed |= self.activate(node, space)?;
        }
        Ok(changed)
    }

    /// Looks at a child of an active node. If one of its conclusions is false, so is its condition.
    fn visit(&mut self, child: u32, space: &mut Space) -> Result<bool, Fixpoint> {
        let (Node { condition, conclusions, .. }, store) = (&self.nodes[child as usize], space.store());
        if self.is_active[child as usize] || store.refutes(*condition) {
            return Ok(false);
        }
        if store.entails(*condition) {
            self.due.push(child);
            return Ok(false);
        }
        if conclusions.iter().any(|&conclusion| store.refutes(conclusion)) {
            impose(space, !*condition)
        } else {
            Ok(false)
        }
    }

    fn activate(&mut self, node: u32, space: &mut Space) -> Result<bool, Fixpoint> {
        if std::mem::replace(&mut self.is_active[node as usize], true) {
            return Ok(false);
        }
        self.activated.push((self.steps, node));
        let mut changed = false;
        for &conclusion in &self.nodes[node as usize].conclusions {
            changed |= impose(space, conclusion)?;
        }
        for position in 0..self.nodes[node as usize].children.len() {
            let child = self.nodes[node as usize].children[position];
            changed |= self.visit(child, space)?;
            self.watch(child, space.store());
        }
        Ok(changed)
    }

    fn watch(&mut self, child: u32, store: &Store) {
        let Node { condition, conclusions, .. } = &self.nodes[child as usize];
        if store.entails(*condition) || store.refutes(*condition) {
            return;
        }
        for var in conclusions.iter().chain([condition]).map(|atom| atom.index()) {
            let watchers = &mut self.watchers[var];
            if watchers.is_empty() {
                self.watched.push((var, store.size_of(var)));
            }
            if watchers.last() != Some(&child) {
                watchers.push(child);
                self.trail.push((self.steps, Change::Watch(var)));
            }
        }
    }

    /// Remembers all that a run without premises has been through, up to the leaf that `path` leads to.
    /// Tells whether that was possible: a closure's alternatives need not exclude each other.
    pub(super) fn add(&mut self, path: &[Step], variables: usize) -> bool {
        let mut node = 0;
        if self.nodes.is_empty() {
            self.add_node(Atom::TRUE);
            self.watchers.resize(variables, Vec::new());
        }
        for step in path {
            match step.next {
                Next::Alternative(_) => return false,
                Next::Value(direction) => {
                    self.nodes[node].conclusions.push(Atom { relation: direction, ..step.atom });
                    node = self.child(node, !beyond(step.atom, direction));
                }
                _ if step.is_first => node = self.child(node, step.atom),
                _ => self.nodes[node].conclusions.push(step.atom),
            }
        }
        self.nodes[node].conclusions.push(Atom::FALSE);
        true
    }

    /// The child of `parent` with this condition, made if need be.
    fn child(&mut self, parent: usize, condition: Atom) -> usize {
        let children = self.nodes[parent].children.iter().map(|&child| child as usize);
        children.rev().find(|&child| self.nodes[child].condition == condition).unwrap_or_else(|| {
            let child = self.add_node(condition);
            self.nodes[parent].children.push(child as u32);
            child
        })
    }

    fn add_node(&mut self, condition: Atom) -> usize {
        self.nodes.push(Node { condition, conclusions: Vec::new(), children: Vec::new() });
        self.is_active.push(false);
        self.nodes.len() - 1
    }
}

/// Tells whether the atom is news.
fn impose(space: &mut Space, atom: Atom) -> Result<bool, Fixpoint> {
    let is_news = !space.store().entails(atom);
    if is_news {
        space.decide(atom).map_err(|_| Fixpoint::Failed)?;
    }
    Ok(is_news)
}
