//! Which items of a list can meet at all, so that a pairwise decomposition grows with those pairs only.

use std::ops::{ControlFlow, Range};

use crate::domain::Store;
use crate::sorting::sort_by_key;
use crate::view::Affine;

/// Visits each two ranges that meet, by their positions, until `visit` breaks off.
/// It takes O(n log n) time beyond the pairs. An empty range may be said to meet those around it.
pub(in crate::model) fn for_each_overlap(
    ranges: &[Range<i64>],
    visit: &mut dyn FnMut(usize, usize) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let mut order: Vec<usize> = (0..ranges.len()).collect();
    sort_by_key(&mut order, |&item| ranges[item].start);
    for (rank, &item) in order.iter().enumerate() {
        for &other in order[rank + 1..].iter().take_while(|&&other| ranges[other].start < ranges[item].end) {
            visit(item, other)?;
        }
    }
    ControlFlow::Continue(())
}

/// For each range, the positions of the others that it meets, ascending.
pub(in crate::model) fn neighbours(ranges: &[Range<i64>]) -> Vec<Vec<usize>> {
    let mut lists = vec![Vec::new(); ranges.len()];
    let _ = for_each_overlap(ranges, &mut |a, b| {
        lists[a].push(b);
        lists[b].push(a);
        ControlFlow::Continue(())
    });
    lists.iter_mut().for_each(|list| list.sort_unstable());
    lists
}

/// For each view, the positions of the others that may have the same value.
pub(in crate::model) fn may_equal(store: &Store, list: &[Affine]) -> Vec<Vec<usize>> {
    neighbours(&Vec::from_iter(list.iter().map(|&x| store.min(x)..store.max(x) + 1)))
}

/// The times at which each task may start or run.
pub(in crate::model) fn extents(store: &Store, starts: &[Affine], sizes: &[Affine]) -> Vec<Range<i64>> {
    let extent = |(&start, &size)| store.min(start)..store.max(start) + store.max(size).max(1);
    starts.iter().zip(sizes).map(extent).collect()
}
