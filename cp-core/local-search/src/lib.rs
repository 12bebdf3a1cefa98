//! Local search: a method for each structure, and general moves for any model. It finds and improves solutions.
//!
//! Each method works on its own picture of the model, which may be rounded or incomplete, so what it proposes is
//! completed by propagation and checked before it counts.

// Users see only what `arcwise` exports, which is documented there.
#![allow(missing_docs)]

use arcwise_base::{bandit, lists, sorting};
use arcwise_constraints::{encode, form};
use arcwise_graph::{self as graph, confirm};
use arcwise_kernel::{domain, propagation, view};

mod driver;
mod method;
mod methods;
mod moves;
mod parts;
#[cfg(test)]
mod tests;

pub use self::driver::{Check, LocalSearch};
pub use self::method::{Method, advantage_at};
pub use self::methods::{Context, methods};
pub use self::moves::general_method;
pub use self::parts::{Part, PartOutcome, PartSolver};
