//! Cuts from half the sum of some rows, found by elimination modulo 2
//! (Koster, Zymolka and Kutschka, "Algorithms to separate {0, 1/2}-Chvátal-Gomory cuts", 2009).

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::point::{Cuts, Point};
use super::rounding::Equation;
use crate::domain::ones;
use crate::simplex::{Entry, sort_by_value};

/// The elimination is cubic, so it takes only so many rows, the tightest and shortest.
const MAX_ROWS: usize = 1_500;
const MAX_CUTS: usize = 100;
/// A sum with an odd side is violated if its slacks and odd columns come to less than 1; this leaves a margin.
const MAX_LOSS: f64 = 0.9;

/// A sum of rows modulo 2.
struct Parity {
    /// A bit for each interior column with an odd coefficient, and for each row in the sum.
    columns: Vec<u64>,
    rows: Vec<u64>,
    /// Whether the side is odd once every column is measured from its nearer bound.
    is_odd: bool,
}

fn members(words: &[u64]) -> impl Iterator<Item = usize> + '_ {
    words.iter().enumerate().flat_map(|(word, &bits)| ones(bits).map(move |bit| 64 * word + bit as usize))
}

fn has(words: &[u64], bit: usize) -> bool {
    words[bit / 64] >> (bit % 64) & 1 == 1
}

pub(super) fn separate(point: &Point<'_>, equation: &mut Equation, cuts: &mut Cuts) {
    let program = point.program;
    let interior = program.open.iter().filter(|&&column| point.is_interior(column));
    let mut columns: Vec<_> =
        interior.map(|&index| Entry { index, value: -point.nearer_bound(index).1 }).collect();
    sort_by_value(&mut columns);
    let mut bit_of = vec![usize::MAX; program.root.len()];
    columns.iter().enumerate().for_each(|(bit, column)| bit_of[column.at()] = bit);
    let mut rows = Vec::new();
    for (place, &(_, slack)) in point.slacks.iter().enumerate().filter(|entry| entry.1.1 < MAX_LOSS) {
        let terms = &point.row(place).terms;
        cuts.work += 4 * terms.len() as u64;
        // Rounding half of a row with large coefficients cuts off next to nothing.
        if terms.iter().all(|term| term.1.abs() < 100) && terms.iter().any(|term| point.is_interior(term.0)) {
            rows.push(Entry::new(place, slack + 1e-7 * terms.len() as f64));
        }
    }
    sort_by_value(&mut rows);
    rows.truncate(MAX_ROWS);
    let parity_of = |(bit, entry): (usize, &Entry)| {
        let row = point.row(entry.at());
        let is_odd = row.sides[point.slacks[entry.at()].0].unwrap_or(0) & 1 == 1;
        let mut sum = Parity {
            columns: vec![0; columns.len().div_ceil(64)],
            rows: vec![0; rows.len().div_ceil(64)],
            is_odd,
        };
        sum.rows[bit / 64] |= 1 << (bit % 64);
        for &(column, _) in row.terms.iter().filter(|term| term.1 & 1 == 1) {
            sum.is_odd ^= program.root[column as usize][point.nearer_bound(column).0] & 1 == 1;
            if let Some(word) = sum.columns.get_mut(bit_of[column as usize] / 64) {
                *word |= 1 << (bit_of[column as usize] % 64);
            }
        }
        sum
    };
    let mut sums: Vec<Parity> = rows.iter().enumerate().map(parity_of).collect();
    let loss = |sum: &Parity| {
        let slacks = members(&sum.rows).map(|bit| point.slacks[rows[bit].at()].1);
        let mut losses = members(&sum.columns).map(|bit| -columns[bit].value).chain(slacks);
        losses.try_fold(0.0, |total, loss| Some(total + loss).filter(|&total| total < MAX_LOSS))
    };
    let (mut found, mut seen, mut is_pivot) = (Vec::new(), FxHashSet::default(), vec![false; sums.len()]);
    for column in 0..columns.len() {
        cuts.work += 2 * sums.len() as u64;
        let Some(pivot) = (0..sums.len()).find(|&row| !is_pivot[row] && has(&sums[row].columns, column))
        else {
            continue;
        };
        is_pivot[pivot] = true;
        for other in 0..sums.len() {
            let Ok([sum, source]) = sums.get_disjoint_mut([other, pivot]) else { continue };
            if has(&sum.columns, column) {
                for (words, bits) in [(&mut sum.columns, &source.columns), (&mut sum.rows, &source.rows)] {
                    words.iter_mut().zip(bits).for_each(|(word, bits)| *word ^= bits);
                }
                sum.is_odd ^= source.is_odd;
                cuts.work += (20 + sum.columns.len() + sum.rows.len()) as u64;
                if let Some(loss) = sum.is_odd.then(|| loss(sum)).flatten()
                    && seen.insert(FxBuildHasher.hash_one(&sum.rows))
                {
                    let size = members(&sum.rows).count() as f64;
                    found.push(((loss - 1.0) / size.sqrt(), sum.rows.clone()));
                }
            }
        }
        if cuts.is_out_of_work() || found.len() > 10 * MAX_CUTS {
            break;
        }
    }
    let mut order: Vec<_> = found.iter().enumerate().map(|(place, cut)| Entry::new(place, cut.0)).collect();
    sort_by_value(&mut order);
    // Writing the cuts out may take as long again as the search did.
    let limit = cuts.work + cuts.work_limit.saturating_sub(cuts.work).max(1_000_000);
    for entry in order.iter().take(MAX_CUTS) {
        if cuts.work < limit {
            equation.clear();
            members(&found[entry.at()].1).for_each(|bit| cuts.work += equation.add(point, rows[bit].at(), 1));
            equation.round(point, 2, &[], cuts);
        }
    }
}
