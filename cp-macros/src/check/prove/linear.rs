//! What the text tells of an integer expression: a linear form, plus an interval for all the rest.

use std::collections::BTreeMap;

/// One variable of the model, or one item of an array.
pub type CellId = usize;

/// Inclusive bounds. Where an `Option` of it is `None`, nothing is known.
pub type Interval = (i128, i128);

#[derive(Clone, Default, PartialEq)]
pub struct Linear {
    /// No coefficient is zero.
    pub terms: BTreeMap<CellId, i128>,
    pub rest: Option<Interval>,
    /// Whether the expression may be undefined, which makes a comparison of it false.
    pub partial: bool,
}

impl Linear {
    pub fn unknown() -> Self {
        Self { partial: true, ..Self::default() }
    }

    pub fn within(rest: Option<Interval>, partial: bool) -> Self {
        Self { terms: BTreeMap::new(), rest, partial }
    }

    pub fn constant(value: i128) -> Self {
        Self::within(Some((value, value)), false)
    }

    pub fn cell(cell: CellId) -> Self {
        Self { terms: BTreeMap::from([(cell, 1)]), ..Self::constant(0) }
    }

    /// The constant term, if the expression is nothing but its linear form.
    pub fn offset(&self) -> Option<i128> {
        self.rest.filter(|(low, high)| low == high && !self.partial).map(|(low, _)| low)
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.offset().filter(|_| self.terms.is_empty())
    }

    /// `self + factor * other`
    pub fn plus(self, factor: i128, other: &Self) -> Self {
        self.checked_plus(factor, other).unwrap_or_else(Self::unknown)
    }

    fn checked_plus(mut self, factor: i128, other: &Self) -> Option<Self> {
        for (&cell, coefficient) in &other.terms {
            let sum = coefficient.checked_mul(factor)?.checked_add(self.terms.remove(&cell).unwrap_or(0))?;
            if sum != 0 {
                self.terms.insert(cell, i128::from(i64::try_from(sum).ok()?));
            }
        }
        self.rest = Some(add(self.rest?, multiply(other.rest?, (factor, factor))?)?);
        self.partial |= other.partial;
        Some(self)
    }

    pub fn bounds(&self, of_cell: impl Fn(CellId) -> Interval) -> Option<Interval> {
        self.terms.iter().try_fold(self.rest?, |sum, (&cell, &factor)| {
            add(sum, multiply(of_cell(cell), (factor, factor))?)
        })
    }
}

pub fn add(a: Interval, b: Interval) -> Option<Interval> {
    Some((a.0.checked_add(b.0)?, a.1.checked_add(b.1)?))
}

pub fn multiply(a: Interval, b: Interval) -> Option<Interval> {
    let corners =
        [a.0.checked_mul(b.0)?, a.0.checked_mul(b.1)?, a.1.checked_mul(b.0)?, a.1.checked_mul(b.1)?];
    Some((corners.into_iter().min()?, corners.into_iter().max()?))
}

/// The greatest absolute value.
pub fn magnitude(a: Interval) -> Option<i128> {
    Some(a.0.checked_abs()?.max(a.1.checked_abs()?))
}
