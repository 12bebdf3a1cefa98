//! Cutting planes. Floats pick the rows, sets and divisors; each cut is then derived in exact integers from the
//! root's bounds, so it holds at every node.

mod aggregation;
mod capacities;
mod cover;
mod fleet;
mod gomory;
mod graph;
mod implications;
mod machines;
mod paths;
mod point;
mod rounding;
mod separator;
mod tours;
mod zero_half;

pub(super) use separator::Separator;
#[cfg(test)]
pub(super) use separator::{KINDS, Kind};
