//! Loads and times along routes.

use std::borrow::Borrow;
use std::sync::{Arc, OnceLock};

use super::RoutesVar;
use super::nodes::{Levels, are_constrained, are_plain, name_sum, opposite, vehicles_needed};
use super::routes::{Legs, place_of};
use super::travel::narrow;
use crate::domain::{Integer, MAX_VALUE};
use crate::model::first_digest::Digest;
use crate::model::{Condition, Error, Expr, Global, Lowering, Strength, all, eq, exprs, global, le, ne, sum};
use crate::propagators::LessEqual;
use crate::structures::Declaration;
use crate::structures::fleet::{self, Part};
use crate::view::Affine;

/// The demands of the places on each vehicle's route add up to at most its capacity.
///
/// There is a demand for each place, of which the depot's is not used, and a capacity for each vehicle.
/// None may be negative.
pub fn route_loads(
    routes: impl Borrow<RoutesVar>,
    demands: impl IntoIterator<Item: Integer>,
    capacities: impl IntoIterator<Item: Integer>,
) -> Condition {
    loads(routes.borrow(), &numbers(demands), &numbers(capacities)).unwrap_or_else(Condition::invalid)
}

/// Service at place `p` begins at `starts[p]` and takes `services[p]`. Going on to `q` takes `travel[p][q]`, and a
/// vehicle may wait. The domain of a start is thus the time window of its place.
///
/// The vehicles are served at the depot from `departure` on, and `starts[0]` is a time by which all are back.
///
/// ```
/// use arcwise::{Builder, expr::route_times};
///
/// let mut builder = Builder::new();
/// let routes = builder.routes(1, 3)?;
/// let starts = [builder.int(0..=50)?, builder.int(20..=30)?, builder.int(0..=10)?];
/// builder.post(route_times(&routes, starts, [0, 5, 5], [[0, 3, 3], [3, 0, 3], [3, 3, 0]], 0))?;
/// builder.minimize(starts[0])?;
/// let best = builder.build(move |solution| solution.routes(&routes)).solve();
/// assert_eq!((best.objective, &best.solution.unwrap()[0].stops), (Some(28), &vec![2, 1]));
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn route_times(
    routes: impl Borrow<RoutesVar>,
    starts: impl IntoIterator<Item: Into<Expr>>,
    services: impl IntoIterator<Item: Into<Expr>>,
    travel: impl IntoIterator<Item: IntoIterator<Item: Integer>>,
    departure: impl Into<Expr>,
) -> Condition {
    let (routes, starts, services) = (routes.borrow(), exprs(starts), exprs(services));
    let travel = routes.legs("`route_times`", travel);
    times(routes, starts, services, travel, departure.into()).unwrap_or_else(Condition::invalid)
}

pub(super) fn numbers(list: impl IntoIterator<Item: Integer>) -> Vec<i64> {
    list.into_iter().map(narrow).collect()
}

fn check_length(name: &str, what: &str, wanted: usize, got: usize) -> Result<(), String> {
    if wanted == got { Ok(()) } else { Err(format!("`{name}` needs {wanted} {what}, but got {got}")) }
}

fn times(
    routes: &RoutesVar,
    starts: Vec<Expr>,
    services: Vec<Expr>,
    travel: Result<Arc<Legs>, String>,
    departure: Expr,
) -> Result<Condition, String> {
    check_length("route_times", "starts, one for each place", routes.places(), starts.len())?;
    check_length("route_times", "service times, one for each place", routes.places(), services.len())?;
    let times = Times { routes: routes.clone(), travel: travel?, digest: OnceLock::new() };
    Ok(global("route_times", vec![exprs(&*routes.next), starts, services, vec![departure]], times))
}

/// Its lists are the successors of the nodes, the start and the service time of each place, and the departure.
struct Times {
    routes: RoutesVar,
    travel: Arc<Legs>,
    digest: OnceLock<i64>,
}

/// The start and the length of the service after which a vehicle leaves a place.
fn service_at<T: Copy>(args: &[impl AsRef<[T]>], place: usize) -> [T; 2] {
    [if place == 0 { args[3].as_ref()[0] } else { args[1].as_ref()[place] }, args[2].as_ref()[place]]
}

impl Global for Times {
    fn holds(&self, args: &[&[i64]]) -> bool {
        let place = |node: usize| place_of(node, self.routes.customers());
        let done_at = |place: usize| service_at(args, place).into_iter().map(i128::from).sum::<i128>();
        let is_on_time = |(from, to): (usize, usize)| {
            done_at(place(from)) + i128::from(self.travel.between(from, to)) <= args[1][place(to)].into()
        };
        done_at(0) <= args[1][0].into() && args[0].iter().map(|&to| to as usize).enumerate().all(is_on_time)
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        _: Option<Strength>,
    ) -> Result<(), Error> {
        let done = (0..args[1].len()).map(|place| lowering.view(sum(service_at(args, place))));
        let done = done.collect::<Result<Vec<_>, _>>()?;
        let (starts, services) = (args[1].clone(), args[2].clone());
        let (nodes, travel) = (self.routes.nodes(), Arc::clone(&self.travel));
        let times = fleet::Times {
            starts: starts.clone(),
            services: services.clone(),
            travel: travel.matrix.clone(),
            departure: args[3][0],
        };
        lowering.defer(Declaration::Fleet(Part::Times { id: self.routes.id(), times }), move |lowering| {
            let has_side_constraints =
                are_constrained(lowering, &[&nodes.vehicle, &starts[1..]].concat()).contains(&true);
            let Some(steps) = nodes.steps(lowering, &|from, to| travel.between(from, to)) else {
                return Ok(());
            };
            let mut levels = Levels::default();
            for place in (0..nodes.next.len()).map(|node| place_of(node, nodes.stops())) {
                levels.push(done[place], starts[place]);
            }
            if are_plain(lowering, &levels, &services[1..])
                && let Some(span) = name_sum(lowering, &[starts[0], opposite(done[0])])
            {
                nodes.bound_durations(
                    lowering,
                    &services[1..],
                    &vec![span; nodes.vehicles()],
                    Arc::clone(&steps),
                )?;
            }
            lowering.add(LessEqual(done[0], starts[0]));
            nodes.order_pairs(
                lowering,
                &nodes.vehicle,
                (&levels, &services[1..], &steps),
                has_side_constraints,
            )?;
            nodes.transits(lowering, levels, Some(steps));
            Ok(())
        })
    }

    fn decompose(&self, lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        let done = (0..args[1].len()).map(|place| lowering.view(sum(service_at(args, place))));
        let done = done.collect::<Result<Vec<_>, _>>()?;
        let (nodes, place) = (args[0].len(), |node: usize| place_of(node, self.routes.customers()));
        let arcs =
            (0..nodes).flat_map(|from| (0..nodes).filter(move |&to| to != from).map(move |to| (from, to)));
        let is_on_time = |(from, to): (usize, usize)| {
            ne(args[0][from], to) | le(done[place(from)] + self.travel.between(from, to), args[1][place(to)])
        };
        Ok(le(done[0], args[1][0]) & all(arcs.map(is_on_time)))
    }

    fn digest(&self) -> i64 {
        let nodes = self.routes.next.len();
        let row = |from: usize| (0..nodes).map(move |to| self.travel.between(from, to));
        *self.digest.get_or_init(|| Digest::of((0..nodes).flat_map(row)))
    }
}

fn loads(routes: &RoutesVar, demands: &[i64], capacities: &[i64]) -> Result<Condition, String> {
    check_length("route_loads", "demands, one for each place", routes.places(), demands.len())?;
    check_length("route_loads", "capacities, one for each vehicle", routes.vehicles(), capacities.len())?;
    for (what, list) in [("demand", demands), ("capacity", capacities)] {
        if let Some(size) = list.iter().find(|size| !(0..=MAX_VALUE).contains(size)) {
            return Err(format!("`route_loads` has the {what} {size}, which is not in 0..={MAX_VALUE}"));
        }
    }
    let needed = vehicles_needed(demands[1..].iter().map(|&demand| i128::from(demand)).sum(), capacities);
    let args = vec![
        exprs(&*routes.next),
        exprs(&*routes.vehicle),
        exprs(&demands[1..]),
        exprs(capacities),
        exprs([needed]),
    ];
    Ok(global("route_loads", args, Loads(routes.clone())))
}

/// Its lists are the successors of the nodes, the vehicle and the demand of each customer, the capacities, and for the
/// model's digest the number of vehicles that the total demand needs.
struct Loads(RoutesVar);

impl Global for Loads {
    fn holds(&self, args: &[&[i64]]) -> bool {
        let mut room: Vec<i128> = args[3].iter().map(|&capacity| capacity.into()).collect();
        args[1].iter().zip(args[2]).all(|(&vehicle, &demand)| {
            room.get_mut(vehicle as usize).is_some_and(|room| {
                *room -= i128::from(demand);
                *room >= 0
            })
        })
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        _: Option<Strength>,
    ) -> Result<(), Error> {
        let [demands, capacities] =
            [2, 3].map(|list| Vec::from_iter(args[list].iter().map(|size| size.shift)));
        let part = Part::Loads { id: self.0.id(), demands: demands.clone(), capacities: capacities.clone() };
        let nodes = self.0.nodes();
        lowering.defer(Declaration::Fleet(part), move |lowering| {
            let has_side_constraints = are_constrained(lowering, &nodes.vehicle).contains(&true);
            nodes.lower_loads(lowering, &demands, &capacities, &[], has_side_constraints).map(drop)
        })
    }

    fn decompose(&self, _: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        let load = |vehicle: usize| {
            sum(args[1].iter().zip(&args[2]).map(|(own, &demand)| demand * eq(own, vehicle)))
        };
        Ok(all(args[3].iter().enumerate().map(|(vehicle, capacity)| le(load(vehicle), capacity))))
    }
}
