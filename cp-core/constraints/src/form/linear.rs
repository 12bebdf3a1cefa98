//! A linear constraint in normal form.

use smallvec::SmallVec;

use super::Comparison;
use crate::view::{BoolVar, IntVar};

/// `guard => Σ coefficient * variable (comparison) bound`.
///
/// There is at least one term, and a guarded one has at least two. The variables ascend and are not fixed, and the
/// coefficients have no common factor. Over the domains, each product lies within ±`MAX_VALUE`, and the sum of
/// their magnitudes and the bound's fits 64 bits.
#[derive(Clone, Debug)]
pub struct Linear {
    pub terms: SmallVec<[(i64, IntVar); 3]>,
    pub comparison: Comparison,
    pub bound: i64,
    pub guard: BoolVar,
    /// Whether an equation of two or three terms is propagated at domain strength.
    pub by_domain: bool,
}

impl Linear {
    /// Whether it is an equation that always holds.
    pub fn is_equation(&self) -> bool {
        self.comparison == Comparison::Equal && self.guard.code() == BoolVar::TRUE.code()
    }
}
