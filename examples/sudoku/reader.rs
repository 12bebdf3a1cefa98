//! Reads puzzles written as lines of 81 cells or as 9 × 9 grids.
//!
//! A blank is `.`, `0`, `_`, or an empty field between commas or semicolons. Spaces, `|`, rules
//! such as `---+---` and headings such as `Grid 01` are decoration.

use crate::support::cli::Result;
use crate::support::text::Line;

/// The digits by rows, with 0 for a blank.
pub type Puzzle = [[u8; 9]; 9];

pub fn puzzles(lines: &[Line]) -> Result<Vec<Puzzle>> {
    let mut puzzles = Vec::new();
    // The first line of the puzzle being read, and its cells so far.
    let (mut start, mut cells) = (&lines[0], Vec::new());
    let unfinished = |start: &Line, cells: &[u8]| {
        start.error(format!("the grid that starts here has {} rows, not 9", cells.len() / 9))
    };
    for line in lines.iter().filter(|line| !is_rule(line)) {
        let found = if is_heading(line) { Vec::new() } else { cells_of(line)? };
        if cells.is_empty() {
            start = line;
        } else if found.len() != 9 {
            return Err(unfinished(start, &cells));
        }
        cells.extend(found);
        if cells.len() == 81 {
            puzzles.push(cells.as_chunks().0.try_into()?);
            cells.clear();
        }
    }
    if puzzles.is_empty() || !cells.is_empty() {
        return Err(unfinished(start, &cells));
    }
    Ok(puzzles)
}

fn is_rule(line: &Line) -> bool {
    line.text.chars().all(|c| c.is_whitespace() || "-=+|*".contains(c))
}

fn is_heading(line: &Line) -> bool {
    line.text.strip_prefix("Grid").is_some_and(|rest| rest.trim().parse::<u32>().is_ok())
}

/// The 9 or 81 cells on a line.
fn cells_of(line: &Line) -> Result<Vec<u8>> {
    let fields: Vec<_> = line.text.split([',', ';']).map(str::trim).collect();
    let is_spreadsheet_row = matches!(fields.len(), 9 | 81);
    let fields =
        fields.into_iter().map(|field| if is_spreadsheet_row && field.is_empty() { "." } else { field });
    let cell = |symbol| match symbol {
        '.' | '_' => Ok(0),
        '0'..='9' => Ok(symbol as u8 - b'0'),
        _ => Err(line.error(format!("expected a digit or `.`, found {symbol:?}"))),
    };
    let symbols = fields.flat_map(str::chars).filter(|&c| !c.is_whitespace() && c != '|');
    let cells: Vec<u8> = symbols.map(cell).collect::<Result<_>>()?;
    match cells.len() {
        9 | 81 => Ok(cells),
        count => Err(line.error(format!("expected 9 or 81 cells, found {count}"))),
    }
}
