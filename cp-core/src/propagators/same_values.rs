//! `guard => x == y` at domain strength, and `guard => x != y`.

use super::encoding::share_holes;
use crate::domain::{Events, Store};
use crate::propagation::{
    Compiler, Conflict, Cost, Engine, Inequalities, Install, Progress, Propagation, Propagator, Rule, Setup,
    Why,
};
use crate::view::{Affine, BoolVar, IntVar, Offset, Opposite, View};

/// Domains with more values than this are not gone through; they get bounds strength until they shrink.
/// A pass over that many takes a thousand words, or some microseconds.
pub(super) const MAX_SCANNED: u64 = 1 << 16;
/// Below this width, two domains are compared in four words, which is cheap enough to do at every change.
const MAX_RULE_WIDTH: i64 = 256;
/// A fixed variable is explained by its value to a domain smaller than this, which is likely to have a literal
/// for each value. Bounds make more general reasons for a larger one.
const MAX_ENUMERATED: u64 = 64;

#[derive(Clone)]
pub(crate) struct SameValues {
    pub(crate) guard: BoolVar,
    pub(crate) x: Affine,
    pub(crate) y: Affine,
}

impl Install for SameValues {
    fn install(&self, compiler: &mut Compiler) {
        let Self { guard, mut x, mut y } = *self;
        if x.factor == -1 {
            (x, y) = (Affine::of(Opposite(x)), Affine::of(Opposite(y)));
        }
        // A rule compares a few words sooner than a queue is served.
        let is_narrow = [x, y].iter().all(|&view| {
            view.factor.abs() == 1 && compiler.store.max(view) - compiler.store.min(view) < MAX_RULE_WIDTH
        });
        let x = Offset(x.base, x.shift);
        match y.factor {
            _ if !is_narrow || x.0.index() == y.base.index() => compiler.propagator(self.clone()),
            1 => NarrowSame { guard, x, y: Offset(y.base, y.shift) }.add(compiler),
            _ => NarrowSame { guard, x, y: Opposite(Offset(y.base, -y.shift)) }.add(compiler),
        }
    }
}

#[derive(Clone, Copy)]
struct NarrowSame<Y> {
    guard: BoolVar,
    x: Offset<IntVar>,
    y: Y,
}

impl<Y: View> NarrowSame<Y> {
    fn add(self, compiler: &mut Compiler) {
        compiler.rule(self.x, Events::ANY, self);
        compiler.rule(self.y, Events::ANY, self);
        if self.guard != BoolVar::TRUE {
            compiler.rule(self.guard, Events::MIN, self);
        }
    }
}

impl<Y: View> Rule for NarrowSame<Y> {
    const RETIRES_FROM: usize = 16;

    #[inline(always)]
    fn is_entailed(&self, store: &Store) -> bool {
        store.is_false(self.guard)
    }

    #[inline(always)]
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        let Self { guard, x, y } = *self;
        if engine.is_true(guard) {
            let (Some((_, x_bits)), Some((_, y_bits)), false) =
                (engine.word_of(x.0.index()), engine.word_of(y.base().index()), E::EXPLAINS)
            else {
                return equalize_under(engine, guard, Affine::of(x), Affine::of(y)).map(drop);
            };
            let (x_min, y_min) = (engine.min(x), engine.min(y));
            if y.factor() != 1 || (x_min, x_bits) != (y_min, y_bits) {
                engine.remove_window(x, x_min, !engine.window(y, x_min), |_, _| {})?;
                engine.remove_window(y, y_min, !engine.window(x, y_min), |_, _| {})?;
            }
        } else if !engine.is_false(guard) && are_apart(engine, x, y) {
            engine.set_true(!guard, |why| explain_apart(why, Affine::of(x), Affine::of(y)))?;
        }
        Ok(())
    }
}

#[inline(never)]
fn equalize_under<E: Engine>(engine: &mut E, guard: BoolVar, x: Affine, y: Affine) -> Propagation {
    equalize(engine, x, y, true, |why| why.literal(guard))
}

/// `guard => x != y`, for views of two different variables.
#[derive(Clone, Copy)]
pub(crate) struct GuardedNotEqual<X, Y> {
    pub(crate) guard: BoolVar,
    pub(crate) x: X,
    pub(crate) y: Y,
}

impl<X: View, Y: View> Install for GuardedNotEqual<X, Y> {
    fn install(&self, compiler: &mut Compiler) {
        compiler.rule(self.x, Events::FIX, *self);
        compiler.rule(self.y, Events::FIX, *self);
        compiler.rule(self.guard, Events::MIN, *self);
    }
}

impl<X: View, Y: View> Rule for GuardedNotEqual<X, Y> {
    #[inline(always)]
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        let Self { guard, x, y } = *self;
        match (engine.value(x), engine.value(y)) {
            (Some(a), Some(b)) if a == b => engine.set_true(!guard, |why| {
                why.value_of(x);
                why.value_of(y);
            }),
            (Some(value), None) if engine.is_true(guard) => engine.remove(y, value, |why| {
                why.literal(guard);
                why.value_of(x);
            }),
            (None, Some(value)) if engine.is_true(guard) => engine.remove(x, value, |why| {
                why.literal(guard);
                why.value_of(y);
            }),
            _ => Ok(()),
        }
    }
}

impl Propagator for SameValues {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.watch_all(&[self.x, self.y], Events::ANY);
        setup.watch(self.guard, Events::MIN);
        setup.set_cost(Cost::Constant);
        share_holes(setup.compiler, self.x, &[self.y]);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let Self { guard, x, y } = *self;
        if engine.is_true(guard) {
            return equalize_under(engine, guard, x, y);
        }
        if are_apart(engine, x, y) {
            engine.set_true(!guard, |why| explain_apart(why, x, y))?;
        }
        Ok(if engine.is_false(guard) { Progress::Subsumed } else { Progress::Fixpoint })
    }

    fn inequalities(&self, out: &mut Inequalities<'_>) {
        if out.store.is_true(self.guard) {
            out.equal(self.x, self.y, &[self.guard.atom()]);
        }
    }
}

/// Whether the bounds, or the value of a fixed one, show that two views differ.
#[inline(always)]
pub(super) fn are_apart(store: &Store, x: impl View, y: impl View) -> bool {
    let ((x_min, x_max), (y_min, y_max)) = ((store.min(x), store.max(x)), (store.min(y), store.max(y)));
    x_max < y_min
        || y_max < x_min
        || x_min == x_max && !store.contains(y, x_min)
        || y_min == y_max && !store.contains(x, y_min)
}

/// The reason why two views have no value in common.
pub(super) fn explain_apart(why: &mut Why<'_>, x: Affine, y: Affine) {
    let (x, y) = if why.is_fixed(x) || !why.is_fixed(y) && why.max(x) < why.min(y) { (x, y) } else { (y, x) };
    if why.is_fixed(x) && why.size(y) < MAX_ENUMERATED
        || why.is_fixed(x) && (why.min(y)..=why.max(y)).contains(&why.min(x))
    {
        why.value_of(x);
        why.push(y.differs_from(why.min(x)));
    } else if let Some((low, high)) =
        [(x, y), (y, x)].into_iter().find(|&(low, high)| why.max(low) < why.min(high))
    {
        why.max_of(low);
        why.push(high.at_least(why.max(low) + 1));
    } else {
        why.domain_of(x);
        why.domain_of(y);
    }
}

/// One round of making two views equal, `because` of something.
#[inline]
pub(super) fn equalize<E: Engine>(
    engine: &mut E,
    x: Affine,
    y: Affine,
    with_holes: bool,
    because: impl Fn(&mut Why<'_>),
) -> Propagation {
    for (from, to) in [(x, y), (y, x)] {
        let (min, max) = (engine.min(from), engine.max(from));
        if min == max && engine.size(to) < MAX_ENUMERATED {
            engine.fix(to, min, |why| {
                because(why);
                why.value_of(from);
            })?;
            continue;
        }
        let bound = |why: &mut Why<'_>, side: Affine| {
            because(why);
            why.min_of(side);
            if from.factor.abs() == 1 && to.factor.abs() == 1 {
                why.last_slides();
            }
        };
        engine.set_bounds(
            to,
            (min, max),
            |why| bound(why, from),
            |why| bound(why, Affine::of(Opposite(from))),
        )?;
        if with_holes && engine.size(from) <= max.abs_diff(min) && engine.size(to) <= MAX_SCANNED {
            let mut next = Some(engine.min(to));
            while let Some(base) = next {
                engine.remove_window(
                    to,
                    base,
                    engine.window(to, base) & !engine.window(from, base),
                    |why, value| {
                        because(why);
                        why.push(from.differs_from(value));
                    },
                )?;
                next = engine.next_value(to, base + 64);
            }
        }
    }
    let (min, max) = (engine.min(x), engine.max(x));
    Ok(if (min, max) != (engine.min(y), engine.max(y)) || with_holes && engine.size(x) != engine.size(y) {
        Progress::NoFixpoint
    } else if min == max {
        Progress::Subsumed
    } else {
        Progress::Fixpoint
    })
}
