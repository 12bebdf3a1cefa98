//! Vehicles that visit stops.
//!
//! All tours together form one circuit. Its first nodes are the stops. Then comes a node for each vehicle, at which
//! that vehicle starts and the one before it ends. A stop that is left out is its own successor.
//!
//! [`Fleet::evaluate`] defines what each field means.

mod bound;
mod evaluate;
mod matrix;
mod timing;

pub use self::bound::{Bound, Circuit, Part, Times, Variables};
pub use self::evaluate::{Fault, Tour};
pub use self::matrix::{Matrix, MatrixBuilder, NO_ROAD};
pub use self::timing::{Call, Departure, Timetable, Timing};

/// Stands for no limit. Times, loads and lengths lie within ± this, so that a sum of a few cannot overflow.
pub const UNLIMITED: i64 = 1 << 60;

/// The times from `earliest` to `latest`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Window {
    pub earliest: i64,
    pub latest: i64,
}

impl Window {
    pub const ALWAYS: Self = Self { earliest: -UNLIMITED, latest: UNLIMITED };

    /// Cuts the bounds to ±[`UNLIMITED`].
    pub fn new(earliest: i64, latest: i64) -> Self {
        Self { earliest: earliest.clamp(-UNLIMITED, UNLIMITED), latest: latest.clamp(-UNLIMITED, UNLIMITED) }
    }

    /// The times that are in both, if any.
    pub fn intersection(self, other: Self) -> Option<Self> {
        let (earliest, latest) = (self.earliest.max(other.earliest), self.latest.min(other.latest));
        (earliest <= latest).then_some(Self { earliest, latest })
    }
}

#[derive(Clone, Debug)]
pub struct Fleet {
    /// By place.
    pub distances: Matrix,
    /// The length of every capacity and load.
    pub dimensions: usize,
    pub vehicles: Vec<Vehicle>,
    /// The reloads come last.
    pub stops: Vec<Stop>,
    /// A stop is in at most one.
    pub shipments: Vec<Shipment>,

    // No declaration of tours states what follows. Recognition takes it from the rest of the model.
    pub lags: Vec<Lag>,
    pub resources: Vec<Resource>,
    pub totals: Vec<Total>,
    pub costs: Costs,
}

/// A vehicle with no stops does not move: it has no length, duration or rests, and no limit applies to it.
#[derive(Clone, Debug)]
pub struct Vehicle {
    /// Places. Without an end, the tour is over when its last service is.
    pub start: usize,
    pub end: Option<usize>,
    /// By place.
    pub travel_times: Matrix,
    pub capacity: Vec<i64>,
    /// It departs and finishes within this.
    pub shift: Window,
    /// The most time from departure to finish.
    pub longest_shift: i64,
    pub longest_distance: i64,
    /// They are taken in this order.
    pub rests: Vec<Rest>,
    /// Whether it must have a stop.
    pub is_required: bool,
}

/// A break of the driver. It may interrupt driving or waiting, but no service. It may also be over by the departure
/// or begin after the finish, and then adds nothing to the duration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rest {
    pub duration: i64,
    /// When it may begin.
    pub window: Window,
}

#[derive(Clone, Debug)]
pub struct Stop {
    pub place: usize,
    /// On board from the departure, or from the last reload before the stop.
    pub delivery: Vec<i64>,
    /// On board until the finish, or until the next reload.
    pub pickup: Vec<i64>,
    pub service: i64,
    /// By vehicle, the time that it takes in place of `service`. Empty if all take that.
    pub services: Vec<i64>,
    /// When the service may start: ascending and disjoint. With none, the stop cannot be served.
    pub windows: Vec<Window>,
    /// The departure, or the start of the last reload before the stop, is no earlier than this.
    pub release: i64,
    pub is_optional: bool,
    /// By vehicle, whether it may serve the stop. Empty if all may.
    pub allowed: Vec<bool>,
    /// If this is a reload, the only vehicle that may make it. A reload is optional and has no load of its own.
    /// At it, the vehicle unloads its pickups and takes on the deliveries up to its next reload. The exact encoding
    /// has each reload between two other stops, and like reloads of a vehicle in ascending order from the first on.
    pub reload_of: Option<usize>,
}

/// Two stops that one vehicle serves, or that are both left out.
#[derive(Clone, Debug)]
pub struct Shipment {
    pub from: usize,
    pub to: usize,
    /// On board from one stop to the other, through any reload.
    pub load: Vec<i64>,
    /// Whether `from` must come first. If not, the load is zero.
    pub is_ordered: bool,
}

/// The service of `to` starts at least `lag` after that of `from`, which may be negative. Both stops are required.
#[derive(Clone, Copy, Debug)]
pub struct Lag {
    pub from: usize,
    pub to: usize,
    pub lag: i64,
}

/// A further quantity that accumulates along each tour, as time does: it rises by a step on each leg, and to the
/// start of a stop's window if it is below that.
#[derive(Clone, Debug)]
pub struct Resource {
    /// By place. A step may be negative.
    pub steps: Matrix,
    /// By stop: what the stop itself adds, and the window for the level before that.
    pub amounts: Vec<i64>,
    pub windows: Vec<Window>,
    /// By vehicle: the level at the departure, and the highest at the finish.
    pub ranges: Vec<Window>,
}

/// A sum over the legs of all tours and the stops that are left out.
#[derive(Clone, Debug)]
pub struct Total {
    /// By place.
    pub legs: Matrix,
    /// By stop, what leaving it out adds. Empty if that is nothing.
    pub missed: Vec<i64>,
    /// By vehicle, what using it adds. Empty if that is nothing.
    pub used: Vec<i64>,
    pub limit: i64,
}

/// The part of an objective that the heuristics minimize directly. It only guides them, so it may be rounded.
/// A list that is empty stands for zeros.
#[derive(Clone, Debug, Default)]
pub struct Costs {
    /// By vehicle.
    pub per_distance: Vec<f64>,
    pub per_duration: Vec<f64>,
    pub per_use: Vec<f64>,
    /// Whether a duration counts from the start of the shift, so that a later departure saves nothing.
    pub counts_from_shift: bool,
    /// By stop, for leaving it out.
    pub per_miss: Vec<f64>,
    pub lateness: Vec<Lateness>,
    /// A weight on the greatest value of a measure among the vehicles that are used.
    pub peak: Option<(Measure, f64)>,
}

/// A cost for each unit of time by which a stop's service starts after `due`.
#[derive(Clone, Copy, Debug)]
pub struct Lateness {
    pub stop: usize,
    pub due: i64,
    pub weight: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Length,
    Duration,
    Finish,
}

impl Fleet {
    /// A fleet with no vehicles and no stops.
    pub fn new(distances: Matrix, dimensions: usize) -> Self {
        Self {
            distances,
            dimensions,
            vehicles: Vec::new(),
            stops: Vec::new(),
            shipments: Vec::new(),
            lags: Vec::new(),
            resources: Vec::new(),
            totals: Vec::new(),
            costs: Costs::default(),
        }
    }

    pub fn node_count(&self) -> usize {
        self.stops.len() + self.vehicles.len()
    }

    pub fn start_node(&self, vehicle: usize) -> usize {
        self.stops.len() + vehicle
    }

    pub fn end_node(&self, vehicle: usize) -> usize {
        self.start_node((vehicle + 1) % self.vehicles.len())
    }

    /// The stops of each vehicle, given the successor of each node. `None` unless these form one circuit that has
    /// the vehicles in order, with every other stop as its own successor.
    pub fn tours(&self, successor: &dyn Fn(usize) -> usize) -> Option<Vec<Vec<usize>>> {
        let (mut tours, mut is_visited) = (Vec::new(), vec![false; self.stops.len()]);
        for vehicle in 0..self.vehicles.len() {
            let (mut stops, mut node) = (Vec::new(), successor(self.start_node(vehicle)));
            while node != self.end_node(vehicle) {
                if std::mem::replace(is_visited.get_mut(node)?, true) {
                    return None;
                }
                stops.push(node);
                node = successor(node);
            }
            tours.push(stops);
        }
        (0..self.stops.len()).all(|stop| is_visited[stop] || successor(stop) == stop).then_some(tours)
    }
}

impl Vehicle {
    /// A vehicle with no limits, whose shift begins at 0.
    pub fn new(start: usize, end: Option<usize>, travel_times: Matrix, dimensions: usize) -> Self {
        Self {
            start,
            end,
            travel_times,
            capacity: vec![UNLIMITED; dimensions],
            shift: Window { earliest: 0, latest: UNLIMITED },
            longest_shift: UNLIMITED,
            longest_distance: UNLIMITED,
            rests: Vec::new(),
            is_required: false,
        }
    }
}

impl Stop {
    /// A required stop with no load, service time or limit.
    pub fn new(place: usize, dimensions: usize) -> Self {
        Self {
            place,
            delivery: vec![0; dimensions],
            pickup: vec![0; dimensions],
            service: 0,
            services: Vec::new(),
            windows: vec![Window::ALWAYS],
            release: -UNLIMITED,
            is_optional: false,
            allowed: Vec::new(),
            reload_of: None,
        }
    }

    #[inline]
    pub fn service_by(&self, vehicle: usize) -> i64 {
        self.services.get(vehicle).copied().unwrap_or(self.service)
    }

    #[inline]
    pub fn allows(&self, vehicle: usize) -> bool {
        self.allowed.get(vehicle) != Some(&false) && self.reload_of.is_none_or(|owner| owner == vehicle)
    }
}
