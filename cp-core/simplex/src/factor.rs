//! The LU factors of the basis, their solves, and the update of Forrest and Tomlin (1972).
//!
//! Both triangles are indexed by *slot*, the order of the pivots. An update retires the slot of the column that
//! leaves and appends one for the column that enters. Entries that name a retired slot stay where they are and are
//! multiplied by its inverse pivot of zero, so an update deletes nothing and can be undone by popping.

use super::markowitz::{Markowitz, NONE, Triangles};
use super::sparse::{Entry, Lists, Marked, dot};

/// In a matrix scaled to about 1, smaller results are what cancellation leaves behind.
const NEGLIGIBLE: f64 = 1e-13;
/// The most updates between two factorizations, which bounds the error that they can gather.
pub(super) const MAX_UPDATES: usize = 250;

/// A retired slot, and the inverse pivot that it had.
#[derive(Clone, Copy)]
struct Retired {
    slot: usize,
    inverse_pivot: f64,
}

#[derive(Default)]
pub(super) struct Factor {
    markowitz: Markowitz,
    /// L by columns, U by rows, and the slots of the rows and of the basis's positions.
    triangles: Triangles,
    lower_rows: Lists<Entry>,
    upper_columns: Lists<Entry>,
    inverse_pivots: Vec<f64>,
    row_of_slot: Vec<u32>,
    position_of_slot: Vec<u32>,
    /// By update, the multiples of other rows that clear the retired slot's row.
    row_etas: Lists<Entry>,
    retired: Vec<Retired>,
    /// What the next update needs: the entering column before the solve with U, and the leaving row after it.
    spike: Vec<Entry>,
    partial_row: Vec<Entry>,
    vector: Marked,
    counts: Vec<u32>,
    /// The entries that updates have added.
    pub(super) fill: usize,
    /// The entries visited so far.
    pub(super) work: u64,
}

impl Factor {
    /// Factorizes the basis, given by columns.
    ///
    /// # Errors
    /// If it is singular, pairs of a position and a row whose slack must take that position.
    pub(super) fn factorize(&mut self, basis: &Lists<Entry>) -> Result<(), Vec<(usize, usize)>> {
        let (size, triangles) = (basis.len(), &mut self.triangles);
        self.work += self.markowitz.eliminate(basis, triangles) as u64;
        if triangles.pivots.len() < size {
            let positions = (0..size).filter(|&position| triangles.slot_of_column[position] == NONE);
            return Err(positions.zip((0..size).filter(|&row| triangles.slot_of_row[row] == NONE)).collect());
        }
        triangles.lower.renumber(&triangles.slot_of_row);
        triangles.upper.renumber(&triangles.slot_of_column);
        self.lower_rows.transpose(&triangles.lower, size, 0, &mut self.counts);
        self.upper_columns.transpose(&triangles.upper, size, 0, &mut self.counts);
        self.inverse_pivots.clear();
        self.inverse_pivots.extend(triangles.pivots.iter().map(|pivot| pivot.recip()));
        self.row_of_slot.resize(size, 0);
        self.position_of_slot.resize(size, 0);
        for index in 0..size {
            self.row_of_slot[triangles.slot_of_row[index] as usize] = index as u32;
            self.position_of_slot[triangles.slot_of_column[index] as usize] = index as u32;
        }
        self.row_etas.clear();
        self.retired.clear();
        self.vector.resize(size + MAX_UPDATES);
        self.fill = 0;
        Ok(())
    }

    pub(super) fn updates(&self) -> usize {
        self.retired.len()
    }

    /// Solves `B x = column`. The column is by row and may repeat one; the result is by position.
    /// If the column `is_entering`, the next update brings it into the basis.
    pub(super) fn solve(&mut self, column: &[Entry], is_entering: bool, result: &mut Vec<Entry>) {
        let (size, vector, lower) = (self.row_of_slot.len(), &mut self.vector, &self.triangles.lower);
        let mut work = column.len() + self.row_etas.size() + self.retired.len() + size / 32;
        for entry in column {
            vector.add(self.triangles.slot_of_row[entry.at()] as usize, entry.value);
        }
        if lower.size() > 0 {
            vector.ascend(|vector, slot| {
                let (value, entries) = (vector.values[slot], lower.get(slot));
                if value.abs() > NEGLIGIBLE {
                    work += 2 + entries.len();
                    vector.subtract_multiple(entries, value);
                }
            });
        }
        for (update, retired) in self.retired.iter().enumerate() {
            let own = std::mem::take(&mut vector.values[retired.slot]);
            let value = own - dot(self.row_etas.get(update), &vector.values);
            if value.abs() > NEGLIGIBLE {
                vector.add(size + update, value);
            }
        }
        if is_entering {
            self.spike.clear();
            vector.ascend(|vector, slot| {
                if vector.values[slot].abs() > NEGLIGIBLE {
                    self.spike.push(Entry::new(slot, vector.values[slot]));
                }
            });
        }
        result.clear();
        vector.drain_downward(|vector, slot, value| {
            let value = value * self.inverse_pivots[slot];
            if value.abs() > NEGLIGIBLE {
                let entries = self.upper_columns.get(slot);
                work += 4 + entries.len();
                vector.subtract_multiple(entries, value);
                result.push(Entry { index: self.position_of_slot[slot], value });
            }
        });
        self.work += work as u64;
    }

    /// Solves `y B = row`. The row is by position and the result by row.
    /// After a unit row, the next update replaces the column at its position.
    pub(super) fn solve_transposed(&mut self, row: &[Entry], result: &mut Vec<Entry>) {
        let (size, vector) = (self.row_of_slot.len(), &mut self.vector);
        let mut work = row.len() + self.retired.len() + size / 32;
        for entry in row {
            vector.add(self.triangles.slot_of_column[entry.at()] as usize, entry.value);
        }
        self.partial_row.clear();
        vector.ascend(|vector, slot| {
            let value = vector.values[slot] * self.inverse_pivots[slot];
            if value.abs() > NEGLIGIBLE {
                let entries = self.triangles.upper.get(slot);
                work += 4 + entries.len();
                vector.values[slot] = value;
                vector.subtract_multiple(entries, value);
                self.partial_row.push(Entry::new(slot, value));
            } else {
                vector.values[slot] = 0.0;
            }
        });
        for (update, retired) in self.retired.iter().enumerate().rev() {
            let value = std::mem::take(&mut vector.values[size + update]);
            if value.abs() > NEGLIGIBLE {
                work += self.row_etas.get(update).len();
                vector.add(retired.slot, value);
                vector.subtract_multiple(self.row_etas.get(update), value);
            }
        }
        result.clear();
        vector.drain_downward(|vector, slot, value| {
            if value.abs() > NEGLIGIBLE {
                let entries = self.lower_rows.get(slot);
                work += 3 + entries.len();
                vector.subtract_multiple(entries, value);
                result.push(Entry { index: self.row_of_slot[slot], value });
            }
        });
        self.work += work as u64;
    }

    /// Puts the entering column at `position`, where its solve gave `pivot`.
    pub(super) fn update(&mut self, position: usize, pivot: f64) {
        let (old, new) = (self.triangles.slot_of_column[position] as usize, self.inverse_pivots.len());
        let inverse_pivot = std::mem::take(&mut self.inverse_pivots[old]);
        self.retired.push(Retired { slot: old, inverse_pivot });
        self.inverse_pivots.push(inverse_pivot / pivot);
        let others = self.partial_row.iter().filter(|entry| entry.at() != old);
        self.row_etas.add(others.map(|&entry| Entry { value: -entry.value / inverse_pivot, ..entry }));
        self.upper_columns.add(self.spike.iter().copied().filter(|entry| entry.at() != old));
        for entry in self.upper_columns.get(new) {
            self.triangles.upper.push(entry.at(), Entry::new(new, entry.value));
        }
        self.triangles.upper.add([]);
        self.triangles.slot_of_column[position] = new as u32;
        self.position_of_slot.push(position as u32);
        self.fill += self.spike.len() + self.partial_row.len();
        self.work += (3 * self.spike.len() + self.partial_row.len()) as u64;
    }

    /// Takes back all but the first so many updates.
    pub(super) fn undo_to(&mut self, updates: usize) {
        for Retired { slot, inverse_pivot } in self.retired.drain(updates..).rev() {
            let last = self.inverse_pivots.len() - 1;
            self.upper_columns.get(last).iter().for_each(|entry| self.triangles.upper.pop(entry.at()));
            self.triangles.slot_of_column[self.position_of_slot[last] as usize] = slot as u32;
            self.inverse_pivots[slot] = inverse_pivot;
            self.inverse_pivots.pop();
            self.position_of_slot.pop();
            self.upper_columns.remove_last();
            self.triangles.upper.remove_last();
            self.row_etas.remove_last();
        }
    }
}
