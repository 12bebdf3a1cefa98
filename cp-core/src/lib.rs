//! The models and the search of Arcwise. Depend on `arcwise` instead.
//!
//! The stages below these are the crates in this package's folders.

// What only a technique that is left out would call stays, rather than a condition on each item.
#![cfg_attr(not(all(feature = "local-search", feature = "relaxation")), allow(dead_code))]

use arcwise_base::{bandit, lists, platform, sorting};
use arcwise_constraints::{encode, form, propagators};
use arcwise_graph as graph;
pub use arcwise_kernel::{domain, propagation, state, view};
use arcwise_learning as learning;
#[cfg(feature = "local-search")]
use arcwise_local_search as local_search;
pub use arcwise_presolve as presolve;
#[cfg(feature = "local-search")]
use arcwise_recognition as recognition;
#[cfg(feature = "relaxation")]
use arcwise_relaxation as relaxation;
use arcwise_structures as structures;

pub mod model;
pub mod search;
#[cfg(feature = "testing")]
pub mod testing;
