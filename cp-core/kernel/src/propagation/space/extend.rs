//! Adds variables and propagators to a recording space whose root is at a fixpoint.

use super::Space;
use crate::domain::{Domain, Pending, Store};
use crate::propagation::{Compiler, Propagator};
use crate::view::IntVar;

impl Space {
    /// The journal takes it for an integer whatever its bounds.
    pub fn add_variable(&mut self, min: i64, max: i64) -> IntVar {
        debug_assert!(self.depth() == 0 && self.mode.records());
        let domain = Domain::interval(min, max);
        self.core.journal.history.add_variable(&domain);
        self.listeners.push(self.listeners[self.listeners.len() - 1]);
        self.degrees.push(0);
        IntVar::internal(self.core.store.add_variable(&domain))
    }

    /// Attaches propagators that need no rules. It takes time in the size of the whole space.
    pub fn add_propagators<P: Propagator>(&mut self, propagators: Vec<P>) {
        debug_assert!(self.depth() == 0 && self.core.store.change_count() == 0);
        let mut compiler = Compiler::new(std::mem::replace(&mut self.core.store, Store::empty()), self.mode);
        compiler.agenda = std::mem::take(&mut self.core.agenda);
        propagators.into_iter().for_each(|propagator| compiler.propagator(propagator));
        let Compiler { mut store, mut agenda, mut propagators, .. } = compiler;
        let starts = agenda.seal(&store, self.propagators.len());
        self.listeners.iter_mut().zip(starts).for_each(|(listeners, start)| listeners.subscriptions = start);
        for (var, events) in agenda.watched_events() {
            store.listen(var, Pending::for_propagators(events));
        }
        store.resize_change_queue();
        self.propagators.append(&mut propagators);
        (self.core.store, self.core.agenda) = (store, agenda);
    }
}
