//! Square matrices by place, shared between their users.

use std::fmt;
use std::sync::Arc;

/// The entry for a leg that cannot be driven. Every other entry is within ±[`UNLIMITED`](super::UNLIMITED).
pub const NO_ROAD: i64 = 1 << 61;

type Function = dyn Fn(usize, usize) -> i64 + Send + Sync;

/// By rows. In the narrow kinds, the greatest value of the type stands for [`NO_ROAD`].
#[derive(Clone)]
enum Cells {
    Short(Arc<Vec<u16>>),
    Medium(Arc<Vec<u32>>),
    Long(Arc<Vec<i64>>),
    Function(Arc<Function>),
}

/// Distances or travel times. Cloning it takes constant time. The entry from a place to itself is always 0.
#[derive(Clone)]
pub struct Matrix {
    places: usize,
    cells: Cells,
    /// The least and the greatest entry other than [`NO_ROAD`], or bounds on them.
    range: (i64, i64),
    may_lack_roads: bool,
}

impl Matrix {
    /// A matrix that stores nothing. The function's values are cut to `0..=largest`, but for [`NO_ROAD`] and above.
    pub fn from_fn(places: usize, largest: i64, entry: Arc<Function>) -> Self {
        Self { places, cells: Cells::Function(entry), range: (0, largest), may_lack_roads: true }
    }

    pub fn zero(places: usize) -> Self {
        Self { may_lack_roads: false, ..Self::from_fn(places, 0, Arc::new(|_, _| 0)) }
    }

    /// Stores every value of a function.
    pub fn tabulate(places: usize, entry: &mut dyn FnMut(usize, usize) -> i64) -> Self {
        let (mut builder, mut row) = (MatrixBuilder::new(places), Vec::new());
        for from in 0..places {
            row.clear();
            row.extend((0..places).map(|to| entry(from, to)));
            builder.push_row(&row);
        }
        builder.finish()
    }

    pub fn places(&self) -> usize {
        self.places
    }

    #[inline(always)]
    pub fn at(&self, from: usize, to: usize) -> i64 {
        match &self.cells {
            Cells::Short(cells) => widen(cells[from * self.places + to].into(), u16::MAX.into()),
            Cells::Medium(cells) => widen(cells[from * self.places + to].into(), u32::MAX.into()),
            Cells::Long(cells) => cells[from * self.places + to],
            Cells::Function(entry) => self.call(&**entry, from, to),
        }
    }

    #[inline(never)]
    fn call(&self, entry: &Function, from: usize, to: usize) -> i64 {
        match if from == to { 0 } else { entry(from, to) } {
            NO_ROAD.. => NO_ROAD,
            value => value.clamp(0, self.range.1),
        }
    }

    /// No entry is less than this, which is at most 0.
    pub fn least(&self) -> i64 {
        self.range.0
    }

    /// No entry but [`NO_ROAD`] is greater than this.
    pub fn largest(&self) -> i64 {
        self.range.1
    }

    pub fn may_lack_roads(&self) -> bool {
        self.may_lack_roads
    }

    pub fn is_stored(&self) -> bool {
        !matches!(self.cells, Cells::Function(_))
    }

    /// A number that clones have in common, and that no other live matrix has.
    pub fn identity(&self) -> usize {
        match &self.cells {
            Cells::Short(cells) => Arc::as_ptr(cells).addr(),
            Cells::Medium(cells) => Arc::as_ptr(cells).addr(),
            Cells::Long(cells) => Arc::as_ptr(cells).addr(),
            Cells::Function(entry) => Arc::as_ptr(entry).addr(),
        }
    }

    /// Whether the two are known to have the same entries. Stored cells are compared; functions are not called.
    pub fn is_same(&self, other: &Self) -> bool {
        self.identity() == other.identity()
            || match (&self.cells, &other.cells) {
                (Cells::Short(own), Cells::Short(other)) => own == other,
                (Cells::Medium(own), Cells::Medium(other)) => own == other,
                (Cells::Long(own), Cells::Long(other)) => own == other,
                _ => false,
            }
    }
}

#[inline(always)]
fn widen(cell: i64, no_road: i64) -> i64 {
    if cell == no_road { NO_ROAD } else { cell }
}

impl fmt::Debug for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Matrix({0} × {0})", self.places)
    }
}

/// Takes a matrix row by row, into the narrowest type that holds its entries so far.
pub struct MatrixBuilder {
    places: usize,
    rows: usize,
    /// Only one of these is in use.
    short: Vec<u16>,
    medium: Vec<u32>,
    long: Vec<i64>,
    range: (i64, i64),
    lacks_roads: bool,
}

impl MatrixBuilder {
    pub fn new(places: usize) -> Self {
        let (short, medium, long) = (Vec::new(), Vec::new(), Vec::new());
        Self { places, rows: 0, short, medium, long, range: (0, 0), lacks_roads: false }
    }

    /// Takes an entry for each place: [`NO_ROAD`], or within ±[`UNLIMITED`](super::UNLIMITED). That on the diagonal is
    /// ignored.
    pub fn push_row(&mut self, row: &[i64]) {
        assert!(row.len() == self.places && self.rows < self.places, "the matrix is not square");
        let parts = [&row[..self.rows], &[0], &row[self.rows + 1..]];
        let (mut least, mut largest) = self.range;
        for part in parts {
            for &entry in part {
                self.lacks_roads |= entry == NO_ROAD;
                (least, largest) = (least.min(entry), largest.max(if entry == NO_ROAD { 0 } else { entry }));
            }
        }
        (self.range, self.rows) = ((least, largest), self.rows + 1);
        if least >= 0 && largest < u16::MAX.into() {
            parts.iter().for_each(|part| self.short.extend(part.iter().map(|&x| x.min(0xffff) as u16)));
            return;
        }
        let short = std::mem::take(&mut self.short).into_iter().map(|x| widen(x.into(), u16::MAX.into()));
        let narrow = |x: i64| x.min(u32::MAX.into()) as u32;
        if least >= 0 && largest < u32::MAX.into() {
            self.medium.extend(short.map(narrow));
            parts.iter().for_each(|part| self.medium.extend(part.iter().map(|&x| narrow(x))));
            return;
        }
        self.long.extend(short);
        self.long.extend(std::mem::take(&mut self.medium).iter().map(|&x| widen(x.into(), u32::MAX.into())));
        parts.iter().for_each(|part| self.long.extend_from_slice(part));
    }

    /// Needs a row for each place.
    pub fn finish(mut self) -> Matrix {
        assert_eq!(self.rows, self.places, "the matrix is not square");
        self.short.shrink_to_fit();
        self.medium.shrink_to_fit();
        self.long.shrink_to_fit();
        let cells = if !self.long.is_empty() {
            Cells::Long(Arc::new(self.long))
        } else if !self.medium.is_empty() {
            Cells::Medium(Arc::new(self.medium))
        } else {
            Cells::Short(Arc::new(self.short))
        };
        Matrix { places: self.places, cells, range: self.range, may_lack_roads: self.lacks_roads }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_survive_each_widening() {
        for last in [7, 65_534, 65_535, (1 << 32) - 2, (1 << 32) - 1, 1 << 60, -3] {
            for middle in [9, 70_000] {
                let rows = [[5, NO_ROAD, 2], [middle, NO_ROAD, NO_ROAD], [last, 1, -8]];
                let matrix = Matrix::tabulate(3, &mut |from, to| rows[from][to]);
                for (from, to) in (0..9).map(|cell| (cell / 3, cell % 3)) {
                    assert_eq!(matrix.at(from, to), if from == to { 0 } else { rows[from][to] });
                }
                assert_eq!((matrix.least(), matrix.largest()), (last.min(0), last.max(middle)));
            }
        }
    }
}
