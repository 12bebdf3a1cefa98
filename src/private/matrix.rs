//! A matrix of data, handed to the builder one row at a time, so that a large one is never copied whole.

use std::{rc::Rc, sync::Arc};

use super::Integer;

pub type Rows<'a> = Box<dyn Iterator<Item = Vec<i64>> + 'a>;

pub fn gathered_rows<'a>(rows: Vec<Vec<i64>>) -> Rows<'a> {
    Box::new(rows.into_iter())
}

/// A list whose items lie side by side.
pub trait Slice {
    type Item;
    fn items(&self) -> &[Self::Item];
}

macro_rules! impl_slice {
    ($([$($generics:tt)*] $list:ty),*; $($pointer:ty),*) => {
        $(impl<T, $($generics)*> Slice for $list {
            type Item = T;
            fn items(&self) -> &[T] {
                self
            }
        })*
        $(impl<T: Slice + ?Sized> Slice for $pointer {
            type Item = T::Item;
            fn items(&self) -> &[T::Item] {
                T::items(self)
            }
        })*
    };
}
impl_slice!([] [T], [] Vec<T>, [const N: usize] [T; N]; &T, Box<T>, Rc<T>, Arc<T>);

/// Data that is to be a matrix. Where it has no `rows`, the expansion gathers it like any list, which finds the faults.
pub struct Stored<'a, T: ?Sized>(pub &'a T);

impl<'a, T: Slice<Item: Slice<Item: Integer>> + ?Sized> Stored<'a, T> {
    pub fn rows(self) -> Option<Rows<'a>> {
        let rows = self.0.items().iter().map(|row| row.items().iter().map(|cell| cell.number().value()));
        rows.clone().flatten().try_for_each(|cell| cell.map(drop)).ok()?;
        Some(Box::new(rows.map(|row| row.map(Result::unwrap_or_default).collect())))
    }
}

pub trait Unreadable: Sized {
    fn rows<'a>(self) -> Option<Rows<'a>> {
        None
    }
}

impl<T: ?Sized> Unreadable for Stored<'_, T> {}
