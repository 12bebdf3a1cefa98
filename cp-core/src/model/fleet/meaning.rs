//! What `tours` means, by which solutions are checked. Nothing here knows of the encoding or the heuristics.

use std::sync::Arc;

use super::nodes::routes_of;
use super::tours::{Declared, truth};
use super::validate::Checked;
use crate::model::expr::Meaning;
use crate::model::first_digest::Digest;
use crate::model::{Expr, exprs, if_then_else};
use crate::structures::fleet::{Matrix, Variables, Window};

/// Its lists are those of [`Variables`] in order, with the rests of each vehicle as one more.
pub(super) struct Tours(pub(super) Arc<Declared>);

impl Tours {
    pub(super) fn arguments(declared: &Declared) -> Vec<Vec<Expr>> {
        let Variables {
            next,
            vehicle,
            is_visited,
            start,
            is_used,
            length,
            duration,
            departure,
            finish,
            rests,
        } = &declared.variables;
        // A solution need not give a time to a stop that is left out.
        let start = (start.iter().zip(is_visited).zip(&declared.checked.fleet.stops)).map(
            |((&start, &is_visited), stop)| {
                if stop.is_optional { if_then_else(truth(is_visited), start, 0) } else { start.into() }
            },
        );
        let mut lists = vec![exprs(next), exprs(vehicle), exprs(is_visited), start.collect()];
        lists.extend([is_used, length, duration, departure, finish].into_iter().chain(rests).map(exprs));
        lists
    }
}

impl Meaning for Tours {
    fn holds(&self, args: &[&[i64]]) -> bool {
        let &[next, vehicle, is_visited, start, is_used, length, duration, departure, finish, ref rests @ ..] =
            args
        else {
            return false;
        };
        let (checked, fleet) = (&*self.0.checked, &*self.0.checked.fleet);
        let Some(routes) = routes_of(next, fleet.stops.len()) else { return false };
        // By stop, its vehicle and its position on that tour.
        let mut places = vec![None; fleet.stops.len()];
        for (number, route) in routes.iter().enumerate() {
            route
                .iter()
                .enumerate()
                .for_each(|(position, &stop)| places[stop] = Some((number as i64, position)));
        }
        let is_served_rightly = |stop: usize| {
            (vehicle[stop], is_visited[stop])
                == places[stop].map_or((self.0.nowhere[stop], 0), |place| (place.0, 1))
        };
        let follows = |first: usize, then: usize| matches!((places[first], places[then]), (Some(a), Some(b)) if a.0 == b.0 && a.1 < b.1);
        let is_driven_rightly = |(number, route): (usize, &Vec<usize>)| {
            let (own, span) = (&fleet.vehicles[number], [departure[number], finish[number]]);
            if route.is_empty() {
                return [is_used[number], length[number], duration[number]] == [0; 3]
                    && span == [own.shift.earliest; 2];
            }
            let is_reload = |&stop: &usize| stop >= checked.stops;
            is_used[number] == 1
                && duration[number] == span[1] - span[0]
                && route.split(is_reload).all(|trip| !trip.is_empty())
                && fleet.length(number, route) == Ok(length[number])
                && checked
                    .loads(route)
                    .iter()
                    .all(|load| load.iter().zip(&own.capacity).all(|(load, most)| load <= most))
                && checked.is_on_time(number, route, start, span, rests[number])
        };
        // The domains keep each time in its window and each length and duration within its limit. They also make
        // required stops visited, and give each reload to its own vehicle.
        (0..fleet.stops.len()).all(is_served_rightly)
            && (0..fleet.stops.len()).all(|stop| {
                !checked.repeats_reload(stop) || places[stop].is_none() || follows(stop - 1, stop)
            })
            && fleet
                .shipments
                .iter()
                .all(|own| follows(own.from, own.to) || places[own.from].or(places[own.to]).is_none())
            && routes.iter().enumerate().all(is_driven_rightly)
    }

    /// The windows and the limits on lengths and durations are in the domains, which the model's digest has.
    fn digest(&self) -> i64 {
        let (fleet, mut digest) = (&*self.0.checked.fleet, Digest::default());
        let mut places = Vec::new();
        for stop in &fleet.stops {
            digest.add(
                [stop.place as i64, stop.service, stop.release]
                    .iter()
                    .chain(&stop.delivery)
                    .chain(&stop.pickup)
                    .copied(),
            );
            places.push(stop.place);
        }
        for shipment in &fleet.shipments {
            digest.add(
                [shipment.from as i64, shipment.to as i64].into_iter().chain(shipment.load.iter().copied()),
            );
        }
        places
            .extend(fleet.vehicles.iter().flat_map(|vehicle| [vehicle.start].into_iter().chain(vehicle.end)));
        places.sort_unstable();
        places.dedup();
        let mut known: Vec<(usize, i64)> = Vec::new();
        let mut of_matrix = |matrix: &Matrix| {
            known.iter().find(|known| known.0 == matrix.identity()).map(|known| known.1).unwrap_or_else(
                || {
                    let value = Digest::of(
                        places.iter().flat_map(|&from| places.iter().map(move |&to| matrix.at(from, to))),
                    );
                    known.push((matrix.identity(), value));
                    value
                },
            )
        };
        for vehicle in &fleet.vehicles {
            digest.add([
                vehicle.start as i64,
                vehicle.end.map_or(-1, |end| end as i64),
                of_matrix(&vehicle.travel_times),
            ]);
            digest
                .add(vehicle.capacity.iter().copied().chain(vehicle.rests.iter().map(|rest| rest.duration)));
        }
        digest.add([of_matrix(&fleet.distances)]);
        digest.value()
    }
}

impl Checked {
    /// What is on board at the departure and after each stop or reload of a route.
    pub(super) fn loads(&self, route: &[usize]) -> Vec<Vec<i64>> {
        let (stops, mut loads) = (&self.fleet.stops, vec![Vec::new(); route.len() + 1]);
        for dimension in 0..self.fleet.dimensions {
            let (mut shipped, mut loads) = (0, loads.iter_mut());
            let mut note = |load: i64| loads.next().into_iter().for_each(|loads| loads.push(load));
            for trip in route.split(|&stop| stop >= self.stops) {
                let mut goods: i64 = trip.iter().map(|&stop| stops[stop].delivery[dimension]).sum();
                note(goods + shipped);
                for &stop in trip {
                    goods += stops[stop].pickup[dimension] - stops[stop].delivery[dimension];
                    shipped += self.shipped(stop, dimension);
                    note(goods + shipped);
                }
            }
        }
        loads
    }

    /// The travel time to each stop of a route that has roads, and then to its end.
    pub(super) fn travel(&self, vehicle: usize, route: &[usize]) -> Vec<i64> {
        let times = &self.fleet.vehicles[vehicle].travel_times;
        let mut travel =
            Vec::from_iter(self.fleet.legs(vehicle, route).into_iter().map(|(from, to)| times.at(from, to)));
        travel.resize(route.len() + 1, 0);
        travel
    }

    /// Whether a vehicle can keep these times. `start` is by stop, and `span` is its departure and its end.
    fn is_on_time(
        &self,
        vehicle: usize,
        route: &[usize],
        start: &[i64],
        span: [i64; 2],
        rests: &[i64],
    ) -> bool {
        let (own, stops) = (&self.fleet.vehicles[vehicle], &self.fleet.stops);
        let during = |start: i64, duration: i64| Window { earliest: start, latest: start + duration };
        let rests =
            Vec::from_iter(rests.iter().zip(&own.rests).map(|(&start, rest)| during(start, rest.duration)));
        let services = route.iter().map(|&stop| during(start[stop], stops[stop].service));
        let events =
            Vec::from_iter([during(span[0], 0)].into_iter().chain(services).chain([during(span[1], 0)]));
        let is_before = |a: &Window, b: &Window| a.latest <= b.earliest;
        let has_time = |(pair, travel): (&[Window], i64)| {
            let between = rests.iter().filter(|rest| is_before(&pair[0], rest) && is_before(rest, &pair[1]));
            pair[0].latest + travel + between.map(|rest| rest.latest - rest.earliest).sum::<i64>()
                <= pair[1].earliest
        };
        let mut trip_start = span[0];
        let is_released = |&stop: &usize| {
            trip_start = if stop < self.stops { trip_start } else { start[stop] };
            stops[stop].release <= trip_start
        };
        route.iter().all(is_released)
            && rests.windows(2).all(|pair| is_before(&pair[0], &pair[1]))
            && rests
                .iter()
                .all(|rest| events.iter().all(|event| is_before(rest, event) || is_before(event, rest)))
            && events.windows(2).zip(self.travel(vehicle, route)).all(has_time)
    }
}
