//! Routes: their declarations, what they mean, and their exact encodings.

mod route_constraints;
mod routes;
mod transits;

pub use route_constraints::*;
pub use routes::{Route, RoutesVar};

use super::globals::matrix;
use super::{Global, circuit};
