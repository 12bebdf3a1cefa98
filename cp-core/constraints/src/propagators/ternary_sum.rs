//! `x + y + z == total` on bounds, as rules.

use crate::domain::Role;
use crate::propagation::{Compiler, Conflict, Engine, Inequalities, Install, Rule, Why, set_bounds_in_role};
use crate::view::{Affine, Opposite, View};

/// `x + y + z == total`, for three different variables whose sums cannot overflow.
#[derive(Clone, Copy)]
pub struct TernarySum<X, Y, Z> {
    pub terms: (X, Y, Z),
    pub total: i64,
}

impl<X: View, Y: View, Z: View> Install for TernarySum<X, Y, Z> {
    fn install(&self, compiler: &mut Compiler) {
        let Self { terms: (x, y, z), total } = *self;
        compiler.rule_in_role(x, Role::of_term(x.factor()), TernarySum { terms: (x, y, z), total });
        compiler.rule_in_role(y, Role::of_term(y.factor()), TernarySum { terms: (y, x, z), total });
        compiler.rule_in_role(z, Role::of_term(z.factor()), TernarySum { terms: (z, x, y), total });
    }
}

/// As a rule it passes a change of the first term on to the other two.
impl<X: View, Y: View, Z: View> Rule for TernarySum<X, Y, Z> {
    #[inline(always)]
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        let (x, y, z) = self.terms;
        let (least, most) = (self.total - engine.max(x), self.total - engine.min(x));
        narrow(engine, y, (least, most), x, z)?;
        narrow(engine, z, (least, most), x, y)
    }

    fn inequalities(&self, out: &mut Inequalities<'_>) {
        let (x, y, z) = self.terms;
        let terms = [Affine::of(x), Affine::of(y), Affine::of(z)];
        out.sum_equals(3, &|position| terms[position], self.total, &[]);
    }
}

/// Narrows `target`, given the range that `x` leaves for `target + other`.
#[inline(always)]
fn narrow<E: Engine>(
    engine: &mut E,
    target: impl View,
    (least, most): (i64, i64),
    x: impl View,
    other: impl View,
) -> Result<(), Conflict> {
    let bounds = (least - engine.max(other), most - engine.min(other));
    set_bounds_in_role(
        engine,
        (target, Role::of_term(target.factor())),
        bounds,
        |why| minimums(why, Opposite(x), Opposite(other)),
        |why| minimums(why, x, other),
    )
}

#[inline(always)]
fn minimums(why: &mut Why<'_>, a: impl View, b: impl View) {
    why.min_of(a);
    why.min_of(b);
    why.last_slides();
}
