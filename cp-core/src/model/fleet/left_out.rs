//! Questions to a fleet's data that need no search: the tour of a given order, and why a stop was left out.

use std::fmt;

use super::solution::Times;
use super::travel::narrow;
use super::validate::Checked;
use super::{Fleet, Tour};
use crate::domain::Integer;
use crate::model::{Error, ErrorKind};
use crate::structures::fleet::{self as plain, Departure, Fault, UNLIMITED};

/// A rule of a [`Fleet`] that a tour would break. They are tried in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// A leg has no road.
    Road,
    /// The vehicle's longest distance.
    Distance,
    /// A shipment is not picked up and then delivered.
    Shipment,
    /// The vehicle's capacity for the kind of load at this position.
    Capacity(usize),
    /// The window of some stop, given the start of the shift and the releases.
    Window,
    /// The end of the vehicle's shift.
    Shift,
    /// The vehicle's longest shift.
    LongestShift,
    /// The vehicle's rests.
    Rest,
}

/// What keeps one vehicle from serving a stop that was left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Obstacle {
    /// It would break this limit even if it served nothing else.
    Alone(Limit),
    /// The stop fits nowhere in its tour. This is the last limit that any position gets to.
    Tour(Limit),
    /// The fleet's data allows it, so the objective or a constraint of the model is the cause, or the search ended early.
    #[non_exhaustive]
    Model {
        /// The number of visits before the best position.
        position: usize,
        /// What that adds to the tour's length.
        detour: i64,
    },
}

/// Why a stop is on no tour. It prints as a line for each vehicle.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LeftOut {
    /// The number of the stop.
    pub stop: usize,
    /// By vehicle.
    pub obstacles: Vec<Obstacle>,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Road => f.write_str("need a road that does not exist"),
            Self::Distance => f.write_str("exceed its longest distance"),
            Self::Shipment => f.write_str("not pick up a shipment and then deliver it"),
            Self::Capacity(kind) => write!(f, "exceed its capacity for load {kind}"),
            Self::Window => f.write_str("miss a time window"),
            Self::Shift => f.write_str("end after its shift"),
            Self::LongestShift => f.write_str("exceed its longest shift"),
            Self::Rest => f.write_str("have no time for a rest"),
        }
    }
}

impl fmt::Display for LeftOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "stop {} is left out:", self.stop)?;
        self.obstacles.iter().enumerate().try_for_each(|(vehicle, obstacle)| match obstacle {
            Obstacle::Alone(limit) => {
                write!(f, "\n  vehicle {vehicle} would {limit}, even with no other stops")
            }
            Obstacle::Tour(limit) => write!(f, "\n  vehicle {vehicle} would {limit}, given its other stops"),
            Obstacle::Model { position, detour } => write!(
                f,
                "\n  vehicle {vehicle} could serve it as visit {position} with a detour of {detour}, \
                 if the objective and the other constraints agree"
            ),
        })
    }
}

/// One vehicle with some of the stops, numbered by their positions, so that judging a tour takes time in its length alone.
struct Excerpt {
    /// Its vehicles are that one as it is; then without its rests, also without its longest shift, and also without the end of its shift.
    fleet: plain::Fleet,
}

impl Excerpt {
    /// It needs both stops of each shipment, or neither.
    fn new(checked: &Checked, vehicle: usize, stops: &[usize]) -> Result<Self, Limit> {
        let source = &checked.fleet;
        let mut fleet = plain::Fleet::new(source.distances.clone(), source.dimensions);
        let mut own = source.vehicles[vehicle].clone();
        fleet.vehicles.push(own.clone());
        own.rests.clear();
        fleet.vehicles.push(own.clone());
        own.longest_shift = UNLIMITED;
        fleet.vehicles.push(own.clone());
        own.shift.latest = UNLIMITED;
        fleet.vehicles.push(own);
        for (position, &stop) in stops.iter().enumerate() {
            fleet.stops.push(source.stops[stop].clone());
            let Some(shipment) = checked.shipment_of[stop].map(|shipment| &source.shipments[shipment]) else {
                continue;
            };
            let other = shipment.from + shipment.to - stop;
            let to = stops.iter().position(|&stop| stop == other).ok_or(Limit::Shipment)?;
            fleet.shipments.extend((shipment.from == stop).then(|| plain::Shipment {
                from: position,
                to,
                ..shipment.clone()
            }));
        }
        Ok(Self { fleet })
    }

    /// The length and the earliest times of a tour.
    fn judge(&self, route: &[usize]) -> Result<(i64, plain::Timetable), Limit> {
        let length =
            self.fleet.length(0, route).and_then(|length| self.fleet.loads(0, route).map(|_| length));
        let length = length.map_err(|fault| match fault {
            Fault::NoRoad { .. } => Limit::Road,
            Fault::TooLong => Limit::Distance,
            Fault::Overload { dimension } => Limit::Capacity(dimension),
            _ => Limit::Shipment,
        })?;
        let times = |vehicle: usize| {
            self.fleet.timetable(vehicle, route, Departure::Earliest, &|_| plain::Window::ALWAYS)
        };
        times(0).map(|times| (length, times)).ok_or_else(|| {
            let mut relaxed = [Limit::Rest, Limit::LongestShift, Limit::Shift].into_iter().zip(1..);
            relaxed.find(|&(_, vehicle)| times(vehicle).is_some()).map_or(Limit::Window, |entry| entry.0)
        })
    }
}

fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Invalid, message)
}

fn number_below(count: usize, what: &str, number: i128) -> Result<usize, Error> {
    let found = usize::try_from(number).ok().filter(|&number| number < count);
    found.ok_or_else(|| invalid(format!("the fleet has no {what} {number}, only 0..{count}")))
}

impl Fleet {
    /// The tour on which a vehicle serves these stops in this order, as early as it can and with no reloads. Use it to
    /// give a model a plan of your own, to check or to start from.
    ///
    /// # Errors
    /// If the data has a fault, a number is out of range or repeated, or the tour breaks a [`Limit`].
    pub fn tour(
        &self,
        vehicle: impl Integer,
        stops: impl IntoIterator<Item: Integer>,
    ) -> Result<Tour, Error> {
        self.tour_of(vehicle.widen(), &Vec::from_iter(stops.into_iter().map(|stop| narrow(stop).into())))
    }

    fn tour_of(&self, vehicle: i128, stops: &[i128]) -> Result<Tour, Error> {
        let checked = self.checked().map_err(invalid)?;
        let (vehicle, mut route) =
            (number_below(checked.fleet.vehicles.len(), "vehicle", vehicle)?, Vec::new());
        for &stop in stops {
            let stop = number_below(checked.stops, "stop", stop)?;
            if route.contains(&stop) {
                return Err(invalid(format!("the tour of vehicle {vehicle} has stop {stop} twice")));
            }
            route.push(stop);
        }
        let judged =
            Excerpt::new(checked, vehicle, &route).and_then(|own| own.judge(&Vec::from_iter(0..route.len())));
        let (length, times) =
            judged.map_err(|limit| invalid(format!("on this tour, vehicle {vehicle} would {limit}")))?;
        let times =
            Times { departure: times.departure, starts: times.starts, rests: times.rests, end: times.finish };
        Ok(checked.tour(vehicle, &route, length, times))
    }

    /// What keeps each vehicle from adding a stop to its tour, together with the other stop of its shipment.
    ///
    /// This asks the fleet's data alone. To learn which of a model's own constraints rule the stop out,
    /// [assume](crate::search::Search::assume) that it is visited, and ask for the infeasibility to be explained.
    ///
    /// ```
    /// use arcwise::routing::{Fleet, Limit, Obstacle, Stop, Vehicle};
    ///
    /// let fleet = Fleet::new([[0, 9], [9, 0]])
    ///     .vehicles([Vehicle::starting_at(0).capacity([5]), Vehicle::starting_at(0).shift(0..=8)])
    ///     .stops([Stop::at(1).delivery([3]), Stop::at(1).delivery([4]).optional()]);
    /// let tours = [fleet.tour(0, [0])?, Default::default()];
    /// let why = fleet.why_left_out(&tours, 1)?;
    /// assert_eq!(why.obstacles, [Obstacle::Tour(Limit::Capacity(0)), Obstacle::Alone(Limit::Shift)]);
    /// # Ok::<(), arcwise::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the data has a fault, the tours are not of this fleet, or the stop is on one of them.
    pub fn why_left_out(&self, tours: &[Tour], stop: impl Integer) -> Result<LeftOut, Error> {
        self.explain(tours, stop.widen())
    }

    fn explain(&self, tours: &[Tour], stop: i128) -> Result<LeftOut, Error> {
        let checked = self.checked().map_err(invalid)?;
        let (stop, (calls, fault)) = (number_below(checked.stops, "stop", stop)?, checked.calls(tours));
        if let Some(fault) = fault {
            return Err(invalid(format!("the plan {fault}")));
        }
        let shipment = checked.shipment_of[stop].map(|shipment| &checked.fleet.shipments[shipment]);
        let (added, mut obstacles) = (shipment.map_or(vec![stop], |own| vec![own.from, own.to]), Vec::new());
        for (vehicle, calls) in calls.iter().enumerate() {
            if let Some((served, _)) = calls.iter().find(|call| added.contains(&call.0)) {
                return Err(invalid(format!("stop {served} is not left out: vehicle {vehicle} serves it")));
            }
            let stops = Vec::from_iter(calls.iter().map(|call| call.0).chain(added.iter().copied()));
            let excerpt = Excerpt::new(checked, vehicle, &stops);
            obstacles.push(excerpt.map_or_else(Obstacle::Tour, |excerpt| excerpt.insert(calls.len())));
        }
        Ok(LeftOut { stop, obstacles })
    }
}

impl Excerpt {
    /// Tries the one or two stops after the first `len` at every position among those.
    fn insert(&self, len: usize) -> Obstacle {
        let (route, added) = (Vec::from_iter(0..len), Vec::from_iter(len..self.fleet.stops.len()));
        let (mut best, mut furthest) = (None::<(i64, usize)>, Limit::Road);
        for first in 0..=len {
            for second in first..=if added.len() > 1 { len } else { first } {
                let longer =
                    [&route[..first], &added[..1], &route[first..second], &added[1..], &route[second..]]
                        .concat();
                match self.judge(&longer) {
                    Ok((length, _)) => {
                        best = Some(best.map_or((length, first), |best| best.min((length, first))))
                    }
                    Err(limit) => furthest = furthest.max(limit),
                }
            }
        }
        let Some((length, first)) = best else {
            return self.judge(&added).map_or_else(Obstacle::Alone, |_| Obstacle::Tour(furthest));
        };
        let position = self.fleet.stops[..first].iter().filter(|stop| stop.reload_of.is_none()).count();
        let legs = self.fleet.legs(0, &route).into_iter();
        let before =
            legs.fold(0, |total: i64, (from, to)| total.saturating_add(self.fleet.distances.at(from, to)));
        Obstacle::Model { position, detour: length - before }
    }
}
