//! `guard => x == y` at domain strength, and `guard => x != y`.

use super::encoding::share_holes;
use super::equalize::{are_apart, equalize, explain_apart};
use crate::domain::{Events, Role, Store};
use crate::propagation::{
    Compiler, Conflict, Cost, Engine, Inequalities, Install, Progress, Propagation, Propagator, Rule, Setup,
    Why, set_true_in_role,
};
use crate::view::{Affine, BoolVar, IntVar, Offset, Opposite, View};

/// Below this width, two domains are compared in four words, which is cheap enough to do at every change.
const MAX_RULE_WIDTH: i64 = 256;

#[derive(Clone)]
pub struct SameValues {
    pub guard: BoolVar,
    pub x: Affine,
    pub y: Affine,
}

impl SameValues {
    /// Whether it is two variables of so few values that a rule compares them sooner than a queue is served.
    pub fn suits_rules(&self, store: &Store) -> bool {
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
pub struct ReifiedSame(pub SameValues);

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
pub struct GuardedNotEqual<X, Y> {
    pub guard: BoolVar,
    pub x: X,
    pub y: Y,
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
