//! Whether a stop fits into a gap of a route, in constant time.

use arcwise_structures::fleet::Window;

use super::Route;
use crate::problem::{NONE, Problem};

/// What an insertion does to the times of a route. The last two are known only if the routes have spans.
#[derive(Clone, Copy, Default)]
pub(crate) struct Effect {
    pub(crate) start: i64,
    pub(crate) added_duration: i64,
    pub(crate) finish: i64,
}

impl Route {
    /// Whether the delivery and pickup of a stop fit at a gap, in a vehicle that need not be the route's.
    #[inline(always)]
    pub(crate) fn has_room(&self, problem: &Problem, vehicle: usize, gap: usize, stop: u32) -> bool {
        let limits = self.loads_at(problem, gap).iter().zip(&problem.fleet.vehicles[vehicle].capacity);
        limits.zip(problem.demands(stop)).all(|((load, &capacity), demand)| {
            load.peak_before <= capacity - demand.delivery && load.peak_after <= capacity - demand.pickup
        })
    }

    /// `legs` are the distances to the stop and from it. `None` if the times would not be feasible.
    #[inline(always)]
    pub(crate) fn time_effect(
        &self,
        problem: &Problem,
        gap: usize,
        (stop, window): (u32, Window),
        legs: (i64, i64),
    ) -> Option<Effect> {
        let (job, vehicle) = (&problem.jobs[stop as usize], self.vehicle);
        let mut leave = self.times[gap].leave;
        if problem.has.releases {
            let trip = self.spans[gap].trip as usize;
            if job.release > self.times[trip].latest {
                return None;
            }
            let under_way = self.spans[gap].before - self.spans[trip].before + self.times[trip].service;
            leave = leave.max(job.release + under_way);
        }
        let inward = problem.travel(vehicle, self.visits[gap].place, job.place, legs.0);
        let mut start = leave.saturating_add(inward).max(window.earliest);
        if job.has_several_windows {
            start = start.max(
                problem.fleet.stops[stop as usize].windows.iter().find(|own| own.latest >= start)?.earliest,
            );
        }
        if start > window.latest {
            return None;
        }
        let onward = problem.service(stop, vehicle)
            + problem.travel(vehicle, job.place, self.visits[gap + 1].place, legs.1);
        if start + onward > self.times[gap + 1].latest {
            return None;
        }
        if !problem.has.spans {
            return Some(Effect { start, ..Effect::default() });
        }
        let (before, after) = (&self.spans[gap], &self.spans[gap + 1]);
        let (to_stop, to_next) = (before.before + inward, (before.before + inward).saturating_add(onward));
        let finish = (start + onward + after.after).max(after.earliest_finish);
        let latest_departure = before
            .latest_departure
            .min(window.latest - to_stop)
            .min(self.times[gap + 1].latest.saturating_sub(to_next));
        let duration = to_next.saturating_add(after.after).max(finish.saturating_sub(latest_departure));
        (duration <= problem.fleet.vehicles[vehicle].longest_shift).then(|| Effect {
            start,
            added_duration: duration.saturating_sub(self.least_duration()),
            finish,
        })
    }

    /// Whether every resource stays within its limits.
    pub(crate) fn has_resources(&self, problem: &Problem, gap: usize, stop: u32) -> bool {
        let (from, to) = (self.visits[gap].place as usize, self.visits[gap + 1].place);
        let (stop, place) = (stop as usize, problem.jobs[stop as usize].place as usize);
        problem.fleet.resources.iter().zip(self.levels.chunks(self.visits.len())).all(|(resource, levels)| {
            let level = levels[gap]
                .0
                .saturating_add(resource.steps.at(from, place))
                .max(resource.windows[stop].earliest);
            let onward = || if to == NONE { 0 } else { resource.steps.at(place, to as usize) };
            level <= resource.windows[stop].latest
                && level + resource.amounts[stop] + onward() <= levels[gap + 1].1
        })
    }
}
