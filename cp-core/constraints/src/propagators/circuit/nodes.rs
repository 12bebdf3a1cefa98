//! Sets of nodes in a fixed number of words.

use std::array::from_fn;
use std::ops::{BitAnd, BitOr, Sub};

use crate::domain::{Store, ones};
use crate::propagation::Why;
use crate::view::{Affine, View};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Nodes<const WORDS: usize>([u64; WORDS]);

impl<const WORDS: usize> Nodes<WORDS> {
    pub(super) const NONE: Self = Self([0; WORDS]);

    #[inline(always)]
    pub(super) fn only(node: usize) -> Self {
        let mut words = [0; WORDS];
        words[node / 64 % WORDS] = 1 << (node % 64);
        Self(words)
    }

    pub(super) fn below(len: usize) -> Self {
        (0..len).fold(Self::NONE, |nodes, node| nodes | Self::only(node))
    }

    #[inline(always)]
    pub(super) fn domain_of(store: &Store, x: Affine) -> Self {
        Self(from_fn(|word| store.window(x, 64 * word as i64)))
    }

    #[inline(always)]
    pub(super) fn is_empty(self) -> bool {
        self == Self::NONE
    }

    #[inline(always)]
    pub(super) fn first(self) -> Option<usize> {
        let word = self.0.iter().position(|&bits| bits != 0)?;
        Some(64 * word + self.0[word].trailing_zeros() as usize)
    }

    #[inline(always)]
    pub(super) fn iter(self) -> impl Iterator<Item = usize> {
        (0..WORDS).flat_map(move |word| ones(self.0[word]).map(move |bit| 64 * word + bit as usize))
    }

    /// Says that none of these nodes has its successor among `targets`.
    pub(super) fn explain_no_arcs(self, why: &mut Why<'_>, next: &[Affine], targets: Self) {
        if targets.is_empty() {
            return;
        }
        for x in self.iter().map(|node| next[node]) {
            if why.is_fixed(x) {
                why.value_of(x);
            } else {
                targets.iter().for_each(|target| why.push(x.differs_from(target as i64)));
            }
        }
    }
}

macro_rules! set_operation {
    ($($name:ident :: $method:ident, $combine:expr;)*) => {$(
        impl<const WORDS: usize> $name for Nodes<WORDS> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(from_fn(|word| $combine(self.0[word], other.0[word])))
            }
        }
    )*};
}

set_operation! {
    BitAnd::bitand, u64::bitand;
    BitOr::bitor, u64::bitor;
    Sub::sub, |kept: u64, dropped: u64| kept & !dropped;
}
