//! Reads puzzles written as lines of 81 cells or as 9 × 9 grids.
//!
//! A blank is `.`, `0`, `_`, `-`, or an empty field between commas, semicolons or tabs. Spaces, `|`,
//! rules such as `---+---` and headings such as `Grid 01` or `puzzle,rating` are decoration. So are
//! the fields beside an unbroken run of 81 cells, such as a number, a rating or the solution.

use crate::support::cli::Result;
use crate::support::source::Source;
use crate::support::taken::TakenFor;
use crate::support::text::{self, Line};

/// The digits by rows, with 0 for a blank.
pub type Puzzle = [[u8; 9]; 9];

const BLANKS: [char; 4] = ['.', '0', '_', '-'];
const COLUMN_NUMBERS: [u8; 9] = [1, 2, 3, 4, 5, 6, 7, 8, 9];
/// A longer word is meant as a puzzle, even with a few cells missing: no name or hash is as long.
const LONGEST_NAME: usize = 64;

pub fn puzzles(source: Source) -> Result<Vec<Puzzle>> {
    let text = source.text.lines().map(with_commas).collect::<Vec<_>>().join("\n");
    let lines = text::lines(&Source { text, ..source })?;
    let is_blank = |stroke: &char| {
        lines.iter().any(|line| {
            line.text.contains(*stroke)
                && line.text.contains(|c: char| c.is_ascii_digit())
                && !is_heading(line)
        })
    };
    let blank_strokes: Vec<char> = ['-', '_'].into_iter().filter(is_blank).collect();

    let mut puzzles = Vec::new();
    // The first line of the puzzle being read, and its cells so far.
    let (mut start, mut cells) = (&lines[0], Vec::new());
    let unfinished = |start: &Line, cells: &[u8]| {
        Err(start.error(format!("the grid that starts here has {} rows, not 9", cells.len() / 9)))
            .taken_for("its first row")
    };
    let content: Vec<_> = lines.iter().filter(|line| !is_rule(line, &blank_strokes)).collect();
    let is_row = |line: &&&Line| !is_heading(line) && cells_of(line).is_ok_and(|cells| cells.len() == 9);
    let rows_from = |position: usize| content[position..].iter().take(11).take_while(is_row).count();
    for (position, &line) in content.iter().enumerate() {
        let found = if is_heading(line) {
            Vec::new()
        } else {
            cells_of(line).taken_for("a puzzle or a row of one")?
        };
        // Numbers above the columns are a possible first row, so only the count of rows tells them from one.
        if cells.is_empty() && found == COLUMN_NUMBERS && rows_from(position) == 10 {
            continue;
        }
        if cells.is_empty() {
            start = line;
        } else if found.len() != 9 {
            return unfinished(start, &cells);
        }
        cells.extend(found);
        if cells.len() == 81 {
            puzzles.push(cells.as_chunks().0.try_into()?);
            cells.clear();
        }
    }
    if !cells.is_empty() {
        return unfinished(start, &cells);
    }
    if puzzles.is_empty() {
        return Err(lines[0].error("expected a puzzle")).taken_for("a heading or a rule, as all others were");
    }
    Ok(puzzles)
}

/// Drops quotes, and puts commas for tabs that part 9 or 81 cells, so that empty ones outlast trimming.
fn with_commas(line: &str) -> String {
    let line = line.replace('"', "");
    let is_cell = |field: &str| field.trim().len() <= 1;
    let is_row = matches!(line.split('\t').count(), 9 | 81) && line.split('\t').all(is_cell);
    if is_row { line.replace('\t', ",") } else { line }
}

/// Nine dashes or underscores are an empty row where such strokes are blanks, and otherwise a rule.
fn is_rule(line: &Line, blank_strokes: &[char]) -> bool {
    let is_empty_row = line.text.matches(blank_strokes).count() == 9 && !line.text.contains(['=', '+', '*']);
    !is_empty_row && line.text.chars().all(|c| c.is_whitespace() || "-_=+|*".contains(c))
}

/// A title or the names of columns. Cells with one stray letter, as in `x x 3`, are neither.
fn is_heading(line: &Line) -> bool {
    let text = &line.text;
    let Some(first) = text.chars().next().filter(|c| c.is_alphabetic()) else {
        return false;
    };
    let has_words = text.contains(|c: char| c.is_alphabetic() && c != first);
    let has_columns = text.matches([',', ';', '\t']).count() >= 8
        && text.split([',', ';', '\t']).all(|name| name.trim().starts_with(first));
    has_columns || has_words && text.matches(|c| cell(c).is_some()).count() <= LONGEST_NAME
}

fn cell(symbol: char) -> Option<u8> {
    if BLANKS.contains(&symbol) { Some(0) } else { symbol.to_digit(10).map(|digit| digit as u8) }
}

/// The 9 or 81 cells on a line.
fn cells_of(line: &Line) -> Result<Vec<u8>> {
    let words = line.text.split(|c: char| c.is_whitespace() || ",;|:".contains(c));
    // Of a puzzle and its solution, the puzzle is the one with blanks.
    let run = words.filter(|word| word.len() > LONGEST_NAME).min_by_key(|word| !word.contains(BLANKS));
    let fields: Vec<_> = run.unwrap_or(&line.text).split([',', ';']).map(str::trim).collect();
    let is_spreadsheet_row = matches!(fields.len(), 9 | 81);
    let fields =
        fields.into_iter().map(|field| if is_spreadsheet_row && field.is_empty() { "." } else { field });
    let read =
        |symbol| cell(symbol).ok_or_else(|| line.error(format!("expected a digit or `.`, found {symbol:?}")));
    let symbols = fields.flat_map(str::chars).filter(|&c| !c.is_whitespace() && c != '|');
    let cells: Vec<u8> = symbols.map(read).collect::<Result<_>>()?;
    match cells.len() {
        9 | 81 => Ok(cells),
        count => Err(line.error(format!("expected 9 or 81 cells, found {count}"))),
    }
}
