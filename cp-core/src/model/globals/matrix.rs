//! Square matrices of data, such as setup times and distances.

use std::sync::Arc;

use crate::domain::{Integer, MAX_VALUE, saturate};
use crate::model::first_digest::Digest;

/// A square matrix of numbers that are not negative.
#[derive(Clone)]
pub(in crate::model) struct Matrix {
    /// By rows.
    pub(in crate::model) cells: Arc<[i64]>,
    pub(in crate::model) size: usize,
}

pub(in crate::model) fn numbers(list: impl IntoIterator<Item: Integer>) -> Vec<i64> {
    fn narrow(number: impl Integer) -> i64 {
        saturate(number.widen())
    }
    list.into_iter().map(narrow).collect()
}

impl Matrix {
    /// The matrix of a constraint on `size` things, or what is wrong with it.
    pub(in crate::model) fn new(name: &str, size: usize, rows: Vec<Vec<i64>>) -> Result<Self, String> {
        let wanted = format!("`{name}` needs a matrix of {size} rows and columns");
        if rows.len() != size {
            return Err(format!("{wanted}, but got {} rows", rows.len()));
        }
        for (from, row) in rows.iter().enumerate() {
            if row.len() != size {
                return Err(format!("{wanted}, but row {from} has length {}", row.len()));
            }
            // A cell from each row can then be added to any times that a constraint accepts.
            let most = MAX_VALUE / 8 / size as i64;
            if let Some(to) = row.iter().position(|cell| !(0..=most).contains(cell)) {
                return Err(format!(
                    "the matrix of `{name}` has {} at [{from}][{to}], which is not in 0..={most}",
                    row[to]
                ));
            }
        }
        Ok(Self { cells: rows.concat().into(), size })
    }

    pub(in crate::model) fn from_fn(size: usize, cell: &dyn Fn(usize, usize) -> i64) -> Self {
        Self { cells: (0..size * size).map(|at| cell(at / size, at % size)).collect(), size }
    }

    pub(in crate::model) fn at(&self, from: usize, to: usize) -> i64 {
        self.cells[from * self.size + to]
    }

    pub(in crate::model) fn row(&self, from: usize) -> &[i64] {
        &self.cells[from * self.size..][..self.size]
    }

    pub(in crate::model) fn digest(&self) -> i64 {
        Digest::of(self.cells.iter().copied())
    }
}
