//! Iterated local search for a tour whose cost is all that matters: 2-opt and Or-opt moves over neighbour lists,
//! from the nodes whose arcs have changed, with double-bridge kicks (Johnson and McGeoch, 1997).

use std::rc::Rc;

use fastrand::Rng;

use super::network::Network;
use crate::domain::Atom;
use crate::method::{Method, advantage_at};

/// How many neighbours a move is tried with.
const BREADTH: usize = 10;

/// The longest stretch that a kick moves. Short ones are mended in constant time.
const MAX_KICK: usize = 50;

/// A worse tour is kept if it is within this share of the network's scale, times a random factor.
const TOLERANCE: f64 = 0.25;

pub(crate) struct TourSearch {
    network: Rc<Network>,
    is_symmetric: bool,
    /// The nodes in the order of visit, and the place of each.
    order: Vec<u32>,
    places: Vec<u32>,
    length: f64,
    /// The first place and the count of each reversal since the last tour was kept.
    reversals: Vec<(usize, usize)>,
    kept_length: f64,
    /// The nodes to try moves from.
    active: Vec<u32>,
    is_active: Vec<bool>,
    best_length: f64,
    /// The successors of the best tour, until it is proposed.
    unproposed: Option<Vec<u32>>,
    rng: Rng,
    work: u64,
}

impl TourSearch {
    pub(crate) fn suits(network: &Network) -> bool {
        network.dimensions.is_empty()
            && network.budgets.is_empty()
            && network.size() >= 8
            && !(0..network.size()).any(|node| network.is_optional(node))
    }

    /// Starts from the tour that always goes to the nearest node left.
    pub(crate) fn new(network: Rc<Network>, rng: Rng) -> Self {
        let size = network.size();
        let cost = |tail: usize, head: usize| network.costs[network.arc(tail, head)];
        let mut order: Vec<u32> = (0..size as u32).collect();
        for place in 1..size {
            let length = |other: usize| cost(order[place - 1] as usize, order[other] as usize);
            let nearest = (place..size)
                .fold(place, |best, other| if length(other) < length(best) { other } else { best });
            order.swap(place, nearest);
        }
        let mut search = Self {
            is_symmetric: (0..size).all(|a| (0..a).all(|b| cost(a, b) == cost(b, a))),
            network,
            order: Vec::new(),
            places: vec![0; size],
            length: 0.0,
            reversals: Vec::new(),
            kept_length: 0.0,
            active: Vec::new(),
            is_active: vec![false; size],
            best_length: f64::INFINITY,
            unproposed: None,
            rng,
            work: 0,
        };
        search.start_from(order);
        search
    }

    fn start_from(&mut self, order: Vec<u32>) {
        self.order = order;
        for place in 0..self.order.len() {
            self.places[self.order[place] as usize] = place as u32;
            self.activate(self.order[place] as usize);
        }
        self.length = (0..self.order.len()).map(|node| self.cost(node, self.step(node, true))).sum();
        self.kept_length = f64::INFINITY;
        self.reversals.clear();
    }

    #[inline]
    fn cost(&self, tail: usize, head: usize) -> f64 {
        self.network.costs[self.network.arc(tail, head)]
    }

    /// The cost of going from one node to the other when the tour is read in the given direction.
    #[inline]
    fn directed(&self, from: usize, to: usize, forward: bool) -> f64 {
        if forward { self.cost(from, to) } else { self.cost(to, from) }
    }

    #[inline]
    fn wrapped(&self, place: usize) -> usize {
        if place >= self.order.len() { place - self.order.len() } else { place }
    }

    #[inline]
    fn step(&self, node: usize, forward: bool) -> usize {
        let stride = if forward { 1 } else { self.order.len() - 1 };
        self.order[self.wrapped(self.places[node] as usize + stride)] as usize
    }

    /// The number of steps from one node to the other.
    #[inline]
    fn distance(&self, from: usize, to: usize, forward: bool) -> usize {
        let (from, to) = if forward { (from, to) } else { (to, from) };
        self.wrapped(self.places[to] as usize + self.order.len() - self.places[from] as usize)
    }

    fn activate(&mut self, node: usize) {
        if !std::mem::replace(&mut self.is_active[node], true) {
            self.active.push(node as u32);
        }
    }

    fn flip(&mut self, first: usize, count: usize) {
        self.work += 3 * count as u64;
        for offset in 0..count / 2 {
            let (a, b) = (self.wrapped(first + offset), self.wrapped(first + count - 1 - offset));
            self.order.swap(a, b);
            self.places[self.order[a] as usize] = a as u32;
            self.places[self.order[b] as usize] = b as u32;
        }
    }

    fn reverse(&mut self, first: usize, count: usize) {
        self.flip(first, count);
        self.reversals.push((first, count));
    }

    /// Cuts the arcs out of three nodes, in the order of visit, and swaps two of the stretches. Any two give the
    /// same tour, so the longest stays.
    fn swap_stretches(&mut self, cuts: [usize; 3]) {
        let heads = cuts.map(|node| self.step(node, true));
        for place in 0..3 {
            self.length +=
                self.cost(cuts[place], heads[(place + 1) % 3]) - self.cost(cuts[place], heads[place]);
        }
        let counts = [0, 1, 2].map(|place| self.distance(cuts[place], cuts[(place + 1) % 3], true));
        let longest = (0..3).max_by_key(|&place| counts[place]).unwrap_or(0);
        let first = self.places[heads[(longest + 1) % 3]] as usize;
        let (left, right) = (counts[(longest + 1) % 3], counts[(longest + 2) % 3]);
        self.reverse(first, left + right);
        self.reverse(first, right);
        self.reverse(self.wrapped(first + right), left);
        cuts.into_iter().chain(heads).for_each(|node| self.activate(node));
    }

    /// Joins `a` to `b`, and the nodes that follow them in the given direction to each other.
    fn two_opt(&mut self, a: usize, b: usize, forward: bool) {
        let (after_a, after_b) = (self.step(a, forward), self.step(b, forward));
        self.length +=
            self.cost(a, b) + self.cost(after_a, after_b) - self.cost(a, after_a) - self.cost(b, after_b);
        let (count, size) = (self.distance(a, b, forward), self.order.len());
        let first = self.places[if forward { after_a } else { b }] as usize;
        if 2 * count <= size {
            self.reverse(first, count)
        } else {
            self.reverse(self.wrapped(first + count), size - count)
        }
        [a, b, after_a, after_b].into_iter().for_each(|node| self.activate(node));
    }

    /// Makes the first improving move that cuts the arc from `a` in the given direction.
    fn improve(&mut self, network: &Network, a: usize, forward: bool) -> bool {
        let near = |node: usize| network.neighbours[node].iter().take(BREADTH).map(|&other| other as usize);
        // Rounding must not pass for a gain.
        let least_gain = 1e-9 * network.scale + 1e-14 * self.length.abs();
        let after_a = self.step(a, forward);
        for b in near(a).filter(|&b| b != after_a) {
            self.work += 8;
            let opened = self.directed(a, after_a, forward) - self.directed(a, b, forward);
            if opened <= 0.0 {
                if self.is_symmetric { break } else { continue }
            }
            let (before_b, after_b) = (self.step(b, !forward), self.step(b, forward));
            if self.is_symmetric && opened + self.cost(b, after_b) - self.cost(after_a, after_b) > least_gain
            {
                self.two_opt(a, b, forward);
                return true;
            }
            // The stretch from `after_a` to `before_b` is now a loop. It goes in after a node `c` from `b` on.
            let (opened, skipped) =
                (opened + self.directed(before_b, b, forward), self.distance(a, b, forward));
            for after_c in near(before_b) {
                self.work += 12;
                let (c, gain) =
                    (self.step(after_c, !forward), opened - self.directed(before_b, after_c, forward));
                if gain <= 0.0 && self.is_symmetric {
                    break;
                }
                if self.distance(a, c, forward) >= skipped
                    && gain + self.directed(c, after_c, forward) - self.directed(c, after_a, forward)
                        > least_gain
                {
                    self.swap_stretches(if forward { [a, before_b, c] } else { [after_c, b, after_a] });
                    return true;
                }
            }
            if self.is_symmetric && self.improve_by_two_reversals(network, a, b, forward, least_gain) {
                return true;
            }
        }
        false
    }

    /// Follows a 2-opt move that does not pay by itself with another from its dearer new arc. Among these pairs
    /// are the Or-opt moves that turn their stretch round.
    fn improve_by_two_reversals(
        &mut self,
        network: &Network,
        a: usize,
        b: usize,
        forward: bool,
        least_gain: f64,
    ) -> bool {
        let (after_a, after_b) = (self.step(a, forward), self.step(b, forward));
        let opened = self.cost(a, after_a) - self.cost(a, b) + self.cost(b, after_b);
        for c in network.neighbours[after_b].iter().take(BREADTH).map(|&c| c as usize) {
            self.work += 12;
            let gain = opened - self.cost(after_b, c);
            if gain <= 0.0 {
                break;
            }
            // The node before `c`, once the stretch from `after_a` to `b` is reversed.
            let is_reversed = (1..=self.distance(a, b, forward)).contains(&self.distance(a, c, forward));
            let d = self.step(c, forward == is_reversed);
            if ![a, b, after_a].contains(&c)
                && d != after_b
                && gain + self.cost(c, d) - self.cost(d, after_a) > least_gain
            {
                self.two_opt(a, b, forward);
                self.two_opt(after_b, c, self.step(after_b, true) == after_a);
                return true;
            }
        }
        false
    }

    /// At a local optimum: keeps it or goes back, then kicks.
    fn settle_and_kick(&mut self) {
        if self.length < self.best_length {
            self.best_length = self.length;
            self.unproposed = Some((0..self.order.len()).map(|node| self.step(node, true) as u32).collect());
            self.work += 3 * self.order.len() as u64;
        }
        if self.length <= self.kept_length + TOLERANCE * self.network.scale * self.rng.f64().powi(3) {
            self.kept_length = self.length;
            self.reversals.clear();
        }
        while let Some((first, count)) = self.reversals.pop() {
            self.flip(first, count);
        }
        self.length = self.kept_length;
        let (size, reach) = (self.order.len(), MAX_KICK.min(self.order.len() / 4));
        let mut place = self.rng.usize(..size);
        let [a, b, c, d] = [(); 4].map(|()| {
            place = (place + self.rng.usize(1..=reach)) % size;
            self.order[place] as usize
        });
        // The three stretches between the cuts come in the opposite order.
        self.swap_stretches([a, b, d]);
        self.swap_stretches([a, c, d]);
        self.work += 200;
    }
}

impl Method for TourSearch {
    fn search(&mut self, work: u64) -> u64 {
        let network = Rc::clone(&self.network);
        while self.work < work {
            let Some(node) = self.active.pop().map(|node| node as usize) else {
                self.settle_and_kick();
                continue;
            };
            self.is_active[node] = false;
            self.work += 20;
            let _ = self.improve(&network, node, true) || self.improve(&network, node, false);
        }
        std::mem::take(&mut self.work)
    }

    fn advantage(&self) -> Option<f64> {
        Some(advantage_at(self.network.size()))
    }

    fn propose(&mut self) -> Option<Vec<Atom>> {
        self.unproposed.take().map(|successors| self.network.arcs.atoms_for(&successors))
    }

    fn adopt(&mut self, solution: &[i64], is_own: bool) -> u64 {
        let Some(successors) = self.network.arcs.successors_in(solution) else { return 0 };
        let length: f64 =
            successors.iter().enumerate().map(|(node, &head)| self.cost(node, head as usize)).sum();
        if !is_own && length < self.best_length {
            let walk = std::iter::successors(Some(0), |&node| Some(successors[node as usize]));
            self.start_from(walk.take(successors.len()).collect());
            (self.best_length, self.unproposed) = (length, None);
        }
        20 * successors.len() as u64
    }
}
