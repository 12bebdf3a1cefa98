//! The operands of an associative operation, which folds extend at either end.

use std::{fmt, ops::Deref};

use crate::view::BoolVar;

/// A list that reads as a slice and has room before its first item as well as after its last.
///
/// Joining two lists moves the shorter one, so any order of joins takes O(n log n) time in all.
pub struct Operands<T> {
    /// Placeholders up to `first`, and then the items.
    slots: Vec<T>,
    first: usize,
}

impl<T: From<BoolVar>> Operands<T> {
    pub(super) fn push(&mut self, item: T) {
        self.slots.push(item);
    }

    /// Adds the items of `later` at the end.
    pub(super) fn append(&mut self, mut later: Self) {
        if later.len() <= self.len() {
            return self.slots.extend(later.slots.drain(later.first..));
        }
        if later.first < self.len() {
            // Room for as many again as it has, which the joins that fill it pay for.
            let room = later.len();
            later.slots.splice(..0, std::iter::repeat_with(|| BoolVar::FALSE.into()).take(room));
            later.first += room;
        }
        later.first -= self.len();
        later.slots[later.first..][..self.len()].swap_with_slice(&mut self.slots[self.first..]);
        *self = later;
    }
}

impl<T> Default for Operands<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<T> From<Vec<T>> for Operands<T> {
    fn from(slots: Vec<T>) -> Self {
        Self { slots, first: 0 }
    }
}

impl<T> Operands<T> {
    /// The only item, or else the list.
    pub(super) fn into_only(mut self) -> Result<T, Self> {
        if self.len() == 1 { self.slots.pop().ok_or(self) } else { Err(self) }
    }
}

impl<T> Deref for Operands<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.slots[self.first..]
    }
}

impl<'a, T> IntoIterator for &'a Operands<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<T: fmt::Debug> fmt::Debug for Operands<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn joins_in_any_order_keep_the_order_of_the_items() {
        let mut rng = fastrand::Rng::with_seed(1);
        let expected: Vec<BoolVar> = (2..300).map(BoolVar::from_code).collect();
        let mut lists: Vec<Operands<BoolVar>> = expected.iter().map(|&item| vec![item].into()).collect();
        while lists.len() > 1 {
            let position = [1, lists.len() - 1, rng.usize(1..lists.len())][rng.usize(..3)];
            let later = lists.remove(position);
            lists[position - 1].append(later);
        }
        assert_eq!(*lists[0], expected);
    }
}
