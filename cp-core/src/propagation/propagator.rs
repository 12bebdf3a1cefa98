//! What a propagator is.

use super::engine::Recording;
use super::{Conflict, Core, Cost, Engine, Inequalities, Past, Setup, Why};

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
    /// The cheap stage is at its fixpoint. Run the [second stage](Engine::in_second_stage)
    /// once everything cheaper than this cost has run.
    Defer(Cost),
}

/// The result of one run of a propagator.
pub type Propagation = Result<Progress, Conflict>;

/// An algorithm that removes values which cannot be part of a solution to one constraint.
///
/// The model keeps the propagator as posted; each search attaches a clone of its own.
/// It must fail when all its variables are fixed and the constraint is violated.
///
/// ```
/// use arcwise::IntVar;
/// use arcwise::propagator::{Engine, Events, Progress, Propagation, Propagator, Setup};
///
/// /// The first is at most half the second.
/// #[derive(Clone)]
/// struct Half(IntVar, IntVar);
///
/// impl Propagator for Half {
///     fn attach(&mut self, setup: &mut Setup<'_>) {
///         setup.watch(self.0, Events::MIN);
///         setup.watch(self.1, Events::MAX);
///     }
///
///     fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
///         engine.set_min(self.1, 2 * engine.min(self.0), |why| why.min_of(self.0))?;
///         engine.set_max(self.0, engine.max(self.1).div_euclid(2), |why| why.max_of(self.1))?;
///         Ok(Progress::Fixpoint)
///     }
/// }
///
/// assert_eq!(arcwise::model! { var x, y in 0..4; post Half(x, y); }?.count().solutions, 6);
/// # Ok::<(), arcwise::Error>(())
/// ```
pub trait Propagator: Clone + Send + Sync + 'static {
    /// Watches every variable that the propagator reads, and takes its reversible state and scratch memory.
    fn attach(&mut self, setup: &mut Setup<'_>);

    /// Narrows domains. Runs once at the start, then whenever a watched event occurs.
    ///
    /// # Errors
    /// A [`Conflict`] if the constraint cannot hold within the current domains.
    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation;

    /// Gives a reason that was put off with [`Why::later`], in terms of the bounds at that time.
    fn explain(&self, tag: u32, past: &Past<'_>, why: &mut Why<'_>) {
        let _ = (tag, past);
        super::no_reason(why);
    }

    /// States how it passes bounds on, so that the engine can cut short a cycle through it.
    #[doc(hidden)]
    fn inequalities(&self, _out: &mut Inequalities<'_>) {}
}

/// A propagator with its type erased: one entry point per engine.
pub(crate) trait Attached: Send {
    fn run(&mut self, core: &mut Core) -> Propagation;
    fn run_recording(&mut self, core: &mut Core) -> Propagation;
    fn explain(&self, tag: u32, past: &Past<'_>, why: &mut Why<'_>);
    fn inequalities(&self, out: &mut Inequalities<'_>);
}

impl<P: Propagator> Attached for P {
    fn run(&mut self, core: &mut Core) -> Propagation {
        self.propagate(core)
    }

    fn run_recording(&mut self, core: &mut Core) -> Propagation {
        self.propagate(&mut Recording(core))
    }

    fn explain(&self, tag: u32, past: &Past<'_>, why: &mut Why<'_>) {
        Propagator::explain(self, tag, past, why);
    }

    fn inequalities(&self, out: &mut Inequalities<'_>) {
        Propagator::inequalities(self, out);
    }
}
