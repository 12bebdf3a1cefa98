//! How a model says which arcs are taken: by a successor for each node, or by a Boolean for each arc.

use crate::domain::Atom;
use crate::view::{Affine, View, image};

#[derive(Clone)]
pub(crate) enum Arcs {
    /// If it `is_partial`, a node may stay out as its own successor. Unless it `is_circuit`, the model only asks
    /// for a permutation, of which a tour is a special case.
    Successors { next: Vec<Affine>, is_partial: bool, is_circuit: bool },
    /// The atoms by `tail * (customers + 1) + head`, the depot last. In the network the depot has so many copies.
    Booleans { atoms: Vec<Option<Atom>>, customers: usize, copies: usize },
}

impl Arcs {
    pub(crate) fn size(&self) -> usize {
        match self {
            Self::Successors { next, .. } => next.len(),
            Self::Booleans { customers, copies, .. } => customers + copies,
        }
    }

    /// The successors, if the model requires them to form a circuit.
    pub(crate) fn circuit(&self) -> Option<&[Affine]> {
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

    pub(super) fn atoms_for(&self, successors: &[u32]) -> Vec<Atom> {
        successors.iter().enumerate().filter_map(|(tail, &head)| self.atom(tail, head as usize)).collect()
    }

    /// The successor of each node in a solution, if that makes one tour.
    pub(super) fn successors_in(&self, solution: &[i64]) -> Option<Vec<u32>> {
        let size = self.size();
        let next = match *self {
            Self::Successors { ref next, .. } => {
                next.iter().map(|&x| image(x, solution[x.base.index()]) as u32).collect()
            }
            Self::Booleans { customers, copies, .. } => self.follow_booleans(solution, customers, copies)?,
        };
        let is_visited = |node: &usize| next[*node] as usize != *node;
        let Some(origin) = (0..size).find(is_visited) else { return self.atom(0, 0).map(|_| next.clone()) };
        let walk = std::iter::successors(Some(origin), |&node| {
            Some(next[node] as usize).filter(|&head| head != origin)
        });
        let is_allowed = (0..size).all(|node| is_visited(&node) || self.atom(node, node).is_some());
        (is_allowed && walk.take(size + 1).count() == (0..size).filter(is_visited).count()).then_some(next)
    }

    /// Strings the routes together, with a copy of the depot before each.
    fn follow_booleans(&self, solution: &[i64], customers: usize, copies: usize) -> Option<Vec<u32>> {
        let is_taken = |tail: usize, head: usize| {
            self.atom(tail, head).is_some_and(|atom| atom.admits(solution[atom.index()]))
        };
        let onward: Vec<Option<usize>> =
            (0..customers).map(|tail| (0..customers).find(|&head| is_taken(tail, head))).collect();
        let mut next: Vec<u32> = (0..customers + copies)
            .map(|node| onward.get(node).copied().flatten().unwrap_or(node) as u32)
            .collect();
        let mut is_first = vec![true; customers];
        onward.iter().flatten().for_each(|&head| is_first[head] = false);
        let mut firsts = (0..customers).filter(|&node| is_first[node]);
        for copy in 0..copies {
            let route = std::iter::successors(firsts.next(), |&node| onward[node]).take(customers);
            let mut tail = customers + copy;
            for head in route.chain([customers + (copy + 1) % copies]) {
                (next[tail], tail) = (head as u32, head);
            }
        }
        firsts.next().is_none().then_some(next)
    }
}
