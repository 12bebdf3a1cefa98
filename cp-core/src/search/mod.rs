//! Search: how a model is explored, limited, run in parallel and observed.

mod calls;
mod control;
mod explorer;
mod infeasibility;
mod learning;
mod neighbourhood;
mod observe;
mod options;
mod outcome;
mod parallel;
mod posted;
mod run;
mod select;
mod session;
mod split;
mod strategies;
mod tree;

pub use calls::Solutions;
pub use control::{CancelToken, Report};
pub use infeasibility::Diagnosis;
pub use observe::{Node, NodeKind, Observer, Profile, ProfileLine, Removal, SearchTree, Trace};
pub use options::{Restarts, Restoration, Search};
pub use outcome::{Count, Outcome, Stats, Status};
pub use session::Session;
pub use split::Subproblem;
