//! `sum != forbidden`.

use super::term::Term;
use crate::domain::Events;
use crate::propagation::{Cost, Engine, Progress, Propagation, Propagator, Setup, Why};
use crate::view::BoolVar;

#[derive(Clone)]
pub struct SumDiffers {
    terms: Box<[Term]>,
    forbidden: i64,
    guard: BoolVar,
}

impl SumDiffers {
    pub fn new(terms: &[Term], forbidden: i64, guard: BoolVar) -> Self {
        Self { terms: terms.into(), forbidden, guard }
    }
}

impl Propagator for SumDiffers {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        for term in &self.terms {
            setup.watch(term.view(), Events::FIX);
        }
        setup.watch(self.guard, Events::MIN);
        setup.set_cost(Cost::Constant);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        // Unfixed terms move to the front, where the next run finds them at once.
        let (mut open, mut rest) = (0, self.forbidden);
        for index in 0..self.terms.len() {
            if let Some(value) = engine.value(self.terms[index].view()) {
                rest -= value;
                continue;
            }
            self.terms.swap(open, index);
            open += 1;
            if open == 2 {
                return Ok(Progress::Fixpoint);
            }
        }
        let fixed_values =
            |why: &mut Why<'_>| self.terms[open..].iter().for_each(|term| why.value_of(term.view()));
        if open == 1 {
            if !engine.is_true(self.guard) {
                return Ok(Progress::Fixpoint);
            }
            engine.remove(self.terms[0].view(), rest, |why| {
                why.literal(self.guard);
                fixed_values(why);
            })?;
        } else if rest == 0 {
            engine.set_true(!self.guard, fixed_values)?;
        }
        Ok(Progress::Subsumed)
    }
}
