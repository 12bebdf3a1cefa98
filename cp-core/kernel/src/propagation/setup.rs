//! What a propagator can ask for when it is attached to a search.

use std::ops::Deref;

use super::{Compiler, Cost, Mode, Watch};
use crate::domain::{Events, Store};
use crate::state::{Rev, RevArray, RevSparseSet, RevStack, Storable};
use crate::view::{Affine, View, base_events};

/// Attaches one propagator to one search. It reads the starting domains as a [`Store`] does.
pub struct Setup<'a> {
    #[doc(hidden)]
    pub compiler: &'a mut Compiler,
    /// The propagator's number in the agenda.
    #[doc(hidden)]
    pub id: u32,
}

impl Setup<'_> {
    /// Wakes the propagator when one of `events` happens to `x`.
    #[inline]
    pub fn watch(&mut self, x: impl View, events: Events) -> Watch {
        self.add_watch(Affine::of(x), events, None)
    }

    /// Watches every view of a list.
    pub fn watch_all(&mut self, list: &[impl View], events: Events) {
        for &x in list {
            self.watch(x, events);
        }
    }

    /// Like [`watch`](Self::watch), and [`next_changed`](super::Engine::next_changed) reports `tag`,
    /// which is less than `u32::MAX`.
    #[inline]
    pub fn watch_tagged(&mut self, x: impl View, events: Events, tag: usize) -> Watch {
        self.add_watch(Affine::of(x), events, Some(tag))
    }

    fn add_watch(&mut self, x: Affine, events: Events, tag: Option<usize>) -> Watch {
        if let Some(watched) = &mut self.compiler.rehearsed {
            watched.push(x);
            return Watch::default();
        }
        self.compiler.involve(x.base.index());
        self.compiler.agenda.add_watch(x.base.index(), base_events(x, events), tag)
    }

    /// Sets the queue that the propagator waits in.
    pub fn set_cost(&mut self, cost: Cost) {
        self.compiler.agenda.set_running_cost(cost);
    }

    /// Whether the search learns clauses from reasons.
    pub fn is_learning(&self) -> bool {
        self.compiler.mode() == Mode::Learning
    }

    /// Whether reasons are ever asked for, so that state which only serves them is worth its memory.
    #[doc(hidden)]
    pub fn explains(&self) -> bool {
        self.compiler.mode().records()
    }

    /// A value that backtracking restores.
    pub fn reversible<T: Storable>(&mut self, value: T) -> Rev<T> {
        self.compiler.store.state.add(value)
    }

    /// A run of values that backtracking restores.
    pub fn reversible_array<T: Storable>(&mut self, values: impl IntoIterator<Item = T>) -> RevArray<T> {
        self.compiler.store.state.add_all(values)
    }

    /// An empty reversible stack with room for `capacity` items.
    pub fn reversible_stack<T>(&mut self, capacity: usize) -> RevStack<T> {
        RevStack::new(&mut self.compiler.store.state, capacity)
    }

    /// The reversible set `0..len`.
    pub fn reversible_set(&mut self, len: usize) -> RevSparseSet {
        RevSparseSet::full(&mut self.compiler.store.state, len)
    }
}

impl Deref for Setup<'_> {
    type Target = Store;

    fn deref(&self) -> &Store {
        &self.compiler.store
    }
}
