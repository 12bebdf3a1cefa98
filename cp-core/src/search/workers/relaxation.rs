//! Clause learning with a linear relaxation as a worker.

use std::sync::Arc;

use crate::domain::Atom;
use crate::learning::{Learner, Settled};
use crate::relaxation::BranchAndCut;
use crate::search::instance::Instance;
use crate::search::learning::{Extension, LearningSearch};
use crate::search::worker::Worker;

/// The worker, if the technique applies. `variant` counts those of its kind before it, on any thread.
pub(in crate::search) fn worker(
    instance: &Arc<Instance>,
    _variant: usize,
    seed: u64,
) -> Option<Box<dyn Worker>> {
    let mut search = LearningSearch::new(instance, seed)?;
    // The tree's decisions must be the first after the assumptions.
    search.may_probe = false;
    if search.learner.settle() == Settled::Fixpoint {
        let (assumptions, is_tiny) = (instance.assumptions.len(), instance.settings.has_tiny_limits);
        let relaxation =
            BranchAndCut::new(&instance.problem, &search.learner, instance.cost, assumptions, seed, is_tiny)?;
        search = search.with_extension(Box::new(relaxation));
    }
    Some(Box::new(search.restarting(instance)))
}

impl Extension for BranchAndCut {
    fn propagate(&mut self, learner: &mut Learner) -> Option<Settled> {
        self.propagate(learner)
    }

    fn on_conflict(&mut self, depth: usize) {
        self.on_conflict(depth);
    }

    fn decide(&mut self, _: &mut Learner) -> Option<Atom> {
        self.decision()
    }

    fn on_restart(&mut self, _: &mut Learner) {
        self.on_restart();
    }

    fn on_solution(&mut self, values: &[i64]) {
        self.on_solution(values);
    }

    fn work(&self) -> u64 {
        self.work()
    }
}
