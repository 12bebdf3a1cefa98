//! Loads, times and lengths of routes.

use std::borrow::Borrow;

use super::matrix::{Matrix, numbers};
use super::transits::transits;
use super::{Global, RoutesVar};
use crate::domain::{Domain, Integer, MAX_VALUE};
use crate::form::Form;
use crate::model::{
    Condition, Error, Expr, Lowering, Strength, all, count, element, eq, exprs, ge, global, le, ne, sum,
};
use crate::view::{Affine, Constant};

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
    let travel = travel.into_iter().map(numbers).collect();
    times(routes.borrow(), &exprs(starts), &exprs(services), travel, departure.into())
        .unwrap_or_else(Condition::invalid)
}

/// The total length of the routes, where going from place `p` to `q` adds `distances[p][q]`.
/// A vehicle that stays at the depot adds nothing.
pub fn route_length(
    routes: impl Borrow<RoutesVar>,
    distances: impl IntoIterator<Item: IntoIterator<Item: Integer>>,
) -> Expr {
    length(routes.borrow(), distances.into_iter().map(numbers).collect()).unwrap_or_else(Expr::invalid)
}

/// The number of vehicles that leave the depot.
pub fn vehicles_used(routes: impl Borrow<RoutesVar>) -> Expr {
    let routes = routes.borrow();
    count(
        (0..routes.vehicles())
            .map(|vehicle| ne(routes.next[routes.start_of(vehicle)], routes.end_of(vehicle))),
    )
}

/// The vehicle that visits a place other than the depot, from 0.
pub fn vehicle_of(routes: impl Borrow<RoutesVar>, place: impl Integer) -> Expr {
    let (routes, place) = (routes.borrow(), place.widen());
    match usize::try_from(place).ok().and_then(|place| routes.vehicle.get(place.checked_sub(1)?)) {
        Some(vehicle) => vehicle.into(),
        None => {
            Expr::invalid(format!("`vehicle_of` needs a place in 1..{}, but got {place}", routes.places()))
        }
    }
}

fn check_length(name: &str, what: &str, wanted: usize, got: usize) -> Result<(), String> {
    if wanted == got { Ok(()) } else { Err(format!("`{name}` needs {wanted} {what}, but got {got}")) }
}

/// A matrix over places as one over nodes. Staying at a place takes nothing.
fn by_nodes(name: &str, routes: &RoutesVar, rows: Vec<Vec<i64>>) -> Result<Matrix, String> {
    let matrix = Matrix::new(name, routes.places(), rows)?;
    Ok(Matrix::from_fn(routes.next.len(), &|from, to| match (routes.place_of(from), routes.place_of(to)) {
        (from, to) if from == to => 0,
        (from, to) => matrix.at(from, to),
    }))
}

fn length(routes: &RoutesVar, distances: Vec<Vec<i64>>) -> Result<Expr, String> {
    let distances = by_nodes("route_length", routes, distances)?;
    Ok(sum(routes.next.iter().enumerate().map(|(node, next)| element(distances.row(node), next))))
}

fn times(
    routes: &RoutesVar,
    starts: &[Expr],
    services: &[Expr],
    travel: Vec<Vec<i64>>,
    departure: Expr,
) -> Result<Condition, String> {
    check_length("route_times", "starts, one for each place", routes.places(), starts.len())?;
    check_length("route_times", "service times, one for each place", routes.places(), services.len())?;
    let travel = by_nodes("route_times", routes, travel)?;
    let done_at =
        |place: usize| if place == 0 { &departure } else { &starts[place] }.clone() + &services[place];
    let places = || (0..routes.next.len()).map(|node| routes.place_of(node));
    let (leave, reach) =
        (places().map(done_at).collect(), places().map(|place| starts[place].clone()).collect());
    Ok(le(done_at(0), &starts[0]) & transits(&routes.next, leave, reach, Some(travel)))
}

fn loads(routes: &RoutesVar, demands: &[i64], capacities: &[i64]) -> Result<Condition, String> {
    check_length("route_loads", "demands, one for each place", routes.places(), demands.len())?;
    check_length("route_loads", "capacities, one for each vehicle", routes.vehicles(), capacities.len())?;
    for (what, list) in [("demand", demands), ("capacity", capacities)] {
        if let Some(size) = list.iter().find(|size| !(0..=MAX_VALUE).contains(size)) {
            return Err(format!("`route_loads` has the {what} {size}, which is not in 0..={MAX_VALUE}"));
        }
    }
    let args = vec![exprs(&*routes.next), exprs(&*routes.vehicle), exprs(&demands[1..]), exprs(capacities)];
    // The largest vehicles must carry the total. A search would otherwise try every way to do with fewer.
    let mut sorted = capacities.to_vec();
    sorted.sort_unstable();
    let mut left: i128 = demands[1..].iter().map(|&demand| i128::from(demand)).sum();
    let mut needed = 0;
    while left > 0 && needed <= capacities.len() {
        left -= sorted.pop().map_or(0, i128::from);
        needed += 1;
    }
    Ok(global("route_loads", args, Loads) & ge(vehicles_used(routes), needed))
}

/// Its lists are the successors of the nodes, the vehicle and the demand of each customer, and the capacities.
struct Loads;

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

    /// A helper for each customer is at least the load of the vehicle when it gets there.
    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        _: Option<Strength>,
    ) -> Result<(), Error> {
        let largest = args[3].iter().map(|capacity| capacity.shift).max().unwrap_or(0);
        let (mut leave, mut reach) = (Vec::new(), Vec::new());
        for demand in args[2].iter().map(|demand| demand.shift) {
            // A demand that no vehicle can carry leaves no arc into a depot.
            let loads = Domain::interval(0, (largest - demand).max(0));
            let load = Affine::of(lowering.variables.declare(&mut lowering.problem.store, &loads)?);
            reach.push(load);
            leave.push(Affine { shift: demand, ..load });
        }
        leave.resize(args[0].len(), Affine::of(Constant(0)));
        // Each depot ends the route of the vehicle before its own.
        let (others, last) = args[3].split_at(args[3].len() - 1);
        reach.extend(last.iter().chain(others));
        lowering.add(Form::Transits { next: args[0].clone(), leave, reach, steps: None });
        Ok(())
    }

    fn decompose(&self, _: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        let load = |vehicle: usize| {
            sum(args[1].iter().zip(&args[2]).map(|(own, &demand)| demand * eq(own, vehicle)))
        };
        Ok(all(args[3].iter().enumerate().map(|(vehicle, capacity)| le(load(vehicle), capacity))))
    }
}
