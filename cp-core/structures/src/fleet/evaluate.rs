//! The reference evaluation of one tour, which defines the meaning of a fleet's data. It is written to be read.

use super::{Call, Departure, Fleet, NO_ROAD, Timetable, Timing, UNLIMITED, Window};

/// What a vehicle does on a feasible tour.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tour {
    pub length: i64,
    /// What is on board at the departure and after each visit, by dimension.
    pub loads: Vec<Vec<i64>>,
    pub times: Timetable,
}

/// Why a vehicle cannot make a tour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    NotAllowed {
        stop: usize,
    },
    /// Between two places, in the distances or in the vehicle's travel times.
    NoRoad {
        from: usize,
        to: usize,
    },
    TooLong,
    /// The tour has only one of its stops, or has them in the wrong order.
    Shipment {
        shipment: usize,
    },
    Overload {
        dimension: usize,
    },
    /// No timetable meets the windows, releases, shift, longest shift and rests.
    Time,
    Resource {
        resource: usize,
    },
}

impl Fleet {
    /// The tour of a vehicle through distinct stops. Lags and totals concern several tours, and are not looked at.
    pub fn evaluate(&self, vehicle: usize, stops: &[usize], choice: Departure) -> Result<Tour, Fault> {
        if let Some(&stop) = stops.iter().find(|&&stop| !self.stops[stop].allows(vehicle)) {
            return Err(Fault::NotAllowed { stop });
        }
        let (length, loads) = (self.length(vehicle, stops)?, self.loads(vehicle, stops)?);
        for resource in 0..self.resources.len() {
            self.levels(resource, vehicle, stops).ok_or(Fault::Resource { resource })?;
        }
        let times = self.timetable(vehicle, stops, choice, &|_| Window::ALWAYS).ok_or(Fault::Time)?;
        Ok(Tour { length, loads, times })
    }

    /// The two places of each leg. There is one to each stop, and one more unless the tour is open or empty.
    pub fn legs(&self, vehicle: usize, stops: &[usize]) -> Vec<(usize, usize)> {
        let own = &self.vehicles[vehicle];
        let end = own.end.filter(|_| !stops.is_empty());
        let places = stops.iter().map(|&stop| self.stops[stop].place).chain(end);
        places.scan(own.start, |from, to| Some((std::mem::replace(from, to), to))).collect()
    }

    pub fn length(&self, vehicle: usize, stops: &[usize]) -> Result<i64, Fault> {
        let (own, mut length) = (&self.vehicles[vehicle], 0i64);
        for (from, to) in self.legs(vehicle, stops) {
            let distance = self.distances.at(from, to);
            if distance == NO_ROAD || own.travel_times.at(from, to) == NO_ROAD {
                return Err(Fault::NoRoad { from, to });
            }
            length = length.saturating_add(distance);
        }
        if length > own.longest_distance && !stops.is_empty() { Err(Fault::TooLong) } else { Ok(length) }
    }

    /// As in [`Tour::loads`]. At a stop, the vehicle unloads before it loads.
    pub fn loads(&self, vehicle: usize, stops: &[usize]) -> Result<Vec<Vec<i64>>, Fault> {
        let mut positions = vec![None; self.stops.len()];
        stops.iter().enumerate().for_each(|(position, &stop)| positions[stop] = Some(position));
        // Each load, with the first and the last entry of the result that counts it.
        let mut cargo: Vec<(&[i64], usize, usize)> = Vec::new();
        for (shipment, own) in self.shipments.iter().enumerate() {
            match (positions[own.from], positions[own.to]) {
                (Some(from), Some(to)) if from < to => cargo.push((&own.load, from + 1, to)),
                (Some(_), Some(_)) if !own.is_ordered => {}
                (None, None) => {}
                _ => return Err(Fault::Shipment { shipment }),
            }
        }
        let mut first = 0;
        for trip in stops.split(|&stop| self.stops[stop].reload_of.is_some()) {
            for (offset, &stop) in trip.iter().enumerate() {
                cargo.push((&self.stops[stop].delivery, first, first + offset));
                cargo.push((&self.stops[stop].pickup, first + offset + 1, first + trip.len()));
            }
            first += trip.len() + 1;
        }
        let mut loads = vec![vec![0; self.dimensions]; stops.len() + 1];
        for (dimension, &capacity) in self.vehicles[vehicle].capacity.iter().enumerate() {
            let (mut changes, mut load) = (vec![0i128; stops.len() + 2], 0);
            for &(amounts, first, last) in &cargo {
                changes[first] += i128::from(amounts[dimension]);
                changes[last + 1] -= i128::from(amounts[dimension]);
            }
            for (entry, change) in loads.iter_mut().zip(changes) {
                load += change;
                if load > capacity.into() {
                    return Err(Fault::Overload { dimension });
                }
                entry[dimension] = load as i64;
            }
        }
        Ok(loads)
    }

    /// The times of a tour, in which the service at each position also starts within its `limits`.
    pub fn timetable(
        &self,
        vehicle: usize,
        stops: &[usize],
        choice: Departure,
        limits: &dyn Fn(usize) -> Window,
    ) -> Option<Timetable> {
        let own = &self.vehicles[vehicle];
        if stops.is_empty() {
            let rests = own.rests.iter().map(|rest| rest.window.earliest).collect();
            let time = own.shift.earliest;
            return Some(Timetable { departure: time, finish: time, rests, ..Timetable::default() });
        }
        let legs = self.legs(vehicle, stops);
        let travel = |leg: usize| legs.get(leg).map_or(0, |&(from, to)| own.travel_times.at(from, to));
        let (mut calls, mut release) = (Vec::new(), -UNLIMITED);
        for (position, stop) in stops.iter().map(|&stop| &self.stops[stop]).enumerate().rev() {
            let mut limits = limits(position);
            if stop.reload_of.is_some() {
                limits.earliest = limits.earliest.max(std::mem::replace(&mut release, -UNLIMITED));
            }
            release = release.max(stop.release);
            let service = stop.service_by(vehicle);
            calls.push(Call { travel: travel(position), service, windows: &stop.windows, limits });
        }
        calls.reverse();
        let mut timetable = Timetable::default();
        let tour = (release, &calls[..], travel(stops.len()));
        Timing::default().solve(own, tour, choice, &mut timetable).then_some(timetable)
    }

    /// The least level of a resource at each stop and then at the finish, if each is within its limit.
    pub fn levels(&self, resource: usize, vehicle: usize, stops: &[usize]) -> Option<Vec<i64>> {
        let (resource, legs) = (&self.resources[resource], self.legs(vehicle, stops));
        let step = |leg: usize| legs.get(leg).map_or(0, |&(from, to)| resource.steps.at(from, to));
        let (mut levels, mut level) = (Vec::new(), resource.ranges[vehicle].earliest);
        for (position, &stop) in stops.iter().enumerate() {
            level = (level + step(position)).max(resource.windows[stop].earliest);
            if level > resource.windows[stop].latest {
                return None;
            }
            levels.push(level);
            level += resource.amounts[stop];
        }
        levels.push(level + step(stops.len()));
        (stops.is_empty() || levels[stops.len()] <= resource.ranges[vehicle].latest).then_some(levels)
    }
}
