//! The learning search's own decisions: by activity or by the phases, and towards the best solution.

use std::sync::Arc;

use fastrand::Rng;

use crate::domain::{Atom, Store};
use crate::learning::Learner;
use crate::propagation::Space;
use crate::search::branching::{Brancher, Branching, Cursor};
use crate::search::instance::Instance;
use crate::view::{IntVar, View};

/// The work of the runs that decide by activity, for each unit of those that follow the model's phases.
/// On models of the MiniZinc Challenge this takes a fifth fewer conflicts than equal shares.
const ACTIVITY_SHARE: u64 = 3;

/// One run in so many starts with a random variable: enough to keep two seeds apart, and too few to slow a proof.
const RUNS_PER_RANDOM_START: u8 = 16;

pub(super) struct Heuristic {
    pub(super) brancher: Brancher,
    /// The brancher's place before each decision, and now.
    cursors: Vec<Cursor>,
    cursor: Cursor,
    /// Whether this run decides by activity first, and whether other runs follow the phases.
    pub(super) by_activity: bool,
    pub(super) alternates: bool,
    /// The work of the finished runs that followed the phases, and of those that decided by activity.
    work_by_manner: [u64; 2],
    /// By variable, the value to lean towards: the best solution's, or else the hint.
    pub(super) guide: Vec<Option<i64>>,
    /// Whether an active atom takes its value in the guide, rather than the one that it had last.
    pub(super) is_guided: bool,
    /// With a seed other than 0, some runs start with a random one of the solution's variables.
    rng: Option<Rng>,
    starts_at_random: bool,
    variables: Arc<[IntVar]>,
}

impl Heuristic {
    pub(super) fn new(space: &Space, instance: &Instance, seed: u64) -> Self {
        let brancher = Brancher::new(space, &instance.phases, &instance.hints, true, seed);
        Self {
            guide: brancher.hints.clone(),
            brancher,
            cursors: Vec::new(),
            cursor: Cursor::default(),
            by_activity: instance.model_phases == 0,
            alternates: instance.model_phases > 0 && instance.is_free(),
            work_by_manner: [0; 2],
            is_guided: true,
            rng: (seed != 0).then(|| Rng::with_seed(seed)),
            starts_at_random: true,
            variables: Arc::clone(&instance.solution_vars),
        }
    }

    /// Lets the next run decide in the manner that is behind its share of the search's `work` so far.
    pub(super) fn on_restart(&mut self, work: u64) {
        let last = usize::from(self.by_activity);
        self.work_by_manner[last] = work - self.work_by_manner[1 - last];
        if self.alternates {
            self.by_activity = self.work_by_manner[1] <= ACTIVITY_SHARE * self.work_by_manner[0];
        }
        self.starts_at_random = self.rng.as_mut().is_some_and(|rng| rng.u8(..RUNS_PER_RANDOM_START) == 0);
    }

    /// Catches up with any backjump, before a decision at this depth.
    pub(super) fn return_to(&mut self, depth: usize) {
        if let Some(&cursor) = self.cursors.get(depth) {
            self.cursor = cursor;
            self.cursors.truncate(depth);
        }
    }

    /// Notes a decision, whoever chose it.
    pub(super) fn on_decision(&mut self) {
        self.cursors.push(self.cursor);
    }

    /// The next decision, or `None` at a solution. A neighbourhood is always searched by activity.
    pub(super) fn choose(&mut self, learner: &mut Learner, is_in_neighbourhood: bool) -> Option<Atom> {
        if !self.by_activity && !is_in_neighbourhood {
            return self.follow_phases(learner);
        }
        if std::mem::take(&mut self.starts_at_random)
            && let Some(atom) = self.random_decision(learner.space.store())
        {
            return Some(atom);
        }
        if let Some(atom) = learner.most_active() {
            let guided = self.guide.get(atom.index()).copied().flatten().filter(|_| self.is_guided);
            return Some(if guided.is_none_or(|value| atom.admits(value)) { atom } else { !atom });
        }
        if !self.is_guided && is_in_neighbourhood {
            return self.follow_phases(learner);
        }
        // No open atom has been in a conflict. The phases pick a variable, and the guide its value.
        std::mem::swap(&mut self.brancher.hints, &mut self.guide);
        let atom = self.follow_phases(learner);
        std::mem::swap(&mut self.brancher.hints, &mut self.guide);
        atom
    }

    /// A random variable at its usual value. It changes the order of the search, and so all that is learned.
    fn random_decision(&mut self, store: &Store) -> Option<Atom> {
        let var = *self.rng.as_mut()?.choice(&self.variables[..])?;
        let guided =
            self.guide.get(var.index()).copied().flatten().filter(|&value| store.contains(var, value));
        (!store.is_fixed(var)).then(|| guided.map_or(var.at_most(store.min(var)), |value| var.equals(value)))
    }

    fn follow_phases(&mut self, learner: &mut Learner) -> Option<Atom> {
        match self.brancher.select(&mut learner.space, &mut self.cursor) {
            Branching::Binary(atom) | Branching::Each(atom, _) => Some(atom),
            Branching::Custom(_) | Branching::Done => None,
        }
    }
}
