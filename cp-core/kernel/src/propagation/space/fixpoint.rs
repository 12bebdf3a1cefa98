//! The propagation loop (Schulte and Stuckey, "Efficient constraint propagation engines", 2008).

use super::{Culprit, NextLook, Space};
use crate::domain::{Events, Pending};
use crate::propagation::{Conflict, Core, Engine, Progress};

/// How propagation ended. After the last two, the space must be restored before it is used again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixpoint {
    Reached,
    Failed,
    /// The stop flag was raised. Nothing is known about this node.
    Interrupted,
}

/// Follows the journal of a recording space, ahead of all other propagation.
pub trait Listener {
    /// Goes through the events from `journal.processed` on, and moves that past them. It may add its own.
    fn catch_up(&mut self, core: &mut Core) -> Result<(), Conflict>;
}

/// Drops the journal as it is written.
struct Forget;

impl Listener for Forget {
    fn catch_up(&mut self, core: &mut Core) -> Result<(), Conflict> {
        core.journal.forget();
        Ok(())
    }
}

/// The steps of logging a change, passing it on and undoing it.
const STEPS_PER_CHANGE: u64 = 4;

impl Space {
    /// Propagates until nothing changes. A journal, if there is one, is not kept.
    #[inline]
    pub fn propagate(&mut self) -> Fixpoint {
        if self.mode.records() {
            self.propagate_with(&mut Forget)
        } else {
            self.run::<false>(&mut Forget, self.first_look())
        }
    }

    /// Propagates a recording space until nothing changes.
    /// After a failure the listener may have yet to process the last events.
    pub fn propagate_with(&mut self, listener: &mut dyn Listener) -> Fixpoint {
        debug_assert!(self.mode.records());
        self.run::<true>(listener, self.first_look())
    }

    /// Goes on with a fixpoint that the listener broke off, so that it still counts as one long fixpoint.
    pub fn resume_with(&mut self, listener: &mut dyn Listener) -> Fixpoint {
        self.run::<true>(listener, self.suspended_look)
    }

    #[inline(always)]
    fn first_look(&self) -> NextLook {
        NextLook { steps: self.cycles.patience(), is_first: true }
    }

    /// Runs the rules of one changed variable, or else one propagator. Tells whether there was any to run.
    pub fn step(&mut self) -> Result<bool, Conflict> {
        self.started = true;
        let advanced = if self.mode.records() { self.advance::<true>() } else { self.advance::<false>() };
        advanced.map_err(|culprit| {
            self.abandon(culprit);
            Conflict(())
        })
    }

    fn run<const RECORDS: bool>(&mut self, listener: &mut dyn Listener, mut look: NextLook) -> Fixpoint {
        if !self.started && self.first_pass().is_err() {
            return Fixpoint::Failed;
        }
        let mut starting = true;
        let ending = loop {
            let has_news =
                std::mem::take(&mut starting) || self.core.journal.processed < self.core.journal.events.len();
            if RECORDS && has_news && listener.catch_up(&mut self.core).is_err() {
                self.abandon(Culprit::RulesOf(self.core.emptied));
                self.suspended_look = look;
                return Fixpoint::Failed;
            }
            match self.advance::<RECORDS>() {
                Ok(true) if !self.core.should_stop() => {}
                Ok(_) => break Fixpoint::Reached,
                Err(culprit) => {
                    self.abandon(culprit);
                    break Fixpoint::Failed;
                }
            }
            look.steps -= 1;
            if look.steps == 0 {
                let Ok(steps) = self.cut_cycles_short(look.is_first) else {
                    return Fixpoint::Failed;
                };
                look = NextLook { steps, is_first: false };
            }
        };
        // A step that is told to stop may end with any result.
        if self.core.should_stop() {
            self.discard_work();
            return Fixpoint::Interrupted;
        }
        ending
    }

    /// Runs each variable's rules in ascending order, then reverses the queue of changes that this leaves.
    /// Lower bounds thus flow up a chain `x[i] < x[i + 1]` and upper bounds down it, in linear time.
    #[cold]
    fn first_pass(&mut self) -> Result<(), Conflict> {
        let [_, end] = self.core.store.change_positions();
        while self.core.store.change_positions()[0] != end && !self.core.should_stop() {
            self.step()?;
        }
        self.started = true;
        self.core.store.reverse_changes();
        Ok(())
    }

    #[inline(always)]
    fn advance<const RECORDS: bool>(&mut self) -> Result<bool, Culprit> {
        if let Some((var, pending)) = self.core.store.next_change() {
            self.pass_on::<RECORDS>(var, pending).map_err(|_| Culprit::RulesOf(var))?;
        } else if let Some(task) = self.core.agenda.next_task() {
            self.run_propagator::<RECORDS>(task.propagator())
                .map_err(|_| Culprit::Propagator(task.propagator()))?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    #[inline(always)]
    fn pass_on<const RECORDS: bool>(&mut self, var: usize, pending: Pending) -> Result<(), Conflict> {
        let (end, first) = (&self.listeners[var + 1], &self.listeners[var]);
        for trigger in self.triggers.get(first.triggers as usize..end.triggers as usize).unwrap_or_default() {
            if trigger.events.meets(pending) {
                let (batch, entries) =
                    (&mut self.batches[trigger.batch as usize], trigger.start as usize..trigger.end as usize);
                if RECORDS {
                    self.steps += 1 + entries.len() as u64 / 2;
                    batch.run_recording(&mut self.core, var, entries)
                } else {
                    batch.run(&mut self.core, var, entries)
                }?;
            }
        }
        let subscriptions = first.subscriptions as usize..end.subscriptions as usize;
        if RECORDS {
            self.steps += STEPS_PER_CHANGE + subscriptions.len() as u64 / 4;
        }
        if pending.others() != Events::NONE {
            self.core.agenda.wake(subscriptions, pending);
        }
        Ok(())
    }

    /// The queue of changes is empty, so whatever is in it afterwards is this propagator's own.
    #[inline(always)]
    fn run_propagator<const RECORDS: bool>(&mut self, id: u32) -> Result<(), Conflict> {
        self.propagations += 1;
        let (propagator, owner) = &mut self.propagators[id as usize];
        self.core.store.set_authored(true);
        let progress = if RECORDS {
            self.core.journal.enter(*owner);
            let (events, premises) = (self.core.journal.events.len(), self.core.journal.premises.len());
            let progress = propagator.run_recording(&mut self.core);
            let changes = (self.core.journal.events.len() - events) as u64;
            let listed = (self.core.journal.premises.len() - premises) as u64;
            self.steps += self.core.agenda.steps_of(id) + STEPS_PER_CHANGE * changes + listed / 2;
            progress
        } else {
            propagator.run(&mut self.core)
        };
        self.core.store.set_authored(false);
        let has_changed = self.core.store.change_count() > 0;
        let counts = self.core.agenda.finish_task(progress != Ok(Progress::NoFixpoint), has_changed);
        let progress = progress?;
        // Tests in the order of their frequency are predicted better than one jump through a table.
        if progress != Progress::Fixpoint {
            if let Progress::Defer(cost) = progress {
                self.core.agenda.defer_running(cost);
            } else if counts && progress == Progress::Subsumed {
                self.core.agenda.subsume_running();
            }
        }
        Ok(())
    }
}
