//! The rows of a spreadsheet saved as CSV, with commas, semicolons, tabs or bars.

use std::error::Error;
use std::fmt::Display;

use crate::support::cli::Result;
use crate::support::source::Source;

/// A row that is neither empty nor a comment from `#`.
pub struct Row {
    /// The file and line number, as `name:12`.
    place: String,
    pub cells: Vec<String>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// An error that names this row's line.
    pub fn error(&self, message: impl Display) -> Box<dyn Error> {
        format!("{}: {message}", self.place).into()
    }
}

/// The header and the rows below it, by the first separator that gives a header. What stands above that is a title.
pub fn table(source: &Source, is_header: impl Fn(&Row) -> bool) -> Result<Option<(Row, Vec<Row>)>> {
    for separator in *b",;\t|" {
        let mut rows = rows(source, separator)?.into_iter();
        let Some(header) = rows.find(&is_header) else { continue };
        let is_comment =
            |row: &Row| row.cells.iter().find(|cell| !cell.is_empty()).is_none_or(|cell| is_note(cell));
        let rows = Vec::from_iter(rows.filter(|row| !is_comment(row) && row.cells != header.cells));
        let is_garbled = |row: &&Row| row.cells.iter().any(|cell| cell.contains(char::REPLACEMENT_CHARACTER));
        if let Some(row) = std::iter::once(&header).chain(&rows).find(is_garbled) {
            return Err(row.error("this line is not in UTF-8; save the file as \"CSV UTF-8\""));
        }
        return Ok(Some((header, rows)));
    }
    Ok(None)
}

/// `#1042` is the number of an order.
fn is_note(cell: &str) -> bool {
    cell.strip_prefix('#').is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()))
}

fn rows(source: &Source, separator: u8) -> Result<Vec<Row>> {
    let mut format = csv::ReaderBuilder::new();
    format.delimiter(separator).has_headers(false).flexible(true);
    let mut rows = Vec::new();
    for record in format.from_reader(source.text.as_bytes()).records() {
        let record = record?;
        // A record's position is before the empty lines that precede it.
        let (line, byte) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let empty_lines = source.text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
        let tidy = |cell: &str| Vec::from_iter(cell.split_whitespace()).join(" ");
        rows.push(Row {
            place: format!("{}:{}", source.name, line + empty_lines),
            cells: record.iter().map(tidy).collect(),
        });
    }
    Ok(rows)
}
