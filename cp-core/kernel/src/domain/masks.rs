//! Removing values from many word domains at once.

use super::ones;
use super::store::{Record, Store};

/// When some value `v` is taken, `var` loses each `w` for which bit `(w - v) mod 64` is set.
///
/// That is exact where all the differences `w - v` that can occur lie within 64 of each other.
#[derive(Clone, Copy, Debug)]
pub struct Mask {
    pub bits: u64,
    pub var: u32,
}

impl Mask {
    /// The mask that forbids `var == v + distance`.
    pub fn new(var: usize, distance: i64) -> Self {
        Self { bits: 1 << (distance & 63), var: var as u32 }
    }
}

impl Store {
    /// Applies the masks at the `chosen` positions, which are on different word variables, for a taken `value`.
    /// Fails with a variable that would lose every value.
    #[inline(always)]
    #[doc(hidden)]
    pub fn apply_masks(
        &mut self,
        chosen: u64,
        mask_at: impl Fn(usize) -> Mask,
        value: i64,
    ) -> Result<(), usize> {
        let kept = |record: &Record, mask: Mask| {
            record.bits & !mask.bits.rotate_left(value.wrapping_sub(record.bounds[0]) as u32)
        };
        // A first pass without writes or erratic branches finds a failure before any work is spent on it.
        let mut hits = 0;
        for position in ones(chosen) {
            let mask = mask_at(position as usize);
            let record = &self.records[mask.var as usize];
            if kept(record, mask) == 0 {
                return Err(mask.var as usize);
            }
            hits |= u64::from(kept(record, mask) != record.bits) << position;
        }
        for position in ones(hits) {
            let mask = mask_at(position as usize);
            let record = &self.records[mask.var as usize];
            self.keep_word(mask.var as usize, record.bounds[0], kept(record, mask));
        }
        Ok(())
    }
}
