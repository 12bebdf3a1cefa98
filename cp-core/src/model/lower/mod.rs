//! Turns conditions and expressions into stored constraints.
//!
//! Every helper variable is defined by total constraints, so it can be shared and excludes nothing.
//! A partial function gets an argument that is always in range, and a literal for "it really was".

mod arithmetic;
mod clamped;
mod context;
mod element;
mod global;
mod linear;
mod literals;
mod logic;
mod lowering;
mod route_length;
mod sharing;
mod terms;

use context::Terms;
pub(super) use global::global_of;
pub(crate) use global::{Global, global};
pub(super) use linear::{LinearExpr, prefers_domain};
pub(crate) use lowering::Lowering;
pub(super) use lowering::Timing;
pub(super) use sharing::Sharing;
