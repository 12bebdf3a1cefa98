//! Subtour and blossom cuts for `circuit`. Both look at the solution with the two directions of an arc added up.

use rustc_hash::FxHashMap;

use super::graph::{Edge, Graph};
use super::point::Cuts;
use crate::columns::Term;
use crate::model::Tour;
use crate::program::{INTEGRALITY, Program};

/// A cut is looked for only if it is violated by this much.
const LEAST_VIOLATION: f64 = 0.01;

/// The edges between distinct groups, with the weights of like ones added up.
#[inline(never)]
fn merged(edges: &[Edge]) -> Vec<Edge> {
    let mut places: FxHashMap<(usize, usize), usize> = FxHashMap::default();
    let mut merged: Vec<Edge> = Vec::new();
    for &Edge { ends: [a, b], weight } in edges.iter().filter(|edge| edge.ends[0] != edge.ends[1]) {
        let place = *places.entry((a.min(b), a.max(b))).or_insert(merged.len());
        match merged.get_mut(place) {
            Some(edge) => edge.weight += weight,
            None => merged.push(Edge { ends: [a.min(b), a.max(b)], weight }),
        }
    }
    merged
}

fn membership(nodes: usize, set: &[usize]) -> Vec<bool> {
    let mut is_in = vec![false; nodes];
    set.iter().for_each(|&node| is_in[node] = true);
    is_in
}

impl Tour {
    /// Forgets the arcs that the root rules out.
    pub(super) fn drop_closed_arcs(&mut self, program: &Program) {
        self.arcs.iter_mut().for_each(|arcs| arcs.retain(|arc| arc.1.range(&program.root)[1] > 0));
    }

    pub(super) fn support(&self, program: &Program, cuts: &mut Cuts) -> Vec<Edge> {
        cuts.work += self.arcs.iter().map(|arcs| 100 + 2 * arcs.len() as u64).sum::<u64>();
        let mut edges = Vec::new();
        for (from, arcs) in self.arcs.iter().enumerate() {
            for &(to, term) in arcs.iter().filter(|arc| arc.1.value(&program.values) > INTEGRALITY) {
                edges.push(Edge { ends: [from, to as usize], weight: term.value(&program.values) });
            }
        }
        merged(&edges)
    }

    /// The arcs from a set that stay inside it, or that leave it.
    fn arcs_from<'a>(&'a self, is_in: &'a [bool], stays: bool) -> impl Iterator<Item = Term> + 'a {
        let arcs = self.arcs.iter().zip(is_in).filter(|entry| *entry.1).flat_map(|entry| entry.0);
        arcs.filter(move |arc| is_in[arc.0 as usize] == stays).map(|arc| arc.1)
    }

    fn arc(&self, from: usize, to: usize) -> Term {
        self.arcs[from].iter().find(|arc| arc.0 as usize == to).map_or(Term::constant(0), |arc| arc.1)
    }

    /// Adds minus the number of arcs that leave a set, in the shortest of three forms: as many arcs enter it as
    /// leave, and each node has one successor.
    pub(super) fn subtract_leaving(&self, mut is_in: Vec<bool>, cuts: &mut Cuts) {
        if 2 * is_in.iter().filter(|&&is_in| is_in).count() > is_in.len() {
            is_in.iter_mut().for_each(|is_in| *is_in ^= true);
        }
        let [leaving, staying] = [false, true].map(|stays| self.arcs_from(&is_in, stays).count());
        cuts.work += 5 * (leaving + staying + is_in.len()) as u64;
        if leaving < staying {
            self.arcs_from(&is_in, false).for_each(|term| cuts.sum.add_term(-1, term));
        } else {
            self.arcs_from(&is_in, true).for_each(|term| cuts.sum.add_term(1, term));
            cuts.sum.add_constant(-1, is_in.iter().filter(|&&is_in| is_in).count() as i64);
        }
    }

    /// An arc leaves the set, unless a node inside it or one outside stays off the tour.
    fn cut_subtour(&self, set: &[usize], program: &Program, cuts: &mut Cuts) {
        if set.len() == self.arcs.len() {
            return;
        }
        let is_in = membership(self.arcs.len(), set);
        for side in [false, true].into_iter().filter(|_| self.is_partial) {
            let loops = (0..is_in.len()).filter(|&node| is_in[node] == side).map(|node| self.arc(node, node));
            let least = loops.min_by(|a, b| a.value(&program.values).total_cmp(&b.value(&program.values)));
            cuts.sum.add_term(-1, least.expect("both sides have a node"));
            cuts.work += self.arcs.iter().map(|arcs| arcs.len() as u64).sum::<u64>() / 2;
        }
        self.subtract_leaving(is_in, cuts);
        cuts.sum.add_constant(1, 1);
        cuts.offer(program);
    }

    pub(super) fn separate_subtours(&self, program: &Program, cuts: &mut Cuts) {
        let mut edges = self.support(program, cuts);
        let mut groups: Vec<Vec<usize>> = (0..self.arcs.len()).map(|node| vec![node]).collect();
        // Where every node has degree 2, some lightest cut keeps the ends of a full edge together
        // (Padberg and Rinaldi, 1990), and an edge that is more than full closes a subtour.
        while !self.is_partial && edges.iter().any(|edge| edge.weight > 1.0 - INTEGRALITY) {
            let (mut image, mut is_used): (Vec<_>, _) =
                ((0..groups.len()).collect(), vec![false; groups.len()]);
            for &Edge { ends: [a, b], weight } in edges.iter().filter(|edge| edge.weight > 1.0 - INTEGRALITY)
            {
                if !is_used[a] && !is_used[b] {
                    (is_used[a], is_used[b], image[b]) = (true, true, a);
                    let moved = std::mem::take(&mut groups[b]);
                    groups[a].extend(moved);
                    if weight > 1.0 + LEAST_VIOLATION {
                        self.cut_subtour(&groups[a], program, cuts);
                    }
                }
            }
            cuts.work += 40 * edges.len() as u64;
            edges.iter_mut().for_each(|edge| edge.ends = edge.ends.map(|end| image[end]));
            edges = merged(&edges);
        }
        let mut graph = Graph::new(groups.len(), edges);
        let mut sides = graph.components();
        sides.retain(|side| !groups[side[0]].is_empty() && (side.len() > 1 || !self.is_partial));
        if let [whole] = &sides[..] {
            sides = graph.light_cuts(
                whole,
                2.0 - 2.0 * LEAST_VIOLATION,
                cuts.work_limit.saturating_sub(cuts.work),
            );
        }
        cuts.work += graph.work;
        for side in sides {
            let set: Vec<usize> = side.iter().flat_map(|&group| &groups[group]).copied().collect();
            self.cut_subtour(&set, program, cuts);
        }
    }

    /// A tour crosses the boundary of a set an even number of times, so it cannot use just an odd set of the edges
    /// there (Letchford, Reinelt and Theis, "A faster exact separation algorithm for blossom inequalities", 2004).
    pub(super) fn separate_blossoms(&self, program: &Program, cuts: &mut Cuts) {
        if self.is_partial || self.arcs.len() < 3 {
            return;
        }
        let edges = self.support(program, cuts);
        let doubt = |edge: &Edge| edge.weight.min(1.0 - edge.weight);
        let mut graph = Graph::new(
            self.arcs.len(),
            edges.iter().map(|edge| Edge { weight: doubt(edge), ..*edge }).collect(),
        );
        let mut handles = graph.components();
        handles.retain(|handle| handle.len() > 2);
        for place in 0..handles.len() {
            handles.extend(graph.light_cuts(&handles[place], 1.0, cuts.work_limit.saturating_sub(cuts.work)));
        }
        cuts.work += graph.work + (4 * handles.len() * edges.len()) as u64;
        for handle in handles {
            let is_in = membership(self.arcs.len(), &handle);
            let boundary: Vec<&Edge> =
                edges.iter().filter(|edge| is_in[edge.ends[0]] != is_in[edge.ends[1]]).collect();
            let mut is_tooth: Vec<bool> = boundary.iter().map(|edge| edge.weight > 0.5).collect();
            let mut loss: f64 = boundary.iter().map(|edge| doubt(edge)).sum();
            if is_tooth.iter().filter(|&&is_tooth| is_tooth).count() % 2 == 0 {
                let by_doubt = |&a: &usize, &b: &usize| doubt(boundary[a]).total_cmp(&doubt(boundary[b]));
                let Some(place) = (0..boundary.len()).max_by(by_doubt) else { continue };
                is_tooth[place] ^= true;
                loss += 1.0 - 2.0 * doubt(boundary[place]);
            }
            if loss < 1.0 - LEAST_VIOLATION {
                // With 2k + 1 teeth, the teeth in use exceed the arcs that leave by at most k.
                let teeth: Vec<_> =
                    boundary.iter().zip(is_tooth).filter(|entry| entry.1).map(|entry| entry.0.ends).collect();
                for (a, b) in teeth.iter().flat_map(|&[a, b]| [(a, b), (b, a)]) {
                    cuts.sum.add_term(1, self.arc(a, b));
                }
                cuts.sum.add_constant(-1, teeth.len() as i64 / 2);
                self.subtract_leaving(is_in, cuts);
                cuts.offer(program);
            }
        }
    }
}
