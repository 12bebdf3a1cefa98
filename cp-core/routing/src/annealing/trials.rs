//! Chooses among the candidates of an insertion, by evaluating the cheapest in full where the summaries do not suffice.

use super::Annealer;
use super::insertion::{Candidate, Shape};
use crate::problem::{NONE, Problem};

/// So many candidates may prove infeasible before a stop is left out.
const MAX_FAILURES: usize = 48;

impl Annealer {
    /// Makes the best insertion that costs less than `limit`, and returns its cost. Neither counts the guide.
    pub(super) fn apply_best(&mut self, problem: &Problem, limit: f64) -> Option<f64> {
        let Candidate { cost, vehicle, gap, shape } = self.take_cheapest()?;
        let (stop, vehicle) = (self.candidates.stop, vehicle as usize);
        if self.candidates.are_tried || shape != Shape::Alone {
            self.candidates.list.push(Candidate { cost, vehicle: vehicle as u32, gap, shape });
            return self.apply_best_trial(problem, limit);
        }
        let route = self.plan.open(vehicle);
        let old = route.measures;
        route.insert(problem, gap as usize, stop);
        self.plan.close(problem, vehicle);
        let new = self.plan.routes[vehicle].measures;
        let cost = cost - self.prices.guide * (new.length as f64 - old.length as f64);
        // A matrix that was taken to be symmetric may not be.
        if new.is_infeasible && !old.is_infeasible || cost >= limit {
            self.remove_stop(problem, stop);
            return None;
        }
        Some(cost)
    }

    fn take_cheapest(&mut self) -> Option<Candidate> {
        let list = &mut self.candidates.list;
        self.plan.evaluator.work += 2 * list.len() as u64;
        let cheapest =
            (0..list.len()).reduce(|best, own| if list[own].cost < list[best].cost { own } else { best })?;
        Some(list.swap_remove(cheapest))
    }

    fn apply_best_trial(&mut self, problem: &Problem, limit: f64) -> Option<f64> {
        let stop = self.candidates.stop;
        let is_open_ended = self.pricing.as_ref().is_some_and(|pricing| pricing.may_reward(stop));
        let most = self.parameters.trials * if is_open_ended && self.rng.u8(..8) == 0 { 4 } else { 1 };
        // The cost with and without the guide, and the vehicle whose route it replaces.
        let (mut best, mut trials, mut failures) = ((f64::INFINITY, 0.0, None), 0, 0);
        while let Some(candidate) = self.take_cheapest().filter(|_| trials < most && failures < MAX_FAILURES)
        {
            if !is_open_ended
                && (candidate.cost >= best.0 || self.prices.guide == 0.0 && candidate.cost >= limit)
            {
                break;
            }
            let vehicle = candidate.vehicle as usize;
            let Some((cost, guide)) =
                self.build_trial(problem, candidate).then(|| self.price_trial(problem, vehicle)).flatten()
            else {
                failures += 1;
                continue;
            };
            trials += 1;
            if cost < limit && cost + guide < best.0 {
                best = (cost + guide, cost, Some(vehicle));
                std::mem::swap(&mut self.trial, &mut self.best_trial);
            }
            // Side constraints on the stop's vehicle are met in other routes, not at other gaps of this one.
            if is_open_ended && self.rng.bool() {
                self.candidates.list.retain(|other| other.vehicle != candidate.vehicle);
            }
        }
        self.replace_route(problem, best.2?);
        Some(best.1)
    }

    /// Puts `best_trial` in place of a vehicle's route. If it is for another vehicle, that must be free.
    pub(super) fn replace_route(&mut self, problem: &Problem, vehicle: usize) {
        let target = self.best_trial.vehicle;
        if target != vehicle {
            self.plan.open(vehicle).assign(problem, vehicle, &[]);
            self.plan.close(problem, vehicle);
        }
        std::mem::swap(self.plan.open(target), &mut self.best_trial);
        self.plan.close_refreshed(problem, target);
    }

    /// Makes `trial` the route with the insertion, and tells whether that is feasible.
    fn build_trial(&mut self, problem: &Problem, candidate: Candidate) -> bool {
        let (route, trial) = (&self.plan.routes[candidate.vehicle as usize], &mut self.trial);
        let (stop, gap) = (self.candidates.stop, candidate.gap as usize);
        trial.copy_from(route);
        let (first, second, second_gap) = match candidate.shape {
            Shape::Alone => (stop, NONE, gap),
            Shape::AfterReload(reload) => (reload, stop, gap),
            Shape::BeforeReload(reload) => (stop, reload, gap),
            Shape::Shipment { first, second_gap } => {
                (first, problem.jobs[first as usize].partner, second_gap as usize)
            }
            Shape::Upgrade(vehicle) => {
                self.sequences[0].clear();
                self.sequences[0].extend(route.stops());
                trial.assign(problem, vehicle as usize, &self.sequences[0]);
                (stop, NONE, gap)
            }
        };
        trial.insert(problem, gap, first);
        if second != NONE {
            trial.insert(problem, second_gap + 1, second);
        }
        let window =
            std::mem::replace(&mut self.plan.evaluator.windows[stop as usize], self.candidates.window);
        trial.refresh(problem, &mut self.plan.evaluator);
        self.plan.evaluator.windows[stop as usize] = window;
        self.plan.evaluator.work += 100 + 2 * trial.len() as u64;
        let position_of = |stop: usize| {
            [(first, gap + 1), (second, second_gap + 2)].into_iter().find(|own| own.0 as usize == stop)
        };
        !trial.measures.is_infeasible
            && problem.lags[first as usize].iter().all(|lag| {
                let Some((from, to)) = position_of(lag.from).zip(position_of(lag.to)) else { return true };
                trial.start_at(from.1) + lag.lag <= trial.start_at(to.1)
            })
    }

    /// What putting `trial` in place of a vehicle's route adds to the objective: apart from the guide, and by that.
    /// `None` if an optional stop would take a total over its limit.
    pub(super) fn price_trial(&mut self, problem: &Problem, vehicle: usize) -> Option<(f64, f64)> {
        let (route, stop) = (&self.plan.routes[vehicle], self.candidates.stop as usize);
        let (old, new) = (route.measures, self.trial.measures);
        let fee = if route.is_empty() { problem.vans[vehicle].per_use } else { 0.0 };
        let mut cost = new.cost - old.cost - (1.0 - self.candidates.fee_share) * fee;
        if let Some((measure, weight)) = problem.fleet.costs.peak {
            cost += weight * new.of(measure).saturating_sub(self.candidates.peak).max(0) as f64;
        }
        let mut penalty = self.prices.fault * (f64::from(new.gaps) - f64::from(old.gaps));
        penalty += self.prices.balance.of(new.length) - self.prices.balance.of(old.length);
        if !problem.fleet.totals.is_empty() {
            let sums = &self.plan.sums.totals;
            let missed =
                |total: usize| problem.fleet.totals[total].missed.get(stop).map_or(0.0, |&own| own as f64);
            let with =
                self.prices.excess_of(problem, &|own| sums[own] + self.trial.totals[own] - route.totals[own]);
            let without = self.prices.excess_of(problem, &|own| sums[own] + missed(own));
            if with > without && problem.jobs[stop].is_optional {
                return None;
            }
            penalty += self.prices.excess * (with - without);
        }
        if let Some(change) = self.side_change(problem, vehicle) {
            penalty += self.prices.violation * change.violation;
            if self.prices.has_whole_side_cost {
                // The side's cost already has the prize, which the limit counts once more.
                cost = if problem.jobs[stop].is_optional { problem.jobs[stop].per_miss } else { 0.0 };
            }
            cost += self.prices.weight * change.cost;
        }
        Some((cost + penalty, self.prices.guide * (new.length as f64 - old.length as f64)))
    }
}
