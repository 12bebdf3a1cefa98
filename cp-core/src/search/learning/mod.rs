//! Search with clause learning: by the model's phases, by activity, or by each in turn.

mod extension;
mod premises;
mod probe;

use std::sync::Arc;

pub(crate) use self::extension::Extension;
use self::premises::Premises;
use self::probe::Probe;
use super::branching::{Brancher, Branching, Cursor};
use super::instance::{Instance, read_values, setup_work};
use super::outcome::Stats;
use super::restarts::{Restarting, Restarts};
use super::worker::{Explorer, NO_COST, Pause, RunEnd, Turn, Worker};
use crate::domain::Atom;
use crate::learning::{Learner, Settled};
use crate::propagation::{Mode, Space};
use crate::view::{Affine, IntVar, View};

/// Luby's sequence, at a scale between those that SAT solvers commonly use (32 to 100).
const DEFAULT_RESTARTS: Restarts = Restarts::Luby(50);

/// The work of a node, of a conflict and of one run of a propagator: typical times in nanoseconds.
const NODE_WORK: u64 = 1000;
const CONFLICT_WORK: u64 = 20_000;
const PROPAGATION_WORK: u64 = 100;

/// The loop of decisions, propagation and learning. One run follows another only through [`Explorer`].
///
/// The first levels are the assumptions, one each. Then come the premises of a neighbourhood or a probe on
/// the cost, then the extension's decisions and the search's own. All are decisions, so every learned clause
/// holds in every solution that is better than the best.
pub(crate) struct LearningSearch {
    pub(crate) learner: Learner,
    extension: Option<Box<dyn Extension>>,
    brancher: Brancher,
    /// The brancher's place before each decision, and now.
    cursors: Vec<Cursor>,
    cursor: Cursor,
    /// Whether this run decides by activity first, and whether the next does the other.
    by_activity: bool,
    alternates: bool,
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
    /// The least cost at the root.
    least_cost: i64,
    probe: Probe,
    /// By variable, the value to lean towards: the best solution's, or else the hint.
    guide: Vec<Option<i64>>,
    solution_vars: Arc<[IntVar]>,
    is_at_solution: bool,
    assumptions: Vec<Atom>,
    /// The positions of the assumptions that were refuted together.
    core: Vec<usize>,
    /// The work so far, apart from that of the propagators and the extension.
    work: u64,
}

impl LearningSearch {
    /// `None` if the search is stopped while its space is laid out.
    pub(crate) fn new(instance: &Instance, seed: u64) -> Option<Self> {
        Some(Self::over(instance.compile(Mode::Learning)?, instance, seed))
    }

    /// Searches a space of the instance in learning mode, which may have variables and constraints of its own.
    pub(crate) fn over(space: Space, instance: &Instance, seed: u64) -> Self {
        let brancher = Brancher::new(&space, &instance.phases, &instance.hints, true, seed);
        let (least_cost, work) =
            (instance.cost.map_or(0, |cost| space.store().min(cost)), setup_work(&space));
        let mut learner = Learner::new(space);
        instance.given.iter().for_each(|&atom| learner.add_clause(&[atom]));
        Self {
            learner,
            extension: None,
            guide: brancher.hints.clone(),
            brancher,
            cursors: Vec::new(),
            cursor: Cursor::default(),
            by_activity: instance.model_phases == 0,
            alternates: instance.model_phases > 0 && instance.is_free(),
            may_probe: instance.is_free() && instance.settings.restarts != Some(Restarts::Never),
            failures_left: u64::MAX,
            run_end: None,
            has_run_ended: false,
            premises: None,
            cost: instance.cost,
            best_cost: NO_COST,
            least_cost,
            probe: Probe::default(),
            solution_vars: Arc::clone(&instance.solution_vars),
            is_at_solution: false,
            assumptions: instance.assumptions.clone(),
            core: Vec::new(),
            work,
        }
    }

    #[allow(dead_code)]
    pub(crate) fn with_extension(self, extension: Box<dyn Extension>) -> Self {
        Self { extension: Some(extension), ..self }
    }

    /// Returns to the root, and goes on under other assumptions. A core is then of positions among these.
    #[allow(dead_code)]
    pub(crate) fn assume(&mut self, assumptions: Vec<Atom>) {
        self.learner.backjump(0);
        self.assumptions = assumptions;
        self.core.clear();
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
    }

    /// Counts a conflict that arose at `depth`, and ends the run if it was its last.
    fn note_failure(&mut self, depth: usize) {
        self.brancher.note_failure(&self.learner.space);
        self.failures_left = self.failures_left.saturating_sub(1);
        let decisions = depth.saturating_sub(self.assumptions.len());
        if self.premises.as_ref().is_some_and(|premises| premises.account_for(decisions)) {
            self.run_end.get_or_insert(RunEnd::Refuted);
        } else if self.failures_left == 0 {
            self.run_end.get_or_insert(RunEnd::OutOfFailures);
        }
    }

    /// The next decision after the assumptions, or `None` at a solution.
    fn choose(&mut self) -> Option<Atom> {
        let (store, decisions) = (self.learner.space.store(), self.learner.depth() - self.assumptions.len());
        let opening = match (&mut self.premises, self.cost) {
            (Some(premises), _) => premises.next(store, decisions),
            (None, Some(cost)) if self.may_probe && decisions == 0 => self.probe.bound(store, cost),
            _ => None,
        };
        if let Some(atom) = opening.or_else(|| self.extension.as_mut()?.decide(&mut self.learner)) {
            return Some(atom);
        }
        if !self.by_activity && self.premises.is_none() {
            return self.follow_phases();
        }
        if let Some(atom) = self.learner.most_active() {
            let guided = self.guide.get(atom.index()).copied().flatten();
            return Some(if guided.is_none_or(|value| atom.admits(value)) { atom } else { !atom });
        }
        // No open atom has been in a conflict. The phases pick a variable, and the guide its value.
        std::mem::swap(&mut self.brancher.hints, &mut self.guide);
        let atom = self.follow_phases();
        std::mem::swap(&mut self.brancher.hints, &mut self.guide);
        atom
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
        while stats.nodes < turn.until_nodes && self.work() < turn.until_work {
            (stats.nodes, self.work) = (stats.nodes + 1, self.work + NODE_WORK);
            let depth = self.learner.depth();
            match self.learner.settle() {
                Settled::Fixpoint => {}
                Settled::Interrupted => return Pause::Stopped,
                Settled::Exhausted => {
                    stats.failures += 1;
                    self.core.clear();
                    return Pause::Exhausted;
                }
                Settled::Learned => {
                    (stats.failures, stats.learned) = (stats.failures + 1, stats.learned + 1);
                    self.work += CONFLICT_WORK;
                    self.note_failure(depth);
                    continue;
                }
            }
            if self.learner.is_cluttered() {
                self.learner.backjump(0);
                self.learner.tidy();
            }
            if let (0, Some(cost)) = (self.learner.depth(), self.cost) {
                self.least_cost = self.learner.space.store().min(cost);
            }
            if self.run_end.is_some() {
                self.has_run_ended = true;
                break;
            }
            if self.extension.as_mut().is_some_and(|extension| extension.propagate(&mut self.learner)) {
                continue;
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
        self.work + self.learner.space.propagations * PROPAGATION_WORK + extension
    }

    fn least_cost(&self) -> i64 {
        self.least_cost
    }

    fn core(&self) -> Option<Vec<usize>> {
        Some(self.core.clone())
    }

    fn add_counts(&self, stats: &mut Stats) {
        stats.propagations += self.learner.space.propagations;
        stats.regrowths += self.learner.space.regrowths();
    }
}

impl Explorer for LearningSearch {
    fn start_run(&mut self, failures: u64, neighbourhood: Option<Vec<Atom>>) {
        self.learner.backjump(0);
        (self.failures_left, self.premises) = (failures, neighbourhood.map(Premises::new));
        self.has_run_ended = false;
        if self.run_end.take().is_some() {
            self.by_activity ^= self.alternates;
            self.probe.start_run();
            self.extension.iter_mut().for_each(|extension| extension.on_restart(&mut self.learner));
        }
    }

    fn run_end(&self) -> Option<RunEnd> {
        self.run_end.filter(|_| self.has_run_ended)
    }
}
