//! Lazy clause generation (Ohrimenko, Stuckey and Codish, "Propagation via lazy clause generation", 2009).
//!
//! The domains stay the only truth. A literal is a cached atom, made when a clause first needs it,
//! and conflicts are analysed over the journal's events. `invariants` states what the parts rely on.

// Users see only what `arcwise` exports, which is documented there.
#![allow(missing_docs)]

use arcwise_kernel::{domain, propagation, view};

mod activity;
mod analysis;
mod clauses;
mod invariants;
mod learner;
mod limits;
mod literals;
mod minimize;
mod reduce;
mod sharing;

pub use learner::{Learner, Settled};
pub use limits::Limits;
pub use sharing::SharedClause;
