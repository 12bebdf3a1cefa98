//! Domains from Rust's ranges and collections of any primitive integer.

use std::collections::{BTreeSet, HashSet};
use std::ops::{Range, RangeInclusive};

use super::Domain;

/// A primitive integer, or a reference to one.
pub trait Integer: sealed::Widen {}

mod sealed {
    pub trait Widen {
        /// The value, saturating at `i128::MAX`.
        fn widen(&self) -> i128;
    }
}

macro_rules! integers {
    ($($kind:ty)*) => {$(
        impl Integer for $kind {}
        impl sealed::Widen for $kind {
            #[inline]
            fn widen(&self) -> i128 {
                i128::try_from(*self).unwrap_or(i128::MAX)
            }
        }
    )*};
}
integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl<T: Integer> Integer for &T {}
impl<T: Integer> sealed::Widen for &T {
    #[inline]
    fn widen(&self) -> i128 {
        T::widen(self)
    }
}

/// A value beyond 64 bits becomes the nearest that is not. No variable can take either, and a model says so.
pub fn saturate(value: i128) -> i64 {
    value.clamp(i64::MIN.into(), i64::MAX.into()) as i64
}

fn between(min: i128, max: i128) -> Domain {
    if min <= max { Domain::interval(saturate(min), saturate(max)) } else { Domain::default() }
}

impl<T: Integer> From<RangeInclusive<T>> for Domain {
    fn from(range: RangeInclusive<T>) -> Self {
        between(range.start().widen(), range.end().widen())
    }
}

impl<T: Integer> From<Range<T>> for Domain {
    fn from(range: Range<T>) -> Self {
        between(range.start.widen(), range.end.widen().saturating_sub(1))
    }
}

impl From<&Self> for Domain {
    fn from(domain: &Self) -> Self {
        domain.clone()
    }
}

/// A set as a solution has it.
impl From<BTreeSet<i64>> for Domain {
    fn from(values: BTreeSet<i64>) -> Self {
        (&values).into()
    }
}

macro_rules! collections {
    ($([$($generics:tt)*] $kind:ty;)*) => {$(
        impl<T: Integer, $($generics)*> From<$kind> for Domain {
            fn from(values: $kind) -> Self {
                values.iter().map(|value| saturate(value.widen())).collect()
            }
        }
    )*};
}
collections! {
    [] &[T];
    [] Vec<T>;
    [] &Vec<T>;
    [] &BTreeSet<T>;
    [S] &HashSet<T, S>;
    [const N: usize] [T; N];
    [const N: usize] &[T; N];
}
