//! Iterated local search for a tour whose length is all that matters: 2-opt and Or-opt moves over neighbour lists,
//! from the nodes whose arcs have changed, with double-bridge kicks (Johnson and McGeoch, 1997).

use std::rc::Rc;

use arcwise_base::lists::Lists;
use arcwise_structures::fleet::{Matrix, NO_ROAD, UNLIMITED};
use fastrand::Rng;

use crate::neighbours::{Neighbours, key};
use crate::problem::{NONE, Problem};
use crate::route::{Evaluator, Itinerary, Route};

/// How many neighbours a move is tried with.
pub(crate) const BREADTH: usize = 10;

/// A double bridge needs four segments of up to a quarter of the tour each.
const MIN_STOPS: usize = 7;

/// The longest segment that a kick moves. Short ones are repaired in constant time.
const MAX_KICK: usize = 50;

/// A worse tour is kept if it is within this share of the distance to a near neighbour, times a random factor.
const TOLERANCE: f64 = 0.15;

pub(crate) fn applies(problem: &Problem) -> bool {
    let (has, fleet) = (problem.has, &problem.fleet);
    let fits = |(dimension, &capacity): (usize, &i64)| {
        let demands = (0..problem.stop_count as u32).map(|stop| problem.demands(stop)[dimension]);
        demands.map(|demand| i128::from(demand.delivery + demand.pickup)).sum::<i128>() <= capacity.into()
    };
    matches!(&fleet.vehicles[..], [own] if own.longest_distance == UNLIMITED && own.capacity.iter().enumerate().all(fits))
        && problem.vans[0].per_distance >= 0.0
        && problem.stop_count >= MIN_STOPS
        && !(has.limits_on_time
            || has.load_profiles
            || has.shipments
            || has.optional_stops
            || has.particular_stops)
        && fleet.resources.is_empty()
        && fleet.totals.is_empty()
}

/// Its nodes are the stops and then the depot. If the vehicle ends elsewhere or nowhere, the end is one more node,
/// whose arc to the depot is so cheap that no good tour lacks it.
pub(crate) struct TourSearch {
    distances: Matrix,
    /// By node, its place, and the nearest other nodes.
    sites: Vec<u32>,
    neighbours: Rc<Lists<u32>>,
    depot: usize,
    is_symmetric: bool,
    /// The cost of an arc with no road, and the distance to a near neighbour.
    gap: f64,
    scale: f64,
    /// The nodes in the order of visit, and the place of each in that.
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
    /// The order of the best tour. Empty once that is reported.
    best: Vec<u32>,
    rng: Rng,
    work: u64,
}

impl TourSearch {
    /// Starts from the tour that follows the hint, and then always goes to the nearest stop left.
    pub(crate) fn new(problem: &Problem, neighbours: &Neighbours, hinted: &[Vec<u32>], rng: Rng) -> Self {
        let (van, depot) = (&problem.vans[0], problem.stop_count);
        let mut sites: Vec<u32> = problem.jobs.iter().map(|job| job.place).chain([van.start]).collect();
        sites.extend((van.end != van.start).then_some(van.end));
        let size = sites.len();
        let mut search = Self {
            distances: problem.fleet.distances.clone(),
            sites,
            neighbours: Rc::default(),
            depot,
            is_symmetric: problem.is_symmetric,
            gap: (problem.gap as f64).min(1e9 * neighbours.mean_distance()),
            scale: neighbours.mean_distance(),
            order: Vec::new(),
            places: vec![0; size],
            length: 0.0,
            reversals: Vec::new(),
            kept_length: 0.0,
            active: Vec::new(),
            is_active: vec![false; size],
            best_length: f64::INFINITY,
            best: Vec::new(),
            rng,
            work: 400 * size as u64,
        };
        let (mut lists, mut keys) = (Lists::default(), Vec::new());
        for node in 0..size {
            let separation =
                |other: u32| search.cost(node, other as usize).min(search.cost(other as usize, node));
            let stops = if node < depot { neighbours.of(node as u32) } else { &[] };
            let others = (if node < depot { depot } else { 0 }..size).filter(|&other| other != node);
            keys.clear();
            keys.extend(
                stops
                    .iter()
                    .copied()
                    .chain(others.map(|other| other as u32))
                    .map(|other| key(separation(other) as f32, other)),
            );
            keys.sort_unstable();
            lists.push(&keys.iter().take(BREADTH).map(|&key| key as u32).collect::<Vec<_>>());
        }
        search.neighbours = Rc::new(lists);
        let stops = search.nearest_neighbour_tour(hinted.concat());
        search.start_from(&stops);
        search
    }

    fn nearest_neighbour_tour(&self, mut stops: Vec<u32>) -> Vec<u32> {
        let mut left = crate::plan::IndexSet::new(self.sites.len());
        (0..self.depot as u32).for_each(|stop| _ = left.insert(stop));
        stops.iter().for_each(|&stop| left.remove(stop));
        let mut last = stops.last().map_or(self.depot, |&stop| stop as usize);
        loop {
            let nearest = |others: &[u32]| {
                let open = others.iter().filter(|&&other| left.contains(other));
                open.map(|&other| key(self.cost(last, other as usize) as f32, other)).min()
            };
            let Some(next) = nearest(&self.neighbours[last]).or_else(|| nearest(left.items())) else {
                return stops;
            };
            left.remove(next as u32);
            stops.push(next as u32);
            last = next as u32 as usize;
        }
    }

    fn order_of(&self, stops: &[u32]) -> Vec<u32> {
        stops.iter().copied().chain((self.depot as u32..self.sites.len() as u32).rev()).collect()
    }

    fn length_of(&self, order: &[u32]) -> f64 {
        order
            .iter()
            .zip(order.iter().cycle().skip(1))
            .map(|(&tail, &head)| self.cost(tail as usize, head as usize))
            .sum()
    }

    fn start_from(&mut self, stops: &[u32]) {
        self.order = self.order_of(stops);
        for place in 0..self.order.len() {
            self.places[self.order[place] as usize] = place as u32;
            self.activate(self.order[place] as usize);
        }
        (self.length, self.kept_length) = (self.length_of(&self.order), f64::INFINITY);
        self.reversals.clear();
    }

    #[inline]
    fn cost(&self, tail: usize, head: usize) -> f64 {
        if tail.max(head) > self.depot {
            if tail.min(head) == self.depot {
                return if head == self.depot || self.is_symmetric { -self.gap } else { self.gap };
            } else if self.sites[self.depot + 1] == NONE {
                return 0.0;
            }
        }
        match self.distances.at(self.sites[tail] as usize, self.sites[head] as usize) {
            NO_ROAD => self.gap,
            distance => distance as f64,
        }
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

    /// Cuts the arcs out of three nodes, in the order of visit, and swaps two of the segments. Any two give the
    /// same tour, so the longest stays.
    fn swap_segments(&mut self, cuts: [usize; 3]) {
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
    fn improve(&mut self, neighbours: &Lists<u32>, a: usize, forward: bool) -> bool {
        let near = |node: usize| neighbours[node].iter().map(|&other| other as usize);
        // Rounding must not pass for a gain.
        let least_gain = 1e-9 * self.scale + 1e-14 * self.length.abs();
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
            // The segment from `after_a` to `before_b` is now a loop. It goes in after a node `c` from `b` on.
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
                    self.swap_segments(if forward { [a, before_b, c] } else { [after_c, b, after_a] });
                    return true;
                }
            }
            if self.is_symmetric && self.improve_by_two_reversals(a, b, forward, least_gain) {
                return true;
            }
        }
        false
    }

    /// Follows a 2-opt move that does not pay by itself with another from its dearer new arc. Among these pairs
    /// are the Or-opt moves that turn their segment round.
    fn improve_by_two_reversals(&mut self, a: usize, b: usize, forward: bool, least_gain: f64) -> bool {
        let (after_a, after_b) = (self.step(a, forward), self.step(b, forward));
        let opened = self.cost(a, after_a) - self.cost(a, b) + self.cost(b, after_b);
        for rank in 0..self.neighbours[after_b].len() {
            let c = self.neighbours[after_b][rank] as usize;
            self.work += 12;
            let gain = opened - self.cost(after_b, c);
            if gain <= 0.0 {
                break;
            }
            // The node before `c`, once the segment from `after_a` to `b` is reversed.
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
            self.best.clone_from(&self.order);
            self.work += self.order.len() as u64 / 4;
        }
        if self.length <= self.kept_length + TOLERANCE * self.scale * self.rng.f64().powi(3) {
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
        // The three segments between the cuts come in the opposite order.
        self.swap_segments([a, b, d]);
        self.swap_segments([a, c, d]);
        self.work += 200;
    }

    pub(crate) fn run(&mut self, problem: &Problem, work: u64) -> u64 {
        let neighbours = Rc::clone(&self.neighbours);
        while self.work < work {
            let Some(node) = self.active.pop().map(|node| node as usize) else {
                self.settle_and_kick();
                continue;
            };
            self.is_active[node] = false;
            self.work += 20 + 10 * problem.lookup_work;
            let _ = self.improve(&neighbours, node, true) || self.improve(&neighbours, node, false);
        }
        std::mem::take(&mut self.work)
    }

    /// The best tour, if it is feasible and has not been reported.
    pub(crate) fn report(&mut self, problem: &Problem) -> Option<Vec<Itinerary>> {
        let mut order = std::mem::take(&mut self.best);
        let depot = order.iter().position(|&node| node as usize == self.depot)?;
        order.rotate_left(depot);
        if order[1] as usize > self.depot {
            order[1..].reverse();
        }
        order.retain(|&node| (node as usize) < self.depot);
        if self.is_symmetric
            && (self.length_of(&self.order_of(&order)) - self.best_length).abs() > 1e-3 * self.scale
        {
            // The sample of the matrix has missed an asymmetry, or rounding has added up.
            self.is_symmetric = order.windows(2).all(|leg| {
                self.cost(leg[0] as usize, leg[1] as usize) == self.cost(leg[1] as usize, leg[0] as usize)
            });
            self.start_from(&order);
            self.best_length = self.length;
        }
        let (mut route, mut itinerary) = (Route::default(), Itinerary::default());
        route.assign(problem, 0, &order);
        route.refresh(problem, &mut Evaluator::new(problem));
        route.describe(problem, &mut itinerary);
        (route.measures.gaps == 0 && !route.measures.is_infeasible).then(|| vec![itinerary])
    }

    pub(crate) fn best_length(&self) -> f64 {
        self.best_length
    }

    pub(crate) fn adopt(&mut self, stops: &[u32]) {
        let length = self.length_of(&self.order_of(stops));
        if length < self.best_length && stops.len() == self.depot {
            self.start_from(stops);
            self.best_length = length;
            self.best.clear();
        }
        self.work += 20 * stops.len() as u64;
    }
}
