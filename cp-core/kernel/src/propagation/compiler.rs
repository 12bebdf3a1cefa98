//! The second compile stage: lays posted constraints out for one search.

use std::any::{Any, TypeId};
use std::ops::Range;

use super::agenda::Agenda;
use super::attached::Attached;
use super::batch::AnyBatch;
use super::{Batch, Owner};
use crate::domain::{Atom, Domain, Events, Pending, Store};
use crate::lists::Lists;
use crate::view::{Affine, BoolVar, IntVar};

/// Which engine a space runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Plain,
    /// Prunes as the plain engine does, keeps a journal, and fuses nothing, so that each change has one owner.
    Observed,
    /// Keeps a journal and leaves clauses to the learner.
    Learning,
}

impl Mode {
    #[inline(always)]
    pub fn records(self) -> bool {
        self != Self::Plain
    }
}

/// A range of a batch that some events on one variable run.
#[derive(Clone, Copy)]
pub(super) struct Trigger {
    pub(super) batch: u32,
    pub(super) start: u32,
    pub(super) end: u32,
    pub(super) events: Pending,
}

/// Collects all constraints of one kind, to lay them out together at the end.
pub trait Gatherer: Any {
    fn finish(self: Box<Self>, compiler: &mut Compiler);
}

/// A space under construction.
pub struct Compiler {
    pub store: Store,
    /// The constraint being installed.
    pub owner: Owner,
    /// Literals for the order of tasks that only help the search if it decides them before the times.
    pub order_literals: Vec<BoolVar>,
    mode: Mode,
    gatherers: Vec<(TypeId, Box<dyn Gatherer>)>,
    pub(super) agenda: Agenda,
    pub(super) propagators: Vec<(Box<dyn Attached>, Owner)>,
    pub(super) batches: Vec<Box<dyn AnyBatch>>,
    pub(super) triggers: Vec<(u32, Trigger)>,
    /// Per variable, how many constraints involve it and the last one counted.
    pub(super) degrees: Vec<(u32, Owner)>,
    pub(super) learner_clauses: Lists<Atom>,
    /// In a rehearsal, the views that the propagator watches.
    pub(super) rehearsed: Option<Vec<Affine>>,
}

impl Compiler {
    pub fn new(store: Store, mode: Mode) -> Self {
        Self {
            degrees: vec![(0, Owner::NONE); store.variable_count()],
            store,
            owner: Owner::NONE,
            order_literals: Vec::new(),
            mode,
            gatherers: Vec::new(),
            agenda: Agenda::default(),
            propagators: Vec::new(),
            batches: Vec::new(),
            triggers: Vec::new(),
            learner_clauses: Lists::default(),
            rehearsed: None,
        }
    }

    pub(super) fn mode(&self) -> Mode {
        self.mode
    }

    /// Counts the current constraint towards a variable's degree.
    #[inline]
    pub fn involve(&mut self, var: usize) {
        if let Some((degree, counted)) = self.degrees.get_mut(var) {
            *degree += u32::from(std::mem::replace(counted, self.owner) != self.owner);
        }
    }

    /// A variable of this search only, for a decomposition. The model's variables must determine it.
    pub fn fresh_bool(&mut self) -> BoolVar {
        self.degrees.push((0, Owner::NONE));
        BoolVar::of(IntVar::internal(self.store.add_variable(&Domain::interval(0, 1))))
    }

    /// Hands a disjunction of atoms to the learner. For [`Mode::Learning`] only.
    pub fn learner_clause(&mut self, atoms: &[Atom]) {
        debug_assert_eq!(self.mode, Mode::Learning);
        atoms.iter().for_each(|atom| self.involve(atom.index()));
        self.learner_clauses.push(atoms);
    }

    #[inline]
    pub fn gatherer<G: Gatherer + Default>(&mut self) -> &mut G {
        let position = self.find_gatherer(TypeId::of::<G>(), || Box::new(G::default()));
        let gatherer: &mut dyn Any = &mut *self.gatherers[position].1;
        gatherer.downcast_mut().expect("gatherers are filed by type")
    }

    fn find_gatherer(&mut self, kind: TypeId, create: fn() -> Box<dyn Gatherer>) -> usize {
        self.gatherers.iter().rposition(|entry| entry.0 == kind).unwrap_or_else(|| {
            self.gatherers.push((kind, create()));
            self.gatherers.len() - 1
        })
    }

    /// Has `events` on `var` run a range of the batch that is added next.
    pub fn trigger_next_batch(&mut self, var: usize, events: Events, entries: Range<usize>) {
        self.add_trigger(var, Pending::for_rules(events), entries);
    }

    /// Sorts the entries of the batch that is added next by variable, and has each variable run its own once it
    /// is fixed.
    pub fn trigger_when_fixed<T: Copy>(&mut self, entries: &mut Vec<T>, var: impl Fn(&T) -> usize) {
        *entries = sorted_by_variable(entries, self.store.variable_count(), &var);
        let mut start = 0;
        for of_one in entries.chunk_by(|a, b| var(a) == var(b)) {
            self.trigger_next_batch(var(&of_one[0]), Events::FIX, start..start + of_one.len());
            start += of_one.len();
        }
    }

    pub(super) fn add_trigger(&mut self, var: usize, events: Pending, entries: Range<usize>) {
        let trigger = Trigger {
            batch: self.batches.len() as u32,
            start: entries.start as u32,
            end: entries.end as u32,
            events,
        };
        self.triggers.push((var as u32, trigger));
    }

    pub fn add_batch(&mut self, batch: impl Batch) {
        self.batches.push(Box::new(batch));
    }

    /// Finishes every gatherer, and those that they start in turn.
    pub(super) fn finish_gatherers(&mut self) {
        while !self.gatherers.is_empty() {
            self.gatherers.remove(0).1.finish(self);
        }
    }
}

/// A stable counting sort, in time linear in the items and the variables.
pub fn sorted_by_variable<T: Copy>(items: &[T], variables: usize, var: impl Fn(&T) -> usize) -> Vec<T> {
    let mut next = vec![0_u32; variables];
    items.iter().for_each(|item| next[var(item)] += 1);
    next.iter_mut().fold(0, |start, slot| start + std::mem::replace(slot, start));
    let mut sorted = items.to_vec();
    for item in items {
        let slot = &mut next[var(item)];
        sorted[*slot as usize] = *item;
        *slot += 1;
    }
    sorted
}
