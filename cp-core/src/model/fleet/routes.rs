//! Routes of several vehicles: their declaration, and how a solution has them.
//!
//! All routes together are one circuit. Its first nodes are the customers, so place `p` is node `p - 1`. Then comes
//! a copy of the depot for each vehicle, at which that vehicle starts and the one before it ends.

use std::sync::Arc;

use super::circuit;
use super::transits::transits;
use crate::domain::Domain;
use crate::model::{Assignment, Builder, Error, ErrorKind, Expr};
use crate::view::{Affine, Constant, IntVar};

/// The routes of some vehicles in one model. Each starts and ends at place 0, the depot, and together they
/// visit every other place once. A vehicle may stay at the depot.
#[derive(Clone, Debug)]
pub struct RoutesVar {
    /// The successor of each node.
    pub(super) next: Arc<[IntVar]>,
    /// The vehicle that visits each customer.
    pub(super) vehicle: Arc<[IntVar]>,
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

    pub(super) fn place_of(&self, node: usize) -> usize {
        if node < self.customers() { node + 1 } else { 0 }
    }

    /// The node at which a vehicle starts.
    pub(super) fn start_of(&self, vehicle: usize) -> usize {
        self.customers() + vehicle
    }

    pub(super) fn end_of(&self, vehicle: usize) -> usize {
        self.start_of((vehicle + 1) % self.vehicles())
    }

    /// The vehicles, in the order of the nodes at which they end.
    pub(super) fn by_end(&self) -> impl Iterator<Item = usize> + use<> {
        let last = self.vehicles() - 1;
        std::iter::once(last).chain(0..last)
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
        let routes = RoutesVar { next: next.into(), vehicle: vehicle.into() };
        // The number of the vehicle neither falls nor rises along a route, which also keeps the depots in order.
        let numbers = |sign: i64, at_depots: &mut dyn Iterator<Item = usize>| -> Vec<Expr> {
            let at_depots = at_depots.map(|vehicle| Affine::of(Constant(vehicle as i64)));
            routes
                .vehicle
                .iter()
                .map(|&vehicle| Affine::of(vehicle))
                .chain(at_depots)
                .map(|number| number * sign)
                .collect()
        };
        let [never_falls, never_rises] = [1, -1].map(|sign| {
            transits(
                &routes.next,
                numbers(sign, &mut (0..vehicles)),
                numbers(sign, &mut routes.by_end()),
                None,
            )
        });
        self.post(circuit(&*routes.next) & never_falls & never_rises)?;
        Ok(routes)
    }
}

/// The most nodes of the circuit. A matrix over them then takes 2 GB.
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
