//! The models and the search of Arcwise. Depend on `arcwise` instead.
//!
//! The stages below these are the crates in this package's folders.

use arcwise_base::{bandit, lists, platform, sorting};
use arcwise_constraints::{encode, form, propagators};
use arcwise_graph as graph;
pub use arcwise_kernel::{domain, propagation, state, view};
use arcwise_learning as learning;
use arcwise_local_search as local_search;
pub use arcwise_presolve as presolve;
use arcwise_recognition as recognition;
use arcwise_relaxation as relaxation;
use arcwise_structures as structures;

pub mod model;
pub mod search;
#[cfg(feature = "testing")]
pub mod testing;
