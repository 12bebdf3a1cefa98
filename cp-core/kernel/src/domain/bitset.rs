//! Domains of several words, held in reversible cells.
//!
//! A dense bitset has a bit for each integer from its base on: its cells are the base, then the words.
//! A sparse one has a bit for each of a few scattered values: its cells are their number, the values,
//! then the words. Bits outside the variable's bounds are stale and are never read.

use super::{Domain, bits_through};
use crate::state::{Rev, State};

/// The widest span that gets a dense bitset. It has 64 words, so that counting or skipping its bits stays cheap.
pub(super) const MAX_DENSE_SPAN: u64 = 64 * 64;

#[derive(Clone, Copy)]
pub(super) struct Bitset {
    /// The base of a dense bitset, or the number of values of a sparse one.
    header: i64,
    first_cell: usize,
    first_word: usize,
    sparse: bool,
}

impl Bitset {
    #[inline(always)]
    pub(super) fn open(state: &State, first_cell: usize, sparse: bool) -> Self {
        let header: i64 = state.get(Rev::at(first_cell));
        let first_word = first_cell + 1 + if sparse { header as usize } else { 0 };
        Self { header, first_cell, first_word, sparse }
    }

    /// Adds a full dense bitset over `min..=max` and returns its first cell.
    pub(super) fn add_dense(state: &mut State, min: i64, max: i64) -> usize {
        let first_cell = state.len();
        state.add(min);
        // One word to spare lets `window` read two neighbours without a check.
        state.add_all(std::iter::repeat_n(u64::MAX, (max - min) as usize / 64 + 2));
        first_cell
    }

    /// Adds a full sparse bitset over the values of `domain` and returns its first cell.
    pub(super) fn add_sparse(state: &mut State, domain: &Domain) -> usize {
        let first_cell = state.len();
        state.add(domain.size());
        state.add_all(domain.values());
        state.add_all(std::iter::repeat_n(u64::MAX, domain.size().div_ceil(64) as usize));
        first_cell
    }

    #[inline(always)]
    fn word(self, state: &State, word: usize) -> u64 {
        state.get(Rev::at(self.first_word + word))
    }

    /// The value that a bit stands for.
    #[inline(always)]
    pub(super) fn value(self, state: &State, bit: usize) -> i64 {
        if self.sparse { state.get(Rev::at(self.first_cell + 1 + bit)) } else { self.header + bit as i64 }
    }

    /// The first bit whose value is at least `value`, which is no less than the least value.
    #[inline(always)]
    pub(super) fn bit(self, state: &State, value: i64) -> usize {
        if self.sparse { self.search(state, value) } else { (value - self.header) as usize }
    }

    fn search(self, state: &State, value: i64) -> usize {
        let (mut low, mut high) = (0, self.header as usize);
        while low < high {
            let middle = (low + high) / 2;
            if self.value(state, middle) < value { low = middle + 1 } else { high = middle }
        }
        low
    }

    #[inline(always)]
    pub(super) fn contains(self, state: &State, value: i64) -> bool {
        let bit = self.bit(state, value);
        self.word(state, bit / 64) >> (bit % 64) & 1 == 1 && (!self.sparse || self.value(state, bit) == value)
    }

    #[inline(always)]
    pub(super) fn remove(self, state: &mut State, value: i64) {
        let bit = self.bit(state, value);
        state.set(Rev::at(self.first_word + bit / 64), self.word(state, bit / 64) & !(1 << (bit % 64)));
    }

    /// Removes `value + i` from a dense bitset for each bit `i` of `mask`.
    #[inline(always)]
    pub(super) fn remove_window(self, state: &mut State, value: i64, mask: u64) {
        let bit = (value - self.header) as usize;
        let pair = u128::from(mask) << (bit % 64);
        for (word, gone) in [(bit / 64, pair as u64), (bit / 64 + 1, (pair >> 64) as u64)] {
            if gone != 0 {
                state.set(Rev::at(self.first_word + word), self.word(state, word) & !gone);
            }
        }
    }

    /// The first set bit from `bit` on, which must exist.
    #[inline(always)]
    pub(super) fn next(self, state: &State, bit: usize) -> usize {
        let mut word = bit / 64;
        let mut bits = self.word(state, word) & u64::MAX << (bit % 64);
        while bits == 0 {
            word += 1;
            bits = self.word(state, word);
        }
        word * 64 + bits.trailing_zeros() as usize
    }

    /// The last set bit up to `bit`, which must exist.
    #[inline(always)]
    pub(super) fn previous(self, state: &State, bit: usize) -> usize {
        let mut word = bit / 64;
        let mut bits = self.word(state, word) & bits_through(bit as u32 % 64);
        while bits == 0 {
            word -= 1;
            bits = self.word(state, word);
        }
        word * 64 + bits.ilog2() as usize
    }

    /// The number of set bits in `first..=last`.
    #[inline(always)]
    pub(super) fn count(self, state: &State, first: usize, last: usize) -> u64 {
        let (mut count, mut mask) = (0, u64::MAX << (first % 64));
        for word in first / 64..last / 64 {
            count += (self.word(state, word) & mask).count_ones();
            mask = u64::MAX;
        }
        u64::from(count + (self.word(state, last / 64) & mask & bits_through(last as u32 % 64)).count_ones())
    }

    /// The 64 bits of a dense bitset from `value` on.
    #[inline(always)]
    pub(super) fn window(self, state: &State, value: i64) -> u64 {
        let bit = (value - self.header) as usize;
        let pair = u128::from(self.word(state, bit / 64 + 1)) << 64 | u128::from(self.word(state, bit / 64));
        (pair >> (bit % 64)) as u64
    }
}
