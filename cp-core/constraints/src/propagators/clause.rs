//! Clauses: rules for two or three literals, which covers gates, and two watched literals for more.

use std::ops::Range;

use crate::domain::{Events, Store};
use crate::propagation::{
    Assignment, Batch, Compiler, Conflict, Engine, Gatherer, Owner, Room, Rule, WatchedClauses,
};
use crate::view::{BoolVar, base_events, sealed::Shape};

/// At least one of the literals is true. They are of two or more different variables that are not fixed.
pub struct Clause<'a>(pub &'a [BoolVar]);

impl Clause<'_> {
    pub fn install(&self, compiler: &mut Compiler) {
        if let [a, b] = *self.0 {
            compiler.rule(a, Events::MAX, Implication { given: !a, then: b });
            compiler.rule(b, Events::MAX, Implication { given: !b, then: a });
        } else if let [a, b, c] = *self.0 {
            for (given, others) in [(a, [b, c]), (b, [a, c]), (c, [a, b])] {
                compiler.rule(given, Events::MAX, TernaryClause { given, others });
            }
        } else {
            self.0.iter().for_each(|literal| compiler.involve(literal.base().index()));
            let (codes, notes) = (self.0.iter().map(|literal| literal.code() as u32), [compiler.owner.0, 0]);
            compiler.gatherer::<LongClauses>().0.push(codes, notes);
        }
    }
}

#[derive(Clone, Copy)]
struct Implication {
    given: BoolVar,
    then: BoolVar,
}

impl Rule for Implication {
    #[inline(always)]
    fn applies(&self, store: &Store) -> bool {
        store.is_true(self.given)
    }

    #[inline(always)]
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        engine.set_true(self.then, |why| why.literal(self.given))
    }
}

/// A clause of three literals, as one of them sees it.
#[derive(Clone, Copy)]
struct TernaryClause {
    given: BoolVar,
    others: [BoolVar; 2],
}

impl Rule for TernaryClause {
    #[inline(always)]
    fn applies(&self, store: &Store) -> bool {
        store.is_false(self.given)
    }

    #[inline(always)]
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        let [a, b] = self.others;
        let (last, other) = std::hint::select_unpredictable(engine.is_false(b), (a, b), (b, a));
        if engine.is_false(other) & !engine.is_true(last) {
            engine.set_true(last, |why| {
                [!self.given, !other].into_iter().for_each(|premise| why.literal(premise))
            })?;
        }
        Ok(())
    }
}

/// The clauses of four or more literals. The first note of each is its owner.
#[derive(Default)]
struct LongClauses(WatchedClauses);

impl Gatherer for LongClauses {
    fn finish(mut self: Box<Self>, compiler: &mut Compiler) {
        let codes = 2 * compiler.store.variable_count();
        self.0.cover_codes(codes);
        self.0.watch_all(Room::WorstCase);
        for code in (0..codes).filter(|&code| self.0.has_room_for(code as u32)) {
            let literal = BoolVar::from_code(code);
            compiler.trigger_next_batch(
                literal.base().index(),
                base_events(literal, Events::MAX),
                code..code,
            );
        }
        compiler.add_batch(*self);
    }
}

impl Batch for LongClauses {
    /// The range starts at the code of the literal that may have become false.
    fn run<E: Engine>(&mut self, engine: &mut E, _: usize, entries: Range<usize>) -> Result<(), Conflict> {
        if engine.is_false(BoolVar::from_code(entries.start)) {
            self.0.propagate(entries.start as u32, &mut Booleans(engine))?;
        }
        Ok(())
    }
}

/// The domains as the watched clauses see them.
struct Booleans<'a, E>(&'a mut E);

impl<E: Engine> Assignment for Booleans<'_, E> {
    // Up to a few cache lines, a scan from the start costs no more.
    const MIN_RESUMED_LENGTH: usize = 64;
    const IS_GROWING: bool = false;

    #[inline(always)]
    fn is_true(&self, code: u32) -> bool {
        self.0.is_true(BoolVar::from_code(code as usize))
    }

    #[inline(always)]
    fn imply(&mut self, code: u32, clause: u32, clauses: &WatchedClauses) -> Result<(), Conflict> {
        if E::EXPLAINS {
            self.0.core_mut().journal.enter(Owner(clauses.notes(clause)[0]));
        }
        self.0.set_true(BoolVar::from_code(code as usize), |why| {
            let others = clauses.codes(clause).iter().filter(|&&other| other != code);
            others.for_each(|&other| why.literal(!BoolVar::from_code(other as usize)));
        })
    }
}
