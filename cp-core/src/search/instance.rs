//! The problem that all workers of a search share. It is made from the model in one place, and workers
//! know nothing else of the model.

use std::sync::{Arc, OnceLock};

use super::exchange::Exchange;
use super::memory::Memory;
use super::options::{Options, Settings, Strategy, Technique};
use super::restarts::Restarts;
use super::source::Source;
use crate::domain::{Atom, Store};
use crate::encode::Problem;
use crate::graph::ArrayRow;
use crate::model::{Builder, Declarations, Error, Phase, ValueChoice, VariableOrder};
use crate::platform::StopFlag;
use crate::presolve::Postsolve;
use crate::propagation::{Mode, Owner, Space};
use crate::structures::Structures;
use crate::view::{Affine, IntVar, View};

/// The default phase scans its variables at each node for the smallest domain. With more than this many,
/// the scan takes longer than a typical propagation.
const MAX_FIRST_FAIL: usize = 2000;

/// The work of laying out a space, for each variable and each of its constraints.
const SETUP_WORK: u64 = 100;

/// What the caller wants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    /// One solution; with a cost, the best.
    Solve,
    /// Each solution; with a cost, each improving one.
    Enumerate,
    Count,
}

/// What is to be searched, and by what means.
#[derive(Clone)]
pub(crate) struct Instance {
    /// A solution is a value for each variable of its store. A worker's space may have more, which are private.
    pub(crate) problem: Arc<Problem>,
    /// The declared parts that the problem lacks, until it is [lowered](Self::lower).
    pub(super) declarations: Declarations,
    /// The model as declared, if the search may use heuristics for its structures.
    pub(super) source: Option<Arc<Source>>,
    /// The way from and to the model's variables, if the problem is presolved.
    pub(super) postsolve: Option<Arc<Postsolve>>,
    /// What is minimized.
    pub(crate) cost: Option<Affine>,
    /// The model's phases, then those for what they leave.
    pub(crate) phases: Vec<Phase>,
    /// How many of the phases are the model's.
    pub(crate) model_phases: usize,
    /// The variables that the user sees, in ascending order. Two solutions differ only if these do.
    pub(crate) solution_vars: Arc<[IntVar]>,
    /// The shapes of the user's arrays, as far as they have names.
    pub(crate) arrays: Vec<ArrayRow>,
    /// Atoms `x == v` to try first.
    pub(crate) hints: Vec<Atom>,
    /// What holds in every solution, and may be blamed if there is none.
    pub(crate) assumptions: Vec<Atom>,
    /// What holds in every solution, and is never blamed.
    pub(crate) given: Vec<Atom>,
    pub(crate) goal: Goal,
    /// Its `threads` are those that are in fact used.
    pub(crate) settings: Settings,
    /// Whether the tree searches learn clauses.
    pub(crate) learns: bool,
    /// Whether one assignment of the solution's variables may be reached twice.
    pub(crate) may_repeat: bool,
    /// Raised when the workers are to stop, even inside a turn.
    pub(crate) stop: Arc<StopFlag>,
    pub(crate) exchange: Arc<Exchange>,
    pub(super) memory: Arc<Memory>,
    /// Why the declared parts could not be lowered.
    pub(super) fault: Arc<OnceLock<Error>>,
}

impl Instance {
    /// An instance whose problem has all constraints, unless the search is stopped first.
    pub(super) fn new(
        builder: &Builder,
        options: &Options,
        cost: Option<Affine>,
        goal: Goal,
        stop: &Arc<StopFlag>,
        is_observed: bool,
    ) -> Self {
        let mut instance = Self::declared(builder, options, cost, goal, stop, is_observed);
        instance.lower(stop);
        instance
    }

    /// An instance over just the model's variables, whose declared parts are not lowered.
    pub(super) fn declared(
        builder: &Builder,
        options: &Options,
        cost: Option<Affine>,
        goal: Goal,
        stop: &Arc<StopFlag>,
        is_observed: bool,
    ) -> Self {
        let (own_phases, settings) = (&builder.plan.phases, &options.settings);
        let has_closure = own_phases.iter().any(|phase| matches!(phase, Phase::Custom(_)));
        let by_discrepancy = matches!(settings.strategy, Strategy::Discrepancies(_));
        let enumerates = cost.is_none() && goal != Goal::Solve;
        let asked = settings.forced.map(|technique| technique != Technique::Plain).or(settings.learning);
        let learns = !(has_closure || is_observed || by_discrepancy)
            && asked.unwrap_or(
                settings.is_free || (own_phases.is_empty() || settings.may_fall_back) && !enumerates,
            );
        let is_helper = |x: &Affine| x.base.index() != 0 && builder.is_helper(x.base);
        let branches_on_helpers = has_closure || own_phases.iter().flat_map(Phase::list).any(is_helper);
        let mut instance = Self {
            problem: Arc::new(builder.problem.lend()),
            declarations: builder.declarations.clone(),
            source: None,
            postsolve: None,
            cost,
            phases: own_phases.clone(),
            model_phases: own_phases.len(),
            solution_vars: builder.solution_vars[..].into(),
            arrays: if cost.is_some() { builder.array_rows() } else { Vec::new() },
            hints: options.hints.clone(),
            assumptions: options.assumptions.clone(),
            given: options.given.clone(),
            goal,
            settings: settings.clone(),
            learns,
            may_repeat: enumerates && (by_discrepancy || branches_on_helpers),
            stop: Arc::clone(stop),
            exchange: Arc::default(),
            memory: Arc::new(Memory::new(options.limits.memory)),
            fault: Arc::default(),
        };
        instance.add_default_phases();
        if learns && !enumerates {
            instance.source = Some(Arc::new(Source::new(builder, &instance.problem, options, cost)));
        }
        if settings.threads < 2 || is_observed || by_discrepancy || enumerates && !instance.is_one_tree() {
            instance.settings.threads = 1;
        } else {
            // The threads are stopped when they are done with this instance, which must not end the whole call.
            instance.stop = Arc::default();
        }
        instance
    }

    /// Adds the normal forms of the declared parts. If that fails or is stopped, they stay, and nothing can be compiled.
    pub(super) fn lower(&mut self, stop: &StopFlag) {
        if self.declarations.is_empty() {
            return;
        }
        let mut problem = self.problem.lend();
        match self.declarations.lower_into(&mut problem, stop) {
            Err(error) => _ = self.fault.set(error),
            Ok(()) if stop.is_raised() => {}
            Ok(()) => (self.problem, self.declarations) = (Arc::new(problem), Declarations::default()),
        }
    }

    /// A small problem of its own, to be searched freely on one thread. It shares only the limits.
    pub(super) fn of_part(
        &self,
        problem: Problem,
        cost: Option<Affine>,
        decisions: &[IntVar],
        hints: Vec<Atom>,
    ) -> Self {
        let mut instance = Self {
            problem: Arc::new(problem),
            declarations: Declarations::default(),
            source: None,
            postsolve: None,
            cost,
            phases: Vec::new(),
            model_phases: 0,
            solution_vars: decisions.into(),
            arrays: Vec::new(),
            hints,
            assumptions: Vec::new(),
            given: Vec::new(),
            goal: Goal::Solve,
            settings: self.settings.clone(),
            learns: true,
            may_repeat: false,
            stop: Arc::clone(&self.stop),
            exchange: Arc::default(),
            memory: Arc::clone(&self.memory),
            fault: Arc::clone(&self.fault),
        };
        instance.add_default_phases();
        instance
    }

    /// The model's fleets, schedules and rows over this instance's variables. They hold whatever the assumptions.
    /// Positions of forms in them are those of the model as declared.
    pub(crate) fn structures(&self) -> Structures<Affine> {
        let Some(source) = &self.source else { return Structures::default() };
        let structures = source.structures(&self.stop);
        self.postsolve
            .as_ref()
            .map_or_else(|| structures.clone(), |postsolve| structures.map(&mut |x| postsolve.view(x)))
    }

    /// Follows the model's phases with phases for every other variable of the solution and for the cost.
    pub(super) fn add_default_phases(&mut self) {
        let ascending = |list: Vec<Affine>, order| Phase::List(list.into(), order, ValueChoice::Min);
        let Self { problem, phases, hints, solution_vars, .. } = self;
        let (cost, has_none) = (self.cost, self.model_phases == 0);
        if has_none && cost.is_some() && !hints.is_empty() {
            let hinted = hints.iter().map(|hint| Affine::of(IntVar::internal(hint.index())));
            phases.push(ascending(hinted.collect(), VariableOrder::InputOrder));
        }
        // Left to itself, the search follows the hints and goes on greedily: each part of the cost takes its best value.
        let parts = cost.filter(|_| has_none).map(|cost| problem.parts_of(cost));
        phases.extend(parts.map(|parts| ascending(parts, VariableOrder::InputOrder)));
        let mut is_listed = vec![false; problem.store.variable_count()];
        phases.iter().flat_map(Phase::list).chain(&cost).for_each(|x| is_listed[x.base.index()] = true);
        let others = solution_vars.iter().filter(|var| !is_listed[var.index()]);
        let by_size = has_none && solution_vars.len() <= MAX_FIRST_FAIL;
        let order = if by_size { VariableOrder::FirstFail } else { VariableOrder::InputOrder };
        phases.push(ascending(others.map(|&var| Affine::of(var)).collect(), order));
        phases.extend(cost.map(|cost| ascending(vec![cost], VariableOrder::InputOrder)));
    }

    /// The same instance with only the constraints that are `kept`, and under other assumptions.
    pub(super) fn restricted(&self, kept: &dyn Fn(Owner) -> bool, assumptions: Vec<Atom>) -> Self {
        // Assumptions on presolved variables mean nothing to the model as declared.
        let source = self.source.as_ref().filter(|_| self.postsolve.is_none());
        Self {
            problem: Arc::new(self.problem.subset(kept)),
            source: source.map(|source| Arc::new(source.restricted(kept, &assumptions))),
            assumptions,
            exchange: Arc::default(),
            memory: Arc::new(self.memory.fresh()),
            ..self.clone()
        }
    }

    /// A solution's values of the user's variables.
    pub(super) fn as_hints(&self, values: &[i64]) -> Vec<Atom> {
        self.solution_vars.iter().map(|var| var.equals(values[var.index()])).collect()
    }

    /// Whether every solution is wanted, rather than one or the best.
    pub(crate) fn enumerates(&self) -> bool {
        self.cost.is_none() && self.goal != Goal::Solve
    }

    /// Whether it is searched as one depth-first tree, which threads can share out.
    pub(super) fn is_one_tree(&self) -> bool {
        let is_depth_first = !matches!(self.settings.strategy, Strategy::Discrepancies(_));
        let restarts = !matches!(self.settings.restarts, None | Some(Restarts::Never));
        is_depth_first && !(self.learns || restarts || self.has_neighbourhoods())
    }

    /// Whether the caller has asked for large neighbourhood search, and there is a cost for it to improve.
    pub(super) fn has_neighbourhoods(&self) -> bool {
        self.cost.is_some() && matches!(self.settings.strategy, Strategy::Neighbourhoods(_))
    }

    /// Whether the search may make its own choices, and so use any technique.
    pub(crate) fn is_free(&self) -> bool {
        self.model_phases == 0 || self.settings.is_free || self.settings.forced.is_some()
    }

    /// The length of a solution.
    pub(crate) fn variable_count(&self) -> usize {
        self.problem.store.variable_count()
    }

    pub(crate) fn should_stop(&self) -> bool {
        self.stop.is_raised()
    }

    /// A space that is not yet propagated, unless the search is stopped first. `given` and `assumptions` are not in it.
    pub(crate) fn compile(&self, mode: Mode) -> Option<Space> {
        let is_lowered = self.declarations.is_empty();
        is_lowered.then(|| self.problem.compile_until(mode, &self.stop))?.filter(|_| !self.should_stop())
    }
}

/// Writes the values of the first variables of a store, which are fixed.
pub(crate) fn read_values(store: &Store, values: &mut [i64]) {
    values.iter_mut().enumerate().for_each(|(var, value)| *value = store.bound_of(var, 0));
}

/// The work that it took to lay out a space.
pub(crate) fn setup_work(space: &Space) -> u64 {
    (0..space.store().variable_count()).map(|var| 1 + u64::from(space.degree(var))).sum::<u64>() * SETUP_WORK
}
