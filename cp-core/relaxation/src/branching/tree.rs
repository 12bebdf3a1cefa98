//! The branch-and-bound tree, kept beside the learner's decisions.
//!
//! The learner jumps back, restarts and is lent to heuristics; the tree remembers what is closed and the bound of what
//! is open, and leads the way down again. A node stands for the decisions on its path, which are the learner's first
//! after the assumptions.

use super::pseudo_costs::Split;
use crate::domain::{Atom, Store};
use crate::program::Basis;

const CLOSED: i64 = i64::MAX;
/// The search stays below a node until its objective is this far from the best open one towards the ceiling.
/// Staying keeps the simplex warm; leaving spares the nodes that a better solution would close.
const PLUNGE: f64 = 0.15;
/// With more nodes, about 100 MB, the search goes depth first, which frees as many as it makes.
const MAX_NODES: usize = 1_000_000;
/// The most columns of all saved bases together, about 100 MB with their rows.
const MAX_SAVED: usize = 4_000_000;

#[derive(Clone, Copy)]
struct Node {
    /// The least objective below it, as proved, and as the simplex estimates it.
    bound: i64,
    score: f64,
    /// The decision that leads to it.
    atom: Atom,
    /// The first of its two children, which are adjacent, or 0.
    children: usize,
    /// Until it has been solved: the split that made it, its side of that, and the objective there.
    origin: Option<(Split, usize, f64)>,
}

const UNEXPLORED: Node =
    Node { bound: i64::MIN, score: f64::MIN, atom: Atom::TRUE, children: 0, origin: None };

pub(super) enum Step {
    /// No solution is left below the ceiling.
    Closed,
    Backjump(usize),
    Decide(Atom),
    /// The learner is at a leaf, or below it.
    Leaf,
}

pub(super) struct Tree {
    nodes: Vec<Node>,
    /// The first of each pair of nodes that is free.
    free: Vec<usize>,
    /// From the root to the node that the search is heading for.
    path: Vec<usize>,
    /// The learner's depth at each node of the path that it has reached.
    depths: Vec<usize>,
    /// By pair of nodes, the optimal basis of their parent until both have children; and the columns of all those.
    bases: Vec<Option<Basis>>,
    saved: usize,
    /// The node that the simplex has last worked on, unless it has been lent since.
    warm: Option<usize>,
    /// The depth of the root: the number of assumptions.
    base: usize,
}

impl Tree {
    pub(super) fn new(base: usize) -> Self {
        Self {
            nodes: vec![UNEXPLORED],
            free: Vec::new(),
            path: vec![0],
            depths: Vec::new(),
            bases: Vec::new(),
            saved: 0,
            warm: None,
            base,
        }
    }

    /// The least objective of any solution under the assumptions that is below the ceiling.
    pub(super) fn bound(&self) -> i64 {
        self.nodes[0].bound
    }

    /// Notes the learner's depth. It is told each depth before a decision is made there.
    pub(super) fn follow(&mut self, depth: usize) {
        self.depths.truncate(self.depths.partition_point(|&reached| reached <= depth));
    }

    /// Heads for the best leaf, whichever it is.
    pub(super) fn leave_path(&mut self) {
        self.path.truncate(1);
        self.depths.truncate(1);
    }

    /// Notes that the simplex has worked on something else than a leaf.
    pub(super) fn note_cold(&mut self) {
        self.warm = None;
    }

    /// Whether the learner is at the end of the path with no further decision.
    pub(super) fn is_at_end(&self, depth: usize) -> bool {
        self.depths.len() == self.path.len() && self.depths.last() == Some(&depth)
    }

    /// Notes that no solution has the learner's first `depth` decisions.
    pub(super) fn close_at(&mut self, depth: usize) {
        if let Some(place) = self.depths.iter().position(|&reached| reached == depth) {
            self.path.truncate(place + 1);
            self.depths.truncate(place + 1);
            self.close(self.path[place]);
            self.update();
        }
    }

    /// Closes a node that is not inside the path, and frees all below it.
    #[inline(never)]
    fn close(&mut self, node: usize) {
        (self.nodes[node].bound, self.nodes[node].score) = (CLOSED, f64::INFINITY);
        let mut stack = vec![std::mem::take(&mut self.nodes[node].children)];
        while let Some(first) = stack.pop() {
            if first != 0 {
                stack.extend([self.nodes[first].children, self.nodes[first + 1].children]);
                self.free.push(first);
                self.drop_basis(first);
            }
        }
    }

    /// Pairs start at odd places.
    fn sibling(node: usize) -> usize {
        ((node - 1) ^ 1) + 1
    }

    fn drop_basis(&mut self, node: usize) {
        self.saved -= self.bases[(node - 1) / 2].take().map_or(0, |basis| basis.len());
    }

    /// The basis to solve the leaf from, unless the simplex comes straight from there or from its parent.
    /// From any other node the way is several times as long.
    pub(super) fn warm_start(&mut self) -> Option<&Basis> {
        let (leaf, last) =
            (self.path[self.path.len() - 1], self.warm.replace(self.path[self.path.len() - 1]));
        let is_near = self.path.iter().rev().take(2).any(|&node| Some(node) == last);
        if is_near || leaf == 0 { None } else { self.bases[(leaf - 1) / 2].as_ref() }
    }

    /// Passes the bounds up the path.
    #[inline(never)]
    fn update(&mut self) {
        for &node in self.path.iter().rev() {
            if let first @ 1.. = self.nodes[node].children {
                let [a, b] = [self.nodes[first], self.nodes[first + 1]];
                let node = &mut self.nodes[node];
                (node.bound, node.score) =
                    (node.bound.max(a.bound.min(b.bound)), node.score.max(a.score.min(b.score)));
            }
        }
    }

    fn end(&mut self) -> &mut Node {
        &mut self.nodes[self.path[self.path.len() - 1]]
    }

    /// How the leaf came about, the first time that this is asked.
    pub(super) fn take_origin(&mut self) -> Option<(Split, usize, f64)> {
        self.end().origin.take()
    }

    pub(super) fn bound_leaf(&mut self, bound: i64, objective: f64) {
        let leaf = self.end();
        (leaf.bound, leaf.score) = (leaf.bound.max(bound), leaf.score.max(objective));
        self.update();
    }

    /// Gives the leaf a child for each of two opposite atoms, and heads for one.
    pub(super) fn branch(
        &mut self,
        split: Split,
        atoms: [Atom; 2],
        objective: f64,
        side: usize,
        basis: Basis,
    ) {
        let first = self.free.pop().unwrap_or_else(|| {
            self.nodes.extend([UNEXPLORED; 2]);
            self.bases.push(None);
            self.nodes.len() - 2
        });
        self.end().children = first;
        let leaf = self.path[self.path.len() - 1];
        if leaf > 0
            && let other = self.nodes[Self::sibling(leaf)]
            && (other.children != 0 || other.bound == CLOSED)
        {
            self.drop_basis(leaf);
        }
        if self.saved + basis.len() <= MAX_SAVED {
            self.saved += basis.len();
            self.bases[(first - 1) / 2] = Some(basis);
        }
        let Node { bound, score, .. } = *self.end();
        for (side, atom) in atoms.into_iter().enumerate() {
            let (score, origin) = (score.max(objective + split.gains[side]), Some((split, side, objective)));
            self.nodes[first + side] = Node { bound, score, atom, children: 0, origin };
        }
        self.update();
        self.path.push(first + side);
    }

    /// What the learner, at `depth` with these domains, is to do next. No solution counts whose objective is above `ceiling`.
    pub(super) fn step(&mut self, store: &Store, depth: usize, ceiling: i64) -> Step {
        if self.depths.is_empty() {
            if depth > self.base {
                return Step::Backjump(self.base);
            }
            self.depths.push(self.base);
        }
        loop {
            let is_closed = |node: &Node| node.bound == CLOSED || node.bound > ceiling;
            let root = self.nodes[0];
            if is_closed(&root) {
                return Step::Closed;
            }
            let threshold = if self.nodes.len() - 2 * self.free.len() > MAX_NODES {
                f64::MAX
            } else {
                (root.score + PLUNGE * (ceiling as f64 - root.score)).max(root.score.ceil())
            };
            let length = self.path.len();
            while self.path.len() > 1 {
                let last = self.path[self.path.len() - 1];
                if is_closed(&self.nodes[last]) {
                    self.close(last);
                } else if self.nodes[last].score <= threshold {
                    break;
                }
                self.path.pop();
            }
            if self.path.len() < length {
                self.update();
                self.depths.truncate(self.path.len());
                continue;
            }
            let reached = self.depths[self.depths.len() - 1];
            if self.depths.len() == length {
                let first = self.end().children;
                if first == 0 {
                    return Step::Leaf;
                }
                self.path.push(first + usize::from(self.nodes[first + 1].score < self.nodes[first].score));
                continue;
            }
            if depth > reached {
                return Step::Backjump(reached);
            }
            let next = self.path[self.depths.len()];
            let atom = self.nodes[next].atom;
            if store.refutes(atom) {
                self.path.truncate(self.depths.len());
                self.close(next);
                self.update();
            } else if store.entails(atom) {
                self.close(Self::sibling(next));
                self.depths.push(depth);
                self.update();
            } else {
                self.depths.push(depth + 1);
                return Step::Decide(atom);
            }
        }
    }
}
