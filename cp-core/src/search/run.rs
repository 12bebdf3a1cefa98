//! One search from start to end: limits, objectives in turn, reports, and the acceptance of solutions.

use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashSet;

use super::control::{ProgressCallback, Report};
use super::first_try::{Settled, first_try};
use super::instance::{Goal, Instance};
use super::memory::LeftOut;
use super::observe::Observer;
use super::options::Options;
use super::outcome::{Stats, Status};
use super::portfolio;
use super::worker::{NO_COST, NODES_PER_TURN, Pause, Turn, Worker};
use crate::domain::Atom;
use crate::model::{Assignment, Builder, Error, Objective};
use crate::platform::{StopFlag, StopSignal, Stopwatch};
use crate::presolve::{Postsolve, PresolveStats};
use crate::view::{Affine, View};

/// Often enough to look alive, and seldom enough to cost nothing.
const REPORT_INTERVAL: Duration = Duration::from_millis(100);

/// The search for one objective, or the only search if there is none.
pub(super) struct Stage<'a> {
    pub(super) instance: Arc<Instance>,
    /// The way back to the model's variables, and what was done, if the instance was presolved.
    pub(super) postsolve: Option<Arc<Postsolve>>,
    pub(super) presolve: Option<PresolveStats>,
    pub(super) worker: Box<dyn Worker + 'a>,
}

/// Starts the stage at a position, which has this cost.
pub(super) type StartStage<'a> =
    Box<dyn FnMut(&Builder, &Options, usize, Option<Affine>, &Arc<StopFlag>) -> Stage<'a> + 'a>;

/// The objectives of a call, in their order.
pub(super) fn objectives(builder: &Builder, options: &Options, goal: Goal) -> Vec<Objective> {
    builder
        .objective
        .iter()
        .chain(&options.later_objectives)
        .filter(|_| goal != Goal::Count)
        .copied()
        .collect()
}

pub(super) struct Run<'a> {
    options: Options,
    start_stage: StartStage<'a>,
    /// The instance of the current objective, and what searches it.
    instance: Arc<Instance>,
    worker: Box<dyn Worker + 'a>,
    /// Each objective, with its cost in the best solution.
    objectives: Vec<(Objective, i64)>,
    /// The position of the current objective.
    stage: usize,
    /// The way back to the model's variables, if the instance was presolved.
    postsolve: Option<Arc<Postsolve>>,
    /// The instance's last solution that was accepted, and room for the next. It is empty until there is one.
    best: Vec<i64>,
    candidate: Vec<i64>,
    /// After presolve, the same two in the model's variables.
    restored: Vec<i64>,
    restoring: Vec<i64>,
    /// The solutions so far, if one may be found twice.
    seen: FxHashSet<Box<[i64]>>,
    signal: StopSignal,
    /// The callback, and the time since it was last called.
    progress: Option<(ProgressCallback<'a>, Stopwatch)>,
    started: Stopwatch,
    /// The work of the stages before this one, and of this one.
    earlier: Stats,
    current: Stats,
    solutions: u64,
    /// If the gap limit has ended a stage, the bound on the first objective.
    bound_at_gap: Option<i64>,
    ending: Option<Pause>,
    /// Why the search has ended early: a solution was withheld, or no worker could be set up.
    pub(super) error: Option<Error>,
}

impl<'a> Run<'a> {
    pub(super) fn new(
        builder: &Builder,
        options: Options,
        goal: Goal,
        progress: Option<ProgressCallback<'a>>,
        mut observer: Option<&'a mut dyn Observer>,
    ) -> Self {
        let objectives = objectives(builder, &options, goal);
        let goal = match options.limits.solutions {
            // Any technique will do for one solution.
            Some(1) => Goal::Solve,
            // Threads that only count would pass the limit.
            Some(_) if goal == Goal::Count => Goal::Enumerate,
            _ => goal,
        };
        let start_stage = move |builder: &Builder, options: &Options, _, cost, stop: &Arc<StopFlag>| {
            // An observer follows the first objective only.
            let observer = observer.take();
            let mut instance = Instance::declared(builder, options, cost, goal, stop, observer.is_some());
            if let Some(settled) = first_try(&instance, &options.limits) {
                let (instance, worker) = (Arc::new(instance), Box::new(settled));
                return Stage { instance, postsolve: None, presolve: None, worker };
            }
            if instance.source.is_some() {
                let instance = Arc::new(instance);
                return Stage {
                    worker: portfolio::on_demand(&instance, stop),
                    instance,
                    postsolve: None,
                    presolve: None,
                };
            }
            if !portfolio::reserve_for_one(&mut instance, stop) {
                let worker = Box::new(Settled::stopped(&instance));
                return Stage { instance: Arc::new(instance), postsolve: None, presolve: None, worker };
            }
            instance.lower(stop);
            let (postsolve, presolve) =
                if observer.is_some() { None } else { instance.presolve(stop) }.unzip();
            let instance = Arc::new(instance);
            let worker = match observer {
                Some(observer) => portfolio::observed(&instance, builder, observer),
                None => portfolio::assemble(&instance),
            };
            Stage { instance, postsolve, presolve, worker }
        };
        Self::by_stages(builder, options, objectives, progress, Box::new(start_stage))
    }

    pub(super) fn by_stages(
        builder: &Builder,
        options: Options,
        objectives: Vec<Objective>,
        progress: Option<ProgressCallback<'a>>,
        mut start_stage: StartStage<'a>,
    ) -> Self {
        let (started, signal) = (Stopwatch::start(), options.limits.stop_signal());
        let cost = objectives.first().map(|first| first.cost);
        let Stage { instance, postsolve, presolve, worker } =
            start_stage(builder, &options, 0, cost, signal.flag());
        Self {
            start_stage,
            worker,
            postsolve,
            best: Vec::new(),
            candidate: Vec::new(),
            restored: Vec::new(),
            restoring: Vec::new(),
            options,
            instance,
            objectives: objectives.into_iter().map(|objective| (objective, NO_COST)).collect(),
            stage: 0,
            seen: FxHashSet::default(),
            signal,
            progress: progress.map(|report| (report, started)),
            started,
            earlier: Stats { presolve, ..Stats::default() },
            current: Stats::default(),
            solutions: 0,
            bound_at_gap: None,
            ending: None,
            error: None,
        }
    }

    pub(super) fn stats(&self) -> Stats {
        let mut stats = Stats { elapsed: self.started.elapsed(), ..self.earlier };
        stats.absorb(&self.current);
        self.worker.add_counts(&mut stats);
        Stats { solutions: self.solutions + stats.solutions, ..stats }
    }

    /// By variable, the solution that [`next`](Self::next) last found, unless the goal is to count.
    pub(super) fn values(&self) -> &[i64] {
        if self.postsolve.is_some() { &self.restored } else { &self.best }
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.ending == Some(Pause::Exhausted) && self.bound_at_gap.is_none()
    }

    pub(super) fn status(&self) -> Status {
        match (self.solutions + self.current.solutions > 0, self.is_exhausted()) {
            (true, true) if self.has_objective() => Status::Optimal,
            (true, _) => Status::Feasible,
            (false, true) => Status::Infeasible,
            (false, false) => Status::Unknown,
        }
    }

    pub(super) fn has_objective(&self) -> bool {
        !self.objectives.is_empty()
    }

    /// The first objective's best value, and a bound on it.
    pub(super) fn objective_and_bound(&self) -> (Option<i64>, Option<i64>) {
        let Some(&(objective, best)) = self.objectives.first() else { return (None, None) };
        let least = if self.stage > 0 || self.is_exhausted() { best } else { self.worker.least_cost() };
        let least = self.bound_at_gap.unwrap_or(least);
        let value = |cost: i64| (cost != NO_COST).then_some(if objective.maximize { -cost } else { cost });
        (value(best), value(least.min(best)))
    }

    /// The cost of each objective, and what holds in every solution.
    pub(super) fn held(&self) -> (Vec<Affine>, Vec<Atom>) {
        let costs = self.objectives.iter().map(|objective| objective.0.cost).collect();
        (costs, [&self.options.assumptions[..], &self.options.given].concat())
    }

    pub(super) fn left_out(&self) -> Vec<LeftOut> {
        self.instance.memory.left_out()
    }

    pub(super) fn core(&self) -> Vec<usize> {
        self.worker.core().unwrap_or_else(|| (0..self.options.assumptions.len()).collect())
    }

    /// How many more nodes the limits certainly allow.
    fn allowance(&self) -> u64 {
        let (nodes, failures) =
            (self.earlier.nodes + self.current.nodes, self.earlier.failures + self.current.failures);
        let used =
            Stats { nodes, failures, solutions: self.solutions + self.current.solutions, ..self.earlier };
        let is_spent = self.options.limits.work.is_some_and(|limit| self.worker.work() >= limit);
        if is_spent || self.signal.is_raised() { 0 } else { self.options.limits.allowance(&used) }
    }

    /// Goes on to the next solution, and tells whether there is one.
    pub(super) fn next(&mut self, builder: &Builder) -> bool {
        while self.ending.is_none() {
            let best_cost = self.objectives.get(self.stage).map_or(NO_COST, |stage| stage.1);
            let pause = match self.allowance().min(NODES_PER_TURN) {
                0 => Pause::Stopped,
                _ if self.is_close_enough(best_cost) => {
                    self.bound_at_gap.get_or_insert(if self.stage == 0 {
                        self.worker.least_cost()
                    } else {
                        self.objectives[0].1
                    });
                    Pause::Exhausted
                }
                nodes => {
                    let best = (best_cost != NO_COST && !self.best.is_empty()).then_some(&self.best[..]);
                    let turn = Turn {
                        until_nodes: self.current.nodes + nodes,
                        until_work: u64::MAX,
                        best_cost,
                        best,
                    };
                    self.worker.resume(&turn, &mut self.current)
                }
            };
            match pause {
                Pause::Solution if self.accept(builder, best_cost) => return true,
                Pause::Solution if self.error.is_some() => {}
                Pause::Solution | Pause::Yield => self.report(false),
                Pause::Exhausted if self.solutions > 0 && self.stage + 1 < self.objectives.len() => {
                    self.next_stage(builder);
                }
                Pause::Exhausted | Pause::Stopped => self.end(pause),
            }
        }
        false
    }

    /// Whether the gap limit ends the current stage short of a proof.
    #[inline]
    fn is_close_enough(&self, best_cost: i64) -> bool {
        best_cost != NO_COST && self.options.limits.gap.is_some() && {
            let bound = self.worker.least_cost();
            bound < best_cost && self.options.limits.is_within_gap(best_cost, bound)
        }
    }

    /// Takes the worker's solution, unless it is a repeat or no improvement. Every solution that the user
    /// gets passes through here.
    fn accept(&mut self, builder: &Builder, best_cost: i64) -> bool {
        let instance = &*self.instance;
        if instance.goal != Goal::Count || instance.may_repeat {
            self.candidate.resize(instance.variable_count(), 0);
            self.worker.solution(&mut self.candidate);
            let candidate = Assignment(&self.candidate);
            let is_repeat = instance.may_repeat
                && !self
                    .seen
                    .insert(instance.solution_vars.iter().map(|&var| candidate.value(var)).collect());
            if is_repeat || instance.cost.is_some_and(|cost| candidate.value(cost) >= best_cost) {
                return false;
            }
            let (mut values, mut earlier) = (&self.candidate, &self.best);
            if let Some(postsolve) = &self.postsolve {
                self.restoring.clone_from(values);
                postsolve.restore(&mut self.restoring);
                (values, earlier) = (&self.restoring, &self.restored);
            }
            // The check costs more than most steps of an enumeration, so those are checked only in debug builds.
            let is_checked = !instance.enumerates() || cfg!(debug_assertions) && instance.goal != Goal::Count;
            let earlier = (!self.best.is_empty()).then_some(&earlier[..]);
            if is_checked && let Err(error) = builder.confirm(values, earlier) {
                self.error = Some(error);
                self.end(Pause::Stopped);
                return false;
            }
            self.objectives
                .iter_mut()
                .for_each(|(objective, cost)| *cost = Assignment(values).value(objective.cost));
            std::mem::swap(&mut self.best, &mut self.candidate);
            std::mem::swap(&mut self.restored, &mut self.restoring);
        }
        self.solutions += 1;
        self.report(self.has_objective());
        true
    }

    /// Fixes the objective that is now settled, and starts on the next.
    fn next_stage(&mut self, builder: &Builder) {
        let (objective, best) = self.objectives[self.stage];
        self.options.given.push(objective.cost.equals(best));
        self.worker.finish(&mut self.current);
        (self.earlier, self.current) = (Stats { solutions: 0, ..self.stats() }, Stats::default());
        self.stage += 1;
        if self.instance.learns {
            let values = Assignment(self.values());
            self.options.hints =
                builder.solution_vars.iter().map(|&var| var.equals(values.value(var))).collect();
        }
        let cost = Some(self.objectives[self.stage].0.cost);
        let Stage { instance, postsolve, worker, .. } =
            (self.start_stage)(builder, &self.options, self.stage, cost, self.signal.flag());
        if std::mem::replace(&mut self.postsolve, postsolve).is_some()
            || self.postsolve.is_some()
            || self.best.len() != instance.variable_count()
        {
            // The best solution is in the variables of another problem.
            self.best.clear();
        }
        (self.instance, self.worker) = (instance, worker);
    }

    /// Ends the search where it stands, unless it has ended.
    pub(super) fn finish(&mut self) {
        if self.ending.is_none() {
            self.end(Pause::Stopped);
        }
    }

    fn end(&mut self, ending: Pause) {
        self.ending = Some(ending);
        if self.error.is_none() && self.status() == Status::Unknown && self.allowance() > 0 {
            self.error = self.instance.fault.get().cloned().or_else(|| self.instance.memory.error());
        }
        self.worker.finish(&mut self.current);
        self.report(true);
    }

    #[inline]
    fn report(&mut self, is_due: bool) {
        if self.progress.as_ref().is_some_and(|progress| is_due || progress.1.elapsed() >= REPORT_INTERVAL) {
            let (objective, bound) = self.objective_and_bound();
            let report = Report { objective, bound, is_final: self.ending.is_some(), stats: self.stats() };
            if let Some((callback, last)) = &mut self.progress {
                callback(&report);
                *last = Stopwatch::start();
            }
        }
    }
}
