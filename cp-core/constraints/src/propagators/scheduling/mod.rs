//! Resources over time. A task occupies `start..start + duration`, and so nothing if it has no duration.
//!
//! Durations and demands are never negative, and sums of times stay far from overflow: the model sees to both.

mod cliques;
mod cumulative;
mod disjunctive;
mod energy;
mod lanes;
mod machine_reasons;
mod profile;
mod run_limit;
mod task;
mod theta;

pub use cliques::OverlapCliques;
pub use cumulative::{Cumulative, EnergyRules};
pub use disjunctive::EdgeFinder;
pub use run_limit::RunLimit;
pub use task::Task;
