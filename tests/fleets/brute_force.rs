//! Small random fleets with every feature, and all their plans by trying each order, reload, departure and rest.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use arcwise::routing::{Fleet, Shipment, Stop, Tour, Vehicle};
use fastrand::Rng;

const PLACES: usize = 4;
/// No window, rest or release is later, so no vehicle gains by departing later.
const LATEST: i64 = 30;

type Matrix = Vec<Vec<Option<i64>>>;
/// Each stop, and the place of the reload after it.
pub type Route = Vec<(usize, Option<usize>)>;

#[derive(Clone, Debug)]
pub struct Van {
    start: usize,
    end: Option<usize>,
    capacity: [i64; 2],
    shift: (i64, Option<i64>),
    longest_shift: Option<i64>,
    longest_distance: Option<i64>,
    rests: Vec<(i64, RangeInclusive<i64>)>,
    /// A place, the most times and the duration.
    reloads: Vec<(usize, usize, i64)>,
    times: Option<Matrix>,
}

#[derive(Clone, Debug)]
pub struct Call {
    place: usize,
    delivery: [i64; 2],
    pickup: [i64; 2],
    service: i64,
    windows: Vec<RangeInclusive<i64>>,
    release: i64,
    is_optional: bool,
}

#[derive(Clone, Debug)]
pub struct Day {
    distances: Matrix,
    times: Matrix,
    pub vans: Vec<Van>,
    pub calls: Vec<Call>,
    shipments: Vec<(usize, usize, [i64; 2])>,
}

/// What a vehicle does on a route.
#[derive(Clone, Debug, Default)]
pub struct Drive {
    pub length: i64,
    /// At the departure, and after each stop and reload.
    loads: Vec<[i64; 2]>,
    /// For each departure and choice of rests that fits: the departure, the earliest starts and the earliest end.
    pub timings: Vec<Vec<i64>>,
}

fn matrix(rng: &mut Rng) -> Matrix {
    let lacks_roads = rng.u8(..3) == 0;
    let mut entry = |_| (!lacks_roads || rng.u8(..8) > 0).then(|| rng.i64(0..5));
    (0..PLACES).map(|_| (0..PLACES).map(&mut entry).collect()).collect()
}

fn sometimes<T>(rng: &mut Rng, one_in: u8, make: impl FnOnce(&mut Rng) -> T) -> Option<T> {
    (rng.u8(..one_in) == 0).then(|| make(rng))
}

fn range(rng: &mut Rng, starts: RangeInclusive<i64>, width: i64) -> RangeInclusive<i64> {
    let start = rng.i64(starts);
    start..=start + rng.i64(0..=width)
}

fn leg(matrix: &Matrix, from: usize, to: usize) -> Option<i64> {
    if from == to { Some(0) } else { matrix[from][to] }
}

impl Day {
    pub fn random(rng: &mut Rng) -> Self {
        let van = |rng: &mut Rng| Van {
            start: rng.usize(..PLACES),
            end: (rng.u8(..3) > 0).then(|| rng.usize(..PLACES)),
            capacity: [rng.i64(2..7), rng.i64(2..9)],
            shift: (rng.i64(0..4), sometimes(rng, 2, |rng| rng.i64(14..=LATEST))),
            longest_shift: sometimes(rng, 3, |rng| rng.i64(5..16)),
            longest_distance: sometimes(rng, 4, |rng| rng.i64(4..12)),
            rests: [2..=7, 12..=16][..rng.usize(..5).saturating_sub(2)]
                .iter()
                .map(|starts| (rng.i64(0..5), range(rng, starts.clone(), 2)))
                .collect(),
            reloads: (0..rng.usize(..6).saturating_sub(3))
                .map(|place| (place, rng.usize(1..3), rng.i64(0..3)))
                .collect(),
            times: sometimes(rng, 3, matrix),
        };
        let (has_deliveries, has_pickups) = (rng.u8(..4) > 0, rng.bool());
        let load = |rng: &mut Rng, is_on: bool| [0; 2].map(|_| if is_on { rng.i64(0..3) } else { 0 });
        let call = |rng: &mut Rng| Call {
            place: rng.usize(..PLACES),
            delivery: load(rng, has_deliveries),
            pickup: load(rng, has_pickups),
            service: rng.i64(0..4),
            windows: (0..rng.usize(..3)).map(|_| range(rng, 0..=18, 9)).collect(),
            release: sometimes(rng, 5, |rng| rng.i64(1..9)).unwrap_or(0),
            is_optional: rng.u8(..3) == 0,
        };
        let vans = Vec::from_iter((0..rng.usize(1..=2)).map(|_| van(rng)));
        let calls = Vec::from_iter((0..rng.usize(0..=8).min(4)).map(|_| call(rng)));
        let count = rng.usize(..5).saturating_sub(2).min(calls.len() / 2);
        let shipments =
            [(1, 0), (2, 3)][..count].iter().map(|&(from, to)| (from, to, load(rng, true))).collect();
        Self { distances: matrix(rng), times: matrix(rng), vans, calls, shipments }
    }

    /// With all times multiplied by `unit`.
    pub fn fleet(&self, unit: i64) -> Fleet {
        let scaled = |matrix: &Matrix| -> Matrix {
            matrix.iter().map(|row| row.iter().map(|entry| entry.map(|time| time * unit)).collect()).collect()
        };
        let span = |range: &RangeInclusive<i64>| range.start() * unit..=range.end() * unit;
        let vehicle = |van: &Van| {
            let mut own = Vehicle::starting_at(van.start).capacity(van.capacity);
            own = own.shift(van.shift.0 * unit..=van.shift.1.map_or(i64::MAX, |end| end * unit));
            own = van.end.into_iter().fold(own, Vehicle::ending_at);
            own = van.longest_shift.map(|most| most * unit).into_iter().fold(own, Vehicle::longest_shift);
            own = van.longest_distance.into_iter().fold(own, Vehicle::longest_distance);
            own =
                van.rests.iter().fold(own, |own, (duration, starts)| own.rest(duration * unit, span(starts)));
            own = van
                .reloads
                .iter()
                .fold(own, |own, &(place, most, duration)| own.reloads_at(place, most, duration * unit));
            van.times.iter().map(scaled).fold(own, Vehicle::travel_times)
        };
        let stop = |call: &Call| {
            let own =
                Stop::at(call.place).delivery(call.delivery).pickup(call.pickup).service(call.service * unit);
            let own = own.windows(call.windows.iter().map(span)).release(call.release * unit);
            if call.is_optional { own.optional() } else { own }
        };
        let distances = self.distances.clone();
        let fleet = if self.calls.len().is_multiple_of(2) {
            Fleet::new(distances)
        } else {
            Fleet::from_fn(PLACES, move |from, to| distances[from][to])
        };
        (fleet
            .travel_times(scaled(&self.times))
            .vehicles(self.vans.iter().map(vehicle))
            .stops(self.calls.iter().map(stop)))
        .shipments(self.shipments.iter().map(|&(from, to, load)| Shipment::between(from, to).load(load)))
    }

    /// A stop, with the other one of its shipment.
    pub fn with_partner(&self, stop: usize) -> Vec<usize> {
        self.shipments
            .iter()
            .map(|own| vec![own.0, own.1])
            .find(|stops| stops.contains(&stop))
            .unwrap_or(vec![stop])
    }

    /// Each stop and reload as a call; `None` if the vehicle has no such reloads.
    fn events(&self, van: &Van, route: &Route) -> Option<Vec<(Option<usize>, Call)>> {
        let mut events = Vec::new();
        for &(stop, reload) in route {
            events.push((Some(stop), self.calls[stop].clone()));
            if let Some(place) = reload {
                let &(_, most, service) = van.reloads.iter().find(|own| own.0 == place)?;
                (route.iter().filter(|visit| visit.1 == reload).count() <= most).then_some(())?;
                let (delivery, pickup, windows) = ([0; 2], [0; 2], Vec::new());
                events.push((
                    None,
                    Call { place, delivery, pickup, service, windows, release: 0, is_optional: true },
                ));
            }
        }
        events.last().is_none_or(|last| last.0.is_some()).then_some(events)
    }

    /// The arrival and the earliest start at each event and at the end, if the vehicle departs and rests as given.
    /// No start is before its entry of `floors`.
    pub fn simulate(
        &self,
        vehicle: usize,
        route: &Route,
        departure: i64,
        rests: &[i64],
        floors: &[i64],
    ) -> Option<Vec<[i64; 2]>> {
        let van = &self.vans[vehicle];
        let (events, times) = (self.events(van, route)?, van.times.as_ref().unwrap_or(&self.times));
        let rests = Vec::from_iter(rests.iter().zip(&van.rests).map(|(&begin, rest)| begin..begin + rest.0));
        let is_clear = |start: i64, service: i64| {
            rests.iter().all(|rest| rest.end <= start || rest.start >= start + service)
        };
        let release = |first: usize| {
            events[first..].iter().take_while(|event| event.0.is_some()).map(|event| event.1.release).max()
        };
        (departure >= van.shift.0 && Some(departure) >= release(0) && is_clear(departure, 0)).then_some(())?;
        let (mut time, mut place, mut found) = (departure, van.start, Vec::new());
        for position in 0..=events.len() {
            let event = events.get(position);
            let to = event.map_or(van.end.unwrap_or(place), |event| event.1.place);
            for _ in 0..leg(times, std::mem::replace(&mut place, to), to)? {
                time = (time..).find(|time| rests.iter().all(|rest| !rest.contains(time)))? + 1;
            }
            let (service, windows) =
                event.map_or((0, &[][..]), |event| (event.1.service, &event.1.windows[..]));
            let ready = if let Some((None, _)) = event { release(position + 1)? } else { 0 };
            let fits = |start: &i64| {
                is_clear(*start, service)
                    && (windows.is_empty() || windows.iter().any(|own| own.contains(start)))
            };
            let first = time.max(ready).max(floors.get(position).copied().unwrap_or(0));
            let start = (first..=first.max(LATEST)).find(fits)?;
            found.push([time, start]);
            time = start + service;
        }
        (van.shift.1.is_none_or(|end| time <= end)
            && van.longest_shift.is_none_or(|most| time - departure <= most))
        .then_some(found)
    }

    pub fn drive(&self, vehicle: usize, route: &Route) -> Option<Drive> {
        let van = &self.vans[vehicle];
        if route.is_empty() {
            return Some(Drive { length: 0, loads: vec![[0; 2]], timings: vec![vec![van.shift.0; 2]] });
        }
        let events = self.events(van, route)?;
        let places = Vec::from_iter(
            [van.start].into_iter().chain(events.iter().map(|event| event.1.place)).chain(van.end),
        );
        let length =
            places.windows(2).map(|pair| leg(&self.distances, pair[0], pair[1])).sum::<Option<i64>>()?;
        let position = |stop: usize| events.iter().position(|event| event.0 == Some(stop));
        let is_whole = |&(from, to, _): &(usize, usize, _)| {
            position(from).zip(position(to)).map_or(position(from) == position(to), |(a, b)| a < b)
        };
        let load_after = |done: usize| {
            let trip = |events: &mut dyn Iterator<Item = &(Option<usize>, Call)>| {
                Vec::from_iter(events.take_while(|event| event.0.is_some()).map(|event| event.1.clone()))
            };
            let (before, after) = (trip(&mut events[..done].iter().rev()), trip(&mut events[done..].iter()));
            let on_board = self
                .shipments
                .iter()
                .filter(|own| position(own.0).is_some_and(|at| at < done) && position(own.1) >= Some(done));
            let amounts = before
                .iter()
                .map(|call| call.pickup)
                .chain(after.iter().map(|call| call.delivery))
                .chain(on_board.map(|own| own.2));
            amounts.fold([0; 2], |total, amount| [total[0] + amount[0], total[1] + amount[1]])
        };
        let loads = Vec::from_iter((0..=events.len()).map(load_after));
        let fits = loads.iter().all(|load| load[0] <= van.capacity[0] && load[1] <= van.capacity[1]);
        (fits
            && self.shipments.iter().all(is_whole)
            && van.longest_distance.is_none_or(|most| length <= most))
        .then_some(())?;

        let mut choices = vec![Vec::new()];
        for (number, (_, starts)) in van.rests.iter().enumerate() {
            let follows = |rests: &Vec<i64>| {
                number == 0 || rests[number - 1] + van.rests[number - 1].0 <= rests[number]
            };
            choices = choices
                .iter()
                .flat_map(|rests| starts.clone().map(|start| [&rests[..], &[start]].concat()))
                .filter(follows)
                .collect();
        }
        let timing = |(departure, rests): (i64, &Vec<i64>)| {
            Some(
                [departure]
                    .into_iter()
                    .chain(self.simulate(vehicle, route, departure, rests, &[])?.iter().map(|times| times[1]))
                    .collect(),
            )
        };
        let timings = Vec::from_iter(
            (0..=LATEST)
                .flat_map(|departure| choices.iter().map(move |rests| (departure, rests)))
                .filter_map(timing),
        );
        (!timings.is_empty()).then_some(Drive { length, loads, timings })
    }

    /// Every plan that keeps the fleet's rules, with what each vehicle does.
    pub fn plans(&self) -> BTreeMap<Vec<Route>, Vec<Drive>> {
        let mut plans = vec![vec![Route::new(); self.vans.len()]];
        for (stop, call) in self.calls.iter().enumerate() {
            for plan in std::mem::take(&mut plans) {
                for (vehicle, van) in self.vans.iter().enumerate() {
                    let reloads = || van.reloads.iter().map(|own| Some(own.0)).chain([None]);
                    for (position, reload) in
                        (0..=plan[vehicle].len()).flat_map(|at| reloads().map(move |reload| (at, reload)))
                    {
                        let mut longer = plan.clone();
                        longer[vehicle].insert(position, (stop, reload));
                        plans.push(longer);
                    }
                }
                plans.extend(call.is_optional.then_some(plan));
            }
        }
        let mut known = BTreeMap::new();
        let mut drive = |(vehicle, route): (usize, &Route)| {
            known.entry((vehicle, route.clone())).or_insert_with(|| self.drive(vehicle, route)).clone()
        };
        plans
            .into_iter()
            .filter_map(|plan| {
                plan.iter().enumerate().map(&mut drive).collect::<Option<_>>().map(|drives| (plan, drives))
            })
            .collect()
    }

    /// Checks every field of a tour, and returns its departure, starts and end.
    pub fn verify(&self, vehicle: usize, tour: &Tour, drive: &Drive) -> Vec<i64> {
        let (mut times, mut loads) = (Vec::new(), vec![tour.load.clone()]);
        for visit in &tour.visits {
            times.push([visit.arrival, visit.start]);
            times.extend(visit.reload.iter().map(|reload| [reload.arrival, reload.start]));
            loads.push(visit.load.clone());
            loads.extend(visit.reload.iter().map(|reload| reload.load.clone()));
        }
        assert_eq!((tour.length, tour.duration), (drive.length, tour.end - tour.departure));
        assert_eq!(loads, drive.loads);
        let starts = Vec::from_iter(times.iter().map(|times| times[1]).chain([tour.end]));
        if !times.is_empty() {
            assert!(
                tour.rests.iter().zip(&self.vans[vehicle].rests).all(|(start, rest)| rest.1.contains(start))
            );
            let simulated = self
                .simulate(vehicle, &route_of(tour), tour.departure, &tour.rests, &starts)
                .expect("the times fit");
            assert_eq!((&simulated[..times.len()], simulated[times.len()][1]), (&times[..], tour.end));
        }
        [&[tour.departure], &starts[..]].concat()
    }
}

pub fn route_of(tour: &Tour) -> Route {
    tour.visits.iter().map(|visit| (visit.stop, visit.reload.as_ref().map(|reload| reload.place))).collect()
}
