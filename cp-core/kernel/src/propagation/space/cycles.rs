//! Gives the cycle detector what it needs of a space, and applies what it concludes.

use super::{Culprit, Space};
use crate::domain::Atom;
use crate::propagation::cycles::{Nogood, Refuter};
use crate::propagation::{Conflict, Engine, Inequalities};

impl Space {
    /// Looks at the bounds of a fixpoint that is taking long. Returns the number of steps until the next look.
    #[cold]
    #[inline(never)]
    pub(super) fn cut_cycles_short(&mut self, is_first: bool) -> Result<u64, Conflict> {
        let mut cycles = std::mem::take(&mut self.cycles);
        let mut propagators = std::mem::take(&mut cycles.propagators);
        let found =
            cycles.look(&self.core.store, is_first).map(|mut out| self.collect(&mut out, &mut propagators));
        cycles.propagators = propagators;
        self.cycles = cycles;
        if is_first {
            self.refuter.begin_fixpoint();
        }
        if found.is_some() {
            let ended = self.end_laps().and_then(|()| self.refute_moving_bounds());
            ended.inspect_err(|_| self.abandon(Culprit::RulesOf(self.core.emptied)))?;
        }
        Ok(self.cycles.interval())
    }

    /// Asks each rule and propagator that one of the collector's bounds wakes.
    fn collect(&self, inequalities: &mut Inequalities<'_>, propagators: &mut Vec<u32>) {
        let (mut position, mut last) = (0, None);
        while let Some(var) = inequalities.variable(position) {
            position += 1;
            if last.replace(var) == Some(var) {
                continue;
            }
            let (first, end) = (self.listeners[var], self.listeners[var + 1]);
            for trigger in &self.triggers[first.triggers as usize..end.triggers as usize] {
                let entries = trigger.start as usize..trigger.end as usize;
                self.batches[trigger.batch as usize].inequalities(entries, inequalities);
            }
            let subscriptions = first.subscriptions as usize..end.subscriptions as usize;
            propagators.extend(self.core.agenda.subscribers(subscriptions));
        }
        propagators.sort_unstable();
        propagators.dedup();
        for propagator in propagators.drain(..) {
            self.propagators[propagator as usize].0.inequalities(inequalities);
        }
    }

    /// Solves the linear relaxation of what holds now.
    fn refute(&mut self, moving: &[usize]) -> Option<Nogood> {
        let mut refuter: Refuter = std::mem::take(&mut self.refuter);
        let (store, journal, records) = (&self.core.store, &self.core.journal, self.mode.records());
        let is_collected = refuter.open(store, moving).map(|mut out| self.collect(&mut out, &mut Vec::new()));
        let time_of = |atom: Atom| {
            let source = records.then(|| journal.source(store, atom)).flatten();
            source.filter(|&time| journal.events[time as usize].depth > 0).map_or(0, |time| time + 1)
        };
        let root = if records { journal.root() } else { store };
        let nogood = is_collected.and_then(|()| refuter.refute((root, store), &time_of, &mut self.steps));
        self.refuter = refuter;
        nogood
    }

    /// Fails if bounds that go on creeping have no solution in real numbers.
    fn refute_moving_bounds(&mut self) -> Result<(), Conflict> {
        if !self.refuter.is_due_after_look() {
            return Ok(());
        }
        let Some(nogood) = self.refute(&self.cycles.moving_variables()) else { return Ok(()) };
        if !self.mode.records() {
            return self.core.enforce(Atom::FALSE, |_| {});
        }
        let cause = self.core.journal.listed(&nogood.atoms);
        self.core.record(Atom::FALSE, cause)
    }

    /// After a failure of a recording space with few wide variables, it may find true atoms that cannot all hold and
    /// depend less on the values of those. Unless forced, it takes little work where such nogoods do not help.
    #[inline]
    pub fn linear_nogood(&mut self, is_forced: bool) -> Option<Vec<Atom>> {
        if !self.refuter.is_due_after_conflict(self.steps, is_forced) {
            return None;
        }
        let (first_step, depth) = (self.steps, self.core.store.state.depth());
        let nogood = self.refute(&[]);
        let events = &self.core.journal.events;
        // It helps if it shows that the last decision is not to blame.
        let has_helped = nogood.as_ref().is_some_and(|nogood| {
            nogood.time.checked_sub(1).is_none_or(|time| events[time as usize].depth < depth)
        });
        self.refuter.note_try(first_step..self.steps, has_helped);
        nogood.map(|nogood| nogood.atoms)
    }

    fn end_laps(&mut self) -> Result<(), Conflict> {
        let core = &mut self.core;
        let Some((conclusions, premises)) = self.cycles.conclude(&core.store) else { return Ok(()) };
        let cause = self.mode.records().then(|| core.journal.listed(premises));
        conclusions.iter().try_for_each(|&atom| match cause {
            Some(cause) if !core.entails(atom) => core.record(atom, cause),
            _ => core.enforce(atom, |_| {}),
        })
    }
}
