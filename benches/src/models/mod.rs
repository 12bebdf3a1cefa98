//! Arcwise's side of the race. Each file has a twin in `gecode/` with the same variables,
//! strength of propagation and branching.

pub(crate) mod controls;
pub(crate) mod grids;
pub(crate) mod logic;
pub(crate) mod planning;
pub(crate) mod puzzles;
