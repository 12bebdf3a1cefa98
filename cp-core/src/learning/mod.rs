//! Lazy clause generation (Ohrimenko, Stuckey and Codish, "Propagation via lazy clause generation", 2009).
//!
//! The domains stay the only truth. A literal is a cached atom, made when a clause first needs it,
//! and conflicts are analysed over the journal's events.

mod activity;
mod analysis;
mod clauses;
mod learner;
mod literals;
mod minimize;

pub(crate) use learner::{Learner, Settled};
