//! Random models with the routes of two vehicles through three customers.

use fastrand::Rng;

use super::term::{Boolean, Point, RandomModel, combined, matrix, points, term};

const DECLARATIONS: &str =
    "var tours: routes(2, 4); var at[window in [[6, 9], [1, 4], [2, 5], [3, 6]]] in window;";

/// A plan, and the time at each place. The digits of a plan are the stops of both vehicles, with a 9 between them.
pub const POINT: &str = "|s| {
    let digits = [&s.tours[0].stops[..], &[9], &s.tours[1].stops[..]].concat();
    [digits.iter().fold(0, |plan, &digit| 10 * plan + digit as i64), s.at[0], s.at[1], s.at[2], s.at[3]]
}";

pub fn model(seed: u64) -> RandomModel {
    let is_plan = |plan: &i64| "1239".chars().all(|digit| plan.to_string().contains(digit));
    let plans: Vec<i64> = (1000..10_000).filter(is_plan).collect();
    let points = points([&plans, &[6, 9], &[1, 4], &[2, 5], &[3, 6]]);
    combined(&mut Rng::with_seed(seed), DECLARATIONS, points, constraint)
}

/// The stops of each vehicle.
fn routes(point: &Point) -> Vec<Vec<usize>> {
    let stops = |digits: &str| digits.bytes().map(|digit| usize::from(digit - b'0')).collect();
    point[0].to_string().split('9').map(stops).collect()
}

/// Each trip from one place to the next. A vehicle that stays at the depot makes none.
fn legs(point: &Point) -> Vec<(usize, usize)> {
    let of_route = |stops: Vec<usize>| {
        let places = [&[0], &stops[..], &[0]].concat();
        Vec::from_iter(places.windows(2).map(|leg| (leg[0], leg[1])))
    };
    routes(point).into_iter().flat_map(of_route).filter(|leg| leg.0 != leg.1).collect()
}

fn constraint(rng: &mut Rng) -> Boolean {
    let (travel, amounts) = (matrix(rng, 4, 3), Vec::from_iter((0..4).map(|_| rng.i64(0..3))));
    match rng.u32(0..6) {
        0 => {
            let capacities = [rng.i64(1..4), rng.i64(1..4)];
            term(format!("route_loads(tours, {amounts:?}, {capacities:?})"), move |point| {
                let load = |stops: &Vec<usize>| stops.iter().map(|&stop| amounts[stop]).sum::<i64>();
                routes(point).iter().zip(capacities).all(|(stops, capacity)| load(stops) <= capacity)
            })
        }
        1 | 2 => {
            let departure = rng.i64(0..2);
            term(format!("route_times(tours, at, {amounts:?}, {travel:?}, {departure})"), move |point| {
                let done_at =
                    |place: usize| amounts[place] + if place == 0 { departure } else { point[1 + place] };
                legs(point).iter().all(|&(from, to)| done_at(from) + travel[from][to] <= point[1 + to])
            })
        }
        3 => {
            let limit = rng.i64(3..6);
            term(format!("route_length(tours, {travel:?}) <= {limit}"), move |point| {
                legs(point).iter().map(|&(from, to)| travel[from][to]).sum::<i64>() <= limit
            })
        }
        4 => term("vehicles_used(tours) == 2", |point| routes(point).iter().all(|stops| !stops.is_empty())),
        _ => {
            let (place, vehicle) = (rng.usize(1..4), rng.usize(0..2));
            term(format!("vehicle_of(tours, {place}) == {vehicle}"), move |point| {
                routes(point)[vehicle].contains(&place)
            })
        }
    }
}
