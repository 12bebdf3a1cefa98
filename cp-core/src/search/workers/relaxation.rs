//! Clause learning with a linear relaxation as a worker.

use std::sync::Arc;

use crate::domain::Atom;
use crate::learning::{Learner, Settled};
use crate::relaxation::{BranchAndCut, Routes, Setup};
use crate::search::instance::Instance;
use crate::search::learning::{Extension, LearningSearch};
use crate::search::worker::Worker;

/// The worker, if the technique applies. `variant` counts those of its kind before it, on any thread.
pub(in crate::search) fn worker(
    instance: &Arc<Instance>,
    variant: usize,
    seed: u64,
) -> Option<Box<dyn Worker>> {
    let mut search = LearningSearch::new(instance, seed)?;
    // The tree's decisions must be the first after the assumptions.
    search.may_probe = false;
    if search.learner.settle() == Settled::Fixpoint {
        let setup = Setup {
            cost: instance.cost,
            assumptions: instance.assumptions.len(),
            seed,
            favours_solutions: variant % 2 == 1,
            has_tiny_limits: instance.settings.has_tiny_limits,
        };
        let relaxation = BranchAndCut::new(&instance.problem, &fleets(instance), &search.learner, setup)?;
        search =
            search.with_extension(Box::new(Relaxed { inner: relaxation, instance: Arc::clone(instance) }));
    }
    Some(Box::new(search.restarting(instance)))
}

/// The declared fleets. Only their successors need to have outlasted presolve.
fn fleets(instance: &Instance) -> Vec<Routes> {
    let Some(source) = &instance.source else { return Vec::new() };
    let map = |x| instance.postsolve.as_ref().map_or(Some(x), |postsolve| postsolve.view(x));
    source.structures(&instance.stop).fleets.iter().filter_map(|fleet| Routes::of(fleet, &map)).collect()
}

/// Branch and cut as a part of the learning search.
struct Relaxed {
    inner: BranchAndCut,
    instance: Arc<Instance>,
}

impl Extension for Relaxed {
    fn propagate(&mut self, learner: &mut Learner) -> Option<Settled> {
        let settled = self.inner.propagate(learner);
        if let Some(point) = self.inner.take_point() {
            self.instance.exchange.set_point(point.into());
        }
        settled
    }

    fn on_conflict(&mut self, depth: usize) {
        self.inner.on_conflict(depth);
    }

    fn decide(&mut self, _: &mut Learner) -> Option<Atom> {
        self.inner.decision()
    }

    fn on_restart(&mut self, _: &mut Learner) {
        self.inner.on_restart();
    }

    fn on_solution(&mut self, values: &[i64]) {
        self.inner.on_solution(values);
    }

    fn work(&self) -> u64 {
        self.inner.work()
    }

    fn payoff(&self) -> Option<f64> {
        Some(self.inner.payoff())
    }
}
