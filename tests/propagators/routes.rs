use std::collections::BTreeSet;

use arcwise::expr::{eq, le, route_length, route_loads, route_times, vehicle_of, vehicles_used};
use arcwise::testing::Harness;
use arcwise::view::{Affine, Constant};
use arcwise::{Builder, Route};
use fastrand::Rng;

/// Every way to share the places out among the vehicles, in every order.
fn all_routes(vehicles: usize, places: usize) -> Vec<Vec<Route>> {
    let mut plans = vec![vec![Route::default(); vehicles]];
    for place in 1..places {
        let mut longer = Vec::new();
        for plan in &plans {
            for (vehicle, route) in plan.iter().enumerate() {
                for position in 0..=route.stops.len() {
                    let mut plan = plan.clone();
                    plan[vehicle].stops.insert(position, place);
                    longer.push(plan);
                }
            }
        }
        plans = longer;
    }
    plans
}

/// The legs of a route; none if it has no stops.
fn legs(route: &Route) -> Vec<(usize, usize)> {
    let places = [&[0], &route.stops[..], &[0]].concat();
    places.windows(2).map(|leg| (leg[0], leg[1])).filter(|leg| leg.0 != leg.1).collect()
}

#[test]
fn random_fleets_have_just_the_routes_that_keep_their_rules() {
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let (vehicles, places) = (rng.usize(1..=3), rng.usize(1..=5));
        let mut list = |len: usize, most: i64| -> Vec<i64> { (0..len).map(|_| rng.i64(0..=most)).collect() };
        let (demands, capacities, services, ready) =
            (list(places, 3), list(vehicles, 9), list(places, 2), list(places, 8));
        let due: Vec<i64> = list(places, 15)
            .iter()
            .enumerate()
            .map(|(place, width)| width + if place == 0 { 15 } else { ready[place] })
            .collect();
        let travel: Vec<Vec<i64>> = (0..places).map(|_| list(places, 5)).collect();
        let is_on_time = |route: &Route| {
            let arrive = |time: i64, &(from, to): &(usize, usize)| {
                Some((time + services[from] + travel[from][to]).max(ready[to]))
                    .filter(|&time| time <= due[to])
            };
            legs(route).iter().try_fold(1, arrive).is_some()
        };
        let fits = |(route, &capacity): (&Route, &i64)| {
            route.stops.iter().map(|&stop| demands[stop]).sum::<i64>() <= capacity
        };
        let loads_must_fit = seed % 4 > 0;
        let mut plans = all_routes(vehicles, places);
        plans.retain(|plan| {
            plan.iter().all(is_on_time) && plan.iter().zip(&capacities).all(fits) == loads_must_fit
        });
        let measure = |plan: Vec<Route>| {
            let length: i64 = plan.iter().flat_map(legs).map(|(from, to)| travel[from][to]).sum();
            let used = plan.iter().filter(|route| !route.stops.is_empty()).count() as i64;
            let carrier = plan.iter().position(|route| route.stops.contains(&1)).unwrap_or(0) as i64;
            (plan, [length, used, carrier])
        };
        let expected: BTreeSet<_> = plans.into_iter().map(measure).collect();

        let mut builder = Builder::new();
        let routes = builder.routes(vehicles, places).unwrap();
        let starts: Vec<_> =
            (0..places).map(|place| builder.helper_int(ready[place]..=due[place]).unwrap()).collect();
        let loads = route_loads(&routes, &demands, &capacities);
        builder.post(if loads_must_fit { loads } else { !loads }).unwrap();
        builder.post(route_times(&routes, starts, &services, &travel, 1)).unwrap();
        let carrier = if places > 1 { vehicle_of(&routes, 1) } else { 0.into() };
        let views = [route_length(&routes, &travel), vehicles_used(&routes), carrier]
            .map(|expr| builder.view(expr).unwrap());
        let mut model =
            builder.build(move |solution| (solution.routes(&routes), views.map(|view| solution.value(view))));
        for learning in [false, true] {
            let found: Vec<_> = model.search().learning(learning).solutions().collect();
            assert_eq!(found.len(), expected.len(), "seed {seed}");
            assert_eq!(BTreeSet::from_iter(found), expected, "seed {seed}");
        }
    }
}

#[test]
fn times_along_routes_have_sound_reasons() {
    let travel = [[0, 1, 2, 1], [2, 0, 1, 3], [1, 2, 0, 1], [1, 1, 4, 0]];
    let plans = all_routes(2, 4);
    let is_possible = |v: &[i64]| {
        let done_at = |place: usize| if place == 0 { 0 } else { v[place] + 1 };
        let is_on_time = |(from, to): (usize, usize)| done_at(from) + travel[from][to] <= v[to];
        plans.iter().any(|plan| plan.iter().flat_map(legs).all(is_on_time))
    };
    for is_reified in [false, true] {
        Harness::new(4, is_possible)
            .values(0..=7)
            .values_of([0], 4..=10)
            .without_fixpoint_check()
            .seeds(0..20)
            .check(|builder, x| {
                let routes = builder.routes(2, 4)?;
                let is_on_time = route_times(&routes, x, [0, 1, 1, 1], travel, 0);
                // The harness completes the helpers once, so it sees one plan for each choice of times.
                builder.post(if is_reified { le(1, is_on_time) } else { is_on_time })
            });
    }
}

#[test]
fn the_values_of_routes_lead_back_to_them() {
    for plan in all_routes(2, 4) {
        let mut builder = Builder::new();
        let routes = builder.routes(2, 4).unwrap();
        routes.values(&plan).into_iter().for_each(|(x, value)| builder.post(eq(x, value)).unwrap());
        let mut model = builder.build(move |solution| solution.routes(&routes));
        assert_eq!(Vec::from_iter(model.solutions()), [plan]);
    }
}

#[test]
fn faults_of_routes_are_errors() {
    let mut builder = Builder::new();
    assert!(builder.routes(0, 3).unwrap_err().message().contains("need a vehicle and a depot"));
    assert!(builder.routes(usize::MAX, 3).unwrap_err().message().contains("at most 16384"));
    let (routes, zero) = (builder.routes(2, 2).unwrap(), Affine::of(Constant(0)));
    for (condition, message) in [
        (route_loads(&routes, [0], [1, 1]), "needs 2 demands, one for each place, but got 1"),
        (route_loads(&routes, [0, 1], [1]), "needs 2 capacities"),
        (route_loads(&routes, [0, -1], [1, 1]), "the demand -1"),
        (route_times(&routes, [zero], [0, 0], [[0, 0], [0, 0]], 0), "needs 2 starts"),
        (eq(route_length(&routes, [[0, -3], [0, 0]]), 0), "has -3 at [0][1]"),
        (eq(vehicle_of(&routes, 0), 0), "a place in 1..2, but got 0"),
    ] {
        let error = builder.post(condition).unwrap_err();
        assert!(error.message().contains(message), "{error}");
    }
    assert!(Builder::new().post(eq(vehicles_used(&routes), 1)).is_err());
}
