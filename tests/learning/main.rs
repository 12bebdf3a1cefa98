//! The learning engine, core-guided search, and propagation over wide domains.

mod cores;
mod divisibility;
mod stress;
mod wide_cycles;

use arcwise::search::Technique;
use arcwise::{Model, Outcome};

/// Set `ARCWISE_SEEDS` to try more.
fn seeds(count: u64) -> std::ops::Range<u64> {
    0..std::env::var("ARCWISE_SEEDS").map_or(count, |seeds| seeds.parse().unwrap())
}

/// Solves plainly, and by learning with presolve, without it, and with the least limits. Over a domain of a billion values,
/// each must do without trying them one by one, or it runs into the limit and proves nothing.
fn solve_each_way<S>(model: &mut Model<S>) -> [Outcome<S>; 4] {
    [0, 1, 2, 3].map(|way| {
        let search = model.search().time_limit(std::time::Duration::from_secs(20)).node_limit(20_000);
        match way {
            0 => search.learning(false).presolve(false).solve(),
            1 => search.learning(true).solve(),
            2 => search.learning(true).presolve(false).solve(),
            _ => search.force(Technique::Learning).presolve(false).tiny_limits().solve(),
        }
    })
}
