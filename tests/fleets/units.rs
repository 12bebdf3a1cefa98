//! The work on a model of routes depends neither on its unit of time nor on how its ranges are spelt.

use arcwise::expr::*;
use arcwise::routing::{Fleet, Stop, Vehicle};
use arcwise::{Builder, Status};
use fastrand::Rng;

use crate::{grid, scaled};

/// About 200 ms.
const WORK: u64 = 200_000_000;
const DAY: i64 = 600;

#[derive(Clone, Copy, Debug)]
enum Spelling {
    In,
    Abs,
    Inequalities,
    Variable,
}

/// `value` is within `radius` of `middle`.
fn post_range(builder: &mut Builder, spelling: Spelling, value: Expr, [middle, radius]: [i64; 2]) {
    let condition = match spelling {
        Spelling::In => is_in(value, middle - radius..=middle + radius),
        Spelling::Abs => le(abs(value - middle), radius),
        Spelling::Inequalities => ge(&value, middle - radius) & le(value, middle + radius),
        Spelling::Variable => eq(builder.int(middle - radius..=middle + radius).unwrap(), value),
    };
    builder.post(condition).unwrap();
}

/// The status and the optimum of a random model, which must be settled within the work.
fn solve(seed: u64, unit: i64, spelling: Spelling) -> (Status, Option<i64>) {
    let (mut rng, mut builder) = (Rng::with_seed(seed), Builder::new());
    let (vans, places, is_fleet) = (rng.usize(1..=2), rng.usize(5..=7), seed % 2 == 1);
    let travel = scaled(&grid(seed, places, 40), unit);
    let services =
        Vec::from_iter((0..places).map(|place| if place == 0 { 0 } else { rng.i64(5..20) * unit }));
    let (starts, length, duration): (Vec<Expr>, _, _) = if is_fleet {
        let van = Vehicle::starting_at(0).ending_at(0).shift(0..=DAY * unit);
        let van = if rng.bool() { van.rest(30 * unit, 240 * unit..=300 * unit) } else { van };
        let stops = (1..places).map(|place| Stop::at(place).service(services[place]));
        let plan = builder.tours(&Fleet::new(&travel).vehicles(vec![van; vans]).stops(stops)).unwrap();
        let vehicles = || (0..vans).map(|van| plan.vehicle(van));
        let starts = (0..places - 1).map(|stop| plan.stop(stop).start).collect();
        (starts, sum(vehicles().map(|van| van.length)), sum(vehicles().map(|van| van.duration)))
    } else {
        let routes = builder.routes(vans, places).unwrap();
        let (starts, departure) =
            (builder.ints(places, 0..=DAY * unit).unwrap(), builder.int(0..=DAY * unit).unwrap());
        builder.post(route_times(&routes, &starts, &services, &travel, departure)).unwrap();
        (starts[1..].iter().map(Expr::from).collect(), route_length(&routes, &travel), starts[0] - departure)
    };
    for _ in 0..rng.usize(1..4) {
        let (a, b) = (rng.usize(..starts.len()), rng.usize(..starts.len()));
        let (value, middle) = if a == b || rng.bool() {
            (starts[a].clone(), rng.i64(100..500))
        } else {
            (starts[a].clone() - &starts[b], rng.i64(-60..60))
        };
        post_range(&mut builder, spelling, value, [middle * unit, rng.i64(0..40) * unit]);
    }
    match rng.u8(..5) {
        0 => builder.minimize(length).unwrap(),
        1 => builder.minimize(duration).unwrap(),
        2 => builder.minimize(sum(&starts)).unwrap(),
        3 => builder.maximize(starts[0].clone() - &starts[1]).unwrap(),
        _ => post_range(&mut builder, spelling, duration, [100 * unit, 100 * unit]),
    }
    let outcome = builder.build(|_| ()).search().work_limit(WORK).solve();
    let is_settled = outcome.status != Status::Unknown
        && (outcome.status == Status::Optimal) == outcome.objective.is_some();
    assert!(
        is_settled,
        "seed {seed}, unit {unit}, {spelling:?}: {:?} after {}",
        outcome.status, outcome.stats
    );
    (outcome.status, outcome.objective)
}

#[test]
fn every_unit_and_spelling_gets_the_same_answer_within_the_same_work() {
    let (mut infeasible, mut optimal) = (0, 0);
    // With 19, a cycle of rules keeps `Transits` waiting. With 43, each conflict could raise a duration by one unit.
    for seed in (0..20).chain([43]) {
        let (status, objective) = solve(seed, 1, Spelling::Inequalities);
        for unit in [1, 60, 60_000_000] {
            for spelling in [Spelling::In, Spelling::Abs, Spelling::Inequalities, Spelling::Variable] {
                let expected = (status, objective.map(|objective| objective * unit));
                assert_eq!(solve(seed, unit, spelling), expected, "seed {seed}, unit {unit}, {spelling:?}");
            }
        }
        infeasible += usize::from(status == Status::Infeasible);
        optimal += usize::from(status == Status::Optimal);
    }
    assert!(infeasible > 1 && optimal > 8, "{infeasible} {optimal}");
}
