//! A space that learns from its failures. The search supplies the decisions.

use super::activity::Activity;
use super::analysis::{Analysis, Graph};
use super::clauses::{Clauses, PERMANENT, Stop};
use super::literals::{Literal, Literals};
use crate::domain::Atom;
use crate::propagation::{Fixpoint, Space};

/// The database is halved when it has this many clauses. The limit grows by a step each time, to a cap.
const FIRST_CLAUSE_LIMIT: usize = 6_000;
const CLAUSE_LIMIT_STEP: usize = 600;
const MAX_CLAUSES: usize = 200_000;
const MAX_CLAUSE_LITERALS: usize = 20_000_000;
/// How many events one level may log before they are summarized.
const EVENTS_PER_LEVEL: usize = 1 << 20;

/// The result of one round of propagation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Settled {
    Fixpoint,
    /// It failed, learned a clause and jumped back. Propagate again.
    Learned,
    /// It failed at the root: there is no further solution.
    Exhausted,
    Interrupted,
}

pub(crate) struct Learner {
    pub(crate) space: Space,
    clauses: Clauses,
    analysis: Analysis,
    activity: Activity,
    /// The decision of each level, and the journal's length before it.
    decisions: Vec<(Atom, usize)>,
    /// True atoms that cannot all be, waiting to be learned from.
    conflict: Vec<Atom>,
    has_conflict: bool,
    /// Whether the next clause is kept for good, because the model does not imply it.
    keeps_next: bool,
    buffer: Vec<Literal>,
    clause_limit: usize,
    atom_limit: usize,
}

impl Learner {
    /// Takes over a space in learning mode that has not been propagated.
    pub(crate) fn new(mut space: Space) -> Self {
        let model_clauses = std::mem::take(&mut space.learner_clauses);
        let mut learner = Self {
            clauses: Clauses::new(Literals::new(&space.core)),
            space,
            analysis: Analysis::default(),
            activity: Activity::new(),
            decisions: Vec::new(),
            conflict: Vec::new(),
            has_conflict: false,
            keeps_next: false,
            buffer: Vec::new(),
            clause_limit: FIRST_CLAUSE_LIMIT,
            atom_limit: 0,
        };
        for clause in model_clauses {
            learner.add_clause(&clause);
        }
        learner.atom_limit = 2 * learner.clauses.literals.integer_atoms() + 20_000;
        learner
    }

    /// Returns to the root and adds a disjunction for good.
    pub(crate) fn add_clause(&mut self, atoms: &[Atom]) {
        self.backjump(0);
        let core = &mut self.space.core;
        self.clauses.literals.hear(core);
        if atoms.iter().any(|&atom| core.entails(atom)) {
            return;
        }
        self.buffer.clear();
        self.buffer.extend(
            atoms
                .iter()
                .filter(|&&atom| !core.refutes(atom))
                .map(|&atom| self.clauses.intern(core, atom.clamped())),
        );
        self.buffer.sort_unstable();
        self.buffer.dedup();
        match self.buffer[..] {
            [] => self.has_conflict = true,
            [only] => self.assert_at_root(self.clauses.literals.atom(only)),
            _ if self.buffer.windows(2).any(|pair| pair[0] == !pair[1]) => {}
            _ => drop(self.clauses.add(&self.buffer, PERMANENT)),
        }
    }

    fn assert_at_root(&mut self, atom: Atom) {
        self.has_conflict |= self.space.decide(atom).is_err();
    }

    /// Rules out for good that these atoms, which are all true now, hold together.
    pub(crate) fn forbid(&mut self, atoms: &[Atom]) {
        self.conflict.extend_from_slice(atoms);
        (self.has_conflict, self.keeps_next) = (true, true);
    }

    pub(crate) fn depth(&self) -> usize {
        self.decisions.len()
    }

    pub(crate) fn decisions(&self) -> impl Iterator<Item = Atom> + '_ {
        self.decisions.iter().map(|decision| decision.0)
    }

    /// Opens a level with an atom that is not refuted. The space is at a fixpoint.
    pub(crate) fn decide(&mut self, atom: Atom) {
        let events = self.space.core.journal.events.len();
        self.decisions.push((atom, events));
        self.space.save();
        self.clauses.literals.open_level(self.depth());
        let decided = self.space.decide(atom);
        debug_assert!(decided.is_ok());
    }

    /// The open atom that has been most involved in conflicts, the way it last was.
    pub(crate) fn most_active(&mut self) -> Option<Atom> {
        loop {
            let literal = self.activity.pop()?;
            let atom = self.clauses.literals.atom(literal);
            if self.clauses.literals.is_open(literal)
                && !self.space.core.entails(atom)
                && !self.space.core.refutes(atom)
            {
                return Some(atom);
            }
        }
    }

    pub(crate) fn backjump(&mut self, depth: usize) {
        if depth < self.depth() {
            self.clauses
                .literals
                .backjump(self.decisions.len(), depth, |literal| self.activity.reopen(literal));
            self.space.restore_to(depth);
            self.decisions.truncate(depth);
        }
    }

    /// Whether so much has been learned that [`tidy`](Self::tidy) is due.
    pub(crate) fn is_cluttered(&self) -> bool {
        let (clauses, literals) = self.clauses.learned();
        clauses > self.clause_limit || literals > MAX_CLAUSE_LITERALS
    }

    /// Drops the less useful clauses and the atoms that only they used. For the root, at a fixpoint.
    pub(crate) fn tidy(&mut self) {
        debug_assert_eq!(self.depth(), 0);
        self.clauses.reduce();
        self.clause_limit = MAX_CLAUSES.min(self.clause_limit + CLAUSE_LIMIT_STEP);
        if self.clauses.literals.integer_atoms() > self.atom_limit {
            self.clauses.drop_unused_atoms();
            self.atom_limit = 2 * self.clauses.literals.integer_atoms() + 20_000;
        }
    }

    /// Propagates, and learns from the failure if there is one.
    pub(crate) fn settle(&mut self) -> Settled {
        while !self.has_conflict {
            let logged = self.space.core.journal.events.len();
            self.clauses.event_limit = 2 * logged + EVENTS_PER_LEVEL + 8 * self.space.core.variable_count();
            match self.space.propagate_with(&mut self.clauses) {
                Fixpoint::Reached => return Settled::Fixpoint,
                Fixpoint::Interrupted => return Settled::Interrupted,
                Fixpoint::Failed if self.clauses.stop == Some(Stop::Overgrown) => self.summarize_level(),
                Fixpoint::Failed => self.note_failure(),
            }
        }
        self.learn()
    }

    fn note_failure(&mut self) {
        self.has_conflict = true;
        if let Some(Stop::Violated(clause)) = self.clauses.stop.take() {
            self.clauses.bump(clause);
            self.conflict
                .extend(self.clauses.literals_of(clause).map(|literal| self.clauses.literals.atom(!literal)));
        } else if let Some(refuted) = self.space.core.journal.refuted {
            self.space.explain_failure(&refuted, &mut self.conflict);
        }
    }

    /// Replaces the level's events by their net effect, blamed on the decisions, so that
    /// bounds which creep along a wide domain cannot fill the memory.
    fn summarize_level(&mut self) {
        self.clauses.stop = None;
        let decisions: Vec<Atom> = self.decisions().collect();
        let (decision, start) = self.decisions[self.depth() - 1];
        let latest_first: Vec<Atom> =
            self.space.core.journal.events[start..].iter().rev().map(|event| event.atom).collect();
        self.backjump(self.depth() - 1);
        self.decide(decision);
        let core = &mut self.space.core;
        let cause = core.journal.listed(&decisions);
        for atom in latest_first {
            if !core.entails(atom) {
                let recorded = core.record(atom, cause);
                debug_assert!(recorded.is_ok());
            }
        }
    }

    fn learn(&mut self) -> Settled {
        if self.depth() == 0 {
            return Settled::Exhausted;
        }
        let graph = Graph { space: &self.space, clauses: &self.clauses };
        let depth = self.analysis.start(graph, &mut self.conflict);
        if depth == 0 {
            self.backjump(0);
            return Settled::Exhausted;
        }
        self.has_conflict = false;
        if std::mem::take(&mut self.keeps_next) {
            self.analysis.adopt(graph);
            self.add_nogood(PERMANENT);
            return Settled::Learned;
        }
        self.analysis.resolve(graph, depth, &mut self.activity);
        self.analysis.minimize(graph);
        let lbd = self.analysis.note_depths(graph);
        self.add_nogood(lbd);
        for &literal in &self.buffer {
            self.activity.bump(!literal);
        }
        for clause in self.analysis.used_clauses.drain(..) {
            self.clauses.bump(clause);
        }
        self.activity.decay();
        self.clauses.decay();
        Settled::Learned
    }

    /// Stores the negation of the analysis's nogood, whose first fact is the latest, and jumps back
    /// to where that first tells something.
    fn add_nogood(&mut self, lbd: u32) {
        let (nogood, events) = (&mut self.analysis.nogood, &self.space.core.journal.events);
        if let Some(second) = (1..nogood.len()).max_by_key(|&index| nogood[index].time) {
            nogood.swap(1, second);
        }
        let [latest, next] =
            [0, 1].map(|index| nogood.get(index).map_or(0, |fact| events[fact.time as usize].depth as usize));
        self.backjump(next.min(latest - 1));
        let core = &mut self.space.core;
        self.buffer.clear();
        self.buffer.extend(self.analysis.nogood.iter().map(|fact| self.clauses.intern(core, !fact.atom)));
        if let [only] = self.buffer[..] {
            return self.assert_at_root(self.clauses.literals.atom(only));
        }
        let clause = self.clauses.add(&self.buffer, lbd);
        if next < latest && self.clauses.imply(core, self.buffer[0], clause).is_err() {
            self.note_failure();
        }
    }

    /// The depths of the decisions that make a true atom true.
    pub(crate) fn decisions_behind(&mut self, atom: Atom) -> Vec<usize> {
        let graph = Graph { space: &self.space, clauses: &self.clauses };
        self.analysis.start(graph, &mut vec![atom]);
        self.analysis.decisions(graph)
    }
}
