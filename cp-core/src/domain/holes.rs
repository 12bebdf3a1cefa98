//! The holes of wide domains, as persistent search trees of ranges.
//!
//! Each tree is a treap (Seidel and Aragon, "Randomized search trees", 1996) whose nodes never change.
//! An insertion copies one path, so backtracking only has to forget the newest nodes.

use crate::state::Reserve;

#[derive(Clone, Copy, Debug)]
struct Node {
    first: i64,
    last: i64,
    /// The number of missing values in this subtree.
    total: i64,
    children: [u32; 2],
    priority: u32,
}

/// The tree with no hole.
pub(super) const NO_HOLES: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub(super) struct HoleArena {
    nodes: Vec<Node>,
}

impl HoleArena {
    fn node(&self, tree: u32) -> Option<&Node> {
        self.nodes.get(tree as usize)
    }

    fn total(&self, tree: u32) -> i64 {
        self.node(tree).map_or(0, |node| node.total)
    }

    fn add(&mut self, mut node: Node) -> u32 {
        node.total = node.last - node.first + 1 + self.total(node.children[0]) + self.total(node.children[1]);
        self.nodes.push(node);
        (self.nodes.len() - 1) as u32
    }

    /// A balanced tree of ascending ranges, which stays above all that is inserted later.
    pub(super) fn build(&mut self, gaps: &[(i64, i64)]) -> u32 {
        let middle = gaps.len() / 2;
        let Some(&(first, last)) = gaps.get(middle) else { return NO_HOLES };
        let children = [self.build(&gaps[..middle]), self.build(&gaps[middle + 1..])];
        self.add(Node { first, last, total: 0, children, priority: u32::MAX })
    }

    /// The tree with one more hole, at a `value` that is in none.
    pub(super) fn insert(&mut self, tree: u32, value: i64) -> u32 {
        let Some(&(mut node)) = self.node(tree) else {
            let priority = fastrand::Rng::with_seed(value as u64).u32(..);
            return self.add(Node { first: value, last: value, total: 0, children: [NO_HOLES; 2], priority });
        };
        let side = usize::from(value > node.last);
        node.children[side] = self.insert(node.children[side], value);
        let mut child = self.nodes[node.children[side] as usize];
        if child.priority <= node.priority {
            return self.add(node);
        }
        // The child is the newest node and nothing else refers to it yet.
        self.nodes.pop();
        node.children[side] = child.children[1 - side];
        child.children[1 - side] = self.add(node);
        self.add(child)
    }

    /// `value` less the number of missing values below it: consecutive members have consecutive ranks.
    pub(super) fn rank(&self, mut tree: u32, value: i64) -> i64 {
        let mut missing = 0;
        while let Some(node) = self.node(tree) {
            let above = value > node.first;
            if above {
                missing += self.total(node.children[0]) + value.min(node.last + 1) - node.first;
            }
            tree = node.children[usize::from(above)];
        }
        value - missing
    }

    /// The member with the given rank.
    pub(super) fn select(&self, mut tree: u32, rank: i64) -> i64 {
        let mut missing = 0;
        while let Some(node) = self.node(tree) {
            let before = missing + self.total(node.children[0]);
            let above = rank >= node.first - before;
            if above {
                missing = before + (node.last - node.first + 1);
            }
            tree = node.children[usize::from(above)];
        }
        rank + missing
    }

    /// The least missing value that is at least `value`.
    pub(super) fn next_hole(&self, mut tree: u32, value: i64) -> Option<i64> {
        let mut found = None;
        while let Some(node) = self.node(tree) {
            let above = value > node.last;
            if !above {
                found = Some(node.first.max(value));
            }
            tree = node.children[usize::from(above)];
        }
        found
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub(super) fn truncate(&mut self, len: usize) {
        self.nodes.truncate(len);
    }

    pub(super) fn reserve(&mut self, worst_case: usize) {
        self.nodes.reserve_capped(worst_case, 0);
    }

    pub(super) fn capacity(&self) -> usize {
        self.nodes.capacity()
    }

    pub(super) fn copy_from(&mut self, source: &Self) {
        self.nodes.clone_from(&source.nodes);
    }
}
