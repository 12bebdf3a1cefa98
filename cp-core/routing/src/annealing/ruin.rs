//! Removes strings of stops from routes that pass near one stop.

use super::Annealer;
use crate::problem::{NONE, Problem};

/// A route of more stops than this may pass a place several times, and may lose several strings.
const LONG_ROUTE: usize = 40;

/// The most stops of those left out that one iteration tries to put in.
const MAX_RECALLED: usize = 12;

impl Annealer {
    pub(super) fn ruin(&mut self, problem: &Problem) {
        self.cuts.clear();
        if problem.stop_count == 0 {
            return;
        }
        let seed = self.choose_seed(problem);
        let routes = self.plan.used.items().len().max(1);
        let routed = problem.stop_count - self.plan.missing.items().len() - self.plan.skipped.items().len();
        let longest = self.parameters.longest_string.min(routed as f64 / routes as f64).max(1.0);
        let most_strings = (4.0 * self.parameters.mean_removed / (1.0 + longest) - 1.0).max(1.0);
        let strings = 1 + (self.rng.f64() * most_strings) as usize;
        let mut empties_route = self.rng.f32() < self.parameters.route_removal_rate;
        let mut recalls = if routed < problem.stop_count { self.rng.usize(1..=MAX_RECALLED) } else { 0 };
        for rank in 0..=self.neighbours.of(seed).len() {
            let stop = if rank == 0 { seed } else { self.neighbours.of(seed)[rank - 1] };
            self.charge(5);
            if !self.plan.is_routed(stop) {
                if recalls > 0 && self.plan.is_left_out(stop) {
                    recalls -= 1;
                    self.recall(problem, stop);
                }
            } else if self.cuts.len() < strings {
                let (vehicle, position) = self.plan.locate(stop);
                let length = self.plan.routes[vehicle].len();
                let is_cut = self.cuts.iter().any(|cut| cut.0 == vehicle);
                if std::mem::take(&mut empties_route) && length <= LONG_ROUTE {
                    self.remove_string(problem, vehicle, 1..length + 1, 0..0);
                } else if !is_cut || length > LONG_ROUTE || routes < strings && self.rng.u8(..4) == 0 {
                    self.remove_string_around(problem, vehicle, position, longest);
                }
            } else if recalls == 0 {
                break;
            }
        }
        for _ in 0..self.plan.missing.items().len().min(2) {
            if let Some(&stop) = self.rng.choice(self.plan.missing.items()) {
                self.recall(problem, stop);
            }
        }
        self.follow_removals(problem, 0);
    }

    /// A stop at random, and half the time one of those that keep the plan from being feasible or better.
    fn choose_seed(&mut self, problem: &Problem) -> u32 {
        let (plan, rng) = (&mut self.plan, &mut self.rng);
        let any = rng.u32(..problem.stop_count as u32);
        if rng.bool() {
            return any;
        }
        let conflicts = self.pricing.as_ref().map_or(&[][..], |pricing| &pricing.conflicts);
        if let Some(&stop) = rng.choice(plan.missing.items()).filter(|_| conflicts.is_empty() || rng.bool()) {
            return stop;
        }
        let measures = |vehicle: &&u32| plan.routes[**vehicle as usize].measures;
        let vehicle = if let Some(&node) = rng.choice(conflicts) {
            match (node as usize).checked_sub(problem.jobs.len()) {
                Some(vehicle) => Some(vehicle as u32),
                None => return node,
            }
        } else if plan.sums.gaps + plan.sums.infeasible_routes > 0 {
            plan.evaluator.work += 3 * plan.used.items().len() as u64;
            let (before, after) = plan.used.items().split_at(rng.usize(..=plan.used.items().len()));
            after
                .iter()
                .chain(before)
                .find(|own| measures(own).gaps > 0 || measures(own).is_infeasible)
                .copied()
        } else if let Some((measure, _)) = problem.fleet.costs.peak {
            plan.used.items().iter().max_by_key(|own| measures(own).of(measure)).copied()
        } else {
            // Where many stops are left out, one at random would seldom be on a route.
            rng.choice(plan.used.items()).copied().filter(|_| !plan.skipped.items().is_empty())
        };
        let visit = vehicle.and_then(|vehicle| rng.choice(&plan.routes[vehicle as usize].visits));
        visit.map(|visit| visit.stop).filter(|&stop| (stop as usize) < problem.stop_count).unwrap_or(any)
    }

    /// Makes a stop that is left out wait, and its partner with it.
    fn recall(&mut self, problem: &Problem, stop: u32) {
        for stop in [stop, problem.jobs[stop as usize].partner] {
            if stop != NONE && self.plan.is_left_out(stop) {
                self.plan.set_left_out(problem, stop, false);
                self.waiting.push(stop);
            }
        }
    }

    /// Half the time the string is split: some stops in its middle stay.
    fn remove_string_around(&mut self, problem: &Problem, vehicle: usize, position: usize, longest: f64) {
        let length = self.plan.routes[vehicle].len();
        let count = (1 + (self.rng.f64() * longest.min(length as f64)) as usize).min(length);
        let mut kept = usize::from(count > 1 && count < length && self.rng.bool());
        while kept > 0 && count + kept < length && self.rng.f32() < self.parameters.split_growth {
            kept += 1;
        }
        let span = count + kept;
        let first =
            self.rng.usize((position + 1).saturating_sub(span).max(1)..=position.min(length + 1 - span));
        let middle = first + if kept > 0 { self.rng.usize(1..count) } else { 0 };
        self.remove_string(problem, vehicle, first..first + span, middle..middle + kept);
    }

    fn remove_string(
        &mut self,
        problem: &Problem,
        vehicle: usize,
        positions: std::ops::Range<usize>,
        kept: std::ops::Range<usize>,
    ) {
        self.plan.open(vehicle);
        let gap = positions.start - 1;
        for position in positions.rev().filter(|position| !kept.contains(position)) {
            // Without its reload, a trip would seldom fit into the one before.
            if (self.plan.routes[vehicle].visits[position].stop as usize) < problem.stop_count {
                self.waiting.extend(self.plan.take(problem, vehicle, position));
                let later = self.cuts.iter_mut().filter(|cut| cut.0 == vehicle && cut.1 >= position);
                later.for_each(|cut| cut.1 -= 1);
            }
        }
        self.cuts.push((vehicle, gap));
        self.close_ruined(problem, vehicle);
    }

    /// Closes a route that has lost stops, without the reloads that no longer lie between two stops.
    pub(super) fn close_ruined(&mut self, problem: &Problem, vehicle: usize) {
        if problem.has.reloads {
            for position in (1..=self.plan.routes[vehicle].len()).rev() {
                let visits = &self.plan.routes[vehicle].visits;
                let is_depot = |position: usize| visits[position].stop as usize >= problem.stop_count;
                if is_depot(position) && (is_depot(position - 1) || is_depot(position + 1)) {
                    self.plan.take(problem, vehicle, position);
                }
            }
        }
        self.plan.close(problem, vehicle);
    }

    /// Takes a stop off its route. It is not added to those that wait.
    pub(super) fn remove_stop(&mut self, problem: &Problem, stop: u32) {
        let (vehicle, position) = self.plan.locate(stop);
        self.plan.open(vehicle);
        self.plan.take(problem, vehicle, position);
        self.close_ruined(problem, vehicle);
    }

    /// For the waiting stops from a place in their list on: removes their partners too, and widens their windows again.
    pub(super) fn follow_removals(&mut self, problem: &Problem, mut done: usize) {
        if !problem.has.shipments && problem.fleet.lags.is_empty() && self.pricing.is_none() {
            return;
        }
        let follows_lags = !problem.fleet.lags.is_empty() && self.rng.bool();
        let removed = self.waiting.len();
        while let Some(&stop) = self.waiting.get(done) {
            let lag =
                self.rng.choice(&problem.lags[stop as usize]).filter(|_| follows_lags && done < removed);
            let linked = lag.map_or(NONE, |lag| (lag.from + lag.to) as u32 - stop);
            for other in [problem.jobs[stop as usize].partner, linked] {
                if other != NONE && self.plan.is_routed(other) {
                    self.remove_stop(problem, other);
                    self.waiting.push(other);
                }
            }
            self.release_window(problem, stop);
            if let Some(pricing) = self.pricing.as_mut().filter(|_| problem.jobs[stop as usize].is_optional) {
                pricing.leave_out(stop);
            }
            done += 1;
        }
    }
}
