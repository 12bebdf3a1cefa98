//! Small models of routes that must take little work, since loads, vehicles and times see each other.

use arcwise::expr::*;
use arcwise::{Builder, Outcome, RoutesVar, Status};

use crate::{grid, orders, scaled};

/// About 50 ms.
const WORK: u64 = 50_000_000;

fn solve(builder: Builder) -> Outcome<()> {
    builder.build(|_| ()).search().work_limit(WORK).solve()
}

fn routes(vehicles: usize, places: usize) -> (Builder, RoutesVar) {
    let mut builder = Builder::new();
    let routes = builder.routes(vehicles, places).unwrap();
    (builder, routes)
}

/// Demands of 1, but for the first so many customers.
fn demands(places: usize, heavy: usize) -> impl Iterator<Item = i64> {
    (0..places).map(move |place| if (1..=heavy).contains(&place) { 60 } else { 1 })
}

/// Times for a day of 1,000, in which the first customers have these windows and each service takes 10.
fn post_times(builder: &mut Builder, routes: &RoutesVar, windows: &[[i64; 2]]) {
    let window =
        |place: usize| place.checked_sub(1).and_then(|at| windows.get(at)).copied().unwrap_or([0, 1000]);
    let starts = Vec::from_iter(
        (0..routes.places()).map(window).map(|[first, last]| builder.int(first..=last).unwrap()),
    );
    builder
        .post(route_times(routes, starts, vec![10; routes.places()], grid(1, routes.places(), 10), 0))
        .unwrap();
}

#[test]
fn the_shortest_day_is_found_in_any_unit() {
    for (seed, unit) in (0..3).flat_map(|seed| [1, 60, 60_000, 60_000_000].map(|unit| (seed, unit))) {
        let travel = grid(seed, 8, 40);
        let length = |order: Vec<usize>| {
            [&[0], &order[..], &[0]].concat().windows(2).map(|leg| travel[leg[0]][leg[1]]).sum::<i64>()
        };
        let shortest = orders(&[1, 2, 3, 4, 5, 6, 7]).into_iter().map(length).min().unwrap() + 7 * 10;
        let (mut builder, routes) = routes(1, 8);
        let (starts, departure) =
            (builder.ints(8, 0..=1440 * unit).unwrap(), builder.int(0..=1440 * unit).unwrap());
        let services = (0..8).map(|place| if place == 0 { 0 } else { 10 * unit });
        builder.post(route_times(&routes, &starts, services, scaled(&travel, unit), departure)).unwrap();
        builder.minimize(starts[0] - departure).unwrap();
        let outcome = solve(builder);
        assert_eq!(
            (outcome.status, outcome.objective),
            (Status::Optimal, Some(shortest * unit)),
            "seed {seed}, unit {unit}"
        );
    }
}

#[test]
fn a_heavy_customer_does_not_fit_the_small_van() {
    let (mut builder, routes) = routes(2, 13);
    builder.post(route_loads(&routes, demands(13, 1), [100, 50])).unwrap();
    builder.post(eq(vehicle_of(&routes, 1), 1)).unwrap();
    assert_eq!(solve(builder).status, Status::Infeasible);
}

#[test]
fn three_heavy_customers_need_three_vans() {
    for vans in [2, 3] {
        let (mut builder, routes) = routes(vans, 17);
        builder.post(route_loads(&routes, demands(17, 3), vec![100; vans])).unwrap();
        builder.post(le(vehicles_used(&routes), 2)).unwrap();
        assert_eq!(solve(builder).status, Status::Infeasible);
    }
}

#[test]
fn light_customers_that_share_a_van_can_overload_it() {
    let (mut builder, routes) = routes(3, 17);
    builder.post(route_loads(&routes, [10; 17], [65; 3])).unwrap();
    builder.post(all((2..=7).map(|place| eq(vehicle_of(&routes, 1), vehicle_of(&routes, place))))).unwrap();
    assert_eq!(solve(builder).status, Status::Infeasible);
}

#[test]
fn light_customers_may_not_fit_the_room_that_is_left() {
    let (mut builder, routes) = routes(4, 14);
    builder.post(route_loads(&routes, [30; 14], [100; 4])).unwrap();
    assert_eq!(solve(builder).status, Status::Infeasible);
}

#[test]
fn customers_on_different_vans_use_both() {
    let (mut builder, routes) = routes(3, 17);
    builder.post(ne(vehicle_of(&routes, 5), vehicle_of(&routes, 9)) & eq(vehicles_used(&routes), 1)).unwrap();
    assert_eq!(solve(builder).status, Status::Infeasible);
}

#[test]
fn customers_at_one_time_need_a_van_each() {
    let (mut builder, routes) = routes(2, 17);
    post_times(&mut builder, &routes, &[[500, 505]; 3]);
    assert_eq!(solve(builder).status, Status::Infeasible);
}

#[test]
fn customers_of_one_van_need_time_for_each() {
    let (mut builder, routes) = routes(3, 17);
    post_times(&mut builder, &routes, &[[500, 529]; 4]);
    builder.post(all((2..=4).map(|place| eq(vehicle_of(&routes, 1), vehicle_of(&routes, place))))).unwrap();
    assert_eq!(solve(builder).status, Status::Infeasible);
}

#[test]
fn customers_that_only_the_large_van_can_carry_need_time_for_each() {
    let (mut builder, routes) = routes(2, 17);
    builder.post(route_loads(&routes, demands(17, 2), [200, 50])).unwrap();
    post_times(&mut builder, &routes, &[[500, 505]; 2]);
    assert_eq!(solve(builder).status, Status::Infeasible);
}

#[test]
fn a_diagnosis_names_just_the_constraint_that_no_routes_can_keep() {
    for blamed in ["loads", "times"] {
        let (mut builder, routes) = routes(2, 4);
        let (capacity, latest) = if blamed == "loads" { (10, 100) } else { (18, 1) };
        let starts = [100, latest, latest, latest].map(|latest| builder.int(0..=latest).unwrap());
        builder.post_labelled("loads", route_loads(&routes, [0, 6, 6, 6], [capacity; 2])).unwrap();
        builder.post_labelled("times", route_times(&routes, starts, [0; 4], [[1; 4]; 4], 0)).unwrap();
        builder.post_labelled("one van", eq(vehicles_used(&routes), 1)).unwrap();
        let diagnosis = builder.build(|_| ()).explain_infeasibility();
        let labels = Vec::from_iter(diagnosis.constraints.iter().map(|origin| origin.label()));
        assert_eq!((labels, diagnosis.is_minimal), (vec![Some(blamed)], true));
    }
}
