//! Search with clause learning: by the model's phases, by activity, or by each in turn.

mod extension;
mod premises;
mod probe;

use std::sync::Arc;

use fastrand::Rng;

pub(crate) use self::extension::Extension;
use self::premises::Premises;
use self::probe::Probe;
use super::branching::{Brancher, Branching, Cursor};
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

/// A clause that spans this share of the decision levels prunes little but the path that led to it, and plain
/// search leaves that path anyway. Below the lower share, learning has its full payoff.
const USELESS_SPAN: f64 = 0.9;
const USEFUL_SPAN: f64 = 0.7;
/// The number of recent conflicts that this share is taken over.
const SPAN_MEMORY: f64 = 2000.0;

/// One run in so many starts with a random variable: enough to keep two seeds apart, and too few to slow a proof.
const RUNS_PER_RANDOM_START: u8 = 16;

/// The loop of decisions, propagation and learning. One run follows another only through [`Explorer`].
///
/// The first levels are the assumptions, one each. Then come the premises of a neighbourhood or a probe on
/// the cost, then the extension's decisions and the search's own. All are decisions, so every learned clause
/// holds in every solution that is better than the best.
pub(crate) struct LearningSearch {
    pub(crate) learner: Learner,
    extension: Option<Box<dyn Extension>>,
    subscription: Option<Subscription>,
    brancher: Brancher,
    /// The brancher's place before each decision, and now.
    cursors: Vec<Cursor>,
    cursor: Cursor,
    /// Whether this run decides by activity first, and whether the next does the other.
    by_activity: bool,
    alternates: bool,
    /// Whether it may try bolder bounds on the cost than the best solution gives.
    pub(crate) may_probe: bool,
    /// Whether an active atom takes its value in the guide, rather than the one that it had last.
    is_guided: bool,
    /// With a seed other than 0, it picks the first variable of some runs.
    rng: Option<Rng>,
    starts_at_random: bool,
    failures_left: u64,
    /// Why the run is to end at the next fixpoint, and whether it has reached that.
    run_end: Option<RunEnd>,
    has_run_ended: bool,
    /// The neighbourhood of this run, if it has one.
    premises: Option<Premises>,
    cost: Option<Affine>,
    best_cost: i64,
    probe: Probe,
    /// By variable, the value to lean towards: the best solution's, or else the hint.
    guide: Vec<Option<i64>>,
    solution_vars: Arc<[IntVar]>,
    is_at_solution: bool,
    assumptions: Vec<Atom>,
    /// The positions of the assumptions that were refuted together.
    core: Vec<usize>,
    /// Over recent conflicts: the levels that the learned clauses spanned, and all the levels.
    spans: [f64; 2],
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
        let brancher = Brancher::new(&space, &instance.phases, &instance.hints, true, seed);
        let work = setup_work(&space);
        let limits = if instance.settings.has_tiny_limits { Limits::TINY } else { Limits::default() };
        let mut learner = Learner::with_limits(space, limits);
        instance.given.iter().for_each(|&atom| learner.add_clause(&[atom]));
        Self {
            learner,
            extension: None,
            subscription: None,
            guide: brancher.hints.clone(),
            brancher,
            cursors: Vec::new(),
            cursor: Cursor::default(),
            by_activity: instance.model_phases == 0,
            alternates: instance.model_phases > 0 && instance.is_free(),
            may_probe: instance.is_free() && instance.settings.restarts != Some(Restarts::Never),
            is_guided: true,
            rng: (seed != 0).then(|| Rng::with_seed(seed)),
            starts_at_random: true,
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
            spans: [0.0; 2],
            peak_depth: 0,
            work,
        }
    }

    pub(crate) fn with_extension(self, extension: Box<dyn Extension>) -> Self {
        Self { extension: Some(extension), ..self }
    }

    pub(crate) fn decide_by_activity_only(&mut self) {
        (self.by_activity, self.alternates) = (true, false);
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
        self.guide.resize(self.guide.len().max(var.index() + 1), None);
        self.guide[var.index()] = Some(value);
    }

    /// A complete search that differs from those of the other variants. Variant 0 is as the settings ask.
    pub(super) fn varied(mut self, instance: &Instance, variant: usize) -> Restarting<Self> {
        if variant == 0 {
            return self.restarting(instance);
        }
        // The periods 2, 3 and 5 have no common factor, so every combination comes up.
        (self.by_activity, self.alternates) = (true, instance.model_phases > 0 && variant.is_multiple_of(2));
        (self.is_guided, self.may_probe) = (variant % 3 != 1, true);
        let restarts = match variant % 5 {
            1 => Restarts::Luby(200),
            2 => Restarts::Luby(10),
            3 => Restarts::Geometric(100, 1.2),
            4 => Restarts::Linear(5),
            _ => DEFAULT_RESTARTS,
        };
        let repeats = 1 + u64::from(self.alternates);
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
        let repeats = 1 + u64::from(self.alternates);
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
            self.guide = (0..store.variable_count()).map(|var| Some(store.bound_of(var, 0))).collect();
        } else if let Some(best) = turn.best {
            self.guide = best.iter().copied().map(Some).collect();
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
        self.brancher.note_failure(&self.learner.space);
        self.extension.iter_mut().for_each(|extension| extension.on_conflict(depth));
        self.failures_left = self.failures_left.saturating_sub(1);
        let decisions = depth.saturating_sub(self.assumptions.len());
        for (total, levels) in self.spans.iter_mut().zip([f64::from(self.learner.last_glue()), depth as f64])
        {
            *total += levels - *total / SPAN_MEMORY;
        }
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
        if let Some(atom) = opening.or_else(|| self.extension.as_mut()?.decide(&mut self.learner)) {
            return Some(atom);
        }
        if !self.by_activity && self.premises.is_none() {
            return self.follow_phases();
        }
        if std::mem::take(&mut self.starts_at_random)
            && let Some(atom) = self.random_decision()
        {
            return Some(atom);
        }
        if let Some(atom) = self.learner.most_active() {
            let guided = self.guide.get(atom.index()).copied().flatten().filter(|_| self.is_guided);
            return Some(if guided.is_none_or(|value| atom.admits(value)) { atom } else { !atom });
        }
        if !self.is_guided && self.premises.is_some() {
            return self.follow_phases();
        }
        // No open atom has been in a conflict. The phases pick a variable, and the guide its value.
        std::mem::swap(&mut self.brancher.hints, &mut self.guide);
        let atom = self.follow_phases();
        std::mem::swap(&mut self.brancher.hints, &mut self.guide);
        atom
    }

    /// A random variable at its usual value. It changes the order of the search, and so all that is learned.
    fn random_decision(&mut self) -> Option<Atom> {
        let (var, store) = (*self.rng.as_mut()?.choice(&self.solution_vars[..])?, self.learner.space.store());
        let guided =
            self.guide.get(var.index()).copied().flatten().filter(|&value| store.contains(var, value));
        (!store.is_fixed(var)).then(|| guided.map_or(var.at_most(store.min(var)), |value| var.equals(value)))
    }

    fn follow_phases(&mut self) -> Option<Atom> {
        match self.brancher.select(&mut self.learner.space, &mut self.cursor) {
            Branching::Binary(atom) | Branching::Each(atom, _) => Some(atom),
            Branching::Custom(_) | Branching::Done => None,
        }
    }

    /// Notes the assumptions that refute the one at `position`.
    fn blame(&mut self, position: usize) {
        let depths = self.learner.decisions_behind(!self.assumptions[position]);
        self.core = depths.into_iter().rev().map(|depth| depth - 1).chain([position]).collect();
    }

    /// Takes the next decision at a fixpoint, or tells why there is none.
    fn branch(&mut self) -> Result<(), Pause> {
        let depth = self.learner.depth();
        if let Some(&cursor) = self.cursors.get(depth) {
            self.cursor = cursor;
            self.cursors.truncate(depth);
        }
        let atom = match self.assumptions.get(depth) {
            Some(&assumption) if self.learner.space.store().refutes(assumption) => {
                self.blame(depth);
                return Err(Pause::Exhausted);
            }
            Some(&assumption) => assumption,
            None => self.choose().ok_or(Pause::Solution)?,
        };
        self.cursors.push(self.cursor);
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
        if let Some(payoff) = self.extension.as_ref().and_then(|extension| extension.payoff()) {
            return payoff;
        }
        // The levels of a few hundred conflicts are added, so that the first clauses do not decide it.
        let span = self.spans[0] / (self.spans[1] + SPAN_MEMORY / 2.0);
        ((USELESS_SPAN - span) / (USELESS_SPAN - USEFUL_SPAN)).clamp(0.0, 1.0)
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
        self.is_guided =
            neighbourhood.as_ref().map_or(self.is_guided, |neighbourhood| neighbourhood.is_guided);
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
            self.by_activity ^= self.alternates;
            self.starts_at_random = self.rng.as_mut().is_some_and(|rng| rng.u8(..RUNS_PER_RANDOM_START) == 0);
            self.probe.start_run();
            self.extension.iter_mut().for_each(|extension| extension.on_restart(&mut self.learner));
        }
    }

    fn run_end(&self) -> Option<RunEnd> {
        self.run_end.filter(|_| self.has_run_ended)
    }
}
