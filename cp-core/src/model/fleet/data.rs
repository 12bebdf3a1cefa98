//! The description of a fleet, as a user builds it. Its faults are reported when it is used.

use std::ops::{Bound, RangeBounds};
use std::sync::{Arc, OnceLock};

use super::route_constraints::numbers;
use super::travel::{Entry, Travel, narrow};
use super::validate::{Checked, validate};
use crate::domain::Integer;

/// The first and the last time of a range. An open side is at the end of `i64`.
fn span<T: Integer>(range: &impl RangeBounds<T>) -> [i64; 2] {
    let side = |bound: Bound<&T>, inward: i64, open: i64| match bound {
        Bound::Included(time) => narrow(time),
        Bound::Excluded(time) => narrow(time).saturating_add(inward),
        Bound::Unbounded => open,
    };
    [side(range.start_bound(), 1, i64::MIN), side(range.end_bound(), -1, i64::MAX)]
}

/// Places with the distances between them, vehicles, and the stops to be served.
///
/// [`Builder::tours`](crate::model::Builder::tours), or `tours(&fleet)` in `model!`, declares a tour for each vehicle,
/// and reports any fault in the data. Places, vehicles and stops count from 0 in the order given.
///
/// ```
/// use arcwise::routing::{Fleet, Stop, Vehicle};
///
/// let metres = [[0, 4, 5], [4, 0, 2], [6, 2, 0]];
/// let fleet = Fleet::new(&metres)
///     .vehicles([Vehicle::starting_at(0).ending_at(0).capacity([10])])
///     .stops([Stop::at(1).delivery([3]).window(20..=30), Stop::at(2).pickup([8]).service(5)]);
///
/// let mut builder = arcwise::Builder::new();
/// let plan = builder.tours(&fleet)?;
/// builder.minimize(plan.vehicle(0).length)?;
/// let tours = builder.build(move |solution| solution.tours(&plan)).solve().solution.unwrap();
/// let visits = Vec::from_iter(tours[0].visits.iter().map(|visit| (visit.stop, visit.start, visit.load[0])));
/// assert_eq!((tours[0].length, visits), (12, vec![(0, 20, 0), (1, 22, 8)]));
/// # Ok::<(), arcwise::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Fleet {
    pub(super) places: i64,
    pub(super) distances: Travel,
    pub(super) travel_times: Option<Travel>,
    pub(super) vehicles: Vec<Vehicle>,
    pub(super) stops: Vec<Stop>,
    pub(super) shipments: Vec<Shipment>,
    /// Kept from its first use until its next change, since a function is checked at every pair of places.
    checked: OnceLock<Result<Arc<Checked>, String>>,
}

impl Fleet {
    /// A fleet with the distance from each place to each other. An entry of [`NO_ROAD`](super::NO_ROAD) or `None` is a
    /// leg that cannot be driven, and the diagonal is ignored. The matrix is copied into the narrowest type that holds it.
    pub fn new(distances: impl IntoIterator<Item: IntoIterator<Item: Entry>>) -> Self {
        let distances = Travel::stored(distances, None);
        Self::over(distances.as_stored().map_or(0, |matrix| matrix.places() as i64), distances)
    }

    /// Likewise with a function of two places, which must always give the same answer. No matrix is stored.
    ///
    /// The model keeps the function, so that owns its data: write `move |from, to| …`.
    pub fn from_fn<T: Entry>(
        places: impl Integer,
        distance: impl Fn(usize, usize) -> T + Send + Sync + 'static,
    ) -> Self {
        Self::over(narrow(places), Travel::function(distance))
    }

    fn over(places: i64, distances: Travel) -> Self {
        let (vehicles, stops, shipments) = (Vec::new(), Vec::new(), Vec::new());
        Self { places, distances, travel_times: None, vehicles, stops, shipments, checked: OnceLock::new() }
    }

    /// The time from each place to each other. Without this, it is the distance.
    pub fn travel_times(self, times: impl IntoIterator<Item: IntoIterator<Item: Entry>>) -> Self {
        Self { travel_times: Some(Travel::stored(times, Some(&self.distances))), ..self.changed() }
    }

    /// Likewise with a function, as in [`from_fn`](Self::from_fn).
    pub fn travel_times_from_fn<T: Entry>(
        self,
        time: impl Fn(usize, usize) -> T + Send + Sync + 'static,
    ) -> Self {
        Self { travel_times: Some(Travel::function(time)), ..self.changed() }
    }

    /// Adds vehicles. Those with equal travel times share one matrix.
    pub fn vehicles(mut self, vehicles: impl IntoIterator<Item = Vehicle>) -> Self {
        let mut kinds = Vec::from_iter(self.travel_times.iter().chain([&self.distances]).cloned());
        self.vehicles.iter_mut().for_each(|vehicle| vehicle.share_times(&mut kinds));
        for mut vehicle in vehicles {
            vehicle.share_times(&mut kinds);
            self.vehicles.push(vehicle);
        }
        self.changed()
    }

    /// Adds stops. Several may share a place.
    pub fn stops(mut self, stops: impl IntoIterator<Item = Stop>) -> Self {
        self.stops.extend(stops);
        self.changed()
    }

    /// Adds shipments between stops.
    pub fn shipments(mut self, shipments: impl IntoIterator<Item = Shipment>) -> Self {
        self.shipments.extend(shipments);
        self.changed()
    }

    fn changed(self) -> Self {
        Self { checked: OnceLock::new(), ..self }
    }

    /// The fleet as plain data, or what is wrong with it.
    pub(super) fn checked(&self) -> Result<&Arc<Checked>, &str> {
        self.checked.get_or_init(|| validate(self).map(Arc::new)).as_ref().map_err(String::as_str)
    }
}

/// A vehicle of a [`Fleet`]. One that has no stops does not move, and none of its limits applies.
///
/// ```
/// use arcwise::routing::Vehicle;
///
/// let van = Vehicle::starting_at(0).ending_at(0).capacity([100, 40]).shift(480..=1020);
/// let technician = Vehicle::starting_at(4).longest_shift(510).rest(30, 690..=780);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Vehicle {
    pub(super) start: i64,
    pub(super) end: Option<i64>,
    pub(super) capacity: Option<Vec<i64>>,
    pub(super) shift: [i64; 2],
    pub(super) longest_shift: i64,
    pub(super) longest_distance: i64,
    /// A duration and the range of its start.
    pub(super) rests: Vec<(i64, [i64; 2])>,
    pub(super) reloads: Vec<Reloads>,
    pub(super) travel_times: Option<Travel>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Reloads {
    pub(super) place: i64,
    pub(super) most: i64,
    pub(super) duration: i64,
}

impl Vehicle {
    /// A vehicle with no limits that may depart from this place from time 0 on. Its tour ends with its last service.
    pub fn starting_at(place: impl Integer) -> Self {
        Self {
            start: narrow(place),
            end: None,
            capacity: None,
            shift: [i64::MIN, i64::MAX],
            longest_shift: i64::MAX,
            longest_distance: i64::MAX,
            rests: Vec::new(),
            reloads: Vec::new(),
            travel_times: None,
        }
    }

    /// It drives to this place after its last stop.
    pub fn ending_at(self, place: impl Integer) -> Self {
        Self { end: Some(narrow(place)), ..self }
    }

    /// The most that it has on board at any time, of each kind of load, such as weight and volume.
    pub fn capacity(self, amounts: impl IntoIterator<Item: Integer>) -> Self {
        Self { capacity: Some(numbers(amounts)), ..self }
    }

    /// It departs and ends its tour within this range of times. A range with no start begins at 0.
    pub fn shift<T: Integer>(self, times: impl RangeBounds<T>) -> Self {
        Self { shift: span(&times), ..self }
    }

    /// The most time from its departure to its end. It departs later than its shift allows if that helps.
    pub fn longest_shift(self, duration: impl Integer) -> Self {
        Self { longest_shift: narrow(duration), ..self }
    }

    /// The greatest length of its tour.
    pub fn longest_distance(self, distance: impl Integer) -> Self {
        Self { longest_distance: narrow(distance), ..self }
    }

    /// Adds a rest of this duration that starts within the range, after any rests added before.
    ///
    /// It may interrupt driving or waiting, but no service or reload. It takes none of the tour's time if it can be over
    /// by the departure, or begin at the end or later.
    pub fn rest<T: Integer>(mut self, duration: impl Integer, starts: impl RangeBounds<T>) -> Self {
        self.rests.push((narrow(duration), span(&starts)));
        self
    }

    /// Lets it go to this place between two stops, up to `most_times`, to unload its pickups and take on the deliveries
    /// of its next trip. That takes `duration`. Call it once for each such place.
    ///
    /// Each reload that is allowed adds to the model as much as a stop does, so allow no more than could be useful.
    pub fn reloads_at(
        mut self,
        place: impl Integer,
        most_times: impl Integer,
        duration: impl Integer,
    ) -> Self {
        self.reloads.push(Reloads {
            place: narrow(place),
            most: narrow(most_times),
            duration: narrow(duration),
        });
        self
    }

    /// Its own travel times, in place of the fleet's. Clones of the vehicle share the matrix.
    pub fn travel_times(self, times: impl IntoIterator<Item: IntoIterator<Item: Entry>>) -> Self {
        Self { travel_times: Some(Travel::stored(times, None)), ..self }
    }

    /// Likewise with a function, as in [`Fleet::from_fn`]. Clones of the vehicle are known to be of one kind.
    pub fn travel_times_from_fn<T: Entry>(
        self,
        time: impl Fn(usize, usize) -> T + Send + Sync + 'static,
    ) -> Self {
        Self { travel_times: Some(Travel::function(time)), ..self }
    }

    fn share_times(&mut self, kinds: &mut Vec<Travel>) {
        let Some(own) = &mut self.travel_times else { return };
        match kinds.iter().find(|kind| kind.is_same(own)) {
            Some(kind) => own.clone_from(kind),
            None => kinds.push(own.clone()),
        }
    }
}

/// A service that one vehicle of a [`Fleet`] performs at a place.
///
/// ```
/// use arcwise::routing::Stop;
///
/// let shop = Stop::at(1).delivery([30, 5]).service(10).window(540..=600).window(840..=900);
/// let bin = Stop::at(2).pickup([10, 0]).optional();
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Stop {
    pub(super) place: i64,
    pub(super) delivery: Option<Vec<i64>>,
    pub(super) pickup: Option<Vec<i64>>,
    pub(super) service: i64,
    pub(super) windows: Vec<[i64; 2]>,
    pub(super) release: Option<i64>,
    pub(super) is_optional: bool,
}

impl Stop {
    /// A stop that must be served, at any time, with no load and in no time.
    pub fn at(place: impl Integer) -> Self {
        let (place, windows) = (narrow(place), Vec::new());
        Self { place, delivery: None, pickup: None, service: 0, windows, release: None, is_optional: false }
    }

    /// What is unloaded here. It is on board from the vehicle's departure, or from its last reload.
    pub fn delivery(self, amounts: impl IntoIterator<Item: Integer>) -> Self {
        Self { delivery: Some(numbers(amounts)), ..self }
    }

    /// What is loaded here, after any unloading. It stays on board to the end of the tour, or to the next reload.
    pub fn pickup(self, amounts: impl IntoIterator<Item: Integer>) -> Self {
        Self { pickup: Some(numbers(amounts)), ..self }
    }

    /// How long the service takes.
    pub fn service(self, duration: impl Integer) -> Self {
        Self { service: narrow(duration), ..self }
    }

    /// Adds a range of times in which the service may start. A vehicle that comes earlier waits.
    pub fn window<T: Integer>(mut self, starts: impl RangeBounds<T>) -> Self {
        self.windows.push(span(&starts));
        self
    }

    /// Adds several such ranges. An empty list adds none.
    pub fn windows<T: Integer>(self, starts: impl IntoIterator<Item: RangeBounds<T>>) -> Self {
        starts.into_iter().fold(self, Self::window)
    }

    /// When its goods are ready: the trip that serves it departs, or starts to reload, no earlier.
    pub fn release(self, time: impl Integer) -> Self {
        Self { release: Some(narrow(time)), ..self }
    }

    /// It may be left out. State what that costs in the objective, or it will be.
    pub fn optional(self) -> Self {
        Self { is_optional: true, ..self }
    }
}

/// A load that one vehicle of a [`Fleet`] takes from one stop to a later one. If both are optional, both may be left out.
///
/// ```
/// use arcwise::routing::{Fleet, Shipment, Stop};
///
/// let fleet = Fleet::new([[0, 4], [4, 0]]).stops([Stop::at(0), Stop::at(1)]).shipments([Shipment::between(0, 1).load([3])]);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Shipment {
    pub(super) stops: [i64; 2],
    pub(super) load: Option<Vec<i64>>,
}

impl Shipment {
    /// A shipment with no load between two stops, given by their numbers. A stop is part of at most one.
    pub fn between(from: impl Integer, to: impl Integer) -> Self {
        Self { stops: [narrow(from), narrow(to)], load: None }
    }

    /// What is on board between the two, through any reload.
    pub fn load(self, amounts: impl IntoIterator<Item: Integer>) -> Self {
        Self { load: Some(numbers(amounts)), ..self }
    }
}
