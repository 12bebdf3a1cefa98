//! `guard => x == y` at domain strength, and `guard => x != y`.

use super::encoding::share_holes;
use crate::domain::{Events, Role, Store, shift};
use crate::propagation::{
    Compiler, Conflict, Cost, Engine, Inequalities, Install, Progress, Propagation, Propagator, Rule, Setup,
    Why, set_true_in_role,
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

impl SameValues {
    /// Whether it is two variables of so few values that a rule compares them sooner than a queue is served.
    pub(crate) fn suits_rules(&self, store: &Store) -> bool {
        let is_narrow =
            |view: Affine| view.factor.abs() == 1 && store.max(view) - store.min(view) < MAX_RULE_WIDTH;
        is_narrow(self.x) && is_narrow(self.y) && self.x.base.index() != self.y.base.index()
    }

    fn add_rules<const IS_REIFIED: bool>(&self, compiler: &mut Compiler) {
        let Self { guard, mut x, mut y } = *self;
        if x.factor == -1 {
            (x, y) = (Affine::of(Opposite(x)), Affine::of(Opposite(y)));
        }
        let x = Offset(x.base, x.shift);
        if y.factor == 1 {
            NarrowSame::<_, IS_REIFIED> { guard, x, y: Offset(y.base, y.shift) }.add(compiler);
        } else {
            NarrowSame::<_, IS_REIFIED> { guard, x, y: Opposite(Offset(y.base, -y.shift)) }.add(compiler);
        }
    }
}

impl Install for SameValues {
    fn install(&self, compiler: &mut Compiler) {
        if self.suits_rules(&compiler.store) {
            self.add_rules::<false>(compiler)
        } else {
            compiler.propagator(self.clone())
        }
    }
}

/// An equation that [suits rules](SameValues::suits_rules), and whose sides differ if the guard is false.
pub(crate) struct ReifiedSame(pub(crate) SameValues);

impl Install for ReifiedSame {
    fn install(&self, compiler: &mut Compiler) {
        self.0.add_rules::<true>(compiler);
    }
}

#[derive(Clone, Copy)]
struct NarrowSame<Y, const IS_REIFIED: bool> {
    guard: BoolVar,
    x: Offset<IntVar>,
    y: Y,
}

impl<Y: View, const IS_REIFIED: bool> NarrowSame<Y, IS_REIFIED> {
    fn add(self, compiler: &mut Compiler) {
        compiler.rule(self.x, Events::ANY, self);
        compiler.rule(self.y, Events::ANY, self);
        if IS_REIFIED {
            compiler.rule_in_role(self.guard, Role::Result, self);
        } else if self.guard != BoolVar::TRUE {
            compiler.rule(self.guard, Events::MIN, self);
        }
    }
}

impl<Y: View, const IS_REIFIED: bool> Rule for NarrowSame<Y, IS_REIFIED> {
    const RETIRES_FROM: usize = 16;

    #[inline(always)]
    fn is_entailed(&self, store: &Store) -> bool {
        store.is_false(self.guard) && (!IS_REIFIED || are_apart(store, self.x, self.y))
    }

    #[inline(always)]
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        let Self { guard, x, y } = *self;
        let role = IS_REIFIED.then_some(Role::Result);
        if !engine.is_fixed(guard) {
            if are_apart(engine, x, y) {
                set_true_in_role(engine, (!guard, role), |why| {
                    explain_apart(why, Affine::of(x), Affine::of(y))
                })?;
            } else if IS_REIFIED && engine.is_fixed(x) & engine.is_fixed(y) {
                set_true_in_role(engine, (guard, role), |why| {
                    why.value_of(x);
                    why.value_of(y);
                })?;
            }
        } else if engine.is_true(guard) {
            equalize(engine, x, y, true, because_of(guard))?;
        } else if IS_REIFIED {
            GuardedNotEqual { guard: !guard, x, y }.run(engine)?;
        }
        Ok(())
    }
}

fn because_of(guard: BoolVar) -> impl Fn(&mut Why<'_>) {
    move |why| why.literal(guard)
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
            return equalize(engine, x, y, true, because_of(guard));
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
#[inline(always)]
pub(super) fn equalize<E: Engine>(
    engine: &mut E,
    x: impl View,
    y: impl View,
    with_holes: bool,
    because: impl Fn(&mut Why<'_>),
) -> Propagation {
    if !E::EXPLAINS {
        let (core, vars) = (engine.core_mut(), [x.base().index(), y.base().index()]);
        if let (true, (1, 1), [Some((x_min, x_bits)), Some((y_min, y_bits))]) =
            (with_holes, (x.factor(), y.factor()), [core.word_of(vars[0]), core.word_of(vars[1])])
            && vars[0] != vars[1]
        {
            let distance = core.min(y) - core.min(x);
            let kept = x_bits & shift(y_bits, distance);
            if kept != x_bits {
                core.keep_word(vars[0], x_min, kept)?;
            }
            if shift(kept, -distance) != y_bits {
                core.keep_word(vars[1], y_min, shift(kept, -distance))?;
            }
            return Ok(if kept.is_power_of_two() { Progress::Subsumed } else { Progress::Fixpoint });
        }
        core.clip_view(x, (core.min(y), core.max(y)), None)?;
        core.clip_view(y, (core.min(x), core.max(x)), None)?;
        let (min, max) = (core.min(x), core.max(x));
        let is_solid = |var, factor: i64| core.is_solid(var) & (factor.abs() == 1);
        if (min, max) == (core.min(y), core.max(y))
            && (!with_holes || is_solid(vars[0], x.factor()) & is_solid(vars[1], y.factor()))
        {
            return Ok(if min == max { Progress::Subsumed } else { Progress::Fixpoint });
        }
    }
    equalize_generally(engine, Affine::of(x), Affine::of(y), with_holes, because)
}

#[inline(never)]
fn equalize_generally<E: Engine>(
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
