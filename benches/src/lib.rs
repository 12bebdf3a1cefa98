//! The models, instances and measurements that Arcwise's benchmarks share.

pub mod bitboard;
pub mod entries;
pub mod instances;
pub mod measure;
mod models;
pub mod tally;

/// The result of a benchmark step, whose error is only ever shown.
pub type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;
