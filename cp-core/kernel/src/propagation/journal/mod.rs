//! The record of changes and their causes, for clause learning, observers and the checking engine.

mod history;
mod reason;

pub(super) use history::History;

pub use self::reason::{Past, Why, no_reason};
use super::Owner;
use crate::domain::{Atom, Relation, Store};

/// Why an event happened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Decision,
    /// A range of the journal's premises.
    Premises {
        start: u32,
        end: u32,
    },
    /// Likewise, and the last premise is a bound that weakens one for one with the conclusion.
    Sliding {
        start: u32,
        end: u32,
    },
    /// The propagator will explain on demand.
    Later {
        propagator: u32,
        tag: u32,
    },
    /// The domains of all that the propagator watches.
    Scope {
        propagator: u32,
    },
    /// A clause of the learning engine.
    Clause(u32),
    /// A bound moved on over values that were already gone.
    Skip,
    /// The two bounds met.
    BoundsMet,
}

/// An atom that became true.
#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub atom: Atom,
    pub cause: Cause,
    pub depth: u32,
    /// The constraint that was running.
    pub owner: Owner,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct JournalMark {
    events: u32,
    premises: u32,
}

/// The events on the current path, oldest first. An event's index is its time.
#[derive(Default)]
pub struct Journal {
    pub events: Vec<Event>,
    /// How many events the listener has been through.
    pub processed: usize,
    /// The atom that could not be made true, after a failure.
    pub refuted: Option<Event>,
    /// The owner of each run, if an observer wants them.
    pub runs: Option<Vec<Owner>>,
    pub(super) premises: Vec<Atom>,
    pub(super) history: History,
    owner: Owner,
}

impl Journal {
    pub(super) fn new(store: &Store) -> Self {
        // A fixpoint of a small model then takes no further memory.
        let (events, premises) = (Vec::with_capacity(64), Vec::with_capacity(64));
        Self { events, premises, history: History::new(store), ..Self::default() }
    }

    /// Attributes what follows to a constraint.
    #[inline(always)]
    pub fn enter(&mut self, owner: Owner) {
        self.owner = owner;
        if let Some(runs) = &mut self.runs {
            runs.push(owner);
        }
    }

    #[inline]
    pub(super) fn open_reason<'a>(&'a mut self, store: &'a Store) -> Why<'a> {
        Why::new(store, &self.history, &mut self.premises)
    }

    /// A cause with the given premises.
    pub fn listed(&mut self, premises: &[Atom]) -> Cause {
        let start = self.premises.len() as u32;
        self.premises.extend_from_slice(premises);
        Cause::Premises { start, end: self.premises.len() as u32 }
    }

    pub fn premises(&self, start: u32, end: u32) -> &[Atom] {
        &self.premises[start as usize..end as usize]
    }

    /// Whether the variable started within `0..=1`. Its events are all bounds.
    #[inline(always)]
    pub fn is_boolean(&self, var: usize) -> bool {
        self.history.is_boolean(var)
    }

    /// The event that made a true atom true, or `None` if it was true before the first one.
    #[inline(always)]
    pub fn source(&self, store: &Store, atom: Atom) -> Option<u32> {
        self.history.source(store, atom)
    }

    /// The domains before the first event.
    #[inline(always)]
    pub fn root(&self) -> &Store {
        &self.history.root
    }

    /// The least (`side` 0) or greatest value of a variable just before `time`.
    #[inline]
    pub fn bound_at(&self, store: &Store, var: usize, side: usize, time: u32) -> i64 {
        self.history.bound_at(store, var, side, time)
    }

    #[inline(always)]
    fn push(&mut self, atom: Atom, cause: Cause, depth: u32) -> u32 {
        self.events.push(Event { atom, cause, depth, owner: self.owner });
        (self.events.len() - 1) as u32
    }

    /// Fixes an open Boolean, and returns the time of that event.
    #[inline(always)]
    pub fn record_boolean(&mut self, store: &mut Store, var: usize, value: bool, cause: Cause) -> u32 {
        debug_assert_eq!(store.bounds_of(var), [0, 1]);
        store.assign(var, i64::from(value));
        let time = self.push(Atom::of_boolean(var, value), cause, store.state.depth());
        self.history.note_fixed(var, time);
        time
    }

    /// Narrows the store by an atom that it does not entail, and logs all that this makes true.
    #[inline]
    pub(super) fn record(&mut self, store: &mut Store, atom: Atom, cause: Cause) -> Result<(), ()> {
        let (var, depth) = (atom.index(), store.state.depth());
        if store.refutes(atom) {
            self.refuted = Some(Event { atom, cause, depth, owner: self.owner });
            return Err(());
        }
        if self.is_boolean(var) {
            self.record_boolean(store, var, atom.admits(1), cause);
            return Ok(());
        }
        let mut bounds = store.bounds_of(var);
        store.narrow(atom);
        let time = self.push(atom, cause, depth);
        self.history.note(atom, &mut bounds, time);
        let [min, max] = store.bounds_of(var);
        for (relation, side, bound) in [(Relation::AtLeast, 0, min), (Relation::AtMost, 1, max)] {
            if bound != bounds[side] {
                let skip = Atom::new(var, relation, bound);
                let time = self.push(skip, Cause::Skip, depth);
                self.history.note(skip, &mut bounds, time);
            }
        }
        if min == max && atom.relation != Relation::Equal {
            let time = self.push(Atom::new(var, Relation::Equal, min), Cause::BoundsMet, depth);
            self.history.note_fixed(var, time);
        }
        Ok(())
    }

    #[inline]
    pub(super) fn mark(&self) -> JournalMark {
        JournalMark { events: self.events.len() as u32, premises: self.premises.len() as u32 }
    }

    pub(super) fn undo_to(&mut self, mark: JournalMark) {
        let kept = self.events.len().min(mark.events as usize);
        for (time, event) in self.events.iter().enumerate().skip(kept).rev() {
            self.history.undo(event.atom.index(), event.atom.relation, time as u32);
        }
        self.events.truncate(kept);
        self.premises.truncate(mark.premises as usize);
        self.processed = self.processed.min(kept);
    }

    /// Takes all that has happened as given. For the root, and for listeners that need no reasons.
    pub fn forget(&mut self) {
        let root = &mut self.history.root;
        for &Event { atom, .. } in self.events.iter().take_while(|event| event.depth == 0) {
            // A search that restores by copying is always at depth 0, so its events may clash.
            if !root.entails(atom) && !root.refutes(atom) {
                root.narrow(atom);
            }
        }
        self.undo_to(JournalMark::default());
    }
}
