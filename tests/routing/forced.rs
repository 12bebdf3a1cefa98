//! Random fleets and circuits with the heuristics forced on under tiny limits, against brute force.

use arcwise::expr::*;
use arcwise::search::Technique;
use arcwise::{Builder, Status};
use fastrand::Rng;

use crate::distances;

/// Every order of the numbers below `count`.
fn orders(count: usize) -> Vec<Vec<usize>> {
    let extend = |order: Vec<usize>| {
        (0..count).rev().map(move |place| [&order[..place], &[count - 1], &order[place..]].concat())
    };
    if count == 0 { vec![Vec::new()] } else { orders(count - 1).into_iter().flat_map(extend).collect() }
}

#[test]
fn two_vehicles_under_side_rules_get_the_optimum() {
    for seed in 0..60 {
        let (mut rng, mut builder) = (Rng::with_seed(seed), Builder::new());
        let unit = if seed % 6 == 0 { 1 << 40 } else { 1 };
        let legs = Vec::from_iter(
            distances(&mut rng, 6).iter().map(|row| Vec::from_iter(row.iter().map(|leg| leg / 30 * unit))),
        );
        let (demands, dues) = ([(); 6].map(|()| rng.i64(1..6)), [(); 6].map(|()| unit * rng.i64(10..90)));
        let (capacity, fee, toll) = (rng.i64(8..20), unit * rng.i64(-9..20), unit * rng.i64(-9..9));
        let routes = builder.routes(2, 6).unwrap();
        let starts = builder.ints(6, 0..=unit * 200).unwrap();
        builder
            .post(
                route_loads(&routes, demands, [capacity; 2])
                    & route_times(&routes, &starts, [0; 6], &legs, 0),
            )
            .unwrap();
        builder.post(ne(vehicle_of(&routes, 1), vehicle_of(&routes, 2)) | le(starts[3], dues[3])).unwrap();
        let late = max([starts[4] - dues[4], 0.into()]);
        builder
            .minimize(
                route_length(&routes, &legs)
                    + fee * vehicles_used(&routes)
                    + toll * vehicle_of(&routes, 5)
                    + late,
            )
            .unwrap();

        let cost_of = |order: &Vec<usize>| {
            let (mut cost, mut vehicle, mut start) = (0, [0; 6], [0; 6]);
            for (own, stops) in
                (0..).zip(order.split(|&place| place == 0)).filter(|entry| !entry.1.is_empty())
            {
                let (mut at, mut time) = (0, 0);
                for &place in stops {
                    time += legs[std::mem::replace(&mut at, place)][place];
                    (vehicle[place], start[place]) = (own, time);
                }
                (stops.iter().map(|&place| demands[place]).sum::<i64>() <= capacity
                    && time + legs[at][0] <= unit * 200)
                    .then_some(())?;
                cost += time + legs[at][0] + fee;
            }
            (vehicle[1] != vehicle[2] || start[3] <= dues[3])
                .then(|| cost + toll * vehicle[5] + (start[4] - dues[4]).max(0))
        };
        let best = builder.build(|_| ()).search().force(Technique::Heuristics).tiny_limits().solve();
        assert_eq!(best.objective, orders(6).iter().filter_map(cost_of).min(), "seed {seed}");
        assert!(matches!(best.status, Status::Optimal | Status::Infeasible), "seed {seed}");
    }
}

#[test]
fn circuits_with_rules_and_costs_that_no_survey_sees_get_the_optimum() {
    for seed in 0..60 {
        let (mut rng, mut builder) = (Rng::with_seed(seed), Builder::new());
        let (legs, [a, b]) = (distances(&mut rng, 6), [(); 2].map(|()| rng.usize(..6)));
        let (next, times) = (builder.ints(6, 0..6).unwrap(), builder.ints(6, 0..=9000).unwrap());
        builder.post(circuit(&next) & eq(times[0], 0) & le(next[a] + next[b], 6)).unwrap();
        let leg = |node: usize| element(legs[node].clone(), next[node]);
        for node in (0..6).filter(|_| seed % 2 == 0) {
            builder
                .post(implies(ne(next[node], 0), ge(element(&times, next[node]), times[node] + leg(node))))
                .unwrap();
        }
        builder.minimize(sum((0..6).map(leg)) + leg(a) * next[b] + times[a]).unwrap();

        let cost_of = |order: &Vec<usize>| {
            let (mut next, mut times) = ([0; 6], [0; 6]);
            for pair in order.windows(2) {
                (next[pair[0]], times[pair[1]]) = (pair[1], times[pair[0]] + legs[pair[0]][pair[1]]);
            }
            let length: i64 = (0..6).map(|node| legs[node][next[node]]).sum();
            let cost = length + legs[a][next[a]] * next[b] as i64 + if seed % 2 == 0 { times[a] } else { 0 };
            (order[0] == 0 && next[a] + next[b] <= 6).then_some(cost)
        };
        let best = builder.build(|_| ()).search().force(Technique::Heuristics).tiny_limits().solve();
        assert_eq!(best.objective, orders(6).iter().filter_map(cost_of).min(), "seed {seed}");
    }
}
