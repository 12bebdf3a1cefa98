//! The scaled matrix by rows and by columns, and its product with a row of the basis's inverse.

use super::sparse::{Entry, Lists, dot};
use super::state::{IndexSet, State};

/// Smaller entries of a pivot row are what cancellation leaves behind.
const NEGLIGIBLE: f64 = 1e-12;

/// Row `i` reads `A[i] x + slack[i] = 0`.
#[derive(Clone, Default)]
pub(super) struct Matrix {
    /// For each variable, slacks included.
    pub(super) columns: Lists<Entry>,
    /// Without the slacks, and without the columns that are fixed for good.
    pub(super) rows: Lists<Entry>,
    /// The number of columns that are no slacks.
    pub(super) width: usize,
    /// The columns that are not fixed.
    pub(super) movable: IndexSet,
    /// Zero between calls.
    by_column: Vec<f64>,
    by_row: Vec<f64>,
    touched: Vec<u32>,
}

impl Matrix {
    pub(super) fn new(width: usize) -> Self {
        let mut matrix = Self { width, by_column: vec![0.0; width], ..Self::default() };
        matrix.columns.reset(&vec![0; width], 0);
        matrix.movable.reset(width);
        matrix
    }

    pub(super) fn add_row(&mut self, entries: impl Iterator<Item = Entry>) {
        let row = self.rows.len();
        self.rows.add(entries);
        for entry in self.rows.get(row) {
            self.columns.push(entry.at(), Entry::new(row, entry.value));
        }
        self.columns.add([Entry::new(row, 1.0)]);
        self.by_row.resize(row + 1, 0.0);
    }

    /// Keeps the variables, and the rows of the slacks, whose image is below `len`.
    pub(super) fn renumber(&mut self, image: &[u32], len: usize) {
        let (old, width) = (std::mem::take(&mut self.columns), self.width);
        let is_kept = |var: usize| (image[var] as usize) < len;
        for var in (0..old.len()).filter(|&var| is_kept(var)) {
            let kept = old.get(var).iter().filter(|entry| is_kept(width + entry.at()));
            self.columns
                .add(kept.map(|entry| Entry::new(image[width + entry.at()] as usize - width, entry.value)));
        }
        let old = std::mem::take(&mut self.rows);
        for row in (0..old.len()).filter(|&row| is_kept(width + row)) {
            self.rows.add(old.get(row).iter().copied());
        }
    }

    /// Leaves columns that are fixed for good out of the rows.
    pub(super) fn drop_fixed(&mut self, is_fixed: &dyn Fn(u32) -> bool) {
        let old = std::mem::take(&mut self.rows);
        for row in 0..old.len() {
            self.rows.add(old.get(row).iter().copied().filter(|entry| !is_fixed(entry.index)));
        }
    }

    /// Lists `multipliers * A` for the slacks and for the columns that can enter the basis. Returns the work done.
    ///
    /// It goes by rows when few have a multiplier, and by columns when few can move.
    pub(super) fn price(&mut self, multipliers: &[Entry], state: &State, result: &mut Vec<Entry>) -> usize {
        let by_rows: usize = multipliers.iter().map(|entry| self.rows.get(entry.at()).len()).sum();
        let movable = &self.movable.members;
        let by_columns = movable.len() * (2 + self.rows.size() / self.width.max(1));
        let mut len = 0;
        let mut keep = |result: &mut [Entry], index: u32, value: f64| {
            result[len] = Entry { index, value };
            len += usize::from((value.abs() > NEGLIGIBLE) & (state.directions[index as usize] != 0));
        };
        let work = if by_columns < by_rows {
            result.resize(movable.len() + 1, Entry::default());
            multipliers.iter().for_each(|entry| self.by_row[entry.at()] = entry.value);
            for &column in movable.iter().filter(|&&column| state.directions[column as usize] != 0) {
                keep(result, column, dot(self.columns.get(column as usize), &self.by_row));
            }
            multipliers.iter().for_each(|entry| self.by_row[entry.at()] = 0.0);
            by_columns
        } else {
            if self.touched.len() <= by_rows {
                self.touched.resize(by_rows + 1, 0);
            }
            let (touched, sums, mut count) = (&mut self.touched[..], &mut self.by_column[..], 0);
            for multiplier in multipliers {
                for entry in self.rows.get(multiplier.at()) {
                    let sum = &mut sums[entry.at()];
                    touched[count] = entry.index;
                    count += usize::from(sum.to_bits() == 0);
                    *sum += multiplier.value * entry.value;
                }
            }
            result.resize(count + 1, Entry::default());
            for &column in &touched[..count] {
                keep(result, column, std::mem::take(&mut sums[column as usize]));
            }
            by_rows + 2 * count
        };
        result.truncate(len);
        result.extend(multipliers.iter().map(|entry| Entry::new(self.width + entry.at(), entry.value)));
        work + 2 * multipliers.len()
    }
}
