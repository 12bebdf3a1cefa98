//! The settings of one call, as plain data.

use std::panic::Location;
use std::sync::Arc;
use std::time::Duration;

use super::control::CancelToken;
use super::outcome::Stats;
use super::restarts::Restarts;
use crate::domain::Atom;
use crate::model::{Assignment, Objective};
use crate::platform::StopSignal;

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
    /// Local search. Forcing it forces the heuristics too.
    LocalSearch,
    /// Large neighbourhood search.
    Neighbourhoods,
    /// Construction and local search for fleets, schedules and rows.
    Heuristics,
}

impl Technique {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Plain => "plain search",
            Self::Learning => "clause learning",
            Self::Relaxation => "the linear relaxation",
            Self::Cores => "core-guided search",
            Self::LocalSearch => "general local search",
            Self::Neighbourhoods => "neighbourhood search",
            Self::Heuristics => "the heuristics for routes, schedules and rosters",
        }
    }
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
    pub(crate) presolve: Option<bool>,
    /// Whether the search may depart from the model's phases.
    pub(crate) is_free: bool,
    /// Whether plain search takes over from learning under the model's phases, as far as learning does not pay.
    pub(crate) may_fall_back: bool,
    pub(crate) restarts: Option<Restarts>,
    pub(crate) restoration: Restoration,
    pub(crate) strategy: Strategy,
    /// For tests: the technique that goes first and gets nearly all the time.
    pub(crate) forced: Option<Technique>,
    /// For tests: whether each technique lowers its own limits so far that its rare paths run on small models.
    pub(crate) has_tiny_limits: bool,
}

impl Settings {
    /// The settings for a series of questions about whether there is a solution, which take the quickest way.
    pub(super) fn for_questions(self) -> Self {
        Self { threads: 1, is_free: true, restarts: None, strategy: Strategy::DepthFirst, ..self }
    }
}

/// When to stop without an answer.
#[derive(Clone, Default)]
pub(super) struct Limits {
    pub(super) time: Option<Duration>,
    pub(super) nodes: Option<u64>,
    pub(super) failures: Option<u64>,
    pub(super) solutions: Option<u64>,
    /// In bytes.
    pub(super) memory: Option<u64>,
    /// For tests, in the units of [`Worker::work`](super::worker::Worker::work), for each objective.
    pub(super) work: Option<u64>,
    /// Positive and finite.
    pub(super) gap: Option<f64>,
    pub(super) cancel: Option<CancelToken>,
}

impl Limits {
    /// Starts the time limit.
    pub(super) fn stop_signal(&self) -> StopSignal {
        StopSignal::new(self.cancel.as_ref().map_or_else(Arc::default, CancelToken::flag), self.time)
    }

    /// How many more nodes the limits on counts certainly allow.
    #[inline]
    pub(super) fn allowance(&self, used: &Stats) -> u64 {
        let left = |limit: Option<u64>, used: u64| limit.map_or(u64::MAX, |limit| limit.saturating_sub(used));
        if left(self.solutions, used.solutions) == 0 {
            return 0;
        }
        left(self.nodes, used.nodes).min(left(self.failures, used.failures))
    }

    /// What is left for a further search of the same call, or `None` if a limit has been reached.
    pub(super) fn after(&self, used: &Stats) -> Option<Self> {
        let time = self.time.map(|limit| limit.saturating_sub(used.elapsed));
        let is_cancelled = self.cancel.as_ref().is_some_and(CancelToken::is_cancelled);
        (self.allowance(used) > 0 && time != Some(Duration::ZERO) && !is_cancelled).then(|| Self {
            time,
            nodes: self.nodes.map(|limit| limit - used.nodes),
            failures: self.failures.map(|limit| limit - used.failures),
            solutions: self.solutions.map(|limit| limit - used.solutions),
            ..self.clone()
        })
    }

    /// Whether a cost and a bound differ by at most the gap limit times the smaller of their magnitudes.
    pub(super) fn is_within_gap(&self, cost: i64, bound: i64) -> bool {
        let Some(gap) = self.gap else { return false };
        // A float is exactly `mantissa * 2^exponent`, and the product below has at most 116 bits.
        let (fraction, biased) = (gap.to_bits() & ((1 << 52) - 1), (gap.to_bits() >> 52) as i32);
        let (mantissa, exponent) =
            if biased == 0 { (fraction, -1074) } else { (fraction | 1 << 52, biased - 1075) };
        let scaled = u128::from(mantissa) * u128::from(cost.unsigned_abs().min(bound.unsigned_abs()));
        let allowed = match u32::try_from(exponent) {
            Ok(exponent) => scaled.saturating_mul(1 << exponent.min(64)),
            Err(_) => scaled.checked_shr(exponent.unsigned_abs()).unwrap_or(0),
        };
        u128::from(cost.abs_diff(bound)) <= allowed
    }
}

#[derive(Clone, Default)]
pub(super) struct Options {
    pub(super) settings: Settings,
    pub(super) limits: Limits,
    /// Atoms `x == v`.
    pub(super) hints: Vec<Atom>,
    pub(super) assumptions: Vec<Atom>,
    /// For each assumption, the call that made it.
    pub(super) assumed_at: Vec<&'static Location<'static>>,
    /// What holds throughout, as in a subproblem.
    pub(super) given: Vec<Atom>,
    pub(super) later_objectives: Vec<Objective>,
}
