//! Exact search on the small problems that heuristics make.

use std::sync::Arc;

use super::instance::Instance;
use super::learning::LearningSearch;
use super::outcome::Stats;
use super::worker::{NODES_PER_TURN, Pause, Turn};
use crate::local_search::{Part, PartOutcome, PartSolver};
use crate::model::Assignment;
use crate::view::IntVar;

/// It has the instance that the heuristics work on, for its settings and its stop flag.
pub(super) struct Parts(pub(super) Arc<Instance>);

impl PartSolver for Parts {
    fn solve(&self, Part { problem, cost, below, hints, work, seed, uses_relaxation }: Part) -> PartOutcome {
        let decisions: Vec<IntVar> = (1..problem.store.variable_count()).map(IntVar::internal).collect();
        let instance = Arc::new(self.0.of_part(problem, cost, &decisions, hints));
        #[cfg(feature = "relaxation")]
        let relaxed =
            uses_relaxation.then(|| super::workers::relaxation::worker(&instance, 1, seed)).flatten();
        #[cfg(not(feature = "relaxation"))]
        let relaxed = None::<Box<dyn super::worker::Worker>>.filter(|_| uses_relaxation);
        let learning = || Some(Box::new(LearningSearch::new(&instance, seed)?.restarting(&instance)) as _);
        let Some(mut worker) = relaxed.or_else(learning) else { return PartOutcome::default() };
        let (mut outcome, mut stats, mut best_cost) = (PartOutcome::default(), Stats::default(), below);
        while worker.work() < work && !outcome.is_complete {
            let (until_nodes, best) = (stats.nodes + NODES_PER_TURN, outcome.best.as_deref());
            match worker.resume(&Turn { until_nodes, until_work: work, best_cost, best }, &mut stats) {
                Pause::Solution => {
                    let values = outcome.best.get_or_insert_with(|| vec![0; instance.variable_count()]);
                    worker.solution(values);
                    best_cost = cost.map_or(best_cost, |cost| Assignment(values).value(cost));
                    outcome.is_complete = cost.is_none();
                }
                Pause::Exhausted => outcome.is_complete = true,
                Pause::Stopped => break,
                Pause::Yield => {}
            }
        }
        PartOutcome { work: worker.work(), ..outcome }
    }
}
