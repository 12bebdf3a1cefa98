//! A propagator as a space runs it.

use super::{Conflict, Core, Cost, Inequalities, Past, Why};

/// Where a propagator stands after a run.
///
/// A propagator that watches one variable twice need not allow for it: the engine runs it
/// again after its own changes, whatever it reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Progress {
    /// Another run would remove nothing, so its own changes do not wake it.
    Fixpoint,
    /// Its own changes wake it like any others. Always a safe answer.
    NoFixpoint,
    /// The constraint holds for all remaining values; it sleeps until the search backtracks.
    Subsumed,
    /// The cheap stage is at its fixpoint. Run the [second stage](super::Engine::in_second_stage)
    /// once everything cheaper than this cost has run.
    Defer(Cost),
}

/// The result of one run of a propagator.
pub type Propagation = Result<Progress, Conflict>;

/// A propagator with its type erased: one entry point per engine.
pub trait Attached: Send {
    fn run(&mut self, core: &mut Core) -> Propagation;
    fn run_recording(&mut self, core: &mut Core) -> Propagation;
    fn explain(&self, tag: u32, past: &Past<'_>, why: &mut Why<'_>);
    fn inequalities(&self, out: &mut Inequalities<'_>);
}
