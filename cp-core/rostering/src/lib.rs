//! Rows solved under prices, for the rosters and timetables of Arcwise.
//!
//! [`Search`] is block coordinate descent on an augmented Lagrangian of the links: it replaces one row at a time by a
//! cheap one under prices that stand for all other rows. A row is a resource-constrained shortest path, found by a beam
//! search. [`Dual`] relaxes the resources too, which gives a lower bound. Events that take slots have no order to read
//! them in, so [`Timetabling`] anneals them instead.
//!
//! Work is counted in units of about a nanosecond.

// Users see only what `arcwise` exports, which is documented there.
#![allow(missing_docs)]

mod beam;
mod dual;
mod envelope;
mod fold;
mod guide;
mod links;
mod parameters;
mod paths;
mod roster;
mod schedule;
mod search;
mod side;
mod timetabling;

pub use self::dual::Dual;
pub use self::parameters::{Annealing, Parameters};
pub use self::search::Search;
pub use self::side::SideConstraints;
pub use self::timetabling::Timetabling;
