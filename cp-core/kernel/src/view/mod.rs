//! Variables, and views of them: `a * x + b` with no variable or propagator of its own
//! (Schulte and Tack, "View-based propagator derivation", 2013).

mod handles;
mod identity;
mod kinds;
mod read;

pub use handles::{BoolVar, IntVar};
pub use identity::Comparisons;
pub use identity::{Arguments, mistaken_bool, start_statement};
pub use kinds::{Affine, Const, Constant, Offset, Opposite, Parameter, Scale};
pub use read::image;

use crate::domain::{Atom, Events, MAX_VALUE, Relation, Store};

pub mod sealed {
    use super::IntVar;

    /// A view as `factor * base + shift`. Parameters in the type fold away once this is inlined.
    pub trait Shape: Copy {
        /// Whether the base is known to be the constant zero.
        const IS_CONSTANT: bool = false;
        fn base(self) -> IntVar;
        fn factor(self) -> i64;
        fn shift(self) -> i64;
        /// The factor and the shift, unless composing them overflows.
        fn exact(self) -> Option<(i64, i64)> {
            Some((self.factor(), self.shift()))
        }
    }
}

/// A variable, or an offset, opposite or scaled form of one.
///
/// A propagator that is generic over `View` is compiled anew for each kind of view.
pub trait View: sealed::Shape + std::fmt::Debug + Send + Sync + 'static {
    /// The statement `self >= value`.
    #[inline(always)]
    fn at_least(self, value: i64) -> Atom {
        let (var, target) = (self.base().index(), value.saturating_sub(self.shift()));
        match self.factor() {
            1 => Atom::new(var, Relation::AtLeast, target),
            -1 => Atom::new(var, Relation::AtMost, target.saturating_neg()),
            factor if factor > 0 => Atom::new(var, Relation::AtLeast, div_ceil(target, factor)),
            factor => Atom::new(var, Relation::AtMost, div_floor(target, factor)),
        }
    }

    /// The statement `self <= value`.
    #[inline(always)]
    fn at_most(self, value: i64) -> Atom {
        let (var, target) = (self.base().index(), value.saturating_sub(self.shift()));
        match self.factor() {
            1 => Atom::new(var, Relation::AtMost, target),
            -1 => Atom::new(var, Relation::AtLeast, target.saturating_neg()),
            factor if factor > 0 => Atom::new(var, Relation::AtMost, div_floor(target, factor)),
            factor => Atom::new(var, Relation::AtLeast, div_ceil(target, factor)),
        }
    }

    /// The statement `self == value`.
    #[inline(always)]
    fn equals(self, value: i64) -> Atom {
        Atom::new(self.base().index(), Relation::Equal, preimage(self, value))
    }

    /// The statement `self != value`.
    #[inline(always)]
    fn differs_from(self, value: i64) -> Atom {
        Atom::new(self.base().index(), Relation::NotEqual, preimage(self, value))
    }
}

/// The base's value at which `view` is `value`, or a value in no domain if there is none.
#[inline(always)]
fn preimage(view: impl View, value: i64) -> i64 {
    // With the shift within ±MAX_VALUE, a difference that wraps lands outside every domain.
    match view.factor() {
        1 => value.wrapping_sub(view.shift()),
        -1 => view.shift().wrapping_sub(value),
        factor => match value.checked_sub(view.shift()) {
            Some(target) if target % factor == 0 => target / factor,
            _ => MAX_VALUE + 1,
        },
    }
}

/// The base's events that amount to `events` on `view`.
pub fn base_events(view: impl View, events: Events) -> Events {
    if view.factor() < 0 { events.mirrored() } else { events }
}

/// Whether the view's factor is not zero, and its parameters and values lie within ±[`MAX_VALUE`].
/// The engine relies on this of every view it is given.
#[inline]
pub fn is_representable(view: impl View, store: &Store) -> bool {
    // A variable's own values lie within the limit.
    view.exact().is_some_and(|(factor, shift)| {
        (factor, shift) == (1, 0) || is_within_limit(factor, shift, store.bounds_of(view.base().index()))
    })
}

fn is_within_limit(factor: i64, shift: i64, [min, max]: [i64; 2]) -> bool {
    let fits = |value: i64| (-MAX_VALUE..=MAX_VALUE).contains(&value);
    // A product beyond 64 bits is more than twice the limit, so no shift within the limit brings it back.
    let has_image =
        |bound: i64| bound.checked_mul(factor).and_then(|x| x.checked_add(shift)).is_some_and(fits);
    factor != 0 && fits(factor) && fits(shift) && has_image(min) && has_image(max)
}

/// The quotient, rounded down.
#[inline]
pub fn div_floor(dividend: i64, divisor: i64) -> i64 {
    let (quotient, remainder) = (dividend / divisor, dividend % divisor);
    quotient - i64::from(remainder != 0 && (remainder < 0) != (divisor < 0))
}

/// The quotient, rounded up.
#[inline]
pub fn div_ceil(dividend: i64, divisor: i64) -> i64 {
    let (quotient, remainder) = (dividend / divisor, dividend % divisor);
    quotient + i64::from(remainder != 0 && (remainder < 0) == (divisor < 0))
}
