//! `x + y + z == total` on bounds, as rules.

use crate::domain::Events;
use crate::propagation::{Compiler, Conflict, Engine, Install, Rule};
use crate::view::{Opposite, View};

/// `x + y + z == total`, for three different variables whose sums cannot overflow.
#[derive(Clone, Copy)]
pub(crate) struct TernarySum<X, Y, Z> {
    pub(crate) terms: (X, Y, Z),
    pub(crate) total: i64,
}

impl<X: View, Y: View, Z: View> Install for TernarySum<X, Y, Z> {
    fn install(&self, compiler: &mut Compiler) {
        let (Self { terms: (x, y, z), total }, events) = (*self, Events::BOUNDS);
        compiler.rule(x, events, TernarySum { terms: (x, y, z), total });
        compiler.rule(y, events, TernarySum { terms: (y, x, z), total });
        compiler.rule(z, events, TernarySum { terms: (z, x, y), total });
    }
}

/// As a rule it passes a change of the first term on to the other two.
impl<X: View, Y: View, Z: View> Rule for TernarySum<X, Y, Z> {
    #[inline(always)]
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        let (x, y, z) = self.terms;
        let (least, most) = (self.total - engine.max(x), self.total - engine.min(x));
        cap(engine, x, y, z, most)?;
        cap(engine, Opposite(x), Opposite(y), Opposite(z), -least)
    }
}

/// Enforces `y + z <= most`, which follows from the least value of `x`.
#[inline(always)]
fn cap<E: Engine>(
    engine: &mut E,
    x: impl View,
    y: impl View,
    z: impl View,
    most: i64,
) -> Result<(), Conflict> {
    engine.set_max(y, most - engine.min(z), |why| {
        why.min_of(x);
        why.min_of(z);
        why.last_slides();
    })?;
    engine.set_max(z, most - engine.min(y), |why| {
        why.min_of(x);
        why.min_of(y);
        why.last_slides();
    })
}
