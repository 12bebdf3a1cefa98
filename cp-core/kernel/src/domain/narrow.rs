//! Narrowing one variable's domain. Each operation removes a value and leaves a value.

use super::bitset::{Bitset, MAX_DENSE_SPAN};
use super::changes::{Pending, Role};
use super::holes::NO_HOLES;
use super::store::{Form, Header, Saved, Store};
use super::{Atom, Relation, bits_through};
use crate::state::Reserve;

impl Store {
    /// Makes true an atom that is neither entailed nor refuted.
    #[inline(always)]
    #[doc(hidden)]
    pub fn narrow(&mut self, atom: Atom) {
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
        self.commit_with(var, form, bounds, bits, self.events_of(var, bounds));
    }

    #[inline(always)]
    fn events_of(&self, var: usize, bounds: [i64; 2]) -> Pending {
        let [min, max] = self.bounds_of(var);
        Pending::of_removal(bounds, min < bounds[0], bounds[1] < max)
    }

    #[inline(always)]
    fn commit_with(&mut self, var: usize, form: Form, bounds: [i64; 2], bits: u64, events: Pending) {
        let (record, depth) = (&mut self.records[var], self.state.depth());
        // Pushing and taking back is cheaper than a branch that cannot be predicted.
        let kept = self.trail.len() + usize::from(record.header.is_untrailed_at(depth));
        self.trail.push_reserved(Saved::of(record, var));
        self.trail.truncate(kept);
        let (before, events) = (record.pending.0, events.0 & record.interest.0 & self.audience.0);
        record.pending.0 = before | events;
        (record.header, record.bounds, record.bits) = (Header::new(form, depth), bounds, bits);
        self.changed.push_if((before == 0) & (events != 0), var);
    }

    /// Leaves a variable the values `base + i` for each bit `i` of `kept`.
    #[inline(always)]
    #[doc(hidden)]
    pub fn keep_word(&mut self, var: usize, base: i64, kept: u64) {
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
    /// A rule that names its `role` does not hear of the change, unless a hole takes a bound further than it asked.
    #[inline(always)]
    #[doc(hidden)]
    pub fn clip(&mut self, var: usize, [first, last]: [i64; 2], role: Option<Role>) -> bool {
        let record = &self.records[var];
        if first > last {
            return false;
        }
        if record.is(Form::Word) {
            let kept = record.bits >> (first - record.bounds[0]) & bits_through((last - first) as u32);
            if kept == 0 {
                return false;
            }
            let (low, high) = (kept.trailing_zeros(), 63 ^ kept.leading_zeros());
            let bounds = [first + i64::from(low), first + i64::from(high)];
            let (events, is_exact) = (self.events_of(var, bounds), (low == 0) & (bounds[1] == last));
            self.commit_with(
                var,
                Form::Word,
                bounds,
                kept.wrapping_shr(low),
                events.known_to(role, is_exact),
            );
        } else if record.is(Form::Interval) {
            let events = self.events_of(var, [first, last]).known_to(role, true);
            self.commit_with(var, Form::Interval, [first, last], 0, events);
        } else {
            return self.clip_wide(var, [first, last], role);
        }
        true
    }

    #[inline(always)]
    #[doc(hidden)]
    pub fn assign(&mut self, var: usize, value: i64) {
        self.commit(var, Form::Word, [value, value], 1);
    }

    /// Fixes an open Boolean. A rule that names its `role` does not hear of that.
    #[inline(always)]
    pub(crate) fn assign_boolean(&mut self, var: usize, value: bool, role: Option<Role>) {
        let (record, depth) = (&mut self.records[var], self.state.depth());
        debug_assert!(record.bounds == [0, 1]);
        // It changes only once, so it is on the trail already only at the root, which has none.
        if depth > 0 {
            self.trail.push_reserved(Saved::of(record, var));
        }
        let bounds = [value.into(); 2];
        let events = Pending::of_removal(bounds, value, !value).known_to(role, true);
        let (before, events) = (record.pending.0, events.0 & record.interest.0 & self.audience.0);
        record.pending.0 = before | events;
        (record.header, record.bounds, record.bits) = (Header::new(Form::Word, depth), bounds, 1);
        // It changes only once, so going first can waste no work, and it comes upon a failure sooner.
        self.changed.push_front_if((before == 0) & (events != 0), var);
    }

    #[inline]
    fn raise(&mut self, var: usize, value: i64) {
        let record = &self.records[var];
        let [min, max] = record.bounds;
        let (form, min, bits) = if record.is(Form::Word) {
            let kept = record.bits >> (value - min);
            (Form::Word, value + i64::from(kept.trailing_zeros()), kept.wrapping_shr(kept.trailing_zeros()))
        } else if record.is(Form::Interval) {
            (Form::Interval, value, 0)
        } else {
            self.clip_wide(var, [value, max], None);
            return;
        };
        self.commit_with(var, form, [min, max], bits, Pending::of_removal([min, max], true, false));
    }

    #[inline]
    fn lower(&mut self, var: usize, value: i64) {
        let record = &self.records[var];
        let min = record.bounds[0];
        let (form, max, bits) = if record.is(Form::Word) {
            let kept = record.bits & bits_through((value - min) as u32);
            (Form::Word, min + i64::from(63 ^ (kept | 1).leading_zeros()), kept)
        } else if record.is(Form::Interval) {
            (Form::Interval, value, 0)
        } else {
            self.clip_wide(var, [min, value], None);
            return;
        };
        self.commit_with(var, form, [min, max], bits, Pending::of_removal([min, max], false, true));
    }

    /// Keeps the members in `first..=last` of a domain with holes that is wider than a word.
    #[cold]
    #[inline(never)]
    fn clip_wide(&mut self, var: usize, [first, last]: [i64; 2], role: Option<Role>) -> bool {
        let record = &self.records[var];
        let clipped = match record.form() {
            Form::Dense => self.clipped_bitset(var, record.dense_bitset(&self.state), [first, last]),
            _ => self.clipped_scatter(var, [first, last]),
        };
        let Some((bounds @ [min, max], mut bits)) = clipped else { return false };
        let mut form = record.form();
        if max - min < 64 {
            (form, bits) = (Form::Word, self.window_of(var, min) & bits_through((max - min) as u32));
        }
        let events = self.events_of(var, bounds).known_to(role, bounds == [first, last]);
        self.commit_with(var, form, bounds, bits, events);
        true
    }

    /// The bounds and the word of a bitset with only its members in `first..=last`, unless there are none.
    #[inline(always)]
    fn clipped_bitset(&self, var: usize, bitset: Bitset, [first, last]: [i64; 2]) -> Option<([i64; 2], u64)> {
        let (mut record, state) = (self.records[var], &self.state);
        let ([min, max], mut size) = (record.bounds, record.bits >> 32);
        if first > min {
            let bit = bitset.next(state, bitset.bit(state, first));
            size -= bitset.count(state, bitset.bit(state, min), bit) - 1;
            record.bounds[0] = bitset.value(state, bit);
        }
        if record.bounds[0] > last {
            return None;
        }
        if last < max {
            let bit = bitset.previous(state, bitset.bit(state, last + 1) - 1);
            size -= bitset.count(state, bit, bitset.bit(state, max)) - 1;
            record.bounds[1] = bitset.value(state, bit);
        }
        record.set_bitset_size(size);
        Some((record.bounds, record.bits))
    }

    /// Likewise for a sparse bitset or a tree of holes.
    #[inline(never)]
    fn clipped_scatter(&self, var: usize, [first, last]: [i64; 2]) -> Option<([i64; 2], u64)> {
        let record = &self.records[var];
        if record.is(Form::Sparse) {
            return self.clipped_bitset(var, record.bitset(&self.state), [first, last]);
        }
        let (min, max) = (self.value_from(var, first)?, self.value_until(var, last)?);
        (min <= max).then_some(([min, max], record.bits))
    }

    /// Removes `base + i` for each bit `i` of `mask`, if the domain is a dense bitset; `None` if it is not.
    /// Like [`clip`](Self::clip), it changes nothing and returns `false` if no value would be left.
    pub(crate) fn remove_from_dense(&mut self, var: usize, base: i64, mask: u64) -> Option<bool> {
        let mut record = Some(self.records[var]).filter(|record| record.is(Form::Dense))?;
        let (gone, size) = (mask & self.window_of(var, base), record.bits >> 32);
        if gone == 0 || u64::from(gone.count_ones()) == size {
            return Some(gone == 0);
        }
        let (bitset, state) = (record.dense_bitset(&self.state), &mut self.state);
        bitset.remove_window(state, base + i64::from(gone.trailing_zeros()), gone >> gone.trailing_zeros());
        let min = bitset.value(state, bitset.next(state, bitset.bit(state, record.bounds[0])));
        let max = bitset.value(state, bitset.previous(state, bitset.bit(state, record.bounds[1])));
        record.set_bitset_size(size - u64::from(gone.count_ones()));
        let mut form = Form::Dense;
        if max - min < 64 {
            (form, record.bits) = (Form::Word, bitset.window(state, min) & bits_through((max - min) as u32));
        }
        self.commit(var, form, [min, max], record.bits);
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
        let ([min, max], mut form) = (record.bounds, record.form());
        if value == min {
            return self.raise(var, value + 1);
        }
        if value == max {
            return self.lower(var, value - 1);
        }
        if form == Form::Dense {
            record.dense_bitset(&self.state).remove(&mut self.state, value);
            record.set_bitset_size((record.bits >> 32) - 1);
            return self.commit_with(
                var,
                form,
                [min, max],
                record.bits,
                Pending::of_removal([min, max], false, false),
            );
        }
        if form == Form::Interval {
            let span = max.abs_diff(min);
            if span < 64 {
                return self.keep_word(var, min, bits_through(span as u32) & !(1 << (value - min)));
            }
            (form, record.bits) = if span < MAX_DENSE_SPAN {
                (Form::Dense, Bitset::add_dense(&mut self.state, min, max) as u64 | (span + 1) << 32)
            } else {
                (Form::Ranges, u64::from(NO_HOLES))
            };
        }
        if form == Form::Ranges {
            record.bits = u64::from(self.holes.insert(record.bits as u32, value, self.state.depth()));
        } else {
            record.bitset(&self.state).remove(&mut self.state, value);
            record.set_bitset_size((record.bits >> 32) - 1);
        }
        self.commit(var, form, record.bounds, record.bits);
    }
}
