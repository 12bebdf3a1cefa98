//! The domains of all variables: how they are stored, read, narrowed and restored.

mod atom;
mod bitset;
mod changes;
mod convert;
mod holes;
mod masks;
mod narrow;
mod read;
mod set;
mod store;
#[cfg(test)]
mod tests;

use std::hint::select_unpredictable;

pub use atom::Atom;
pub use atom::Relation;
pub use changes::Events;
pub use changes::{Pending, Role};
pub use convert::Integer;
pub use convert::saturate;
pub use masks::Mask;
pub use set::Domain;
pub use store::Store;
pub use store::StoreMark;

/// The greatest value of a variable or an expression, 2^62 − 1. The least is its negation.
pub const MAX_VALUE: i64 = (1 << 62) - 1;

/// The mask of bits `0..=last`.
#[inline(always)]
pub fn bits_through(last: u32) -> u64 {
    u64::MAX >> (63 - last)
}

/// The words of a bitset that holds all of `0..len`.
pub fn full_words(len: usize) -> impl Iterator<Item = u64> {
    (0..len).step_by(64).map(move |base| bits_through((len - 1 - base).min(63) as u32))
}

/// Shifts left by `by`, or right if it is negative; bits that leave the word are lost.
#[inline(always)]
pub fn shift(bits: u64, by: i64) -> u64 {
    let moved = select_unpredictable(
        by >= 0,
        bits.wrapping_shl(by as u32),
        bits.wrapping_shr(by.wrapping_neg() as u32),
    );
    select_unpredictable((by.wrapping_add(63) as u64) < 127, moved, 0)
}

/// The positions of the set bits of a word, lowest first.
#[inline(always)]
pub fn ones(mut bits: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let lowest = std::num::NonZero::new(bits)?.trailing_zeros();
        bits &= bits - 1;
        Some(lowest)
    })
}
