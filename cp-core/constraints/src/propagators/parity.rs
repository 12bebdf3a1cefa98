//! An odd number of literals is true. Nothing follows until all but one are fixed, so until then it only counts.

use crate::domain::Events;
use crate::propagation::{Conflict, Cost, Engine, Progress, Propagation, Propagator, Rule, Setup};
use crate::state::Rev;
use crate::view::BoolVar;

/// The number of true variables is odd, or else even.
#[derive(Clone)]
pub struct Parity {
    /// Distinct, and none negated.
    pub variables: Vec<BoolVar>,
    pub is_odd: bool,
}

impl Parity {
    /// An odd number of the literals is true. They may repeat, clash or be constant.
    pub fn new(literals: &[BoolVar]) -> Self {
        let is_odd = literals.iter().fold(true, |is_odd, literal| is_odd ^ literal.is_negated());
        let mut codes: Vec<usize> = literals.iter().map(|literal| literal.code() & !1).collect();
        codes.sort_unstable();
        let once = codes.chunk_by(|a, b| a == b).filter(|copies| copies.len() % 2 == 1);
        Self { variables: once.map(|copies| BoolVar::from_code(copies[0])).collect(), is_odd }
    }
}

#[derive(Clone, Copy)]
struct CountDown {
    open: Rev<usize>,
    propagator: u32,
}

impl Rule for CountDown {
    #[inline(always)]
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        let open = engine.get(self.open) - 1;
        engine.set(self.open, open);
        if open <= 1 {
            engine.core_mut().agenda.schedule(self.propagator);
        }
        Ok(())
    }
}

impl Propagator for Parity {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        let count_down = CountDown { open: setup.reversible(self.variables.len()), propagator: setup.id };
        self.variables.iter().for_each(|&variable| setup.compiler.rule(variable, Events::FIX, count_down));
        setup.set_cost(Cost::Constant);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let (mut lacks_one, mut open, mut last) = (self.is_odd, 0, BoolVar::FALSE);
        for &variable in &self.variables {
            lacks_one ^= engine.is_true(variable);
            if !engine.is_fixed(variable) {
                (open, last) = (open + 1, variable);
            }
        }
        if open > 1 {
            return Ok(Progress::Fixpoint);
        }
        engine.set_true(if lacks_one { last } else { !last }, |why| {
            for &variable in self.variables.iter().filter(|&&variable| variable != last) {
                why.literal(if why.is_true(variable) { variable } else { !variable });
            }
        })?;
        Ok(Progress::Subsumed)
    }
}
