//! Local search over the normal forms. It finds and improves solutions, and proves nothing.
//!
//! Circuits and schedules have searches of their own, and any model has the general one. Each works on its own
//! picture of the model, which may be rounded or incomplete, so what it finds is confirmed by propagation.

mod confirm;
mod cooling;
mod difference;
mod driver;
mod earnings;
mod graph;
mod method;
mod moves;
mod outline;
mod probe;
mod routing;
mod schedule;
#[cfg(test)]
mod tests;

pub(crate) use self::driver::{LocalSearch, Setup};
