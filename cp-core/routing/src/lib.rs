//! Construction and local search for vehicle routes, for Arcwise.
//!
//! [`Search`] is an anytime heuristic over the plain data of a fleet. A single tour whose length is all that matters
//! gets an iterated Or-opt. Any other fleet gets ruin and recreate under simulated annealing (Christiaens and
//! Vanden Berghe, "Slack induction by string removals for vehicle routing problems", 2020). Its routes stay feasible,
//! and a stop that fits nowhere is left out at a penalty. Rules that the data cannot express are priced by a [`Side`].

// Users see only what `arcwise` exports, which is documented there.
#![allow(missing_docs)]

mod annealing;
mod neighbours;
mod parameters;
mod plan;
mod problem;
mod route;
mod savings;
mod search;
mod side;
#[cfg(test)]
mod tests;
mod tour;

pub use self::parameters::Parameters;
pub use self::route::Itinerary;
pub use self::search::Search;
pub use self::side::{Interest, Score, Side};
