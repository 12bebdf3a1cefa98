//! Finds where a stop may go: in the routes of its neighbours, in those that have just lost stops, or in a new one.

use std::ops::Range;

use arcwise_structures::fleet::{Measure, Window};

use super::Annealer;
use crate::problem::{NONE, Problem};

/// Where time windows rule out most gaps without a lookup, a route may be so much longer and still be tried in full.
const TIMED_SCAN_FACTOR: usize = 4;

/// So many classes of vehicles are tried for a new route, unless the stop fits nowhere else.
const MAX_CLASSES: usize = 16;

/// A stop that would otherwise be left out is tried in so many times as many gaps of distant routes.
const LAST_RESORT_FACTOR: usize = 16;

/// What goes into a gap.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Alone,
    /// The stop, with a reload before or after it.
    AfterReload(u32),
    BeforeReload(u32),
    /// The first stop of a shipment, with the gap for the second.
    Shipment {
        first: u32,
        second_gap: u32,
    },
    /// The stop, after which the route goes to this larger vehicle.
    Upgrade(u32),
}

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    /// Exact if the problem needs no trials and the stop goes in alone. Otherwise it is seldom too high.
    pub(super) cost: f64,
    pub(super) vehicle: u32,
    pub(super) gap: u32,
    pub(super) shape: Shape,
}

/// The state of one insertion.
pub(super) struct Candidates {
    pub(super) list: Vec<Candidate>,
    /// Only a candidate that costs less is of interest.
    pub(super) bound: f64,
    /// Whether candidates are collected for trials. If not, each lowers the bound.
    pub(super) are_tried: bool,
    /// The stop, and when it may start given its lags.
    pub(super) stop: u32,
    pub(super) window: Window,
    /// The plan's peak, if it has a cost.
    pub(super) peak: i64,

    /// By vehicle, `stamp` if its route is done with and `stamp + 1` if it is tried beside each neighbour.
    route_stamps: Vec<u64>,
    /// By stop, `stamp` if the gap after it has been tried.
    gap_stamps: Vec<u64>,
    stamp: u64,

    /// For this iteration: the loss at which an optional stop is still inserted, and those that were at a loss.
    pub(super) optimism: f64,
    pub(super) doubtful: Vec<u32>,
    /// For this iteration, the share of a vehicle's fixed cost that an insertion counts.
    pub(super) fee_share: f64,
}

impl Candidates {
    pub(super) fn new(problem: &Problem) -> Self {
        Self {
            list: Vec::new(),
            bound: 0.0,
            are_tried: false,
            stop: 0,
            window: Window::ALWAYS,
            peak: 0,
            route_stamps: vec![0; problem.vans.len()],
            gap_stamps: vec![0; problem.stop_count],
            stamp: 0,
            optimism: 0.0,
            doubtful: Vec::new(),
            fee_share: 1.0,
        }
    }

    #[inline]
    pub(super) fn add(&mut self, cost: f64, vehicle: usize, gap: usize, shape: Shape) {
        if !self.are_tried && shape == Shape::Alone {
            self.bound = cost;
        }
        self.list.push(Candidate { cost, vehicle: vehicle as u32, gap: gap as u32, shape });
    }
}

impl Annealer {
    /// Tells whether the stop, and its partner if it has one, have gone in.
    pub(super) fn insert(&mut self, problem: &Problem, stop: u32) -> bool {
        let job = &problem.jobs[stop as usize];
        let partner = problem.jobs.get(job.partner as usize);
        let prize = if job.is_optional {
            job.per_miss + partner.map_or(0.0, |own| own.per_miss)
        } else {
            f64::INFINITY
        };
        let is_priced = self.pricing.as_ref().is_some_and(|pricing| pricing.is_on);
        let (window, peak) = (self.window_within_lags(problem, stop), problem.fleet.costs.peak);
        let candidates = &mut self.candidates;
        let limit = prize + candidates.optimism;
        candidates.list.clear();
        (candidates.stop, candidates.window, candidates.stamp) = (stop, window, candidates.stamp + 2);
        candidates.are_tried = problem.has.needs_trials || is_priced;
        // Without a cost of distance, or with side constraints, an optional stop may pay at any detour.
        candidates.bound = if is_priced || self.prices.guide > 0.0 { f64::INFINITY } else { limit };
        candidates.peak = peak.and_then(|peak| self.plan.peak(peak.0)).unwrap_or(0);
        self.find_candidates(problem, stop);
        let Some(cost) = self.apply_best(problem, limit) else { return false };
        if cost > prize && partner.is_none() && self.current.is_some() && !self.prices.has_side_cost {
            self.candidates.doubtful.push(stop);
        }
        true
    }

    fn find_candidates(&mut self, problem: &Problem, stop: u32) {
        let (job, stamp) = (&problem.jobs[stop as usize], self.candidates.stamp);
        let breadth = self.neighbours.of(stop).len().min(self.parameters.insertion_neighbours);
        self.charge(60 + 3 * breadth as u64);
        for centre in [stop, job.partner].into_iter().filter(|&centre| centre != NONE) {
            for rank in 0..breadth {
                let neighbour = self.neighbours.of(centre)[rank];
                let (vehicle, position) = self.plan.locate(neighbour);
                let Some(&seen) = self.candidates.route_stamps.get(vehicle) else { continue };
                if seen < stamp {
                    self.try_route(problem, vehicle, false);
                }
                if self.candidates.route_stamps[vehicle] > stamp {
                    self.try_beside(problem, vehicle, position);
                }
            }
        }
        for place in 0..self.plan.touched.items().len().min(MAX_CLASSES) {
            let vehicle = self.plan.touched.items()[place] as usize;
            if self.candidates.route_stamps[vehicle] < stamp && !self.plan.routes[vehicle].is_empty() {
                self.try_route(problem, vehicle, false);
            }
        }
        let is_stranded = self.candidates.list.is_empty() && !job.is_optional;
        self.try_new_routes(problem, is_stranded);
        let is_sought = self.pricing.as_ref().is_some_and(|pricing| pricing.is_in_conflict(stop));
        if is_stranded || is_sought || problem.fleet.costs.peak.is_some() {
            let reach =
                self.parameters.reach * if self.candidates.list.is_empty() { LAST_RESORT_FACTOR } else { 1 };
            self.try_distant_routes(problem, reach);
        }
    }

    fn try_new_routes(&mut self, problem: &Problem, tries_all: bool) {
        let classes = problem.classes.len();
        let first = if classes > MAX_CLASSES { self.rng.usize(..classes) } else { 0 };
        let mut tried = 0;
        for class in (first..classes).chain(0..first) {
            let free = &self.plan.free[class];
            let vehicle = if self.pricing.is_some() { self.rng.choice(free) } else { free.last() };
            let Some(&vehicle) = vehicle else { continue };
            self.try_route(problem, vehicle as usize, true);
            tried += 1;
            if tried >= MAX_CLASSES && !(tries_all && self.candidates.list.is_empty()) {
                break;
            }
        }
    }

    /// Tries other routes in full, from one at random on, up to a number of gaps.
    fn try_distant_routes(&mut self, problem: &Problem, reach: usize) {
        let (routes, mut gaps) = (self.plan.used.items().len(), 0);
        let first = self.rng.usize(..=routes);
        for place in (first..routes).chain(0..first) {
            let vehicle = self.plan.used.items()[place] as usize;
            if self.candidates.route_stamps[vehicle] != self.candidates.stamp {
                gaps += 1 + self.try_route(problem, vehicle, true);
                if gaps > reach {
                    break;
                }
            }
        }
    }

    /// Tries all gaps of a route if it is short, and otherwise the first and the last. Returns how many it has tried.
    fn try_route(&mut self, problem: &Problem, vehicle: usize, is_in_full: bool) -> usize {
        let (stop, route) = (self.candidates.stop, &self.plan.routes[vehicle]);
        let gaps = route.len() + 1;
        self.candidates.route_stamps[vehicle] = self.candidates.stamp;
        self.plan.evaluator.work += 15;
        if !problem.allows(stop, vehicle) {
            return 0;
        }
        if problem.jobs[stop as usize].partner != NONE {
            self.try_shipment(problem, vehicle);
            return gaps;
        }
        if !problem.has.load_profiles && !route.has_room(problem, vehicle, 0, stop) {
            if problem.classes.len() > 1 && gaps > 1 {
                self.try_upgrade(problem, vehicle);
            }
            return 0;
        }
        let short = self.parameters.short_route * if problem.has.times { TIMED_SCAN_FACTOR } else { 1 };
        if is_in_full || gaps <= short + 1 {
            self.try_gaps(problem, vehicle, 0..gaps);
            return gaps;
        }
        self.candidates.route_stamps[vehicle] += 1;
        self.try_gaps(problem, vehicle, 0..1);
        self.try_gaps(problem, vehicle, gaps - 1..gaps);
        2
    }

    fn try_beside(&mut self, problem: &Problem, vehicle: usize, position: usize) {
        let (route, candidates) = (&self.plan.routes[vehicle], &mut self.candidates);
        let mut is_new = |gap: usize| {
            let stamp = candidates.gap_stamps.get_mut(route.visits[gap].stop as usize);
            (1..route.len()).contains(&gap)
                && stamp.is_none_or(|stamp| std::mem::replace(stamp, candidates.stamp) != candidates.stamp)
        };
        let gaps = position - usize::from(is_new(position - 1))..position + usize::from(is_new(position));
        if !gaps.is_empty() {
            self.try_gaps(problem, vehicle, gaps);
        }
    }

    /// What any insertion into a vehicle's route costs, and what it costs for each unit of its detour.
    pub(super) fn rates(&self, problem: &Problem, vehicle: usize) -> (f64, f64) {
        let (van, route) = (&problem.vans[vehicle], &self.plan.routes[vehicle]);
        let fee =
            || self.candidates.fee_share * van.per_use - self.prices.fault * f64::from(route.measures.gaps);
        (if route.is_empty() { fee() } else { 0.0 }, van.per_distance + self.prices.guide)
    }

    fn try_gaps(&mut self, problem: &Problem, vehicle: usize, mut gaps: Range<usize>) {
        let (fee, rate) = self.rates(problem, vehicle);
        let (job, window) = (&problem.jobs[self.candidates.stop as usize], self.candidates.window);
        if problem.has.times {
            // Both times rise along a route, so the gaps that the window allows are consecutive.
            let (times, done) = (&self.plan.routes[vehicle].times, window.earliest + job.service);
            gaps.start += times[gaps.start + 1..=gaps.end].iter().filter(|time| time.latest < done).count();
            gaps.end =
                gaps.start + times[gaps.clone()].iter().filter(|time| time.leave <= window.latest).count();
            self.plan.evaluator.work += 10 + 2 * gaps.end as u64 / 3;
        }
        let lookups = if problem.is_symmetric { 1 } else { 3 };
        self.charge(15 + (gaps.len() as u64 + 1) * (3 + lookups * problem.lookup_work));
        while !gaps.is_empty() {
            let visits = &self.plan.routes[vehicle].visits[gaps.start..=gaps.end];
            let most = if rate > 0.0 && !self.prices.balance.is_on() {
                ((self.candidates.bound - fee) / rate) as i64
            } else {
                i64::MAX
            };
            let Some((offset, legs)) = problem.first_detour(job.place, visits, most) else { return };
            let cost = fee + rate * (legs.0 + legs.1 - visits[offset + 1].distance) as f64;
            self.try_gap(problem, vehicle, gaps.start + offset, legs, cost);
            gaps.start += offset + 1;
        }
    }

    /// Checks a gap at which the detour costs `cost`.
    #[inline(never)]
    fn try_gap(&mut self, problem: &Problem, vehicle: usize, gap: usize, legs: (i64, i64), mut cost: f64) {
        let (route, candidates) = (&self.plan.routes[vehicle], &mut self.candidates);
        let (stop, detour) = (candidates.stop, legs.0 + legs.1 - route.visits[gap + 1].distance);
        let length = route.measures.length.saturating_add(detour);
        self.plan.evaluator.work += if problem.has.times { 25 } else { 15 };
        if !candidates.list.is_empty() && self.rng.f32() < self.parameters.blink_rate
            || length > problem.fleet.vehicles[vehicle].longest_distance
        {
            return;
        }
        let has_room = !problem.has.load_profiles || route.has_room(problem, vehicle, gap, stop);
        let effect = match problem.has.times {
            _ if !has_room => None,
            true => route.time_effect(problem, gap, (stop, candidates.window), legs),
            false => Some(Default::default()),
        };
        let Some(effect) = effect else {
            if problem.has.reloads {
                self.try_with_reload(problem, vehicle, gap);
            }
            return;
        };
        if !problem.fleet.resources.is_empty() {
            self.plan.evaluator.work += 20 * problem.fleet.resources.len() as u64;
            if !route.has_resources(problem, gap, stop) {
                return;
            }
        }
        if self.prices.balance.is_on() {
            cost += self.prices.balance.of(length) - self.prices.balance.of(route.measures.length);
        }
        if problem.has.spans {
            cost += problem.vans[vehicle].per_duration * effect.added_duration as f64;
        }
        if problem.has.needs_trials {
            cost += problem.lateness(stop, effect.start);
        }
        if let Some((measure, weight)) = problem.fleet.costs.peak {
            let value = match measure {
                Measure::Length => length,
                Measure::Duration => route.measures.of(measure).saturating_add(effect.added_duration),
                Measure::Finish => effect.finish,
            };
            cost += weight * value.saturating_sub(candidates.peak).max(0) as f64;
        }
        if cost < candidates.bound {
            candidates.add(cost, vehicle, gap, Shape::Alone);
        }
    }
}
