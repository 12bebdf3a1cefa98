//! `max(x, y) == result` and `|x| == result` on bounds, as rules.

use super::maximum::{at_most_any, passed_on};
use crate::domain::Role;
use crate::propagation::{Compiler, Conflict, Engine, Inequalities, Install, Rule, set_bounds_in_role};
use crate::view::{Affine, Opposite, View};

/// `result == max(x, y)`.
#[derive(Clone, Copy)]
pub struct GreaterOfTwo<V> {
    pub result: V,
    pub operands: [V; 2],
}

impl<V: View> Install for GreaterOfTwo<V> {
    fn install(&self, compiler: &mut Compiler) {
        compiler.rule_in_role(self.result, Role::Result, *self);
        for x in self.operands.into_iter().filter(|x| x.base().index() != 0) {
            compiler.rule_in_role(x, Role::Operand, *self);
        }
    }
}

impl<V: View> Rule for GreaterOfTwo<V> {
    #[inline(always)]
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        let (result, [x, y]) = (self.result, self.operands);
        let ((x_min, x_max), (y_min, y_max)) =
            ((engine.min(x), engine.max(x)), (engine.min(y), engine.max(y)));
        let (floor, ceiling) = (x_min.max(y_min), x_max.max(y_max));
        set_bounds_in_role(
            engine,
            (result, Role::Result),
            (floor, ceiling),
            |why| passed_on(why, if x_min == floor { x } else { y }, result),
            |why| [x, y].into_iter().for_each(|x| why.push(x.at_most(ceiling))),
        )?;
        let (least, most) = (engine.min(result), engine.max(result));
        if (ceiling > most) | (floor < least) & (x_max.min(y_max) < least) {
            self.narrow_operands(engine)?;
        }
        Ok(())
    }

    fn inequalities(&self, out: &mut Inequalities<'_>) {
        let (result, operands) = (Affine::of(self.result), self.operands.map(Affine::of));
        operands.iter().for_each(|&x| out.less_equal(x, result, &[]));
        at_most_any(result, 2, &|position| operands[position], out);
    }
}

impl<V: View> GreaterOfTwo<V> {
    /// Neither exceeds the result, and one reaches it.
    #[inline(never)]
    fn narrow_operands<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        let (result, least, most) = (self.result, engine.min(self.result), engine.max(self.result));
        for side in 0..2 {
            let (x, other) = (self.operands[side], self.operands[1 - side]);
            set_bounds_in_role(
                engine,
                (x, Role::Operand),
                (if engine.max(other) < least { least } else { i64::MIN }, most),
                |why| {
                    [other.at_most(least - 1), result.at_least(least)]
                        .into_iter()
                        .for_each(|atom| why.push(atom))
                },
                |why| passed_on(why, Opposite(result), x),
            )?;
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
pub struct Absolute<V> {
    pub x: V,
    pub result: V,
}

impl<V: View> Install for Absolute<V> {
    fn install(&self, compiler: &mut Compiler) {
        compiler.fact(self.result.at_least(0));
        compiler.rule_in_role(self.x, Role::Operand, *self);
        compiler.rule_in_role(self.result, Role::Result, *self);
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
            core.clip_view(result, (min.max(-max).max(0), size), Some(Role::Result))?;
            let (least, most) = (core.min(result), core.max(result));
            let bounds = (if min > -least { least } else { -most }, if max < least { -least } else { most });
            return core.clip_view(x, bounds, Some(Role::Operand));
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
