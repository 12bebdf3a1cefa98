//! `max(list) == result` and `|x| == result` on bounds.

use crate::domain::Events;
use crate::propagation::{
    Conflict, Cost, Engine, Inequalities, Progress, Propagation, Propagator, Setup, Watch, Why,
};
use crate::state::Rev;
use crate::view::{Affine, Opposite, View};

/// In a longer list, operands that fall below the result are dropped until the search backtracks.
/// In one this short, the bookkeeping would cost more than looking at them again.
const MAX_KEPT: usize = 3;

#[derive(Clone)]
pub(crate) struct Maximum {
    /// Those that can still be the greatest come first.
    operands: Vec<(Affine, Watch)>,
    contenders: Rev<usize>,
    result: Affine,
}

impl Maximum {
    pub(crate) fn new(list: Vec<Affine>, result: Affine) -> Self {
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
fn passed_on(why: &mut Why<'_>, from: impl View, to: impl View) {
    why.min_of(from);
    if from.factor().abs() == 1 && to.factor().abs() == 1 {
        why.last_slides();
    }
}

fn progress(met_no_hole: bool) -> Progress {
    if met_no_hole { Progress::Fixpoint } else { Progress::NoFixpoint }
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
        Ok(if floor == top { Progress::Subsumed } else { progress(met_no_hole) })
    }

    fn inequalities(&self, out: &mut Inequalities<'_>) {
        let (store, result) = (out.store, self.result);
        let operands = || self.operands.iter().map(|operand| operand.0);
        operands().for_each(|x| out.less_equal(x, result, &[]));
        let opposite = |x| Affine::of(Opposite(x));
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
}

#[derive(Clone)]
pub(crate) struct Absolute {
    pub(crate) x: Affine,
    pub(crate) result: Affine,
}

/// `result` is `x`, since it is greater than `-x` or `x` is not negative. Tells whether their bounds now agree.
#[inline(always)]
fn follow<E: Engine>(engine: &mut E, x: impl View, result: Affine) -> Result<bool, Conflict> {
    let least = engine.min(result);
    engine.set_min(x, least, |why| {
        why.push(x.at_least((1 - least).min(0)));
        why.push(result.at_least(least));
    })?;
    engine.set_max(x, engine.max(result), |why| passed_on(why, Opposite(result), x))?;
    let (min, max) = (engine.min(x), engine.max(x));
    engine.set_bounds(
        result,
        (min, max),
        |why| passed_on(why, x, result),
        |why| [x.at_least(-max), x.at_most(max)].into_iter().for_each(|atom| why.push(atom)),
    )?;
    Ok((engine.min(result), engine.max(result)) == (min, max))
}

impl Propagator for Absolute {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.watch_all(&[self.x, self.result], Events::BOUNDS);
        setup.set_cost(Cost::Constant);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let Self { x, result } = *self;
        engine.set_min(result, 0, |_| {})?;
        let (min, max, excluded) = (engine.min(x), engine.max(x), (engine.min(result) - 1).max(0));
        if min >= -excluded {
            return follow(engine, x, result).map(progress);
        }
        if max <= excluded {
            return follow(engine, Opposite(x), result).map(progress);
        }
        let size = max.max(-min);
        engine.set_max(result, size, |why| {
            [x.at_least(-size), x.at_most(size)].into_iter().for_each(|atom| why.push(atom))
        })?;
        let top = engine.max(result);
        engine.set_bounds(
            x,
            (-top, top),
            |why| passed_on(why, Opposite(result), x),
            |why| passed_on(why, Opposite(result), x),
        )?;
        Ok(progress(top > 0 && (engine.min(x), engine.max(x)) == (min.max(-top), max.min(top))))
    }

    fn inequalities(&self, out: &mut Inequalities<'_>) {
        let sides = [self.x, Affine::of(Opposite(self.x))];
        out.at_least_one_of(
            Affine::of(Opposite(self.result)),
            &mut sides.into_iter(),
            &mut std::iter::empty(),
        );
        for x in sides {
            out.less_equal(x, self.result, &[]);
            // It is the result if it is not negative, or if its opposite is below the result.
            let least = out.store.min(self.result);
            if out.store.min(x) >= 0 {
                out.less_equal(self.result, x, &[x.at_least(0)]);
            } else if out.store.min(x) > -least {
                out.less_equal(self.result, x, &[x.at_least(1 - least), self.result.at_least(least)]);
            }
        }
    }
}
