//! Propagation to a fixpoint, in two tiers: batches of small rules, and queues of propagators.
//!
//! Each search has a `Space` of its own, which a `Compiler` lays out.

mod agenda;
mod attached;
mod batch;
mod compiler;
mod cycles;
mod engine;
mod install;
mod journal;
mod owner;
mod propagator;
mod roles;
mod rule;
mod setup;
mod space;
mod watched;

pub use agenda::{Cost, Watch};
pub use attached::{Progress, Propagation};
pub(crate) use batch::Batch;
pub(crate) use compiler::{Compiler, Gatherer, Mode, sorted_by_variable};
pub(crate) use cycles::{Inequalities, MIN_CREEPING_WIDTH};
pub(crate) use engine::Core;
pub use engine::{Conflict, Engine};
pub(crate) use install::{Install, Queued};
pub(crate) use journal::{Cause, Event, Journal};
pub use journal::{Past, Why, no_reason};
pub(crate) use owner::Owner;
pub use propagator::Propagator;
pub(crate) use roles::{set_bounds_in_role, set_true_in_role};
pub(crate) use rule::Rule;
pub use setup::Setup;
pub(crate) use space::{Fixpoint, Listener, Snapshot, Space, WORK_PER_STEP};
pub(crate) use watched::{Assignment, Notes, Room, WatchedClauses};
