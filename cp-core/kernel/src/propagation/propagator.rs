//! What a propagator is, and how it joins a space.

use super::attached::Attached;
use super::engine::Recording;
use super::{Compiler, Core, Engine, Inequalities, Mode, Past, Propagation, Setup, Why};
use crate::domain::Store;
use crate::view::Affine;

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
    /// A [`Conflict`](super::Conflict) if the constraint cannot hold within the current domains.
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

impl Compiler {
    /// Attaches a propagator. Not to be called while another is being attached.
    pub fn propagator<P: Propagator>(&mut self, mut propagator: P) {
        let id = self.agenda.add_propagator();
        propagator.attach(&mut Setup { compiler: self, id });
        self.propagators.push((Box::new(propagator), self.owner));
    }

    /// The views that a propagator watches, found by attaching a clone. The store is left as it was.
    pub fn rehearse(store: &mut Store, propagator: &impl Propagator) -> Vec<Affine> {
        let mut compiler = Self::new(Store::new(), Mode::Plain);
        compiler.rehearsed = Some(Vec::new());
        let mark = store.mark();
        std::mem::swap(store, &mut compiler.store);
        let id = compiler.agenda.add_propagator();
        propagator.clone().attach(&mut Setup { compiler: &mut compiler, id });
        std::mem::swap(store, &mut compiler.store);
        store.undo_to(mark);
        compiler.rehearsed.unwrap_or_default()
    }

    /// Attaches a propagator that stands for several constraints, which have counted their own variables.
    pub fn fused_propagator<P: Propagator>(&mut self, propagator: P) {
        let degrees = std::mem::take(&mut self.degrees);
        self.propagator(propagator);
        self.degrees = degrees;
    }
}
