//! Constraints of the shape `to >= from + lag`, of which routes and schedules are made.

use crate::view::Affine;

/// A variable or its opposite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signed(u32);

impl Signed {
    pub fn new(var: usize, is_opposite: bool) -> Self {
        Self(2 * var as u32 + u32::from(is_opposite))
    }

    /// A number below twice that of the variables.
    pub fn code(self) -> u32 {
        self.0
    }

    pub fn var(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_opposite(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// Its least value, given the bounds of the variable.
    pub fn least(self, [min, max]: [i64; 2]) -> i64 {
        if self.is_opposite() { -max } else { min }
    }
}

/// `to >= from + lag`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Difference {
    pub from: Signed,
    pub to: Signed,
    pub lag: i64,
}

impl Difference {
    /// `a * x + b * y <= bound`, if the coefficients have one magnitude. `from` is no opposite unless both must be.
    pub fn of_sum(first: (i64, usize), second: (i64, usize), bound: i64) -> Option<Self> {
        let ((a, x), (b, y)) = if first.0 > 0 { (first, second) } else { (second, first) };
        (a.abs() == b.abs() && x != y).then(|| Self {
            from: Signed::new(x, a < 0),
            to: Signed::new(y, b > 0),
            lag: bound.div_euclid(a.abs()).saturating_neg(),
        })
    }

    /// `low <= high`.
    pub fn of_views(low: Affine, high: Affine) -> Option<Self> {
        Self::of_sum(
            (low.factor, low.base.index()),
            (-high.factor, high.base.index()),
            high.shift.saturating_sub(low.shift),
        )
    }

    /// The same constraint, between the opposites.
    pub fn mirrored(self) -> Self {
        Self { from: self.to.opposite(), to: self.from.opposite(), lag: self.lag }
    }
}
