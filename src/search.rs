//! Steering, stopping and watching a search.

pub use arcwise_core::model::{ValueChoice, VariableOrder};
pub use arcwise_core::presolve::PresolveStats;
#[cfg(feature = "checkpoint")]
#[doc(hidden)]
pub use arcwise_core::search::Link;
#[doc(hidden)]
pub use arcwise_core::search::Technique;
pub use arcwise_core::search::{
    CancelToken, Diagnosis, LeftOut, Node, NodeKind, Observer, Pareto, PossibleValues, Profile, ProfileLine,
    Removal, Report, Restarts, Restoration, Search, SearchTree, Session, Solutions, Subproblem, Trace,
};
#[cfg(feature = "checkpoint")]
pub use arcwise_core::search::{Job, JobSolutions};
