//! A sparse dual simplex method for programs whose variables all have two bounds.
//!
//! With two bounds every basis is dual feasible once each variable sits at the right one, so there is no first
//! phase, and any change of bounds or rows restarts from the basis at hand. Nothing here is trusted: the results
//! are multipliers, from which the caller derives its conclusions in exact arithmetic.

// Users see only what `arcwise` exports, which is documented there.
#![allow(missing_docs)]

mod dual;
mod factor;
mod markowitz;
mod matrix;
mod program;
mod ratio;
mod scaling;
mod sparse;
mod state;
#[cfg(test)]
mod tests;

pub use dual::{Limits, Status};
pub use program::Simplex;
pub use scaling::column_scales;
pub use sparse::{Entry, Lists, sort_by_value};
