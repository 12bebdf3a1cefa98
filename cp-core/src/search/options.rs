//! The settings of one call, as plain data.

use std::sync::Arc;
use std::time::Duration;

use super::control::CancelToken;
use super::platform::StopSignal;
use super::restarts::Restarts;
use crate::domain::Atom;
use crate::model::{Assignment, Objective};

/// How plain search gets back to an earlier node. All ways give the same tree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Restoration {
    /// Undoes each change.
    #[default]
    Trail,
    /// Keeps a copy of each node.
    Copy,
    /// Keeps a copy every so many decisions, and propagates each decision since then again.
    Recompute(u32),
    /// Like `Recompute`, and keeps another copy halfway whenever it recomputes.
    Adaptive(u32),
    /// Like `Recompute`, and propagates the decisions since the copy all at once.
    Batch(u32),
}

/// A technique of the portfolio, for tests that force it on.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Technique {
    /// Depth-first search without learning.
    Plain,
    /// Clause learning.
    Learning,
    /// Clause learning with a linear relaxation.
    Relaxation,
    /// Core-guided search.
    Cores,
    /// Local search.
    LocalSearch,
    /// Large neighbourhood search.
    Neighbourhoods,
}

/// Gives what is to hold in one round, from the best solution and a random number.
pub(crate) type Keep = dyn Fn(&Assignment<'_>, u64) -> Vec<Atom> + Send + Sync;

#[derive(Clone, Default)]
pub(crate) enum Strategy {
    #[default]
    DepthFirst,
    Discrepancies(u32),
    Neighbourhoods(Option<Arc<Keep>>),
}

/// How the workers are to search.
#[derive(Clone, Default)]
pub(crate) struct Settings {
    pub(crate) threads: usize,
    pub(crate) seed: u64,
    pub(crate) learning: Option<bool>,
    /// Whether the search may depart from the model's phases.
    pub(crate) is_free: bool,
    pub(crate) restarts: Option<Restarts>,
    pub(crate) restoration: Restoration,
    pub(crate) strategy: Strategy,
    /// For tests: the technique that goes first and gets nearly all the time.
    pub(crate) forced: Option<Technique>,
    /// For tests: whether each technique lowers its own limits so far that its rare paths run on small models.
    pub(crate) has_tiny_limits: bool,
}

/// When to stop without an answer.
#[derive(Clone, Default)]
pub(super) struct Limits {
    pub(super) time: Option<Duration>,
    pub(super) nodes: Option<u64>,
    pub(super) failures: Option<u64>,
    pub(super) solutions: Option<u64>,
    pub(super) cancel: Option<CancelToken>,
}

impl Limits {
    /// Starts the time limit.
    pub(super) fn stop_signal(&self) -> StopSignal {
        StopSignal::new(self.cancel.as_ref().map_or_else(Arc::default, CancelToken::flag), self.time)
    }
}

#[derive(Clone, Default)]
pub(super) struct Options {
    pub(super) settings: Settings,
    pub(super) limits: Limits,
    /// Atoms `x == v`.
    pub(super) hints: Vec<Atom>,
    pub(super) assumptions: Vec<Atom>,
    /// What holds throughout, as in a subproblem.
    pub(super) given: Vec<Atom>,
    pub(super) later_objectives: Vec<Objective>,
}
