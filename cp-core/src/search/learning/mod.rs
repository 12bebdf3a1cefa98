//! Search with clause learning: by the model's phases, by activity, or by each in turn.

mod extension;
mod heuristic;
mod payoff;
mod premises;
mod probe;

use std::sync::Arc;

pub(crate) use self::extension::Extension;
use self::heuristic::Heuristic;
use self::payoff::Spans;
use self::premises::Premises;
use self::probe::Probe;
use super::exchange::Subscription;
use super::instance::{Instance, read_values, setup_work};
use super::outcome::Stats;
use super::restarts::{Restarting, Restarts};
use super::worker::{Explorer, NO_COST, Neighbourhood, Pause, RunEnd, Turn, Worker};
use crate::domain::Atom;
use crate::learning::{Learner, Limits, Settled};
use crate::propagation::{Mode, Space};
use crate::view::{Affine, IntVar, View};

/// Luby's sequence, at a scale between those that SAT solvers commonly use (32 to 100).
const DEFAULT_RESTARTS: Restarts = Restarts::Luby(50);

/// The work of a node apart from the learner's: mostly choosing a decision.
const NODE_WORK: u64 = 200;

/// The loop of decisions, propagation and learning. One run follows another only through [`Explorer`].
///
/// The first levels are the assumptions, one each. Then come the premises of a neighbourhood or a probe on
/// the cost, then the extension's decisions and the search's own. All are decisions, so every learned clause
/// holds in every solution that is better than the best.
pub(crate) struct LearningSearch {
    pub(crate) learner: Learner,
    extension: Option<Box<dyn Extension>>,
    subscription: Option<Subscription>,
    heuristic: Heuristic,
    /// Whether it may try bolder bounds on the cost than the best solution gives.
    pub(crate) may_probe: bool,
    failures_left: u64,
    /// Why the run is to end at the next fixpoint, and whether it has reached that.
    run_end: Option<RunEnd>,
    has_run_ended: bool,
    /// The neighbourhood of this run, if it has one.
    premises: Option<Premises>,
    cost: Option<Affine>,
    best_cost: i64,
    probe: Probe,
    solution_vars: Arc<[IntVar]>,
    is_at_solution: bool,
    assumptions: Vec<Atom>,
    /// The positions of the assumptions that were refuted together.
    core: Vec<usize>,
    spans: Spans,
    peak_depth: usize,
    /// The work so far, apart from that of the learner and the extension.
    work: u64,
}

impl LearningSearch {
    /// `None` if the search is stopped while its space is laid out.
    pub(crate) fn new(instance: &Instance, seed: u64) -> Option<Self> {
        Some(Self::over(instance.compile(Mode::Learning)?, instance, seed).sharing(instance))
    }

    /// Exchanges root facts and the best clauses with the instance's other learners.
    pub(crate) fn sharing(mut self, instance: &Instance) -> Self {
        if !instance.enumerates() {
            let variables = instance.variable_count();
            self.subscription = Some(Subscription::new(&instance.exchange, &mut self.learner, variables));
        }
        self
    }

    /// Searches a space of the instance in learning mode, which may have variables and constraints of its own.
    pub(crate) fn over(space: Space, instance: &Instance, seed: u64) -> Self {
        let (heuristic, work) = (Heuristic::new(&space, instance, seed), setup_work(&space));
        let limits = if instance.settings.has_tiny_limits { Limits::TINY } else { Limits::default() };
        let mut learner = Learner::with_limits(space, limits);
        instance.given.iter().for_each(|&atom| learner.add_clause(&[atom]));
        Self {
            learner,
            extension: None,
            subscription: None,
            heuristic,
            may_probe: instance.is_free() && instance.settings.restarts != Some(Restarts::Never),
            failures_left: u64::MAX,
            run_end: None,
            has_run_ended: false,
            premises: None,
            cost: instance.cost,
            best_cost: NO_COST,
            probe: Probe::default(),
            solution_vars: Arc::clone(&instance.solution_vars),
            is_at_solution: false,
            assumptions: instance.assumptions.clone(),
            core: Vec::new(),
            spans: Spans::default(),
            peak_depth: 0,
            work,
        }
    }

    pub(crate) fn with_extension(self, extension: Box<dyn Extension>) -> Self {
        Self { extension: Some(extension), ..self }
    }

    pub(crate) fn decide_by_activity_only(&mut self) {
        (self.heuristic.by_activity, self.heuristic.alternates) = (true, false);
    }

    /// Goes on under other assumptions, from the first that differs. A core is then of positions among these.
    pub(crate) fn assume(&mut self, assumptions: Vec<Atom>) {
        let unchanged = self.assumptions.iter().zip(&assumptions).take_while(|(old, new)| old == new).count();
        self.learner.backjump(unchanged);
        (self.assumptions, self.is_at_solution) = (assumptions, false);
        self.core.clear();
    }

    /// Has the search try this value first.
    pub(super) fn lean(&mut self, var: IntVar, value: i64) {
        let guide = &mut self.heuristic.guide;
        guide.resize(guide.len().max(var.index() + 1), None);
        guide[var.index()] = Some(value);
    }

    /// A complete search that differs from those of the other variants. Variant 0 is as the settings ask.
    pub(super) fn varied(mut self, instance: &Instance, variant: usize) -> Restarting<Self> {
        if variant == 0 {
            return self.restarting(instance);
        }
        // The periods 2, 3 and 5 have no common factor, so every combination comes up.
        (self.heuristic.by_activity, self.heuristic.alternates) =
            (true, instance.model_phases > 0 && variant.is_multiple_of(2));
        (self.heuristic.is_guided, self.may_probe) = (variant % 3 != 1, true);
        let restarts = match variant % 5 {
            1 => Restarts::Luby(200),
            2 => Restarts::Luby(10),
            3 => Restarts::Geometric(100, 1.2),
            4 => Restarts::Linear(5),
            _ => DEFAULT_RESTARTS,
        };
        let repeats = 1 + u64::from(self.heuristic.alternates);
        Restarting::new(self, restarts, repeats)
    }

    /// A complete search, with the restarts that the settings ask for.
    pub(crate) fn restarting(self, instance: &Instance) -> Restarting<Self> {
        let restarts = match instance.settings.restarts {
            // A budget that never grows would keep a search that forgets clauses from ending.
            Some(Restarts::Constant(scale) | Restarts::Geometric(scale, ..=1.0)) => Restarts::Luby(scale),
            Some(chosen) => chosen,
            None if instance.settings.has_tiny_limits => Restarts::Luby(1),
            None if instance.is_free() => DEFAULT_RESTARTS,
            None => Restarts::Never,
        };
        let repeats = 1 + u64::from(self.heuristic.alternates);
        Restarting::new(self, restarts, repeats)
    }

    /// Rules out the solution just reported: by its decisions, if they are all on its own variables.
    fn forbid_solution(&mut self) {
        let is_own =
            |atom: &Atom| self.solution_vars.binary_search_by_key(&atom.index(), |var| var.index()).is_ok();
        let store = self.learner.space.store();
        let mut atoms: Vec<Atom> = self.learner.decisions().collect();
        if !atoms.iter().all(is_own) {
            atoms = self.solution_vars.iter().map(|&var| var.equals(store.min(var))).collect();
        }
        self.learner.forbid(&atoms);
    }

    /// Looks from now on for solutions that are better than the turn's, and near it.
    fn tighten(&mut self, cost: Affine, turn: &Turn<'_>, was_at_solution: bool) {
        let store = self.learner.space.store();
        if was_at_solution && store.min(cost) == turn.best_cost {
            // Its own solution has values for the private variables too.
            self.heuristic.guide =
                (0..store.variable_count()).map(|var| Some(store.bound_of(var, 0))).collect();
        } else if let Some(best) = turn.best {
            self.heuristic.guide = best.iter().copied().map(Some).collect();
        }
        if let (Some(extension), Some(best)) = (&mut self.extension, turn.best) {
            extension.on_solution(best);
        }
        self.best_cost = turn.best_cost;
        self.probe.note_improvement();
        self.learner.add_clause(&[cost.at_most(turn.best_cost - 1)]);
        self.subscription.iter_mut().for_each(|subscription| subscription.import(&mut self.learner));
    }

    /// Counts a conflict that arose at `depth`, and ends the run if it was its last.
    fn note_failure(&mut self, depth: usize) {
        self.heuristic.brancher.note_failure(&self.learner.space);
        self.extension.iter_mut().for_each(|extension| extension.on_conflict(depth));
        self.failures_left = self.failures_left.saturating_sub(1);
        let decisions = depth.saturating_sub(self.assumptions.len());
        self.spans.note(self.learner.last_glue(), depth);
        if self.premises.as_ref().is_some_and(|premises| decisions <= premises.decisions()) {
            self.run_end.get_or_insert(RunEnd::Refuted);
        } else if self.failures_left == 0 {
            self.run_end.get_or_insert(RunEnd::OutOfFailures);
        }
    }

    /// The next decision after the assumptions, or `None` at a solution.
    fn choose(&mut self) -> Option<Atom> {
        let (store, decisions) = (self.learner.space.store(), self.learner.depth() - self.assumptions.len());
        let opening = match (&mut self.premises, self.cost) {
            (Some(premises), cost) => premises.next(store, decisions).or_else(|| {
                self.probe.bound_in_neighbourhood(store, cost.filter(|_| decisions == premises.decisions())?)
            }),
            (None, Some(cost)) if self.may_probe && decisions == 0 => self.probe.bound(store, cost),
            _ => None,
        };
        opening
            .or_else(|| self.extension.as_mut()?.decide(&mut self.learner))
            .or_else(|| self.heuristic.choose(&mut self.learner, self.premises.is_some()))
    }

    /// Notes the assumptions that refute the one at `position`.
    fn blame(&mut self, position: usize) {
        let depths = self.learner.decisions_behind(!self.assumptions[position]);
        self.core = depths.into_iter().rev().map(|depth| depth - 1).chain([position]).collect();
    }

    /// Takes the next decision at a fixpoint, or tells why there is none.
    fn branch(&mut self) -> Result<(), Pause> {
        let depth = self.learner.depth();
        self.heuristic.return_to(depth);
        let atom = match self.assumptions.get(depth) {
            Some(&assumption) if self.learner.space.store().refutes(assumption) => {
                self.blame(depth);
                return Err(Pause::Exhausted);
            }
            Some(&assumption) => assumption,
            None => self.choose().ok_or(Pause::Solution)?,
        };
        self.heuristic.on_decision();
        self.peak_depth = self.peak_depth.max(depth + 1);
        self.learner.decide(atom);
        Ok(())
    }
}

impl Worker for LearningSearch {
    fn resume(&mut self, turn: &Turn<'_>, stats: &mut Stats) -> Pause {
        match (self.cost, std::mem::take(&mut self.is_at_solution)) {
            (Some(cost), was_at_solution) if turn.best_cost < self.best_cost => {
                self.tighten(cost, turn, was_at_solution);
            }
            (None, true) => self.forbid_solution(),
            _ => {}
        }
        self.subscription.iter().for_each(|subscription| subscription.export(&mut self.learner));
        while stats.nodes < turn.until_nodes && self.work() < turn.until_work {
            (stats.nodes, self.work) = (stats.nodes + 1, self.work + NODE_WORK);
            let depth = self.learner.depth();
            let mut settled = self.learner.settle();
            if settled == Settled::Fixpoint {
                if self.run_end.is_some() {
                    self.has_run_ended = true;
                    break;
                }
                match self.extension.as_mut().and_then(|extension| extension.propagate(&mut self.learner)) {
                    Some(Settled::Fixpoint) => continue,
                    outcome => settled = outcome.unwrap_or(settled),
                }
            }
            match settled {
                Settled::Fixpoint => {}
                Settled::Interrupted => return Pause::Stopped,
                Settled::Exhausted => {
                    stats.failures += 1;
                    self.core.clear();
                    return Pause::Exhausted;
                }
                Settled::Learned => {
                    (stats.failures, stats.learned) = (stats.failures + 1, stats.learned + 1);
                    self.note_failure(depth);
                    continue;
                }
            }
            if let Err(pause) = self.branch() {
                self.is_at_solution = pause == Pause::Solution;
                return pause;
            }
        }
        Pause::Yield
    }

    fn solution(&self, values: &mut [i64]) {
        read_values(self.learner.space.store(), values);
    }

    fn work(&self) -> u64 {
        let extension = self.extension.as_ref().map_or(0, |extension| extension.work());
        self.work + self.learner.work() + extension
    }

    fn least_cost(&self) -> i64 {
        self.cost.map_or(0, |cost| self.learner.root_store().min(cost))
    }

    fn payoff(&self) -> f64 {
        self.extension.as_ref().and_then(|extension| extension.payoff()).unwrap_or(self.spans.payoff())
    }

    fn core(&self) -> Option<Vec<usize>> {
        Some(self.core.clone())
    }

    fn add_counts(&self, stats: &mut Stats) {
        stats.propagations += self.learner.space.propagations;
        stats.regrowths += self.learner.space.regrowths();
        stats.peak_depth = stats.peak_depth.max(self.peak_depth as u64);
    }
}

impl Explorer for LearningSearch {
    fn start_run(&mut self, failures: u64, neighbourhood: Option<Neighbourhood>) {
        let decisions = self.learner.depth().saturating_sub(self.assumptions.len());
        let mut premises = self.premises.take().unwrap_or_default();
        self.heuristic.is_guided =
            neighbourhood.as_ref().map_or(self.heuristic.is_guided, |neighbourhood| neighbourhood.is_guided);
        let standing = neighbourhood.map(|neighbourhood| premises.replace(neighbourhood, decisions));
        (self.failures_left, self.premises) = (failures, standing.map(|_| premises));
        match standing {
            Some(standing @ 1..) => self.learner.backjump(self.assumptions.len() + standing),
            _ => {
                self.learner.backjump(0);
                self.subscription.iter_mut().for_each(|subscription| subscription.import(&mut self.learner));
            }
        }
        self.has_run_ended = false;
        if self.run_end.take().is_some() {
            self.heuristic.on_restart(self.work());
            self.probe.start_run();
            self.extension.iter_mut().for_each(|extension| extension.on_restart(&mut self.learner));
        }
    }

    fn run_end(&self) -> Option<RunEnd> {
        self.run_end.filter(|_| self.has_run_ended)
    }
}
