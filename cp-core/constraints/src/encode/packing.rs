//! The globals that count: cardinalities, distinct values and the loads of bins.

use super::encoder::Encoder;
use crate::propagators::{BackOff, BinPacking, CardinalityFlow, DistinctAtMost, values_among};
use crate::view::{Affine, View};

/// The most pairs of an item and a bin that [`BinPacking`] gets unless it is the smaller encoding.
/// It takes half a byte for each pair, possible or not.
const MAX_MATRIX_PAIRS: u64 = 1 << 24;
/// About how many pairs of that matrix fit in the memory of one literal of a sum.
const PAIRS_PER_LITERAL: u64 = 256;

impl Encoder<'_> {
    pub(super) fn cardinality(&mut self, list: &[Affine], counts: &[(i64, Affine)]) {
        self.propagator(CardinalityFlow::new(list.to_vec(), counts.to_vec()));
    }

    pub(super) fn distinct_at_most(&mut self, list: &[Affine], count: Affine) {
        self.propagator(DistinctAtMost { list: list.to_vec(), count });
    }

    /// Under clause learning each load is a sum, and reasoning on subsets runs beside those as long as it pays.
    /// Plain search takes the sums only for many items that each have few of many bins.
    pub(super) fn bin_packing(&mut self, items: &[(Affine, i64)], loads: &[Affine]) {
        let store = &self.compiler.store;
        let pairs = items.len() as u64 * loads.len() as u64;
        let possible: u64 = items.iter().map(|item| store.size(item.0).min(loads.len() as u64)).sum();
        let fits_matrix =
            pairs <= MAX_MATRIX_PAIRS || !self.learns() && pairs / PAIRS_PER_LITERAL <= possible;
        let packing = |may_skip_runs| BinPacking::new(items.to_vec(), loads.to_vec(), may_skip_runs);
        if fits_matrix && !self.learns() {
            return self.propagator(packing(false));
        }
        self.load_sums(items, loads);
        if fits_matrix {
            self.propagator(BackOff::new(packing(true)));
        }
    }

    fn load_sums(&mut self, items: &[(Affine, i64)], loads: &[Affine]) {
        let (mut candidates, bins) = (vec![Vec::new(); loads.len()], Vec::from_iter(0..loads.len() as i64));
        for item in items.iter().filter(|item| item.1 > 0) {
            if self.should_stop() {
                return;
            }
            values_among(&self.compiler.store, item.0, &bins, &mut |bin| candidates[bin].push(item));
        }
        for ((bin, &load), candidates) in (0..).zip(loads).zip(candidates) {
            if self.should_stop() {
                return;
            }
            self.weighted_count(candidates.into_iter().map(|&(item, size)| (size, item.equals(bin))), load);
        }
    }
}
