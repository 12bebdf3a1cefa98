//! Puts the waiting stops back, one after another.

use super::Annealer;
use crate::problem::{NONE, Problem};

impl Annealer {
    /// Tells whether it has finished. It gives up once the routes alone cost more than `ceiling`.
    pub(super) fn recreate(&mut self, problem: &Problem, ceiling: f64) -> bool {
        self.order_waiting(problem);
        // Optional stops that pay only together, and vehicles that pay only once they are full, get their chance.
        let is_hopeful = problem.has.optional_stops && self.rng.f32() < self.parameters.loss_rate;
        self.candidates.optimism = if is_hopeful {
            self.parameters.least_loss * self.prices.unit / self.rng.f64().powi(2)
        } else {
            0.0
        };
        self.candidates.fee_share =
            if self.rng.f32() < self.parameters.discount_rate { self.rng.f64() } else { 1.0 };
        self.candidates.doubtful.clear();
        let may_fall = is_hopeful || problem.classes.len() > 1;
        while let Some(stop) = self.waiting.pop() {
            self.put_back(problem, stop);
            let sums = &self.plan.sums;
            if !may_fall && sums.cost + self.prices.guide * sums.length + sums.absence > ceiling {
                self.waiting.clear();
                return false;
            }
        }
        while let Some(stop) = self.candidates.doubtful.pop() {
            self.drop_unless_it_pays(problem, stop);
        }
        self.take_cheaper_vehicles(problem);
        true
    }

    /// The orders and their odds are those of Christiaens and Vanden Berghe, with one more for prizes.
    fn order_waiting(&mut self, problem: &Problem) {
        self.rng.shuffle(&mut self.waiting);
        self.charge(30 * self.waiting.len() as u64);
        let order = self.rng.u8(..if problem.has.times { 17 } else { 11 });
        let by_prize = problem.has.optional_stops && self.rng.u8(..3) == 0;
        if order < 4 && !by_prize {
            return;
        }
        let priority = |stop: u32| {
            let job = &problem.jobs[stop as usize];
            let load =
                problem.demands(stop).first().map_or(0, |own| own.delivery + own.pickup + own.shipped.abs());
            match order {
                _ if by_prize => {
                    if job.is_optional {
                        job.per_miss as f32
                    } else {
                        f32::MAX
                    }
                }
                ..8 => load as f32,
                8..10 => self.remoteness[stop as usize],
                10 => -self.remoteness[stop as usize],
                11..13 => (job.window.earliest - job.window.latest) as f32,
                13..15 => -job.window.earliest as f32,
                _ => job.window.latest as f32,
            }
        };
        self.keys.clear();
        let places = (0..).zip(&self.waiting);
        self.keys.extend(places.map(|(place, &stop)| crate::neighbours::key(priority(stop), place)));
        self.keys.sort_unstable();
        self.keys.iter_mut().for_each(|key| *key = self.waiting[*key as u32 as usize].into());
        self.waiting.iter_mut().zip(&self.keys).for_each(|(stop, &key)| *stop = key as u32);
    }

    /// Inserts a stop, with its partner, where it costs least. That may be nowhere.
    pub(super) fn put_back(&mut self, problem: &Problem, stop: u32) {
        let partner = problem.jobs[stop as usize].partner;
        if partner != NONE && (self.plan.is_routed(stop) || self.plan.is_left_out(stop)) {
            return;
        }
        if self.insert(problem, stop) && self.keep_lags(problem, stop) {
            self.consider_delay(problem, stop);
        } else {
            [stop, partner]
                .into_iter()
                .filter(|&own| own != NONE)
                .for_each(|own| self.leave_out(problem, own));
        }
    }

    pub(super) fn leave_out(&mut self, problem: &Problem, stop: u32) {
        self.plan.set_left_out(problem, stop, true);
        if let Some(pricing) = self.pricing.as_mut().filter(|_| problem.jobs[stop as usize].is_optional) {
            pricing.leave_out(stop);
        }
    }

    /// For an optional stop that has been inserted at a loss.
    fn drop_unless_it_pays(&mut self, problem: &Problem, stop: u32) {
        if !self.plan.is_routed(stop) {
            return;
        }
        let (vehicle, position) = self.plan.locate(stop);
        let (route, van) = (&self.plan.routes[vehicle], &problem.vans[vehicle]);
        let [before, own, after] = [position - 1, position, position + 1].map(|at| route.visits[at]);
        let detour = own.distance + after.distance - problem.distance(before.place, after.place);
        let saving = if route.len() == 1 { route.measures.cost } else { van.per_distance * detour as f64 };
        if saving > problem.jobs[stop as usize].per_miss {
            self.remove_stop(problem, stop);
            self.release_window(problem, stop);
            self.leave_out(problem, stop);
        }
    }
}
