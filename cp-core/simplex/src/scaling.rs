//! Scale factors that bring the entries near 1. They are powers of two, so they add no rounding error.

use super::sparse::{Entry, Lists};

/// More passes of geometric scaling than this change little.
const PASSES: usize = 3;
/// No scaled entry is larger, so that one tolerance fits all rows.
const LARGEST_ENTRY: f64 = 64.0;

/// The power of two nearest to a positive number, by ratio.
pub(super) fn power_of_two(value: f64) -> f64 {
    f64::from_bits((value * std::f64::consts::SQRT_2).to_bits() & (0x7ff << 52))
}

/// The factor for a row, once its columns are scaled.
pub(super) fn row_scale(row: &[Entry], column_scales: &[f64]) -> f64 {
    let sizes = row.iter().map(|entry| entry.value.abs() * column_scales[entry.at()]);
    let (least, most) = sizes.fold((f64::MAX, 0.0), |(least, most), size| (size.min(least), size.max(most)));
    if most == 0.0 { 1.0 } else { power_of_two((least * most).sqrt().max(most / LARGEST_ENTRY).recip()) }
}

/// The unit in which each column is measured. It lies between 1 and the column's width, since the columns
/// stand for integers: a Boolean is never scaled.
pub fn column_scales(bounds: &[[f64; 2]], rows: &Lists<Entry>) -> Vec<f64> {
    let mut scales = vec![1.0; bounds.len()];
    for _ in 0..PASSES {
        let mut ranges = vec![(f64::MAX, 0.0); bounds.len()];
        for row in (0..rows.len()).map(|row| rows.get(row)) {
            let scale = row_scale(row, &scales);
            for entry in row {
                let ((least, most), size) = (ranges[entry.at()], entry.value.abs() * scale);
                ranges[entry.at()] = (size.min(least), size.max(most));
            }
        }
        for ((scale, (least, most)), [min, max]) in scales.iter_mut().zip(ranges).zip(bounds) {
            if most > 0.0 {
                *scale = power_of_two((least * most).sqrt().recip().min(max - min).max(1.0));
            }
        }
    }
    scales
}
