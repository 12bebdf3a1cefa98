//! Routes of several vehicles: their declaration, and how a solution has them.
//!
//! All routes together are one circuit. Its first nodes are the customers, so place `p` is node `p - 1`. Then comes
//! a copy of the depot for each vehicle, at which that vehicle starts and the one before it ends.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use super::matrices::{Read, Reader};
use super::nodes::{Nodes, are_constrained, routes_of};
use super::travel::narrow;
use crate::domain::{Domain, Integer, MAX_VALUE};
use crate::model::expr::Meaning;
use crate::model::{Assignment, Builder, Error, ErrorKind, Expr, Lowering, exprs};
use crate::structures::Declaration;
use crate::structures::fleet::{Matrix, Part};
use crate::view::{Affine, IntVar};

/// The routes of some vehicles in one model. Each starts and ends at place 0, the depot, and together they
/// visit every other place once. A vehicle may stay at the depot.
#[derive(Clone, Debug)]
pub struct RoutesVar {
    /// The successor of each node.
    pub(super) next: Arc<[IntVar]>,
    /// The vehicle that visits each customer.
    pub(super) vehicle: Arc<[IntVar]>,
    /// Each matrix that its times and lengths have been given, for as long as one of them holds it.
    matrices: Arc<Mutex<Vec<Weak<Legs>>>>,
}

/// A matrix over the places of some routes.
#[derive(Debug)]
pub(super) struct Legs {
    pub(super) matrix: Matrix,
    /// By place, the least and the greatest leg from it.
    pub(super) extremes: Vec<[i64; 2]>,
    /// No other matrix of these routes has this number.
    pub(super) number: usize,
}

impl Legs {
    /// The leg between two nodes.
    pub(super) fn between(&self, from: usize, to: usize) -> i64 {
        let customers = self.matrix.places() - 1;
        self.matrix.at(place_of(from, customers), place_of(to, customers))
    }
}

pub(super) fn place_of(node: usize, customers: usize) -> usize {
    if node < customers { node + 1 } else { 0 }
}

/// The route of one vehicle in a solution.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Route {
    /// The places that it visits between leaving the depot and coming back, in order.
    pub stops: Vec<usize>,
}

impl RoutesVar {
    /// The number of vehicles.
    pub fn vehicles(&self) -> usize {
        self.next.len() - self.customers()
    }

    /// The number of places, the depot included.
    pub fn places(&self) -> usize {
        self.customers() + 1
    }

    pub(super) fn customers(&self) -> usize {
        self.vehicle.len()
    }

    /// What ties their declared parts together.
    pub(super) fn id(&self) -> usize {
        self.next[0].index()
    }

    pub(super) fn nodes(&self) -> Nodes {
        let [next, vehicle] =
            [&self.next, &self.vehicle].map(|list| list.iter().map(|&x| Affine::of(x)).collect());
        Nodes { next, vehicle }
    }

    /// The node at which a vehicle starts.
    pub(super) fn start_of(&self, vehicle: usize) -> usize {
        self.customers() + vehicle
    }

    pub(super) fn end_of(&self, vehicle: usize) -> usize {
        self.start_of((vehicle + 1) % self.vehicles())
    }

    /// The matrix of the function `name`, or what is wrong with it. Equal matrices are stored once.
    pub(super) fn legs(
        &self,
        name: &str,
        rows: impl IntoIterator<Item: IntoIterator<Item: Integer>>,
    ) -> Result<Arc<Legs>, String> {
        let (known, reader) = self.reader();
        let rows = rows.into_iter().map(|row| row.into_iter().map(narrow));
        reader.read(rows).map(|read| self.keep(read, &known)).map_err(|fault| fault.message(name))
    }

    fn reader(&self) -> (Vec<Arc<Legs>>, Reader) {
        let matrices = self.matrices.lock().unwrap_or_else(PoisonError::into_inner);
        let known = Vec::from_iter(matrices.iter().filter_map(Weak::upgrade));
        // An entry from each row can then be added to any times that a constraint accepts.
        let limit = MAX_VALUE / 8 / self.places() as i64;
        let matrices = known.iter().map(|legs| legs.matrix.clone()).enumerate().collect();
        (known, Reader::new(Some(self.places()), limit, matrices))
    }

    fn keep(&self, read: Read, known: &[Arc<Legs>]) -> Arc<Legs> {
        if let Some(position) = read.known {
            return Arc::clone(&known[position]);
        }
        let mut matrices = self.matrices.lock().unwrap_or_else(PoisonError::into_inner);
        let legs = Arc::new(Legs { matrix: read.matrix, extremes: read.extremes, number: matrices.len() });
        matrices.push(Arc::downgrade(&legs));
        legs
    }

    /// The values that its variables have in a solution, for [hints](crate::search::Search::hints).
    /// Vehicles and places that this model lacks are left out.
    pub fn values(&self, routes: &[Route]) -> Vec<(Affine, i64)> {
        let mut values = Vec::new();
        for (vehicle, route) in routes.iter().enumerate().take(self.vehicles()) {
            let stops =
                route.stops.iter().filter(|stop| (1..self.places()).contains(stop)).map(|stop| stop - 1);
            let mut node = self.start_of(vehicle);
            for next in stops.chain([self.end_of(vehicle)]) {
                values.push((Affine::of(self.next[node]), next as i64));
                values.extend(self.vehicle.get(node).map(|&own| (Affine::of(own), vehicle as i64)));
                node = next;
            }
        }
        values
    }
}

impl Builder {
    /// Declares the routes of some vehicles through `places` places, of which place 0 is the depot.
    ///
    /// ```
    /// use arcwise::{Builder, expr::{route_length, route_loads}};
    ///
    /// let distances = [[0, 4, 5, 6], [4, 0, 2, 9], [5, 2, 0, 9], [6, 9, 9, 0]];
    /// let mut builder = Builder::new();
    /// let routes = builder.routes(2, 4)?;
    /// builder.post(route_loads(&routes, [0, 1, 1, 1], [2, 1]))?;
    /// builder.minimize(route_length(&routes, distances))?;
    /// let best = builder.build(move |solution| solution.routes(&routes)).solve();
    /// assert_eq!((best.objective, &best.solution.unwrap()[1].stops), (Some(23), &vec![3]));
    /// # Ok::<(), arcwise::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no vehicle or no place, or if they are too many.
    #[track_caller]
    pub fn routes(&mut self, vehicles: usize, places: usize) -> Result<RoutesVar, Error> {
        self.note_caller();
        if vehicles == 0 || places == 0 {
            let message =
                format!("routes need a vehicle and a depot, but got {vehicles} vehicles and {places} places");
            return Err(self.error(ErrorKind::Invalid, message));
        }
        let (customers, nodes) = (places - 1, (places - 1).saturating_add(vehicles));
        if nodes > MAX_NODES {
            let message = format!(
                "routes have at most {MAX_NODES} vehicles and customers together, but got {vehicles} and {customers}"
            );
            return Err(self.error(ErrorKind::Invalid, message));
        }
        self.make_room(nodes + customers)?;
        let mut next = self.ints(customers, 0..nodes)?;
        for vehicle in 0..vehicles {
            let end = (customers + (vehicle + 1) % vehicles) as i64;
            next.push(self.int(Domain::from_ranges([0..=customers as i64 - 1, end..=end]))?);
        }
        let mut vehicle = Vec::new();
        for _ in 0..customers {
            vehicle.push(self.helper_int(0..vehicles)?);
        }
        let routes = RoutesVar { next: next.into(), vehicle: vehicle.into(), matrices: Arc::default() };
        let nodes = routes.nodes();
        let part = Part::Routes { id: routes.id(), next: nodes.next.clone(), vehicle: nodes.vehicle.clone() };
        let lower = move |lowering: &mut Lowering<'_>| {
            let are_assigned = are_constrained(lowering, &nodes.vehicle);
            nodes.lower_circuit(lowering, false, &are_assigned)
        };
        // Some routes always exist. As a definition they stay while a diagnosis leaves constraints out, so that each
        // of those keeps the meaning that it has for the user.
        self.statement(|lowering| {
            lowering.defining(|lowering| lowering.defer(Declaration::Fleet(part), lower))
        })?;
        self.record_declaration(
            "routes",
            vec![exprs(&*routes.next), exprs(&*routes.vehicle)],
            Arc::new(Routes),
        );
        Ok(routes)
    }

    /// Gives the last statement, which is a declaration, the meaning by which solutions are checked.
    pub(super) fn record_declaration(
        &mut self,
        name: &'static str,
        args: Vec<Vec<Expr>>,
        meaning: Arc<dyn Meaning>,
    ) {
        let owner = self.last_owner();
        self.statements_mut().require_global(owner, name, &args, meaning);
    }
}

/// Its lists are the successors of the nodes and the vehicles of the customers.
struct Routes;

impl Meaning for Routes {
    fn holds(&self, args: &[&[i64]]) -> bool {
        let Some(routes) = routes_of(args[0], args[1].len()) else { return false };
        let is_own =
            |(route, vehicle): (&Vec<usize>, i64)| route.iter().all(|&stop| args[1][stop] == vehicle);
        routes.iter().map(Vec::len).sum::<usize>() == args[1].len() && routes.iter().zip(0..).all(is_own)
    }

    fn digest(&self) -> i64 {
        0
    }
}

/// The most nodes of the circuit. A matrix over them then takes up to 2 GB.
const MAX_NODES: usize = 1 << 14;

impl Assignment<'_> {
    /// The route of each vehicle.
    ///
    /// # Panics
    /// As [`value`](Self::value).
    pub fn routes(&self, routes: &RoutesVar) -> Vec<Route> {
        let step = |&node: &usize| {
            Some(self.value(routes.next[node]) as usize).filter(|&next| next < routes.customers())
        };
        let route = |vehicle: usize| {
            let nodes = std::iter::successors(step(&routes.start_of(vehicle)), step).take(routes.customers());
            Route { stops: nodes.map(|node| node + 1).collect() }
        };
        (0..routes.vehicles()).map(route).collect()
    }
}
