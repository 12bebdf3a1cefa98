//! The clause database, and its propagation from the journal's events.

use super::literals::{Literal, Literals};
use super::sharing::Exports;
use crate::domain::Atom;
use crate::propagation::{Assignment, Cause, Conflict, Core, Listener, Notes, Owner, WatchedClauses};

/// The glue of a clause that is never dropped.
pub(super) const PERMANENT: u32 = 0;
/// The factor by which each conflict outweighs the one before in a clause's activity, as in MiniSat.
const ACTIVITY_GROWTH: f32 = 1.001;
/// Activities are scaled down by this when they reach it, well before they overflow.
const MAX_ACTIVITY: f32 = 1e20;

/// What is known of a clause's worth.
#[derive(Clone, Copy)]
pub(super) struct Quality {
    /// The fewest decision levels that its literals have been seen to span, or [`PERMANENT`].
    pub(super) glue: u32,
    /// Whether it has taken part in a conflict since the last reduction.
    pub(super) is_used: bool,
    pub(super) activity: f32,
}

impl From<Notes> for Quality {
    #[inline(always)]
    fn from([flags, activity]: Notes) -> Self {
        Self { glue: flags >> 1, is_used: flags & 1 == 1, activity: f32::from_bits(activity) }
    }
}

impl From<Quality> for Notes {
    #[inline(always)]
    fn from(quality: Quality) -> Self {
        [quality.glue << 1 | u32::from(quality.is_used), quality.activity.to_bits()]
    }
}

/// Why the clauses stopped propagation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// Every literal of this clause is false.
    Violated(u32),
    /// The journal has outgrown its limit.
    JournalFull,
}

pub(super) struct Clauses {
    pub(super) literals: Literals,
    pub(super) watched: WatchedClauses,
    pub(super) stop: Option<Stop>,
    /// The journal's length at which propagation pauses.
    pub(super) event_limit: usize,
    /// The clauses that may be dropped, and the number of their literals.
    pub(super) learned: Vec<u32>,
    pub(super) learned_literals: usize,
    /// What other learners have yet to be told, if any are listening.
    pub(super) exports: Option<Exports>,
    /// The effort spent on literals and watchers.
    pub(super) steps: u64,
    /// What a conflict now adds to the activity of a clause.
    increment: f32,
}

impl Clauses {
    pub(super) fn new(literals: Literals) -> Self {
        let mut watched = WatchedClauses::default();
        watched.cover_codes(2 * literals.len());
        Self {
            literals,
            watched,
            stop: None,
            event_limit: usize::MAX,
            learned: Vec::new(),
            learned_literals: 0,
            exports: None,
            steps: 0,
            increment: 1.0,
        }
    }

    #[inline]
    pub(super) fn literals_of(&self, clause: u32) -> impl ExactSizeIterator<Item = Literal> + '_ {
        self.watched.codes(clause).iter().map(|&code| Literal(code))
    }

    #[inline]
    pub(super) fn quality(&self, clause: u32) -> Quality {
        self.watched.notes(clause).into()
    }

    pub(super) fn intern(&mut self, core: &Core, atom: Atom) -> Literal {
        let literal = self.literals.intern(core, atom);
        self.watched.cover_codes(2 * self.literals.len());
        literal
    }

    /// Stores a clause of two or more literals. The caller sees to its being watched.
    pub(super) fn store(&mut self, literals: &[Literal], glue: u32) -> u32 {
        let quality = Quality { glue, is_used: true, activity: self.increment };
        let clause = self.watched.push(literals.iter().map(|literal| literal.0), quality.into());
        if glue != PERMANENT {
            self.learned.push(clause);
            self.learned_literals += literals.len();
        }
        clause
    }

    /// Notes that a learned clause took part in a conflict, in which it spanned `glue` levels.
    #[inline]
    pub(super) fn bump(&mut self, clause: u32, glue: u32) {
        let old = self.quality(clause);
        let new =
            Quality { glue: glue.clamp(1, old.glue), is_used: true, activity: old.activity + self.increment };
        self.watched.set_notes(clause, new.into());
    }

    pub(super) fn decay(&mut self) {
        self.increment *= ACTIVITY_GROWTH;
        if self.increment > MAX_ACTIVITY {
            self.increment /= MAX_ACTIVITY;
            for &clause in &self.learned {
                let old = self.quality(clause);
                self.watched
                    .set_notes(clause, Quality { activity: old.activity / MAX_ACTIVITY, ..old }.into());
            }
        }
    }
}

/// The literals as the watched clauses see them.
struct Trail<'a> {
    literals: &'a mut Literals,
    core: &'a mut Core,
    stop: &'a mut Option<Stop>,
}

impl Assignment for Trail<'_> {
    const MIN_RESUMED_LENGTH: usize = 0;
    const IS_GROWING: bool = true;

    #[inline(always)]
    fn is_true(&self, code: u32) -> bool {
        self.literals.is_true(Literal(code))
    }

    #[inline(always)]
    fn imply(&mut self, code: u32, clause: u32, _: &WatchedClauses) -> Result<(), Conflict> {
        let literal = Literal(code);
        if self.literals.is_false(literal) {
            *self.stop = Some(Stop::Violated(clause));
            return Err(self.core.conflict_on(self.literals.atom(literal).index()));
        }
        self.literals.make_true(self.core, literal, Cause::Clause(clause));
        Ok(())
    }
}

impl Listener for Clauses {
    fn catch_up(&mut self, core: &mut Core) -> Result<(), Conflict> {
        self.literals.sync(core);
        core.journal.enter(Owner::NONE);
        let mut trail = Trail { literals: &mut self.literals, core, stop: &mut self.stop };
        let mut next = 0;
        while let Some(&literal) = trail.literals.queue.get(next) {
            next += 1;
            let watchers = self.watched.watcher_count((!literal).0);
            self.steps += 1 + u64::from(watchers);
            if watchers > 0 {
                self.watched.propagate((!literal).0, &mut trail)?;
            }
        }
        self.literals.queue.clear();
        if core.state.depth() == 0 {
            self.exports.iter_mut().for_each(|exports| exports.note_root_events(&core.journal.events));
            core.journal.forget();
        } else if core.journal.events.len() > self.event_limit {
            self.stop = Some(Stop::JournalFull);
            return Err(core.conflict_on(0));
        }
        Ok(())
    }
}
