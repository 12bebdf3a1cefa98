//! The routing heuristic through the public interface: its quality under a limit on work, and its answers when forced on.

mod forced;
mod quality;

use fastrand::Rng;

/// Euclidean distances between random points of a square with sides of 1,000.
fn distances(rng: &mut Rng, places: usize) -> Vec<Vec<i64>> {
    let points = Vec::from_iter((0..places).map(|_| [1000.0 * rng.f64(), 1000.0 * rng.f64()]));
    let row = |a: &[f64; 2]| points.iter().map(|b| (a[0] - b[0]).hypot(a[1] - b[1]).round() as i64).collect();
    points.iter().map(row).collect()
}
