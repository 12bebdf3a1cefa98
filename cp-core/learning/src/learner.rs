//! A space that learns from its failures. The search supplies the decisions.

use super::activity::Activity;
use super::analysis::{Analysis, Graph};
use super::clauses::{Clauses, PERMANENT, Stop};
use super::limits::CORE_GLUE;
use super::literals::{Literal, Literals};
use super::sharing::{Exports, SharedClause};
use super::{Limits, invariants};
use crate::domain::{Atom, Store};
use crate::propagation::{Cause, Engine, Fixpoint, Listener, MIN_CREEPING_WIDTH, Room, Space, WORK_PER_STEP};
use crate::view::IntVar;

/// The result of one round of propagation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Settled {
    Fixpoint,
    /// It failed, learned a clause and jumped back. Propagate again.
    Learned,
    /// It failed at the root: there is no further solution.
    Exhausted,
    /// The stop flag was raised.
    Interrupted,
}

#[derive(Clone, Copy)]
struct Level {
    decision: Atom,
    /// The journal's length before the decision.
    start: usize,
}

pub struct Learner {
    pub space: Space,
    clauses: Clauses,
    analysis: Analysis,
    activity: Activity,
    levels: Vec<Level>,
    /// `Exhausted` or `Interrupted`, once the root can no longer be brought to a fixpoint.
    ending: Option<Settled>,
    limits: Limits,
    /// The next reduction waits for this many learned clauses, and for this much work in all.
    clause_limit: usize,
    next_reduction_work: u64,
    /// The number of integer atoms above which a reduction recycles them.
    atom_limit: usize,
    last_glue: u32,
    conflicts: u64,
    /// Scratch: the atoms of the conflict being analysed, and the clause being added.
    conflict: Vec<Atom>,
    buffer: Vec<Literal>,
}

impl Learner {
    /// Takes over a space in learning mode that has not been propagated.
    pub fn with_limits(space: Space, limits: Limits) -> Self {
        let mut learner = Self {
            clauses: Clauses::new(Literals::new(&space.core)),
            space,
            analysis: Analysis::default(),
            activity: Activity::new(),
            levels: Vec::new(),
            ending: None,
            limits,
            clause_limit: limits.first_clauses,
            next_reduction_work: 0,
            atom_limit: 0,
            last_glue: 0,
            conflicts: 0,
            conflict: Vec::new(),
            buffer: Vec::new(),
        };
        learner.load_clauses();
        learner.atom_limit = 2 * learner.clauses.literals.integer_atoms() + limits.spare_atoms;
        learner
    }

    /// Takes the model's clauses from the space, in time n log n in their size.
    fn load_clauses(&mut self) {
        let clauses = std::mem::take(&mut self.space.learner_clauses);
        self.clauses.literals.intern_all(&mut self.space.core, clauses.iter().flatten().copied());
        for clause in clauses.iter() {
            if self.space.core.should_stop() {
                self.ending.get_or_insert(Settled::Interrupted);
                return;
            }
            self.store_at_root(clause, PERMANENT);
        }
        self.clauses.watched.cover_codes(2 * self.clauses.literals.len());
        self.clauses.watched.watch_all(Room::Growing);
    }

    /// Adds an integer variable of this learner alone. The root is at a fixpoint.
    pub fn add_variable(&mut self, min: i64, max: i64) -> IntVar {
        self.clauses.literals.add_variable();
        self.space.add_variable(min, max)
    }

    /// Returns to the root and adds a disjunction for good.
    pub fn add_clause(&mut self, atoms: &[Atom]) {
        self.add_at_root(atoms, PERMANENT);
    }

    fn add_at_root(&mut self, atoms: &[Atom], glue: u32) {
        self.backjump(0);
        if let Some(clause) = self.store_at_root(atoms, glue) {
            self.clauses.watched.watch(clause);
        }
    }

    /// Simplifies a disjunction by the root's domains. Returns it, to be watched, if two atoms are left.
    fn store_at_root(&mut self, atoms: &[Atom], glue: u32) -> Option<u32> {
        let core = &mut self.space.core;
        self.clauses.literals.sync(core);
        if atoms.iter().any(|&atom| core.entails(atom)) {
            return None;
        }
        let mut open = atoms.iter().copied().filter(|&atom| !core.refutes(atom));
        if open.clone().nth(1).is_none() {
            let only = open.next().unwrap_or(Atom::FALSE);
            self.assert_at_root(only);
            return None;
        }
        self.buffer.clear();
        self.buffer.extend(open.map(|atom| self.clauses.intern(core, atom)));
        self.buffer.sort_unstable();
        self.buffer.dedup();
        match self.buffer[..] {
            [only] => self.assert_at_root(self.clauses.literals.atom(only)),
            _ if self.buffer.windows(2).any(|pair| pair[0] == !pair[1]) => {}
            _ => return Some(self.clauses.store(&self.buffer, glue)),
        }
        None
    }

    fn assert_at_root(&mut self, atom: Atom) {
        debug_assert_eq!(self.depth(), 0);
        if self.space.decide(atom).is_err() {
            self.exhaust();
        }
    }

    fn exhaust(&mut self) -> Settled {
        self.backjump(0);
        *self.ending.insert(Settled::Exhausted)
    }

    /// Rules out for good that these atoms, which are all true now, hold together. Jumps back to where they do not.
    pub fn forbid(&mut self, atoms: &[Atom]) {
        self.conflict.extend_from_slice(atoms);
        let graph = Graph { space: &self.space, clauses: &self.clauses };
        if self.analysis.start(graph, &mut self.conflict) == 0 {
            self.exhaust();
        } else {
            self.analysis.adopt(graph);
            self.add_nogood(PERMANENT);
        }
    }

    /// Learns from atoms that are all true now and that no solution has together.
    pub fn fail(&mut self, reason: &[Atom]) -> Settled {
        self.conflict.extend_from_slice(reason);
        self.learn()
    }

    /// Makes an atom true that follows from the true atoms of `reason`. If it is refuted, [fails](Self::fail).
    pub fn imply(&mut self, atom: Atom, reason: &[Atom]) -> Option<Settled> {
        let core = &mut self.space.core;
        if core.entails(atom) {
            return None;
        }
        let cause = core.journal.listed(reason);
        core.record(atom, cause).err().map(|_| self.learn_from_failure())
    }

    pub fn depth(&self) -> usize {
        self.levels.len()
    }

    pub fn decisions(&self) -> impl Iterator<Item = Atom> + '_ {
        self.levels.iter().map(|level| level.decision)
    }

    /// The domains at the root, as of its last propagation.
    pub fn root_store(&self) -> &Store {
        self.space.core.journal.root()
    }

    /// The effort so far, which is the same on every run. A unit takes about a nanosecond.
    pub fn work(&self) -> u64 {
        self.space.work() + WORK_PER_STEP * (self.clauses.steps + self.analysis.steps)
    }

    /// The number of levels that the last learned clause spanned.
    pub fn last_glue(&self) -> u32 {
        self.last_glue
    }

    /// From now on, keeps what other learners can use. They have the same variables below this number.
    /// Not for a search that [forbids](Self::forbid) solutions.
    pub fn start_sharing(&mut self, variables: usize) {
        self.clauses.exports = Some(Exports::new(variables));
    }

    /// What has been kept for other learners since the last call.
    pub fn take_shared(&mut self) -> Vec<SharedClause> {
        let root = self.space.core.journal.root();
        self.clauses.exports.as_mut().map_or_else(Vec::new, |exports| exports.take(root))
    }

    /// Takes on another learner's clause. Returns to the root, unless that satisfies the clause.
    pub fn import(&mut self, clause: &SharedClause) {
        if !clause.atoms.iter().any(|&atom| self.root_store().entails(atom)) {
            // It joins the top tier only if its glue proves as low in this search.
            let is_proven = clause.atoms.len() <= 2;
            self.add_at_root(&clause.atoms, if is_proven { clause.glue } else { CORE_GLUE + 1 });
        }
    }

    /// Opens a level with an atom that is not refuted. The space is at a fixpoint.
    pub fn decide(&mut self, atom: Atom) {
        let journal = &self.space.core.journal;
        debug_assert!(self.ending.is_none() && journal.processed == journal.events.len());
        debug_assert!(self.clauses.literals.queue.is_empty());
        self.levels.push(Level { decision: atom, start: journal.events.len() });
        self.space.save();
        self.clauses.literals.open_level(self.depth());
        let decided = self.space.decide(atom);
        debug_assert!(decided.is_ok());
    }

    /// The open atom that has been most involved in conflicts, the way it last was. For a fixpoint.
    pub fn most_active(&mut self) -> Option<Atom> {
        let (literals, root, puts_off_times) =
            (&self.clauses.literals, self.space.core.journal.root(), self.puts_off_times());
        let is_wide = |literal: Literal| {
            let [min, max] = root.bounds_of(literals.atom(literal).index());
            max - min >= MIN_CREEPING_WIDTH
        };
        let literal = std::iter::from_fn(|| self.activity.pop())
            .find(|&literal| literals.is_open(literal) && !(puts_off_times && is_wide(literal)))?;
        Some(literals.atom(literal))
    }

    /// In a space with order literals, periods take turns to decide by activity alone, and to decide no wide variable
    /// while a narrow one is active. The second kind cannot go through the times one by one.
    fn puts_off_times(&self) -> bool {
        !self.space.order_literals.is_empty() && self.conflicts / self.limits.period % 2 == 1
    }

    /// Makes each order literal a candidate for a decision.
    #[cold]
    fn activate_order_literals(&mut self) {
        for order in &self.space.order_literals {
            let literal = self.clauses.intern(&self.space.core, order.atom());
            self.activity.bump(literal);
        }
    }

    pub fn backjump(&mut self, depth: usize) {
        if depth < self.depth() {
            let activity = &mut self.activity;
            self.clauses.literals.backjump(self.levels.len(), depth, |literal| activity.reopen(literal));
            self.space.restore_to(depth);
            self.levels.truncate(depth);
        }
    }

    /// Propagates, and learns from the failure if there is one.
    pub fn settle(&mut self) -> Settled {
        let mut propagate: fn(&mut Space, &mut dyn Listener) -> Fixpoint = Space::propagate_with;
        while self.ending.is_none() {
            self.clauses.event_limit = self.event_limit();
            match propagate(&mut self.space, &mut self.clauses) {
                Fixpoint::Reached => {
                    self.reduce_if_due();
                    return Settled::Fixpoint;
                }
                // The level's remaining work is lost, so it can never be at a fixpoint.
                Fixpoint::Interrupted => match self.depth().checked_sub(1) {
                    Some(depth) => {
                        self.backjump(depth);
                        break;
                    }
                    None => self.ending = Some(Settled::Interrupted),
                },
                Fixpoint::Failed => match self.clauses.stop.take() {
                    Some(Stop::JournalFull) => {
                        self.summarize_level();
                        propagate = Space::resume_with;
                    }
                    _ if let Some(nogood) = self.space.linear_nogood(self.limits.always_refutes) => {
                        (self.space.core.journal.refuted, self.conflict) = (None, nogood);
                        return self.learn();
                    }
                    Some(Stop::Violated(clause)) => return self.learn_from_clause(clause),
                    None => return self.learn_from_failure(),
                },
            }
        }
        self.ending.unwrap_or(Settled::Interrupted)
    }

    /// Lets the level double, so that summarizing it again and again takes linear time.
    fn event_limit(&self) -> usize {
        let (core, start) = (&self.space.core, self.levels.last().map_or(0, |level| level.start));
        let allowed =
            self.limits.level_events + self.limits.level_events_per_variable * core.variable_count();
        2 * core.journal.events.len() - start + allowed
    }

    /// Replaces the level's events by their net effect, blamed on the decisions, so that
    /// bounds which creep along a wide domain cannot fill the memory.
    fn summarize_level(&mut self) {
        let decisions: Vec<Atom> = self.decisions().collect();
        let Level { decision, start } = self.levels[self.depth() - 1];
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

    #[inline]
    fn reduce_if_due(&mut self) {
        if self.clauses.learned.len() > self.clause_limit && self.work() >= self.next_reduction_work
            || self.clauses.learned_literals > self.limits.max_literals
        {
            self.reduce();
        }
    }

    /// Drops the less useful clauses and the atoms that only they used.
    #[cold]
    fn reduce(&mut self) {
        let (clauses, limits) = (&mut self.clauses, &self.limits);
        if cfg!(debug_assertions) {
            invariants::check_fixpoint(clauses, &self.space.core);
        }
        clauses.reduce(&mut self.space.core.journal.events);
        self.clause_limit = limits.max_clauses.min(self.clause_limit + limits.clause_step);
        if clauses.literals.integer_atoms() > self.atom_limit {
            clauses.recycle_atoms(|id| self.activity.remove(id));
            self.atom_limit = 2 * clauses.literals.integer_atoms() + limits.spare_atoms;
        }
        let wait = limits.work_per_word * clauses.watched.size() as u64;
        self.next_reduction_work = self.work() + wait;
    }

    fn learn_from_clause(&mut self, clause: u32) -> Settled {
        let literals = &self.clauses.literals;
        self.conflict.extend(self.clauses.literals_of(clause).map(|literal| literals.atom(!literal)));
        self.analysis.used_clauses.push(clause);
        self.learn()
    }

    /// Learns from the change that the journal has just refused.
    fn learn_from_failure(&mut self) -> Settled {
        match self.space.core.journal.refuted.take() {
            Some(refuted) if self.depth() > 0 => self.space.explain_failure(&refuted, &mut self.conflict),
            // A user's propagator can return a conflict that it has kept, and so give no reason.
            _ => self.conflict.extend(self.levels.iter().map(|level| level.decision)),
        }
        self.learn()
    }

    /// Analyses `self.conflict`, which may lie wholly below the current level.
    fn learn(&mut self) -> Settled {
        let graph = Graph { space: &self.space, clauses: &self.clauses };
        let depth = self.analysis.start(graph, &mut self.conflict);
        if depth == 0 {
            return self.exhaust();
        }
        self.analysis.resolve(graph, self.levels[depth as usize - 1].start as u32, &mut self.activity);
        self.analysis.minimize(graph, &self.limits);
        self.last_glue = self.analysis.note_depths(graph);
        self.bump_used_clauses();
        if let (Some(exports), 2..) = (&mut self.clauses.exports, self.analysis.nogood.len()) {
            exports.offer(self.analysis.nogood.iter().map(|fact| !fact.atom), self.last_glue);
        }
        self.add_nogood(self.last_glue);
        for &literal in &self.buffer {
            self.activity.bump(!literal);
        }
        self.conflicts += 1;
        if self.conflicts == self.limits.period {
            self.activate_order_literals();
        }
        self.activity.decay();
        self.clauses.decay();
        Settled::Learned
    }

    /// Raises the activity of the learned clauses behind a conflict, and lowers their glue to what it is now.
    fn bump_used_clauses(&mut self) {
        while let Some(clause) = self.analysis.used_clauses.pop() {
            let mut glue = self.clauses.quality(clause).glue;
            if glue > CORE_GLUE {
                let depths =
                    self.clauses.literals_of(clause).map(|literal| self.clauses.literals.depth(literal));
                glue = self.analysis.depths.count(depths.filter(|&depth| depth > 0), glue);
            }
            if glue != PERMANENT {
                self.clauses.bump(clause, glue);
            }
        }
    }

    /// Stores the negation of the analysis's nogood, whose first fact is the latest. Jumps back to the
    /// first level at which it implies something, or else to the last at which it has two open literals.
    fn add_nogood(&mut self, glue: u32) {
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
        assert!(self.clauses.literals.is_open(self.buffer[0]), "a jump back reopens the latest fact");
        if let [only] = self.buffer[..] {
            return self.assert_at_root(self.clauses.literals.atom(only));
        }
        let clause = self.clauses.store(&self.buffer, glue);
        self.clauses.watched.watch(clause);
        if next < latest {
            self.clauses.literals.make_true(core, self.buffer[0], Cause::Clause(clause));
        }
    }

    /// The depths of the decisions that make a true atom true, deepest first.
    pub fn decisions_behind(&mut self, atom: Atom) -> Vec<usize> {
        let graph = Graph { space: &self.space, clauses: &self.clauses };
        self.conflict.push(atom);
        self.analysis.start(graph, &mut self.conflict);
        self.analysis.decisions(graph)
    }
}
