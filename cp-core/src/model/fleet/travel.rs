//! The distances and travel times of a fleet, as a user gives them.

use std::{fmt, sync::Arc};

use super::matrices::{Fault, Reader};
use crate::domain::{Integer, saturate};
use crate::structures::fleet::{self, Matrix, UNLIMITED};

/// The entry of a matrix for a leg that cannot be driven. `None` says the same.
pub const NO_ROAD: i64 = i64::MAX;

/// A distance or a travel time: a primitive integer, an `Option` of one, or a reference to either.
pub trait Entry: sealed::Entry {}

mod sealed {
    pub trait Entry {
        fn entry(&self) -> i64;
    }
}

#[inline]
pub(super) fn narrow(number: impl Integer) -> i64 {
    saturate(number.widen())
}

macro_rules! entries {
    ($($kind:ty)*) => {$(
        impl Entry for $kind {}
        impl sealed::Entry for $kind {
            #[inline]
            fn entry(&self) -> i64 {
                narrow(self)
            }
        }
    )*};
}
entries!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl<T: Entry> Entry for &T {}
impl<T: Entry> sealed::Entry for &T {
    #[inline]
    fn entry(&self) -> i64 {
        T::entry(self)
    }
}

impl<T: Entry> Entry for Option<T> {}
impl<T: Entry> sealed::Entry for Option<T> {
    #[inline]
    fn entry(&self) -> i64 {
        self.as_ref().map_or(NO_ROAD, T::entry)
    }
}

/// A matrix by place that has yet to be checked against its fleet.
#[derive(Clone)]
pub(super) enum Travel {
    Stored(Result<Matrix, Fault>),
    Function(Arc<dyn Fn(usize, usize) -> i64 + Send + Sync>),
}

impl fmt::Debug for Travel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stored(Ok(matrix)) => matrix.fmt(f),
            Self::Stored(Err(fault)) => fault.fmt(f),
            Self::Function(_) => f.write_str("Function"),
        }
    }
}

impl Travel {
    /// It shares the storage of `like` if the two are equal.
    pub(super) fn stored(
        rows: impl IntoIterator<Item: IntoIterator<Item: Entry>>,
        like: Option<&Self>,
    ) -> Self {
        let known = Vec::from_iter(like.and_then(Self::as_stored).map(|matrix| (0, matrix.clone())));
        let rows = rows.into_iter().map(|row| row.into_iter().map(|entry| sealed::Entry::entry(&entry)));
        Self::Stored(
            Reader::new(None, UNLIMITED, known).accepting_no_road().read(rows).map(|read| read.matrix),
        )
    }

    pub(super) fn function<T: Entry>(entry: impl Fn(usize, usize) -> T + Send + Sync + 'static) -> Self {
        Self::Function(Arc::new(move |from, to| sealed::Entry::entry(&entry(from, to))))
    }

    pub(super) fn as_stored(&self) -> Option<&Matrix> {
        if let Self::Stored(Ok(matrix)) = self { Some(matrix) } else { None }
    }

    /// Whether the two are known to have the same entries.
    pub(super) fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Stored(Ok(own)), Self::Stored(Ok(other))) => own.is_same(other),
            (Self::Function(own), Self::Function(other)) => Arc::ptr_eq(own, other),
            _ => false,
        }
    }

    /// The matrix, if it has so many places and no entry beyond the limit. A function is called once for each pair
    /// of the places that are `used`.
    pub(super) fn checked(&self, places: usize, used: &[usize], limit: i64) -> Result<Matrix, Fault> {
        match self {
            Self::Stored(Err(fault)) => Err(*fault),
            Self::Stored(Ok(matrix)) if matrix.places() != places => {
                Err(Fault::Rows { wanted: places, got: matrix.places() })
            }
            Self::Stored(Ok(matrix)) if matrix.largest() <= limit => Ok(matrix.clone()),
            Self::Stored(Ok(matrix)) => {
                let entry = |from, to| {
                    Some(matrix.at(from, to)).filter(|&entry| entry != fleet::NO_ROAD).unwrap_or(NO_ROAD)
                };
                largest(&entry, &Vec::from_iter(0..places), limit).map(|_| matrix.clone())
            }
            Self::Function(entry) => {
                Ok(Matrix::from_fn(places, largest(&**entry, used, limit)?, Arc::clone(entry)))
            }
        }
    }
}

/// The greatest entry between two of the places, unless one is out of range.
fn largest(entry: &dyn Fn(usize, usize) -> i64, places: &[usize], limit: i64) -> Result<i64, Fault> {
    let mut largest = 0;
    for &from in places {
        for &to in places.iter().filter(|&&to| to != from) {
            match entry(from, to) {
                NO_ROAD => {}
                entry if (0..=limit).contains(&entry) => largest = largest.max(entry),
                entry => return Err(Fault::Entry { from, to, entry, limit }),
            }
        }
    }
    Ok(largest)
}
