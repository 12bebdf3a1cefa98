//! `x * y == z` and `x * x == z` on bounds.

use crate::domain::{Events, Role};
use crate::propagation::{
    Compiler, Conflict, Cost, Engine, Install, Progress, Propagation, Propagator, Rule, Setup, Why,
    set_bounds_in_role,
};
use crate::view::{Affine, Opposite, View, div_ceil, div_floor};

#[inline(always)]
fn times(a: i64, b: i64) -> i64 {
    a.saturating_mul(b)
}

#[derive(Clone)]
pub struct Product {
    pub x: Affine,
    pub y: Affine,
    pub z: Affine,
}

impl Propagator for Product {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.watch_all(&[self.x, self.y, self.z], Events::BOUNDS);
        setup.set_cost(Cost::Constant);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let Self { mut x, mut y, mut z } = *self;
        for factor in [&mut x, &mut y] {
            if engine.min(*factor) < 0 && engine.max(*factor) <= 0 {
                (*factor, z) = (Affine::of(Opposite(*factor)), Affine::of(Opposite(z)));
            }
        }
        if engine.min(x) >= 0 && engine.min(y) >= 0 {
            return non_negative(engine, x, y, z);
        }
        any_signs(engine, x, y, z).map(|()| Progress::NoFixpoint)
    }
}

#[inline(always)]
fn non_negative<E: Engine>(engine: &mut E, x: Affine, y: Affine, z: Affine) -> Propagation {
    let reason = |atoms: [_; 2]| {
        move |why: &mut Why<'_>| {
            atoms.into_iter().chain([x.at_least(0), y.at_least(0)]).for_each(|atom| why.push(atom))
        }
    };
    let (x_min, x_max, y_min, y_max) = (engine.min(x), engine.max(x), engine.min(y), engine.max(y));
    let (least, most) = (times(x_min, y_min), times(x_max, y_max));
    engine.set_bounds(
        z,
        (least, most),
        reason([x.at_least(x_min), y.at_least(y_min)]),
        reason([x.at_most(x_max), y.at_most(y_max)]),
    )?;
    if least == most {
        return Ok(Progress::Subsumed);
    }
    let (z_min, z_max) = (engine.min(z), engine.max(z));
    // The products of one factor's least value and the other's greatest decide whether either can shrink.
    let mixed = [times(x_min, y_max), times(x_max, y_min)];
    if mixed.iter().all(|product| (z_min..=z_max).contains(product)) {
        return Ok(Progress::Fixpoint);
    }
    for (target, other) in [(x, y), (y, x)] {
        let (min, max) = (engine.min(other), engine.max(other));
        if min > 0 && times(min, engine.max(target)) > z_max {
            engine.set_max(target, z_max / min, reason([z.at_most(z_max), other.at_least(min)]))?;
        }
        if max > 0 && times(max, engine.min(target)) < z_min {
            engine.set_min(target, div_ceil(z_min, max), reason([z.at_least(z_min), other.at_most(max)]))?;
        }
    }
    Ok(Progress::NoFixpoint)
}

fn any_signs<E: Engine>(engine: &mut E, x: Affine, y: Affine, z: Affine) -> Result<(), Conflict> {
    let bounds_of = |a: Affine, b: Affine| {
        move |why: &mut Why<'_>| [a, b].into_iter().for_each(|view| why.bounds_of(view))
    };
    let ends = |engine: &E, view: Affine| [engine.min(view), engine.max(view)];
    let hull = |(min, max): (i64, i64), (low, high): (i64, i64)| (min.min(low), max.max(high));
    const EMPTY: (i64, i64) = (i64::MAX, i64::MIN);
    let products = ends(engine, x)
        .into_iter()
        .flat_map(|a| ends(engine, y).map(|b| (times(a, b), times(a, b))))
        .fold(EMPTY, hull);
    engine.set_bounds(z, products, bounds_of(x, y), bounds_of(x, y))?;
    for (target, other) in [(x, y), (y, x)] {
        let ([min, max], [z_min, z_max]) = (ends(engine, other), ends(engine, z));
        if z_min > 0 || z_max < 0 {
            engine.remove(target, 0, |why| why.push(z.differs_from(0)))?;
        } else if min <= 0 && max >= 0 {
            continue;
        }
        let divisors =
            [min, max, -1, 1].into_iter().filter(|divisor| *divisor != 0 && (min..=max).contains(divisor));
        let quotients = divisors
            .flat_map(|divisor| [z_min, z_max].map(|z| (div_ceil(z, divisor), div_floor(z, divisor))))
            .fold(EMPTY, hull);
        engine.set_bounds(target, quotients, bounds_of(z, other), bounds_of(z, other))?;
    }
    Ok(())
}

/// For an `x` that is never negative.
#[derive(Clone, Copy)]
pub struct Square<V> {
    pub x: V,
    pub z: V,
}

impl<V: View> Install for Square<V> {
    fn install(&self, compiler: &mut Compiler) {
        compiler.rule_in_role(self.x, Role::Operand, *self);
        compiler.rule_in_role(self.z, Role::Result, *self);
    }
}

impl<V: View> Rule for Square<V> {
    #[inline(always)]
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        let Self { x, z } = *self;
        let (z_min, z_max) = (engine.min(z), engine.max(z));
        let (min, max) = (engine.min(x), engine.max(x));
        // A bound mostly moves by one, which takes no square root to see.
        let least = match z_min {
            _ if z_min <= times(min, min) => min,
            _ if z_min <= times(min + 1, min + 1) => min + 1,
            _ => (z_min - 1).isqrt() + 1,
        };
        let most = match z_max {
            _ if z_max >= times(max, max) => max,
            _ if max > 0 && z_max >= times(max - 1, max - 1) => max - 1,
            _ => z_max.checked_isqrt().unwrap_or(-1),
        };
        set_bounds_in_role(
            engine,
            (x, Role::Operand),
            (least, most),
            |why| why.min_of(z),
            |why| why.max_of(z),
        )?;
        let (min, max) = (engine.min(x), engine.max(x));
        set_bounds_in_role(
            engine,
            (z, Role::Result),
            (times(min, min), times(max, max)),
            |why| why.push(x.at_least(min)),
            |why| why.push(x.at_most(max)),
        )
    }
}
