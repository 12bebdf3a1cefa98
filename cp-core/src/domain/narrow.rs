//! Narrowing one variable's domain. Each operation removes a value and leaves a value.

use super::bitset::{Bitset, MAX_DENSE_SPAN};
use super::changes::{Events, Pending};
use super::holes::NO_HOLES;
use super::store::{Form, Saved, Store};
use super::{Atom, Relation, bits_through};

impl Store {
    /// Makes true an atom that is neither entailed nor refuted.
    #[inline(always)]
    pub(crate) fn narrow(&mut self, atom: Atom) {
        debug_assert!(!self.entails(atom) && !self.refutes(atom));
        match atom.relation {
            Relation::AtLeast => self.raise(atom.index(), atom.value),
            Relation::AtMost => self.lower(atom.index(), atom.value),
            Relation::Equal => self.assign(atom.index(), atom.value),
            Relation::NotEqual => self.exclude(atom.index(), atom.value),
        }
    }

    /// Makes `x == v` or `x != v` true if that narrows a word without emptying it. Tells whether it did.
    #[inline(always)]
    pub(crate) fn split_word(&mut self, atom: Atom) -> bool {
        let Some((min, bits)) = self.word_of(atom.index()) else { return false };
        let offset = atom.value.wrapping_sub(min) as u64;
        let kept = match atom.relation {
            Relation::Equal if offset < 64 => bits & 1 << offset,
            Relation::NotEqual if offset < 64 => bits & !(1 << offset),
            _ => 0,
        };
        let narrows = kept != 0 && kept != bits;
        if narrows {
            self.keep_word(atom.index(), min, kept);
        }
        narrows
    }

    /// Trails the old domain, writes the new one and queues the change.
    #[inline(always)]
    fn commit(&mut self, var: usize, form: Form, bounds: [i64; 2], bits: u64) {
        self.commit_except(var, form, bounds, bits, 0);
    }

    #[inline(always)]
    fn commit_except(&mut self, var: usize, form: Form, [min, max]: [i64; 2], bits: u64, muted: u8) {
        let record = &mut self.records[var];
        let depth = self.state.depth();
        // Pushing and taking back is cheaper than a branch that cannot be predicted.
        let kept = self.trail.len() + usize::from(record.stamp != depth);
        self.trail.push(Saved::of(record, var));
        self.trail.truncate(kept);
        record.stamp = depth;
        let events = Pending::of_removal(record.bounds, [min, max]).0 & record.interest.0 & !muted;
        let newly_changed = (record.pending.0 == 0) & (events != 0);
        record.pending.0 |= events;
        (record.form, record.bounds, record.bits) = (form, [min, max], bits);
        self.changed.push_if(newly_changed, var);
    }

    /// Leaves a variable the values `base + i` for each bit `i` of `kept`.
    #[inline(always)]
    pub(crate) fn keep_word(&mut self, var: usize, base: i64, kept: u64) {
        debug_assert!(kept != 0);
        let (first, last) = (kept.trailing_zeros(), 63 ^ kept.leading_zeros());
        self.commit(
            var,
            Form::Word,
            [base + i64::from(first), base + i64::from(last)],
            kept.wrapping_shr(first),
        );
    }

    /// Keeps the members in `first..=last`, a range within the bounds and narrower than them.
    /// Unlike the others it may find none; it then changes nothing and returns `false`.
    ///
    /// `is_settled` says that the calling rule is idempotent for these bounds. If it is the only rule on them,
    /// it is then not run again, unless a hole takes a bound further than it asked.
    #[inline(always)]
    pub(crate) fn clip(&mut self, var: usize, [first, last]: [i64; 2], is_settled: bool) -> bool {
        let record = &self.records[var];
        if first > last {
            return false;
        }
        let muted = if is_settled { record.private.0 & Events::BOUNDS.0 } else { 0 };
        match record.form {
            Form::Word => {
                let kept = record.bits >> (first - record.bounds[0]) & bits_through((last - first) as u32);
                if kept == 0 {
                    return false;
                }
                let (low, high) = (kept.trailing_zeros(), 63 ^ kept.leading_zeros());
                let bounds = [first + i64::from(low), first + i64::from(high)];
                let muted = muted * u8::from((low == 0) & (bounds[1] == last));
                self.commit_except(var, Form::Word, bounds, kept.wrapping_shr(low), muted);
            }
            Form::Interval => self.commit_except(var, Form::Interval, [first, last], 0, muted),
            _ => return self.clip_wide(var, first, last),
        }
        true
    }

    #[inline(always)]
    pub(crate) fn assign(&mut self, var: usize, value: i64) {
        self.commit(var, Form::Word, [value, value], 1);
    }

    /// Fixes an open Boolean. If `is_known`, a rule that alone listens for `ANY` has no need to hear of that.
    #[inline(always)]
    pub(crate) fn assign_boolean(&mut self, var: usize, value: bool, is_known: bool) {
        let (record, depth) = (&mut self.records[var], self.state.depth());
        debug_assert!(record.bounds == [0, 1]);
        // It changes only once, so it is on the trail already only at the root, which has none.
        if depth > 0 {
            self.trail.push(Saved::of(record, var));
        }
        let muted = if is_known { record.private.0 & Events::ANY.0 } else { 0 };
        let events = Pending::of_boolean(value).0 & record.interest.0 & !muted;
        let newly_changed = (record.pending.0 == 0) & (events != 0);
        record.pending.0 |= events;
        (record.form, record.bounds, record.bits, record.stamp) = (Form::Word, [value.into(); 2], 1, depth);
        self.changed.push_if(newly_changed, var);
    }

    #[inline]
    fn raise(&mut self, var: usize, value: i64) {
        let record = &self.records[var];
        let [min, max] = record.bounds;
        match record.form {
            Form::Word => {
                let kept = record.bits >> (value - min);
                let skipped = kept.trailing_zeros();
                self.commit(var, Form::Word, [value + i64::from(skipped), max], kept.wrapping_shr(skipped));
            }
            Form::Interval => self.commit(var, Form::Interval, [value, max], 0),
            _ => drop(self.clip_wide(var, value, max)),
        }
    }

    #[inline]
    fn lower(&mut self, var: usize, value: i64) {
        let record = &self.records[var];
        let min = record.bounds[0];
        match record.form {
            Form::Word => {
                let kept = record.bits & bits_through((value - min) as u32);
                self.commit(var, Form::Word, [min, min + i64::from(63 ^ (kept | 1).leading_zeros())], kept);
            }
            Form::Interval => self.commit(var, Form::Interval, [min, value], 0),
            _ => drop(self.clip_wide(var, min, value)),
        }
    }

    /// Keeps the members in `first..=last` of a domain with holes that is wider than a word.
    #[inline(never)]
    fn clip_wide(&mut self, var: usize, first: i64, last: i64) -> bool {
        let mut record = self.records[var];
        let (min, max) = match (self.value_from(var, first), self.value_until(var, last)) {
            (Some(min), Some(max)) if min <= max => (min, max),
            _ => return false,
        };
        if max - min < 64 {
            (record.form, record.bits) =
                (Form::Word, self.window_of(var, min) & bits_through((max - min) as u32));
        } else if record.form != Form::Ranges {
            let (bitset, state) = (record.bitset(&self.state), &self.state);
            let passed = |from, to| {
                if from == to {
                    0
                } else {
                    bitset.count(state, bitset.bit(state, from), bitset.bit(state, to)) - 1
                }
            };
            record.set_bitset_size(
                (record.bits >> 32) - passed(record.bounds[0], min) - passed(max, record.bounds[1]),
            );
        }
        self.commit(var, record.form, [min, max], record.bits);
        true
    }

    /// Removes `base + i` for each bit `i` of `mask`, if the domain is a dense bitset; `None` if it is not.
    /// Like [`clip`](Self::clip), it changes nothing and returns `false` if no value would be left.
    pub(crate) fn remove_from_dense(&mut self, var: usize, base: i64, mask: u64) -> Option<bool> {
        let mut record = Some(self.records[var]).filter(|record| record.form == Form::Dense)?;
        let (gone, size) = (mask & self.window_of(var, base), record.bits >> 32);
        if gone == 0 || u64::from(gone.count_ones()) == size {
            return Some(gone == 0);
        }
        let (bitset, state) = (record.bitset(&self.state), &mut self.state);
        bitset.remove_window(state, base + i64::from(gone.trailing_zeros()), gone >> gone.trailing_zeros());
        let min = bitset.value(state, bitset.next(state, bitset.bit(state, record.bounds[0])));
        let max = bitset.value(state, bitset.previous(state, bitset.bit(state, record.bounds[1])));
        record.set_bitset_size(size - u64::from(gone.count_ones()));
        if max - min < 64 {
            (record.form, record.bits) =
                (Form::Word, bitset.window(state, min) & bits_through((max - min) as u32));
        }
        self.commit(var, record.form, [min, max], record.bits);
        Some(true)
    }

    #[inline(always)]
    fn exclude(&mut self, var: usize, value: i64) {
        match self.word_of(var) {
            Some((min, bits)) => self.keep_word(var, min, bits & !(1 << (value - min))),
            None => self.exclude_wide(var, value),
        }
    }

    #[inline(never)]
    fn exclude_wide(&mut self, var: usize, value: i64) {
        let mut record = self.records[var];
        let [min, max] = record.bounds;
        if value == min {
            return self.raise(var, value + 1);
        }
        if value == max {
            return self.lower(var, value - 1);
        }
        if record.form == Form::Interval {
            let span = max.abs_diff(min);
            if span < 64 {
                return self.keep_word(var, min, bits_through(span as u32) & !(1 << (value - min)));
            }
            (record.form, record.bits) = if span < MAX_DENSE_SPAN {
                (Form::Dense, Bitset::add_dense(&mut self.state, min, max) as u64 | (span + 1) << 32)
            } else {
                (Form::Ranges, u64::from(NO_HOLES))
            };
        }
        if record.form == Form::Ranges {
            record.bits = u64::from(self.holes.insert(record.bits as u32, value, self.state.depth()));
        } else {
            record.bitset(&self.state).remove(&mut self.state, value);
            record.set_bitset_size((record.bits >> 32) - 1);
        }
        self.commit(var, record.form, record.bounds, record.bits);
    }
}
