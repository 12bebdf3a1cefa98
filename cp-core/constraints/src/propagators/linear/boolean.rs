//! `sum <= bound` over Booleans and at most one integer, kept up to date in constant time per change.

use super::term::{Risen, SumReason, Term, VIOLATED};
use crate::domain::{Events, Store, ones};
use crate::propagation::{Conflict, Cost, Engine, Past, Progress, Propagation, Propagator, Rule, Setup, Why};
use crate::sorting::sort_by_key;
use crate::state::{Rev, RevArray};
use crate::view::{BoolVar, IntVar};

/// The positions in a sum's counters.
const SLACK: usize = 0;
const THRESHOLD: usize = 1;
/// Where reasons are used: the number of literals that have been spent, and then their terms' positions in order.
const SPENT: usize = 2;
const FIRST_SPENT: usize = 3;
/// A reason's tag has its flags below this bit. Above, it has the number of literals that had been spent.
const SPENT_SHIFT: u32 = 2;

#[derive(Clone)]
pub struct BooleanSum {
    /// The integer term, which is the constant zero if there is none, then the Booleans, heaviest first.
    pub(super) terms: Box<[Term]>,
    /// The bound less the least sum of the Booleans.
    pub(super) initial_slack: i64,
    pub(super) guard: BoolVar,
    /// The slack that the Booleans leave, the slack below which there may be work to do, and what has been spent.
    counters: RevArray<i64>,
    /// The Booleans before this one are fixed.
    first_open: Rev<usize>,
    /// Where reasons are used: the variable and the position of each Boolean, packed and ascending.
    by_variable: Box<[u64]>,
}

impl BooleanSum {
    pub fn new(terms: impl Iterator<Item = Term>, bound: i64, guard: BoolVar, store: &Store) -> Self {
        let mut terms: Vec<Term> = terms.collect();
        if terms.iter().all(|term| store.bounds_of(term.var()) == [0, 1]) {
            terms.push(Term::new(1, IntVar::ZERO));
        }
        sort_by_key(&mut terms, |term| (store.bounds_of(term.var()) == [0, 1], -term.coefficient.abs()));
        let initial_slack = bound - terms[1..].iter().map(|term| term.coefficient.min(0)).sum::<i64>();
        let (counters, first_open, by_variable) = Default::default();
        Self { terms: terms.into(), initial_slack, guard, counters, first_open, by_variable }
    }

    pub(super) fn booleans(&self) -> &[Term] {
        &self.terms[1..]
    }

    /// The weight of the Boolean on a variable, or 0 if there is none.
    fn weight_of(&self, var: usize) -> i64 {
        let found = self.by_variable.binary_search_by_key(&(var as u64), |entry| entry >> 32);
        found.map_or(0, |index| self.terms[self.by_variable[index] as u32 as usize].coefficient.abs())
    }
}

/// Takes a literal's weight from the slack when it becomes true.
#[derive(Clone, Copy)]
struct Spend {
    weight: i64,
    /// Of the literal.
    code: u32,
    counters: RevArray<i64>,
    propagator: u32,
    /// Of its term.
    position: u32,
}

impl Rule for Spend {
    /// At the start, another rule of the open literal may have just fixed it. That change is still to come, and
    /// must be the only one that counts.
    #[inline(always)]
    fn applies(&self, store: &Store) -> bool {
        store.is_true(BoolVar::from_code(self.code as usize)) & !store.awaits_rules(self.code as usize / 2)
    }

    #[inline(always)]
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        let slack = engine.get(self.counters.at(SLACK)) - self.weight;
        engine.set(self.counters.at(SLACK), slack);
        if E::EXPLAINS {
            let spent = engine.get(self.counters.at(SPENT));
            engine.set(self.counters.at(FIRST_SPENT + spent as usize), self.position.into());
            engine.set(self.counters.at(SPENT), spent + 1);
        }
        if slack < engine.get(self.counters.at(THRESHOLD)) {
            engine.core_mut().agenda.schedule(self.propagator);
        }
        Ok(())
    }
}

impl Propagator for BooleanSum {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        if setup.explains() {
            let entry = |(term, position): (&Term, u64)| (term.var() as u64) << 32 | position;
            self.by_variable = self.booleans().iter().zip(1..).map(entry).collect();
            self.by_variable.sort_unstable();
        }
        let for_reasons = std::iter::repeat_n(0, if setup.explains() { self.terms.len() } else { 0 });
        self.counters = setup.reversible_array([self.initial_slack, i64::MAX].into_iter().chain(for_reasons));
        self.first_open = setup.reversible(1);
        setup.watch(self.terms[0].view(), Events::MIN);
        setup.watch(self.guard, Events::MIN);
        setup.set_cost(Cost::Constant);
        for (&term, position) in self.booleans().iter().zip(1..) {
            let literal = term.costly_literal();
            let spend = Spend {
                weight: term.coefficient.abs(),
                code: literal.code() as u32,
                counters: self.counters,
                propagator: setup.id,
                position,
            };
            setup.compiler.rule(literal, Events::MIN, spend);
        }
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let integer = self.terms[0];
        let (least, most) = integer.range(engine);
        let slack = engine.get(self.counters.at(SLACK)) - least;
        let tag = if E::EXPLAINS { (engine.get(self.counters.at(SPENT)) as u32) << SPENT_SHIFT } else { 0 };
        if slack < 0 {
            engine.set_true(!self.guard, |why| why.later(tag | VIOLATED))?;
            return Ok(Progress::Subsumed);
        }
        if !engine.is_true(self.guard) {
            engine.set(self.counters.at(THRESHOLD), least);
            return Ok(if engine.is_false(self.guard) { Progress::Subsumed } else { Progress::Fixpoint });
        }
        if most - least > slack {
            integer.cap(engine, slack, tag)?;
        }
        let mut next = engine.get(self.first_open);
        while self.terms.get(next).is_some_and(|term| term.coefficient.abs() > slack) {
            // Finding the open ones among those that weigh too much without a branch saves a misprediction for each.
            let heavy = self.terms[next..].iter().take(64).take_while(|term| term.coefficient.abs() > slack);
            let (open, count) = heavy.fold((0, 0), |(open, count), term| {
                (open | u64::from(!engine.is_fixed(term.costly_literal())) << count, count + 1)
            });
            for position in ones(open) {
                engine
                    .set_true(!self.terms[next + position as usize].costly_literal(), |why| why.later(tag))?;
            }
            next += count;
        }
        next += self.terms[next..].iter().take_while(|term| engine.is_fixed(term.costly_literal())).count();
        let heaviest = self.terms.get(next).map_or(0, |term| term.coefficient.abs());
        engine.set(self.first_open, next);
        engine.set(self.counters.at(THRESHOLD), integer.range(engine).1.max(least + heaviest));
        Ok(Progress::Fixpoint)
    }

    fn explain(&self, tag: u32, past: &Past<'_>, why: &mut Why<'_>) {
        let mut reason = SumReason::new(self.initial_slack, self.guard, tag, why);
        reason.add(self.terms[0], tag, past);
        if tag & VIOLATED == 0 {
            reason.slack += self.weight_of(past.changed_variable());
        }
        for index in 0..(tag >> SPENT_SHIFT) as usize {
            let term = self.terms[why.get(self.counters.at(FIRST_SPENT + index)) as usize];
            let (least, gain) = (term.coefficient.max(0), term.coefficient.abs());
            reason.slack += gain;
            if past.root_min(term.view()) < least {
                reason.risen.push(Risen { term, least, gain });
            }
        }
        reason.finish(why);
    }
}
