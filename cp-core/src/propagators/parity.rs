//! An odd number of literals is true. Nothing follows until all but one are fixed, so until then it only counts.

use super::Clause;
use crate::domain::Events;
use crate::propagation::{
    Compiler, Conflict, Cost, Engine, Install, Mode, Progress, Propagation, Propagator, Rule, Setup,
};
use crate::state::Rev;
use crate::view::BoolVar;

/// The literals may repeat, clash or be constant.
pub(crate) struct Parity(pub(crate) Vec<BoolVar>);

impl Install for Parity {
    fn install(&self, compiler: &mut Compiler) {
        let mut is_odd = true;
        let mut variables = Vec::new();
        for literal in &self.0 {
            is_odd ^= literal.is_negated();
            variables.push(BoolVar::from_code(literal.code() & !1));
        }
        variables.sort_unstable();
        let once = variables.chunk_by(|a, b| a == b).filter(|copies| copies.len() % 2 == 1);
        let variables: Vec<BoolVar> = once.map(|copies| copies[0]).collect();
        if compiler.mode() == Mode::Learning {
            install_chain(compiler, &variables, is_odd);
        } else {
            compiler.propagator(LastOpen { variables, is_odd });
        }
    }
}

/// A Boolean for the parity of each prefix, which lets learned clauses stay short.
fn install_chain(compiler: &mut Compiler, variables: &[BoolVar], is_odd: bool) {
    let mut before = BoolVar::FALSE;
    for &next in variables {
        let after = if before == BoolVar::FALSE { next } else { compiler.fresh_bool() };
        for clause in
            [[before, next, !after], [before, !next, after], [!before, next, after], [!before, !next, !after]]
        {
            Clause(clause.into()).install(compiler);
        }
        before = after;
    }
    Clause([if is_odd { before } else { !before }].into_iter().collect()).install(compiler);
}

#[derive(Clone)]
struct LastOpen {
    variables: Vec<BoolVar>,
    is_odd: bool,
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
            engine.core_mut().agenda.schedule_if(true, self.propagator);
        }
        Ok(())
    }
}

impl Propagator for LastOpen {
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
