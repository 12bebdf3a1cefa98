//! The instance of the exact workers, made when the first of them is to run, and their view of the best solution.

use std::sync::{Arc, Mutex, OnceLock};

use crate::model::Assignment;
use crate::platform::{StopFlag, lock};
use crate::presolve::PresolveStats;
use crate::search::bridge::Bridge;
use crate::search::footprint::{bytes_to_prepare, size_of};
use crate::search::instance::Instance;
use crate::search::worker::{NO_COST, Turn, Worker};

/// From this size on, the heuristics go first. Presolving a smaller model and laying it out takes some ten milliseconds,
/// and learning often settles it in as many more.
pub(in crate::search) const LEAST_LED_SIZE: u64 = 50_000;

/// What all threads share of an instance whose declared parts are not lowered, and which is not presolved.
pub(in crate::search) struct OnDemand {
    declared: Arc<Instance>,
    /// The sizes of its remaining constraints, and of all once they are lowered.
    pub(super) remaining_size: u64,
    pub(in crate::search) size: u64,
    exact: OnceLock<Option<(Arc<Instance>, Option<PresolveStats>)>>,
    /// The best solution that an exact worker of any thread has found, with its cost. It need not be carried over.
    found: Mutex<Option<(i64, Arc<[i64]>)>>,
}

impl OnDemand {
    pub(in crate::search) fn new(declared: &Arc<Instance>, stop: &StopFlag) -> Self {
        let remaining_size = size_of(&declared.problem, stop);
        let expansions = declared.declarations.parts().map(|part| part.expansion());
        let size = expansions.fold(remaining_size, u64::saturating_add);
        Self {
            declared: Arc::clone(declared),
            remaining_size,
            size,
            exact: OnceLock::new(),
            found: Mutex::default(),
        }
    }

    /// Whether the heuristics are to construct a solution before anything else is set up.
    pub(super) fn is_large(&self) -> bool {
        let (settings, declares) = (&self.declared.settings, !self.declared.declarations.is_empty());
        self.size >= LEAST_LED_SIZE || settings.has_tiny_limits && declares && settings.seed % 2 == 1
    }

    pub(super) fn presolve_stats(&self) -> Option<PresolveStats> {
        self.exact.get()?.as_ref()?.1
    }

    /// The lowered and presolved instance, unless it does not fit or the search is stopped. The first call tells
    /// whether it is to have a counterpart of every solution.
    pub(super) fn exact(&self, keeps_all: bool) -> Option<&Arc<Instance>> {
        let prepare = || {
            let (mut exact, stop) = (Instance::clone(&self.declared), &self.declared.stop);
            exact.memory.reserve("exact search", bytes_to_prepare(self.size)).then_some(())?;
            exact.lower(stop);
            let presolved = if keeps_all { exact.presolve_keeping_all(stop) } else { exact.presolve(stop) };
            exact.declarations.is_empty().then(|| (Arc::new(exact), presolved.map(|presolved| presolved.1)))
        };
        self.exact.get_or_init(prepare).as_ref().map(|exact| &exact.0)
    }
}

/// The best solution as one thread's exact workers know it.
pub(super) struct Incumbent {
    shared: Arc<OnDemand>,
    pub(super) bridge: Bridge,
    /// The cost of the last solution that was found or carried over, and its values if the instance has it.
    cost: i64,
    values: Option<Vec<i64>>,
}

impl Incumbent {
    pub(super) fn new(shared: &Arc<OnDemand>, exact: &Arc<Instance>) -> Self {
        Self {
            shared: Arc::clone(shared),
            bridge: Bridge::new(Arc::clone(exact)),
            cost: NO_COST,
            values: None,
        }
    }

    /// Whether the solution of this cost is known to have no counterpart.
    pub(super) fn lacks(&self, cost: i64) -> bool {
        self.cost == cost && self.values.is_none()
    }

    /// Carries the turn's solution over, if it is new. A counterpart that costs less is as good as none, since
    /// workers rely on the cost of the best solution.
    pub(super) fn update(&mut self, turn: &Turn<'_>) {
        if turn.best_cost != self.cost {
            let cost = self.bridge.exact.cost;
            let found = lock(&self.shared.found).clone().filter(|found| found.0 == turn.best_cost);
            let values = found
                .map(|found| found.1.to_vec())
                .or_else(|| self.bridge.import(turn.best?, turn.best_cost));
            let is_level =
                |values: &Vec<i64>| cost.is_none_or(|cost| Assignment(values).value(cost) == turn.best_cost);
            (self.cost, self.values) = (turn.best_cost, values.filter(is_level));
        }
    }

    pub(super) fn values(&self) -> Option<&[i64]> {
        self.values.as_deref()
    }

    /// Takes the solution that a worker has just found.
    pub(super) fn take_from(&mut self, worker: &dyn Worker) {
        let exact = &self.bridge.exact;
        let values = self.values.get_or_insert_with(|| vec![0; exact.variable_count()]);
        worker.solution(values);
        self.cost = exact.cost.map_or(NO_COST, |cost| Assignment(values).value(cost));
        if exact.settings.threads > 1 {
            let mut found = lock(&self.shared.found);
            if found.as_ref().is_none_or(|found| self.cost < found.0) {
                *found = Some((self.cost, values[..].into()));
            }
        }
    }
}
