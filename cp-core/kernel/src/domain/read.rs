//! Reading one variable's domain, whatever its form.

use super::store::{Form, Record, Store};
use super::{Atom, Domain, Relation, bits_through, shift};

impl Store {
    #[inline(always)]
    #[doc(hidden)]
    pub fn bounds_of(&self, var: usize) -> [i64; 2] {
        self.records[var].bounds
    }

    /// The least value for `side` 0, the greatest for 1.
    #[inline(always)]
    #[doc(hidden)]
    pub fn bound_of(&self, var: usize, side: usize) -> i64 {
        self.records[var].bounds[side & 1]
    }

    /// The least value and a bit for each value from it on, if the domain is held in one word.
    #[inline(always)]
    #[doc(hidden)]
    pub fn word_of(&self, var: usize) -> Option<(i64, u64)> {
        let record = &self.records[var];
        (record.is(Form::Word)).then_some((record.bounds[0], record.bits))
    }

    /// For a domain that is held in one word and lies within `base..base + 64`: a bit for each value from `base` on.
    #[inline(always)]
    #[doc(hidden)]
    pub fn word_from(&self, var: usize, base: i64) -> u64 {
        let record = &self.records[var];
        debug_assert!(record.is(Form::Word) && base <= record.bounds[0] && record.bounds[1] - base < 64);
        record.bits.wrapping_shl((record.bounds[0] - base) as u32)
    }

    /// Whether it is plain to see that every value between the bounds is a member.
    #[inline(always)]
    #[doc(hidden)]
    pub fn is_solid(&self, var: usize) -> bool {
        let record = &self.records[var];
        // The bits of an interval are zero.
        (record.is(Form::Word) | record.is(Form::Interval)) & (record.bits & record.bits.wrapping_add(1) == 0)
    }

    #[inline(always)]
    #[doc(hidden)]
    pub fn size_of(&self, var: usize) -> u64 {
        let record = &self.records[var];
        let [min, max] = record.bounds;
        match record.form() {
            Form::Word => u64::from(record.bits.count_ones()),
            Form::Interval => max.abs_diff(min) + 1,
            Form::Dense | Form::Sparse => record.bits >> 32,
            Form::Ranges => {
                self.holes.rank(record.bits as u32, max).abs_diff(self.holes.rank(record.bits as u32, min))
                    + 1
            }
        }
    }

    #[inline(always)]
    #[doc(hidden)]
    pub fn has_value(&self, var: usize, value: i64) -> bool {
        let record = &self.records[var];
        let [min, max] = record.bounds;
        if record.is(Form::Word) {
            let bit = value.wrapping_sub(min) as u64;
            return (bit < 64) & (record.bits.wrapping_shr(bit as u32) & 1 == 1);
        }
        min <= value && value <= max && (record.is(Form::Interval) || self.has_inner_value(var, value))
    }

    #[inline]
    fn has_inner_value(&self, var: usize, value: i64) -> bool {
        let record = &self.records[var];
        if record.is(Form::Dense) {
            record.dense_bitset(&self.state).contains(&self.state, value)
        } else {
            self.has_scattered_value(record, value)
        }
    }

    #[inline(never)]
    fn has_scattered_value(&self, record: &Record, value: i64) -> bool {
        if record.is(Form::Ranges) {
            self.holes.next_hole(record.bits as u32, value) != Some(value)
        } else {
            record.bitset(&self.state).contains(&self.state, value)
        }
    }

    /// The least member that is at least `value`.
    #[inline]
    #[doc(hidden)]
    pub fn value_from(&self, var: usize, value: i64) -> Option<i64> {
        let record = &self.records[var];
        let [min, max] = record.bounds;
        if value <= min || value > max {
            return (value <= min).then_some(min);
        }
        Some(match record.form() {
            Form::Word => value + i64::from((record.bits >> (value - min)).trailing_zeros()),
            Form::Interval => value,
            Form::Dense | Form::Sparse => {
                let (bitset, state) = (record.bitset(&self.state), &self.state);
                bitset.value(state, bitset.next(state, bitset.bit(state, value)))
            }
            Form::Ranges => self.holes.select(record.bits as u32, self.holes.rank(record.bits as u32, value)),
        })
    }

    /// The greatest member that is at most `value`.
    #[inline]
    #[doc(hidden)]
    pub fn value_until(&self, var: usize, value: i64) -> Option<i64> {
        let record = &self.records[var];
        let [min, max] = record.bounds;
        if value >= max || value < min {
            return (value >= max).then_some(max);
        }
        Some(match record.form() {
            Form::Word => min + i64::from((record.bits & bits_through((value - min) as u32)).ilog2()),
            Form::Interval => value,
            Form::Dense | Form::Sparse => {
                let (bitset, state) = (record.bitset(&self.state), &self.state);
                bitset.value(state, bitset.previous(state, bitset.bit(state, value + 1) - 1))
            }
            Form::Ranges => {
                self.holes.select(record.bits as u32, self.holes.rank(record.bits as u32, value + 1) - 1)
            }
        })
    }

    /// The member with `position` members below it, which must exist.
    #[doc(hidden)]
    pub fn nth_value_of(&self, var: usize, position: u64) -> i64 {
        let record = &self.records[var];
        let [min, max] = record.bounds;
        match record.form() {
            Form::Interval => min + position as i64,
            Form::Ranges => self
                .holes
                .select(record.bits as u32, self.holes.rank(record.bits as u32, min) + position as i64),
            _ => (0..position).fold(min, |value, _| self.value_from(var, value + 1).unwrap_or(max)),
        }
    }

    /// A word whose bit `i` tells whether `base + i` is a member.
    #[inline(always)]
    #[doc(hidden)]
    pub fn window_of(&self, var: usize, base: i64) -> u64 {
        match self.word_of(var) {
            Some((min, bits)) => shift(bits, min.wrapping_sub(base)),
            None => self.wide_window(var, base),
        }
    }

    #[inline(never)]
    fn wide_window(&self, var: usize, base: i64) -> u64 {
        let record = &self.records[var];
        let [min, max] = record.bounds;
        let first = min.max(base);
        let skipped = first.abs_diff(base);
        if (first > max) | (skipped >= 64) {
            return 0;
        }
        let members = if record.is(Form::Dense) {
            record.dense_bitset(&self.state).window(&self.state, first)
        } else if record.is(Form::Interval) {
            u64::MAX
        } else {
            return self.scattered_window(var, base);
        };
        (members & bits_through((max - first).min(63) as u32)) << skipped
    }

    #[inline(never)]
    fn scattered_window(&self, var: usize, base: i64) -> u64 {
        std::iter::successors(self.value_from(var, base), |value| self.value_from(var, value + 1))
            .take_while(|value| value.abs_diff(base) < 64)
            .fold(0, |bits, value| bits | 1 << (value - base))
    }

    /// The last of the consecutive members that start at `member`.
    fn run_end(&self, var: usize, member: i64) -> i64 {
        let record = &self.records[var];
        let max = record.bounds[1];
        match record.form() {
            Form::Interval => max,
            Form::Ranges => {
                self.holes.next_hole(record.bits as u32, member).map_or(max, |hole| max.min(hole - 1))
            }
            Form::Dense => {
                let (bitset, mut end) = (record.bitset(&self.state), member);
                loop {
                    let run = i64::from(bitset.window(&self.state, end).trailing_ones());
                    end += run;
                    if run < 64 || end > max {
                        return max.min(end - 1);
                    }
                }
            }
            _ => (member..max).find(|&value| !self.has_value(var, value + 1)).unwrap_or(max),
        }
    }

    /// A copy of the domain.
    #[doc(hidden)]
    pub fn domain_of(&self, var: usize) -> Domain {
        self.domain_within(var, i64::MIN, i64::MAX)
    }

    /// A copy of the part of the domain within `min..=max`, in time that does not depend on the rest.
    #[doc(hidden)]
    pub fn domain_within(&self, var: usize, min: i64, max: i64) -> Domain {
        let (record, state) = (&self.records[var], &self.state);
        if record.is(Form::Sparse)
            && let (Some(first), Some(last)) = (self.value_from(var, min), self.value_until(var, max))
            && first <= last
        {
            // Bit by bit, since each value that is looked up takes a binary search.
            let bitset = record.bitset(state);
            let [first, last] = [first, last].map(|value| bitset.bit(state, value));
            let bits =
                std::iter::successors(Some(first), |&bit| (bit < last).then(|| bitset.next(state, bit + 1)));
            return Domain::from_ranges(bits.map(|bit| bitset.value(state, bit)).map(|value| value..=value));
        }
        let run_from = |value: i64| {
            let first = self.value_from(var, value).filter(|&first| first <= max)?;
            Some(first..=self.run_end(var, first).min(max))
        };
        Domain::from_ranges(std::iter::successors(run_from(min), |run| run_from(run.end() + 1)))
    }

    /// Whether every remaining value makes `atom` true.
    #[inline(always)]
    pub fn entails(&self, atom: Atom) -> bool {
        let [min, max] = self.bounds_of(atom.index());
        match atom.relation {
            Relation::AtLeast => min >= atom.value,
            Relation::AtMost => max <= atom.value,
            Relation::Equal => min == atom.value && max == atom.value,
            Relation::NotEqual => !self.has_value(atom.index(), atom.value),
        }
    }

    /// Whether no remaining value makes `atom` true.
    #[inline(always)]
    pub fn refutes(&self, atom: Atom) -> bool {
        let [min, max] = self.bounds_of(atom.index());
        match atom.relation {
            Relation::AtLeast => max < atom.value,
            Relation::AtMost => min > atom.value,
            Relation::Equal => !self.has_value(atom.index(), atom.value),
            Relation::NotEqual => min == atom.value && max == atom.value,
        }
    }
}
