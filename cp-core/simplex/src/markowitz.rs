//! Sparse Gaussian elimination: singletons first, then Markowitz's rule with threshold pivoting
//! (Suhl and Suhl, "Computing sparse LU factorizations for large-scale linear programming bases", 1990).

use super::sparse::{Entry, Lists};

pub(super) const NONE: u32 = u32::MAX;
/// A pivot is at least this share of the largest entry in its column, the usual trade of fill against growth.
const THRESHOLD: f64 = 0.1;
/// In a matrix scaled to about 1, smaller pivots are rounding noise.
const LEAST_PIVOT: f64 = 1e-10;
/// Suhl and Suhl found that looking at more rows and columns than this saves no fill.
const SEARCH_LIMIT: usize = 4;

/// The rows or the columns of the active submatrix, in doubly linked lists by their number of entries.
#[derive(Default)]
struct Buckets {
    first: Vec<u32>,
    next: Vec<u32>,
    previous: Vec<u32>,
}

impl Buckets {
    fn reset(&mut self, len: usize) {
        for links in [&mut self.first, &mut self.next, &mut self.previous] {
            links.clear();
            links.resize(len + 1, NONE);
        }
    }

    #[inline]
    fn insert(&mut self, item: usize, count: usize) {
        let next = std::mem::replace(&mut self.first[count], item as u32);
        (self.next[item], self.previous[item]) = (next, NONE);
        if next != NONE {
            self.previous[next as usize] = item as u32;
        }
    }

    #[inline]
    fn remove(&mut self, item: usize, count: usize) {
        let (next, previous) = (self.next[item], self.previous[item]);
        *if previous == NONE { &mut self.first[count] } else { &mut self.next[previous as usize] } = next;
        if next != NONE {
            self.previous[next as usize] = previous;
        }
    }

    fn with_count(&self, count: usize) -> impl Iterator<Item = usize> + '_ {
        let some = |item: u32| (item != NONE).then_some(item as usize);
        std::iter::successors(some(self.first[count]), move |&item| some(self.next[item]))
    }
}

/// The result of an elimination. The number of a step is its *slot*.
#[derive(Default)]
pub(super) struct Triangles {
    /// By slot, the multipliers of the step, by row.
    pub(super) lower: Lists<Entry>,
    /// By slot, the rest of the pivot's row, by column.
    pub(super) upper: Lists<Entry>,
    pub(super) pivots: Vec<f64>,
    /// `NONE` for those that a singular matrix leaves over.
    pub(super) slot_of_row: Vec<u32>,
    pub(super) slot_of_column: Vec<u32>,
}

impl Triangles {
    fn note_pivot(&mut self, row: usize, column: usize, pivot: f64) {
        let slot = self.pivots.len() as u32;
        (self.slot_of_row[row], self.slot_of_column[column]) = (slot, slot);
        self.pivots.push(pivot);
    }
}

/// The memory of the elimination, kept from one to the next.
#[derive(Default)]
pub(super) struct Markowitz {
    rows: Lists<Entry>,
    counts: Vec<u32>,
    singletons: Vec<u32>,
    /// The active submatrix: its values by column, and its pattern by row.
    active_columns: Lists<Entry>,
    active_rows: Lists<u32>,
    column_buckets: Buckets,
    row_buckets: Buckets,
    /// The pivot's column divided by the pivot, and the pivot's row.
    multipliers: Vec<Entry>,
    pivot_row: Vec<Entry>,
    /// By row, its multiplier until the column being updated has used it.
    unused: Vec<f64>,
    work: usize,
}

impl Markowitz {
    /// Factorizes a square matrix given by columns. Returns the work done.
    pub(super) fn eliminate(&mut self, columns: &Lists<Entry>, result: &mut Triangles) -> usize {
        let size = columns.len();
        result.lower.clear();
        result.upper.clear();
        result.pivots.clear();
        for slots in [&mut result.slot_of_row, &mut result.slot_of_column] {
            slots.clear();
            slots.resize(size, NONE);
        }
        self.work = 20 * size + 8 * columns.size();
        self.rows.transpose(columns, size, 0, &mut self.counts);
        self.take_column_singletons(columns, result);
        self.take_row_singletons(columns, result);
        if result.pivots.len() < size {
            self.load_nucleus(columns, result);
            while let Some((row, column)) = self.choose_pivot(size - result.pivots.len()) {
                self.pivot_on(row, column, result);
            }
        }
        self.work
    }

    fn take_column_singletons(&mut self, columns: &Lists<Entry>, result: &mut Triangles) {
        self.counts.clear();
        self.counts.extend((0..columns.len()).map(|column| columns.get(column).len() as u32));
        self.singletons.clear();
        self.singletons.extend((0..columns.len() as u32).filter(|&column| self.counts[column as usize] == 1));
        let mut next = 0;
        while let Some(&column) = self.singletons.get(next) {
            next += 1;
            let is_open = |entry: &&Entry| result.slot_of_row[entry.at()] == NONE;
            let pivot = columns.get(column as usize).iter().find(is_open);
            let Some(&pivot) = pivot.filter(|pivot| pivot.value.abs() > LEAST_PIVOT) else { continue };
            result.note_pivot(pivot.at(), column as usize, pivot.value);
            result.lower.add([]);
            result.upper.add(self.rows.get(pivot.at()).iter().copied().filter(|entry| entry.index != column));
            for entry in result.upper.get(result.upper.len() - 1) {
                self.counts[entry.at()] -= 1;
                if self.counts[entry.at()] == 1 {
                    self.singletons.push(entry.index);
                }
            }
        }
    }

    fn take_row_singletons(&mut self, columns: &Lists<Entry>, result: &mut Triangles) {
        // The columns taken so far have no entry in an open row, so those rows are whole.
        self.singletons.clear();
        for row in (0..columns.len()).filter(|&row| result.slot_of_row[row] == NONE) {
            self.counts[row] = self.rows.get(row).len() as u32;
            if self.counts[row] == 1 {
                self.singletons.push(row as u32);
            }
        }
        while let Some(row) = self.singletons.pop() {
            let is_open = |entry: &&Entry| result.slot_of_column[entry.at()] == NONE;
            let pivot = self.rows.get(row as usize).iter().find(is_open);
            let Some(&pivot) = pivot.filter(|pivot| pivot.value.abs() > LEAST_PIVOT) else { continue };
            result.note_pivot(row as usize, pivot.at(), pivot.value);
            result.upper.add([]);
            let below = columns.get(pivot.at()).iter().filter(|entry| result.slot_of_row[entry.at()] == NONE);
            result.lower.add(below.map(|&entry| Entry { value: entry.value / pivot.value, ..entry }));
            for entry in result.lower.get(result.lower.len() - 1) {
                self.counts[entry.at()] -= 1;
                if self.counts[entry.at()] == 1 {
                    self.singletons.push(entry.index);
                }
            }
        }
    }

    fn load_nucleus(&mut self, columns: &Lists<Entry>, result: &Triangles) {
        let size = columns.len();
        self.unused.resize(size, 0.0);
        self.column_buckets.reset(size);
        self.row_buckets.reset(size);
        self.active_columns.clear();
        self.active_rows.clear();
        for index in 0..size {
            if result.slot_of_column[index] == NONE {
                let open = columns.get(index).iter().filter(|entry| result.slot_of_row[entry.at()] == NONE);
                self.active_columns.add(open.copied());
                self.column_buckets.insert(index, self.active_columns.get(index).len());
            } else {
                self.active_columns.add([]);
            }
            if result.slot_of_row[index] == NONE {
                let open =
                    self.rows.get(index).iter().filter(|entry| result.slot_of_column[entry.at()] == NONE);
                self.active_rows.add(open.map(|entry| entry.index));
                self.row_buckets.insert(index, self.active_rows.get(index).len());
            } else {
                self.active_rows.add([]);
            }
        }
    }

    /// The stable entry that promises the least fill, among the shortest few rows and columns.
    fn choose_pivot(&mut self, remaining: usize) -> Option<(usize, usize)> {
        let least_stable = |column: &[Entry]| {
            let largest = column.iter().fold(0.0, |most, entry| entry.value.abs().max(most));
            (THRESHOLD * largest).max(LEAST_PIVOT)
        };
        let (mut best, mut least_fill, mut searched) = (None, usize::MAX, 0);
        for count in 1..=remaining {
            for column in self.column_buckets.with_count(count) {
                let entries = self.active_columns.get(column);
                let least = least_stable(entries);
                for entry in entries.iter().filter(|entry| entry.value.abs() >= least) {
                    let fill = (count - 1) * (self.active_rows.get(entry.at()).len() - 1);
                    if fill < least_fill {
                        (best, least_fill) = (Some((entry.at(), column)), fill);
                    }
                }
                searched += 1;
                self.work += 3 * count;
                if best.is_some() && (searched >= SEARCH_LIMIT || least_fill <= (count - 1) * (count - 1)) {
                    return best;
                }
            }
            for row in self.row_buckets.with_count(count) {
                for &column in self.active_rows.get(row) {
                    let entries = self.active_columns.get(column as usize);
                    let fill = (count - 1) * (entries.len() - 1);
                    if fill < least_fill {
                        self.work += 2 * entries.len();
                        let least = least_stable(entries);
                        if entries.iter().any(|entry| entry.at() == row && entry.value.abs() >= least) {
                            (best, least_fill) = (Some((row, column as usize)), fill);
                        }
                    }
                }
                searched += 1;
                if best.is_some() && (searched >= SEARCH_LIMIT || least_fill <= count * (count - 1)) {
                    return best;
                }
            }
        }
        best
    }

    fn pivot_on(&mut self, row: usize, column: usize, result: &mut Triangles) {
        self.column_buckets.remove(column, self.active_columns.get(column).len());
        self.row_buckets.remove(row, self.active_rows.get(row).len());
        let pivot = self.active_columns.take(column, |entry| entry.at() == row).value;
        self.active_rows.take(row, |&other| other as usize == column);
        result.note_pivot(row, column, pivot);
        self.multipliers.clear();
        for entry in self.active_columns.get(column) {
            self.row_buckets.remove(entry.at(), self.active_rows.get(entry.at()).len());
            self.active_rows.take(entry.at(), |&other| other as usize == column);
            if entry.value != 0.0 {
                self.multipliers.push(Entry { value: entry.value / pivot, ..*entry });
                self.unused[entry.at()] = entry.value / pivot;
            }
        }
        self.pivot_row.clear();
        for place in 0..self.active_rows.get(row).len() {
            let other = self.active_rows.get(row)[place] as usize;
            self.column_buckets.remove(other, self.active_columns.get(other).len());
            let factor = self.active_columns.take(other, |entry| entry.at() == row).value;
            if factor != 0.0 {
                self.pivot_row.push(Entry::new(other, factor));
                self.update_column(other, factor);
            }
            self.column_buckets.insert(other, self.active_columns.get(other).len());
        }
        for entry in self.active_columns.get(column) {
            self.unused[entry.at()] = 0.0;
            self.row_buckets.insert(entry.at(), self.active_rows.get(entry.at()).len());
        }
        result.lower.add(self.multipliers.iter().copied());
        result.upper.add(self.pivot_row.iter().copied());
    }

    /// Subtracts `factor` times the multipliers from a column.
    #[inline]
    fn update_column(&mut self, column: usize, factor: f64) {
        let entries = self.active_columns.get_mut(column);
        self.work += 10 + 2 * (entries.len() + self.multipliers.len());
        for entry in entries {
            entry.value -= factor * std::mem::take(&mut self.unused[entry.at()]);
        }
        for multiplier in &self.multipliers {
            if std::mem::replace(&mut self.unused[multiplier.at()], multiplier.value) != 0.0 {
                self.active_columns.push(column, Entry { value: -factor * multiplier.value, ..*multiplier });
                self.active_rows.push(multiplier.at(), column as u32);
            }
        }
    }
}
