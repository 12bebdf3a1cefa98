//! A set of integers as plain data, outside any search.

use std::{fmt, ops::RangeInclusive};

use smallvec::SmallVec;

/// A set of integers, held as sorted ranges.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Domain {
    /// Inclusive, ascending, and never touching each other.
    ranges: SmallVec<[(i64, i64); 1]>,
}

impl Domain {
    /// The integers from `min` to `max`, both included.
    pub fn interval(min: i64, max: i64) -> Self {
        let ranges = if min <= max { SmallVec::from_buf([(min, max)]) } else { SmallVec::new() };
        Self { ranges }
    }

    /// The union of some ranges, which may be empty, overlap and come in any order.
    pub fn from_ranges(ranges: impl IntoIterator<Item = RangeInclusive<i64>>) -> Self {
        let (mut domain, mut is_ascending) = (Self::default(), true);
        for range in ranges.into_iter().filter(|range| !range.is_empty()) {
            is_ascending &= domain.append(*range.start(), *range.end());
        }
        if !is_ascending {
            domain.sort_and_merge();
        }
        domain
    }

    /// Adds a range, as part of the last if it meets that. Tells whether it starts no earlier than the last.
    fn append(&mut self, min: i64, max: i64) -> bool {
        let is_ascending = match self.ranges.last_mut() {
            Some(last) if (last.0..=last.1.saturating_add(1)).contains(&min) => {
                last.1 = last.1.max(max);
                return true;
            }
            Some(last) => last.0 < min,
            None => true,
        };
        self.ranges.push((min, max));
        is_ascending
    }

    fn sort_and_merge(&mut self) {
        let mut unsorted = std::mem::take(&mut self.ranges);
        unsorted.sort_unstable();
        for &(min, max) in &unsorted {
            self.append(min, max);
        }
    }

    /// Whether the set has no value.
    pub fn is_empty(&self) -> bool {
        self.ranges.is_empty()
    }

    /// The least and the greatest value.
    pub fn bounds(&self) -> Option<(i64, i64)> {
        Some((self.ranges.first()?.0, self.ranges.last()?.1))
    }

    /// The number of values, saturating at `u64::MAX`.
    pub fn size(&self) -> u64 {
        self.ranges
            .iter()
            .fold(0, |size, &(min, max)| max.abs_diff(min).saturating_add(1).saturating_add(size))
    }

    /// Whether `value` is in the set.
    pub fn contains(&self, value: i64) -> bool {
        let after = self.ranges.partition_point(|range| range.0 <= value);
        after > 0 && value <= self.ranges[after - 1].1
    }

    /// The least member that is at least `value`.
    #[doc(hidden)]
    pub fn value_from(&self, value: i64) -> Option<i64> {
        self.ranges.get(self.ranges.partition_point(|range| range.1 < value)).map(|range| range.0.max(value))
    }

    /// The maximal ranges, ascending.
    pub fn ranges(&self) -> impl DoubleEndedIterator<Item = RangeInclusive<i64>> + ExactSizeIterator + '_ {
        self.ranges.iter().map(|&(min, max)| min..=max)
    }

    /// The values, ascending.
    pub fn values(&self) -> impl DoubleEndedIterator<Item = i64> + '_ {
        self.ranges().flatten()
    }

    /// The values that are in both sets.
    #[must_use]
    pub fn intersection(&self, other: &Self) -> Self {
        let mut ranges = SmallVec::new();
        let (mut left, mut right) = (0, 0);
        while let (Some(a), Some(b)) = (self.ranges.get(left), other.ranges.get(right)) {
            if a.0.max(b.0) <= a.1.min(b.1) {
                ranges.push((a.0.max(b.0), a.1.min(b.1)));
            }
            if a.1 < b.1 { left += 1 } else { right += 1 }
        }
        Self { ranges }
    }

    /// Every other `i64`.
    #[doc(hidden)]
    pub fn complement(&self) -> Self {
        let Some((min, max)) = self.bounds() else { return Self::interval(i64::MIN, i64::MAX) };
        let (below, above) = (
            min.checked_sub(1).map(|last| (i64::MIN, last)),
            max.checked_add(1).map(|first| (first, i64::MAX)),
        );
        Self { ranges: below.into_iter().chain(self.gaps()).chain(above).collect() }
    }

    /// The maximal ranges of missing values between the bounds, ascending.
    #[doc(hidden)]
    pub fn gaps(&self) -> impl ExactSizeIterator<Item = (i64, i64)> + '_ {
        self.ranges.windows(2).map(|pair| (pair[0].1 + 1, pair[1].0 - 1))
    }
}

impl FromIterator<i64> for Domain {
    fn from_iter<I: IntoIterator<Item = i64>>(values: I) -> Self {
        Self::from_ranges(values.into_iter().map(|value| value..=value))
    }
}

impl fmt::Display for Domain {
    /// Writes `3`, `1..=5` or `{1, 3..=5}`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (open, close) = if self.ranges.len() == 1 { ("", "") } else { ("{", "}") };
        f.write_str(open)?;
        for (position, &(min, max)) in self.ranges.iter().enumerate() {
            write!(f, "{}{min}", if position == 0 { "" } else { ", " })?;
            if max > min {
                write!(f, "..={max}")?;
            }
        }
        f.write_str(close)
    }
}

impl fmt::Debug for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
