//! Turns the cause of a journal event into premises.

use super::Space;
use crate::domain::{Atom, Relation};
use crate::propagation::{Cause, Event, Past, Why};

impl Space {
    /// Adds atoms that were true before `time` and imply `needed`, which follows from the event's atom.
    /// Decisions have none, and clauses are the learner's to explain.
    #[inline]
    pub fn explain(&self, event: &Event, time: u32, needed: Atom, premises: &mut Vec<Atom>) {
        let (store, journal) = (&self.core.store, &self.core.journal);
        let var = event.atom.index();
        let bound = weakest_bound(event.atom, needed);
        match event.cause {
            Cause::Decision | Cause::Clause(_) => {}
            Cause::Premises { start, end } => premises.extend_from_slice(journal.premises(start, end)),
            Cause::Sliding { start, end } => {
                premises.extend_from_slice(journal.premises(start, end));
                if let Some(last) = premises.last_mut() {
                    let slack = event.atom.value.abs_diff(bound.value);
                    last.value = match last.relation {
                        Relation::AtLeast => last.value.saturating_sub_unsigned(slack),
                        _ => last.value.saturating_add_unsigned(slack),
                    };
                }
            }
            Cause::Later { propagator, tag } => {
                let past = Past { store, history: &journal.history, time, conclusion: bound };
                let mut why = Why::new(store, &journal.history, premises);
                self.propagators[propagator as usize].0.explain(tag, &past, &mut why);
                if why.wants_scope() {
                    self.explain_by_scope(propagator, time, premises);
                }
            }
            Cause::Scope { propagator } => self.explain_by_scope(propagator, time, premises),
            Cause::Skip => {
                let upward = bound.relation == Relation::AtLeast;
                let from = journal.bound_at(store, var, usize::from(!upward), time);
                premises.push(Atom { value: from, ..bound });
                let skipped = if upward { [from, bound.value - 1] } else { [bound.value + 1, from] };
                journal.history.holes_at(var, skipped, time, premises);
            }
            Cause::BoundsMet => {
                premises.extend(
                    [Relation::AtLeast, Relation::AtMost].map(|relation| Atom { relation, ..event.atom }),
                );
            }
        }
    }

    /// An estimate of the steps of explaining an event, apart from one for each premise.
    #[inline]
    pub fn steps_to_explain(&self, event: &Event) -> u64 {
        match event.cause {
            Cause::Later { propagator, .. } => 2 + self.core.agenda.scope_size(propagator) as u64 / 2,
            _ => 2,
        }
    }

    /// Adds atoms that are all true and cannot be, given the event that a propagator failed to bring about.
    pub fn explain_failure(&self, refuted: &Event, premises: &mut Vec<Atom>) {
        let (store, atom) = (&self.core.store, refuted.atom);
        // Passing the other bound by one is all that takes explaining.
        let needed = match atom.relation {
            Relation::AtLeast => Atom { value: store.bound_of(atom.index(), 1) + 1, ..atom },
            Relation::AtMost => Atom { value: store.bound_of(atom.index(), 0) - 1, ..atom },
            _ => atom,
        };
        let lifts = matches!(refuted.cause, Cause::Later { .. });
        let needed = if lifts { needed } else { atom };
        self.explain(refuted, self.core.journal.events.len() as u32, needed, premises);
        premises.push(!needed);
    }

    fn explain_by_scope(&self, propagator: u32, time: u32, premises: &mut Vec<Atom>) {
        for var in self.core.agenda.scope(propagator) {
            self.core.journal.history.domain_at(&self.core.store, var, time, premises);
        }
    }
}

/// The weakest bound of the same direction as `event` that implies `needed`; `event` itself if it is no bound.
#[inline(always)]
fn weakest_bound(event: Atom, needed: Atom) -> Atom {
    let step = i64::from(needed.relation == Relation::NotEqual);
    match event.relation {
        Relation::AtLeast => Atom { value: needed.value + step, ..event },
        Relation::AtMost => Atom { value: needed.value - step, ..event },
        _ => event,
    }
}
