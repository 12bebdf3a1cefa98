//! The rows of a spreadsheet saved as CSV, with commas, semicolons, tabs or bars.

use std::error::Error;
use std::fmt::Display;

use crate::support::cli::Result;
use crate::support::source::Source;

/// What the column of names may be called. If a sheet has several of these, the first counts.
const NAME_HEADINGS: [&str; 12] = [
    "name",
    "names",
    "full name",
    "employee name",
    "staff name",
    "nurse name",
    "employee",
    "staff member",
    "nurse",
    "person",
    "worker",
    "staff",
];

/// A row that is not empty.
pub struct Row {
    /// The file and line number, as `name:12`.
    place: String,
    pub cells: Vec<String>,
    pub follows_empty_row: bool,
}

pub struct Sheet {
    pub header: Row,
    pub name_column: usize,
    /// Those below the header. What stands above it is a title.
    pub rows: Vec<Row>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// An error that names this row's line.
    pub fn error(&self, message: impl Display) -> Box<dyn Error> {
        format!("{}: {message}", self.place).into()
    }

    pub fn filled_cells(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// If it could be the header: the position of its heading in [`NAME_HEADINGS`], and the column of names.
    fn name_column(&self) -> Option<(usize, usize)> {
        let rank = |cell: &String| NAME_HEADINGS.iter().position(|&heading| heading == keyword(cell));
        let found = self.cells.iter().enumerate().filter_map(|(column, cell)| Some((rank(cell)?, column)));
        found.min().filter(|_| self.filled_cells() > 1)
    }
}

/// `Max_Shifts:` is `max shifts`.
pub fn keyword(cell: &str) -> String {
    let cell = cell.to_lowercase();
    Vec::from_iter(cell.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty())).join(" ")
}

/// The separator is the one that gives a header.
pub fn sheet(source: &Source) -> Result<Sheet> {
    for separator in *b",;\t|" {
        let mut rows = rows(source, separator)?;
        // A title such as `Name:,Ward 3` is narrower than the header.
        let rate = |(position, row): (usize, &Row)| {
            Some((std::cmp::Reverse(row.filled_cells()), position, row.name_column()?.1))
        };
        let above_needs = |row: &&Row| !row.cells.iter().any(|cell| keyword(cell).starts_with("need "));
        let top = rows.iter().take_while(above_needs).enumerate().filter_map(rate).min();
        let Some((_, position, name_column)) = top.or_else(|| rows.iter().enumerate().find_map(rate)) else {
            continue;
        };
        let is_garbled = |row: &&Row| row.cells.iter().any(|cell| cell.contains(char::REPLACEMENT_CHARACTER));
        if let Some(row) = rows[position..].iter().find(is_garbled) {
            return Err(row.error("this line is not in UTF-8; save the file as \"CSV UTF-8\""));
        }
        let below = rows.split_off(position + 1);
        return Ok(Sheet { header: rows.remove(position), name_column, rows: below });
    }
    Err(format!("{}: expected a header with a column `name`", source.name).into())
}

fn rows(source: &Source, separator: u8) -> Result<Vec<Row>> {
    let mut format = csv::ReaderBuilder::new();
    format.delimiter(separator).has_headers(false).flexible(true);
    let (mut rows, mut follows_empty_row) = (Vec::new(), false);
    for record in format.from_reader(source.text.as_bytes()).records() {
        let record = record?;
        // A record's position is before the empty lines that precede it.
        let (line, byte) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let empty_lines = source.text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
        let tidy = |cell: &str| cell.split_whitespace().collect::<Vec<_>>().join(" ");
        let row = Row {
            place: format!("{}:{}", source.name, line + empty_lines),
            cells: record.iter().map(tidy).collect(),
            follows_empty_row: follows_empty_row || empty_lines > 0,
        };
        let first = row.cells.iter().find(|cell| !cell.is_empty());
        // A header may start with `#`, above the numbers of the rows.
        let is_header = row.cell(0) == "#" && row.name_column().is_some();
        follows_empty_row = first.is_none() || row.follows_empty_row;
        if is_header || first.is_some_and(|cell| !cell.starts_with('#')) {
            rows.push(row);
            follows_empty_row = false;
        }
    }
    Ok(rows)
}
