//! What a job asks, by which ranks know each other and a checkpoint knows its run, and the instance that answers it.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::model::{Builder, Phase};
use crate::platform::{HAS_THREADS, StopFlag};
use crate::presolve::PresolveStats;
use crate::search::instance::{Goal, Instance};
use crate::search::options::{Options, Strategy};
use crate::search::portfolio::{LEAST_LED_SIZE, OnDemand, reserve_for_one};
use crate::search::restarts::Restarts;
use crate::search::run::objectives;
use crate::view::Affine;

/// The call, as a checkpoint stores it.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
enum Call {
    Count,
    /// Every solution of a model without an objective.
    Enumerate,
    /// One solution, or the best.
    Solve,
}

/// All that decides the answer. Its digests stay the same from one release to the next.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Question {
    /// Why no job can answer it. A checkpoint never has one.
    obstacle: Option<Obstacle>,
    model: u64,
    call: Call,
    /// Of the objectives, the assumptions and the subproblem.
    conditions: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
enum Obstacle {
    Observer,
    ClosurePhase,
    Discrepancies,
    NoThreads,
}

impl Question {
    pub(super) fn new(builder: &Builder, options: &Options, goal: Goal, is_observed: bool) -> Self {
        let costs: Vec<Affine> =
            objectives(builder, options, goal).iter().map(|objective| objective.cost).collect();
        let (model, conditions) =
            builder.digest_with(&costs, &[&options.assumptions[..], &options.given].concat());
        let call = match goal {
            Goal::Count => Call::Count,
            Goal::Enumerate if costs.is_empty() => Call::Enumerate,
            Goal::Enumerate | Goal::Solve => Call::Solve,
        };
        let obstacles = [
            (Obstacle::Observer, is_observed),
            (
                Obstacle::ClosurePhase,
                builder.plan.phases.iter().any(|phase| matches!(phase, Phase::Custom(_))),
            ),
            (Obstacle::Discrepancies, matches!(options.settings.strategy, Strategy::Discrepancies(_))),
            (Obstacle::NoThreads, !HAS_THREADS),
        ];
        Self {
            obstacle: obstacles.iter().find(|entry| entry.1).map(|entry| entry.0),
            model,
            call,
            conditions,
        }
    }

    pub(super) fn lists_solutions(&self) -> bool {
        self.call == Call::Enumerate
    }

    pub(super) fn obstacle(&self) -> Option<&'static str> {
        Some(match self.obstacle? {
            Obstacle::Observer => "a job cannot have an observer, which follows one whole tree on one thread",
            Obstacle::ClosurePhase => {
                "a job cannot store or send the alternatives of a closure phase; use `branch`"
            }
            Obstacle::Discrepancies => "a job cannot divide or resume a search by limited discrepancies",
            Obstacle::NoThreads => "a job needs threads and files, which WebAssembly lacks",
        })
    }

    /// How this differs from another, to follow "has".
    pub(super) fn difference(&self, other: &Self) -> Option<&'static str> {
        if self.model != other.model {
            Some("another model, whose variables or constraints differ")
        } else if self.call != other.call {
            Some(match self.call {
                Call::Count => "another call, `count`",
                Call::Enumerate => "another call, `solutions`",
                Call::Solve => "another call, `solve`",
            })
        } else {
            (self.conditions != other.conditions).then_some("another objective, assumption or subproblem")
        }
    }
}

/// A digest of the release and of all else that decides how a model is presolved and searched. Seeds and limits may differ.
pub(super) fn settings_digest(builder: &Builder, options: &Options) -> u64 {
    let (settings, mut hasher) = (&options.settings, DefaultHasher::new());
    let has_restarts = !matches!(settings.restarts, None | Some(Restarts::Never));
    (env!("CARGO_PKG_VERSION"), builder.problem.store.variable_count(), builder.constraint_count())
        .hash(&mut hasher);
    (settings.learning, settings.presolve, settings.is_free, settings.may_fall_back, has_restarts)
        .hash(&mut hasher);
    let neighbourhoods =
        if let Strategy::Neighbourhoods(keep) = &settings.strategy { Some(keep.is_some()) } else { None };
    (neighbourhoods, settings.forced.map(|technique| technique as u8), settings.has_tiny_limits)
        .hash(&mut hasher);
    builder.plan.phases.iter().flat_map(Phase::list).for_each(|x| x.base.index().hash(&mut hasher));
    // The digest of the model ignores the order of its constraints, but presolve does not.
    (builder.plan.phases.len(), builder.first_digest.to_string()).hash(&mut hasher);
    hasher.finish()
}

/// What every rank makes alike for one objective.
pub(super) struct Prepared {
    pub(super) instance: Arc<Instance>,
    pub(super) presolve: Option<PresolveStats>,
    /// Set if the instance is the model as declared. Each rank then lowers and presolves it if and when an exact worker
    /// is to run, perhaps to different results, so the ranks share solutions and bounds but no clauses.
    pub(super) on_demand: Option<Arc<OnDemand>>,
    /// Whether there is memory for a worker. If not, the instance may differ from that of the other ranks.
    pub(super) fits: bool,
}

/// Where heuristics for structures go first on a large model, it is left as declared. All ranks decide that alike.
fn on_demand(instance: &Arc<Instance>, stop: &Arc<StopFlag>) -> Option<Arc<OnDemand>> {
    let source = instance.source.as_ref()?;
    let (shared, declares) = (OnDemand::new(instance, stop), !instance.declarations.is_empty());
    let is_large = shared.size >= LEAST_LED_SIZE || instance.settings.has_tiny_limits && declares;
    (is_large && (declares || !source.structures(stop).is_empty())).then(|| Arc::new(shared))
}

/// Prepares for so many `threads` on all ranks together.
///
/// An enumeration is one plain tree. Where there is one tree, it branches on the variables of the solution
/// before any helper, and presolve keeps them all, so that its parts mean the same in any run.
pub(super) fn prepare(
    builder: &Builder,
    options: &Options,
    (cost, goal): (Option<Affine>, Goal),
    stop: &Arc<StopFlag>,
    threads: usize,
) -> Prepared {
    let mut options = options.clone();
    if cost.is_none() && goal != Goal::Solve {
        let settings = &mut options.settings;
        (settings.learning, settings.restarts, settings.forced) = (Some(false), None, None);
    }
    let mut instance = Instance::declared(builder, &options, cost, goal, stop, false);
    (instance.settings.threads, instance.stop) = (threads, Arc::default());
    let declared = Arc::new(instance);
    if let on_demand @ Some(_) = on_demand(&declared, stop) {
        return Prepared { instance: declared, presolve: None, on_demand, fits: true };
    }
    let mut instance = Arc::unwrap_or_clone(declared);
    instance.settings.threads = options.settings.threads.max(1);
    if instance.source.is_none() && !reserve_for_one(&mut instance, stop) {
        return Prepared { instance: Arc::new(instance), presolve: None, on_demand: None, fits: false };
    }
    instance.settings.threads = threads;
    instance.lower(stop);
    let is_one_tree = instance.is_one_tree();
    let frozen = if is_one_tree { &builder.solution_vars[..] } else { &[] };
    let presolve = instance.presolve_keeping(frozen, stop).map(|presolved| presolved.1);
    if is_one_tree {
        let (vars, phases) = (&instance.solution_vars, instance.phases.len() - usize::from(cost.is_some()));
        for phase in &mut instance.phases[..phases] {
            if let Phase::List(list, ..) = phase {
                Arc::make_mut(list)
                    .retain(|x| vars.binary_search_by_key(&x.base.index(), |var| var.index()).is_ok());
            }
        }
        instance.may_repeat = false;
    }
    Prepared { instance: Arc::new(instance), presolve, on_demand: None, fits: true }
}
