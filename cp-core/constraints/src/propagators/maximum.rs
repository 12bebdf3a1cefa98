//! `max(list) == result` on bounds.

use crate::domain::Events;
use crate::propagation::{Cost, Engine, Inequalities, Progress, Propagation, Propagator, Setup, Watch, Why};
use crate::state::Rev;
use crate::view::{Affine, Opposite, View};

/// In a longer list, operands that fall below the result are dropped until the search backtracks.
/// In one this short, the bookkeeping would cost more than looking at them again.
const MAX_KEPT: usize = 3;

#[derive(Clone)]
pub struct Maximum {
    /// Those that can still be the greatest come first.
    operands: Vec<(Affine, Watch)>,
    contenders: Rev<usize>,
    result: Affine,
}

impl Maximum {
    pub fn new(list: Vec<Affine>, result: Affine) -> Self {
        Self {
            operands: list.into_iter().map(|x| (x, Watch::default())).collect(),
            contenders: Rev::default(),
            result,
        }
    }

    /// Drops the operands below the result, all but one, and returns how many are left.
    fn drop_losers<E: Engine>(&mut self, engine: &mut E) -> usize {
        let (before, least) = (engine.get(self.contenders), engine.min(self.result));
        let mut contenders = before;
        for position in (0..before).rev() {
            let (x, watch) = self.operands[position];
            if engine.max(x) < least && contenders > 1 {
                engine.pause(watch);
                contenders -= 1;
                self.operands.swap(position, contenders);
            }
        }
        if contenders != before {
            engine.set(self.contenders, contenders);
        }
        contenders
    }
}

/// The reason for passing on the least value of `from` to `to`.
pub(super) fn passed_on(why: &mut Why<'_>, from: impl View, to: impl View) {
    why.min_of(from);
    if from.factor().abs() == 1 && to.factor().abs() == 1 {
        why.last_slides();
    }
}

impl Propagator for Maximum {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        for (x, watch) in &mut self.operands {
            *watch = setup.watch(*x, Events::BOUNDS);
        }
        setup.watch(self.result, Events::BOUNDS);
        setup.set_cost(if self.operands.len() <= MAX_KEPT { Cost::Constant } else { Cost::Linear });
        self.contenders = setup.reversible(self.operands.len());
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let count =
            if self.operands.len() > MAX_KEPT { self.drop_losers(engine) } else { self.operands.len() };
        let (result, operands) = (self.result, &self.operands);
        let contenders = &operands[..count];
        // The greatest lower bound, and the two greatest upper bounds.
        let (mut floor, mut most, mut second) = (i64::MIN, i64::MIN, i64::MIN);
        for &(x, _) in contenders {
            let max = engine.max(x);
            (floor, most, second) = (floor.max(engine.min(x)), most.max(max), second.max(most.min(max)));
        }
        // The dropped operands are below the result, so they are below any bound that does not fail.
        let ceiling = most.max(engine.min(result) - 1);
        engine.set_bounds(
            result,
            (floor, ceiling),
            |why| {
                if let Some(&(x, _)) = contenders.iter().find(|operand| why.min(operand.0) >= floor) {
                    passed_on(why, x, result);
                }
            },
            |why| operands.iter().for_each(|operand| why.push(operand.0.at_most(ceiling))),
        )?;
        let (least, top, mut met_no_hole) = (engine.min(result), engine.max(result), true);
        for &(x, _) in contenders.iter().filter(|_| most > top) {
            if engine.max(x) > top {
                engine.set_max(x, top, |why| passed_on(why, Opposite(result), x))?;
                met_no_hole &= engine.max(x) == top;
            }
        }
        if second < least
            && floor < least
            && let Some(winner) = contenders.iter().position(|operand| engine.max(operand.0) >= least)
        {
            engine.set_min(operands[winner].0, least, |why| {
                let others = operands[..winner].iter().chain(&operands[winner + 1..]);
                others.for_each(|operand| why.push(operand.0.at_most(least - 1)));
                why.push(result.at_least(least));
            })?;
            met_no_hole &= engine.min(operands[winner].0) == least;
        }
        Ok(if floor == top {
            Progress::Subsumed
        } else if met_no_hole {
            Progress::Fixpoint
        } else {
            Progress::NoFixpoint
        })
    }

    fn inequalities(&self, out: &mut Inequalities<'_>) {
        self.operands.iter().for_each(|operand| out.less_equal(operand.0, self.result, &[]));
        at_most_any(self.result, self.operands.len(), &|position| self.operands[position].0, out);
    }
}

/// How `result <= max(operands)` passes bounds on.
pub(super) fn at_most_any(
    result: Affine,
    len: usize,
    operand: &dyn Fn(usize) -> Affine,
    out: &mut Inequalities<'_>,
) {
    let (store, operands, opposite) = (out.store, || (0..len).map(operand), |x| Affine::of(Opposite(x)));
    out.at_least_one_of(opposite(result), &mut operands().map(opposite), &mut std::iter::empty());
    // The only operand that can reach the result is as great as it.
    let least = store.min(result);
    let mut contenders = operands().filter(|&x| store.max(x) >= least);
    if let (Some(winner), None) = (contenders.next(), contenders.next()) {
        let losers = operands().filter(|&x| store.max(x) < least).map(|x| x.at_most(least - 1));
        out.at_least_one_of(
            winner,
            &mut std::iter::once(result),
            &mut losers.chain([result.at_least(least)]),
        );
    }
}
