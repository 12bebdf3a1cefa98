//! Insertions of two visits at once: both stops of a shipment, or a stop with a reload.

use super::Annealer;
use super::insertion::Shape;
use crate::problem::Problem;
use crate::route::Route;

/// The most stops between the two of a shipment that is being inserted, which keeps that linear on a long route.
const MAX_BETWEEN: usize = 48;

/// A shipment's candidate is kept for a trial if it is within so many units of the cheapest.
const MARGIN: f64 = 4.0;

/// When a vehicle that leaves a place at a time is done with a stop, if it gets there in time.
fn serve(problem: &Problem, vehicle: usize, (from, leave): (u32, i64), stop: u32) -> Option<i64> {
    let job = &problem.jobs[stop as usize];
    let travel = problem.travel(vehicle, from, job.place, problem.distance(from, job.place));
    let start = (leave + travel).max(job.window.earliest);
    (start <= job.window.latest).then(|| start + problem.service(stop, vehicle))
}

/// Whether a vehicle that leaves a place at a time can go on with its route from a position.
fn can_rejoin(problem: &Problem, route: &Route, (from, leave): (u32, i64), position: usize) -> bool {
    let to = route.visits[position].place;
    leave + problem.travel(route.vehicle, from, to, problem.distance(from, to))
        <= route.times[position].latest
}

impl Annealer {
    pub(super) fn try_shipment(&mut self, problem: &Problem, vehicle: usize) {
        let stop = self.candidates.stop;
        let partner = problem.jobs[stop as usize].partner;
        for (first, second) in [(stop, partner), (partner, stop)] {
            if problem.jobs[first as usize].may_lead && problem.allows(partner, vehicle) {
                (0..=self.plan.routes[vehicle].len())
                    .for_each(|gap| self.try_pair(problem, vehicle, gap, first, second));
            }
        }
    }

    /// Adds the best gap for the second stop, given that of the first.
    fn try_pair(&mut self, problem: &Problem, vehicle: usize, gap: usize, first: u32, second: u32) {
        let (fee, rate) = self.rates(problem, vehicle);
        let (route, is_timed) = (&self.plan.routes[vehicle], problem.has.times);
        let [own, other] = [first, second].map(|stop| problem.jobs[stop as usize].place);
        let (before, after) = (route.visits[gap].place, route.visits[gap + 1]);
        self.plan.evaluator.work += 20;
        let mut leave = 0;
        if is_timed {
            let Some(time) = serve(problem, vehicle, (before, route.times[gap].leave), first) else { return };
            leave = time;
        }
        let (inward, outward) =
            (problem.distance(before, own) as f64, problem.distance(own, after.place) as f64);
        let cost = fee + rate * (inward + outward - after.distance as f64);
        if cost >= self.candidates.bound || self.rng.f32() < self.parameters.blink_rate {
            return;
        }
        let (mut best, mut place) = ((self.candidates.bound, None), own);
        for second_gap in gap..=route.len().min(gap + MAX_BETWEEN) {
            let limits =
                route.loads_at(problem, second_gap).iter().zip(&problem.fleet.vehicles[vehicle].capacity);
            if limits
                .zip(problem.demands(first))
                .any(|((load, &most), own)| load.on_board > most - own.shipped)
            {
                break;
            }
            self.plan.evaluator.work += 15 + 3 * problem.lookup_work;
            let next = route.visits[second_gap + 1];
            let old = if second_gap == gap { outward } else { next.distance as f64 };
            let detour = (problem.distance(place, other) + problem.distance(other, next.place)) as f64 - old;
            let is_in_time = || {
                let done = serve(problem, vehicle, (place, leave), second);
                done.is_some_and(|done| can_rejoin(problem, route, (other, done), second_gap + 1))
            };
            if cost + rate * detour < best.0 && (!is_timed || is_in_time()) {
                best = (cost + rate * detour, Some(second_gap as u32));
            }
            if is_timed && second_gap < route.len() {
                let time = route.times[second_gap + 1];
                let travel = if second_gap == gap {
                    problem.travel(vehicle, own, next.place, outward as i64)
                } else {
                    time.travel
                };
                if leave + travel > time.latest {
                    break;
                }
                leave = time.leave.max(leave + travel + time.service);
            }
            place = next.place;
        }
        if let (cost, Some(second_gap)) = best {
            self.candidates.add(cost, vehicle, gap, Shape::Shipment { first, second_gap });
            if !(self.candidates.are_tried
                || problem.has.spans
                || problem.has.load_profiles && problem.has.reloads)
                && problem.fleet.resources.is_empty()
            {
                self.candidates.bound = self.candidates.bound.min(cost + MARGIN * self.prices.unit);
            }
        }
    }

    /// For a gap at which the stop does not fit by itself.
    pub(super) fn try_with_reload(&mut self, problem: &Problem, vehicle: usize, gap: usize) {
        let (fee, rate) = self.rates(problem, vehicle);
        let (route, stop) = (&self.plan.routes[vehicle], self.candidates.stop);
        let (before, after, job) = (route.visits[gap], route.visits[gap + 1], &problem.jobs[stop as usize]);
        let capacity = &problem.fleet.vehicles[vehicle].capacity;
        for (reload, own) in &problem.vans[vehicle].reloads {
            for (shape, first, second, neighbour) in [
                (Shape::AfterReload(*reload), *reload, stop, before.stop),
                (Shape::BeforeReload(*reload), stop, *reload, after.stop),
            ] {
                self.plan.evaluator.work += 25;
                if neighbour as usize >= problem.stop_count {
                    continue;
                }
                let [from, to] = [first, second].map(|stop| problem.jobs[stop as usize].place);
                let is_in_time = || {
                    let mut leave = serve(problem, vehicle, (before.place, route.times[gap].leave), first)?;
                    if second == stop {
                        leave = leave.max(job.release);
                    }
                    let leave = serve(problem, vehicle, (from, leave), second)?;
                    can_rejoin(problem, route, (to, leave), gap + 1).then_some(())
                };
                let fits = problem
                    .demands(stop)
                    .iter()
                    .zip(capacity)
                    .all(|(own, &most)| own.delivery.max(own.pickup) <= most);
                if fits
                    && (!problem.has.times || is_in_time().is_some())
                    && route.count_of(*reload) < own.len()
                {
                    let legs = [(before.place, from), (from, to), (to, after.place)];
                    let length: f64 = legs.iter().map(|&(from, to)| problem.distance(from, to) as f64).sum();
                    self.candidates.add(fee + rate * (length - after.distance as f64), vehicle, gap, shape);
                }
            }
        }
    }
}
