//! Models that are far too large for a proof. A unit of work takes about a nanosecond in a release build.

use arcwise::expr::*;
use arcwise::routing::{Fleet, Shipment, Stop, Tour, ToursVar, Vehicle};
use arcwise::{Builder, Route, RoutesVar};
use fastrand::Rng;

use crate::distances;

/// Routes for so many customers with demands of 1 to 9, and their length.
fn deliveries(builder: &mut Builder, seed: u64, customers: usize) -> (RoutesVar, Expr) {
    let (mut rng, vehicles) = (Rng::with_seed(seed), customers / 8 + 1);
    let routes = builder.routes(vehicles, customers + 1).unwrap();
    let demands = Vec::from_iter((0..=customers).map(|_| rng.i64(1..10)));
    builder.post(route_loads(&routes, demands, vec![60; vehicles])).unwrap();
    let length = route_length(&routes, distances(&mut rng, customers + 1));
    (routes, length)
}

#[test]
fn vehicles_that_lack_skills_do_not_turn_the_search_off() {
    let lacks = |vehicle: usize, place: usize| place.is_multiple_of(2) && vehicle % 3 == place % 3;
    let solve = |has_skills: bool| {
        let mut builder = Builder::new();
        let (routes, length) = deliveries(&mut builder, 1, 150);
        for (vehicle, place) in
            (0..routes.vehicles()).flat_map(|vehicle| (1..=150).map(move |place| (vehicle, place)))
        {
            if has_skills && lacks(vehicle, place) {
                builder.post(ne(vehicle_of(&routes, place), vehicle)).unwrap();
            }
        }
        builder.minimize(length).unwrap();
        builder.build(move |found| found.routes(&routes)).search().work_limit(100_000_000).solve()
    };
    let (plain, skilled) = (solve(false), solve(true));
    let is_skilled =
        |(vehicle, route): (usize, &Route)| route.stops.iter().all(|&place| !lacks(vehicle, place));
    assert!(skilled.solution.unwrap().iter().enumerate().all(is_skilled));
    let (plain, skilled) = (plain.objective.unwrap(), skilled.objective.unwrap());
    assert!(100 * skilled <= 125 * plain, "{skilled} against {plain}");
}

#[test]
fn a_third_fleet_costs_the_first_two_nothing() {
    let solve = |sizes: &[usize]| {
        let mut builder = Builder::new();
        let lengths =
            Vec::from_iter((0..).zip(sizes).map(|(seed, &size)| deliveries(&mut builder, seed, size).1));
        let first_two = builder.int(0..=1_000_000).unwrap();
        builder.post(eq(first_two, sum(&lengths[..2]))).unwrap();
        builder.minimize(sum(lengths)).unwrap();
        builder
            .build(move |found| found.value(first_two))
            .search()
            .work_limit(150_000_000)
            .solve()
            .solution
            .unwrap()
    };
    let (alone, with_third) = (solve(&[60, 60]), solve(&[60, 60, 3]));
    assert!(100 * with_third <= 101 * alone, "{with_third} against {alone}");
}

/// The best tours of 20 vehicles for 200 stops under some rules, and their length.
fn with_rules(rules: &dyn Fn(&mut Builder, &ToursVar)) -> (Vec<Tour>, i64) {
    let mut rng = Rng::with_seed(2);
    let fleet = Fleet::new(distances(&mut rng, 201))
        .vehicles(vec![Vehicle::starting_at(0).ending_at(0).capacity([70]).shift(0..=4000); 20])
        .stops((1..=200).map(|place| Stop::at(place).delivery([rng.i64(1..10)]).service(20)));
    let mut builder = Builder::new();
    let plan = builder.tours(&fleet).unwrap();
    rules(&mut builder, &plan);
    builder.minimize(sum((0..20).map(|vehicle| plan.vehicle(vehicle).length))).unwrap();
    let best = builder.build(move |found| found.tours(&plan)).search().work_limit(150_000_000).solve();
    (best.solution.unwrap(), best.objective.unwrap())
}

#[test]
fn rules_that_no_fleet_states_are_met_at_a_modest_price() {
    let plain = with_rules(&|_, _| {}).1;
    let visit = |tours: &[Tour], stop: usize| {
        let mut visits = tours
            .iter()
            .enumerate()
            .flat_map(|(vehicle, tour)| tour.visits.iter().map(move |own| (vehicle, own)));
        visits.find(|own| own.1.stop == stop).map(|(vehicle, own)| (vehicle, own.start)).unwrap()
    };
    let (tours, together) = with_rules(&|builder, plan| {
        (0..15).for_each(|stop| {
            builder.post(le(abs(plan.stop(stop).start - plan.stop(stop + 50).start), 10)).unwrap()
        });
    });
    assert!((0..15).all(|stop| (visit(&tours, stop).1 - visit(&tours, stop + 50).1).abs() <= 10));
    let (tours, apart) = with_rules(&|builder, plan| {
        (0..100).for_each(|stop| {
            builder.post(ne(plan.stop(stop).vehicle, plan.stop(stop + 100).vehicle)).unwrap()
        });
    });
    assert!((0..100).all(|stop| visit(&tours, stop).0 != visit(&tours, stop + 100).0));
    let (tours, even) = with_rules(&|builder, plan| {
        let lengths = || (0..20).map(|vehicle| plan.vehicle(vehicle).length);
        builder.post(le(max(lengths()) - min(lengths()), 900)).unwrap();
    });
    assert!(tours.iter().all(|a| tours.iter().all(|b| a.length - b.length <= 900)));
    let shares = [together, apart, even].map(|cost| 100 * cost / plain);
    assert!(shares[0] <= 108 && shares[1] <= 106 && shares[2] <= 140, "{shares:?}");
}

#[test]
fn a_day_of_field_service_with_every_feature_is_planned() {
    let (mut rng, stops, vehicles) = (Rng::with_seed(3), 100, 10);
    let metres = distances(&mut rng, stops + vehicles);
    let technician = |home: usize| {
        let own = Vehicle::starting_at(stops + home)
            .capacity([10])
            .shift(420..=1140)
            .longest_shift(510)
            .rest(30, 690..=780);
        if home.is_multiple_of(2) { own } else { own.ending_at(stops + home) }
    };
    let call = |place: usize| {
        let stop = Stop::at(place)
            .service(rng.i64(10..30))
            .window([480..=720, 780..=1020, 480..=1020][if place < 20 { 2 } else { place % 3 }].clone());
        if place >= 80 { stop.optional() } else { stop }
    };
    let fleet = Fleet::new(&metres)
        .travel_times(metres.iter().map(|row| row.iter().map(|leg| leg / 14)))
        .vehicles((0..vehicles).map(technician))
        .stops((0..stops).map(call))
        .shipments((0..10).map(|pair| Shipment::between(2 * pair, 2 * pair + 1).load([4])));
    let mut builder = Builder::new();
    let plan = builder.tours(&fleet).unwrap();
    (20..60).for_each(|stop| builder.post(ne(plan.stop(stop).vehicle, stop % vehicles)).unwrap());
    let of_vehicle = |own: usize| {
        (2 + own as i64 % 2) * plan.vehicle(own).length + 3000 * count([plan.vehicle(own).is_used])
    };
    let missed = count((80..stops).map(|stop| !plan.stop(stop).is_visited));
    builder.minimize(sum((0..vehicles).map(of_vehicle)) + 600 * missed).unwrap();
    let best = builder.build(|_| ()).search().work_limit(200_000_000).solve().objective.unwrap();
    assert!(best <= 47_500, "{best}");
}

#[test]
fn thousands_of_stops_have_good_tours_at_once() {
    let (side, mut builder) = (60_usize, Builder::new());
    let apart = move |a: usize, b: usize| (a / side).abs_diff(b / side) + (a % side).abs_diff(b % side);
    let fleet = Fleet::from_fn(side * side, apart)
        .vehicles(vec![Vehicle::starting_at(0).ending_at(0).capacity([30]); 150])
        .stops((1..side * side).map(|place| Stop::at(place).delivery([1])));
    let plan = builder.tours(&fleet).unwrap();
    builder.minimize(sum((0..150).map(|vehicle| plan.vehicle(vehicle).length))).unwrap();
    let best = builder.build(|_| ()).search().work_limit(150_000_000).solve().objective.unwrap();
    // A tour is at least twice as long as the mean distance of its stops from the depot.
    let radial: usize = (1..side * side).map(|place| 2 * apart(0, place)).sum();
    assert!(best as usize * 30 <= radial * 132 / 100, "{best} against {}", radial / 30);
}

#[test]
fn the_search_goes_on_from_hinted_routes() {
    let solve = |hint: &[Route], work: u64| {
        let mut builder = Builder::new();
        let (routes, length) = deliveries(&mut builder, 4, 200);
        builder.minimize(length).unwrap();
        let hints = routes.values(hint);
        builder
            .build(move |found| found.routes(&routes))
            .search()
            .hints(hints)
            .unwrap()
            .work_limit(work)
            .solve()
    };
    let first = solve(&[], 100_000_000);
    assert!(solve(&first.solution.unwrap(), 10_000_000).objective.unwrap() <= first.objective.unwrap());
}
