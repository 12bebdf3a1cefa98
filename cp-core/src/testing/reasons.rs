//! The checking engine: each premise held before its conclusion, and no solution contradicts a reason.

use crate::domain::{Atom, Relation, Store};
use crate::lists::Lists;
use crate::propagation::{Cause, Conflict, Core, Listener, Space};

/// Enforces the clauses that a learning space leaves to the learner, in the plainest way.
pub(super) struct PlainClauses(pub(super) Lists<Atom>);

impl Listener for PlainClauses {
    fn catch_up(&mut self, core: &mut Core) -> Result<(), Conflict> {
        loop {
            core.journal.processed = core.journal.events.len();
            for clause in self.0.iter() {
                let mut open = clause.iter().filter(|&&atom| !core.refutes(atom));
                let last = open.next().copied().unwrap_or(Atom::FALSE);
                if open.all(|&atom| atom == last) && !core.entails(last) {
                    let premises: Vec<Atom> =
                        clause.iter().filter(|&&atom| atom != last).map(|&atom| !atom).collect();
                    let cause = core.journal.listed(&premises);
                    core.record(last, cause)?;
                }
            }
            if core.journal.processed == core.journal.events.len() {
                return Ok(());
            }
        }
    }
}

/// Gathers the reasons given during a search, to hold them against its solutions.
pub(super) struct Reasons {
    start: Store,
    /// Atoms that are claimed never to hold together; the last is the negated conclusion.
    nogoods: rustc_hash::FxHashSet<Vec<Atom>>,
}

impl Reasons {
    pub(super) fn new(start: &Store) -> Self {
        Self { start: start.clone(), nogoods: Default::default() }
    }

    /// Takes the reasons of the events from `first` on, and of the failure if there was one.
    pub(super) fn gather(&mut self, space: &Space, first: usize, failed: bool) -> Result<(), String> {
        let journal = &space.core.journal;
        for (time, event) in
            journal.events.iter().enumerate().skip(first).filter(|entry| entry.1.cause != Cause::Decision)
        {
            // Conflict analysis also asks for weaker bounds than the one that was set.
            let step = match event.atom.relation {
                Relation::AtLeast => -1,
                Relation::AtMost => 1,
                _ => 0,
            };
            for needed in [event.atom, Atom { value: event.atom.value + step, ..event.atom }] {
                if journal.source(space.store(), needed) == Some(time as u32) {
                    let mut premises = Vec::new();
                    space.explain(event, time as u32, needed, &mut premises);
                    self.check_premises(space, &premises, time, needed)?;
                    premises.push(!needed);
                    self.nogoods.insert(premises);
                }
            }
        }
        if let (true, Some(refuted)) = (failed, journal.refuted) {
            let mut premises = Vec::new();
            space.explain_failure(&refuted, &mut premises);
            self.check_premises(space, &premises, usize::MAX, refuted.atom)?;
            self.nogoods.insert(premises);
        }
        Ok(())
    }

    fn check_premises(
        &self,
        space: &Space,
        premises: &[Atom],
        time: usize,
        conclusion: Atom,
    ) -> Result<(), String> {
        let held = |&atom: &Atom| {
            let source = || space.core.journal.source(space.store(), atom);
            self.start.entails(atom)
                || space.store().entails(atom) && source().is_none_or(|source| (source as usize) < time)
        };
        match premises.iter().find(|atom| !held(atom)) {
            Some(premise) => {
                Err(format!("the premise {premise:?} of {conclusion:?} did not hold at the time"))
            }
            None => Ok(()),
        }
    }

    /// Each solution has a value for every variable of the space.
    pub(super) fn check_against(&self, solutions: &[Vec<i64>]) -> Result<(), String> {
        for nogood in &self.nogoods {
            if let Some(solution) =
                solutions.iter().find(|values| nogood.iter().all(|atom| atom.admits(values[atom.index()])))
            {
                let (negated, premises) =
                    nogood.split_last().expect("a nogood ends with its negated conclusion");
                return Err(format!(
                    "the reason {premises:?} does not imply {:?}: v0, v1, ... = {solution:?} is a solution",
                    !*negated
                ));
            }
        }
        Ok(())
    }
}
