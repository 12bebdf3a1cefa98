//! The times of a route.
//!
//! The summaries know one window for each stop and no rests. They are exact for a route that has no more than that,
//! and otherwise a relaxation, beside which the route has an exact timetable.

use arcwise_structures::fleet::{Call, Departure, UNLIMITED, Window};
use smallvec::SmallVec;

use super::{Evaluator, Route};
use crate::problem::Problem;

#[derive(Clone, Copy, Default)]
pub(crate) struct Time {
    /// That of the leg that leads here.
    pub(crate) travel: i64,
    pub(crate) service: i64,
    /// The earliest end of the service, and the latest start that suits the rest of the route.
    pub(crate) leave: i64,
    pub(crate) latest: i64,
}

/// What the duration of a route depends on, at one position.
#[derive(Clone, Copy, Default)]
pub(super) struct Span {
    /// The time spent driving and serving up to the end of this service, and from its start on.
    pub(super) before: i64,
    pub(super) after: i64,
    /// The latest departure that suits the windows up to here.
    pub(super) latest_departure: i64,
    /// The earliest finish that the windows from here on allow.
    pub(super) earliest_finish: i64,
    /// The position of the last reload up to here, or 0.
    pub(super) trip: u32,
}

/// Keeps a sum of times so small that adding a leg and a service cannot overflow.
#[inline(always)]
fn bounded(time: i64) -> i64 {
    time.clamp(-2 * UNLIMITED, 2 * UNLIMITED)
}

impl Route {
    /// When the service at a position starts.
    pub(crate) fn start_at(&self, position: usize) -> i64 {
        if let Some(&start) = self.timetable.starts.get(position - 1) {
            return start;
        }
        let time = self.times[position];
        let undelayed =
            self.spans.get(position).map_or(i64::MIN, |span| self.measures.departure + span.before);
        time.leave.max(undelayed) - time.service
    }

    /// The starts at a position that the summaries allow.
    pub(crate) fn slack_at(&self, position: usize) -> Window {
        let time = self.times[position];
        Window { earliest: time.leave - time.service, latest: time.latest }
    }

    /// The latest release among the stops of the trip that begins at a position.
    fn release_from(&self, problem: &Problem, position: usize) -> i64 {
        let trip =
            self.visits[position + 1..].iter().take_while(|visit| (visit.stop as usize) < problem.stop_count);
        trip.fold(-UNLIMITED, |release, visit| release.max(problem.jobs[visit.stop as usize].release))
    }

    /// When the service at a position may start. At either end, that is the shift.
    #[inline(always)]
    fn window_at(&self, problem: &Problem, windows: &[Window], position: usize) -> Window {
        let stop = self.visits[position].stop as usize;
        let mut window =
            windows.get(stop).copied().unwrap_or_else(|| problem.fleet.vehicles[self.vehicle].shift);
        if position == 0 && problem.fleet.costs.counts_from_shift {
            window.latest = window.earliest;
        }
        if stop >= problem.stop_count && problem.has.releases {
            window.earliest = window.earliest.max(self.release_from(problem, position));
        }
        window
    }

    /// Tells whether the route has a timetable, and adds the costs of that.
    pub(super) fn refresh_times(&mut self, problem: &Problem, evaluator: &mut Evaluator) -> bool {
        let (vehicle, last) = (&problem.fleet.vehicles[self.vehicle], self.visits.len() - 1);
        let (mut is_feasible, mut leave) = (true, -UNLIMITED);
        evaluator.work += 7 * last as u64;
        for position in 0..=last {
            let window = self.window_at(problem, &evaluator.windows, position);
            let time = &mut self.times[position];
            let start = (leave + time.travel).max(window.earliest);
            is_feasible &= start <= window.latest;
            leave = start.min(window.latest) + time.service;
            (time.leave, time.latest) = (leave, window.latest);
        }
        let mut latest = UNLIMITED;
        for time in self.times.iter_mut().rev() {
            time.latest = time.latest.min(latest - time.service).max(-2 * UNLIMITED);
            latest = time.latest - time.travel;
        }
        (self.measures.departure, self.measures.finish) = (self.times[0].leave, leave);
        let per_duration = problem.vans[self.vehicle].per_duration;
        let shortens = per_duration > 0.0 || problem.shortens_tours;
        if problem.has.spans {
            self.refresh_spans(problem, evaluator);
            let shortest = self.least_duration();
            is_feasible &= shortest <= vehicle.longest_shift;
            let duration = if shortens { shortest } else { vehicle.longest_shift.max(shortest) };
            self.measures.departure = self.measures.departure.max(leave.saturating_sub(duration));
            self.measures.finish = leave.max(self.measures.departure + self.spans[last].before);
        }
        self.timetable.starts.clear();
        self.timetable.rests.clear();
        if is_feasible && problem.has.needs_trials && last > 1 {
            let has_dues = self.stops().any(|stop| !problem.dues[stop as usize].is_empty());
            if !vehicle.rests.is_empty()
                || shortens && has_dues
                || self.stops().any(|stop| problem.jobs[stop as usize].has_several_windows)
            {
                is_feasible = self.solve_timetable(problem, evaluator, shortens, has_dues);
            }
            if has_dues && is_feasible {
                let costs =
                    (1..).zip(self.stops()).map(|(at, stop)| problem.lateness(stop, self.start_at(at)));
                self.measures.cost += costs.sum::<f64>();
                evaluator.work += 5 * last as u64;
            }
        }
        // The times of an infeasible route can be so large that they would swamp the sum of the costs.
        if is_feasible {
            self.measures.cost += per_duration * (self.measures.finish - self.measures.departure) as f64;
        }
        is_feasible
    }

    fn refresh_spans(&mut self, problem: &Problem, evaluator: &mut Evaluator) {
        self.spans.resize(self.visits.len(), Span::default());
        evaluator.work += 8 * self.visits.len() as u64;
        let mut span = Span { latest_departure: UNLIMITED, ..Span::default() };
        for (position, time) in self.times.iter().enumerate() {
            let window = self.window_at(problem, &evaluator.windows, position);
            let arrival = bounded(span.before + time.travel);
            span.before = bounded(arrival + time.service);
            span.latest_departure = span.latest_departure.min(window.latest - arrival);
            span.earliest_finish = window.earliest;
            if self.visits[position].stop as usize >= problem.stop_count {
                span.trip = position as u32;
            }
            self.spans[position] = span;
        }
        let (mut after, mut finish) = (0, -UNLIMITED);
        for (span, time) in self.spans.iter_mut().zip(&self.times).rev() {
            span.after = bounded(after + time.service);
            finish = finish.max(span.earliest_finish + span.after);
            (span.earliest_finish, after) = (finish, span.after + time.travel);
        }
    }

    /// By the summaries, which must have spans.
    #[inline]
    pub(super) fn least_duration(&self) -> i64 {
        let last = self.visits.len() - 1;
        self.spans[last].before.max(self.times[last].leave - self.spans[last].latest_departure)
    }

    /// A tour that is shortened is so only as far as that makes no stop later.
    fn solve_timetable(
        &mut self,
        problem: &Problem,
        evaluator: &mut Evaluator,
        shortens: bool,
        has_dues: bool,
    ) -> bool {
        let (vehicle, last) = (&problem.fleet.vehicles[self.vehicle], self.visits.len() - 1);
        let call = |position: usize| Call {
            travel: self.times[position].travel,
            service: self.times[position].service,
            windows: &problem.fleet.stops[self.visits[position].stop as usize].windows,
            limits: self.window_at(problem, &evaluator.windows, position),
        };
        let mut calls: SmallVec<[Call<'_>; 24]> = (1..last).map(call).collect();
        let (release, last_leg) = (self.times[0].leave, self.times[last].travel);
        let mut solve = |calls: &[Call<'_>], choice: Departure, route: &mut Self| {
            let is_solved =
                evaluator.timing.solve(vehicle, (release, calls, last_leg), choice, &mut route.timetable);
            evaluator.work += 15 * last as u64 + 25 * evaluator.timing.label_count() as u64;
            is_solved
        };
        if !solve(&calls, if shortens && !has_dues { Departure::Shortest } else { Departure::Earliest }, self)
        {
            return false;
        }
        if shortens && has_dues {
            for ((call, stop), &start) in calls.iter_mut().zip(self.stops()).zip(&self.timetable.starts) {
                let dues = problem.dues[stop as usize].iter();
                call.limits.latest =
                    dues.fold(call.limits.latest, |latest, due| latest.min(due.0.max(start)));
            }
            solve(&calls, Departure::Shortest, self);
        }
        (self.measures.departure, self.measures.finish) = (self.timetable.departure, self.timetable.finish);
        true
    }
}
