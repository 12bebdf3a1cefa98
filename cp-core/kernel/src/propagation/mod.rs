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
pub use batch::Batch;
pub use compiler::{Compiler, Gatherer, Mode, sorted_by_variable};
pub use cycles::{Inequalities, MIN_CREEPING_WIDTH};
pub use engine::Core;
pub use engine::{Conflict, Engine};
pub use install::{Install, Queued};
pub use journal::{Cause, Event, Journal};
pub use journal::{Past, Why, no_reason};
pub use owner::Owner;
pub use propagator::Propagator;
pub use roles::{set_bounds_in_role, set_true_in_role};
pub use rule::Rule;
pub use setup::Setup;
pub use space::{Fixpoint, Listener, Snapshot, Space, WORK_PER_STEP};
pub use watched::{Assignment, Notes, Room, WatchedClauses};
