//! From a user's description of a fleet to plain data, with every fault named.

use std::fmt::{self, Display};
use std::sync::Arc;

use super::data::{Fleet, Stop, Vehicle};
use super::travel::Travel;
use crate::domain::Domain;
use crate::structures::fleet::{self as plain, Matrix, Rest, UNLIMITED, Window};

/// The most stops, reloads and vehicles together.
const MAX_NODES: usize = 1 << 16;
/// Points in time lie within ± this. Durations, distances and loads are so small that no tour adds up to more. Any sum
/// of a few of them then fits the engine and the heuristics.
const MAX_TIME: i64 = 1 << 56;
/// How long after the latest time that its data calls for a shift without an end goes on. It leaves room for the
/// model's own constraints on times, and is small enough to be weighted and summed.
const OPEN_SHIFT: i64 = 1 << 32;

/// A fleet without faults.
#[derive(Debug)]
pub(super) struct Checked {
    /// Its stops are the user's, and then one for each reload that is allowed.
    pub(super) fleet: Arc<plain::Fleet>,
    /// The number of the user's stops.
    pub(super) stops: usize,
    /// By stop, the shipment that it is part of.
    pub(super) shipment_of: Vec<Option<usize>>,
    /// Every time of every tour lies within this.
    pub(super) horizon: Window,
}

impl Checked {
    /// What a stop adds to the shipments on board, of one kind of load.
    pub(super) fn shipped(&self, stop: usize, dimension: usize) -> i64 {
        let shipment = self.shipment_of[stop].map(|shipment| &self.fleet.shipments[shipment]);
        shipment.map_or(0, |own| if own.from == stop { own.load[dimension] } else { -own.load[dimension] })
    }

    /// Whether a stop is a reload just like the one before it, and so is made only after that.
    pub(super) fn repeats_reload(&self, stop: usize) -> bool {
        let key = |stop: usize| (self.fleet.stops[stop].reload_of, self.fleet.stops[stop].place);
        stop > self.stops && key(stop) == key(stop - 1)
    }
}

/// A stop, a vehicle or a shipment, as an error names it.
#[derive(Clone, Copy)]
struct Item(&'static str, usize);

impl Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.0, self.1)
    }
}

struct Validator {
    places: usize,
    /// The greatest duration, distance or load.
    limit: i64,
    /// The number of kinds of load, and the first list that has so many.
    dimensions: (usize, Item, &'static str),
}

pub(super) fn validate(source: &Fleet) -> Result<Checked, String> {
    if let Travel::Stored(Err(fault)) = &source.distances {
        return Err(fault.message("the fleet"));
    }
    if source.vehicles.is_empty() {
        return Err("the fleet has no vehicle".to_owned());
    }
    // More reloads than there are gaps between stops cannot be made.
    let copies = |most: i64| most.clamp(0, source.stops.len().saturating_sub(1) as i64) as usize;
    let reloads = source.vehicles.iter().flat_map(|vehicle| &vehicle.reloads);
    let nodes = reloads.fold(source.stops.len() + source.vehicles.len(), |nodes, own| {
        nodes.saturating_add(copies(own.most))
    });
    if nodes > MAX_NODES {
        return Err(format!(
            "a fleet has at most {MAX_NODES} stops, vehicles and reloads together, but this has {nodes}"
        ));
    }
    let rests = source.vehicles.iter().map(|vehicle| vehicle.rests.len()).max().unwrap_or(0);
    let validator = Validator {
        places: usize::try_from(source.places)
            .map_err(|_| format!("the fleet has {} places", source.places))?,
        limit: MAX_TIME / (4 * (nodes + rests)) as i64,
        dimensions: first_load(source).unwrap_or((0, Item("stop", 0), "")),
    };

    let mut fleet = plain::Fleet::new(Matrix::zero(0), validator.dimensions.0);
    for (number, stop) in source.stops.iter().enumerate() {
        fleet.stops.push(validator.stop(Item("stop", number), stop)?);
    }
    for (number, vehicle) in source.vehicles.iter().enumerate() {
        let item = Item("vehicle", number);
        fleet.vehicles.push(validator.vehicle(item, vehicle, &fleet.distances)?);
        for (position, reloads) in vehicle.reloads.iter().enumerate() {
            let place = validator.place(item, "reloads at", reloads.place)?;
            if vehicle.reloads[..position].iter().any(|earlier| earlier.place == reloads.place) {
                return Err(format!("{item} is given its reloads at place {place} twice"));
            }
            upper_limit(item, "number of reloads", reloads.most)?;
            let service = validator.amount(item, "reload time", reloads.duration)?;
            let stop = plain::Stop::new(place, fleet.dimensions);
            let stop = plain::Stop { service, is_optional: true, reload_of: Some(number), ..stop };
            fleet.stops.extend(std::iter::repeat_n(stop, copies(reloads.most)));
        }
    }
    let shipment_of = validator.add_shipments(source, &mut fleet)?;
    validator.add_matrices(source, &mut fleet)?;
    let horizon = horizon(&fleet);
    Ok(Checked { fleet: Arc::new(fleet), stops: source.stops.len(), shipment_of, horizon })
}

fn first_load(source: &Fleet) -> Option<(usize, Item, &'static str)> {
    let length =
        |list: &Option<Vec<i64>>, item: Item, name| list.as_ref().map(|list| (list.len(), item, name));
    let of_vehicle = |(at, own): (usize, &Vehicle)| length(&own.capacity, Item("vehicle", at), "capacity");
    let of_stop = |(at, own): (usize, &Stop)| {
        length(&own.delivery, Item("stop", at), "delivery").or(length(
            &own.pickup,
            Item("stop", at),
            "pickup",
        ))
    };
    let mut shipments = source.shipments.iter().enumerate();
    (source.vehicles.iter().enumerate().find_map(of_vehicle))
        .or_else(|| source.stops.iter().enumerate().find_map(of_stop))
        .or_else(|| shipments.find_map(|(at, own)| length(&own.load, Item("shipment", at), "load")))
}

/// A limit that nothing can reach is none.
fn upper_limit(item: Item, name: &str, value: i64) -> Result<i64, String> {
    match value {
        ..0 => Err(format!("{item} has the {name} {value}, which is negative")),
        _ => Ok(if value > MAX_TIME { UNLIMITED } else { value }),
    }
}

fn time(item: Item, name: &str, value: i64) -> Result<i64, String> {
    if (-MAX_TIME..=MAX_TIME).contains(&value) {
        return Ok(value);
    }
    Err(format!("{item} has the time {value} in its {name}, which is beyond ±2^{}", MAX_TIME.ilog2()))
}

/// A side of the range that lies beyond all times is open. An open start is `origin`.
fn window(item: Item, name: &str, [first, last]: [i64; 2], origin: i64) -> Result<Window, String> {
    let earliest = if first < -MAX_TIME { origin } else { time(item, name, first)? };
    if earliest > last {
        return Err(format!("{item} has the empty {name} {earliest}..={last}"));
    }
    Ok(Window { earliest, latest: if last > MAX_TIME { UNLIMITED } else { time(item, name, last)? } })
}

impl Validator {
    fn place(&self, item: Item, verb: &str, place: i64) -> Result<usize, String> {
        let found = usize::try_from(place).ok().filter(|&place| place < self.places);
        found.ok_or_else(|| format!("{item} {verb} place {place}, which is not in 0..{}", self.places))
    }

    fn amount(&self, item: Item, name: &str, value: i64) -> Result<i64, String> {
        if (0..=self.limit).contains(&value) {
            return Ok(value);
        }
        Err(format!("{item} has the {name} {value}, which is not in 0..={}", self.limit))
    }

    /// A list with an entry for each kind of load; all are `default` if it was not given.
    fn list(&self, item: Item, name: &str, list: Option<&[i64]>, default: i64) -> Result<Vec<i64>, String> {
        let (dimensions, other, its_name) = self.dimensions;
        match list {
            Some(list) if list.len() != dimensions => Err(format!(
                "the {name} of {item} has length {}, but the {its_name} of {other} has length {dimensions}",
                list.len()
            )),
            _ => Ok(list.map_or_else(|| vec![default; dimensions], <[i64]>::to_vec)),
        }
    }

    fn load(&self, item: Item, name: &str, list: Option<&[i64]>) -> Result<Vec<i64>, String> {
        self.list(item, name, list, 0)?.into_iter().map(|value| self.amount(item, name, value)).collect()
    }

    fn stop(&self, item: Item, stop: &Stop) -> Result<plain::Stop, String> {
        let mut own = plain::Stop::new(self.place(item, "is at", stop.place)?, 0);
        own.delivery = self.load(item, "delivery", stop.delivery.as_deref())?;
        own.pickup = self.load(item, "pickup", stop.pickup.as_deref())?;
        (own.service, own.is_optional) = (self.amount(item, "service time", stop.service)?, stop.is_optional);
        if let Some(release) = stop.release {
            own.release = time(item, "release", release)?;
        }
        if !stop.windows.is_empty() {
            let windows = stop.windows.iter().map(|&span| window(item, "window", span, -UNLIMITED));
            let windows =
                windows.map(|own| own.map(|own| own.earliest..=own.latest)).collect::<Result<Vec<_>, _>>()?;
            own.windows = Domain::from_ranges(windows)
                .ranges()
                .map(|range| Window::new(*range.start(), *range.end()))
                .collect();
        }
        Ok(own)
    }

    fn vehicle(&self, item: Item, vehicle: &Vehicle, times: &Matrix) -> Result<plain::Vehicle, String> {
        let start = self.place(item, "starts at", vehicle.start)?;
        let end = vehicle.end.map(|end| self.place(item, "ends at", end)).transpose()?;
        let mut own = plain::Vehicle::new(start, end, times.clone(), 0);
        for capacity in self.list(item, "capacity", vehicle.capacity.as_deref(), UNLIMITED)? {
            own.capacity.push(upper_limit(item, "capacity", capacity)?);
        }
        own.shift = window(item, "shift", vehicle.shift, 0)?;
        own.longest_shift = upper_limit(item, "longest shift", vehicle.longest_shift)?;
        own.longest_distance = upper_limit(item, "longest distance", vehicle.longest_distance)?;
        let mut free = i64::MIN;
        for (number, &(duration, starts)) in vehicle.rests.iter().enumerate() {
            let duration = self.amount(item, "rest time", duration)?;
            let window = window(item, "range for a rest", starts, own.shift.earliest.min(0))?;
            if free > window.latest {
                return Err(format!(
                    "rest {number} of {item} must start by {}, but those before it last until {free}",
                    window.latest
                ));
            }
            free = free.max(window.earliest) + duration;
            own.rests.push(Rest { duration, window });
        }
        Ok(own)
    }

    /// Returns the shipment of each stop.
    fn add_shipments(&self, source: &Fleet, fleet: &mut plain::Fleet) -> Result<Vec<Option<usize>>, String> {
        let (stops, mut shipment_of) = (source.stops.len(), vec![None; fleet.stops.len()]);
        for (number, shipment) in source.shipments.iter().enumerate() {
            let item = Item("shipment", number);
            for stop in shipment.stops {
                let Some(at) = usize::try_from(stop).ok().filter(|&at| at < stops) else {
                    return Err(format!("{item} has stop {stop}, which is not in 0..{stops}"));
                };
                match shipment_of[at].replace(number) {
                    Some(other) if other == number => {
                        return Err(format!("{item} goes from stop {stop} to itself"));
                    }
                    Some(other) => {
                        return Err(format!(
                            "{item} has stop {stop}, which is already part of shipment {other}"
                        ));
                    }
                    None => {}
                }
            }
            let ([from, to], load) = (shipment.stops.map(|stop| stop as usize), shipment.load.as_deref());
            fleet.shipments.push(plain::Shipment {
                from,
                to,
                load: self.load(item, "load", load)?,
                is_ordered: true,
            });
        }
        Ok(shipment_of)
    }

    fn add_matrices(&self, source: &Fleet, fleet: &mut plain::Fleet) -> Result<(), String> {
        let ends = fleet.vehicles.iter().flat_map(|vehicle| [vehicle.start].into_iter().chain(vehicle.end));
        let used: Domain =
            fleet.stops.iter().map(|stop| stop.place).chain(ends).map(|place| place as i64).collect();
        let used = Vec::from_iter(used.values().map(|place| place as usize));
        let mut known: Vec<(&Travel, Matrix)> = Vec::new();
        let mut checked = |travel, name: &dyn Display| {
            if let Some((_, matrix)) = known.iter().find(|known| known.0.is_same(travel)) {
                return Ok(matrix.clone());
            }
            let matrix = Travel::checked(travel, self.places, &used, self.limit)
                .map_err(|fault| fault.message(&name.to_string()))?;
            known.push((travel, matrix.clone()));
            Ok::<_, String>(matrix)
        };
        fleet.distances = checked(&source.distances, &"the fleet")?;
        let times = checked(source.travel_times.as_ref().unwrap_or(&source.distances), &"`travel_times`")?;
        for (number, (vehicle, own)) in source.vehicles.iter().zip(&mut fleet.vehicles).enumerate() {
            own.travel_times = match &vehicle.travel_times {
                Some(travel) => checked(travel, &format_args!("`travel_times` of vehicle {number}"))?,
                None => times.clone(),
            };
        }
        Ok(())
    }
}

/// From the first time in the data to the last. If a shift has no end, on to when one vehicle could have served every
/// stop after that, and [`OPEN_SHIFT`] further.
fn horizon(fleet: &plain::Fleet) -> Window {
    let rests = || fleet.vehicles.iter().flat_map(|vehicle| &vehicle.rests);
    let windows = (fleet.vehicles.iter().map(|vehicle| vehicle.shift))
        .chain(rests().map(|rest| rest.window))
        .chain(fleet.stops.iter().flat_map(|stop| stop.windows.iter().copied()));
    let times = windows
        .flat_map(|window| [window.earliest, window.latest])
        .chain(fleet.stops.iter().map(|stop| stop.release));
    let (earliest, mut latest) = (times.filter(|time| time.abs() < UNLIMITED))
        .fold((i64::MAX, i64::MIN), |(first, last), time| (first.min(time), last.max(time)));
    let resting = |vehicle: &plain::Vehicle| vehicle.rests.iter().map(|rest| rest.duration).sum::<i64>();
    latest += fleet.vehicles.iter().map(resting).max().unwrap_or(0);
    if fleet.vehicles.iter().any(|vehicle| vehicle.shift.latest == UNLIMITED) {
        let leg = fleet.vehicles.iter().map(|vehicle| vehicle.travel_times.largest()).max().unwrap_or(0);
        latest += fleet.stops.iter().map(|stop| stop.service + leg).sum::<i64>() + leg + OPEN_SHIFT;
    }
    Window { earliest, latest }
}
