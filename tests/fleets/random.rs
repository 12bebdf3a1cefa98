//! Random fleets with every feature, against brute force.

use std::collections::BTreeSet;

use arcwise::expr::{count, eq, ge, ne, sum};
use arcwise::routing::{Obstacle, Tour, ToursVar};
use arcwise::search::Technique;
use arcwise::{Builder, Model, Status};
use fastrand::Rng;

use crate::brute_force::{Day, Drive, Route, route_of};

fn model(day: &Day, unit: i64, add: impl FnOnce(&mut Builder, &ToursVar)) -> (Model<Vec<Tour>>, ToursVar) {
    let mut builder = Builder::new();
    let plan = builder.tours(&day.fleet(unit)).unwrap();
    add(&mut builder, &plan);
    let own = plan.clone();
    (builder.build(move |solution| solution.tours(&own)), plan)
}

fn routes(tours: &[Tour]) -> Vec<Route> {
    tours.iter().map(route_of).collect()
}

const SEEDS: std::ops::Range<u64> = 0..120;

#[test]
fn each_plan_is_found_once_with_its_earliest_times() {
    let (mut solvable, mut reloading, mut resting) = (0, 0, 0);
    for seed in SEEDS {
        let day = Day::random(&mut Rng::with_seed(seed));
        let (expected, (mut model, plan)) = (day.plans(), model(&day, 1, |_, _| {}));
        let found = Vec::from_iter(model.search().learning(seed % 2 == 0).solutions());
        assert_eq!(
            BTreeSet::from_iter(found.iter().map(|tours| routes(tours))),
            expected.keys().cloned().collect(),
            "seed {seed}"
        );
        assert_eq!(found.len(), expected.len(), "seed {seed}");
        for tours in &found {
            for (vehicle, (tour, drive)) in tours.iter().zip(&expected[&routes(tours)]).enumerate() {
                let times = day.verify(vehicle, tour, drive);
                let is_earlier =
                    |other: &&Vec<i64>| **other != times && other.iter().zip(&times).all(|(a, b)| a <= b);
                assert_eq!(drive.timings.iter().find(is_earlier), None, "seed {seed}: {tour:?}");
            }
            assert_eq!(model.check_values(plan.values(tours)).unwrap(), [], "seed {seed}");
        }
        let tours = || found.iter().flatten();
        solvable += usize::from(!found.is_empty());
        reloading += usize::from(tours().flat_map(|tour| &tour.visits).any(|visit| visit.reload.is_some()));
        resting += usize::from(
            tours()
                .flat_map(|tour| tour.rests.iter().map(move |rest| (tour, rest)))
                .any(|(tour, rest)| (tour.departure..tour.end).contains(rest)),
        );
    }
    assert!(solvable > 60 && reloading > 10 && resting > 10, "{solvable} {reloading} {resting}");
}

#[test]
fn the_check_refuses_just_the_times_that_cannot_be_kept() {
    let mut refused = 0;
    for seed in SEEDS {
        let (mut rng, day) = (Rng::with_seed(!seed), Day::random(&mut Rng::with_seed(seed)));
        let (mut model, plan) = model(&day, 1, |_, _| {});
        let Some(right) = model.solutions().take(5).last() else { continue };
        let Some(vehicle) = right.iter().position(|tour| !tour.visits.is_empty()) else { continue };
        for _ in 0..20 {
            let mut tours = right.clone();
            let tour = &mut tours[vehicle];
            let visit = rng.usize(..tour.visits.len());
            let reload = tour.visits[visit].reload.as_mut().filter(|_| rng.bool());
            *match (rng.u8(..4), reload, tour.rests.first_mut()) {
                (0, ..) => &mut tour.departure,
                (1, ..) => &mut tour.end,
                (2, Some(reload), _) => &mut reload.start,
                (2, _, Some(rest)) => rest,
                _ => &mut tour.visits[visit].start,
            } += rng.i64(-2..=2);
            tour.duration = tour.end - tour.departure;
            let visits = tour.visits.iter().flat_map(|visit| {
                [visit.start].into_iter().chain(visit.reload.as_ref().map(|own| own.start))
            });
            let starts = Vec::from_iter(visits.chain([tour.end]));
            let simulated = day.simulate(vehicle, &route_of(tour), tour.departure, &tour.rests, &starts);
            let is_right = simulated.is_some_and(|times| times.iter().map(|times| times[1]).eq(starts));
            // A value outside its domain is an error.
            if let Ok(broken) = model.check_values(plan.values(&tours)) {
                assert_eq!(broken.is_empty(), is_right, "seed {seed}: {tours:?}");
                refused += usize::from(!is_right);
            }
        }
    }
    assert!(refused > 200, "{refused}");
}

#[test]
fn every_technique_finds_the_least_cost_in_any_unit_of_time() {
    for seed in SEEDS {
        let mut rng = Rng::with_seed(1000 + seed);
        let (day, unit) = (Day::random(&mut rng), [1, 60, 60_000_000][seed as usize % 3]);
        let rates = Vec::from_iter(day.vans.iter().map(|_| [rng.i64(1..4), rng.i64(0..3), rng.i64(0..9)]));
        let prizes = Vec::from_iter(day.calls.iter().map(|_| rng.i64(0..30)));
        let rule = if day.calls.len() < 2 { 0 } else { rng.u8(..5) };
        let vehicle_of = |plan: &[Route], stop: usize| {
            plan.iter().position(|route| route.iter().any(|visit| visit.0 == stop))
        };
        let cost = |(plan, drives): (&Vec<Route>, &Vec<Drive>)| {
            let (first, second) = (vehicle_of(plan, 0), vehicle_of(plan, 1));
            let are_together = first.is_some() && first == second;
            [true, first != Some(0), are_together, !are_together, plan.iter().all(|route| !route.is_empty())]
                [usize::from(rule)]
            .then(|| {
                let duration = |drive: &Drive| {
                    drive.timings.iter().map(|times| times[times.len() - 1] - times[0]).min().unwrap()
                };
                let driving = (plan.iter().zip(drives).zip(&rates)).map(|((route, drive), rate)| {
                    rate[0] * drive.length
                        + rate[1] * duration(drive)
                        + rate[2] * i64::from(!route.is_empty())
                });
                let missed = prizes
                    .iter()
                    .enumerate()
                    .filter(|entry| vehicle_of(plan, entry.0).is_none())
                    .map(|entry| entry.1);
                unit * (driving.sum::<i64>() + missed.sum::<i64>())
            })
        };
        let plans = day.plans();
        let least = plans.iter().filter_map(cost).min();
        let (mut model, _) = model(&day, unit, |builder, plan| {
            let vehicles = || (0..plan.vehicles()).map(|vehicle| plan.vehicle(vehicle));
            match rule {
                1 => builder.post(ne(plan.stop(0).vehicle, 0)).unwrap(),
                2 => builder.post(eq(plan.stop(0).vehicle, plan.stop(1).vehicle)).unwrap(),
                3 => builder.post(ne(plan.stop(0).vehicle, plan.stop(1).vehicle)).unwrap(),
                4 => builder.post(ge(count(vehicles().map(|own| own.is_used)), plan.vehicles())).unwrap(),
                _ => {}
            }
            let driving = vehicles().zip(&rates).map(|(own, rate)| {
                unit * rate[0] * own.length + rate[1] * own.duration + unit * rate[2] * count([own.is_used])
            });
            let missed = prizes
                .iter()
                .enumerate()
                .map(|(stop, prize)| unit * prize * count([!plan.stop(stop).is_visited]));
            builder.minimize(sum(driving) + sum(missed)).unwrap();
        });
        let techniques =
            [Technique::Learning, Technique::Relaxation, Technique::Cores, Technique::Neighbourhoods];
        for forced in [None, Some(techniques[seed as usize % techniques.len()])] {
            // Tiny limits spend much work on their rare paths.
            let search =
                model.search().work_limit(if forced.is_some() { 5_000_000_000 } else { 300_000_000 });
            let outcome = match forced {
                Some(technique) => search.force(technique).tiny_limits().presolve(seed % 2 == 0).solve(),
                None => search.solve(),
            };
            let status = if least.is_some() { Status::Optimal } else { Status::Infeasible };
            assert_eq!(
                (outcome.status, outcome.objective, outcome.error),
                (status, least, None),
                "seed {seed}, {forced:?}"
            );
            let Some(tours) = outcome.solution.filter(|_| unit == 1) else { continue };
            let (plan, mut drives) = (routes(&tours), plans[&routes(&tours)].clone());
            for (vehicle, (tour, drive)) in tours.iter().zip(&mut drives).enumerate() {
                drive.timings = vec![day.verify(vehicle, tour, drive)];
            }
            assert_eq!(cost((&plan, &drives)), least, "seed {seed}");
        }
    }
}

#[test]
fn a_stop_has_an_obstacle_just_where_no_position_takes_it() {
    let (mut blocked, mut open) = (0, 0);
    for seed in SEEDS {
        let day = Day::random(&mut Rng::with_seed(seed));
        let (fleet, plans, (mut model, _)) = (day.fleet(1), day.plans(), model(&day, 1, |_, _| {}));
        for tours in model.solutions().take(10) {
            let plan = routes(&tours);
            let is_served = |plan: &[Route], stop: usize| plan.iter().flatten().any(|visit| visit.0 == stop);
            for stop in (0..day.calls.len()).filter(|&stop| !is_served(&plan, stop)) {
                let added = day.with_partner(stop);
                for (vehicle, obstacle) in
                    fleet.why_left_out(&tours, stop).unwrap().obstacles.into_iter().enumerate()
                {
                    // The stops and reloads of a route, less the added stops.
                    let others = |route: &Route| {
                        let events =
                            route.iter().flat_map(|visit| [Some(Ok(visit.0)), visit.1.map(Err)]).flatten();
                        Vec::from_iter(events.filter(|event| !event.is_ok_and(|stop| added.contains(&stop))))
                    };
                    let extends = |other: &[Route]| {
                        is_served(&other[vehicle..=vehicle], stop)
                            && other.iter().map(others).eq(plan.iter().map(others))
                    };
                    let lengths =
                        plans.iter().filter(|other| extends(other.0)).map(|other| other.1[vehicle].length);
                    let detour =
                        if let Obstacle::Model { detour, .. } = obstacle { Some(detour) } else { None };
                    assert_eq!(
                        detour,
                        lengths.min().map(|length| length - tours[vehicle].length),
                        "seed {seed}"
                    );
                    *if detour.is_some() { &mut open } else { &mut blocked } += 1;
                }
            }
        }
    }
    assert!(blocked > 50 && open > 50, "{blocked} {open}");
}
