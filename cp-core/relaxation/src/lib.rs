//! A linear relaxation inside the learning search, and branch and cut over it.
//!
//! Floats guide and integers prove. The simplex only proposes multipliers, and the separators only propose sets and
//! divisors. Every bound, fixing, conflict and cut is then derived in exact integers, so no tolerance decides an answer.
//!
//! Each part uses only those before it: columns, row, model, build, program, proof, sifting,
//! cuts, node, branching.

// Users see only what `arcwise` exports, which is documented there.
#![allow(missing_docs)]

use arcwise_base::{lists, modular, platform, sorting};
use arcwise_constraints::{encode, form};
use arcwise_kernel::{domain, propagation, view};
use arcwise_learning as learning;
use arcwise_simplex as simplex;
use arcwise_structures as structures;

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
#[cfg(test)]
mod tests;

pub use branching::{BranchAndCut, Setup};
pub use build::Routes;
