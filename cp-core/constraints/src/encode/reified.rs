//! Reified comparisons of two variables. A problem holds each as two halves, one after the other: the comparison under
//! a guard, and its opposite under the guard's negation. Plain search fuses them.

use super::encoder::{Encoder, Half};
use super::linear::sides;
use crate::form::{Comparison, Linear};
use crate::propagators::linear::Term;
use crate::propagators::{GuardedLessEqual, ReifiedLessEqual, ReifiedSame, SameValues};
use crate::view::{Affine, BoolVar, IntVar, Offset};

/// Whether `x == y` and `sum != bound` are each other's negation.
fn negates(SameValues { x, y, .. }: &SameValues, linear: &Linear) -> bool {
    let mut terms = [(x.factor, x.base.index()), (-y.factor, y.base.index())];
    if terms[0].1 > terms[1].1 {
        terms.reverse();
    }
    let is_multiple = |sign: i64| {
        let same = |(own, other): (&(i64, usize), &(i64, IntVar))| *own == (sign * other.0, other.1.index());
        terms.iter().zip(&linear.terms).all(same)
            && i128::from(y.shift) - i128::from(x.shift) == i128::from(sign) * i128::from(linear.bound)
    };
    linear.comparison == Comparison::NotEqual && (is_multiple(1) || is_multiple(-1))
}

/// Whether two sums are `sum <= bound` and `sum > bound`.
fn are_opposite(a: &Linear, b: &Linear) -> bool {
    (a.comparison, b.comparison) == (Comparison::AtMost, Comparison::AtMost)
        && i128::from(a.bound) + i128::from(b.bound) == -1
        && a.terms.iter().zip(&b.terms).all(|(a, b)| (a.0, a.1.index()) == (-b.0, b.1.index()))
}

impl Half {
    fn guard(&self) -> BoolVar {
        match self {
            Self::Linear(linear) => linear.guard,
            Self::Same(equation) => equation.guard,
        }
    }
}

impl Encoder<'_> {
    /// Encodes a sum, or holds it back if it may be a half.
    pub(super) fn linear_or_half(&mut self, linear: &Linear) {
        if self.fuses()
            && linear.terms.len() == 2
            && linear.comparison != Comparison::Equal
            && linear.guard != BoolVar::TRUE
        {
            self.half(Half::Linear(linear.clone()));
        } else {
            self.linear(linear);
        }
    }

    pub(super) fn same_values_or_half(&mut self, equation: SameValues) {
        if self.fuses() && equation.guard != BoolVar::TRUE {
            self.half(Half::Same(equation));
        } else {
            self.same_values(equation);
        }
    }

    fn half(&mut self, second: Half) {
        if let Some(first) = self.held.take() {
            if first.guard().code() ^ 1 == second.guard().code()
                && self.fuse_halves(&first, &second).is_some()
            {
                return;
            }
            self.lone_half(first);
        }
        self.held = Some(second);
    }

    /// Encodes by itself the half that is held back, if there is one.
    #[inline]
    pub(super) fn release_half(&mut self) {
        if let Some(half) = self.held.take() {
            self.lone_half(half);
        }
    }

    fn lone_half(&mut self, half: Half) {
        match half {
            Half::Linear(linear) => self.linear(&linear),
            Half::Same(equation) => self.same_values(equation),
        }
    }

    fn fuse_halves(&mut self, first: &Half, second: &Half) -> Option<()> {
        match (first, second) {
            (Half::Same(equation), Half::Linear(linear)) | (Half::Linear(linear), Half::Same(equation)) => {
                let is_boolean = |x: Affine| self.domains.bounds_of(x.base.index()) == [0, 1];
                let suits =
                    equation.suits_rules(self.domains) && !(is_boolean(equation.x) && is_boolean(equation.y));
                (suits && negates(equation, linear)).then(|| self.install(ReifiedSame(equation.clone())))
            }
            (Half::Linear(a), Half::Linear(b)) if are_opposite(a, b) => {
                let guarded = |linear: &Linear| {
                    let terms =
                        [0, 1].map(|position| Term::new(linear.terms[position].0, linear.terms[position].1));
                    let (x, y) = sides(terms, linear.bound, self.domains)?;
                    Some(GuardedLessEqual { guard: linear.guard, x, y })
                };
                let halves = [guarded(a)?, guarded(b)?];
                if halves.iter().all(|half| (half.x.factor, half.y.factor) == (1, 1)) {
                    self.install(ReifiedLessEqual(halves.map(|GuardedLessEqual { guard, x, y }| {
                        GuardedLessEqual { guard, x: Offset(x.base, x.shift), y: y.base }
                    })));
                } else {
                    self.install(ReifiedLessEqual(halves));
                }
                Some(())
            }
            _ => None,
        }
    }
}
