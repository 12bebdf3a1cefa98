//! Bounds on the cost of a flow, which its equations alone leave far from tight.
//!
//! Give each node a potential. Adding each node's balance equation, times its potential, to the cost gives the same
//! cost in terms of reduced weights. That holds for any potentials. With those of a cheapest flow, the bounds of this
//! sum give the least cost exactly, and a limit on the cost prunes each arc by its reduced weight.

use std::{cmp::Reverse, collections::BinaryHeap};

/// How many arcs may be scanned for one network, which takes about a tenth of a second. Any potentials are valid.
const BUDGET: usize = 5_000_000;

#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub tail: usize,
    pub head: usize,
    pub weight: i64,
    /// The least and the greatest flow.
    pub bounds: (i128, i128),
}

/// One direction of an arc. The other has the same index but for its last bit.
struct Residual {
    head: usize,
    weight: i128,
    room: i128,
}

/// Successive shortest paths. No residual arc with room has a negative reduced weight.
struct Network {
    residuals: Vec<Residual>,
    leaving: Vec<Vec<usize>>,
    /// What each node has yet to send; negative if it has yet to receive.
    excess: Vec<i128>,
    potentials: Vec<i128>,
    work: usize,
}

/// Potentials of a cheapest flow in which each node sends its balance more than it receives.
/// An arc's reduced weight is its weight, plus its tail's potential, minus its head's.
pub(super) fn potentials(arcs: &[Arc], balances: impl Iterator<Item = i64>) -> Vec<i128> {
    let excess: Vec<i128> = balances.map(i128::from).collect();
    let nodes = excess.len();
    let mut network = Network {
        residuals: Vec::new(),
        leaving: vec![Vec::new(); nodes],
        excess,
        potentials: vec![0; nodes],
        work: 0,
    };
    for &Arc { tail, head, weight, bounds: (min, max) } in arcs {
        let (weight, flow) = (i128::from(weight), if weight < 0 { max } else { min });
        network.excess[tail] -= flow;
        network.excess[head] += flow;
        for (from, head, weight, room) in
            [(tail, head, weight, max - flow), (head, tail, -weight, flow - min)]
        {
            network.leaving[from].push(network.residuals.len());
            network.residuals.push(Residual { head, weight, room });
        }
    }
    for source in 0..nodes {
        while network.excess[source] > 0 && network.work < BUDGET && network.augment(source) {}
    }
    network.potentials
}

impl Network {
    /// Sends flow to the nearest node that lacks some. Tells whether there was one.
    fn augment(&mut self, source: usize) -> bool {
        // For each node that is settled, its distance and the arc that reached it.
        let mut settled = rustc_hash::FxHashMap::default();
        let mut frontier = BinaryHeap::from([Reverse((0, source, 0))]);
        let (length, sink) = loop {
            let Some(Reverse((distance, node, arc))) = frontier.pop() else { return false };
            if settled.contains_key(&node) {
                continue;
            }
            settled.insert(node, (distance, arc));
            if self.excess[node] < 0 {
                break (distance, node);
            }
            self.work += self.leaving[node].len();
            for &arc in &self.leaving[node] {
                let Residual { head, weight, room } = self.residuals[arc];
                if room > 0 && !settled.contains_key(&head) {
                    let reduced = weight + self.potentials[node] - self.potentials[head];
                    frontier.push(Reverse((distance + reduced, head, arc)));
                }
            }
        };
        for (&node, &(distance, _)) in &settled {
            self.potentials[node] += distance - length;
        }
        let (mut path, mut node) = (Vec::new(), sink);
        while node != source {
            path.push(settled[&node].1);
            node = self.residuals[settled[&node].1 ^ 1].head;
        }
        let wanted = self.excess[source].min(-self.excess[sink]);
        let amount = path.iter().map(|&arc| self.residuals[arc].room).fold(wanted, i128::min);
        for arc in path {
            self.residuals[arc].room -= amount;
            self.residuals[arc ^ 1].room += amount;
        }
        self.excess[source] -= amount;
        self.excess[sink] += amount;
        true
    }
}
