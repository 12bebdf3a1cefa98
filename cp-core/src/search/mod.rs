//! Search: how a model is explored, limited, run in parallel and observed.
//!
//! Each part uses only those before it:
//!
//! - `outcome`, `control`, `worker`: results, reports, and what every technique implements;
//! - `restarts`, `options`, `exchange`, `memory`, `footprint`, `source`, `instance`, `presolved`, `bridge`:
//!   the settings of a call, and what its workers share;
//! - `branching`, `observe`, `tree`, `learning`: the two explorers, plain depth-first search and clause learning;
//! - `first_try`, `neighbourhood`, `workers`, `parts`, `portfolio`: the other techniques, and how they share time and threads;
//! - `run`: limits, and the one place where a solution is accepted;
//! - `builder` and the rest: the public calls. `job` has those with checkpoints and on clusters.

mod branching;
mod bridge;
mod builder;
mod calls;
mod check;
mod control;
mod exchange;
mod first_try;
mod footprint;
mod infeasibility;
mod instance;
#[cfg(feature = "checkpoint")]
mod job;
mod learning;
mod memory;
mod neighbourhood;
mod observe;
mod options;
mod outcome;
mod pareto;
#[cfg(feature = "local-search")]
mod parts;
mod portfolio;
mod possible_values;
mod presolved;
mod restarts;
mod run;
mod session;
mod source;
mod split;
mod start_from;
mod tree;
mod worker;
mod workers;

pub use builder::Search;
pub use calls::Solutions;
pub use control::{CancelToken, Report};
pub use infeasibility::Diagnosis;
#[cfg(feature = "checkpoint")]
pub use job::{Job, JobSolutions, Link};
pub use memory::LeftOut;
pub use observe::{Node, NodeKind, Observer, Profile, ProfileLine, Removal, SearchTree, Trace};
pub use options::{Restoration, Technique};
pub use outcome::{Count, Outcome, Stats, Status};
pub use pareto::Pareto;
pub use possible_values::PossibleValues;
pub use restarts::Restarts;
pub use session::Session;
pub use split::Subproblem;
