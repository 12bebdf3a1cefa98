//! Two ways to find the lower bounds that Hall intervals push up.
//!
//! Both give each interval, by ascending upper end, the least value still free (López-Ortiz, Quimper,
//! Tromp and van Beek, "A fast and simple algorithm for bounds consistency of the alldifferent
//! constraint", 2003). They report a failure as a lower bound just past the upper one, and
//! tell whether they met a Hall interval: if not, the upper bounds need no sweep.

use crate::propagation::Conflict;

/// The bounds of the view at one position of the list.
#[derive(Clone, Copy, Default)]
pub(super) struct Interval {
    pub(super) min: i64,
    pub(super) max: i64,
    pub(super) position: u32,
}

/// The most values that [`sweep_word`] handles. One bit stays free, to end each search for a free value.
pub(super) const WORD_SPAN: u64 = 127;

/// Sweeps intervals within `base..base + WORD_SPAN`, of which the values `fixed` are already taken.
#[inline(always)]
pub(super) fn sweep_word(
    intervals: &[Interval],
    base: i64,
    fixed: u128,
    mut raise: impl FnMut(u32, i64) -> Result<(), Conflict>,
) -> Result<bool, Conflict> {
    // A bucket sort: a list of intervals for each upper end.
    const END: u8 = u8::MAX;
    let (mut first, mut next, mut ends) = ([END; 128], [END; 128], [0_u64; 2]);
    for (index, interval) in intervals.iter().enumerate() {
        let end = (interval.max - base) as usize % 128;
        next[index % 128] = std::mem::replace(&mut first[end], index as u8);
        ends[end / 64] |= 1 << (end % 64);
    }
    let (mut free, mut outside_hall) = (!fixed, !fixed);
    for (half, ends) in ends.into_iter().enumerate() {
        for end in crate::domain::ones(ends).map(|bit| half * 64 + bit as usize) {
            let (through_end, mut index) = (THROUGH[end % 128], first[end % 128]);
            while let Some(interval) = intervals.get(usize::from(index)) {
                let start = (interval.min - base) as usize % 128;
                let from_start = !(THROUGH[start] >> 1);
                let choices = free & from_start & through_end;
                if choices == 0 {
                    return raise(interval.position, interval.max + 1).map(|()| true);
                }
                let allowed = outside_hall & from_start;
                if allowed & THROUGH[start] == 0 {
                    raise(interval.position, base + i64::from(allowed.trailing_zeros()))?;
                }
                let others = choices & (choices - 1);
                free ^= choices ^ others;
                if others == 0 {
                    let below = (free & through_end).checked_ilog2().map_or(0, |bit| THROUGH[bit as usize]);
                    outside_hall &= below | !through_end;
                }
                index = next[usize::from(index) % 128];
            }
        }
    }
    Ok(outside_hall != !fixed)
}

/// The masks of bits `0..=i`; a look-up is cheaper than a 128-bit shift.
pub(super) static THROUGH: [u128; 128] = {
    let (mut masks, mut bit) = ([0; 128], 0);
    while bit < 128 {
        masks[bit] = u128::MAX >> (127 - bit);
        bit += 1;
    }
    masks
};

/// The sweep for intervals of any width: union-find over the ranks of their ends.
#[derive(Clone, Default)]
pub(super) struct RankedSweep {
    /// The intervals by ascending lower and upper end. The orders are kept, as they change little.
    orders: [Vec<u32>; 2],
    /// By interval, the ranks of its two ends.
    ranks: Vec<[usize; 2]>,
    /// By rank, the value of the end.
    ends: Vec<i64>,
    /// By rank, how many values from the end before it up to its own are still free.
    capacity: Vec<u64>,
    /// By rank, links over the stretches that have no free value.
    full: Vec<usize>,
    /// By rank, links over the Hall intervals.
    hall: Vec<usize>,
}

impl RankedSweep {
    pub(super) fn new(len: usize) -> Self {
        let ends = 2 * len + 2;
        Self {
            orders: [(); 2].map(|()| (0..len as u32).collect()),
            ranks: vec![[0; 2]; len],
            ends: vec![0; ends],
            capacity: vec![0; ends],
            full: vec![0; ends],
            hall: vec![0; ends],
        }
    }

    /// Ranks each lower end and each value just past an upper end. Returns the last rank, a sentinel's.
    fn rank(&mut self, intervals: &[Interval]) -> usize {
        let end = |index: u32, side: usize| {
            let interval = &intervals[index as usize];
            if side == 0 { interval.min } else { interval.max + 1 }
        };
        for (side, order) in self.orders.iter_mut().enumerate() {
            order.sort_unstable_by_key(|&index| end(index, side));
        }
        let (mut taken, mut rank) = ([0; 2], 0);
        self.ends[0] = end(self.orders[0][0], 0) - 2;
        while let Some(&closing) = self.orders[1].get(taken[1]) {
            let opens = self.orders[0].get(taken[0]).is_some_and(|&index| end(index, 0) <= end(closing, 1));
            let side = usize::from(!opens);
            let index = self.orders[side][taken[side]];
            rank += usize::from(end(index, side) != self.ends[rank]);
            self.ends[rank] = end(index, side);
            self.ranks[index as usize][side] = rank;
            taken[side] += 1;
        }
        self.ends[rank + 1] = self.ends[rank] + 2;
        rank + 1
    }

    pub(super) fn sweep(
        &mut self,
        intervals: &[Interval],
        mut raise: impl FnMut(u32, i64) -> Result<(), Conflict>,
    ) -> Result<bool, Conflict> {
        let mut found = false;
        let last = self.rank(intervals);
        let Self { orders, ranks, ends, capacity, full, hall } = self;
        for rank in 1..=last {
            (full[rank], hall[rank]) = (rank - 1, rank - 1);
            capacity[rank] = ends[rank].abs_diff(ends[rank - 1]);
        }
        for &index in &orders[1] {
            let (interval, [start, end]) = (intervals[index as usize], ranks[index as usize]);
            let mut gap = root(full, start + 1);
            let previous = full[gap];
            capacity[gap] -= 1;
            if capacity[gap] == 0 {
                full[gap] = gap + 1;
                gap = root(full, gap + 1);
                full[gap] = previous;
            }
            redirect(full, start + 1, gap, gap);
            let first_free = ends[gap].wrapping_sub_unsigned(capacity[gap]);
            if first_free > ends[end] {
                return raise(interval.position, interval.max + 1).map(|()| true);
            }
            if hall[start] > start {
                let past = root(hall, hall[start]);
                raise(interval.position, ends[past])?;
                redirect(hall, start, past, past);
            }
            if first_free == ends[end] {
                let from = hall[end];
                redirect(hall, from, previous - 1, end);
                hall[end] = previous - 1;
                found = true;
            }
        }
        Ok(found)
    }
}

fn root(links: &[usize], mut node: usize) -> usize {
    while links[node] > node {
        node = links[node];
    }
    node
}

/// Points each node on the path from `node` up to `end` at `target`.
fn redirect(links: &mut [usize], mut node: usize, end: usize, target: usize) {
    while node != end {
        node = std::mem::replace(&mut links[node], target);
    }
}
