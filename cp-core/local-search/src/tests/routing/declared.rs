//! Declared fleets under rules and costs of every kind, against the exact search.

use arcwise_core::model::{
    Builder, Condition, Expr, abs, count, element, eq, ge, implies, le, max, min, ne, route_length,
    route_loads, route_times, sum, vehicle_of, vehicles_used,
};
use arcwise_core::model::{Fleet, Shipment, Stop, ToursVar, Vehicle};
use fastrand::Rng;

use super::{Case, distances, method, recognize};
use crate::propagation::{Fixpoint, Mode};

const STOPS: usize = 5;
const VEHICLES: usize = 2;

fn fleet(rng: &mut Rng) -> Fleet {
    let has: [bool; 7] = std::array::from_fn(|_| rng.u8(..3) == 0);
    let vehicles = Vec::from_iter((0..VEHICLES).map(|depot| {
        let mut vehicle = Vehicle::starting_at(depot).capacity([rng.i64(6..12)]).shift(0..=220);
        vehicle = if rng.bool() { vehicle.ending_at(depot) } else { vehicle };
        vehicle = if has[0] { vehicle.rest(10, 40..=70) } else { vehicle };
        vehicle = if has[1] { vehicle.longest_shift(130) } else { vehicle };
        if has[2] { vehicle.reloads_at(depot, 1, 3) } else { vehicle }
    }));
    let stops = Vec::from_iter((0..STOPS).map(|index| {
        let (mut stop, opens) =
            (Stop::at(VEHICLES + index).delivery([rng.i64(1..4)]).service(4), rng.i64(0..60));
        stop = if has[3] { stop.window(opens..=opens + 80) } else { stop };
        stop = if has[3] && has[4] { stop.window(opens + 100..=opens + 120) } else { stop };
        if has[5] && index >= 3 { stop.optional() } else { stop }
    }));
    let roads = distances(rng, VEHICLES + STOPS, VEHICLES + STOPS, 0);
    Fleet::new(roads)
        .vehicles(vehicles)
        .stops(stops)
        .shipments(has[6].then(|| Shipment::between(1, 2).load([2])))
}

/// A rule, and whether the fleet absorbs it.
fn rule(plan: &ToursVar, kind: u64) -> (Condition, bool) {
    let (a, b, lengths) = (plan.stop(0), plan.stop(1), || (0..VEHICLES).map(|own| plan.vehicle(own).length));
    match kind {
        0 => (ne(a.vehicle, 0), true),
        1 => (le(abs(a.start - b.start), 10), true),
        2 => (le(a.start + 20, b.start), true),
        3 => (le(plan.vehicle(0).length, 60) & le(plan.vehicle(1).duration, 120), true),
        4 => (ne(a.vehicle, b.vehicle), false),
        5 => (le(max(lengths()) - min(lengths()), 25), false),
        6 => (le(count((0..STOPS).map(|stop| eq(plan.stop(stop).vehicle, 0))), 2), false),
        7 => (ge(a.start + b.start, 130), false),
        8 => (implies(eq(a.vehicle, 1), le(b.start, 50)), false),
        9 => (ge(plan.vehicle(1).length, 30), true),
        _ => (ge(a.start, 15), true),
    }
}

/// A cost, and whether the fleet absorbs it.
fn cost(plan: &ToursVar, kind: u64) -> (Expr, bool) {
    let (vehicles, stops) =
        (|| (0..VEHICLES).map(|own| plan.vehicle(own)), || (0..STOPS).map(|own| plan.stop(own)));
    let base = sum(vehicles().map(|own| own.length)) + 40 * count(stops().map(|stop| !stop.is_visited));
    let (extra, is_absorbed) = match kind {
        0 => (sum(vehicles().map(|own| 15 * count([own.is_used]))), true),
        1 => (sum(vehicles().map(|own| own.duration)), true),
        2 => (sum(stops().take(3).map(|stop| max([stop.start - 30, 0.into()]))), true),
        3 => (2 * max(vehicles().map(|own| own.length)), true),
        4 => (max(vehicles().map(|own| own.end)), true),
        5 => (sum(stops().take(3).map(|stop| 9 * count([eq(stop.vehicle, 0)]))), false),
        _ => (abs(plan.stop(0).start - 45), false),
    };
    (base + extra, is_absorbed)
}

/// `None` if propagation alone shows that there is no solution.
fn case(builder: Builder, cost: Expr) -> Option<Case> {
    let is_open = builder.problem().compile(Mode::Plain).propagate() == Fixpoint::Reached;
    is_open.then(|| Case::new(builder, cost))
}

#[test]
fn tours_reach_their_optimum_under_any_rule_and_cost() {
    let mut missed = Vec::new();
    for seed in 0..77 {
        let (mut builder, mut rng) = (Builder::new(), Rng::with_seed(seed));
        let plan = builder.tours(&fleet(&mut rng)).unwrap();
        let ((rule, absorbs_rule), (cost, absorbs_cost)) = (rule(&plan, seed % 11), cost(&plan, seed % 7));
        builder.post(rule).unwrap();
        let Some(mut case) = case(builder, cost) else { continue };
        let bound = recognize(&case, seed).0.fleets.remove(0);
        assert!(bound.has_whole_cost && (!absorbs_cost || bound.side_cost.is_empty()), "seed {seed}");
        assert!(!(absorbs_rule && absorbs_cost) || bound.side.is_empty(), "seed {seed}");
        let best = case.best_of(&mut *method(&case, seed), 60);
        let optimum = case.optimum();
        assert_eq!(best.is_some(), optimum.is_some(), "seed {seed}");
        missed.extend((best != optimum).then_some((seed, best, optimum)));
    }
    // The search places rests and delays by rules of thumb, so a few optima are out of its reach.
    assert!(missed.len() <= 8, "{missed:?}");
}

#[test]
fn routes_reach_their_optimum_with_any_of_their_functions() {
    for seed in 0..16 {
        let (mut builder, mut rng) = (Builder::new(), Rng::with_seed(seed));
        let routes = builder.routes(if seed % 8 == 0 { 1 } else { 3 }, 6).unwrap();
        let [lengths, tolls] = [0, 9].map(|toll| distances(&mut rng, 6, 6, toll));
        let (starts, departure) = (builder.ints(6, 10..=300).unwrap(), builder.int(0..=40).unwrap());
        let service = |place: usize| match (seed % 8, place) {
            (1, 1..) => element([9, 2, 5], vehicle_of(&routes, place)),
            _ => 4.into(),
        };
        builder.post(route_times(&routes, &starts, (0..6).map(service), &lengths, departure)).unwrap();
        builder.post(ge(starts[1], 70)).unwrap();
        let length = || route_length(&routes, &lengths);
        let (rule, cost) = match seed % 8 {
            0 => (le(starts[2], 90), starts[0] - departure),
            1 => (le(starts[0], 150), length() + starts[0]),
            2 => {
                (route_loads(&routes, [0, 3, 4, 2, 5, 1], [6, 10, 8]), length() + 30 * vehicles_used(&routes))
            }
            3 => (eq(vehicles_used(&routes), 2), length()),
            4 => (ne(vehicle_of(&routes, 1), 0), 2 * length() + 3 * route_length(&routes, &tolls)),
            5 => (le(length(), 130), route_length(&routes, &tolls)),
            6 => (route_times(&routes, builder.ints(6, 0..=90).unwrap(), [0; 6], &tolls, 0), length()),
            _ => (ge(length(), 120), length()),
        };
        builder.post(rule).unwrap();
        let Some(mut case) = case(builder, cost) else { continue };
        assert_eq!(case.best_of(&mut *method(&case, seed), 60), case.optimum(), "seed {seed}");
    }
}
