//! The first plan: routes from hints, or from savings where those apply, and insertion for all other stops.

use super::Annealer;
use crate::problem::{NONE, Problem};
use crate::savings::{self, merge_by_savings};

/// The depots of so many classes of vehicles are compared for each stop.
const MAX_DEPOTS: usize = 32;

/// By stop, its distance from the nearest depot.
pub(super) fn remoteness(problem: &Problem) -> Vec<f32> {
    let classes = problem.classes.iter().step_by(problem.classes.len().div_ceil(MAX_DEPOTS).max(1));
    let depots: Vec<u32> = classes.map(|class| problem.vans[class[0] as usize].start).collect();
    let nearest = |place: u32| {
        let legs =
            depots.iter().map(|&depot| problem.distance(depot, place).min(problem.distance(place, depot)));
        legs.min().unwrap_or(0) as f32
    };
    debug_assert!(!depots.contains(&NONE));
    problem.jobs[..problem.stop_count].iter().map(|job| nearest(job.place)).collect()
}

impl Annealer {
    pub(super) fn begin_construction(&mut self, problem: &Problem, hinted: &[Vec<u32>]) {
        hinted.iter().enumerate().for_each(|(vehicle, stops)| self.follow_hint(problem, vehicle, stops));
        if savings::applies(problem) && self.plan.used.items().is_empty() {
            for chain in merge_by_savings(problem, &self.neighbours) {
                self.place_chain(problem, &chain);
            }
            self.charge(2000 * problem.stop_count as u64);
        }
        self.waiting.extend((0..problem.stop_count as u32).filter(|&stop| !self.plan.is_routed(stop)));
        self.rng.shuffle(&mut self.waiting);
        // Required stops come first, and of those the remote ones, which the others can then be fitted around.
        let (remoteness, jobs) = (&self.remoteness, &problem.jobs);
        let key = |stop: u32| (!jobs[stop as usize].is_optional, remoteness[stop as usize] as i64);
        arcwise_base::sorting::sort_by_key(&mut self.waiting, |&stop| key(stop));
        self.candidates.optimism = f64::INFINITY;
        self.pricing.iter_mut().for_each(|pricing| pricing.is_on = false);
        self.charge(200 * problem.jobs.len() as u64 + 300 * problem.vans.len() as u64);
    }

    /// Gives a vehicle those stops of a hinted tour that it can serve in that order. Stops with partners or lags are
    /// left to insertion.
    fn follow_hint(&mut self, problem: &Problem, vehicle: usize, stops: &[u32]) {
        let is_free = |&stop: &u32| {
            problem.jobs[stop as usize].partner == NONE && problem.lags[stop as usize].is_empty()
        };
        let mut stops: Vec<u32> =
            stops.iter().copied().filter(|stop| is_free(stop) && problem.allows(*stop, vehicle)).collect();
        while !stops.is_empty() {
            self.trial.assign(problem, vehicle, &stops);
            self.trial.refresh(problem, &mut self.plan.evaluator);
            if !self.trial.measures.is_infeasible {
                self.plan.open(vehicle).assign(problem, vehicle, &stops);
                return self.close_ruined(problem, vehicle);
            }
            stops.truncate(stops.len() * 7 / 8);
        }
    }

    /// Gives a chain of stops to the cheapest free vehicle that can serve it, if any.
    fn place_chain(&mut self, problem: &Problem, chain: &[u32]) {
        let mut best = (f64::INFINITY, 0);
        for &vehicle in self.plan.free.iter().filter_map(|free| free.last()).take(MAX_DEPOTS) {
            self.trial.assign(problem, vehicle as usize, chain);
            self.trial.refresh(problem, &mut self.plan.evaluator);
            let measures = self.trial.measures;
            if !measures.is_infeasible && measures.gaps == 0 && measures.cost < best.0 {
                best = (measures.cost, vehicle as usize);
            }
        }
        if best.0.is_finite() {
            self.plan.open(best.1).assign(problem, best.1, chain);
            self.plan.close(problem, best.1);
        }
    }

    pub(super) fn construct(&mut self, problem: &Problem) {
        match self.waiting.pop() {
            Some(stop) => self.put_back(problem, stop),
            None => self.end_construction(problem),
        }
    }

    /// Leaves out the stops that still wait.
    pub(super) fn end_construction(&mut self, problem: &Problem) {
        while let Some(stop) = self.waiting.pop() {
            if !self.plan.is_routed(stop) && !self.plan.is_left_out(stop) {
                self.leave_out(problem, stop);
            }
        }
        (0..problem.vans.len() as u32).for_each(|vehicle| _ = self.best.stale.insert(vehicle));
        let value = self.measure(problem);
        self.commit(value);
        self.start_run(problem, self.parameters.first_run);
    }
}
