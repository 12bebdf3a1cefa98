//! Keeps the lags between stops, which may be on different routes.
//!
//! Once both stops of a lag are on routes, their windows are narrowed so that any starts within them keep it. The
//! routes are then independent again (a temporal decoupling; Hunsberger, 2002), and the summaries stay exact.

use arcwise_structures::fleet::Window;

use super::Annealer;
use crate::problem::{NONE, Problem};

impl Annealer {
    /// When a stop that is on a route can start, as far as that route goes.
    fn slack_of(&self, stop: usize) -> Window {
        let (vehicle, position) = self.plan.locate(stop as u32);
        self.plan.routes[vehicle].slack_at(position)
    }

    /// When a waiting stop may start, given the stops that are on routes.
    pub(super) fn window_within_lags(&self, problem: &Problem, stop: u32) -> Window {
        let mut window = problem.jobs[stop as usize].window;
        for lag in &problem.lags[stop as usize] {
            if self.plan.is_routed(lag.from as u32) {
                window.earliest = window.earliest.max(self.slack_of(lag.from).earliest + lag.lag);
            } else if self.plan.is_routed(lag.to as u32) {
                window.latest = window.latest.min(self.slack_of(lag.to).latest - lag.lag);
            }
        }
        Window::new(window.earliest, window.latest)
    }

    /// Sets the window of a stop that is on a route, and tells whether that is then feasible.
    pub(super) fn narrow(&mut self, problem: &Problem, stop: u32, window: Window) -> bool {
        let vehicle = self.plan.locate(stop).0;
        if self.plan.evaluator.windows[stop as usize] != window {
            self.plan.open(vehicle);
            self.plan.set_window(stop, window);
            self.plan.close(problem, vehicle);
        }
        !self.plan.routes[vehicle].measures.is_infeasible
    }

    /// Narrows the windows for the lags of a stop that has just gone in, and of its partner. If that fails, it takes
    /// them out again and tells so.
    pub(super) fn keep_lags(&mut self, problem: &Problem, stop: u32) -> bool {
        if problem.fleet.lags.is_empty() {
            return true;
        }
        let stops = [stop, problem.jobs[stop as usize].partner].into_iter().filter(|&own| own != NONE);
        let mut old_windows = Vec::new();
        let is_kept = stops.clone().flat_map(|own| &problem.lags[own as usize]).all(|lag| {
            let (from, to) = (lag.from as u32, lag.to as u32);
            if !self.plan.is_routed(from) || !self.plan.is_routed(to) {
                return true;
            }
            let (early, late) = (self.slack_of(lag.from), self.slack_of(lag.to));
            // `from` starts by the split, and `to` no sooner than the lag after. Mostly neither is delayed if it can be helped.
            let last = if self.rng.u8(..4) > 0 { late.earliest } else { late.latest } - lag.lag;
            let split = self.rng.i64(early.earliest..=last.min(early.latest).max(early.earliest));
            let [first, second] = [lag.from, lag.to].map(|own| self.plan.evaluator.windows[own]);
            old_windows.extend([(from, first), (to, second)]);
            self.narrow(problem, from, Window::new(first.earliest, first.latest.min(split)))
                && self.narrow(problem, to, Window::new(second.earliest.max(split + lag.lag), second.latest))
        });
        if !is_kept {
            old_windows.into_iter().rev().for_each(|(own, window)| _ = self.narrow(problem, own, window));
            stops.for_each(|own| self.remove_stop(problem, own));
        }
        is_kept
    }

    /// Restores the window of a stop that has left its route, and of each stop whose last lag that undoes.
    pub(super) fn release_window(&mut self, problem: &Problem, stop: u32) {
        self.plan.set_window(stop, problem.jobs[stop as usize].window);
        for lag in &problem.lags[stop as usize] {
            let other = (lag.from + lag.to) as u32 - stop;
            let mut own = problem.lags[other as usize].iter();
            if self.plan.is_routed(other)
                && own.all(|lag| !self.plan.is_routed((lag.from + lag.to) as u32 - other))
            {
                self.narrow(problem, other, problem.jobs[other as usize].window);
            }
        }
    }
}
