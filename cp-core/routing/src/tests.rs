//! Random fleets with every feature, against the reference evaluation and brute force.

use std::sync::Arc;

use arcwise_structures::fleet::{
    Departure, Fleet, Lag, Lateness, Matrix, Measure, NO_ROAD, Resource, Rest, Shipment, Stop, Total,
    UNLIMITED, Vehicle, Window,
};
use fastrand::Rng;

use crate::{Itinerary, Parameters, Search};

fn distances(rng: &mut Rng, places: usize, unit: i64) -> Matrix {
    let points: Vec<[i64; 2]> = (0..places).map(|_| [rng.i64(0..20), rng.i64(0..20)]).collect();
    let (toll, lacks_roads) = (if rng.bool() { 0 } else { 3 }, rng.u8(..4) == 0);
    Matrix::tabulate(places, &mut |a, b| match lacks_roads && rng.u8(..12) == 0 {
        true => NO_ROAD,
        false => {
            unit * ((points[a][0] - points[b][0]).abs()
                + (points[a][1] - points[b][1]).abs()
                + rng.i64(0..=toll))
        }
    })
}

/// Each feature is there in about a third of the fleets. Times, lengths and loads are multiples of `unit`.
fn random_fleet(rng: &mut Rng, stops: usize, vehicles: usize, unit: i64) -> Fleet {
    let has: [bool; 20] = std::array::from_fn(|_| rng.u8(..3) == 0);
    let (places, dimensions, day) = (stops + 2, rng.usize(0..=2), 20 * (stops / vehicles) as i64 + 40);
    let mut fleet = Fleet::new(distances(rng, places, unit), dimensions);
    let travel = if has[0] { distances(rng, places, unit) } else { fleet.distances.clone() };
    let window = |from: i64, width: i64| Window::new(unit * from, unit * (from + width));
    let amounts = |rng: &mut Rng, range: std::ops::Range<i64>| {
        Vec::from_iter((0..dimensions).map(|_| unit * rng.i64(range.clone())))
    };
    for _ in 0..vehicles {
        let mut vehicle = Vehicle::new(
            rng.usize(..2),
            (rng.u8(..4) > 0).then(|| rng.usize(..2)),
            travel.clone(),
            dimensions,
        );
        vehicle.capacity = amounts(rng, 5..6 + 4 * (stops / vehicles) as i64);
        vehicle.shift = if has[1] { window(rng.i64(0..20), day + 40) } else { vehicle.shift };
        vehicle.longest_shift = if has[2] { unit * rng.i64(day / 2..2 * day) } else { UNLIMITED };
        vehicle.longest_distance = if has[3] { unit * rng.i64(day / 2..2 * day) } else { UNLIMITED };
        let rest = |number: i64| Rest {
            duration: unit * rng.i64(1..10),
            window: window(20 + 30 * number, rng.i64(0..25)),
        };
        vehicle.rests = (0..if has[4] { 1 + i64::from(has[5]) } else { 0 }).map(rest).collect();
        fleet.vehicles.push(vehicle);
        fleet.costs.per_distance.push(rng.i8(1..3).into());
        fleet.costs.per_use.push((unit * rng.i64(0..20) * i64::from(has[6])) as f64);
        fleet.costs.per_duration.push(f64::from(has[7] && !has[15]));
    }
    for index in 0..stops {
        let mut stop = Stop {
            service: unit * rng.i64(0..5),
            delivery: amounts(rng, 0..4),
            ..Stop::new(rng.usize(2..places), dimensions)
        };
        stop.pickup = if has[8] { amounts(rng, 0..4) } else { stop.pickup };
        let opens = rng.i64(0..day);
        stop.windows = if has[9] && has[10] {
            vec![window(opens, 8), window(opens + 25, 30)]
        } else if has[9] {
            vec![window(opens, 45)]
        } else {
            stop.windows
        };
        stop.release = if has[11] { unit * rng.i64(0..=opens / 2) } else { stop.release };
        stop.is_optional = has[12] && rng.bool();
        stop.allowed = (0..vehicles * usize::from(has[13])).map(|_| rng.u8(..5) > 0).collect();
        stop.services =
            (0..vehicles * usize::from(has[13] && has[0])).map(|_| unit * rng.i64(0..9)).collect();
        fleet.stops.push(stop);
        fleet.costs.per_miss.push((unit * rng.i64(0..50)) as f64);
        fleet.costs.lateness.extend(has[15].then_some(Lateness {
            stop: index,
            due: unit * opens,
            weight: 1.0,
        }));
    }
    for from in (0..stops / 4 * usize::from(has[14])).map(|pair| 2 * pair) {
        let is_ordered = rng.bool();
        fleet.shipments.push(Shipment {
            from,
            to: from + 1,
            load: amounts(rng, 0..if is_ordered { 4 } else { 1 }),
            is_ordered,
        });
    }
    for vehicle in (0..vehicles).filter(|_| has[16]) {
        let reload = Stop {
            is_optional: true,
            reload_of: Some(vehicle),
            service: 2 * unit,
            ..Stop::new(0, dimensions)
        };
        fleet.stops.extend(vec![reload; 1 + stops / 10]);
    }
    if has[17] && !has[16] {
        let (amounts, windows) =
            (vec![unit; stops], (0..stops).map(|_| window(rng.i64(0..20), day)).collect());
        let steps = Matrix::tabulate(places, &mut |_, _| unit * rng.i64(-3..15));
        fleet.resources.push(Resource { steps, amounts, windows, ranges: vec![window(0, day); vehicles] });
    }
    if has[18] {
        let legs = Matrix::tabulate(places, &mut |_, _| unit * rng.i64(0..10));
        fleet.totals.push(Total {
            legs,
            missed: Vec::new(),
            used: Vec::new(),
            limit: unit * 6 * stops as i64,
        });
    }
    fleet.costs.peak =
        (has[19] && !has[7]).then(|| ([Measure::Length, Measure::Finish][rng.usize(..2)], 2.0));
    fleet
}

/// `None` if the tours are not feasible. Lags are not looked at.
fn cost_of(fleet: &Fleet, tours: &[Vec<usize>]) -> Option<f64> {
    let (costs, mut cost, mut peak, mut total) = (&fleet.costs, 0.0, 0, 0);
    for (vehicle, stops) in tours.iter().enumerate().filter(|entry| !entry.1.is_empty()) {
        let choice =
            if costs.per_duration[vehicle] > 0.0 { Departure::Shortest } else { Departure::Earliest };
        let tour = fleet.evaluate(vehicle, stops, choice).ok()?;
        stops
            .split(|&stop| fleet.stops[stop].reload_of.is_some())
            .all(|trip| !trip.is_empty())
            .then_some(())?;
        cost += costs.per_use[vehicle]
            + costs.per_distance[vehicle] * tour.length as f64
            + costs.per_duration[vehicle] * (tour.times.finish - tour.times.departure) as f64;
        for (&stop, start) in stops.iter().zip(&tour.times.starts) {
            cost +=
                costs.lateness.get(stop).map_or(0.0, |late| late.weight * (start - late.due).max(0) as f64);
        }
        peak = peak.max(if matches!(costs.peak, Some((Measure::Length, _))) {
            tour.length
        } else {
            tour.times.finish
        });
        total += fleet
            .totals
            .iter()
            .flat_map(|own| fleet.legs(vehicle, stops).into_iter().map(|leg| own.legs.at(leg.0, leg.1)))
            .sum::<i64>();
    }
    for (index, stop) in fleet.stops.iter().enumerate() {
        match tours.iter().flatten().filter(|&&own| own == index).count() {
            0 if stop.is_optional => cost += costs.per_miss.get(index).unwrap_or(&0.0),
            1 => {}
            _ => return None,
        }
    }
    fleet
        .totals
        .iter()
        .all(|own| total <= own.limit)
        .then(|| cost + costs.peak.map_or(0.0, |own| own.1 * peak as f64))
}

/// The least cost over all ways to put the stops from one on into the tours.
fn brute_force(fleet: &Fleet, tours: &mut [Vec<usize>], stop: usize) -> Option<f64> {
    let Some(own) = fleet.stops.get(stop) else { return cost_of(fleet, tours) };
    let mut costs = vec![own.is_optional.then(|| brute_force(fleet, tours, stop + 1)).flatten()];
    for vehicle in (0..tours.len()).filter(|&vehicle| own.allows(vehicle)) {
        for position in 0..=tours[vehicle].len() {
            tours[vehicle].insert(position, stop);
            costs.push(brute_force(fleet, tours, stop + 1));
            tours[vehicle].remove(position);
        }
    }
    costs.into_iter().flatten().reduce(f64::min)
}

/// The last solution that a search reports in so many turns. Each must be feasible at the times that it states.
fn search(fleet: &Fleet, parameters: Parameters, seed: u64, turns: usize) -> Option<(f64, Vec<Itinerary>)> {
    let (mut search, mut best) =
        (Search::new(Arc::new(fleet.clone()), true, None, parameters, Rng::with_seed(seed)), None);
    for _ in 0..turns {
        search.run(100_000);
        let Some(tours) = search.take_best() else { continue };
        let cost = cost_of(fleet, &Vec::from_iter(tours.iter().map(|tour| tour.stops.clone())));
        let mut starts = vec![None; fleet.stops.len()];
        for Itinerary { vehicle, stops, times, length } in &tours {
            let at = |position: usize| Window::new(times.starts[position], times.starts[position]);
            assert!(fleet.timetable(*vehicle, stops, Departure::Earliest, &at).is_some(), "seed {seed}");
            assert_eq!(fleet.length(*vehicle, stops), Ok(*length), "seed {seed}");
            stops.iter().zip(&times.starts).for_each(|(&stop, &start)| starts[stop] = Some(start));
        }
        assert!(
            fleet.lags.iter().all(|lag| starts[lag.from].unwrap() + lag.lag <= starts[lag.to].unwrap()),
            "seed {seed}"
        );
        best = Some((cost.unwrap_or_else(|| panic!("seed {seed}: {tours:?} is not feasible")), tours));
        if fleet.lags.is_empty() && !search.is_plain_tour() {
            assert!((search.best_cost() - cost.unwrap()).abs() <= 1e-9 * cost.unwrap(), "seed {seed}");
        }
    }
    best
}

#[test]
fn small_fleets_nearly_always_get_their_optimum() {
    let (mut feasible, mut missed) = (0, Vec::new());
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let fleet =
            random_fleet(&mut rng, 4, 1 + seed as usize % 2, if seed % 10 == 0 { 1 << 50 } else { 1 });
        let optimum = brute_force(&fleet, &mut vec![Vec::new(); fleet.vehicles.len()], 0);
        let parameters = if seed % 3 == 0 { Parameters::tiny() } else { Parameters::default() };
        feasible += usize::from(optimum.is_some());
        if search(&fleet, parameters, seed, 15).map(|best| best.0) != optimum {
            missed.push(seed);
        }
    }
    // Where a stop fits only beside another, for want of a road or of the triangle inequality, insertion can miss it.
    assert!(feasible > 150 && missed.len() <= 9, "{missed:?} of {feasible}");
}

#[test]
fn larger_fleets_get_only_feasible_tours() {
    let mut solved = 0;
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let mut fleet = random_fleet(
            &mut rng,
            24,
            [1, 3, 6][seed as usize % 3],
            if seed % 10 == 0 { 1 << 50 } else { 1 },
        );
        for _ in 0..if seed % 4 == 0 { 4 } else { 0 } {
            let (from, to) = (rng.usize(..12), rng.usize(12..24));
            (fleet.stops[from].is_optional, fleet.stops[to].is_optional) = (false, false);
            fleet.lags.push(Lag { from, to, lag: rng.i64(-9..3) });
            fleet.lags.extend(rng.bool().then_some(Lag { from: to, to: from, lag: -9 }));
        }
        let parameters = if seed % 2 == 0 { Parameters::tiny() } else { Parameters::default() };
        solved += usize::from(search(&fleet, parameters, seed, 30).is_some());
    }
    assert!(solved >= 60, "{solved}");
}

#[test]
fn a_tour_of_a_grid_is_found_whether_it_is_closed_or_not() {
    let apart = |a: usize, b: usize| ((a / 14).abs_diff(b / 14) + (a % 14).abs_diff(b % 14)) as i64;
    for (end, length) in [(Some(0), 196), (Some(13), 195), (None, 195)] {
        let mut fleet = Fleet::new(Matrix::from_fn(196, 26, Arc::new(apart)), 0);
        fleet.vehicles.push(Vehicle::new(0, end, fleet.distances.clone(), 0));
        fleet.stops = (1..196).filter(|&place| Some(place) != end).map(|place| Stop::new(place, 0)).collect();
        let costs = &mut fleet.costs;
        (costs.per_distance, costs.per_duration, costs.per_use) = (vec![1.0], vec![0.0], vec![0.0]);
        assert_eq!(search(&fleet, Parameters::default(), 1, 300).unwrap().1[0].length, length, "{end:?}");
    }
}
