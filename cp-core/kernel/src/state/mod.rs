//! Reversible memory: cells that backtracking restores, and collections built on them.

mod collections;
mod trail;

pub use collections::{RevSparseSet, RevStack};
pub use trail::{Reserve, StateMark};
pub use trail::{Rev, RevArray, State, Storable};
