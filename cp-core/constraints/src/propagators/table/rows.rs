//! The rows of a table, and their index by column and value. Constraints on one table share both.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxBuildHasher;

use crate::domain::{MAX_VALUE, bits_through};

/// The most values in a column for each to get a bitset of rows. Beyond that, lists take less memory.
const MAX_BITSET_VALUES: usize = 256;

/// Stands for a cell that matches any value. It sorts first, as `None` does.
const WILDCARD: i64 = i64::MIN;

/// One row. A cell of `None` matches any value.
#[derive(Clone, Copy)]
pub struct Row<'a>(&'a [i64]);

impl Row<'_> {
    #[inline]
    pub fn cell(self, column: usize) -> Option<i64> {
        Some(self.0[column]).filter(|&value| value != WILDCARD)
    }

    #[inline]
    pub fn cells(self) -> impl Iterator<Item = Option<i64>> {
        self.0.iter().map(|&value| (value != WILDCARD).then_some(value))
    }
}

/// Distinct rows of one length, ascending.
#[derive(Debug)]
pub struct Rows {
    arity: usize,
    len: usize,
    cells: Vec<i64>,
    fingerprint: u64,
    columns: OnceLock<Vec<Column>>,
    matrix: OnceLock<Option<Matrix>>,
}

impl PartialEq for Rows {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
            || (self.arity, self.len, &self.cells) == (other.arity, other.len, &other.cells)
    }
}

impl Eq for Rows {}

impl Hash for Rows {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.fingerprint);
    }
}

impl Rows {
    /// Takes `len` rows of `arity` cells each, less repeats and those that no variable can match.
    pub fn new(arity: usize, len: usize, cells: &[Option<i64>]) -> Self {
        let mut rows: Vec<_> = (0..len).map(|row| &cells[row * arity..][..arity]).collect();
        rows.retain(|row| row.iter().flatten().all(|value| (-MAX_VALUE..=MAX_VALUE).contains(value)));
        rows.sort_unstable();
        rows.dedup();
        let fingerprint = FxBuildHasher.hash_one(&rows);
        let mut cells = Vec::with_capacity(rows.len() * arity);
        cells.extend(rows.iter().copied().flatten().map(|cell| cell.unwrap_or(WILDCARD)));
        Self { arity, len: rows.len(), cells, fingerprint, columns: OnceLock::new(), matrix: OnceLock::new() }
    }

    #[expect(clippy::len_without_is_empty, reason = "no caller asks")]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The length of a bitset of rows. Short ones are padded, so that few fixed lengths cover them.
    pub fn words(&self) -> usize {
        match self.len.div_ceil(64) {
            words @ ..=8 => words.next_power_of_two(),
            words => words,
        }
    }

    /// The bitset of all rows.
    pub fn all(&self) -> impl Iterator<Item = u64> {
        let rows_in = |word: usize| self.len.saturating_sub(64 * word).min(64) as u32;
        (0..self.words()).map(move |word| rows_in(word).checked_sub(1).map_or(0, bits_through))
    }

    pub fn iter(&self) -> impl Iterator<Item = Row<'_>> {
        (0..self.len).map(|row| self.row(row))
    }

    pub fn row(&self, row: usize) -> Row<'_> {
        Row(&self.cells[row * self.arity..][..self.arity])
    }

    pub fn matrix(&self) -> Option<Matrix> {
        self.matrix.get_or_init(|| matrix(self)).clone()
    }

    pub fn has_wildcards(&self) -> bool {
        self.columns().iter().any(Column::has_wildcards)
    }

    #[inline]
    pub fn columns(&self) -> &[Column] {
        self.columns.get_or_init(|| (0..self.arity).map(|column| Column::new(self, column)).collect())
    }
}

/// Up to 64 consecutive values of a column.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub base: i64,
    pub mask: u64,
    /// The index of `base` among the column's values.
    pub first: usize,
}

/// The rows that name each value of a column.
#[derive(Debug)]
pub enum Supports {
    /// The bitsets, end to end.
    Bitsets(Vec<u64>),
    Lists(Vec<Vec<u32>>),
}

#[derive(Debug)]
pub struct Column {
    /// Ascending and distinct.
    pub values: Vec<i64>,
    /// By row, the index of its value; `u32::MAX` for a wildcard.
    pub value_of_row: Vec<u32>,
    pub runs: Vec<Run>,
    pub supports: Supports,
    /// The bitset of rows with a wildcard here; empty if there are none.
    pub wild: Vec<u64>,
    pub words: usize,
}

impl Column {
    fn new(rows: &Rows, column: usize) -> Self {
        let mut values: Vec<i64> = rows.iter().filter_map(|row| row.cell(column)).collect();
        values.sort_unstable();
        values.dedup();
        values.shrink_to_fit();
        let (words, mut wild) = (rows.words(), Vec::new());
        let mut supports = match values.len() {
            len @ ..=MAX_BITSET_VALUES => Supports::Bitsets(vec![0; len * words]),
            len => Supports::Lists(vec![Vec::new(); len]),
        };
        let mut value_of_row = Vec::with_capacity(rows.len());
        for (row, cells) in rows.iter().enumerate() {
            let value = cells.cell(column).map(|value| values.partition_point(|&other| other < value));
            value_of_row.push(value.map_or(u32::MAX, |value| value as u32));
            match (value, &mut supports) {
                (Some(value), Supports::Bitsets(bits)) => bits[value * words + row / 64] |= 1 << (row % 64),
                (Some(value), Supports::Lists(lists)) => lists[value].push(row as u32),
                (None, _) => {
                    wild.resize(words, 0);
                    wild[row / 64] |= 1 << (row % 64);
                }
            }
        }
        let (mut runs, mut first) = (Vec::new(), 0);
        for run in values.chunk_by(|a, b| a + 1 == *b).flat_map(|run| run.chunks(64)) {
            runs.push(Run { base: run[0], mask: bits_through(run.len() as u32 - 1), first });
            first += run.len();
        }
        Self { values, value_of_row, runs, supports, wild, words }
    }

    pub fn has_wildcards(&self) -> bool {
        !self.wild.is_empty()
    }

    /// Passes on the rows that name the value of this index, as parts of the words of a bitset.
    pub fn for_each_word(&self, value: usize, mut visit: impl FnMut(usize, u64)) {
        match &self.supports {
            Supports::Bitsets(bits) => {
                let bitset = &bits[value * self.words..][..self.words];
                bitset.iter().enumerate().for_each(|(word, &bits)| visit(word, bits));
            }
            Supports::Lists(lists) => {
                lists[value].iter().for_each(|&row| visit(row as usize / 64, 1 << (row % 64)))
            }
        }
    }
}

/// For each value of the first column, the rows that start with it: a bit for each value of the second
/// column, or, with three columns, sixteen bits for each.
pub type Matrix = Arc<[[u64; 4]]>;

/// `None` unless the table has two or three narrow columns and no wildcards.
fn matrix(rows: &Rows) -> Option<Matrix> {
    let columns = rows.columns();
    let widths: &[u64] = if columns.len() == 2 { &[64, 64] } else { &[64, 16, 16] };
    if columns.len() != widths.len() || rows.has_wildcards() {
        return None;
    }
    let offset = |position: usize, value: i64| value.abs_diff(columns[position].values[0]);
    let span =
        |position: usize| offset(position, columns[position].values[columns[position].values.len() - 1]);
    if widths.iter().enumerate().any(|(position, &width)| span(position) >= width) {
        return None;
    }
    let mut matrix = vec![[0; 4]; span(0) as usize + 1];
    for row in rows.iter() {
        let mut offsets = row.cells().flatten().enumerate().map(|(position, value)| offset(position, value));
        let first = offsets.next()?;
        let bit = offsets.fold(0, |bit, offset| 16 * bit + offset);
        matrix[first as usize][bit as usize / 64] |= 1 << (bit % 64);
    }
    Some(matrix.into())
}
