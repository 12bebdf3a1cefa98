//! Clauses: implications for two literals, two watched literals for more (Moskewicz et al., "Chaff", 2001).

use std::ops::Range;

use crate::domain::Events;
use crate::propagation::{Batch, Compiler, Conflict, Engine, Gatherer, Owner, Rule};
use crate::view::{BoolVar, base_events, sealed::Shape};

/// At least one of the literals is true. They are of two or more different variables that are not fixed.
pub(crate) struct Clause<'a>(pub(crate) &'a [BoolVar]);

impl Clause<'_> {
    pub(crate) fn install(&self, compiler: &mut Compiler) {
        if let [a, b] = *self.0 {
            compiler.rule(a, Events::MAX, Implication { given: !a, then: b });
            compiler.rule(b, Events::MAX, Implication { given: !b, then: a });
        } else {
            self.0.iter().for_each(|literal| compiler.involve(literal.base().index()));
            let owner = compiler.owner;
            compiler.gatherer::<LongClauses>().push(self.0, owner);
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
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        if engine.is_true(self.given) {
            engine.set_true(self.then, |why| why.literal(self.given))
        } else {
            Ok(())
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Watcher {
    clause: u32,
    /// Another literal of the clause; while it is true the clause need not be read.
    blocker: u32,
}

/// The watchers of one literal. It has room for every clause that the literal is in, so it never grows.
#[derive(Clone, Copy, Default)]
struct WatchList {
    start: u32,
    end: u32,
}

#[derive(Default)]
struct LongClauses {
    /// Each clause as its length, its owner, and its literals' codes with the two watched ones first.
    codes: Vec<u32>,
    clauses: Vec<u32>,
    lists: Vec<WatchList>,
    watchers: Vec<Watcher>,
}

const HEADER: usize = 2;

fn literal(code: u32) -> BoolVar {
    BoolVar::from_code(code as usize)
}

impl LongClauses {
    fn push(&mut self, literals: &[BoolVar], owner: Owner) {
        self.clauses.push(self.codes.len() as u32);
        self.codes.extend([literals.len() as u32, owner.0]);
        self.codes.extend(literals.iter().map(|literal| literal.code() as u32));
    }

    fn span(&self, clause: u32) -> Range<usize> {
        let first = clause as usize + HEADER;
        first..first + self.codes[clause as usize] as usize
    }

    #[inline(always)]
    fn watch(&mut self, code: u32, watcher: Watcher) {
        let list = &mut self.lists[code as usize];
        self.watchers[list.end as usize] = watcher;
        list.end += 1;
    }
}

impl Gatherer for LongClauses {
    fn finish(mut self: Box<Self>, compiler: &mut Compiler) {
        let clauses = std::mem::take(&mut self.clauses);
        let mut occurrences = vec![0_u32; 2 * compiler.store.variable_count()];
        for &code in clauses.iter().flat_map(|&clause| &self.codes[self.span(clause)]) {
            occurrences[code as usize] += 1;
        }
        let mut start = 0;
        for (code, &count) in occurrences.iter().enumerate() {
            self.lists.push(WatchList { start, end: start });
            start += count;
            if count > 0 {
                let watched = BoolVar::from_code(code);
                compiler.trigger_next_batch(
                    watched.base().index(),
                    base_events(watched, Events::MAX),
                    code..code,
                );
            }
        }
        self.watchers = vec![Watcher::default(); start as usize];
        for clause in clauses {
            let (first, second) =
                (self.codes[clause as usize + HEADER], self.codes[clause as usize + HEADER + 1]);
            self.watch(first, Watcher { clause, blocker: second });
            self.watch(second, Watcher { clause, blocker: first });
        }
        compiler.add_batch(*self);
    }
}

impl Batch for LongClauses {
    /// The range starts at the code of the literal that may have become false.
    fn run<E: Engine>(&mut self, engine: &mut E, _: usize, entries: Range<usize>) -> Result<(), Conflict> {
        let falsified = entries.start;
        if !engine.is_false(BoolVar::from_code(falsified)) {
            return Ok(());
        }
        let mut position = self.lists[falsified].start as usize;
        while position < self.lists[falsified].end as usize {
            let Watcher { clause, blocker } = self.watchers[position];
            position += 1;
            if engine.is_true(literal(blocker)) {
                continue;
            }
            if E::EXPLAINS {
                engine.core_mut().journal.enter(Owner(self.codes[clause as usize + 1]));
            }
            let span = self.span(clause);
            let codes = &mut self.codes[span];
            let other = codes[0] ^ codes[1] ^ falsified as u32;
            self.watchers[position - 1].blocker = other;
            if engine.is_true(literal(other)) {
                continue;
            }
            (codes[0], codes[1]) = (other, falsified as u32);
            if let Some(found) = (2..codes.len()).find(|&index| !engine.is_false(literal(codes[index]))) {
                codes.swap(1, found);
                let replacement = codes[1];
                self.watch(replacement, Watcher { clause, blocker: other });
                position -= 1;
                self.lists[falsified].end -= 1;
                self.watchers[position] = self.watchers[self.lists[falsified].end as usize];
            } else {
                engine.set_true(literal(other), |why| {
                    codes[1..].iter().for_each(|&code| why.literal(!literal(code)))
                })?;
            }
        }
        Ok(())
    }
}
