//! `sum <= bound` over Booleans and at most one integer, kept up to date in constant time per change.

use super::term::{Term, VIOLATED, explain_sum};
use crate::domain::{Events, Store};
use crate::propagation::{Conflict, Cost, Engine, Past, Progress, Propagation, Propagator, Rule, Setup, Why};
use crate::sorting::sort_by_key;
use crate::state::{Rev, RevArray};
use crate::view::{BoolVar, IntVar};

/// The positions in a sum's counters.
const SLACK: usize = 0;
const THRESHOLD: usize = 1;

#[derive(Clone)]
pub(crate) struct BooleanSum {
    /// The integer term, which is the constant zero if there is none, then the Booleans, heaviest first.
    pub(crate) terms: Box<[Term]>,
    bound: i64,
    pub(crate) guard: BoolVar,
    /// The bound less the least sum of the Booleans, and the slack below which there may be work to do.
    counters: RevArray<i64>,
    /// The Booleans before this one are fixed.
    first_open: Rev<usize>,
}

impl BooleanSum {
    pub(crate) fn new(terms: impl Iterator<Item = Term>, bound: i64, guard: BoolVar, store: &Store) -> Self {
        let mut terms: Vec<Term> = terms.collect();
        if terms.iter().all(|term| store.bounds_of(term.var()) == [0, 1]) {
            terms.push(Term::new(1, IntVar::ZERO));
        }
        sort_by_key(&mut terms, |term| (store.bounds_of(term.var()) == [0, 1], -term.coefficient.abs()));
        Self { terms: terms.into(), bound, guard, counters: RevArray::default(), first_open: Rev::default() }
    }

    pub(crate) fn booleans(&self) -> &[Term] {
        &self.terms[1..]
    }

    /// The bound less the least sum of the Booleans.
    pub(crate) fn initial_slack(&self) -> i64 {
        self.bound - self.booleans().iter().map(|term| term.coefficient.min(0)).sum::<i64>()
    }
}

/// Takes a literal's weight from the slack when it becomes true.
#[derive(Clone, Copy)]
struct Spend {
    weight: i64,
    literal: BoolVar,
    counters: RevArray<i64>,
    propagator: u32,
}

impl Rule for Spend {
    #[inline(always)]
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        if engine.is_true(self.literal) {
            let slack = engine.get(self.counters.at(SLACK)) - self.weight;
            engine.set(self.counters.at(SLACK), slack);
            let is_due = slack < engine.get(self.counters.at(THRESHOLD));
            engine.core_mut().agenda.schedule_if(is_due, self.propagator);
        }
        Ok(())
    }
}

/// The literal whose truth gives a Boolean term its greater value.
fn costly_literal(term: Term) -> BoolVar {
    BoolVar::from_code(2 * term.var() + usize::from(term.coefficient < 0))
}

impl Propagator for BooleanSum {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        self.counters = setup.reversible_array([self.initial_slack(), i64::MAX]);
        self.first_open = setup.reversible(1);
        setup.watch(self.terms[0].view(), Events::MIN);
        setup.watch(self.guard, Events::MIN);
        setup.set_cost(Cost::Constant);
        for &term in self.booleans() {
            let literal = costly_literal(term);
            let spend = Spend {
                weight: term.coefficient.abs(),
                literal,
                counters: self.counters,
                propagator: setup.id,
            };
            setup.compiler.rule(literal, Events::MIN, spend);
        }
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let integer = self.terms[0];
        let (least, most) = integer.range(engine);
        let slack = engine.get(self.counters.at(SLACK)) - least;
        if slack < 0 {
            engine.set_true(!self.guard, |why| why.later(VIOLATED))?;
            return Ok(Progress::Subsumed);
        }
        if !engine.is_true(self.guard) {
            engine.set(self.counters.at(THRESHOLD), least);
            return Ok(if engine.is_false(self.guard) { Progress::Subsumed } else { Progress::Fixpoint });
        }
        if most - least > slack {
            integer.cap(engine, slack, 0)?;
        }
        let mut next = engine.get(self.first_open);
        while let Some(&term) = self.terms.get(next) {
            if !engine.is_fixed(costly_literal(term)) {
                if term.coefficient.abs() <= slack {
                    break;
                }
                engine.set_true(!costly_literal(term), |why| why.later(0))?;
            }
            next += 1;
        }
        let heaviest = self.terms.get(next).map_or(0, |term| term.coefficient.abs());
        engine.set(self.first_open, next);
        engine.set(self.counters.at(THRESHOLD), integer.range(engine).1.max(least + heaviest));
        Ok(Progress::Fixpoint)
    }

    fn explain(&self, tag: u32, past: &Past<'_>, why: &mut Why<'_>) {
        explain_sum(&self.terms, self.bound, self.guard, tag, past, why);
    }
}
