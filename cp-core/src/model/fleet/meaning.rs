//! What `tours` means, by which solutions are checked. Nothing here knows of the encoding or the heuristics.

use std::any::Any;
use std::sync::Arc;

use super::nodes::routes_of;
use super::tours::{Declared, truth};
use super::validate::Checked;
use crate::model::expr::Meaning;
use crate::model::first_digest::Digest;
use crate::model::{Expr, exprs, if_then_else};
use crate::structures::fleet::{self as plain, Matrix, Variables, Window};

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

    /// The domains keep each time in its window and each length and duration within its limit. They also give each
    /// reload to its own vehicle.
    fn faults(&self, args: &[&[i64]]) -> Vec<Fault> {
        let (checked, fleet) = (&*self.0.checked, &*self.0.checked.fleet);
        let Some(routes) = routes_of(args[0], fleet.stops.len()) else {
            return vec![(Vec::new(), "the successors do not form a tour for each vehicle".to_owned())];
        };
        // By stop, its vehicle and its position on that tour.
        let (mut places, mut faults) = (vec![None; fleet.stops.len()], Vec::new());
        for (vehicle, route) in routes.iter().enumerate() {
            route
                .iter()
                .enumerate()
                .for_each(|(position, &stop)| places[stop] = Some((vehicle as i64, position)));
            let fault = self.fault_of_tour(vehicle, route, args);
            faults.extend(fault.map(|(stops, text)| (stops, format!("vehicle {vehicle} {text}"))));
        }
        let follows = |first: usize, then: usize| {
            places[first].zip(places[then]).is_some_and(|(a, b)| a.0 == b.0 && a.1 < b.1)
        };
        for (stop, place) in places.iter().enumerate() {
            let stated = [args[1][stop], args[2][stop]];
            let is_in_order = !checked.repeats_reload(stop) || place.is_none() || follows(stop - 1, stop);
            if !is_in_order || stated != place.map_or([self.0.nowhere[stop], 0], |place| [place.0, 1]) {
                faults.push((vec![stop], "the tours disagree with what is stated of {}".to_owned()));
            }
        }
        for own in &fleet.shipments {
            if !follows(own.from, own.to) && places[own.from].or(places[own.to]).is_some() {
                let text = "the shipment between {} is not picked up and then delivered by one vehicle";
                faults.push((vec![own.from, own.to], text.to_owned()));
            }
        }
        faults
    }

    /// Its sentence lacks the vehicle, which is its subject.
    fn fault_of_tour(&self, vehicle: usize, route: &[usize], args: &[&[i64]]) -> Option<Fault> {
        let (checked, own) = (&*self.0.checked, &self.0.checked.fleet.vehicles[vehicle]);
        let [is_used, length, duration, departure, finish] = [4, 5, 6, 7, 8].map(|list| args[list][vehicle]);
        let fault = |text: String| Some((Vec::new(), text));
        if route.is_empty() {
            let is_idle =
                [is_used, length, duration] == [0; 3] && [departure, finish] == [own.shift.earliest; 2];
            return fault("has no stops, but moves".to_owned()).filter(|_| !is_idle);
        }
        if is_used != 1 || duration != finish - departure {
            return fault(format!("works from {departure} to {finish}, but has the duration {duration}"));
        }
        if route.split(|&stop| stop >= checked.stops).any(<[usize]>::is_empty) {
            return fault("has a reload that is not between two stops".to_owned());
        }
        match checked.fleet.length(vehicle, route) {
            Ok(driven) if driven == length => {}
            Ok(driven) => return fault(format!("drives {driven}, but has the length {length}")),
            Err(plain::Fault::NoRoad { from, to }) => {
                return fault(format!("has no road from place {from} to {to}"));
            }
            Err(_) => {
                return fault(format!("drives more than its longest distance {}", own.longest_distance));
            }
        }
        for (done, loads) in checked.loads(route).iter().enumerate() {
            if let Some((load, most)) = loads.iter().zip(&own.capacity).find(|(load, most)| load > most) {
                let (stop, when) = if done < route.len() {
                    (route[done], "on the way to")
                } else {
                    (route[done - 1], "after")
                };
                return Some((vec![stop], format!("carries {load} {when} {{}}, over its capacity {most}")));
            }
        }
        checked.fault_of_times(vehicle, route, args[3], [departure, finish], args[9 + vehicle])
    }
}

/// Some stops, and a sentence in which `{}` stands for them.
type Fault = (Vec<usize>, String);

/// What is wrong with the values of the lists of `tours`. A sentence names a reload itself.
pub(in crate::model) fn tour_faults(meaning: &dyn Meaning, lists: &[&[i64]]) -> Vec<Fault> {
    let meaning: &dyn Any = meaning;
    let Some(tours) = meaning.downcast_ref::<Tours>() else { return Vec::new() };
    let without_reloads = |(stops, text): Fault| match stops[..] {
        [stop] if stop >= tours.0.checked.stops => (Vec::new(), text.replace("{}", "a reload")),
        _ => (stops, text),
    };
    tours.faults(lists).into_iter().map(without_reloads).collect()
}

impl Meaning for Tours {
    fn holds(&self, args: &[&[i64]]) -> bool {
        self.faults(args).is_empty()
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

    /// Why a vehicle cannot keep these times, if it cannot. `start` is by stop, and `span` is its departure and its end.
    fn fault_of_times(
        &self,
        vehicle: usize,
        route: &[usize],
        start: &[i64],
        span: [i64; 2],
        rests: &[i64],
    ) -> Option<Fault> {
        let (own, stops) = (&self.fleet.vehicles[vehicle], &self.fleet.stops);
        let mut trip_start = span[0];
        for &stop in route {
            trip_start = if stop < self.stops { trip_start } else { start[stop] };
            let release = stops[stop].release;
            if trip_start < release {
                return Some((
                    vec![stop],
                    format!("sets out for {{}} at {trip_start}, before its release at {release}"),
                ));
            }
        }
        let during = |start: i64, duration: i64| Window { earliest: start, latest: start + duration };
        let rests =
            Vec::from_iter(rests.iter().zip(&own.rests).map(|(&start, rest)| during(start, rest.duration)));
        let services = route.iter().map(|&stop| during(start[stop], stops[stop].service));
        let events =
            Vec::from_iter([during(span[0], 0)].into_iter().chain(services).chain([during(span[1], 0)]));
        let is_before = |a: &Window, b: &Window| a.latest <= b.earliest;
        for (number, rest) in rests.iter().enumerate() {
            let is_clear = events.iter().all(|event| is_before(rest, event) || is_before(event, rest));
            if !is_clear || number > 0 && !is_before(&rests[number - 1], rest) {
                return Some((
                    Vec::new(),
                    format!("is not free to rest from {} to {}", rest.earliest, rest.latest),
                ));
            }
        }
        events.windows(2).zip(self.travel(vehicle, route)).enumerate().find_map(|(leg, (pair, travel))| {
            let between = rests.iter().filter(|rest| is_before(&pair[0], rest) && is_before(rest, &pair[1]));
            let ready =
                pair[0].latest + travel + between.map(|rest| rest.latest - rest.earliest).sum::<i64>();
            let (stops, time) = (route.get(leg).copied(), pair[1].earliest);
            let goal = if stops.is_some() { "be at {}" } else { "end its tour" };
            (ready > time)
                .then(|| (Vec::from_iter(stops), format!("cannot {goal} by {time}, but only by {ready}")))
        })
    }
}
