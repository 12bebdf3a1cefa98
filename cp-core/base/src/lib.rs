//! The clock, threads and small data structures that the crates of Arcwise share.

// Users see only what `arcwise` exports, which is documented there.
#![allow(missing_docs)]

pub mod bandit;
pub mod lists;
pub mod memory;
pub mod modular;
pub mod platform;
pub mod sorting;
