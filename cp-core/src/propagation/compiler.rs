//! The second compile stage: lays posted constraints out for one search.

use std::any::{Any, TypeId};
use std::ops::Range;

use super::agenda::Agenda;
use super::propagator::Attached;
use super::rule::{AnyBatch, Rules};
use super::{Batch, Conflict, Engine, Owner, Propagator, Rule, Setup};
use crate::domain::{Atom, Domain, Events, Store};
use crate::view::{Affine, BoolVar, IntVar, View, base_events};

/// Which engine a space runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Plain,
    /// Prunes as the plain engine does, keeps a journal, and fuses nothing, so that each change has one owner.
    Observed,
    /// Keeps a journal and leaves clauses to the learner.
    Learning,
}

impl Mode {
    #[inline(always)]
    pub(crate) fn records(self) -> bool {
        self != Self::Plain
    }
}

/// A range of a batch that some events on one variable run.
#[derive(Clone, Copy)]
pub(super) struct Trigger {
    pub(super) batch: u32,
    pub(super) start: u32,
    pub(super) end: u32,
    pub(super) events: Events,
}

/// Collects all constraints of one kind, to lay them out together at the end.
pub(crate) trait Gatherer: Any {
    fn finish(self: Box<Self>, compiler: &mut Compiler);
}

/// A space under construction.
pub(crate) struct Compiler {
    pub(crate) store: Store,
    /// The constraint being installed.
    pub(crate) owner: Owner,
    mode: Mode,
    gatherers: Vec<(TypeId, Box<dyn Gatherer>)>,
    pub(super) agenda: Agenda,
    pub(super) propagators: Vec<(Box<dyn Attached>, Owner)>,
    pub(super) batches: Vec<Box<dyn AnyBatch>>,
    pub(super) triggers: Vec<(u32, Trigger)>,
    /// Per variable, how many constraints involve it and the last one counted.
    pub(super) degrees: Vec<(u32, Owner)>,
    pub(super) learner_clauses: Vec<Vec<Atom>>,
    /// In a rehearsal, the views that the propagator watches.
    pub(super) rehearsed: Option<Vec<Affine>>,
}

impl Compiler {
    pub(crate) fn new(store: Store, mode: Mode) -> Self {
        Self {
            degrees: vec![(0, Owner::NONE); store.variable_count()],
            store,
            owner: Owner::NONE,
            mode,
            gatherers: Vec::new(),
            agenda: Agenda::default(),
            propagators: Vec::new(),
            batches: Vec::new(),
            triggers: Vec::new(),
            learner_clauses: Vec::new(),
            rehearsed: None,
        }
    }

    pub(super) fn mode(&self) -> Mode {
        self.mode
    }

    /// Counts the current constraint towards a variable's degree.
    #[inline]
    pub(crate) fn involve(&mut self, var: usize) {
        if let Some((degree, counted)) = self.degrees.get_mut(var) {
            *degree += u32::from(std::mem::replace(counted, self.owner) != self.owner);
        }
    }

    /// Adds a rule that runs when one of `events` happens to `trigger`.
    #[inline]
    pub(crate) fn rule<R: Rule>(&mut self, trigger: impl View, events: Events, rule: R) {
        let (var, owner) = (trigger.base().index(), self.mode.records().then_some(self.owner));
        self.involve(var);
        self.gatherer::<Rules<R>>().push(var, base_events(trigger, events), owner, rule);
    }

    /// Makes `atom` true at the start.
    pub(crate) fn fact(&mut self, atom: Atom) {
        self.rule(IntVar::ZERO, Events::FIX, Fact(atom));
    }

    /// Keeps only the given values of a variable, from the start.
    pub(crate) fn restrict(&mut self, var: usize, allowed: &Domain) {
        match self.store.domain_of(var).intersection(allowed) {
            none if none.is_empty() => self.fact(Atom::FALSE),
            some => self.store.redeclare(var, &some),
        }
    }

    /// Attaches a propagator. Not to be called while another is being attached.
    pub(crate) fn propagator<P: Propagator>(&mut self, mut propagator: P) {
        let id = self.agenda.add_propagator();
        propagator.attach(&mut Setup { compiler: self, id });
        self.propagators.push((Box::new(propagator), self.owner));
    }

    /// The views that a propagator watches, found by attaching a clone. The store is left as it was.
    pub(crate) fn rehearse(store: &mut Store, propagator: &impl Propagator) -> Vec<Affine> {
        let mut compiler = Self::new(Store::new(), Mode::Plain);
        compiler.rehearsed = Some(Vec::new());
        let mark = store.mark();
        std::mem::swap(store, &mut compiler.store);
        let id = compiler.agenda.add_propagator();
        propagator.clone().attach(&mut Setup { compiler: &mut compiler, id });
        std::mem::swap(store, &mut compiler.store);
        store.undo_to(mark);
        compiler.rehearsed.unwrap_or_default()
    }

    /// Attaches a propagator that stands for several constraints, which have counted their own variables.
    pub(crate) fn fused_propagator<P: Propagator>(&mut self, propagator: P) {
        let degrees = std::mem::take(&mut self.degrees);
        self.propagator(propagator);
        self.degrees = degrees;
    }

    /// A variable of this search only, for a decomposition. The model's variables must determine it.
    pub(crate) fn fresh_bool(&mut self) -> BoolVar {
        self.degrees.push((0, Owner::NONE));
        BoolVar::of(IntVar::internal(self.store.add_variable(&Domain::interval(0, 1))))
    }

    /// Hands a disjunction of atoms to the learner. For [`Mode::Learning`] only.
    pub(crate) fn learner_clause(&mut self, atoms: Vec<Atom>) {
        debug_assert_eq!(self.mode, Mode::Learning);
        atoms.iter().for_each(|atom| self.involve(atom.index()));
        self.learner_clauses.push(atoms);
    }

    #[inline]
    pub(crate) fn gatherer<G: Gatherer + Default>(&mut self) -> &mut G {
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
    pub(crate) fn trigger_next_batch(&mut self, var: usize, events: Events, entries: Range<usize>) {
        let trigger = Trigger {
            batch: self.batches.len() as u32,
            start: entries.start as u32,
            end: entries.end as u32,
            events,
        };
        self.triggers.push((var as u32, trigger));
    }

    pub(crate) fn add_batch(&mut self, batch: impl Batch) {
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
pub(crate) fn sorted_by_variable<T: Copy>(
    items: &[T],
    variables: usize,
    var: impl Fn(&T) -> usize,
) -> Vec<T> {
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

#[derive(Clone, Copy)]
struct Fact(Atom);

impl Rule for Fact {
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        engine.enforce(self.0, |_| {})
    }
}
