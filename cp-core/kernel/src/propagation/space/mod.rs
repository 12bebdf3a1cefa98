//! One search's variables and propagators, with the means to decide, save and restore.

mod cycles;
mod explain;
mod extend;
mod fixpoint;

pub use fixpoint::{Fixpoint, Listener};

use super::agenda::AgendaMark;
use super::attached::Attached;
use super::batch::AnyBatch;
use super::compiler::Trigger;
use super::cycles::{CycleDetector, Refuter};
use super::journal::JournalMark;
use super::{Cause, Compiler, Conflict, Core, Engine, Journal, Mode, Owner};
use crate::domain::{Atom, Events, Pending, Role, Store, StoreMark};
use crate::lists::Lists;
use crate::state::Reserve;
use crate::view::BoolVar;

/// The typical time of one counted step in nanoseconds, cache misses included.
pub const WORK_PER_STEP: u64 = 16;

/// Where one variable's triggers and subscriptions start; the next variable's end them.
#[derive(Clone, Copy)]
struct Listeners {
    triggers: u32,
    subscriptions: u32,
}

/// When the cycle detector next looks at the bounds, within one fixpoint.
#[derive(Clone, Copy)]
struct NextLook {
    steps: u64,
    is_first: bool,
}

/// What was running at the last failure.
#[derive(Clone, Copy)]
enum Culprit {
    RulesOf(usize),
    Propagator(u32),
}

#[derive(Clone, Copy, Default)]
struct Level {
    store: StoreMark,
    agenda: AgendaMark,
    journal: JournalMark,
}

/// A copy of a space at a fixpoint, to which it or any state below it can return without a trail.
pub struct Snapshot {
    store: Store,
    level: Level,
}

impl Default for Snapshot {
    fn default() -> Self {
        Self { store: Store::new(), level: Level::default() }
    }
}

pub struct Space {
    pub core: Core,
    /// In [`Mode::Learning`], the clauses that the learner must enforce.
    pub learner_clauses: Lists<Atom>,
    /// See [`Compiler::order_literals`].
    pub order_literals: Vec<BoolVar>,
    /// How many times a propagator has run.
    pub propagations: u64,
    /// The effort of a recording space, in small steps such as reading a variable's bounds.
    steps: u64,
    mode: Mode,
    /// By variable, and one more.
    listeners: Vec<Listeners>,
    /// Grouped by variable.
    triggers: Vec<Trigger>,
    batches: Vec<Box<dyn AnyBatch>>,
    propagators: Vec<(Box<dyn Attached>, Owner)>,
    /// By variable, the number of constraints on it.
    degrees: Vec<u32>,
    /// The open saves, oldest first.
    levels: Vec<Level>,
    culprit: Culprit,
    cycles: CycleDetector,
    refuter: Refuter,
    /// Where the detector stood when the listener last broke off a fixpoint.
    suspended_look: NextLook,
    /// Whether the first pass over the variables has been made.
    started: bool,
    max_depth: usize,
    /// The capacity of each buffer before the search.
    reserved: [usize; 6],
}

/// Sorts the triggers by variable, notes where each variable's start, and has the store report their events.
fn group_by_variable(
    triggers: Vec<(u32, Trigger)>,
    listeners: &mut [Listeners],
    store: &mut Store,
) -> Vec<Trigger> {
    triggers.iter().for_each(|&(var, _)| listeners[var as usize].triggers += 1);
    let mut end = 0;
    for listener in listeners.iter_mut() {
        end += listener.triggers;
        listener.triggers = end;
    }
    let mut sorted: Vec<Trigger> = triggers.iter().map(|entry| entry.1).collect();
    for (var, trigger) in triggers.into_iter().rev() {
        listeners[var as usize].triggers -= 1;
        sorted[listeners[var as usize].triggers as usize] = trigger;
    }
    for (var, pair) in listeners.windows(2).enumerate() {
        let own = &mut sorted[pair[0].triggers as usize..pair[1].triggers as usize];
        // Rules that share a role must hear of each other's changes.
        for role in Role::ALL.map(Pending::for_role) {
            let in_role = own.iter().filter(|trigger| trigger.events == role);
            if in_role.map(|trigger| trigger.end - trigger.start).sum::<u32>() > 1 {
                let in_role = own.iter_mut().filter(|trigger| trigger.events == role);
                in_role.for_each(|trigger| trigger.events = Pending::for_rules(Events::BOUNDS));
            }
        }
        own.iter().for_each(|trigger| store.listen(var, trigger.events));
    }
    sorted
}

impl Space {
    pub fn new(mut compiler: Compiler) -> Self {
        compiler.finish_gatherers();
        let mode = compiler.mode();
        let Compiler { mut store, mut agenda, triggers, .. } = compiler;
        let subscriptions = agenda.seal(&store, 0);
        for (var, events) in agenda.watched_events() {
            store.listen(var, Pending::for_propagators(events));
        }
        let mut listeners: Vec<_> =
            subscriptions.into_iter().map(|subscriptions| Listeners { triggers: 0, subscriptions }).collect();
        let triggers = group_by_variable(triggers, &mut listeners, &mut store);
        let max_depth = store.start().saturating_add(2);
        agenda.reserve(max_depth);
        let journal = if mode.records() { Journal::new(&store) } else { Journal::default() };
        let mut space = Self {
            listeners,
            triggers,
            cycles: CycleDetector::new(&store),
            refuter: Refuter::new(&store),
            suspended_look: NextLook { steps: 1, is_first: true },
            core: Core { store, agenda, journal, stop: Default::default(), emptied: 0 },
            learner_clauses: compiler.learner_clauses,
            order_literals: compiler.order_literals,
            propagations: 0,
            steps: 0,
            mode,
            batches: compiler.batches,
            propagators: compiler.propagators,
            degrees: compiler.degrees.into_iter().map(|entry| entry.0).collect(),
            levels: Vec::new(),
            culprit: Culprit::RulesOf(0),
            started: false,
            max_depth,
            reserved: [0; 6],
        };
        space.levels.reserve_capped(max_depth, space.degrees.len());
        space.reserved = space.capacities();
        space
    }

    #[inline(always)]
    pub fn store(&self) -> &Store {
        &self.core.store
    }

    /// The effort that a recording space has spent on propagation. A unit takes about a nanosecond.
    pub fn work(&self) -> u64 {
        WORK_PER_STEP * self.steps
    }

    /// A bound on the number of decisions on one path, for reserving memory.
    pub fn max_depth(&self) -> usize {
        self.max_depth
    }

    /// The number of constraints on a variable.
    pub fn degree(&self, var: usize) -> u32 {
        self.degrees[var]
    }

    /// Visits the variables of whatever failed last.
    pub fn for_each_culprit(&self, mut visit: impl FnMut(usize)) {
        match self.culprit {
            Culprit::RulesOf(var) => [var, self.core.emptied].into_iter().for_each(visit),
            Culprit::Propagator(propagator) => self.core.agenda.scope(propagator).for_each(&mut visit),
        }
    }

    fn capacities(&self) -> [usize; 6] {
        let [a, b, c, d] = self.core.store.capacities();
        [a, b, c, d, self.core.agenda.capacity(), self.levels.capacity()]
    }

    /// How many times a buffer has had to double since the search began.
    pub fn regrowths(&self) -> u64 {
        let doublings =
            |(now, then): (usize, usize)| u64::from(now.div_ceil(then.max(1)).next_power_of_two().ilog2());
        self.capacities().into_iter().zip(self.reserved).map(doublings).sum()
    }

    /// Makes `atom` true by the search's own choice. Propagate next, or restore after a conflict.
    #[inline(never)]
    pub fn decide(&mut self, atom: Atom) -> Result<(), Conflict> {
        let result = if !self.mode.records() {
            self.core.enforce(atom, |_| {})
        } else if self.core.entails(atom) {
            Ok(())
        } else {
            self.core.journal.enter(Owner::NONE);
            self.core.record(atom, Cause::Decision)
        };
        result.inspect_err(|_| self.abandon(Culprit::RulesOf(atom.index())))
    }

    /// As [`decide`](Self::decide), with a short way for what most nodes of plain search do.
    #[inline(always)]
    pub fn decide_quickly(&mut self, atom: Atom) -> Result<(), Conflict> {
        if self.mode == Mode::Plain && self.core.store.split_word(atom) { Ok(()) } else { self.decide(atom) }
    }

    /// The number of open saves.
    #[inline(always)]
    pub fn depth(&self) -> usize {
        self.levels.len()
    }

    #[inline(always)]
    fn level(&self) -> Level {
        Level {
            store: self.core.store.mark(),
            agenda: self.core.agenda.mark(),
            journal: self.core.journal.mark(),
        }
    }

    /// Opens a level. The space is at a fixpoint.
    #[inline]
    pub fn save(&mut self) {
        debug_assert_eq!(self.core.store.change_count(), 0);
        self.levels.push_reserved(self.level());
        self.core.store.state.set_depth(self.levels.len() as u32);
    }

    /// Returns to the state that was saved when the depth was `depth`, if that save is open.
    #[inline]
    pub fn restore_to(&mut self, depth: usize) {
        let Some(&level) = self.levels.get(depth) else { return };
        self.discard_work();
        self.core.store.undo_to(level.store);
        self.undo_bookkeeping(level);
        self.levels.truncate(depth);
        self.core.store.state.set_depth(depth as u32);
    }

    #[inline(always)]
    fn undo_bookkeeping(&mut self, level: Level) {
        self.core.agenda.undo_to(level.agenda);
        if self.mode.records() {
            self.core.journal.undo_to(level.journal);
        }
    }

    /// Copies the state, which is at a fixpoint, reusing the snapshot's memory.
    pub fn copy_to(&self, snapshot: &mut Snapshot) {
        snapshot.store.copy_domains(&self.core.store);
        snapshot.level = self.level();
    }

    /// Returns to a snapshot taken on the current path at the current depth.
    pub fn copy_from(&mut self, snapshot: &Snapshot) {
        self.discard_work();
        self.core.store.copy_domains(&snapshot.store);
        self.undo_bookkeeping(snapshot.level);
    }

    #[inline(always)]
    fn discard_work(&mut self) {
        self.core.store.discard_changes();
        self.core.agenda.discard_tasks();
    }

    #[inline]
    fn abandon(&mut self, culprit: Culprit) {
        self.culprit = culprit;
        self.discard_work();
    }
}
