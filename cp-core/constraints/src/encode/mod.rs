//! The one stage that chooses propagators and clauses for each constraint, by the engine that will run them.

mod all_different;
mod arithmetic;
mod constraint;
mod element;
mod encoder;
mod linear;
mod logic;
mod overlaps;
mod packing;
mod problem;
mod regular;
mod reified;
mod scheduling;
mod table;

pub use constraint::{BooleanClause, Constraint};
pub use problem::{Problem, ProblemMark};
pub use scheduling::MAX_PAIRED_TASKS;
