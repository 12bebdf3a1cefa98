//! Carries solutions between the model's variables and those of a lowered, presolved instance.

use std::sync::Arc;

use super::instance::{Instance, setup_work};
use super::worker::NO_COST;
use crate::domain::Atom;
use crate::graph::confirm::Confirmer;
use crate::propagation::{Fixpoint, Mode};
use crate::view::{Affine, IntVar, View};

pub(super) struct Bridge {
    pub(super) exact: Arc<Instance>,
    /// A plain space of the instance, once one is needed. It is `Some(None)` if the root has no solution.
    confirmer: Option<Option<Confirmer>>,
    setup_work: u64,
}

impl Bridge {
    pub(super) fn new(exact: Arc<Instance>) -> Self {
        Self { exact, confirmer: None, setup_work: 0 }
    }

    /// A solution of the instance in the model's `count` variables.
    pub(super) fn export(&self, values: &[i64], count: usize) -> Vec<i64> {
        let mut values = values.to_vec();
        self.exact.postsolve.iter().for_each(|postsolve| postsolve.restore(&mut values));
        values.truncate(count);
        values
    }

    /// A solution of the instance that is near one of the model and costs at most `cost`. There may be none, since
    /// presolve drops solutions that others dominate or mirror.
    pub(super) fn import(&mut self, values: &[i64], cost: i64) -> Option<Vec<i64>> {
        let mut completed = self.complete(values, cost)?;
        completed.truncate(self.exact.variable_count());
        Some(completed)
    }

    /// The same, followed by the variables that a space has for itself.
    fn complete(&mut self, values: &[i64], cost: i64) -> Option<Vec<i64>> {
        let exact = &*self.exact;
        let Some(postsolve) = &exact.postsolve else {
            if values.len() == exact.variable_count() {
                return Some(values.to_vec());
            }
            let atoms = Vec::from_iter(
                values.iter().enumerate().map(|(var, &value)| IntVar::internal(var).equals(value)),
            );
            return self.confirmer()?.confirm(&atoms, None, cost.saturating_add(1));
        };
        let mut guide: Vec<i64> =
            (0..exact.variable_count()).map(|var| exact.problem.store.bound_of(var, 0)).collect();
        let views = values
            .iter()
            .enumerate()
            .map(|(var, &value)| (postsolve.view(Affine::of(IntVar::internal(var))), value));
        let atoms: Vec<Atom> = views.filter_map(|(view, value)| Some(view?.equals(value))).collect();
        let atoms: Vec<Atom> = atoms.into_iter().filter(|&atom| !exact.problem.store.refutes(atom)).collect();
        atoms.iter().for_each(|atom| guide[atom.index()] = atom.value);
        let (confirmer, below) = (self.confirmer()?, if cost == NO_COST { cost } else { cost + 1 });
        confirmer.confirm(&atoms, None, below).or_else(|| confirmer.confirm(&[], Some(&guide), below))
    }

    fn confirmer(&mut self) -> Option<&mut Confirmer> {
        let (exact, work) = (&self.exact, &mut self.setup_work);
        let lay_out = || {
            let mut space = exact.compile(Mode::Plain)?;
            *work = setup_work(&space);
            let holds = space.propagate() == Fixpoint::Reached
                && exact.given.iter().chain(&exact.assumptions).all(|&atom| space.decide(atom).is_ok())
                && space.propagate() == Fixpoint::Reached;
            holds.then(|| Confirmer::new(space, exact.cost, *work / 100))
        };
        self.confirmer.get_or_insert_with(lay_out).as_mut()
    }

    pub(super) fn work(&self) -> u64 {
        self.setup_work + self.confirmer.iter().flatten().map(|confirmer| confirmer.work).sum::<u64>()
    }
}
