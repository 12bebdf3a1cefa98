//! Prices the side constraints: for every plan that is judged, and in some iterations for each insertion.
//!
//! Pricing an insertion leads straight to plans that meet a rule, but it takes longer, and a stop that waits keeps its
//! old values, which holds others in place. So half of the iterations do without.

use arcwise_structures::fleet::Window;

use super::Annealer;
use crate::problem::Problem;
use crate::route::{Itinerary, Route};
use crate::side::{Interest, Score, Side};

pub(super) struct Pricing {
    side: Box<dyn Side>,
    pub(super) interest: Interest,
    /// Whether this iteration prices its insertions.
    pub(super) is_on: bool,
    /// `None` if the side has been told of something since.
    score: Option<Score>,
    /// The nodes of the constraints that were violated at the last review, and by stop whether it is one.
    pub(super) conflicts: Vec<u32>,
    is_conflict: Vec<bool>,
    was_violated: bool,
    /// A moving average of how often delaying a service has paid.
    delay_rate: f32,
    itinerary: Itinerary,
}

impl Pricing {
    pub(super) fn new(side: Box<dyn Side>) -> Self {
        let interest = side.interest();
        Self {
            is_conflict: vec![false; interest.stops.len()],
            interest,
            side,
            is_on: false,
            was_violated: false,
            score: None,
            conflicts: Vec::new(),
            delay_rate: 1.0,
            itinerary: Itinerary::default(),
        }
    }

    pub(super) fn is_in_conflict(&self, stop: u32) -> bool {
        self.is_on && self.is_conflict[stop as usize]
    }

    /// Whether an insertion of the stop may lower the side's cost or violation, so that the cheapest detour bounds
    /// nothing.
    pub(super) fn may_reward(&self, stop: u32) -> bool {
        self.is_on
            && (self.interest.routes || self.interest.stops[stop as usize])
            && (self.interest.has_cost
                || self.score.is_none_or(|score| score.violation > 0.0) && self.was_violated)
    }

    fn reads(&self, route: &Route) -> bool {
        self.interest.routes || route.stops().any(|stop| self.interest.stops[stop as usize])
    }

    fn tell(&mut self, problem: &Problem, route: &Route) {
        route.describe(problem, &mut self.itinerary);
        self.side.set_itinerary(&self.itinerary);
    }

    pub(super) fn leave_out(&mut self, stop: u32) {
        if self.interest.routes || self.interest.stops[stop as usize] {
            self.side.leave_out(stop as usize);
            self.score = None;
        }
    }

    pub(super) fn commit(&mut self) {
        self.side.commit();
    }

    pub(super) fn revert(&mut self) {
        self.side.revert();
        self.score = None;
    }

    pub(super) fn adopt(&mut self, solution: &[i64]) {
        self.side.adopt(solution);
        self.score = None;
    }

    /// Between iterations: raises the weights of what is violated, and notes where that is. Returns the violation.
    pub(super) fn review(&mut self, problem: &Problem, is_violated: bool) -> f64 {
        let mut nodes = Vec::new();
        self.was_violated = is_violated;
        if is_violated {
            self.side.raise_weights();
            self.side.conflicts(&mut nodes);
        }
        nodes.retain(|&node| !(problem.stop_count..problem.jobs.len()).contains(&node));
        self.is_conflict.fill(false);
        nodes
            .iter()
            .filter(|&&node| node < problem.stop_count)
            .for_each(|&stop| self.is_conflict[stop] = true);
        self.conflicts = nodes.into_iter().map(|node| node as u32).collect();
        self.score.insert(self.side.score()).violation
    }

    pub(super) fn take_work(&mut self) -> u64 {
        self.side.take_work()
    }
}

impl Annealer {
    pub(super) fn choose_pricing(&mut self) {
        self.pricing.iter_mut().for_each(|pricing| pricing.is_on = self.rng.bool());
    }

    /// Brings the side up to date with the plan.
    pub(super) fn side_score(&mut self, problem: &Problem) -> Score {
        let Some(pricing) = &mut self.pricing else { return Score::default() };
        while let Some(vehicle) = self.plan.unreported.pop() {
            let route = &self.plan.routes[vehicle as usize];
            self.plan.evaluator.work += 3 * route.len() as u64;
            if pricing.reads(route) {
                pricing.tell(problem, route);
                pricing.score = None;
            }
        }
        *pricing.score.get_or_insert_with(|| pricing.side.score())
    }

    /// What putting `trial` in place of a vehicle's route changes in the score, if this iteration prices insertions.
    pub(super) fn side_change(&mut self, problem: &Problem, vehicle: usize) -> Option<Score> {
        let pricing = self.pricing.as_ref().filter(|pricing| pricing.is_on)?;
        if !pricing.reads(&self.trial) {
            return Some(Score::default());
        }
        let old = self.side_score(problem);
        let pricing = self.pricing.as_mut()?;
        pricing.side.save();
        if self.trial.vehicle != vehicle {
            let mut empty = Route::default();
            empty.assign(problem, vehicle, &[]);
            empty.refresh(problem, &mut self.plan.evaluator);
            pricing.tell(problem, &empty);
        }
        pricing.tell(problem, &self.trial);
        let new = pricing.side.score();
        pricing.side.restore();
        Some(Score { cost: new.cost - old.cost, violation: new.violation - old.violation })
    }

    /// Starts a stop that has just gone in later than it could, if the side constraints gain by that. The time comes
    /// from a few samples and then a pattern search.
    pub(super) fn consider_delay(&mut self, problem: &Problem, stop: u32) {
        let Some(pricing) =
            self.pricing.as_ref().filter(|own| own.is_on && own.interest.starts[stop as usize])
        else {
            return;
        };
        if self.rng.f32() > 0.03 + 3.0 * pricing.delay_rate
            || self.side_score(problem).violation == 0.0 && !self.prices.has_side_cost
        {
            return;
        }
        let (vehicle, position) = self.plan.locate(stop);
        let (slack, window) =
            (self.plan.routes[vehicle].slack_at(position), self.plan.evaluator.windows[stop as usize]);
        if slack.earliest >= slack.latest {
            return;
        }
        let mut best = (0.0, slack.earliest);
        let probe = |this: &mut Self, best: &mut (f64, i64), start: i64| {
            if start <= slack.earliest || start > slack.latest {
                return;
            }
            this.plan.evaluator.windows[stop as usize].earliest = start;
            this.trial.copy_from(&this.plan.routes[vehicle]);
            this.trial.refresh(problem, &mut this.plan.evaluator);
            this.plan.evaluator.windows[stop as usize] = window;
            let Some(change) =
                this.side_change(problem, vehicle).filter(|_| !this.trial.measures.is_infeasible)
            else {
                return;
            };
            let own = this.trial.measures.cost - this.plan.routes[vehicle].measures.cost;
            let cost = this.prices.violation * change.violation
                + this.prices.weight * change.cost
                + if this.prices.has_whole_side_cost { 0.0 } else { own };
            if (cost, start) < *best {
                *best = (cost, start);
            }
        };
        let range = slack.latest - slack.earliest;
        let small = 1 + (range >> self.rng.u32(..=range.ilog2() + 1));
        for delay in [1, self.rng.i64(1..=small), self.rng.i64(1..=range), range] {
            probe(self, &mut best, slack.earliest + delay);
        }
        let has_paid = best.1 > slack.earliest;
        self.pricing
            .iter_mut()
            .for_each(|own| own.delay_rate += 0.02 * (f32::from(has_paid) - own.delay_rate));
        if has_paid {
            for step in (0..=range.ilog2()).rev().map(|power| 1 << power) {
                let start = best.1;
                [start - step, start + step].into_iter().for_each(|start| probe(self, &mut best, start));
            }
            self.narrow(problem, stop, Window { earliest: best.1, ..window });
        }
    }
}
