//! Search with clause learning: by the model's phases, by activity, or by each in turn.

mod probe;
mod rounds;

use std::sync::Arc;

use self::probe::Probe;
use self::rounds::{ROUND_FAILURES, Rounds};

use super::Stats;
use super::explorer::{Brief, Explorer, NO_COST, Pause, Turn};
use super::options::Restarts;
use super::select::{Branching, Cursor, Selector};
use crate::domain::{Atom, Store};
use crate::learning::{Learner, Settled};
use crate::propagation::Space;
use crate::view::{Affine, IntVar, View};

const DEFAULT_RESTARTS: Restarts = Restarts::Luby(50);

pub(super) struct LearningSearch {
    learner: Learner,
    selector: Selector,
    /// The selector's place before each decision.
    cursors: Vec<Cursor>,
    cursor: Cursor,
    alternates: bool,
    by_activity: bool,
    restarts: Restarts,
    run: u64,
    failures_left: u64,
    cost: Option<Affine>,
    best_cost: i64,
    least_cost: i64,
    probe: Probe,
    /// The values to lean towards: the best solution's, or else the hints.
    guide: Vec<Option<i64>>,
    /// Only for a search that makes its own choices.
    rounds: Option<Rounds>,
    solution_vars: Arc<[IntVar]>,
    is_at_solution: bool,
    assumptions: Vec<Atom>,
    core: Vec<usize>,
}

impl LearningSearch {
    pub(super) fn new(space: Space, brief: &Brief) -> Self {
        let (selector, options) = (Selector::new(&space, brief), &brief.options);
        let least_cost = brief.cost.map_or(0, |cost| space.store().min(cost));
        let mut learner = Learner::new(space);
        options.given.iter().for_each(|&atom| learner.add_clause(&[atom]));
        let (by_activity, alternates) = (brief.model_phases == 0, brief.model_phases > 0 && options.is_free);
        let restarts = match options.restarts {
            // A budget that never grows would keep a search that forgets clauses from ending.
            Some(Restarts::Constant(scale) | Restarts::Geometric(scale, ..=1.0)) => Restarts::Luby(scale),
            chosen => {
                chosen.unwrap_or(if by_activity || alternates { DEFAULT_RESTARTS } else { Restarts::Never })
            }
        };
        Self {
            learner,
            guide: selector.hints.clone(),
            selector,
            cursors: Vec::new(),
            cursor: Cursor::default(),
            alternates,
            by_activity,
            restarts,
            run: 0,
            failures_left: restarts.budget(0),
            cost: brief.cost,
            best_cost: NO_COST,
            least_cost,
            probe: Probe::default(),
            rounds: ((by_activity || alternates) && restarts != Restarts::Never).then(|| Rounds::new(brief)),
            solution_vars: Arc::clone(&brief.solution_vars),
            is_at_solution: false,
            assumptions: options.assumptions.clone(),
            core: Vec::new(),
        }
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

    fn tighten(&mut self, cost: Affine, best_cost: i64) {
        self.rounds.iter_mut().for_each(Rounds::note_improvement);
        self.best_cost = best_cost;
        self.probe.note_improvement();
        self.learner.add_clause(&[cost.at_most(best_cost - 1)]);
    }

    fn restart(&mut self, stats: &mut Stats) {
        self.learner.backjump(0);
        if self.learner.is_cluttered() {
            self.learner.tidy();
        }
        if self.failures_left > 0 {
            return;
        }
        stats.restarts += 1;
        if !self.is_in_round() {
            self.by_activity ^= self.alternates;
            self.run += u64::from(!self.alternates || !self.by_activity);
        }
        if let Some(rounds) = self.rounds.as_mut().filter(|_| self.best_cost != NO_COST) {
            rounds.consider(stats.nodes, &self.guide);
        }
        self.failures_left = if self.is_in_round() { ROUND_FAILURES } else { self.restarts.budget(self.run) };
        self.probe.start_run(self.is_in_round());
    }

    fn is_in_round(&self) -> bool {
        self.rounds.as_ref().is_some_and(|rounds| rounds.is_on)
    }

    fn note_failure(&mut self, depth: usize) {
        self.selector.note_failure(&self.learner.space);
        let Some(left) = self.failures_left.checked_sub(1) else { return };
        self.failures_left = left;
        if let Some(rounds) = self.rounds.as_mut().filter(|rounds| rounds.is_on) {
            let is_refuted = rounds.is_refuted_at(depth.saturating_sub(self.assumptions.len()));
            if is_refuted || left == 0 {
                rounds.end(is_refuted);
                self.failures_left = 0;
            }
        }
    }

    fn choose(&mut self) -> Option<Atom> {
        let (store, decisions) = (self.learner.space.store(), self.learner.depth() - self.assumptions.len());
        let first = match &mut self.rounds {
            Some(rounds) if rounds.is_on => rounds.next(store, decisions),
            Some(_) if decisions == 0 => self.cost.and_then(|cost| self.probe.bound(store, cost)),
            _ => None,
        };
        if first.is_some() {
            return first;
        }
        let by_activity = self.by_activity || self.is_in_round();
        if by_activity {
            if let Some(atom) = self.learner.most_active() {
                let guided = self.guide.get(atom.index()).copied().flatten();
                return Some(if guided.is_none_or(|value| atom.admits(value)) { atom } else { !atom });
            }
            std::mem::swap(&mut self.selector.hints, &mut self.guide);
        }
        let branching = self.selector.select(&mut self.learner.space, &mut self.cursor);
        if by_activity {
            std::mem::swap(&mut self.selector.hints, &mut self.guide);
        }
        match branching {
            Branching::Binary(atom) | Branching::Each(atom, _) => Some(atom),
            Branching::Custom(_) | Branching::Done => None,
        }
    }

    /// Notes the assumptions that refute the one at `position`.
    fn blame(&mut self, position: usize) {
        self.core = self
            .learner
            .decisions_behind(!self.assumptions[position])
            .into_iter()
            .rev()
            .map(|depth| depth - 1)
            .collect();
        self.core.push(position);
    }
}

impl Explorer for LearningSearch {
    fn resume(&mut self, turn: Turn, stats: &mut Stats) -> Pause {
        match (self.cost, std::mem::take(&mut self.is_at_solution)) {
            (Some(cost), _) if turn.best_cost < self.best_cost => self.tighten(cost, turn.best_cost),
            (None, true) => self.forbid_solution(),
            _ => {}
        }
        while stats.nodes < turn.until_nodes {
            stats.nodes += 1;
            let depth = self.learner.depth();
            match self.learner.settle() {
                Settled::Fixpoint => {}
                Settled::Interrupted => return Pause::Stopped,
                Settled::Exhausted => {
                    stats.failures += 1;
                    return Pause::Exhausted;
                }
                Settled::Learned => {
                    (stats.failures, stats.learned) = (stats.failures + 1, stats.learned + 1);
                    self.note_failure(depth);
                    continue;
                }
            }
            if self.failures_left == 0 || self.learner.is_cluttered() {
                self.restart(stats);
            }
            let (depth, store) = (self.learner.depth(), self.learner.space.store());
            if let Some(&cursor) = self.cursors.get(depth) {
                self.cursor = cursor;
                self.cursors.truncate(depth);
            }
            if let (0, Some(cost)) = (depth, self.cost) {
                self.least_cost = store.min(cost);
            }
            let decision = match self.assumptions.get(depth) {
                Some(&assumption) if store.refutes(assumption) => {
                    self.blame(depth);
                    return Pause::Exhausted;
                }
                Some(&assumption) => Some(assumption),
                None => self.choose(),
            };
            let Some(atom) = decision else {
                if self.cost.is_some() {
                    self.guide = values(self.learner.space.store());
                }
                self.is_at_solution = true;
                return Pause::Solution;
            };
            self.cursors.push(self.cursor);
            self.learner.decide(atom);
        }
        Pause::Tick
    }

    fn space(&self) -> &Space {
        &self.learner.space
    }

    fn least_cost(&self) -> i64 {
        self.least_cost
    }

    fn adopt(&mut self, solution: &Store) {
        self.guide = values(solution);
    }

    fn core(&self) -> Option<Vec<usize>> {
        Some(self.core.clone())
    }
}

fn values(solution: &Store) -> Vec<Option<i64>> {
    (0..solution.variable_count()).map(|var| Some(solution.bound_of(var, 0))).collect()
}
