//! Shaw's test for a range that no subset of some sizes sums to. It takes linear time, and misses some.

/// If no subset of `count` descending sizes with the given `total` can be seen to sum to `least..=most`,
/// two sums that nothing lies between: one below that range and one above it.
#[inline]
pub(super) fn gap_around(
    size: impl Fn(usize) -> i64,
    count: usize,
    total: i64,
    least: i64,
    most: i64,
) -> Option<(i64, i64)> {
    if least <= 0 || most >= total || least > total {
        return None;
    }
    let from_end = |position: usize| size(count - 1 - position);
    let (mut small_sum, mut small) = (0, 0);
    while small_sum + from_end(small) < least {
        small_sum += from_end(small);
        small += 1;
    }
    // The largest and the smallest items together stay below the range; the next lot of one more lies above it.
    let (mut large_sum, mut large, mut next_lot) = (0, 0, from_end(small));
    while large_sum < least && next_lot <= most {
        large_sum += size(large);
        large += 1;
        if large_sum < least {
            small -= 1;
            (next_lot, small_sum) = (next_lot + from_end(small), small_sum - from_end(small));
            while large_sum + small_sum >= least {
                small -= 1;
                (next_lot, small_sum) =
                    (next_lot + from_end(small) - from_end(small + large + 1), small_sum - from_end(small));
            }
        }
    }
    (large_sum < least).then_some((large_sum + small_sum, next_lot))
}
