//! Rounded capacity cuts: as many arcs leave a set of stops as it takes routes to serve them (Laporte, Nobert and
//! Desrochers, "Optimal routing under capacity and distance restrictions", 1985).
//!
//! Sets are grown from each stop, always by the one that the solution ties most closely to the set.

use super::point::Cuts;
use crate::lists::Lists;
use crate::model::{Dimension, Stop, Tour};
use crate::program::Program;

/// There is no end to cuts that are violated by less, and they hardly move the bound.
const LEAST_VIOLATION: f64 = 0.05;
/// Ties to a set that differ by less than this count as equal, so that further rounds find other sets.
const NOISE: f64 = 0.1;

impl Tour {
    pub(super) fn separate_capacities(&self, program: &Program, random: &mut fastrand::Rng, cuts: &mut Cuts) {
        if self.dimensions.is_empty() {
            return;
        }
        let mut links = Vec::new();
        for edge in self.support(program, cuts) {
            let [a, b] = edge.ends.map(|end| end as u32);
            links.extend([(a, (b, edge.weight)), (b, (a, edge.weight))]);
        }
        let (nodes, links) = (self.arcs.len(), Lists::new(self.arcs.len(), &links));
        // The order differs from round to round, in case the work runs out.
        let first = random.usize(..nodes);
        for dimension in &self.dimensions {
            let mut found: Vec<Vec<bool>> = Vec::new();
            for seed in (first..nodes).chain(0..first) {
                if cuts.is_out_of_work() {
                    return;
                }
                for (is_in, routes) in grow(dimension, &links, seed, random, cuts) {
                    if !found.contains(&is_in) {
                        self.subtract_leaving(is_in.clone(), cuts);
                        cuts.sum.add_constant(routes, 1);
                        cuts.offer(program);
                        found.push(is_in);
                    }
                }
            }
        }
    }
}

/// For each number of routes, the set on the way from `seed` that needs so many and falls shortest of them.
fn grow(
    dimension: &Dimension,
    links: &Lists<(u32, f64)>,
    seed: usize,
    random: &mut fastrand::Rng,
    cuts: &mut Cuts,
) -> Vec<(Vec<bool>, i128)> {
    let nodes = dimension.stops.len();
    // By node, the weight of its edges into the set; and the stops outside the set that have any.
    let (mut ties, mut is_in, mut frontier) = (vec![0.0; nodes], vec![false; nodes], vec![seed]);
    let (mut total, mut leaving, mut violation) = (Stop::NONE, 0.0, 0.0);
    let mut sets: Vec<(Vec<bool>, i128)> = Vec::new();
    loop {
        let (mut best, mut closest) = (None, f64::MIN);
        for (place, &node) in frontier.iter().enumerate() {
            let closeness = ties[node] + NOISE * random.f64();
            (best, closest) = if closeness > closest { (Some(place), closeness) } else { (best, closest) };
        }
        let Some(node) = best.map(|place| frontier.swap_remove(place)) else { return sets };
        let Some(stop) = dimension.stops[node] else { return sets };
        (is_in[node], total, leaving) = (true, total.joined(stop), leaving + 1.0 - ties[node]);
        for &(other, weight) in &links[node] {
            let other = other as usize;
            if ties[other] == 0.0 && !is_in[other] && dimension.stops[other].is_some() {
                frontier.push(other);
            }
            ties[other] += weight;
        }
        cuts.work += 40 + 4 * (frontier.len() + links[node].len()) as u64;
        let (routes, is_new) = (total.routes(), sets.last().is_none_or(|last| last.1 != total.routes()));
        if routes as f64 - leaving > if is_new { LEAST_VIOLATION } else { violation } {
            violation = routes as f64 - leaving;
            sets.truncate(sets.len() - usize::from(!is_new));
            sets.push((is_in.clone(), routes));
        }
    }
}
