//! Reads a ward from a spreadsheet saved as CSV.
//!
//! The header has `name`, any of `min shifts`, `max shifts` and `max nights`, and a column for each day.
//! The rows named `need early`, `need late` and `need night` say how many work that shift on each day.
//! Each other row is a person, whose cells hold wishes: `off`, `not night`, `early 3` with a weight of 3,
//! or `off!` for one that must be granted. Rows and columns named `notes`, `total` or the like are skipped.

mod columns;
mod notes;
mod sheet;

use std::collections::HashSet;
use std::fmt;

use arcwise::Value;

use crate::support::cli::Result;
use crate::support::number::whole;
use crate::support::source::Source;
use crate::support::taken::TakenFor;
use columns::Columns;
use notes::Style;
use sheet::{Row, Sheet, keyword};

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

/// Days off that must be granted, unless a weight follows.
const LEAVE: [&str; 8] = ["al", "a/l", "annual leave", "leave", "holiday", "vacation", "pto", "sick"];

/// In the cell of a day, it says that the person has no wish.
const NO_WISH: &str = "any";

struct Reader<'a> {
    sheet: &'a Sheet,
    columns: Columns,
}

pub fn ward(source: &Source) -> Result<Ward> {
    let sheet = sheet::sheet(source)?;
    let reader = Reader { columns: Columns::of(&sheet)?, sheet: &sheet };
    let (header, columns) = (&sheet.header, &reader.columns);
    let subheading = sheet.rows.first().filter(|row| columns.is_subheading(row, sheet.name_column));
    let day = |&at: &usize| {
        let lines: Vec<_> = [header].into_iter().chain(subheading).map(|row| row.cell(at)).collect();
        Day { name: lines.join(" "), needs: Vec::new() }
    };
    let mut ward = Ward { days: columns.days.iter().map(day).collect(), staff: Vec::new() };

    // A long sheet may repeat its header on each page.
    let is_heading = |row: &Row| [header].into_iter().chain(subheading).any(|line| line.cells == row.cells);
    let (mut people, mut names) = (Vec::new(), HashSet::new());
    for row in sheet.rows.iter().filter(|row| !is_heading(row) && !reader.is_marked_as_note(row)) {
        if let Some(shift) = keyword(reader.name(row)).strip_prefix("need ") {
            reader.needs(row, shift, &mut ward.days).taken_for("the needs of a shift")?;
        } else {
            ward.staff.push(reader.person(row, &mut names).taken_for("a person")?);
            people.push(row);
        }
    }
    if ward.staff.is_empty() || ward.days[0].needs.is_empty() {
        let cause = "expected a row such as `need early` below this line, and one for each person";
        return Err(header.error(cause)).taken_for("the header");
    }
    reader.refuse_notes(&people)?;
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

impl Reader<'_> {
    fn name<'r>(&self, row: &'r Row) -> &'r str {
        row.cell(self.sheet.name_column)
    }

    /// The mark is in place of the name, or if there is none in the first cell that is filled.
    fn is_marked_as_note(&self, row: &Row) -> bool {
        let mut cells = [self.name(row)].into_iter().chain(row.cells.iter().map(String::as_str));
        cells
            .find(|cell| !cell.is_empty())
            .is_some_and(|cell| cell.starts_with('#') || notes::is_marked(cell))
    }

    /// Reads a cell, whose column was taken for `what`.
    fn cell<T>(
        &self,
        (row, at): (&Row, usize),
        what: &str,
        read: impl Fn(&str) -> std::result::Result<T, String>,
    ) -> Result<T> {
        let heading = self.sheet.header.cell(at);
        read(row.cell(at))
            .map_err(|cause| row.error(format!("under {heading:?}, which was taken for {what}, {cause}")))
    }

    /// A first column without a heading only numbers the rows.
    fn refuse_stray_cells(&self, row: &Row) -> Result {
        let is_stray = |&at: &usize| self.sheet.header.cell(at).is_empty() && !row.cell(at).is_empty();
        match (1..row.cells.len()).find(is_stray) {
            Some(at) => Err(row.error(format!("{:?} is in a column without a header", row.cell(at)))),
            None => Ok(()),
        }
    }

    fn needs(&self, row: &Row, shift: &str, days: &mut [Day]) -> Result {
        self.refuse_stray_cells(row)?;
        let shift = shift_named(shift).filter(|&shift| shift != Shift::Off);
        let shift = shift.ok_or_else(|| row.error("expected `need early`, `need late` or `need night`"))?;
        if days[0].needs.iter().any(|need| need.0 == shift) {
            return Err(row.error(format!("there is already a row `need {shift}`")));
        }
        for (day, &at) in days.iter_mut().zip(&self.columns.days) {
            day.needs.push((shift, self.cell((row, at), "a day", whole)?));
        }
        Ok(())
    }

    fn person<'r>(&self, row: &'r Row, names: &mut HashSet<&'r str>) -> Result<Person> {
        self.refuse_stray_cells(row)?;
        let (name, days) = (self.name(row), &self.columns.days);
        if !name.contains(char::is_alphanumeric) || !names.insert(name) {
            return Err(row.error(format!("each person needs a name of their own, found {name:?}")));
        }
        let limit = |which: usize, default| {
            let filled = self.columns.limits[which].filter(|&at| !row.cell(at).is_empty());
            filled.map_or(Ok(default), |at| self.cell((row, at), "a limit", whole))
        };
        let has_wish = |at: usize| !row.cell(at).is_empty() && !row.cell(at).eq_ignore_ascii_case(NO_WISH);
        let wishes = days.iter().enumerate().filter(|&(_, &at)| has_wish(at));
        let wishes = wishes.map(|(day, &at)| self.cell((row, at), "a day", |cell| wish(day, cell)));
        Ok(Person {
            name: name.to_owned(),
            min_shifts: limit(0, 0)?,
            max_shifts: limit(1, days.len())?,
            max_nights: limit(2, days.len())?,
            wishes: wishes.collect::<Result<_>>()?,
        })
    }

    /// A row with a wish is a person. Any other may be a note by its wording. One that has fewer limits than all
    /// of those, or none, may also be a note because an empty row sets it apart, or by its style. Where all of those
    /// have limits, style is too little evidence, and the row must continue a series of names, as `Nurse G` does.
    fn refuse_notes(&self, people: &[&Row]) -> Result {
        let has_wish = |row: &Row| self.columns.days.iter().any(|&at| !row.cell(at).is_empty());
        let limits =
            |row: &Row| self.columns.limits.iter().flatten().filter(|&&at| !row.cell(at).is_empty()).count();
        let usual = people.iter().filter(|row| has_wish(row)).map(|row| limits(row)).min();
        let usual = usual.unwrap_or_else(|| limits(people[0]));
        let is_complete = |row: &Row| has_wish(row) || limits(row) >= usual.max(1);
        let mut known: Vec<_> =
            people.iter().filter(|row| is_complete(row)).map(|row| self.name(row)).collect();
        if known.is_empty() {
            known.push(self.name(people[0]));
        }
        let styles: HashSet<_> = known.iter().map(|name| Style::of(name)).collect();
        let series: HashSet<_> = known.iter().filter_map(|name| notes::series(name)).collect();
        for (position, row) in people.iter().enumerate().filter(|(_, row)| !has_wish(row)) {
            let name = self.name(row);
            let fits_in = notes::series(name).is_some_and(|stem| series.contains(stem))
                || usual == 0 && styles.contains(&Style::of(name)) && !Style::is_sentence(name);
            let stands_out = position > 0 && row.follows_empty_row || !fits_in;
            if notes::reads_as_note(name) || stands_out && !is_complete(row) {
                return Err(row.error(format!(
                    "{name:?} would be taken for a person, but may be a note; start a note with `#`, \
                     or give a person a wish or `{NO_WISH}` on some day"
                )));
            }
        }
        Ok(())
    }
}

fn shift_named(name: &str) -> Option<Shift> {
    Shift::VARIANTS.iter().copied().find(|shift| shift.to_string() == name)
}

fn wish(day: usize, cell: &str) -> std::result::Result<Wish, String> {
    let text = cell.to_lowercase().replace('!', " !");
    let words: Vec<_> = text.split_whitespace().collect();
    let (weight, words) = match words[..] {
        [ref rest @ .., "!"] => (Some(None), rest),
        [ref rest @ .., weight] if !rest.is_empty() && !weight.starts_with(char::is_alphabetic) => {
            (Some(Some(whole(weight)?)), rest)
        }
        _ => (None, &words[..]),
    };
    if LEAVE.contains(&words.join(" ").as_str()) {
        return Ok(Wish { day, shift: Shift::Off, is_wanted: true, weight: weight.flatten() });
    }
    let (is_wanted, words) = words.strip_prefix(&["not"]).map_or((true, words), |rest| (false, rest));
    let shift = shift_named(&words.join(" ")).ok_or_else(|| {
        format!("expected a wish such as `off`, `not night`, `early 3` or `off!`, found {cell:?}")
    })?;
    Ok(Wish { day, shift, is_wanted, weight: weight.unwrap_or(Some(1)) })
}
