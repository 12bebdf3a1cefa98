//! The decisions of a search that is led by the relaxation.

mod driver;
mod heuristics;
mod payoff;
mod pseudo_costs;
mod root;
mod tree;

pub use driver::{BranchAndCut, Setup};
