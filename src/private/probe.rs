//! Choices that hang on the type of Rust data, which the macro cannot see.
//!
//! Each wrapper has an inherent method for the types it knows. Where its bounds fail, method lookup goes on
//! to the method of the same name in [`fallbacks`].

use std::{
    collections::{BTreeMap, HashMap, VecDeque},
    hash::BuildHasher,
    ops::Range,
    rc::Rc,
    sync::Arc,
};

use super::{Cells, Datum, Fault, Integer, Nested, Number, Value};

/// A loop variable, for messages.
pub struct Shown<'a, T: ?Sized>(pub &'a T);

impl<T: Integer + ?Sized> Shown<'_, T> {
    #[inline]
    pub fn integer(self) -> Option<i64> {
        self.0.number().exact().ok()?.try_into().ok()
    }
}

/// Two Rust values to compare: as mathematical integers if both are integers.
pub struct Pair<'a, A: ?Sized, B: ?Sized>(pub &'a A, pub &'a B);

macro_rules! comparisons {
    ($($name:ident $bound:ident $operator:tt),*) => {
        impl<A: Integer + ?Sized, B: Integer + ?Sized> Pair<'_, A, B> {$(
            #[inline]
            pub fn $name(self) -> Result<bool, Fault> {
                Ok(self.0.number().exact()? $operator self.1.number().exact()?)
            }
        )*}

        pub trait CompareValues<A: ?Sized, B: ?Sized> {$(
            fn $name(self) -> Result<bool, Fault> where A: $bound<B>;
        )*}

        impl<A: ?Sized, B: ?Sized> CompareValues<A, B> for &Pair<'_, A, B> {$(
            fn $name(self) -> Result<bool, Fault> where A: $bound<B> {
                Ok(*self.0 $operator *self.1)
            }
        )*}
    };
}
comparisons!(
    equal PartialEq ==, not_equal PartialEq !=,
    less PartialOrd <, less_equal PartialOrd <=, greater PartialOrd >, greater_equal PartialOrd >=
);

/// A reference against a value, as when a loop over a keyed array tests its key.
pub trait CompareReferent {
    fn equal(self) -> Result<bool, Fault>;
    fn not_equal(self) -> Result<bool, Fault>;
}

impl<A: PartialEq<B> + ?Sized, B: ?Sized> CompareReferent for Pair<'_, &A, B> {
    fn equal(self) -> Result<bool, Fault> {
        CompareValues::equal(&Pair(*self.0, self.1))
    }

    fn not_equal(self) -> Result<bool, Fault> {
        CompareValues::not_equal(&Pair(*self.0, self.1))
    }
}

/// A collection with subscripts from 0.
pub trait Sequence {
    fn length(&self) -> usize;
}

macro_rules! impl_sequence {
    ($([$($generics:tt)*] $sequence:ty),*) => {$(
        impl<$($generics)*> Sequence for $sequence {
            #[inline]
            fn length(&self) -> usize {
                self.len()
            }
        }
    )*};
}
impl_sequence!([T] [T], [T] Vec<T>, [T] VecDeque<T>, [T, const N: usize] [T; N]);

macro_rules! impl_sequence_pointer {
    ($($pointer:ty),*) => {$(
        impl<T: Sequence + ?Sized> Sequence for $pointer {
            #[inline]
            fn length(&self) -> usize {
                T::length(self)
            }
        }
    )*};
}
impl_sequence_pointer!(&T, &mut T, Box<T>, Rc<T>, Arc<T>);

/// A container about to be subscripted. A sequence takes any integer and checks it.
pub struct Subscripted<'a, T: ?Sized>(pub &'a T);

impl<T: Sequence + ?Sized> Subscripted<'_, T> {
    #[inline]
    pub fn position(self, index: Number) -> Result<usize, Fault> {
        let (index, length) = (index.exact()?, self.0.length());
        usize::try_from(index)
            .ok()
            .filter(|&index| index < length)
            .ok_or_else(|| out_of_range(&index, length))
    }

    #[inline]
    pub fn key<K: Datum>(self, key: K) -> Result<usize, Fault> {
        self.position(key.datum())
    }

    /// The subscript for one variant of an enum variable.
    pub fn variant<E: Value>(self, variant: &E) -> Result<usize, Fault> {
        let (position, length) = (variant.position(), self.0.length());
        if position < length {
            return Ok(position);
        }
        Err(Fault::invalid(format!(
            "a list of length {length} has no item for {variant:?}, at position {position}"
        )))
    }
}

/// One of the standard maps.
pub trait Map {
    type Key;
    type Value;
    fn has(&self, key: &Self::Key) -> bool
    where
        Self::Key: Value;
}

impl<K, V> Map for BTreeMap<K, V> {
    type Key = K;
    type Value = V;
    fn has(&self, key: &K) -> bool
    where
        K: Value,
    {
        self.contains_key(key)
    }
}

impl<K, V, S: BuildHasher> Map for HashMap<K, V, S> {
    type Key = K;
    type Value = V;
    fn has(&self, key: &K) -> bool
    where
        K: Value,
    {
        self.contains_key(key)
    }
}

impl<T: Map + ?Sized> Map for &T {
    type Key = T::Key;
    type Value = T::Value;
    fn has(&self, key: &T::Key) -> bool
    where
        T::Key: Value,
    {
        T::has(self, key)
    }
}

/// Has no impl.
#[diagnostic::on_unimplemented(
    message = "an integer variable can subscript only a list, but this is a map",
    label = "its key has no value until the model is solved",
    note = "list the values by position, as in `[map[&k] for k in 0..n][x]`",
    note = "for scattered keys, relate `x` and a variable `y` by `table([x, y], map.iter())`"
)]
pub trait Listed {}

impl<'a, T: Map + ?Sized> Subscripted<'a, T> {
    /// What a variable subscripts.
    pub fn listed(self) -> &'a [T::Value]
    where
        T: Listed,
    {
        &[]
    }
}

#[inline]
pub fn item<T>(list: &[T], index: Number) -> Result<&T, Fault> {
    Subscripted(list).position(index).map(|position| &list[position])
}

#[cold]
fn out_of_range(subscript: &dyn std::fmt::Display, length: usize) -> Fault {
    Fault::invalid(format!("subscript {subscript} is out of range for a list of length {length}"))
}

/// The checked bounds of a slice.
pub fn slice(
    length: usize,
    start: Option<Number>,
    end: Option<Number>,
    inclusive: bool,
) -> Result<Range<usize>, Fault> {
    let start = start.map_or(Ok(0), Number::exact)?;
    let end = end.map_or(Ok(length as i128), |end| end.plus(Number::literal(inclusive.into())).exact())?;
    match (usize::try_from(start), usize::try_from(end)) {
        (Ok(start), Ok(end)) if start <= end && end <= length => Ok(start..end),
        _ => Err(out_of_range(&format_args!("{start}..{end}"), length)),
    }
}

/// A value to add to a list: a known collection, or else anything that can be iterated.
pub struct Items<T>(pub T);

impl<T: super::nested::Known> Items<T> {
    pub fn add_to<C>(self, cells: &mut Cells<C>)
    where
        T: Nested<C>,
    {
        self.0.visit(cells);
    }
}

/// A stored value that is read without being taken.
pub struct Lent<'a, T: ?Sized>(pub &'a T);

#[diagnostic::on_unimplemented(
    message = "expected integers, Booleans or a list of them, but this Rust value is of type `{Self}`",
    label = "not a value or a list of the model"
)]
pub trait Iterable {
    type Item;
    fn items(self) -> impl Iterator<Item = Self::Item>;
}

#[diagnostic::do_not_recommend]
impl<T: IntoIterator> Iterable for T {
    type Item = T::Item;
    fn items(self) -> impl Iterator<Item = T::Item> {
        self.into_iter()
    }
}

impl<T: super::nested::Known + ?Sized> Lent<'_, T> {
    pub fn add_to<C>(self, cells: &mut Cells<C>)
    where
        T: Nested<C>,
    {
        self.0.visit(cells);
    }
}

pub mod fallbacks {
    use super::{Cells, Fault, Items, Iterable, Lent, Map, Nested, Number, Shown, Subscripted, Value};

    pub trait Unshown: Sized {
        fn integer(self) -> Option<i64> {
            None
        }
    }

    impl<T: ?Sized> Unshown for Shown<'_, T> {}

    /// A map, or a container of the user's, is subscripted as in Rust.
    pub trait AnyKey: Sized {
        fn key<K>(self, key: K) -> Result<K, Fault> {
            Ok(key)
        }

        fn position(self, index: Number) -> Result<usize, Fault> {
            let index = index.exact()?;
            usize::try_from(index).map_err(|_| Fault::invalid(format!("subscript {index} is out of range")))
        }
    }

    impl<T: ?Sized> AnyKey for Subscripted<'_, T> {}

    pub trait MapVariant<E> {
        fn variant(self, variant: &E) -> Result<&E, Fault>;
    }

    impl<T: Map<Key: Value> + ?Sized> MapVariant<T::Key> for Subscripted<'_, T> {
        fn variant(self, variant: &T::Key) -> Result<&T::Key, Fault> {
            let missing = || Fault::invalid(format!("this map has no key {variant:?}"));
            self.0.has(variant).then_some(variant).ok_or_else(missing)
        }
    }

    /// A container of the user's takes the variant itself.
    pub trait AnyVariant: Sized {
        fn variant<E: Copy>(self, variant: &E) -> Result<E, Fault> {
            Ok(*variant)
        }
    }

    impl<T: ?Sized> AnyVariant for &Subscripted<'_, T> {}

    pub trait AnyList<'a, T: ?Sized> {
        fn listed(self) -> &'a T;
    }

    impl<'a, T: ?Sized> AnyList<'a, T> for Subscripted<'a, T> {
        fn listed(self) -> &'a T {
            self.0
        }
    }

    pub trait AddIterable<T> {
        fn add_to<C>(self, cells: &mut Cells<C>)
        where
            T: Iterable<Item: Nested<C>>;
    }

    impl<T> AddIterable<T> for Items<T> {
        fn add_to<C>(self, cells: &mut Cells<C>)
        where
            T: Iterable<Item: Nested<C>>,
        {
            cells.add_drawn(self.0.items());
        }
    }

    pub trait AddClone<T> {
        fn add_to<C>(self, cells: &mut Cells<C>)
        where
            T: Clone + Iterable<Item: Nested<C>>;
    }

    impl<T> AddClone<T> for Lent<'_, T> {
        fn add_to<C>(self, cells: &mut Cells<C>)
        where
            T: Clone + Iterable<Item: Nested<C>>,
        {
            cells.add_drawn(self.0.clone().items());
        }
    }
}
