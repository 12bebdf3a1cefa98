//! Gives the cycle detector what it needs of a space, and applies what it concludes.

use super::{Culprit, Space};
use crate::propagation::{Conflict, Engine};

impl Space {
    /// Looks at the bounds of a fixpoint that is taking long. Returns the number of steps until the next look.
    #[cold]
    #[inline(never)]
    pub(super) fn cut_cycles_short(&mut self, is_first: bool) -> Result<u64, Conflict> {
        if self.collect_inequalities(is_first) {
            self.end_laps().inspect_err(|_| self.abandon(Culprit::RulesOf(self.core.emptied)))?;
        }
        Ok(self.cycles.interval())
    }

    /// Asks each rule and propagator that a moving bound wakes. Tells whether any bound creeps.
    fn collect_inequalities(&mut self, is_first: bool) -> bool {
        let mut propagators = std::mem::take(&mut self.cycles.propagators);
        let found = self.cycles.look(&self.core.store, is_first).map(|mut inequalities| {
            let (mut position, mut last) = (0, None);
            while let Some(var) = inequalities.variable(position) {
                position += 1;
                if last.replace(var) == Some(var) {
                    continue;
                }
                let (first, end) = (self.listeners[var], self.listeners[var + 1]);
                for trigger in &self.triggers[first.triggers as usize..end.triggers as usize] {
                    let entries = trigger.start as usize..trigger.end as usize;
                    self.batches[trigger.batch as usize].inequalities(entries, &mut inequalities);
                }
                let subscriptions = first.subscriptions as usize..end.subscriptions as usize;
                propagators.extend(self.core.agenda.subscribers(subscriptions));
            }
            propagators.sort_unstable();
            propagators.dedup();
            for propagator in propagators.drain(..) {
                self.propagators[propagator as usize].0.inequalities(&mut inequalities);
            }
        });
        self.cycles.propagators = propagators;
        found.is_some()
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
