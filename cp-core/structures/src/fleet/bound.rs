//! Which variable of a model is which quantity of a fleet.

use std::sync::Arc;

use super::{Fleet, Matrix};

type Mapping<'a, V, W> = &'a mut dyn FnMut(V) -> Option<W>;

fn map_all<V: Copy, W>(list: &[V], f: Mapping<'_, V, W>) -> Option<Vec<W>> {
    list.iter().map(|&x| f(x)).collect()
}

/// The variables of tours. A list is empty if the model has no such variables. A variable may be a constant.
#[derive(Clone, Debug)]
pub struct Variables<V> {
    /// By node, its successor.
    pub next: Vec<V>,
    /// By stop. That of a stop that is left out is the least value of its domain, which is negative.
    pub vehicle: Vec<V>,
    /// By stop, 0 or 1.
    pub is_visited: Vec<V>,
    /// By stop, when its service starts. That of a stop that is left out is proposed at its least value.
    pub start: Vec<V>,
    /// By vehicle. All three are 0 for one that is not used.
    pub is_used: Vec<V>,
    pub length: Vec<V>,
    pub duration: Vec<V>,
    /// By vehicle. For one that is not used, both are proposed at the start of its shift.
    pub departure: Vec<V>,
    pub finish: Vec<V>,
    /// By vehicle and rest, when that begins. For a vehicle that is not used, each is proposed at its least value.
    pub rests: Vec<Vec<V>>,
}

impl<V> Default for Variables<V> {
    fn default() -> Self {
        Self {
            next: Vec::new(),
            vehicle: Vec::new(),
            is_visited: Vec::new(),
            start: Vec::new(),
            is_used: Vec::new(),
            length: Vec::new(),
            duration: Vec::new(),
            departure: Vec::new(),
            finish: Vec::new(),
            rests: Vec::new(),
        }
    }
}

impl<V: Copy> Variables<V> {
    pub fn map<W>(&self, f: Mapping<'_, V, W>) -> Option<Variables<W>> {
        Some(Variables {
            next: map_all(&self.next, f)?,
            vehicle: map_all(&self.vehicle, f)?,
            is_visited: map_all(&self.is_visited, f)?,
            start: map_all(&self.start, f)?,
            is_used: map_all(&self.is_used, f)?,
            length: map_all(&self.length, f)?,
            duration: map_all(&self.duration, f)?,
            departure: map_all(&self.departure, f)?,
            finish: map_all(&self.finish, f)?,
            rests: self.rests.iter().map(|rests| map_all(rests, f)).collect::<Option<_>>()?,
        })
    }
}

/// What `route_times` states. Its lists are by place.
#[derive(Clone, Debug)]
pub struct Times<V> {
    /// That of the depot is a time by which all vehicles are back.
    pub starts: Vec<V>,
    pub services: Vec<V>,
    pub travel: Matrix,
    /// When the service at the depot starts, for all vehicles.
    pub departure: V,
}

impl<V: Copy> Times<V> {
    pub fn map<W>(&self, f: Mapping<'_, V, W>) -> Option<Times<W>> {
        Some(Times {
            starts: map_all(&self.starts, f)?,
            services: map_all(&self.services, f)?,
            travel: self.travel.clone(),
            departure: f(self.departure)?,
        })
    }
}

/// What one declaration or constraint states. The parts of one `routes` have the same `id`, which no other has.
/// There the depot is place 0, and stop `s` is at place `s + 1`.
#[derive(Clone, Debug)]
pub enum Part<V> {
    /// `routes`: a successor for each node and a vehicle for each stop.
    Routes { id: usize, next: Vec<V>, vehicle: Vec<V> },
    /// `route_loads`: a demand for each stop and a capacity for each vehicle.
    Loads { id: usize, demands: Vec<i64>, capacities: Vec<i64> },
    /// `route_times`.
    Times { id: usize, times: Times<V> },
    /// `route_length`: `total` is the length of all routes.
    Length { id: usize, distances: Matrix, total: V },
    /// `tours`.
    Tours { fleet: Arc<Fleet>, variables: Variables<V> },
}

impl<V> Part<V> {
    /// About the number of literals and terms in its exact encoding, which has a literal for each arc.
    pub fn expansion(&self) -> u64 {
        let arcs = |nodes: usize| (nodes as u64).saturating_mul(nodes as u64);
        match self {
            Self::Routes { next, .. } => 5 * arcs(next.len()),
            Self::Loads { demands, capacities, .. } => arcs(demands.len() + capacities.len()),
            Self::Times { times, .. } => arcs(times.starts.len()),
            Self::Length { distances, .. } => 2 * arcs(distances.places()),
            Self::Tours { fleet, .. } => (10 + fleet.dimensions as u64) * arcs(fleet.node_count()),
        }
    }
}

impl<V: Copy> Part<V> {
    pub fn map<W>(&self, f: Mapping<'_, V, W>) -> Option<Part<W>> {
        Some(match self {
            Self::Routes { id, next, vehicle } => {
                Part::Routes { id: *id, next: map_all(next, f)?, vehicle: map_all(vehicle, f)? }
            }
            Self::Loads { id, demands, capacities } => {
                Part::Loads { id: *id, demands: demands.clone(), capacities: capacities.clone() }
            }
            Self::Times { id, times } => Part::Times { id: *id, times: times.map(f)? },
            Self::Length { id, distances, total } => {
                Part::Length { id: *id, distances: distances.clone(), total: f(*total)? }
            }
            Self::Tours { fleet, variables } => {
                Part::Tours { fleet: Arc::clone(fleet), variables: variables.map(f)? }
            }
        })
    }
}

/// How a circuit that was written by hand or flattened stands for a fleet. Its nodes have numbers of their own.
#[derive(Clone, Debug)]
pub struct Circuit<V> {
    /// The node of each stop, and those at which each vehicle starts and ends.
    pub stops: Vec<usize>,
    pub depots: Vec<(usize, usize)>,
    /// By node, its successor. Empty in a model that has a Boolean for each arc.
    pub next: Vec<V>,
    /// In such a model: the two nodes of each arc that is a choice, and its Boolean.
    pub arcs: Vec<(usize, usize, V)>,
    /// Whether the model requires the successors to form a circuit, and not just a permutation.
    pub is_required: bool,
    /// Whether it is worth a search of its own. The inverse of a tour that has the cost is not.
    pub is_searched: bool,

    /// By node, where the model has a variable for it: the time, and the level of each resource. Empty if none has.
    pub clock: Vec<Option<V>>,
    pub levels: Vec<Vec<Option<V>>>,
    /// Likewise for a number that is the same along each tour; and that number, by vehicle.
    pub label: Vec<Option<V>>,
    pub labels: Vec<i64>,
}

impl<V: Copy> Circuit<V> {
    pub fn map<W>(&self, f: Mapping<'_, V, W>) -> Option<Circuit<W>> {
        let mut map_some = |list: &[Option<V>]| list.iter().map(|x| x.and_then(&mut *f)).collect();
        Some(Circuit {
            clock: map_some(&self.clock),
            levels: self.levels.iter().map(|levels| map_some(levels)).collect(),
            label: map_some(&self.label),
            labels: self.labels.clone(),
            stops: self.stops.clone(),
            depots: self.depots.clone(),
            next: map_all(&self.next, f)?,
            arcs: self.arcs.iter().map(|&(from, to, x)| Some((from, to, f(x)?))).collect::<Option<_>>()?,
            is_required: self.is_required,
            is_searched: self.is_searched,
        })
    }
}

/// A fleet in a model: its declared parts together, with what was taken from the other constraints and the objective.
#[derive(Clone, Debug)]
pub struct Bound<V> {
    pub fleet: Arc<Fleet>,
    /// If so, every solution respects the fleet's loads and capacities. Otherwise the fleet was inferred from a
    /// `circuit`, it has no `variables`, and no proof may rest on it.
    pub is_declared: bool,
    pub variables: Variables<V>,
    /// Each `route_times`. The first gives the fleet's times, and the others its resources.
    pub times: Vec<Times<V>>,
    /// Each `route_length`, with its variable.
    pub lengths: Vec<(Matrix, V)>,
    pub circuit: Option<Circuit<V>>,

    /// The forms that the fleet's data leaves out and that its variables bear on, by their positions among those that
    /// recognition was given; and likewise the terms of the objective. [`map`](Self::map) drops both.
    pub side: Vec<u32>,
    pub side_cost: Vec<(i64, V)>,
    /// Whether the fleet's costs and `side_cost` are all of the objective that its variables bear on.
    pub has_whole_cost: bool,
}

impl<V> Bound<V> {
    /// A declared fleet to which nothing has been added.
    pub fn new(fleet: Arc<Fleet>, variables: Variables<V>) -> Self {
        Self {
            fleet,
            is_declared: true,
            variables,
            times: Vec::new(),
            lengths: Vec::new(),
            circuit: None,
            side: Vec::new(),
            side_cost: Vec::new(),
            has_whole_cost: true,
        }
    }
}

impl<V: Copy> Bound<V> {
    /// The same fleet over other variables. `None` if one has no counterpart.
    pub fn map<W>(&self, f: Mapping<'_, V, W>) -> Option<Bound<W>> {
        let lengths = self.lengths.iter().map(|(legs, x)| Some((legs.clone(), f(*x)?)));
        Some(Bound {
            lengths: lengths.collect::<Option<_>>()?,
            times: self.times.iter().map(|times| times.map(f)).collect::<Option<_>>()?,
            circuit: match &self.circuit {
                Some(circuit) => Some(circuit.map(f)?),
                None => None,
            },
            is_declared: self.is_declared,
            has_whole_cost: self.has_whole_cost && self.side_cost.is_empty(),
            ..Bound::new(Arc::clone(&self.fleet), self.variables.map(f)?)
        })
    }
}
