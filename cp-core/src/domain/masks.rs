//! Removing values from many word domains at once.

use super::store::Store;

/// When some value `v` is taken, `var` loses each `w` for which bit `(w - v) mod 64` is set.
///
/// That is exact where all the differences `w - v` that can occur lie within 64 of each other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mask {
    pub(crate) bits: u64,
    pub(crate) var: u32,
}

impl Mask {
    /// The mask that forbids `var == v + distance`.
    pub(crate) fn new(var: usize, distance: i64) -> Self {
        Self { bits: 1 << (distance & 63), var: var as u32 }
    }
}

impl Store {
    /// Applies masks on different word variables for the `value` of `taker`, which is itself spared.
    /// Fails with a variable that would lose every value.
    #[inline(always)]
    pub(crate) fn apply_masks(&mut self, masks: &[Mask], taker: usize, value: i64) -> Result<(), usize> {
        for masks in masks.chunks(32) {
            // A first pass without writes or erratic branches finds a failure before any work is spent on it.
            let (mut hits, mut count) = ([0_u8; 32], 0);
            for (position, mask) in masks.iter().enumerate() {
                let record = &self.records[mask.var as usize];
                let bits = if mask.var as usize == taker { 0 } else { mask.bits };
                let kept = record.bits & !bits.rotate_left(value.wrapping_sub(record.bounds[0]) as u32);
                if kept == 0 {
                    return Err(mask.var as usize);
                }
                hits[count % 32] = position as u8;
                count += usize::from(kept != record.bits);
            }
            for &position in &hits[..count] {
                let mask = masks[usize::from(position)];
                let record = &self.records[mask.var as usize];
                let min = record.bounds[0];
                self.keep_word(
                    mask.var as usize,
                    min,
                    record.bits & !mask.bits.rotate_left(value.wrapping_sub(min) as u32),
                );
            }
        }
        Ok(())
    }
}
