//! The exact encoding of `tours`: travel, services, shifts, releases and rests.

use super::encode::{Encoding, take_closed};
use super::nodes::{Levels, constant, helper, opposite, plus};
use super::tours::truth;
use crate::model::{Condition, Error, Expr, element, eq, ge, if_then_else, implies, is_in, le};
use crate::structures::fleet::{Matrix, NO_ROAD, UNLIMITED};
use crate::view::{Affine, BoolVar};

impl Encoding<'_, '_> {
    /// The flags tell whether the rest of the model speaks of any stop's start or vehicle, and of any duration.
    pub(super) fn keep_times(
        &mut self,
        has_side_constraints: bool,
        are_durations_read: bool,
    ) -> Result<(), Error> {
        let (all, fleet) = (self.all, self.fleet);
        let (mut kinds, mut kind_of) = (Vec::<&Matrix>::new(), Vec::new());
        for (vehicle, own) in fleet.vehicles.iter().enumerate() {
            let known = kinds.iter().position(|kind| kind.identity() == own.travel_times.identity());
            kind_of.push(known.unwrap_or(kinds.len()));
            kinds.extend(known.is_none().then_some(&own.travel_times));
            let (departure, duration) = (all.departure[vehicle], all.duration[vehicle]);
            self.lowering.post(eq(departure + duration, all.finish[vehicle]))?;
            self.lowering.post(implies(
                !truth(all.is_used[vehicle]),
                le(duration, 0) & le(departure, own.shift.earliest),
            ))?;
        }
        // An arc takes at least the time of the fastest vehicle that could drive it.
        let least = |own: &Self, from: usize, to: usize| match own.starter(from).or(own.finisher(to)) {
            Some(vehicle) => own.leg(&fleet.vehicles[vehicle].travel_times, from, to),
            None => kinds.iter().map(|kind| own.leg(kind, from, to)).min().unwrap_or(NO_ROAD),
        };
        let Some(steps) = self.roads(&least)? else { return Ok(()) };

        let mut times = Levels::default();
        all.start
            .iter()
            .zip(&fleet.stops)
            .for_each(|(&start, stop)| times.push(plus(start, stop.service), start));
        all.departure.iter().zip(&all.finish).for_each(|(&departure, &finish)| times.push(departure, finish));
        let services = Vec::from_iter(fleet.stops.iter().map(|stop| constant(stop.service)));
        let paired = &all.vehicle[..self.checked.stops];
        self.nodes.order_pairs(self.lowering, paired, (&times, &services, &steps), has_side_constraints)?;
        self.keep_releases()?;
        if kinds.len() > 1 || fleet.vehicles.iter().any(|vehicle| !vehicle.rests.is_empty()) {
            let resting = self.place_rests(&times)?;
            let mut exact = Levels { leave: Vec::new(), reach: times.reach.clone() };
            for (node, (row, resting)) in steps.chunks(all.next.len()).zip(resting).enumerate() {
                if self.lowering.should_stop() {
                    return Ok(());
                }
                let is_by_kind = kinds.len() > 1 && node < fleet.stops.len();
                let travel = if is_by_kind {
                    self.travel_by_kind(node, &kinds, &kind_of)?
                } else {
                    element(row, all.next[node])
                };
                exact.leave.push(self.lowering.view(times.leave[node] + travel + resting)?);
            }
            self.nodes.transits(self.lowering, exact, None);
        }
        if are_durations_read || fleet.vehicles.iter().any(|vehicle| vehicle.longest_shift < UNLIMITED) {
            self.nodes.bound_durations(self.lowering, &services, &all.duration, steps.clone())?;
        }
        self.nodes.transits(self.lowering, times, Some(steps));
        Ok(())
    }

    /// The time from a stop to its successor, for the kind of vehicle that serves it.
    fn travel_by_kind(&mut self, stop: usize, kinds: &[&Matrix], kind_of: &[usize]) -> Result<Expr, Error> {
        let kind = self.of_vehicle(stop, kind_of.iter().map(|&kind| constant(kind as i64)), 0);
        let (kind, next, mut options) = (self.lowering.view(kind)?, self.all.next[stop], Vec::new());
        for (number, matrix) in kinds.iter().enumerate() {
            let mut row = Vec::from_iter((0..self.all.next.len()).map(|to| self.leg(matrix, stop, to)));
            let closed = take_closed(&mut row);
            if !closed.is_empty() {
                self.lowering.post(implies(eq(kind, number), !is_in(next, closed)))?;
            }
            options.push(element(row, next));
        }
        Ok(element(options, kind))
    }

    /// Each stop has a variable that is at most the start of its trip. They are negated, so that they rise along one.
    fn keep_releases(&mut self) -> Result<(), Error> {
        let (horizon, mut trips) = (self.checked.horizon, Levels::default());
        if self.fleet.stops.iter().all(|stop| stop.release <= horizon.earliest) {
            return Ok(());
        }
        for stop in &self.fleet.stops[..self.checked.stops] {
            let trip = opposite(helper(self.lowering, stop.release.max(horizon.earliest), horizon.latest)?);
            trips.push(trip, trip);
        }
        for &start in self.all.start[self.checked.stops..].iter().chain(&self.all.departure) {
            trips.push(opposite(start), constant(-horizon.earliest));
        }
        self.nodes.transits(self.lowering, trips, None);
        Ok(())
    }

    /// Puts each rest before or after each service, departure and end of its vehicle. Returns, by node, the time that
    /// rests take on the arc out of it. A vehicle that has fewer rests than another takes empty ones before all times.
    fn place_rests(&mut self, times: &Levels) -> Result<Vec<Expr>, Error> {
        let (all, fleet, origin) = (self.all, self.fleet, self.checked.horizon.earliest);
        let mut resting = vec![Expr::default(); all.next.len()];
        for rest in 0..all.rests.iter().map(Vec::len).max().unwrap_or(0) {
            let begins = Vec::from_iter(
                all.rests.iter().map(|own| own.get(rest).copied().unwrap_or(constant(origin))),
            );
            let durations = fleet
                .vehicles
                .iter()
                .map(|own| constant(own.rests.get(rest).map_or(0, |rest| rest.duration)));
            let durations = Vec::from_iter(durations);
            // By stop and then by vehicle: whether the rest is over when it is left and reached, and how long that is.
            let (mut when_left, mut when_reached, mut lasts) = (Vec::new(), Vec::new(), Vec::new());
            for stop in 0..fleet.stops.len() {
                if self.lowering.should_stop() {
                    return Ok(resting);
                }
                let begin = self.lowering.view(self.of_vehicle(stop, begins.iter().copied(), origin))?;
                let duration = self.lowering.view(self.of_vehicle(stop, durations.iter().copied(), 0))?;
                let is_over = self.keep_apart(
                    [begin, duration],
                    [times.reach[stop], times.leave[stop]],
                    BoolVar::TRUE,
                )?;
                when_left.push(is_over);
                when_reached.push(is_over);
                lasts.push(duration);
            }
            for (vehicle, (&begin, &duration)) in begins.iter().zip(&durations).enumerate() {
                let is_used = truth(all.is_used[vehicle]);
                when_left.push(self.keep_apart([begin, duration], [all.departure[vehicle]; 2], is_used)?);
                when_reached.push(self.keep_apart([begin, duration], [all.finish[vehicle]; 2], is_used)?);
                lasts.push(duration);
                if let Some(&following) = all.rests[vehicle].get(rest + 1) {
                    self.lowering.post(implies(is_used, le(begin + duration, following)))?;
                }
            }
            let when_reached = self.nodes.by_arrival(when_reached);
            for (node, total) in resting.iter_mut().enumerate() {
                if self.lowering.should_stop() {
                    break;
                }
                let is_over_next = ge(self.lowering.view(element(&when_reached, all.next[node]))?, 1);
                self.lowering.post(implies(when_left[node], &is_over_next))?;
                *total = std::mem::take(total)
                    + if_then_else(is_over_next & Condition::from(!when_left[node]), lasts[node], 0);
            }
        }
        Ok(resting)
    }

    /// A Boolean that puts a rest before an event, or else after it. Without `guard` it is true and means nothing.
    fn keep_apart(
        &mut self,
        [begin, duration]: [Affine; 2],
        [start, end]: [Affine; 2],
        guard: BoolVar,
    ) -> Result<BoolVar, Error> {
        let is_before = self.lowering.helper_bool();
        self.lowering.post(implies(Condition::from(is_before) & guard, le(begin + duration, start)))?;
        self.lowering.post(implies(!is_before, le(end, begin) & guard))?;
        Ok(is_before)
    }
}
