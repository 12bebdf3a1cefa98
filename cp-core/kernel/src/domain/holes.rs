//! The holes of wide domains, as persistent search trees of ranges.
//!
//! Each tree is a treap (Seidel and Aragon, "Randomized search trees", 1996). An insertion changes
//! in place the nodes that were made at the current depth, and copies the older ones on its path, so
//! backtracking only has to forget the newest nodes.

use crate::state::Reserve;

#[derive(Clone, Copy, Debug)]
struct Node {
    first: i64,
    last: i64,
    /// The number of missing values in this subtree.
    total: i64,
    children: [u32; 2],
    priority: u32,
    /// The depth of the search at which it was made.
    depth: u32,
    /// The number of values in this subtree that were removed one by one.
    removals: u32,
}

/// The priority of the holes that a domain is declared with.
const DECLARED: u32 = u32::MAX;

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

    /// The number of values that were removed one by one.
    pub(super) fn removals(&self, tree: u32) -> u32 {
        self.node(tree).map_or(0, |node| node.removals)
    }

    fn add(&mut self, node: Node) -> u32 {
        self.nodes.push(node);
        self.recount((self.nodes.len() - 1) as u32)
    }

    /// Brings a node's counts up to date with its children's, and returns it.
    fn recount(&mut self, tree: u32) -> u32 {
        let Node { first, last, children: [left, right], priority, .. } = self.nodes[tree as usize];
        let total = last - first + 1 + self.total(left) + self.total(right);
        let removals = u32::from(priority != DECLARED) + self.removals(left) + self.removals(right);
        (self.nodes[tree as usize].total, self.nodes[tree as usize].removals) = (total, removals);
        tree
    }

    /// A balanced tree of ascending ranges, which stays above all that is inserted later.
    pub(super) fn build(&mut self, gaps: &[(i64, i64)]) -> u32 {
        let middle = gaps.len() / 2;
        let Some(&(first, last)) = gaps.get(middle) else { return NO_HOLES };
        let children = [self.build(&gaps[..middle]), self.build(&gaps[middle + 1..])];
        self.add(Node { first, last, total: 0, children, priority: DECLARED, depth: 0, removals: 0 })
    }

    /// The tree with one more hole, at a `value` that is in none. Its root is a node of this `depth`.
    pub(super) fn insert(&mut self, tree: u32, value: i64, depth: u32) -> u32 {
        let Some(&node) = self.node(tree) else {
            let (priority, children) =
                (fastrand::Rng::with_seed(value as u64).u32(..DECLARED), [NO_HOLES; 2]);
            return self.add(Node {
                first: value,
                last: value,
                total: 0,
                children,
                priority,
                depth,
                removals: 0,
            });
        };
        let tree = if node.depth == depth { tree } else { self.add(Node { depth, ..node }) };
        let side = usize::from(value > node.last);
        let child = self.insert(node.children[side], value, depth);
        if self.nodes[child as usize].priority <= node.priority {
            self.nodes[tree as usize].children[side] = child;
            return self.recount(tree);
        }
        // A rotation puts the child above it.
        self.nodes[tree as usize].children[side] = self.nodes[child as usize].children[1 - side];
        self.nodes[child as usize].children[1 - side] = self.recount(tree);
        self.recount(child)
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
