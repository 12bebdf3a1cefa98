//! Runs a costly, redundant propagator under clause learning only as often as it pays.

use crate::propagation::{Engine, Past, Progress, Propagation, Propagator, Setup, Why};

/// What a run costs, in wake-ups. One that takes ten times as long as the rest of a node's propagation, and never
/// finds anything, then slows the search by less than a tenth.
const PRICE: u32 = 128;
/// The runs that a failure earns, and those that a pruning does. Job shops are about a quarter slower if only failures
/// earn any.
const RUNS_PER_FAILURE: u32 = 16;
const RUNS_PER_PRUNING: u32 = 2;
/// The most runs that can be saved up, and so the longest that it takes to notice that they no longer pay.
const MAX_SAVED_RUNS: u32 = 128;

/// A propagator whose constraint others enforce, so that any of its runs may be left out.
///
/// It keeps an account, in wake-ups: each one pays in 1, a run costs `PRICE`, and a run that fails or prunes
/// earns further runs. One that finds nothing thus sinks to one run in `PRICE` wake-ups, and comes back as soon
/// as such a run finds something. At the root it always runs. No clock is read, so searches repeat exactly.
///
/// The inner propagator must not rely on [`Engine::next_changed`]: the tags of a skipped run are lost.
#[derive(Clone)]
pub struct BackOff<P> {
    inner: P,
    /// The balance of the account.
    credit: u32,
}

impl<P> BackOff<P> {
    pub fn new(inner: P) -> Self {
        Self { inner, credit: MAX_SAVED_RUNS * PRICE }
    }
}

impl<P: Propagator> Propagator for BackOff<P> {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        self.inner.attach(setup);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        if !E::EXPLAINS {
            // Plain search never gets one of these, and so need not compile it.
            return Ok(Progress::Subsumed);
        }
        if engine.state().depth() > 0 && !engine.in_second_stage() {
            self.credit += 1;
            let Some(left) = self.credit.checked_sub(PRICE) else { return Ok(Progress::Fixpoint) };
            self.credit = left;
        }
        let changes = engine.change_count();
        let progress = self.inner.propagate(engine);
        let earned = match progress {
            Err(_) => RUNS_PER_FAILURE,
            Ok(_) if engine.change_count() > changes => RUNS_PER_PRUNING,
            Ok(_) => 0,
        };
        self.credit = (self.credit + earned * PRICE).min(MAX_SAVED_RUNS * PRICE);
        progress
    }

    fn explain(&self, tag: u32, past: &Past<'_>, why: &mut Why<'_>) {
        self.inner.explain(tag, past, why);
    }
}
