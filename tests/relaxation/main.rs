//! The linear relaxation as users meet it. Its rows, cuts and reasons are audited inside `arcwise-relaxation`.

mod counting;
mod random;
mod routes;
mod textbook;

use arcwise::expr::{Expr, sum};
use fastrand::Rng;

/// Far more nodes than any model here takes with the relaxation, and far fewer than without.
const NODES: u64 = 300_000;

fn matrix(rng: &mut Rng, rows: usize, columns: usize, most: i64) -> Vec<Vec<i64>> {
    (0..rows).map(|_| (0..columns).map(|_| rng.i64(1..=most)).collect()).collect()
}

fn weighted(list: impl IntoIterator<Item: Into<Expr>>, weights: &[i64]) -> Expr {
    sum(list.into_iter().zip(weights).map(|(x, &weight)| x.into() * weight))
}
