//! Presolve: turns a problem into a smaller one with more structure, and maps that one's solutions back.
//!
//! Variables keep their numbers. One that is substituted or eliminated is fixed in the new problem and occurs in none
//! of its constraints; new ones follow the old. Each pass has a budget of work in proportion to the model's size,
//! so the whole takes linear time and never depends on the clock.

// Users see only what `arcwise` exports, which is documented there.
#![allow(missing_docs)]

use arcwise_base::{lists, modular, platform, sorting};
use arcwise_constraints::{encode, form};
use arcwise_kernel::{domain, propagation, view};

mod cliques;
mod dominance;
mod duplicates;
mod elimination;
mod equations;
mod equivalences;
mod key;
mod linear;
mod occurrences;
mod passes;
mod postsolve;
mod presolver;
mod probing;
mod request;
mod simplify;
mod stats;
mod structure;
mod symmetry;

pub use passes::presolve;
pub use postsolve::Postsolve;
pub use request::Request;
pub use stats::PresolveStats;
