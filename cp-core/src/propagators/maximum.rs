//! `max(list) == result` on bounds. Operands that fall below the result are dropped until the search backtracks.

use crate::domain::Events;
use crate::propagation::{Cost, Engine, Progress, Propagation, Propagator, Setup, Watch, Why};
use crate::state::Rev;
use crate::view::{Affine, Opposite, View};

#[derive(Clone)]
pub(crate) struct Maximum {
    /// Those that can still be the greatest come first.
    operands: Vec<(Affine, Watch)>,
    contenders: Rev<usize>,
    result: Affine,
    /// A lower bound on the result that follows from the constraint alone, such as 0 for `max(x, -x)`.
    floor: i64,
}

impl Maximum {
    pub(crate) fn new(list: Vec<Affine>, result: Affine, floor: i64) -> Self {
        Self {
            operands: list.into_iter().map(|x| (x, Watch::default())).collect(),
            contenders: Rev::default(),
            result,
            floor,
        }
    }
}

/// The reason for passing on the least value of `from` to `to`.
fn passed_on(why: &mut Why<'_>, from: impl View, to: Affine) {
    why.min_of(from);
    if from.factor().abs() == 1 && to.factor.abs() == 1 {
        why.last_slides();
    }
}

impl Propagator for Maximum {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        for (x, watch) in &mut self.operands {
            *watch = setup.watch(*x, Events::BOUNDS);
        }
        setup.watch(self.result, Events::BOUNDS);
        setup.set_cost(if self.operands.len() <= 3 { Cost::Constant } else { Cost::Linear });
        self.contenders = setup.reversible(self.operands.len());
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let (result, mut contenders) = (self.result, engine.get(self.contenders));
        engine.set_min(result, self.floor, |_| {})?;
        let mut most = i64::MIN;
        for position in (0..contenders).rev() {
            let (x, watch) = self.operands[position];
            engine.set_min(result, engine.min(x), |why| passed_on(why, x, result))?;
            engine.set_max(x, engine.max(result), |why| passed_on(why, Opposite(result), x))?;
            most = most.max(engine.max(x));
            if engine.max(x) < engine.min(result) {
                engine.pause(watch);
                contenders -= 1;
                self.operands.swap(position, contenders);
                engine.set(self.contenders, contenders);
            }
        }
        // The dropped operands are below the result, so they are below any bound that does not fail.
        let most = most.max(engine.min(result) - 1);
        let operands = &self.operands;
        engine.set_max(result, most, |why| {
            operands.iter().for_each(|operand| why.push(operand.0.at_most(most)))
        })?;
        if contenders == 1 {
            let (least, winner) = (engine.min(result), operands[0].0);
            engine.set_min(winner, least, |why| {
                operands[1..].iter().for_each(|operand| why.push(operand.0.at_most(least - 1)));
                why.push(result.at_least(least));
            })?;
        }
        let settled = engine.is_fixed(result)
            && operands[..contenders].iter().any(|operand| engine.min(operand.0) == engine.min(result));
        let capped =
            || operands[..contenders].iter().all(|operand| engine.max(operand.0) <= engine.max(result));
        Ok(if settled && capped() { Progress::Subsumed } else { Progress::NoFixpoint })
    }
}
