//! Products, division, powers, absolute values and maxima.

use super::sharing::{Key, Meaning};
use super::{LinearExpr, Terms};
use crate::domain::{Domain, MAX_VALUE};
use crate::form::{Comparison, Form};
use crate::model::{Error, Lowering, Strength};
use crate::sorting::sort_by_key;
use crate::view::{Affine, BoolVar, Constant, Opposite, View};

type Multiply<'a> = dyn FnMut(&mut Lowering<'_>, Affine, Affine) -> Result<Affine, Error> + 'a;

pub(super) fn constant(value: i64) -> Affine {
    Affine::of(Constant(value))
}

pub(super) fn opposite(x: Affine) -> Affine {
    Affine::of(Opposite(x))
}

impl Lowering<'_> {
    pub(super) fn range(&self, x: Affine) -> (i128, i128) {
        (self.problem.store.min(x).into(), self.problem.store.max(x).into())
    }

    /// The result of a function: `target` if there is one, and otherwise a shared helper.
    pub(super) fn result(
        &mut self,
        key: Key,
        target: Option<Affine>,
        declare: impl FnOnce(&mut Self) -> Result<Affine, Error>,
        tie: impl FnOnce(&mut Self, Affine) -> Result<(), Error>,
    ) -> Result<Affine, Error> {
        match target.filter(|_| self.sharing.find(&key).is_none()) {
            Some(target) => tie(self, target).map(|()| target),
            None => self.shared(key, |lowering| {
                declare(lowering).and_then(|result| tie(lowering, result).map(|()| result))
            }),
        }
    }

    pub(super) fn product(&mut self, a: Affine, b: Affine, target: Option<Affine>) -> Result<Affine, Error> {
        let (a, b) = (a.min(b), a.max(b));
        for (one, other) in [(a, b), (b, a)] {
            if let Some(factor) = self.problem.store.value(one) {
                return self.sum_view(LinearExpr::of(&[(factor, other)]), None);
            }
        }
        match (self.as_literal(a), self.as_literal(b)) {
            (Some(a), Some(b)) => return self.both([a, b], target).map(Affine::of),
            (Some(chosen), None) => return self.switched(chosen, b, target),
            (None, Some(chosen)) => return self.switched(chosen, a, target),
            (None, None) => {}
        }
        let is_square = a == b;
        let (a, b) = if is_square { self.absolute(a, None, None).map(|size| (size, size))? } else { (a, b) };
        let ((a_min, a_max), (b_min, b_max)) = (self.range(a), self.range(b));
        let corners = [a_min * b_min, a_min * b_max, a_max * b_min, a_max * b_max];
        let (least, most) =
            (corners.into_iter().fold(i128::MAX, i128::min), corners.into_iter().fold(i128::MIN, i128::max));
        let declare = |lowering: &mut Self| lowering.helper_between(least, most);
        self.result(Key::of_views(Meaning::Product, &[a, b]), target, declare, |lowering, z| {
            if is_square {
                lowering.add(Form::Square { x: a, result: z })
            } else {
                lowering.add(Form::Product { x: a, y: b, result: z })
            }
            Ok(())
        })
    }

    /// `x` if the literal is true, and 0 otherwise. Like any product, it has bounds strength.
    fn switched(&mut self, literal: BoolVar, x: Affine, target: Option<Affine>) -> Result<Affine, Error> {
        self.cell(vec![constant(0), x], Affine::of(literal), Some(Strength::Bounds), target)
    }

    pub(super) fn quotient(
        &mut self,
        x: Affine,
        y: Affine,
        terms: &mut Terms,
        target: Option<Affine>,
    ) -> Result<Affine, Error> {
        let (min, max) = self.range(x);
        let divisor =
            self.problem.store.value(y).filter(|&divisor| {
                divisor > 0 && min >= 0 && max.max(divisor.into()) < (MAX_VALUE / 4).into()
            });
        let Some(divisor) = divisor else { return Ok(self.division(x, y, terms)?.0) };
        // Rounding down needs no remainder: `divisor * q <= x < divisor * (q + 1)`.
        let (least, most) = (min / i128::from(divisor), max / i128::from(divisor));
        let target = target.filter(|&target| self.range(target).0 >= 0 && self.range(target).1 <= most + 1);
        let declare = |lowering: &mut Self| lowering.helper_between(least, most);
        self.result(Key::of_views(Meaning::Quotient, &[x, y]), target, declare, |lowering, q| {
            let lower = LinearExpr::of(&[(divisor, q), (-1, x)]);
            let upper = LinearExpr::of(&[(1, x), (-divisor, q), (1, constant(1 - divisor))]);
            [lower, upper].into_iter().try_for_each(|side| {
                lowering.post_sum(side.compared(Comparison::AtMost, BoolVar::TRUE), None)
            })
        })
    }

    /// The quotient and the remainder: `x == y * q + r`, with `r` smaller than `y` and never opposed to `x` in sign.
    pub(super) fn division(
        &mut self,
        x: Affine,
        y: Affine,
        terms: &mut Terms,
    ) -> Result<(Affine, Affine), Error> {
        let y = self.restricted(y, &Domain::interval(0, 0).complement(), terms)?;
        let store = &self.problem.store;
        let (x_min, x_max) = self.range(x);
        let divisors =
            [Some(store.min(y)), Some(store.max(y)), store.next_value(y, 1), store.previous_value(y, -1)];
        let quotients =
            divisors.into_iter().flatten().flat_map(|y| [x_min / i128::from(y), x_max / i128::from(y)]);
        let (q_min, q_max) = quotients.fold((i128::MAX, i128::MIN), |(min, max), q| (min.min(q), max.max(q)));
        let largest = i128::from(store.max(y).max(-store.min(y)) - 1);
        let q = self.shared(Key::of_views(Meaning::Quotient, &[x, y]), |lowering| {
            lowering.helper_between(q_min, q_max)
        })?;
        let r = self.shared(Key::of_views(Meaning::Remainder, &[x, y]), |lowering| {
            let r = lowering.helper_between(x_min.clamp(-largest, 0), x_max.clamp(0, largest))?;
            lowering.tie_division(x, y, q, r).map(|()| r)
        })?;
        Ok((q, r))
    }

    fn tie_division(&mut self, x: Affine, y: Affine, q: Affine, r: Affine) -> Result<(), Error> {
        let multiple = match self.problem.store.value(y) {
            Some(divisor) => (divisor, q),
            None => {
                let (x_min, x_max) = self.range(x);
                let z = self.helper_between(x_min.min(0), x_max.max(0))?;
                self.add(Form::Product { x: y, y: q, result: z });
                (1, z)
            }
        };
        self.post_sum(
            LinearExpr::of(&[multiple, (1, r), (-1, x)]).compared(Comparison::Equal, BoolVar::TRUE),
            None,
        )?;
        let size = self.absolute(y, None, None)?;
        for sign in [1, -1] {
            self.post_sum(
                LinearExpr::of(&[(sign, r), (1, constant(1)), (-1, size)])
                    .compared(Comparison::AtMost, BoolVar::TRUE),
                None,
            )?;
            let (x, r) = if sign == 1 { (x, r) } else { (opposite(x), opposite(r)) };
            if self.problem.store.max(r) > 0 {
                let sides =
                    [self.atom_literal(r.base, r.at_most(0))?, self.atom_literal(x.base, x.at_least(1))?];
                self.clause(sides);
            }
        }
        Ok(())
    }

    pub(super) fn power(
        &mut self,
        base: Affine,
        exponent: Affine,
        terms: &mut Terms,
    ) -> Result<Affine, Error> {
        let exponent = self.natural(exponent, terms)?;
        let ((min, max), (_, most)) = (self.range(base), self.range(exponent));
        if min >= -1 && max <= 1 && most > 2 {
            let (square, parity) =
                (self.product(base, base, None)?, self.division(exponent, constant(2), terms)?.1);
            let positive = self.cell(vec![square, base], parity, None, None)?;
            let is_zero = self.atom_literal(exponent.base, exponent.equals(0))?;
            return self.choice(is_zero, constant(1), positive, None);
        }
        if most > 62 {
            return Err(self.overflow());
        }
        self.power_by(base, exponent, &mut |lowering, a, b| lowering.product(a, b, None))
    }

    /// An exponent, which is undefined where it is negative.
    pub(super) fn natural(&mut self, exponent: Affine, terms: &mut Terms) -> Result<Affine, Error> {
        self.restricted(exponent, &Domain::interval(0, i64::MAX), terms)
    }

    /// An element of the powers for each value of a small natural exponent.
    pub(super) fn power_by(
        &mut self,
        base: Affine,
        exponent: Affine,
        multiply: &mut Multiply<'_>,
    ) -> Result<Affine, Error> {
        let (least, most) = self.range(exponent);
        let powers = (least..=most)
            .map(|exponent| self.fixed_power(base, exponent as u32, multiply))
            .collect::<Result<_, _>>()?;
        let index = self.sum_view(LinearExpr::of(&[(1, exponent), (-1, constant(least as i64))]), None)?;
        self.cell(powers, index, None, None)
    }

    fn fixed_power(
        &mut self,
        base: Affine,
        exponent: u32,
        multiply: &mut Multiply<'_>,
    ) -> Result<Affine, Error> {
        if exponent < 2 {
            return Ok(if exponent == 0 { constant(1) } else { base });
        }
        let root = self.fixed_power(base, exponent / 2, multiply)?;
        let square = multiply(self, root, root)?;
        if exponent % 2 == 1 { multiply(self, square, base) } else { Ok(square) }
    }

    pub(super) fn absolute(
        &mut self,
        x: Affine,
        strength: Option<Strength>,
        target: Option<Affine>,
    ) -> Result<Affine, Error> {
        match self.range(x) {
            (0.., _) => Ok(x),
            (_, ..=0) => Ok(opposite(x)),
            (min, max) if strength == Some(Strength::Domain) && max - min < 1 << 16 => {
                let index = self.sum_view(LinearExpr::of(&[(1, x), (-1, constant(min as i64))]), None)?;
                self.cell(
                    (min..=max).map(|value| constant(value.abs() as i64)).collect(),
                    index,
                    strength,
                    target,
                )
            }
            (min, max) => {
                let key = Key::of_views(Meaning::Absolute, &[x.max(opposite(x))]);
                let declare = |lowering: &mut Self| lowering.helper_between(0, max.max(-min));
                self.result(key, target, declare, |lowering, result| {
                    lowering.add(Form::Absolute { x, result });
                    Ok(())
                })
            }
        }
    }

    pub(super) fn maximum(&mut self, mut list: Vec<Affine>, target: Option<Affine>) -> Result<Affine, Error> {
        let store = &self.problem.store;
        let min = list.iter().map(|&x| store.min(x)).fold(i64::MIN, i64::max);
        list.retain(|&x| store.max(x) >= min);
        sort_by_key(&mut list, |x| (x.base.index(), x.factor, x.shift));
        list.dedup();
        if let [only] = list[..] {
            return Ok(only);
        }
        if let Some(literals) =
            list.iter().map(|&x| self.as_literal(x).map(|literal| !literal)).collect::<Option<Vec<_>>>()
        {
            return self.conjunction(literals).map(|none| Affine::of(!none));
        }
        let max = list.iter().map(|&x| store.max(x)).fold(min, i64::max);
        let declare = |lowering: &mut Self| lowering.helper_between(min.into(), max.into());
        self.result(Key::of_views(Meaning::Max, &list), target, declare, |lowering, result| {
            lowering.add(Form::Maximum { list, result });
            Ok(())
        })
    }
}
