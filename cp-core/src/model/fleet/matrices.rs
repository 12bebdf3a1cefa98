//! Reading a user's matrix into narrow storage, one row at a time.

use crate::structures::fleet::{Matrix, MatrixBuilder, NO_ROAD};

/// Checks the rows of a square matrix and stores them. While they equal those of a known matrix it stores nothing.
pub(super) struct Reader {
    /// The number of places, once the caller or the first row has told it.
    places: Option<usize>,
    /// The greatest entry that is accepted.
    limit: i64,
    accepts_no_road: bool,
    /// The known matrices that agree with all rows so far, with their positions.
    equal: Vec<(usize, Matrix)>,
    builder: Option<MatrixBuilder>,
    /// By row.
    lengths: Vec<usize>,
    extremes: Vec<[i64; 2]>,
    is_ragged: bool,
    bad_entry: Option<Fault>,
}

/// What is wrong with a matrix.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fault {
    Rows { wanted: usize, got: usize },
    Row { wanted: usize, row: usize, length: usize },
    Entry { from: usize, to: usize, entry: i64, limit: i64 },
}

pub(super) struct Read {
    pub(super) matrix: Matrix,
    /// The position of the known matrix that it is.
    pub(super) known: Option<usize>,
    /// By row, the least and the greatest entry off the diagonal.
    pub(super) extremes: Vec<[i64; 2]>,
}

impl Fault {
    /// A sentence about `name`, which takes the matrix.
    pub(super) fn message(self, name: &str) -> String {
        match self {
            Self::Rows { wanted, got } => {
                format!("{name} needs a matrix of {wanted} rows and columns, but got {got} rows")
            }
            Self::Row { wanted, row, length } => {
                format!(
                    "{name} needs a matrix of {wanted} rows and columns, but row {row} has length {length}"
                )
            }
            Self::Entry { from, to, entry, limit } => {
                format!("the matrix of {name} has {entry} at [{from}][{to}], which is not in 0..={limit}")
            }
        }
    }
}

impl Reader {
    pub(super) fn new(places: Option<usize>, limit: i64, known: Vec<(usize, Matrix)>) -> Self {
        Self {
            places,
            limit,
            accepts_no_road: false,
            equal: known,
            builder: None,
            lengths: Vec::new(),
            extremes: Vec::new(),
            is_ragged: false,
            bad_entry: None,
        }
    }

    /// Lets `i64::MAX` stand for no road, and any entry on the diagonal.
    pub(super) fn accepting_no_road(self) -> Self {
        Self { accepts_no_road: true, ..self }
    }

    pub(super) fn read(mut self, rows: impl Iterator<Item: Iterator<Item = i64>>) -> Result<Read, Fault> {
        let (is_sized, mut row) = (self.places.is_some(), Vec::new());
        for entries in rows {
            row.clear();
            row.extend(entries);
            self.push(&mut row);
        }
        self.finish(is_sized)
    }

    fn push(&mut self, row: &mut [i64]) {
        let (from, places) = (self.lengths.len(), *self.places.get_or_insert(row.len()));
        self.lengths.push(row.len());
        self.is_ragged |= row.len() != places || from >= places;
        if self.is_ragged || self.bad_entry.is_some() {
            return;
        }
        if let Some(to) = self.first_bad_entry(from, row) {
            self.bad_entry = Some(Fault::Entry { from, to, entry: row[to], limit: self.limit });
            return;
        }
        let source = self.equal.first().map(|known| known.1.clone());
        self.equal.retain(|(_, known)| {
            known.places() == places && row.iter().enumerate().all(|(to, &entry)| known.at(from, to) == entry)
        });
        if self.equal.is_empty() {
            let builder = self.builder.get_or_insert_with(|| MatrixBuilder::new(places));
            if let Some(source) = source {
                (0..from).for_each(|from| {
                    builder.push_row(&Vec::from_iter((0..places).map(|to| source.at(from, to))))
                });
            }
            builder.push_row(row);
        }
    }

    /// Also brings the row to the form in which it is stored, and notes its extremes.
    fn first_bad_entry(&mut self, from: usize, row: &mut [i64]) -> Option<usize> {
        if !self.accepts_no_road && !(0..=self.limit).contains(&row[from]) {
            return Some(from);
        }
        // The diagonal takes another entry's value for the pass, so that it moves neither extreme.
        row[from] = if row.len() > 1 { row[(from + 1) % row.len()] } else { 0 };
        let [least, greatest] = row
            .iter()
            .fold([i64::MAX, i64::MIN], |[least, greatest], &entry| [least.min(entry), greatest.max(entry)]);
        self.extremes.push([least, greatest]);
        row[from] = 0;
        if least < 0 || greatest > self.limit {
            for (to, entry) in row.iter_mut().enumerate() {
                match *entry {
                    i64::MAX if self.accepts_no_road => *entry = NO_ROAD,
                    value if value < 0 || value > self.limit => return Some(to),
                    _ => {}
                }
            }
        }
        None
    }

    fn finish(self, is_sized: bool) -> Result<Read, Fault> {
        let (got, places) = (self.lengths.len(), self.places.unwrap_or(0));
        // Where only the matrix tells the size, rows that differ are measured against their number.
        let wanted =
            if is_sized || self.lengths.iter().all(|&length| length == places) { places } else { got };
        if got != wanted {
            return Err(Fault::Rows { wanted, got });
        }
        if let Some(row) = self.lengths.iter().position(|&length| length != wanted) {
            return Err(Fault::Row { wanted, row, length: self.lengths[row] });
        }
        if let Some(fault) = self.bad_entry {
            return Err(fault);
        }
        let (known, matrix) = match self.equal.into_iter().find(|known| known.1.places() == places) {
            Some((position, matrix)) => (Some(position), matrix),
            None => (None, self.builder.unwrap_or_else(|| MatrixBuilder::new(0)).finish()),
        };
        Ok(Read { matrix, known, extremes: self.extremes })
    }
}
