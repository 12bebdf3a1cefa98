//! A linear relaxation inside the learning search, and branch and cut over it.
//!
//! Floats guide and integers prove. The simplex only proposes multipliers, and the separators only propose sets and
//! divisors. Every bound, fixing, conflict and cut is then derived in exact integers, so no tolerance decides an answer.
//!
//! Each part uses only those before it: simplex, columns, row, model, build, program, proof, sifting,
//! cuts, node, branching.

mod branching;
mod build;
mod columns;
mod cuts;
mod model;
mod node;
mod program;
mod proof;
mod row;
mod sifting;
mod simplex;
#[cfg(test)]
mod tests;

pub(crate) use branching::{BranchAndCut, Setup};
