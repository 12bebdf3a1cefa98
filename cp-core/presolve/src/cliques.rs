//! Covers the edges of a graph with large cliques, greedily.
//!
//! An edge may have a distance, as `x + 2 != y` has. The members of a clique then each have an offset, and between
//! any two there is an edge with the difference of their offsets.

use super::presolver::Budget;
use crate::lists::Lists;

/// `from` at offset 0 is adjacent to `to` at the offset `distance`.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) from: u32,
    pub(super) to: u32,
    pub(super) distance: i64,
}

/// A node and its offset.
pub(super) type Member = (u32, i64);

/// What a clique must be like to be worth having.
#[derive(Clone, Copy)]
pub(super) struct Wanted {
    pub(super) least_size: usize,
    /// Whether it may have edges that an earlier one has. More than half never are, so the work of
    /// propagating the cliques stays within twice that of the edges.
    pub(super) may_overlap: bool,
}

pub(super) struct Graph {
    /// Each node's neighbours, ascending, with the number of the edge. They start where those of the node before end.
    neighbours: Vec<(Member, u32)>,
    starts: Vec<usize>,
    is_covered: Vec<bool>,
}

impl Graph {
    pub(super) fn new(nodes: usize, edges: &[Edge]) -> Self {
        let ends: Vec<_> =
            (0..).zip(edges).flat_map(|(number, edge)| [(edge.from, number), (edge.to, number)]).collect();
        let (incident, mut neighbours) = (Lists::new(nodes, &ends), Vec::with_capacity(ends.len()));
        let mut starts = vec![0];
        for node in 0..nodes {
            neighbours.extend(incident[node].iter().map(|&number| {
                let Edge { from, to, distance } = edges[number as usize];
                (if from as usize == node { (to, distance) } else { (from, -distance) }, number)
            }));
            neighbours[starts[node]..].sort_unstable();
            starts.push(neighbours.len());
        }
        Self { neighbours, starts, is_covered: vec![false; edges.len()] }
    }

    pub(super) fn neighbours(&self, node: u32) -> &[(Member, u32)] {
        &self.neighbours[self.starts[node as usize]..self.starts[node as usize + 1]]
    }

    /// The number of the edge between two members, if there is one.
    pub(super) fn edge(&self, from: Member, to: Member) -> Option<usize> {
        let neighbours = self.neighbours(from.0);
        let position = neighbours.binary_search_by_key(&(to.0, to.1 - from.1), |entry| entry.0).ok()?;
        Some(neighbours[position].1 as usize)
    }

    /// A maximal clique that has this edge.
    fn grow(&self, first: Member, second: Member, wanted: Wanted, budget: &mut Budget) -> Vec<Member> {
        let is_usable = |edge: usize| wanted.may_overlap || !self.is_covered[edge];
        let mut adjacent_to = |member: Member, candidates: &[Member]| -> Vec<Member> {
            budget.spend(candidates.len());
            candidates
                .iter()
                .copied()
                .filter(|&other| self.edge(member, other).is_some_and(is_usable))
                .collect()
        };
        // Starting from the shorter list keeps the many edges of a hub cheap.
        let is_sparser = self.neighbours(first.0).len() <= self.neighbours(second.0).len();
        let (sparse, dense) = if is_sparser { (first, second) } else { (second, first) };
        let own = self.neighbours(sparse.0).iter().filter(|entry| is_usable(entry.1 as usize));
        let own: Vec<Member> = own.map(|&((node, distance), _)| (node, sparse.1 + distance)).collect();
        let (mut clique, mut candidates) = (vec![first, second], adjacent_to(dense, &own));
        while let Some(&(node, _)) = candidates.first() {
            // Of the offsets at which the next node fits, take the one that leaves the most candidates.
            let offsets = candidates.iter().take_while(|member| member.0 == node);
            let choices = offsets.map(|&member| (member, adjacent_to(member, &candidates)));
            let Some((member, left)) = choices.max_by_key(|choice| choice.1.len()) else { break };
            clique.push(member);
            candidates = left;
        }
        clique
    }

    /// Finds cliques until every edge has been tried or the budget ends.
    pub(super) fn cover(&mut self, wanted: Wanted, mut budget: Budget) -> Vec<Vec<Member>> {
        let mut cliques = Vec::new();
        for node in 0..self.starts.len() as u32 - 1 {
            for position in 0..self.neighbours(node).len() {
                let (other, edge) = self.neighbours(node)[position];
                let degree = self.neighbours(node).len().min(self.neighbours(other.0).len());
                if other.0 < node || self.is_covered[edge as usize] || degree + 1 < wanted.least_size {
                    continue;
                }
                if !budget.spend(1) {
                    return cliques;
                }
                let clique = self.grow((node, 0), other, wanted, &mut budget);
                if clique.len() < wanted.least_size {
                    continue;
                }
                let pairs = (0..clique.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
                let edges: Vec<usize> = pairs.filter_map(|(i, j)| self.edge(clique[i], clique[j])).collect();
                if 2 * edges.iter().filter(|&&edge| self.is_covered[edge]).count() <= edges.len() {
                    edges.into_iter().for_each(|edge| self.is_covered[edge] = true);
                    cliques.push(clique);
                }
            }
        }
        cliques
    }

    /// Whether one of the cliques that were found has this edge.
    pub(super) fn is_covered(&self, edge: usize) -> bool {
        self.is_covered[edge]
    }
}
