//! Reduces the clause database in place, at any depth, in three tiers by glue
//! (Oh, "Between SAT and UNSAT: the fundamental difference in CDCL SAT", 2015).

use super::clauses::{Clauses, PERMANENT, Quality};
use super::limits::CORE_GLUE;
use super::literals::Literal;
use crate::propagation::{Cause, Event, Room};

/// Clauses that span at most so many levels go after the others, as long as they stay in use.
const MIDDLE_GLUE: u32 = 6;
/// The glue that marks a clause to be dropped.
const DROPPED: u32 = u32::MAX >> 1;

impl Clauses {
    /// Drops the less useful half of the learned clauses, and what the root has settled.
    /// A clause that is the reason of one of the `events` stays, and they get its new name.
    /// For a fixpoint only.
    pub(super) fn reduce(&mut self, events: &mut [Event]) {
        let key = |(time, event): (usize, &Event)| match event.cause {
            Cause::Clause(clause) => Some(u64::from(clause) << 32 | time as u64),
            _ => None,
        };
        let mut reasons: Vec<u64> = events.iter().enumerate().filter_map(key).collect();
        reasons.sort_unstable();
        self.mark_worse_half(&reasons);

        let (literals, learned, mut reasons) = (&self.literals, &mut self.learned, reasons.iter().peekable());
        let mut learned_literals = 0;
        learned.clear();
        self.watched.compact(|[old, new], notes, codes| {
            let glue = Quality::from(notes).glue;
            if glue == DROPPED || codes.iter().any(|&code| literals.is_true_at_root(Literal(code))) {
                return None;
            }
            // A clause that the root does not satisfy watches no literal that is false there.
            let mut len = 2;
            for position in 2..codes.len() {
                codes[len] = codes[position];
                len += usize::from(!literals.is_true_at_root(!Literal(codes[position])));
            }
            while let Some(&key) = reasons.next_if(|&&key| (key >> 32) as u32 == old) {
                events[key as u32 as usize].cause = Cause::Clause(new);
            }
            if glue != PERMANENT {
                learned.push(new);
                learned_literals += len;
            }
            Some(len)
        });
        assert!(reasons.peek().is_none(), "a clause was dropped while it was a reason");
        self.learned_literals = learned_literals;
        self.watched.watch_all(Room::Growing);
        self.steps += self.watched.size() as u64;
    }

    /// `reasons` has the clauses to spare in the high halves of its sorted entries.
    fn mark_worse_half(&mut self, reasons: &[u64]) {
        // The tier, the activity (positive floats order as their bits do) and the clause, packed to sort.
        let rank = |&clause: &u32| {
            let Quality { glue, is_used, activity } = self.quality(clause);
            let tier = if glue <= CORE_GLUE { 2 } else { u64::from(glue <= MIDDLE_GLUE && is_used) };
            tier << 62 | u64::from(activity.to_bits()) << 31 | u64::from(clause)
        };
        let mut ranked: Vec<u64> = self.learned.iter().map(rank).collect();
        ranked.sort_unstable();
        for (position, &key) in ranked.iter().enumerate() {
            let clause = key as u32 & u32::MAX >> 1;
            let is_reason = || reasons.binary_search_by_key(&clause, |&key| (key >> 32) as u32).is_ok();
            let mut quality = Quality { is_used: false, ..self.quality(clause) };
            if position < ranked.len() / 2 && !is_reason() {
                quality.glue = DROPPED;
            }
            self.watched.set_notes(clause, quality.into());
        }
    }

    /// Frees the integer atoms that are in no clause, and shows the number of each to `freed`.
    pub(super) fn recycle_atoms(&mut self, freed: impl FnMut(usize)) {
        let mut is_used = vec![false; self.literals.len()];
        for clause in self.watched.iter() {
            self.literals_of(clause).for_each(|literal| is_used[literal.id()] = true);
        }
        self.literals.recycle(&is_used, freed);
    }
}
