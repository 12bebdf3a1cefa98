//! Intervals of integers that may be unbounded, and arithmetic on them that never loses a value.

use std::ops::Neg;

use arcwise_core::domain::Domain;

use crate::program::{NO_MAX, NO_MIN};

/// Stands for no bound. Finite bounds fit 64 bits, so that no product of two comes near it, and it is so large that
/// a quotient of it by one of them is still beyond them all.
pub const INFINITY: i128 = i128::MAX;
const LARGEST: i128 = NO_MAX as i128 - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub min: i128,
    pub max: i128,
}

/// For a positive divisor.
pub fn div_ceil(dividend: i128, divisor: i128) -> i128 {
    -(-dividend).div_euclid(divisor)
}

/// It saturates at ±[`INFINITY`].
pub fn times(a: i128, b: i128) -> i128 {
    a.saturating_mul(b).max(-INFINITY)
}

/// For a natural exponent. It saturates at ±[`INFINITY`].
pub fn power(base: i128, exponent: i128) -> i128 {
    // From 128 on, only the exponent's parity matters.
    base.saturating_pow(exponent.min(128 + exponent % 2) as u32).max(-INFINITY)
}

/// The greatest natural number of which a monotone function is at most `limit`, or 0 if there is none.
pub fn last_within(limit: i128, function: impl Fn(i128) -> i128) -> i128 {
    if limit == INFINITY {
        return INFINITY;
    }
    (0..63).rev().fold(0, |last, bit| if function(last | 1 << bit) <= limit { last | 1 << bit } else { last })
}

impl Interval {
    pub const ALL: Self = Self { min: -INFINITY, max: INFINITY };
    pub const EMPTY: Self = Self { min: LARGEST, max: -LARGEST };

    /// A bound beyond 64 bits is moved outwards.
    pub fn new(min: i128, max: i128) -> Self {
        Self {
            min: if min < -LARGEST { -INFINITY } else { min.min(LARGEST) },
            max: if max > LARGEST { INFINITY } else { max.max(-LARGEST) },
        }
    }

    pub fn point(value: i64) -> Self {
        Self::new(value.into(), value.into())
    }

    pub fn at_least(min: i128) -> Self {
        Self::new(min, INFINITY)
    }

    pub fn at_most(max: i128) -> Self {
        Self::new(-INFINITY, max)
    }

    /// From `-magnitude` to `magnitude`.
    pub fn within(magnitude: i128) -> Self {
        Self::new(-magnitude, magnitude)
    }

    pub fn around(domain: &Domain) -> Self {
        domain.bounds().map_or(Self::EMPTY, |(min, max)| Self::new(min.into(), max.into()))
    }

    pub fn hull_of(intervals: impl IntoIterator<Item = Self>) -> Self {
        let join = |a: Self, b: Self| Self { min: a.min.min(b.min), max: a.max.max(b.max) };
        intervals.into_iter().filter(|interval| !interval.is_empty()).fold(Self::EMPTY, join)
    }

    pub fn to_domain(self) -> Domain {
        let [min, max] = [self.min, self.max].map(|bound| bound.clamp(NO_MIN.into(), NO_MAX.into()) as i64);
        Domain::interval(min, max)
    }

    pub fn is_empty(self) -> bool {
        self.min > self.max
    }

    pub fn is_bounded(self) -> bool {
        self.magnitude() < INFINITY
    }

    pub fn contains(self, value: i128) -> bool {
        self.min <= value && value <= self.max
    }

    pub fn intersection(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }
    }

    /// The greatest absolute value.
    pub fn magnitude(self) -> i128 {
        self.max.max(-self.min)
    }

    /// The least absolute value.
    pub fn least_magnitude(self) -> i128 {
        self.min.max(-self.max).max(0)
    }

    pub fn product(self, other: Self) -> Self {
        let corners =
            [self.min, self.max].into_iter().flat_map(|a| [times(a, other.min), times(a, other.max)]);
        Self::hull_of(corners.map(|corner| Self::new(corner, corner)))
    }

    /// The integers that give a value of this interval when multiplied by a value of `factor` other than zero.
    pub fn exact_quotient(self, factor: Self) -> Self {
        factor.by_sign(self, |Self { min, max }, factor| {
            let least = div_ceil(min, if min >= 0 { factor.max } else { factor.min });
            Self::new(least, max.div_euclid(if max <= 0 { factor.max } else { factor.min }))
        })
    }

    /// The quotients, rounded towards zero.
    pub fn quotient(self, divisor: Self) -> Self {
        divisor.by_sign(self, |Self { min, max }, divisor| {
            let least = min / if min >= 0 { divisor.max } else { divisor.min };
            Self::new(least, max / if max <= 0 { divisor.max } else { divisor.min })
        })
    }

    /// The integers whose quotient, rounded towards zero, can lie in this interval.
    pub fn dividend(self, divisor: Self) -> Self {
        divisor.by_sign(self, |quotient, divisor| {
            let greatest = |most: i128| match most {
                ..0 => times(most, divisor.min),
                _ => times(most.saturating_add(1), divisor.max) - 1,
            };
            Self::new(-greatest(-quotient.min), greatest(quotient.max))
        })
    }

    /// Applies an operation that is written for positive values of `self` to its positive values, and with `other`
    /// negated to the magnitudes of its negative ones.
    fn by_sign(self, other: Self, operation: impl Fn(Self, Self) -> Self) -> Self {
        let parts = [(other, self), (-other, -self)]
            .map(|(other, part)| (other, part.intersection(Self::at_least(1))));
        let parts = parts.into_iter().filter(|(_, part)| !part.is_empty());
        Self::hull_of(parts.map(|(other, part)| operation(other, part)))
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self { min: -self.max, max: -self.min }
    }
}
