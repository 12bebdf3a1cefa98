//! Gives a stored solution its helpers.

use std::sync::Arc;

use crate::domain::Atom;
use crate::platform::StopFlag;
use crate::propagation::Mode;
use crate::search::instance::Instance;
use crate::search::outcome::Stats;
use crate::search::tree::Tree;
use crate::search::worker::{Pause, Turn, Worker};
use crate::view::{IntVar, View};

/// Why a solution was not completed.
pub(super) enum Failure {
    RuledOut,
    Stopped,
}

pub(super) struct Completer {
    instance: Arc<Instance>,
    stop: Arc<StopFlag>,
    /// Over the instance with its declared parts lowered, with the number of its variables.
    tree: Option<(Tree<'static>, usize)>,
}

/// A solution in which the atoms hold, and which costs less than `limit`.
fn search(
    (tree, variables): &mut (Tree<'static>, usize),
    atoms: impl Iterator<Item = Atom>,
    limit: i64,
) -> Result<Vec<i64>, Failure> {
    tree.restart_under(atoms);
    match tree.resume(&Turn { best_cost: limit, ..Turn::without_cost(u64::MAX) }, &mut Stats::default()) {
        Pause::Solution => {
            let mut values = vec![0; *variables];
            tree.solution(&mut values);
            Ok(values)
        }
        Pause::Exhausted => Err(Failure::RuledOut),
        Pause::Yield | Pause::Stopped => Err(Failure::Stopped),
    }
}

impl Completer {
    pub(super) fn new(instance: &Arc<Instance>, stop: &Arc<StopFlag>) -> Self {
        Self { instance: Arc::clone(instance), stop: Arc::clone(stop), tree: None }
    }

    fn lay_out(&self, instance: &Instance) -> Option<(Tree<'static>, usize)> {
        let space = instance.problem.compile_until(Mode::Plain, &self.stop)?;
        Some((Tree::new(space, instance, 0, None), instance.variable_count()))
    }

    /// Whether a value for each variable of an instance that is not presolved is a solution that costs less than
    /// `limit`. It lowers nothing: the declared parts are judged by their statements.
    pub(super) fn confirms(&self, values: &[i64], limit: i64) -> bool {
        let instance = &self.instance;
        let atoms = values.iter().enumerate().map(|(var, &value)| IntVar::internal(var).equals(value));
        instance.postsolve.is_none()
            && values.len() == instance.variable_count()
            && self.lay_out(instance).is_some_and(|mut tree| search(&mut tree, atoms, limit).is_ok())
            && instance.source.as_ref().is_some_and(|source| source.admits(values, None))
    }

    /// The solution of the instance that has these values for some of the model's variables, and costs less than `limit`.
    pub(super) fn complete(
        &mut self,
        vars: &[IntVar],
        values: &[i64],
        limit: i64,
    ) -> Result<Vec<i64>, Failure> {
        if self.tree.is_none() {
            let mut lowered = Instance::clone(&self.instance);
            lowered.lower(&self.stop);
            self.tree = lowered.declarations.is_empty().then(|| self.lay_out(&lowered)).flatten();
        }
        let postsolve = self.instance.postsolve.as_ref();
        let in_instance = |atom: Atom| postsolve.map_or(Some(atom), |postsolve| postsolve.atom(atom));
        let atoms = vars.iter().zip(values).filter_map(|(var, &value)| in_instance(var.equals(value)));
        let mut completed = search(self.tree.as_mut().ok_or(Failure::Stopped)?, atoms, limit)?;
        completed.truncate(self.instance.variable_count());
        Ok(completed)
    }
}
