//! The globals that count: cardinalities, distinct values and the loads of bins.

use super::encoder::Encoder;
use crate::propagators::{BinPacking, CardinalityFlow, DistinctAtMost};
use crate::view::{Affine, View};

impl Encoder<'_> {
    pub(super) fn cardinality(&mut self, list: &[Affine], counts: &[(i64, Affine)]) {
        self.propagator(CardinalityFlow::new(list.to_vec(), counts.to_vec()));
    }

    pub(super) fn distinct_at_most(&mut self, list: &[Affine], count: Affine) {
        self.propagator(DistinctAtMost { list: list.to_vec(), count });
    }

    /// Under clause learning each load is a sum.
    pub(super) fn bin_packing(&mut self, items: &[(Affine, i64)], loads: &[Affine]) {
        if !self.learns() {
            return self.propagator(BinPacking::new(items.to_vec(), loads.to_vec()));
        }
        for (bin, &load) in (0..).zip(loads) {
            let sized = items.iter().filter(|item| item.1 > 0);
            self.weighted_count(sized.map(|&(item, size)| (size, item.equals(bin))), load);
        }
    }
}
