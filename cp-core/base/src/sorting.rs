//! One compiled sort for all the places where speed is no concern. Each instance of the standard one is large,
//! and lengthens every user's first build.

use std::cmp::Ordering;

#[inline(never)]
fn order(len: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut positions: Vec<usize> = (0..len).collect();
    positions.sort_by(|&a, &b| compare(a, b));
    positions
}

/// A stable sort.
pub fn sort_by<T: Clone>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    let unsorted = items.to_vec();
    let positions = order(items.len(), &|a, b| compare(&unsorted[a], &unsorted[b]));
    items.iter_mut().zip(positions).for_each(|(item, position)| item.clone_from(&unsorted[position]));
}

pub fn sort_by_key<T: Clone, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    sort_by(items, |a, b| key(a).cmp(&key(b)));
}
