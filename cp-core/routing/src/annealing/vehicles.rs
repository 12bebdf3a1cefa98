//! Changes that insertions alone seldom make: exchanges of tails between routes, and other vehicles for routes.

use super::Annealer;
use super::insertion::Shape;
use crate::problem::{NONE, Problem};

/// So many classes are looked at for a larger or a cheaper vehicle.
const MAX_CLASSES: usize = 12;

/// The most stops that a route loses in order to fit another vehicle.
const MAX_DROPPED: usize = 24;

impl Annealer {
    /// Comes between the ruin and the recreation, while the ruined routes have slack.
    pub(super) fn vary_routes(&mut self, problem: &Problem) {
        let Some(&(vehicle, gap)) = self.cuts.first() else { return };
        if problem.has.reloads {
            self.drop_reloads(problem);
        }
        let chance = self.rng.f32() - self.parameters.tail_exchange_rate;
        if chance < 0.0 {
            if let Some(&other) = self.rng.choice(&self.cuts[1..]) {
                self.exchange_tails(problem, [(vehicle, gap), other]);
            }
        } else if chance < self.parameters.vehicle_change_rate
            && (problem.classes.len() > 1 || self.pricing.is_some())
        {
            self.change_vehicle(problem, vehicle, gap);
        }
    }

    /// Joins the trips of the ruined routes where they fit together, most of the time.
    fn drop_reloads(&mut self, problem: &Problem) {
        for cut in 0..self.cuts.len() {
            let (vehicle, gap) = self.cuts[cut];
            let visits = &self.plan.routes[vehicle].visits;
            let is_reload = |&position: &usize| visits[position].stop as usize >= problem.stop_count;
            let (gap, last) = (gap.min(visits.len() - 2), visits.len() - 1);
            let reload = if self.rng.bool() {
                (1..=gap).rev().find(is_reload)
            } else {
                (gap + 1..last).find(is_reload)
            };
            let Some(position) = reload else { continue };
            self.best_trial.copy_from(&self.plan.routes[vehicle]);
            self.best_trial.remove(problem, position);
            self.best_trial.refresh(problem, &mut self.plan.evaluator);
            if !self.best_trial.measures.is_infeasible {
                self.replace_route(problem, vehicle);
            }
        }
    }

    /// The 2-opt* move between two cuts, or 2-opt if they are in one route. It is made only if it is feasible.
    fn exchange_tails(&mut self, problem: &Problem, mut cuts: [(usize, usize); 2]) {
        let at_reloads = problem.has.reloads && self.rng.bool();
        for (vehicle, gap) in &mut cuts {
            let route = &self.plan.routes[*vehicle];
            *gap = route.len().min(*gap);
            while at_reloads && (route.visits[*gap + 1].stop as usize) < problem.stop_count {
                *gap += 1;
            }
            let partners = route.stops().take(*gap).map(|stop| problem.jobs[stop as usize].partner);
            if problem.has.shipments
                && partners.filter(|&own| own != NONE).any(|own| self.plan.locate(own).1 > *gap)
            {
                return;
            }
        }
        let [(a, cut_a), (b, cut_b)] = cuts;
        let stops = |vehicle: usize| self.plan.routes[vehicle].visits[1..].iter().map(|visit| visit.stop);
        let (head, tail) =
            (|v, cut| stops(v).take(cut), |v, cut| stops(v).skip(cut).filter(|&stop| stop != NONE));
        let may_reverse = problem.is_symmetric && !problem.has.shipments;
        let [first, second] = &mut self.sequences;
        first.clear();
        second.clear();
        if a == b {
            first.extend(tail(a, 0));
            first[cut_a.min(cut_b)..cut_a.max(cut_b)].reverse();
        } else if may_reverse && !problem.has.times && self.rng.bool() {
            first.extend(head(a, cut_a).chain(head(b, cut_b).rev()));
            second.extend(tail(a, cut_a).rev().chain(tail(b, cut_b)));
        } else {
            first.extend(head(a, cut_a).chain(tail(b, cut_b)));
            second.extend(head(b, cut_b).chain(tail(a, cut_a)));
        }
        self.trial.assign(problem, b, second);
        self.trial.refresh(problem, &mut self.plan.evaluator);
        self.best_trial.assign(problem, a, first);
        self.best_trial.refresh(problem, &mut self.plan.evaluator);
        self.charge(10 * (self.trial.len() + self.best_trial.len()) as u64);
        if (a != b || may_reverse)
            && !self.trial.measures.is_infeasible
            && !self.best_trial.measures.is_infeasible
        {
            self.replace_route(problem, a);
            if a != b {
                std::mem::swap(&mut self.trial, &mut self.best_trial);
                self.replace_route(problem, b);
            }
            for vehicle in [a, b].into_iter().filter(|_| problem.has.reloads) {
                self.plan.open(vehicle);
                self.close_ruined(problem, vehicle);
            }
        }
    }

    /// Swaps the routes of a vehicle and another, and removes stops until both fit.
    fn change_vehicle(&mut self, problem: &Problem, vehicle: usize, gap: usize) {
        let class = self.rng.usize(..problem.classes.len());
        let other = match self.rng.choice(&self.cuts[1..]).filter(|_| self.rng.u8(..3) == 0) {
            Some(cut) => cut.0,
            None => {
                let is_free = !self.plan.free[class].is_empty() && self.rng.u8(..4) > 0;
                let vehicles = if is_free { &self.plan.free[class] } else { &problem.classes[class] };
                vehicles[self.rng.usize(..vehicles.len())] as usize
            }
        };
        if other == vehicle
            || problem.vans[other].class == problem.vans[vehicle].class && self.pricing.is_none()
        {
            return;
        }
        for (stops, own) in self.sequences.iter_mut().zip([other, vehicle]) {
            stops.clear();
            stops.extend(self.plan.routes[own].stops());
        }
        for (stops, own) in self.sequences.iter().zip([vehicle, other]) {
            self.plan.open(own).assign(problem, own, stops);
            self.plan.close(problem, own);
        }
        let done = self.waiting.len();
        for own in [vehicle, other] {
            for _ in 0..MAX_DROPPED {
                let route = &self.plan.routes[own];
                if !route.measures.is_infeasible {
                    break;
                }
                let barred = route.stops().position(|stop| !problem.allows(stop, own));
                let position = 1 + barred.unwrap_or(gap.min(route.len() - 1));
                self.plan.open(own);
                self.waiting.extend(self.plan.take(problem, own, position));
                self.close_ruined(problem, own);
            }
        }
        self.follow_removals(problem, done);
    }

    /// One free vehicle of each of some classes, with the depots of this one.
    fn alternatives<'a>(&'a self, problem: &'a Problem, vehicle: usize) -> impl Iterator<Item = usize> + 'a {
        let (classes, van) = (&self.plan.free, &problem.vans[vehicle]);
        let (before, after) = classes.split_at(if classes.len() > MAX_CLASSES {
            self.iterations as usize % classes.len()
        } else {
            0
        });
        let free =
            after.iter().chain(before).take(MAX_CLASSES).filter_map(|free| Some(*free.last()? as usize));
        free.filter(move |&other| {
            (problem.vans[other].start, problem.vans[other].end) == (van.start, van.end)
        })
    }

    /// For a route that has no room for the stop: adds its cheapest gap, with the cheapest vehicle that has.
    pub(super) fn try_upgrade(&mut self, problem: &Problem, vehicle: usize) {
        if !problem.has.sizes {
            return;
        }
        let (route, stop, van) = (&self.plan.routes[vehicle], self.candidates.stop, &problem.vans[vehicle]);
        let extra = |other: usize| {
            let larger = &problem.vans[other];
            larger.per_use - van.per_use
                + (larger.per_distance - van.per_distance) * route.measures.length as f64
        };
        let larger =
            self.alternatives(problem, vehicle).filter(|&other| route.has_room(problem, other, 0, stop));
        let cheapest = larger
            .map(|other| (self.candidates.fee_share * extra(other), other))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        self.plan.evaluator.work += 8 * problem.classes.len().min(MAX_CLASSES) as u64;
        let Some((extra, other)) = cheapest.filter(|own| own.0 < self.candidates.bound) else { return };
        let place = problem.jobs[stop as usize].place;
        let detour = |gap: usize| {
            let (before, after) = (route.visits[gap], route.visits[gap + 1]);
            let legs = (problem.distance(before.place, place), problem.distance(place, after.place));
            let is_in_time = !problem.has.times
                || route.time_effect(problem, gap, (stop, self.candidates.window), legs).is_some();
            is_in_time.then_some((legs.0 + legs.1 - after.distance, gap))
        };
        let best = (0..=route.len()).filter_map(detour).min();
        self.plan.evaluator.work += 8 * route.len() as u64;
        if let Some((detour, gap)) = best {
            let cost = extra + (problem.vans[other].per_distance + self.prices.guide) * detour as f64;
            self.candidates.add(cost, vehicle, gap, Shape::Upgrade(other as u32));
        }
    }

    /// Moves each route that has changed to the cheapest free vehicle that has room for it.
    pub(super) fn take_cheaper_vehicles(&mut self, problem: &Problem) {
        if !problem.has.sizes || self.pricing.is_some() && self.rng.bool() {
            return;
        }
        for place in 0..self.plan.touched.items().len() {
            let vehicle = self.plan.touched.items()[place] as usize;
            let route = &self.plan.routes[vehicle];
            let cost = |own: usize| {
                problem.vans[own].per_use + problem.vans[own].per_distance * route.measures.length as f64
            };
            let fits = |other: usize| {
                let mut limits =
                    route.loads_at(problem, 0).iter().zip(&problem.fleet.vehicles[other].capacity);
                limits.all(|(load, &capacity)| load.peak_after <= capacity)
            };
            let cheaper = self
                .alternatives(problem, vehicle)
                .filter(|&other| cost(other) < cost(vehicle) && fits(other));
            let cheapest = cheaper.min_by(|&a, &b| cost(a).total_cmp(&cost(b)));
            self.plan.evaluator.work += 8 * problem.classes.len().min(MAX_CLASSES) as u64;
            let Some(other) = cheapest.filter(|_| !route.is_empty()) else { continue };
            self.sequences[0].clear();
            self.sequences[0].extend(route.stops());
            self.best_trial.assign(problem, other, &self.sequences[0]);
            self.best_trial.refresh(problem, &mut self.plan.evaluator);
            if !self.best_trial.measures.is_infeasible && self.best_trial.measures.cost < route.measures.cost
            {
                self.replace_route(problem, vehicle);
            }
        }
    }
}
