//! `x <= y` and `x == y` on bounds, and `guard => x <= y`.

use crate::domain::{Events, Role, Store};
use crate::propagation::{Compiler, Conflict, Engine, Inequalities, Install, Rule, Why, set_true_in_role};
use crate::view::{Affine, BoolVar, Opposite, View};

/// `.0 <= .1`, for views of two different variables.
pub struct LessEqual<X, Y>(pub X, pub Y);

impl<X: View, Y: View> Install for LessEqual<X, Y> {
    fn install(&self, compiler: &mut Compiler) {
        let Self(x, y) = *self;
        compiler.rule(x, Events::MIN, Raise { from: x, to: y });
        compiler.rule(y, Events::MAX, Raise { from: Opposite(y), to: Opposite(x) });
    }
}

/// `.0 == .1` at bounds strength, for views of two different variables.
pub struct Equal<X, Y>(pub X, pub Y);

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

/// `guard => x <= y`. As a rule it follows the guard.
#[derive(Clone, Copy)]
pub struct GuardedLessEqual<X, Y> {
    pub guard: BoolVar,
    pub x: X,
    pub y: Y,
}

impl<X: View, Y: View> GuardedLessEqual<X, Y> {
    /// The rules that follow the two variables. The guard has `role` for whatever follows it.
    #[inline(always)]
    fn raises(self, role: Option<Role>) -> (GuardedRaise<X, Y>, GuardedRaise<Opposite<Y>, Opposite<X>>) {
        let (Self { x, y, .. }, code) = (self, self.guard.code() as u32);
        let mirrored = Raise { from: Opposite(y), to: Opposite(x) };
        (
            GuardedRaise { code, role, raise: Raise { from: x, to: y } },
            GuardedRaise { code, role, raise: mirrored },
        )
    }

    fn follow_variables(self, compiler: &mut Compiler, role: Option<Role>) {
        let (of_x, of_y) = self.raises(role);
        compiler.rule(self.x, Events::MIN, of_x);
        compiler.rule(self.y, Events::MAX, of_y);
    }
}

impl<X: View, Y: View> Install for GuardedLessEqual<X, Y> {
    fn install(&self, compiler: &mut Compiler) {
        self.follow_variables(compiler, None);
        compiler.rule(self.guard, Events::MIN, *self);
    }
}

impl<X: View, Y: View> Rule for GuardedLessEqual<X, Y> {
    #[inline(always)]
    fn applies(&self, store: &Store) -> bool {
        store.is_true(self.guard)
    }

    #[inline(always)]
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        let (of_x, of_y) = self.raises(None);
        of_x.enforce(engine)?;
        of_y.enforce(engine)
    }
}

/// `x <= y` under a guard, and the opposite comparison under its negation.
#[derive(Clone, Copy)]
pub struct ReifiedLessEqual<X, Y>(pub [GuardedLessEqual<X, Y>; 2]);

/// A half refutes its guard only when the other half is entailed, which then need not hear of it.
impl<X: View, Y: View> Install for ReifiedLessEqual<X, Y> {
    fn install(&self, compiler: &mut Compiler) {
        self.0.iter().for_each(|half| half.follow_variables(compiler, Some(Role::Result)));
        compiler.rule_in_role(self.0[0].guard, Role::Result, *self);
    }
}

impl<X: View, Y: View> Rule for ReifiedLessEqual<X, Y> {
    #[inline(always)]
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        let half = &self.0[usize::from(engine.is_false(self.0[0].guard))];
        if half.applies(engine) { half.run(engine) } else { Ok(()) }
    }
}

#[derive(Clone, Copy)]
struct GuardedRaise<X, Y> {
    /// Of the guard.
    code: u32,
    role: Option<Role>,
    raise: Raise<X, Y>,
}

impl<X: View, Y: View> GuardedRaise<X, Y> {
    #[inline(always)]
    fn guard(&self) -> BoolVar {
        BoolVar::from_code(self.code as usize)
    }

    /// For a guard that is true.
    #[inline(always)]
    fn enforce<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        engine.set_min(self.raise.to, engine.min(self.raise.from), |why| {
            why.literal(self.guard());
            self.raise.reason(why);
        })
    }
}

impl<X: View, Y: View> Rule for GuardedRaise<X, Y> {
    const RETIRES_FROM: usize = 40;

    #[inline(always)]
    fn is_entailed(&self, store: &Store) -> bool {
        store.is_false(self.guard()) | (store.max(self.raise.from) <= store.min(self.raise.to))
    }

    #[inline(always)]
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        let Raise { from, to } = self.raise;
        let least = engine.min(from);
        if least <= engine.min(to) {
            Ok(())
        } else if engine.is_true(self.guard()) {
            self.enforce(engine)
        } else if least > engine.max(to) {
            set_true_in_role(engine, (!self.guard(), self.role), |why| {
                why.push(from.at_least(why.max(to) + 1));
                why.max_of(to);
            })
        } else {
            Ok(())
        }
    }

    fn inequalities(&self, out: &mut Inequalities<'_>) {
        if out.store.is_true(self.guard()) {
            out.less_equal(Affine::of(self.raise.from), Affine::of(self.raise.to), &[self.guard().atom()]);
        }
    }
}
