//! The clause database: one arena, two watched literals, and reduction by LBD and activity
//! (Audemard and Simon, "Predicting learnt clauses quality in modern SAT solvers", 2009).

use super::literals::{Literal, Literals};
use crate::domain::Atom;
use crate::propagation::{Cause, Conflict, Core, Listener, Owner};

/// A clause is its length, its LBD, its activity, where the last search for a watch ended, and its literals.
const HEADER: usize = 4;
const LBD: usize = 1;
const ACTIVITY: usize = 2;
const CURSOR: usize = 3;
/// The LBD of a clause that is never dropped.
pub(super) const PERMANENT: u32 = 0;
/// Marks the watcher of a clause of two literals, which the blocker completes.
const BINARY: u32 = 1 << 31;

#[derive(Clone, Copy)]
struct Watcher {
    clause: u32,
    blocker: Literal,
}

/// Why the clauses stopped propagation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    Violated(u32),
    /// The journal has outgrown its limit.
    Overgrown,
}

pub(super) struct Clauses {
    pub(super) literals: Literals,
    pub(super) stop: Option<Stop>,
    /// The journal's length at which propagation pauses.
    pub(super) event_limit: usize,
    arena: Vec<u32>,
    /// By literal, the clauses to visit when it becomes false.
    watchers: Vec<Vec<Watcher>>,
    learned: Vec<u32>,
    learned_literals: usize,
    bump: f32,
}

impl Clauses {
    pub(super) fn new(literals: Literals) -> Self {
        let watchers = vec![Vec::new(); 2 * literals.len()];
        Self {
            literals,
            stop: None,
            event_limit: usize::MAX,
            arena: Vec::new(),
            watchers,
            learned: Vec::new(),
            learned_literals: 0,
            bump: 1.0,
        }
    }

    /// The number of clauses that may be dropped, and of their literals.
    pub(super) fn learned(&self) -> (usize, usize) {
        (self.learned.len(), self.learned_literals)
    }

    #[inline]
    pub(super) fn literals_of(&self, clause: u32) -> impl Iterator<Item = Literal> + '_ {
        let first = clause as usize + HEADER;
        self.arena[first..first + self.arena[clause as usize] as usize].iter().map(|&code| Literal(code))
    }

    pub(super) fn intern(&mut self, core: &Core, atom: Atom) -> Literal {
        let literal = self.literals.intern(core, atom);
        self.watchers.resize_with(2 * self.literals.len(), Vec::new);
        literal
    }

    /// Adds a clause of two or more literals and watches the first two.
    pub(super) fn add(&mut self, literals: &[Literal], lbd: u32) -> u32 {
        let clause = self.arena.len() as u32;
        self.arena.extend([literals.len() as u32, lbd, self.bump.to_bits(), 2]);
        self.arena.extend(literals.iter().map(|literal| literal.0));
        let tagged = if literals.len() == 2 { clause | BINARY } else { clause };
        self.watchers[literals[0].index()].push(Watcher { clause: tagged, blocker: literals[1] });
        self.watchers[literals[1].index()].push(Watcher { clause: tagged, blocker: literals[0] });
        if lbd != PERMANENT {
            self.learned.push(clause);
            self.learned_literals += literals.len();
        }
        clause
    }

    fn activity(&self, clause: u32) -> f32 {
        f32::from_bits(self.arena[clause as usize + ACTIVITY])
    }

    /// Notes that a clause took part in a conflict.
    #[inline]
    pub(super) fn bump(&mut self, clause: u32) {
        if self.arena[clause as usize + LBD] != PERMANENT {
            self.arena[clause as usize + ACTIVITY] = (self.activity(clause) + self.bump).to_bits();
        }
    }

    pub(super) fn decay(&mut self) {
        self.bump *= 1.001;
        if self.bump > 1e20 {
            self.bump *= 1e-20;
            for &clause in &self.learned {
                self.arena[clause as usize + ACTIVITY] = (self.activity(clause) * 1e-20).to_bits();
            }
        }
    }

    /// Drops the less useful half of the learned clauses, and all that the root has settled.
    /// For the root only, at a fixpoint, where no clause is a reason.
    pub(super) fn reduce(&mut self) {
        const DROPPED: u32 = u32::MAX;
        let mut learned = std::mem::take(&mut self.learned);
        let key =
            |&clause: &u32| (self.arena[clause as usize + LBD] <= 3, self.arena[clause as usize + ACTIVITY]);
        learned.sort_unstable_by_key(key);
        for &clause in &learned[..learned.len() / 2] {
            self.arena[clause as usize + LBD] = DROPPED;
        }
        let old = std::mem::take(&mut self.arena);
        self.arena.reserve(old.len());
        self.watchers.iter_mut().for_each(Vec::clear);
        self.learned_literals = 0;
        let (mut start, mut kept) = (0, Vec::new());
        while let Some(&len) = old.get(start) {
            let (header, codes) = old[start..start + HEADER + len as usize].split_at(HEADER);
            start += HEADER + len as usize;
            if header[LBD] == DROPPED || codes.iter().any(|&code| self.literals.is_true(Literal(code))) {
                continue;
            }
            kept.clear();
            kept.extend(
                codes.iter().map(|&code| Literal(code)).filter(|&literal| !self.literals.is_false(literal)),
            );
            let clause = self.add(&kept, header[LBD]);
            self.arena[clause as usize + ACTIVITY] = header[ACTIVITY];
        }
    }

    /// Drops the integer atoms that are in no clause. For the root only.
    pub(super) fn drop_unused_atoms(&mut self) {
        let mut is_used = vec![false; self.literals.len()];
        let mut clause = 0;
        while let Some(&len) = self.arena.get(clause) {
            self.literals_of(clause as u32).for_each(|literal| is_used[literal.id()] = true);
            clause += HEADER + len as usize;
        }
        self.literals.drop_unused(&is_used);
    }

    /// Makes the one literal of a clause that is not false true.
    #[inline(always)]
    pub(super) fn imply(&mut self, core: &mut Core, literal: Literal, clause: u32) -> Result<(), Conflict> {
        let atom = self.literals.atom(literal);
        if !core.entails(atom) {
            core.record(atom, Cause::Clause(clause))
                .inspect_err(|_| self.stop = Some(Stop::Violated(clause)))?;
            self.literals.hear(core);
        }
        Ok(())
    }

    #[inline(always)]
    fn visit(
        &mut self,
        core: &mut Core,
        falsified: Literal,
        watchers: &mut Vec<Watcher>,
    ) -> Result<(), Conflict> {
        let (mut read, mut kept, mut result) = (0, 0, Ok(()));
        while read < watchers.len() {
            let Watcher { clause, blocker } = watchers[read];
            watchers[kept] = watchers[read];
            (read, kept) = (read + 1, kept + 1);
            if self.literals.is_true(blocker) {
                continue;
            }
            let mut last = blocker;
            if clause & BINARY == 0 {
                let len = self.arena[clause as usize] as usize;
                let (header, codes) = self.arena[clause as usize..][..HEADER + len].split_at_mut(HEADER);
                last = Literal(codes[0] ^ codes[1] ^ falsified.0);
                watchers[kept - 1].blocker = last;
                if self.literals.is_true(last) {
                    continue;
                }
                // Going on from the last find avoids a quadratic scan of long clauses (Gent, 2013).
                let cursor = header[CURSOR] as usize;
                let is_candidate = |&code: &u32| !self.literals.is_false(Literal(code));
                let later = codes[cursor..].iter().position(is_candidate).map(|offset| cursor + offset);
                if let Some(found) =
                    later.or_else(|| codes[2..cursor].iter().position(is_candidate).map(|offset| 2 + offset))
                {
                    (codes[0], codes[1], codes[found]) = (last.0, codes[found], falsified.0);
                    header[CURSOR] = found as u32;
                    self.watchers[codes[1] as usize].push(Watcher { clause, blocker: last });
                    kept -= 1;
                    continue;
                }
            }
            result = self.imply(core, last, clause & !BINARY);
            if result.is_err() {
                break;
            }
        }
        watchers.drain(kept..read);
        result
    }
}

impl Listener for Clauses {
    fn catch_up(&mut self, core: &mut Core) -> Result<(), Conflict> {
        self.literals.hear(core);
        core.journal.enter(Owner::NONE);
        let mut next = 0;
        while let Some(&literal) = self.literals.fresh.get(next) {
            next += 1;
            let falsified = !literal;
            if !self.watchers[falsified.index()].is_empty() {
                let mut watchers = std::mem::take(&mut self.watchers[falsified.index()]);
                let result = self.visit(core, falsified, &mut watchers);
                self.watchers[falsified.index()] = watchers;
                result?;
            }
        }
        self.literals.fresh.clear();
        if core.state.depth() == 0 {
            core.journal.forget();
        } else if core.journal.events.len() > self.event_limit {
            self.stop = Some(Stop::Overgrown);
            return Err(core.conflict_on(0));
        }
        Ok(())
    }
}
