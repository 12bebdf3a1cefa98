//! Propagation to a fixpoint, in two tiers: batches of small rules, and queues of propagators.
//!
//! A `Problem` lists what was posted. Each search compiles it into a `Space` of its own.

mod agenda;
mod compiler;
mod engine;
mod journal;
mod problem;
mod propagator;
mod reason;
mod rule;
mod setup;
mod space;

pub use agenda::Watch;
pub(crate) use compiler::{Compiler, Gatherer, Mode, sorted_by_variable};
pub(crate) use engine::Core;
pub use engine::{Conflict, Engine};
pub(crate) use journal::{Cause, Event, Journal};
pub(crate) use problem::{Install, Owner, Problem, ProblemMark, Queued};
pub use propagator::{Cost, Progress, Propagation, Propagator};
pub use reason::{Past, Why, no_reason};
pub(crate) use rule::{Batch, Rule};
pub use setup::Setup;
pub(crate) use space::{Fixpoint, Listener, Snapshot, Space};
