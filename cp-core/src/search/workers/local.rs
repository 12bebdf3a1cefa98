//! Local search as a worker: the heuristics for a model's structures, or the general moves.

use std::rc::Rc;
use std::sync::Arc;

use fastrand::Rng;

use crate::domain::Atom;
use crate::graph::confirm::Confirmer;
use crate::local_search::{Check, Context, LocalSearch, general_method, methods};
use crate::model::Assignment;
use crate::search::bridge::Bridge;
use crate::search::instance::{Instance, setup_work};
use crate::search::outcome::Stats;
use crate::search::parts::Parts;
use crate::search::source::{Root, Source};
use crate::search::worker::{NO_COST, Pause, Turn, Worker};

/// It gives up after about three seconds of its own without a solution, plus so many times the work up to its last.
/// It waits ten times as long where it knows the model's structure, or has a thread to itself.
const PATIENCE: u64 = 3_000_000_000;
const PATIENCE_PER_WORK: u64 = 8;
const TINY_PATIENCE: u64 = 100_000;

/// The work for which the payoff stays whole in any case: a few runs of annealing.
const GRACE: u64 = 1_000_000_000;

/// The work of an outline and of recognition, for each argument of a constraint.
const OUTLINE_WORK: u64 = 60;

struct LocalWorker {
    instance: Arc<Instance>,
    search: LocalSearch,
    /// Set if it searches the model as declared, and the instance has other variables.
    translation: Option<Translation>,
    /// The work of laying out its space.
    setup_work: u64,
    solution: Vec<i64>,
    /// Its work when it last found a solution.
    solved_at: u64,
}

struct Translation {
    source: Arc<Source>,
    bridge: Bridge,
    /// The best solution in the model's variables, with its cost. It may be one that the instance lacks.
    best: Option<(i64, Vec<i64>)>,
}

fn context(instance: &Arc<Instance>, root: &Root, hints: &[Atom], seed: u64) -> Context {
    Context {
        outline: Rc::clone(&root.outline),
        hints: hints.to_vec(),
        rng: Rng::with_seed(seed),
        has_tiny_limits: instance.settings.has_tiny_limits,
        parts: Rc::new(Parts(Arc::clone(instance))),
    }
}

/// The general moves. Those on further threads differ by their seeds.
pub(in crate::search) fn general(instance: &Arc<Instance>, seed: u64) -> Option<Box<dyn Worker>> {
    let given = [&instance.given[..], &instance.assumptions].concat();
    let is_lowered = instance.declarations.is_empty();
    let root =
        is_lowered.then(|| Root::of(&instance.problem, instance.cost, &given, &[], &instance.stop))??;
    let method = general_method(&instance.structures(), &mut context(instance, &root, &instance.hints, seed));
    let setup_work = setup_work(&root.space) + OUTLINE_WORK * root.outline.size;
    let confirmer = Confirmer::new(root.space, instance.cost, root.outline.size);
    let search = LocalSearch::new(vec![method], confirmer, None, instance.settings.has_tiny_limits);
    Some(LocalWorker::boxed(instance, search, None, setup_work))
}

/// The heuristics for the model's structures, if it has any.
pub(in crate::search) fn heuristics(instance: &Arc<Instance>, seed: u64) -> Option<Box<dyn Worker>> {
    let source = instance.source.as_ref()?;
    let (structures, root) = source.for_heuristics(&instance.stop)?;
    let methods = methods(&structures, &mut context(instance, &root, &source.hints, seed));
    if methods.is_empty() {
        return None;
    }
    let check = (!source.declarations.is_empty()).then(|| -> Check {
        let source = Arc::clone(source);
        Box::new(move |solution, earlier| (source.admits(solution, earlier), source.check_work()))
    });
    let setup_work = setup_work(&root.space) + 2 * OUTLINE_WORK * root.outline.size;
    let confirmer = Confirmer::new(root.space, source.cost, root.outline.size);
    let search = LocalSearch::new(methods, confirmer, check, instance.settings.has_tiny_limits);
    let translation = (!Arc::ptr_eq(&instance.problem, &source.problem)).then(|| Translation {
        source: Arc::clone(source),
        bridge: Bridge::new(Arc::clone(instance)),
        best: None,
    });
    Some(LocalWorker::boxed(instance, search, translation, setup_work))
}

impl LocalWorker {
    fn boxed(
        instance: &Arc<Instance>,
        search: LocalSearch,
        translation: Option<Translation>,
        setup_work: u64,
    ) -> Box<dyn Worker> {
        let instance = Arc::clone(instance);
        Box::new(Self { instance, search, translation, setup_work, solution: Vec::new(), solved_at: 0 })
    }

    fn is_out_of_patience(&self) -> bool {
        let settings = &self.instance.settings;
        let patience = match () {
            () if settings.has_tiny_limits => TINY_PATIENCE,
            () if settings.threads > 1 || self.has_advantage() => 10 * PATIENCE,
            () => PATIENCE,
        };
        self.search.work() - self.solved_at > patience + PATIENCE_PER_WORK * self.solved_at
    }

    /// A solution of the instance that is better than the best, if this turn leads to one.
    fn advance(&mut self, turn: &Turn<'_>) -> Option<Vec<i64>> {
        let work = turn.until_work.saturating_sub(self.work());
        let Some(Translation { source, bridge, best }) = &mut self.translation else {
            return self.search.advance(work, turn.best, turn.best_cost);
        };
        if best.as_ref().is_none_or(|best| turn.best_cost < best.0) {
            let count = source.problem.store.variable_count();
            *best = turn.best.map(|values| (turn.best_cost, bridge.export(values, count)));
        }
        let (cost, values) = best.as_ref().map_or((turn.best_cost, None), |best| (best.0, Some(&best.1[..])));
        let mut found = self.search.advance(work, values, cost)?;
        found.truncate(source.problem.store.variable_count());
        let cost = source.cost.map_or(NO_COST, |cost| Assignment(&found).value(cost));
        bridge.import(&best.insert((cost, found)).1, cost)
    }
}

impl Worker for LocalWorker {
    fn resume(&mut self, turn: &Turn<'_>, _: &mut Stats) -> Pause {
        // Without a cost, it could not tell a second solution from the first.
        if self.instance.should_stop()
            || self.is_out_of_patience()
            || self.instance.cost.is_none() && !self.solution.is_empty()
        {
            return Pause::Stopped;
        }
        let Some(solution) = self.advance(turn) else { return Pause::Yield };
        (self.solution, self.solved_at) = (solution, self.search.work());
        Pause::Solution
    }

    fn solution(&self, values: &mut [i64]) {
        values.copy_from_slice(&self.solution[..values.len()]);
    }

    fn least_cost(&self) -> i64 {
        self.search.least_cost()
    }

    /// Its advantage fades once it has gone on without a solution for longer than it took to find its last.
    fn payoff(&self) -> f64 {
        let Some(advantage) = self.search.advantage() else { return 1.0 };
        let staleness = (self.search.work() - self.solved_at) as f64 / (GRACE + self.solved_at) as f64;
        (advantage / staleness.max(1.0).powi(2)).max(1.0)
    }

    fn has_advantage(&self) -> bool {
        self.search.advantage().is_some()
    }

    fn work(&self) -> u64 {
        self.setup_work + self.search.work() + self.translation.as_ref().map_or(0, |own| own.bridge.work())
    }
}
