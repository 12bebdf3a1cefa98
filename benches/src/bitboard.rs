//! Queens without a solver: the floor that no general engine is expected to reach.

/// Counts the placements of `n` queens, with one word for each direction of attack.
///
/// # Panics
/// If `n` is 64 or more.
#[must_use]
pub fn count_queens(n: u32) -> u64 {
    assert!(n < u64::BITS, "a row must fit in one word");
    complete((1 << n) - 1, 0, 0)
}

fn complete(free_columns: u64, rising: u64, falling: u64) -> u64 {
    if free_columns == 0 {
        return 1;
    }
    let mut safe = free_columns & !(rising | falling);
    let mut count = 0;
    while safe != 0 {
        let queen = safe & safe.wrapping_neg();
        safe ^= queen;
        count += complete(free_columns ^ queen, (rising | queen) << 1, (falling | queen) >> 1);
    }
    count
}
