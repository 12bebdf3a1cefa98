//! Tours as a solution has them, and the way back to the values of their variables.

use std::fmt::Display;

use super::ToursVar;
use super::nodes::routes_of;
use super::validate::Checked;
use crate::model::{Assignment, Pairs};
use crate::view::Affine;

/// What one vehicle does in a solution. One that is not used has no visits and no rests.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Tour {
    /// In the order in which it makes them.
    pub visits: Vec<Visit>,
    /// The distance that it drives.
    pub length: i64,
    /// The time from its departure to its end.
    pub duration: i64,
    /// When it leaves its first place.
    pub departure: i64,
    /// When its tour is over.
    pub end: i64,
    /// What is on board at its departure.
    pub load: Vec<i64>,
    /// When each of its rests starts. One may lie before its departure or after its end.
    pub rests: Vec<i64>,
}

/// The service of one stop on a [`Tour`].
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Visit {
    /// The number of the stop.
    pub stop: usize,
    /// When the vehicle gets there, after any rest on the way.
    pub arrival: i64,
    /// When the service starts.
    pub start: i64,
    /// What is on board afterwards.
    pub load: Vec<i64>,
    /// The reload that the vehicle makes before its next visit.
    pub reload: Option<Reload>,
}

/// A reload between two [visits](Visit).
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Reload {
    /// Where it is made.
    pub place: usize,
    /// When the vehicle gets there.
    pub arrival: i64,
    /// When the reload starts.
    pub start: i64,
    /// What is on board afterwards.
    pub load: Vec<i64>,
}

/// The times of one tour.
pub(super) struct Times {
    pub(super) departure: i64,
    /// By position on the route.
    pub(super) starts: Vec<i64>,
    pub(super) rests: Vec<i64>,
    pub(super) end: i64,
}

/// The stops and reloads of one tour, each with its start.
pub(super) type Calls = Vec<(usize, i64)>;

impl Checked {
    /// The tour that drives a route at these times.
    pub(super) fn tour(&self, vehicle: usize, route: &[usize], length: i64, times: Times) -> Tour {
        let Times { departure, starts, rests, end } = times;
        let rests = if route.is_empty() { Vec::new() } else { rests };
        let (mut loads, mut visits, mut done) =
            (self.loads(route).into_iter(), Vec::<Visit>::new(), departure);
        let load = loads.next().unwrap_or_default();
        for (((&stop, start), travel), load) in
            route.iter().zip(starts).zip(self.travel(vehicle, route)).zip(loads)
        {
            let own = rests.iter().zip(&self.fleet.vehicles[vehicle].rests);
            let arrival = own.fold(done + travel, |arrival, (begin, rest)| {
                if (done..arrival).contains(begin) { arrival + rest.duration } else { arrival }
            });
            done = start + self.fleet.stops[stop].service;
            match visits.last_mut().filter(|_| stop >= self.stops) {
                Some(last) => {
                    last.reload = Some(Reload { place: self.fleet.stops[stop].place, arrival, start, load })
                }
                None => visits.push(Visit { stop, arrival, start, load, reload: None }),
            }
        }
        Tour { visits, length, duration: end - departure, departure, end, load, rests }
    }

    /// By vehicle, the calls of its tour, less those that this fleet cannot have; and the first such fault.
    pub(super) fn calls(&self, tours: &[Tour]) -> (Vec<Calls>, Option<String>) {
        let (stops, vehicles) = (&self.fleet.stops, self.fleet.vehicles.len());
        let mut fault = (tours.len() != vehicles)
            .then(|| format!("has {} tours, but the fleet has {vehicles} vehicles", tours.len()));
        let (mut is_taken, mut all) = (vec![false; stops.len()], Vec::new());
        for (vehicle, tour) in tours.iter().enumerate().take(vehicles) {
            let mut calls = Vec::new();
            for &Visit { stop, start, ref reload, .. } in &tour.visits {
                if stop >= self.stops {
                    fault.get_or_insert_with(|| {
                        format!("visits stop {stop}, but the fleet has {} stops", self.stops)
                    });
                } else if std::mem::replace(&mut is_taken[stop], true) {
                    fault.get_or_insert_with(|| format!("visits stop {stop} twice"));
                } else {
                    calls.push((stop, start));
                }
                let &Some(Reload { place, start, .. }) = reload else { continue };
                let suits = |&at: &usize| {
                    !is_taken[at] && (stops[at].reload_of, stops[at].place) == (Some(vehicle), place)
                };
                if let Some(reload) = (self.stops..stops.len()).find(suits) {
                    is_taken[reload] = true;
                    calls.push((reload, start));
                } else {
                    fault.get_or_insert_with(|| {
                        format!("has more reloads of vehicle {vehicle} at place {place} than it may make")
                    });
                }
            }
            all.push(calls);
        }
        (all, fault)
    }
}

impl Assignment<'_> {
    /// The tour of each vehicle.
    ///
    /// # Panics
    /// As [`value`](Self::value).
    pub fn tours(&self, plan: &ToursVar) -> Vec<Tour> {
        let (checked, all) = (&plan.0.checked, &plan.0.variables);
        let values = |list: &[Affine]| Vec::from_iter(list.iter().map(|&x| self.value(x)));
        let routes =
            routes_of(&values(&all.next), all.vehicle.len()).expect("the tours are of another model");
        let tour = |(vehicle, route): (usize, &Vec<usize>)| {
            let times = Times {
                departure: self.value(all.departure[vehicle]),
                starts: route.iter().map(|&stop| self.value(all.start[stop])).collect(),
                rests: values(&all.rests[vehicle]),
                end: self.value(all.finish[vehicle]),
            };
            checked.tour(vehicle, route, self.value(all.length[vehicle]), times)
        };
        routes.iter().enumerate().map(tour).collect()
    }
}

impl ToursVar {
    /// The values that its variables have in a solution, for [hints](crate::search::Search::hints).
    /// Vehicles, stops and reloads that this model lacks are left out.
    pub fn values(&self, tours: &[Tour]) -> Vec<(Affine, i64)> {
        self.values_of(tours, &self.0.checked.calls(tours).0)
    }

    fn values_of(&self, tours: &[Tour], calls: &[Calls]) -> Vec<(Affine, i64)> {
        let (fleet, all) = (&self.0.checked.fleet, &self.0.variables);
        // The successors come first, since a search follows hints in their order.
        let (mut successors, mut others, mut is_served) =
            (Vec::new(), Vec::new(), vec![false; fleet.stops.len()]);
        for (vehicle, (tour, calls)) in tours.iter().zip(calls).enumerate() {
            let (own, mut node) = (&fleet.vehicles[vehicle], fleet.start_node(vehicle));
            for &(stop, start) in calls {
                successors.push((all.next[std::mem::replace(&mut node, stop)], stop as i64));
                others.extend([(all.vehicle[stop], vehicle as i64), (all.start[stop], start)]);
                is_served[stop] = true;
            }
            successors.push((all.next[node], fleet.end_node(vehicle) as i64));
            let (lists, idle) =
                ([&all.is_used, &all.length, &all.duration, &all.departure, &all.finish], own.shift.earliest);
            let values = if calls.is_empty() {
                [0, 0, 0, idle, idle]
            } else {
                [1, tour.length, tour.duration, tour.departure, tour.end]
            };
            others.extend(lists.map(|list| list[vehicle]).into_iter().zip(values));
            let unused = own.rests.iter().map(|rest| rest.window.earliest);
            let rests = if calls.is_empty() { unused.collect() } else { tour.rests.clone() };
            others.extend(all.rests[vehicle].iter().copied().zip(rests));
        }
        for (stop, is_served) in
            is_served.into_iter().enumerate().filter(|entry| fleet.stops[entry.0].is_optional)
        {
            others.push((all.is_visited[stop], is_served.into()));
            if !is_served {
                successors.push((all.next[stop], stop as i64));
                others.push((all.vehicle[stop], self.0.nowhere[stop]));
            }
        }
        successors.append(&mut others);
        successors
    }

    /// Matches a solution with the variables.
    #[doc(hidden)]
    pub fn pair(&self, tours: &[Tour], name: &dyn Display, pairs: &mut Pairs) {
        let (checked, fleet) = (&self.0.checked, &self.0.checked.fleet);
        let (calls, mut fault) = checked.calls(tours);
        let mut is_missed = Vec::from_iter(fleet.stops.iter().map(|stop| !stop.is_optional));
        calls.iter().flatten().for_each(|call| is_missed[call.0] = false);
        if let Some(stop) = is_missed.iter().position(|&is_missed| is_missed) {
            fault.get_or_insert_with(|| format!("leaves out stop {stop}, which is not optional"));
        }
        for (number, (tour, vehicle)) in tours.iter().zip(&fleet.vehicles).enumerate() {
            if !tour.visits.is_empty() && tour.rests.len() != vehicle.rests.len() {
                fault.get_or_insert_with(|| {
                    format!(
                        "has {} rests for vehicle {number}, which takes {}",
                        tour.rests.len(),
                        vehicle.rests.len()
                    )
                });
            }
        }
        pairs.mismatches.extend(fault.map(|fault| format!("`{name}` {fault}")));
        pairs.values.extend(self.values_of(tours, &calls));
    }
}
