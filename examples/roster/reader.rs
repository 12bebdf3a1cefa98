//! Reads a ward from a spreadsheet saved as CSV, with commas, semicolons, tabs or bars.
//!
//! The header has `name`, any of `min shifts`, `max shifts` and `max nights`, and a column for each day.
//! The rows named `need early`, `need late` and `need night` say how many work that shift on each day.
//! Each other row is a person, whose cells hold wishes: `off`, `not night`, `early 3` with a weight of 3,
//! or `off!` for one that must be granted. Rows and columns named `notes`, `total` or the like are skipped.

use std::fmt;

use arcwise::Value;

use crate::support::cli::Result;
use crate::support::number::whole;
use crate::support::source::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Value)]
pub enum Shift {
    Off,
    Early,
    Late,
    Night,
}

pub struct Ward {
    /// At least one.
    pub days: Vec<Day>,
    pub staff: Vec<Person>,
}

pub struct Day {
    pub name: String,
    /// How many people work each shift but `Off`.
    pub needs: Vec<(Shift, usize)>,
}

pub struct Person {
    pub name: String,
    pub min_shifts: usize,
    pub max_shifts: usize,
    pub max_nights: usize,
    pub wishes: Vec<Wish>,
}

pub struct Wish {
    pub day: usize,
    pub shift: Shift,
    /// Whether it is for the shift or against it.
    pub is_wanted: bool,
    /// What breaking it costs, unless it must be granted.
    pub weight: Option<usize>,
}

impl Ward {
    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.staff.iter().map(|person| &person.name)
    }
}

impl fmt::Display for Shift {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

impl fmt::Display for Wish {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.is_wanted { "" } else { "not " }, self.shift)
    }
}

const LIMITS: [&str; 3] = ["min shifts", "max shifts", "max nights"];
/// Columns and rows that are there for people to read.
const SKIPPED: [&str; 9] =
    ["note", "notes", "remark", "remarks", "comment", "comments", "total", "totals", "sum"];

/// A row that is not empty.
struct Row {
    /// The file and line number, as `name:12`.
    place: String,
    cells: Vec<String>,
}

impl Row {
    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    fn column(&self, name: &str) -> Option<usize> {
        self.cells.iter().position(|cell| keyword(cell) == name)
    }
}

pub fn ward(source: &Source) -> Result<Ward> {
    let (header, name_column, rows) = table(source)?;
    let limit_columns = LIMITS.map(|name| header.column(name));
    let is_day = |&at: &usize| {
        at != name_column
            && !limit_columns.contains(&Some(at))
            && !header.cell(at).is_empty()
            && !is_skipped(header.cell(at))
    };
    let day_columns: Vec<_> = (0..header.cells.len()).filter(is_day).collect();
    if day_columns.is_empty() {
        return Err(format!("{}: expected a column for each day", header.place).into());
    }
    let days = day_columns.iter().map(|&at| Day { name: header.cell(at).to_owned(), needs: Vec::new() });
    let mut ward = Ward { days: days.collect(), staff: Vec::new() };

    for row in rows.iter().filter(|row| !is_skipped(row.cell(name_column))) {
        let error = |cause: String| format!("{}: {cause}", row.place);
        let in_column = |at: usize, cause: String| error(format!("under {:?}, {cause}", header.cell(at)));
        let number = |at: usize| whole(row.cell(at)).map_err(|cause| in_column(at, cause));
        // A first column without a header only numbers the rows.
        let is_stray = |&at: &usize| header.cell(at).is_empty() && !row.cell(at).is_empty();
        if let Some(at) = (1..row.cells.len()).find(is_stray) {
            return Err(error(format!("{:?} is in a column without a header", row.cell(at))).into());
        }
        let name = row.cell(name_column);
        if let Some(shift) = keyword(name).strip_prefix("need ") {
            let shift = shift_named(shift).filter(|&shift| shift != Shift::Off);
            let shift =
                shift.ok_or_else(|| error("expected `need early`, `need late` or `need night`".into()))?;
            if ward.days[0].needs.iter().any(|need| need.0 == shift) {
                return Err(error(format!("there is already a row `need {shift}`")).into());
            }
            for (day, &at) in ward.days.iter_mut().zip(&day_columns) {
                day.needs.push((shift, number(at)?));
            }
            continue;
        }
        if !name.contains(char::is_alphanumeric) || ward.names().any(|other| other == name) {
            return Err(error(format!("each person needs a name of their own, found {name:?}")).into());
        }
        let limit = |which: usize, default| {
            limit_columns[which].filter(|&at| !row.cell(at).is_empty()).map_or(Ok(default), number)
        };
        let filled = day_columns.iter().enumerate().filter(|&(_, &at)| !row.cell(at).is_empty());
        let wishes = filled.map(|(day, &at)| wish(day, row.cell(at)).map_err(|cause| in_column(at, cause)));
        ward.staff.push(Person {
            name: name.to_owned(),
            min_shifts: limit(0, 0)?,
            max_shifts: limit(1, day_columns.len())?,
            max_nights: limit(2, day_columns.len())?,
            wishes: wishes.collect::<std::result::Result<_, _>>()?,
        });
    }

    if ward.staff.is_empty() || ward.days[0].needs.is_empty() {
        let cause = "expected a row such as `need early` below this header, and one for each person";
        return Err(format!("{}: {cause}", header.place).into());
    }
    // A shift without a row is not worked.
    for day in &mut ward.days {
        for shift in [Shift::Early, Shift::Late, Shift::Night] {
            if day.needs.iter().all(|need| need.0 != shift) {
                day.needs.push((shift, 0));
            }
        }
        day.needs.sort();
    }
    Ok(ward)
}

/// The header, its column of names, and the rows below it. The separator is the one that gives such a header.
fn table(source: &Source) -> Result<(Row, usize, Vec<Row>)> {
    for separator in *b",;\t|" {
        let mut rows = rows(source, separator)?.into_iter();
        // What stands above the header is a title.
        let Some((column, header)) = rows.find_map(|row| Some((row.column("name")?, row))) else {
            continue;
        };
        let rows: Vec<_> = rows.collect();
        let is_garbled = |row: &&Row| row.cells.iter().any(|cell| cell.contains(char::REPLACEMENT_CHARACTER));
        if let Some(row) = [&header].into_iter().chain(&rows).find(is_garbled) {
            return Err(
                format!("{}: this line is not in UTF-8; save the file as \"CSV UTF-8\"", row.place).into()
            );
        }
        return Ok((header, column, rows));
    }
    Err(format!("{}: expected a header with a column `name`", source.name).into())
}

fn rows(source: &Source, separator: u8) -> Result<Vec<Row>> {
    let mut format = csv::ReaderBuilder::new();
    format.delimiter(separator).has_headers(false).flexible(true);
    let mut rows = Vec::new();
    for record in format.from_reader(source.text.as_bytes()).records() {
        let record = record?;
        // A record's position is before the empty lines that precede it.
        let (line, byte) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let line = line + source.text.bytes().skip(byte).take_while(|&byte| byte == b'\n').count();
        let tidy = |cell: &str| cell.split_whitespace().collect::<Vec<_>>().join(" ");
        let cells: Vec<_> = record.iter().map(tidy).collect();
        if cells.iter().any(|cell| !cell.is_empty()) && !cells[0].starts_with('#') {
            rows.push(Row { place: format!("{}:{line}", source.name), cells });
        }
    }
    Ok(rows)
}

/// `Max_Shifts` is `max shifts`.
fn keyword(cell: &str) -> String {
    cell.to_lowercase().replace(['_', '-'], " ")
}

fn is_skipped(name: &str) -> bool {
    SKIPPED.contains(&keyword(name).trim_end_matches(':'))
}

fn shift_named(name: &str) -> Option<Shift> {
    Shift::VARIANTS.iter().copied().find(|shift| shift.to_string() == name)
}

fn wish(day: usize, cell: &str) -> std::result::Result<Wish, String> {
    let text = cell.to_lowercase().replace('!', " !");
    let words: Vec<_> = text.split_whitespace().collect();
    let (is_wanted, words) = words.strip_prefix(&["not"]).map_or((true, &words[..]), |rest| (false, rest));
    let unknown =
        || format!("expected a wish such as `off`, `not night`, `early 3` or `off!`, found {cell:?}");
    let shift = words.first().and_then(|name| shift_named(name)).ok_or_else(unknown)?;
    let weight = match words[1..] {
        [] => Some(1),
        ["!"] => None,
        [weight] => Some(whole(weight)?),
        _ => return Err(unknown()),
    };
    Ok(Wish { day, shift, is_wanted, weight })
}
