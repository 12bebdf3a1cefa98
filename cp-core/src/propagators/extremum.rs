//! `max(x, y) == result` and `|x| == result` on bounds, as rules.

use super::maximum::{at_most_any, passed_on};
use crate::domain::Events;
use crate::propagation::{Compiler, Conflict, Engine, Inequalities, Install, Rule};
use crate::view::{Affine, Opposite, View};

/// `result <= max(x, y)`, for views of different variables. Two comparisons make the result the maximum.
#[derive(Clone, Copy)]
pub(crate) struct AtMostEither<V> {
    pub(crate) result: V,
    pub(crate) operands: [V; 2],
}

impl<V: View> Install for AtMostEither<V> {
    fn install(&self, compiler: &mut Compiler) {
        compiler.rule(self.result, Events::MIN, *self);
        self.operands.into_iter().for_each(|x| compiler.rule(x, Events::MAX, *self));
    }
}

impl<V: View> Rule for AtMostEither<V> {
    #[inline(always)]
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        let (result, [x, y]) = (self.result, self.operands);
        let (low, high) = std::hint::select_unpredictable(engine.max(x) < engine.max(y), (x, y), (y, x));
        let (ceiling, least) = (engine.max(high), engine.min(result));
        engine
            .set_max(result, ceiling, |why| [x, y].into_iter().for_each(|x| why.push(x.at_most(ceiling))))?;
        if (engine.max(low) < least) & (engine.min(high) < least) {
            engine.set_min(high, least, |why| {
                why.push(low.at_most(least - 1));
                why.push(result.at_least(least));
            })?;
        }
        Ok(())
    }

    fn inequalities(&self, out: &mut Inequalities<'_>) {
        at_most_any(Affine::of(self.result), 2, &|position| Affine::of(self.operands[position]), out);
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Absolute<V> {
    pub(crate) x: V,
    pub(crate) result: V,
}

impl<V: View> Install for Absolute<V> {
    fn install(&self, compiler: &mut Compiler) {
        compiler.fact(self.result.at_least(0));
        compiler.rule(self.x, Events::BOUNDS, *self);
        compiler.rule(self.result, Events::BOUNDS, *self);
    }
}

/// `result` is `x`, since it is greater than `-x` or `x` is not negative.
#[inline(always)]
fn follow<E: Engine>(engine: &mut E, x: impl View, result: impl View) -> Result<(), Conflict> {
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
    )
}

impl<V: View> Rule for Absolute<V> {
    #[inline(always)]
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        let Self { x, result } = *self;
        let (min, max) = (engine.min(x), engine.max(x));
        let size = max.max(-min);
        if !E::EXPLAINS {
            // The same bounds as below, without a branch on the sign.
            let core = engine.core_mut();
            core.clip_view(result, (min.max(-max).max(0), size), false)?;
            let (least, most) = (core.min(result), core.max(result));
            let bounds = (if min > -least { least } else { -most }, if max < least { -least } else { most });
            return core.clip_view(x, bounds, false);
        }
        let excluded = (engine.min(result) - 1).max(0);
        if min >= -excluded {
            return follow(engine, x, result);
        }
        if max <= excluded {
            return follow(engine, Opposite(x), result);
        }
        engine.set_max(result, size, |why| {
            [x.at_least(-size), x.at_most(size)].into_iter().for_each(|atom| why.push(atom))
        })?;
        let top = engine.max(result);
        engine.set_bounds(
            x,
            (-top, top),
            |why| passed_on(why, Opposite(result), x),
            |why| passed_on(why, Opposite(result), x),
        )
    }

    fn inequalities(&self, out: &mut Inequalities<'_>) {
        let (result, sides) = (Affine::of(self.result), [Affine::of(self.x), Affine::of(Opposite(self.x))]);
        out.at_least_one_of(Affine::of(Opposite(result)), &mut sides.into_iter(), &mut std::iter::empty());
        for x in sides {
            out.less_equal(x, result, &[]);
            // It is the result if it is not negative, or if its opposite is below the result.
            let least = out.store.min(result);
            if out.store.min(x) >= 0 {
                out.less_equal(result, x, &[x.at_least(0)]);
            } else if out.store.min(x) > -least {
                out.less_equal(result, x, &[x.at_least(1 - least), result.at_least(least)]);
            }
        }
    }
}
