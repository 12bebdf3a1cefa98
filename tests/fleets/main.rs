//! Fleets: `routes` with its functions, and `tours`.

mod brute_force;
mod faults;
mod plans;
mod random;
mod stalls;
mod units;

use fastrand::Rng;

/// The distances between random points of a grid, along its lines.
fn grid(seed: u64, places: usize, side: i64) -> Vec<Vec<i64>> {
    let mut rng = Rng::with_seed(seed);
    let points = Vec::from_iter((0..places).map(|_| (rng.i64(0..=side), rng.i64(0..=side))));
    points.iter().map(|a| points.iter().map(|b| (a.0 - b.0).abs() + (a.1 - b.1).abs()).collect()).collect()
}

fn scaled(matrix: &[Vec<i64>], unit: i64) -> Vec<Vec<i64>> {
    matrix.iter().map(|row| row.iter().map(|entry| entry * unit).collect()).collect()
}

/// Every order of some items.
fn orders(items: &[usize]) -> Vec<Vec<usize>> {
    let Some((&last, others)) = items.split_last() else { return vec![Vec::new()] };
    let with_last =
        |order: Vec<usize>| (0..=order.len()).map(move |at| [&order[..at], &[last], &order[at..]].concat());
    orders(others).into_iter().flat_map(with_last).collect()
}
