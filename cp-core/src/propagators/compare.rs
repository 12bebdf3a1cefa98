//! `x <= y` and `x == y` on bounds, and `guard => x <= y`.

use crate::domain::{Events, Store};
use crate::propagation::{Compiler, Conflict, Engine, Inequalities, Install, Rule, Why};
use crate::view::{Affine, BoolVar, Opposite, View};

/// `.0 <= .1`, for views of two different variables.
pub(crate) struct LessEqual<X, Y>(pub(crate) X, pub(crate) Y);

impl<X: View, Y: View> Install for LessEqual<X, Y> {
    fn install(&self, compiler: &mut Compiler) {
        let Self(x, y) = *self;
        compiler.rule(x, Events::MIN, Raise { from: x, to: y });
        compiler.rule(y, Events::MAX, Raise { from: Opposite(y), to: Opposite(x) });
    }
}

/// `.0 == .1` at bounds strength, for views of two different variables.
pub(crate) struct Equal<X, Y>(pub(crate) X, pub(crate) Y);

impl<X: View, Y: View> Install for Equal<X, Y> {
    fn install(&self, compiler: &mut Compiler) {
        LessEqual(self.0, self.1).install(compiler);
        LessEqual(self.1, self.0).install(compiler);
    }
}

/// Keeps the least value of `to` no lower than that of `from`.
#[derive(Clone, Copy)]
struct Raise<X, Y> {
    from: X,
    to: Y,
}

impl<X: View, Y: View> Raise<X, Y> {
    #[inline(always)]
    fn reason(&self, why: &mut Why<'_>) {
        why.min_of(self.from);
        if self.from.factor().abs() == 1 && self.to.factor().abs() == 1 {
            why.last_slides();
        }
    }
}

impl<X: View, Y: View> Rule for Raise<X, Y> {
    #[inline(always)]
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        engine.set_min(self.to, engine.min(self.from), |why| self.reason(why))
    }

    fn inequalities(&self, out: &mut Inequalities<'_>) {
        out.less_equal(Affine::of(self.from), Affine::of(self.to), &[]);
    }
}

/// `guard => x <= y`.
pub(crate) struct GuardedLessEqual<X, Y> {
    pub(crate) guard: BoolVar,
    pub(crate) x: X,
    pub(crate) y: Y,
}

impl<X: View, Y: View> Install for GuardedLessEqual<X, Y> {
    fn install(&self, compiler: &mut Compiler) {
        GuardedRaise { guard: self.guard, raise: Raise { from: self.x, to: self.y } }.add(compiler);
        GuardedRaise { guard: self.guard, raise: Raise { from: Opposite(self.y), to: Opposite(self.x) } }
            .add(compiler);
    }
}

#[derive(Clone, Copy)]
struct GuardedRaise<X, Y> {
    guard: BoolVar,
    raise: Raise<X, Y>,
}

impl<X: View, Y: View> GuardedRaise<X, Y> {
    fn add(self, compiler: &mut Compiler) {
        compiler.rule(self.raise.from, Events::MIN, self);
        compiler.rule(self.guard, Events::MIN, self);
    }
}

impl<X: View, Y: View> Rule for GuardedRaise<X, Y> {
    const RETIRES_FROM: usize = 40;

    #[inline(always)]
    fn is_entailed(&self, store: &Store) -> bool {
        store.is_false(self.guard) | (store.max(self.raise.from) <= store.min(self.raise.to))
    }

    #[inline(always)]
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        let Raise { from, to } = self.raise;
        let least = engine.min(from);
        if least <= engine.min(to) {
            Ok(())
        } else if engine.is_true(self.guard) {
            engine.set_min(to, least, |why| {
                why.literal(self.guard);
                self.raise.reason(why);
            })
        } else if least > engine.max(to) {
            engine.set_true(!self.guard, |why| {
                why.push(from.at_least(why.max(to) + 1));
                why.max_of(to);
            })
        } else {
            Ok(())
        }
    }

    fn inequalities(&self, out: &mut Inequalities<'_>) {
        if out.store.is_true(self.guard) {
            out.less_equal(Affine::of(self.raise.from), Affine::of(self.raise.to), &[self.guard.atom()]);
        }
    }
}
