//! Constraints against their definitions, through the generic harness.

mod arithmetic;
mod linear;
mod logic;
mod resources;
