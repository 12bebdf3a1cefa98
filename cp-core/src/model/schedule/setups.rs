//! Setup times by family: reading them, and the least gaps that they imply.

use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

use crate::domain::{Integer, MAX_VALUE, saturate};
use crate::structures::schedule::Setups;

/// Up to this many families, the least gaps are shortest paths, which take up to 64 million steps.
const MAX_FAMILIES_WITH_PATHS: usize = 400;

fn narrow(number: impl Integer) -> i64 {
    saturate(number.widen())
}

/// Reads a square matrix one row at a time, and keeps each distinct row once.
pub(super) struct MatrixReader {
    name: &'static str,
    size: usize,
    /// A cell for each task can be added to any times that a constraint accepts.
    most: i64,
    /// The distinct rows, end to end, and by hash the number of one of them.
    cells: Vec<i64>,
    numbers: FxHashMap<u64, u32>,
    /// By row, its number among the distinct ones.
    rows: Vec<u32>,
    fault: Option<String>,
}

impl MatrixReader {
    /// For the constraint of this name on so many tasks, with a matrix of `size` rows and columns.
    pub(super) fn new(name: &'static str, tasks: usize, size: usize) -> Self {
        let most = MAX_VALUE / 8 / tasks.max(1) as i64;
        Self {
            name,
            size,
            most,
            cells: Vec::new(),
            numbers: FxHashMap::default(),
            rows: Vec::new(),
            fault: None,
        }
    }

    pub(super) fn read(mut self, rows: impl IntoIterator<Item: IntoIterator<Item: Integer>>) -> Self {
        for row in rows {
            let start = self.cells.len();
            self.cells.extend(row.into_iter().map(narrow));
            self.close_row(start);
        }
        self
    }

    fn wanted(&self) -> String {
        format!("`{}` needs a matrix of {} rows and columns", self.name, self.size)
    }

    fn close_row(&mut self, start: usize) {
        let (earlier, row) = self.cells.split_at(start);
        let (name, from, most) = (self.name, self.rows.len(), self.most);
        if self.fault.is_some() {
        } else if row.len() != self.size {
            self.fault = Some(format!("{}, but row {from} has length {}", self.wanted(), row.len()));
        } else if let Some(to) = row.iter().position(|cell| !(0..=most).contains(cell)) {
            let cell = row[to];
            self.fault = Some(format!(
                "the matrix of `{name}` has {cell} at [{from}][{to}], which is not in 0..={most}"
            ));
        }
        if self.fault.is_some() {
            self.cells.clear();
            return self.rows.push(0);
        }
        let fresh = (start / self.size.max(1)) as u32;
        let known = *self.numbers.entry(FxBuildHasher.hash_one(row)).or_insert(fresh);
        let is_repeated = known != fresh && earlier[known as usize * self.size..][..self.size] == *row;
        self.rows.push(if is_repeated { known } else { fresh });
        if is_repeated {
            self.cells.truncate(start);
        }
    }

    /// The setups of tasks that have these rows and columns of the matrix, or what is wrong with the data.
    /// Those with equal rows and equal columns are merged into one family.
    pub(super) fn finish(self, families: &mut dyn Iterator<Item = i128>) -> Result<Setups, String> {
        if self.rows.len() != self.size {
            return Err(format!("{}, but got {} rows", self.wanted(), self.rows.len()));
        }
        if let Some(fault) = self.fault {
            return Err(fault);
        }
        let (merged, members) = self.merge_alike();
        let family_of = |(task, family): (usize, i128)| {
            usize::try_from(family).ok().and_then(|family| merged.get(family).copied()).ok_or_else(|| {
                let (name, size) = (self.name, self.size);
                format!("task {task} of `{name}` has the family {family}, but the setups are for the families 0..{size}")
            })
        };
        let families = families.enumerate().map(family_of).collect::<Result<_, _>>()?;
        let size = members.len();
        let cell =
            |at: usize| self.cells[self.rows[members[at / size]] as usize * self.size + members[at % size]];
        let times = if self.cells.len() == size * size {
            self.cells[..].into()
        } else {
            (0..size * size).map(cell).collect()
        };
        Ok(Setups { families, size, times, calendar: None })
    }

    /// By row, its family; and by family, its first row.
    fn merge_alike(&self) -> (Vec<u32>, Vec<usize>) {
        if self.cells.len() == self.size * self.size {
            return ((0..self.size as u32).collect(), (0..self.size).collect());
        }
        let mut hashes = Vec::from_iter(self.rows.iter().map(|&row| u64::from(row)));
        for row in self.cells.chunks(self.size) {
            hashes.iter_mut().zip(row).for_each(|(hash, cell)| *hash = FxBuildHasher.hash_one((*hash, cell)));
        }
        let are_alike = |a: usize, b: usize| {
            self.rows[a] == self.rows[b] && self.cells.chunks(self.size).all(|row| row[a] == row[b])
        };
        let (mut by_hash, mut merged, mut members) = (FxHashMap::default(), Vec::new(), Vec::new());
        for (row, hash) in hashes.into_iter().enumerate() {
            let fresh = members.len() as u32;
            let known = *by_hash.entry(hash).or_insert(fresh);
            let family =
                if known != fresh && are_alike(members[known as usize], row) { known } else { fresh };
            members.extend((family == fresh).then_some(row));
            merged.push(family);
        }
        (merged, members)
    }
}

/// For a square matrix of setups, a lower bound on the time from one family to a later one, directly or by way of
/// others. Passing a family takes its length. The result is incomplete once `should_stop`.
pub(super) fn least_gaps(times: &[i64], lengths: &[i64], should_stop: &dyn Fn() -> bool) -> Vec<i64> {
    let (size, mut gaps) = (lengths.len(), Vec::with_capacity(times.len()));
    let rows = || times.chunks(size.max(1)).take_while(|_| !should_stop());
    if size > MAX_FAMILIES_WITH_PATHS {
        // Any way through others takes a setup out of the first, a task, and a setup into the last.
        let (mut into, shortest) = (vec![MAX_VALUE / 8; size], lengths.iter().copied().min().unwrap_or(0));
        rows().for_each(|row| into.iter_mut().zip(row).for_each(|(least, &time)| *least = time.min(*least)));
        for row in rows() {
            let out = row.iter().copied().min().unwrap_or(0) + shortest;
            gaps.extend(row.iter().zip(&into).map(|(&time, into)| time.min(out + into)));
        }
        return gaps;
    }
    // Floyd and Warshall's algorithm.
    gaps.extend_from_slice(times);
    let longest = Vec::from_iter(times.chunks(size.max(1)).map(|row| row.iter().copied().max().unwrap_or(0)));
    for via in (0..size).take_while(|_| !should_stop()) {
        let onward = gaps[via * size..][..size].to_vec();
        for (from, row) in gaps.chunks_mut(size).enumerate() {
            let past_via = row[via] + lengths[via];
            // Tasks mostly last longer than setups, and then the whole takes quadratic time.
            if past_via < longest[from] {
                row.iter_mut().zip(&onward).for_each(|(gap, onward)| *gap = (*gap).min(past_via + onward));
            }
        }
    }
    gaps
}
