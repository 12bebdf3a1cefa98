//! Local search as a worker.

use std::sync::Arc;

use crate::local_search::{LocalSearch, Setup};
use crate::propagation::Mode;
use crate::search::instance::{Instance, setup_work};
use crate::search::outcome::Stats;
use crate::search::worker::{Pause, Turn, Worker};

/// It gives up after about three seconds of its own without a solution, plus so many times the work up to its last.
/// It waits ten times as long where it knows the model's structure, or has a thread to itself.
const PATIENCE: u64 = 3_000_000_000;
const PATIENCE_PER_WORK: u64 = 8;
const TINY_PATIENCE: u64 = 100_000;

/// The work for which the payoff stays whole in any case: a few runs of annealing.
const GRACE: u64 = 1_000_000_000;

struct LocalWorker {
    instance: Arc<Instance>,
    search: LocalSearch,
    /// The work of laying out its space.
    setup_work: u64,
    solution: Vec<i64>,
    /// Its work when it last found a solution.
    earned_at: u64,
}

/// The worker, if the technique applies. Those on further threads differ by their seeds.
pub(in crate::search) fn worker(
    instance: &Arc<Instance>,
    _variant: usize,
    seed: u64,
) -> Option<Box<dyn Worker>> {
    let space = instance.compile(Mode::Plain)?;
    let setup_work = setup_work(&space);
    let setup = Setup {
        cost: instance.cost,
        given: &[&instance.given[..], &instance.assumptions].concat(),
        hints: &instance.hints,
        seed,
        has_tiny_limits: instance.settings.has_tiny_limits,
    };
    let search = LocalSearch::new(&instance.problem, space, &setup)?;
    let earned_at = search.work();
    Some(Box::new(LocalWorker {
        instance: Arc::clone(instance),
        search,
        setup_work,
        solution: Vec::new(),
        earned_at,
    }))
}

impl LocalWorker {
    fn is_out_of_patience(&self) -> bool {
        let settings = &self.instance.settings;
        let patience = match () {
            () if settings.has_tiny_limits => TINY_PATIENCE,
            () if settings.threads > 1 || self.search.advantage().is_some() => 10 * PATIENCE,
            () => PATIENCE,
        };
        self.search.work() - self.earned_at > patience + PATIENCE_PER_WORK * self.earned_at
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
        let Some(solution) =
            self.search.advance(turn.until_work.saturating_sub(self.work()), turn.best, turn.best_cost)
        else {
            return Pause::Yield;
        };
        (self.solution, self.earned_at) = (solution, self.search.work());
        Pause::Solution
    }

    fn solution(&self, values: &mut [i64]) {
        values.copy_from_slice(&self.solution[..values.len()]);
    }

    /// Its advantage fades once it has gone on without a solution for longer than it took to find its last.
    fn payoff(&self) -> f64 {
        let Some(advantage) = self.search.advantage() else { return 1.0 };
        let staleness = (self.search.work() - self.earned_at) as f64 / (GRACE + self.earned_at) as f64;
        (advantage / staleness.max(1.0).powi(2)).max(1.0)
    }

    fn work(&self) -> u64 {
        self.setup_work + self.search.work()
    }
}
