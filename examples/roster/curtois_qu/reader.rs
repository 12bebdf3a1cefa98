//! Reads the sections of a file, in any order. Their rows have these fields, between commas, semicolons or tabs:
//!
//! | `SECTION_` | Fields |
//! | --- | --- |
//! | `HORIZON` | The number of days. Day 0 is a Monday |
//! | `SHIFTS` | Name, minutes, the shifts that cannot follow it as `E\|L` |
//! | `STAFF` | Name, the most of each shift as `E=14\|L=7`, most and least minutes, most and least days of work in a row, least days off in a row, most weekends |
//! | `DAYS_OFF` | Person, any number of days |
//! | `SHIFT_ON_REQUESTS`, `SHIFT_OFF_REQUESTS` | Person, day, shift, weight |
//! | `COVER` | Day, shift, people needed, the weight of each too few, and of each too many |

use std::collections::{BTreeSet, HashMap};

use crate::support::cli::Result;
use crate::support::number::whole;
use crate::support::source::Source;
use crate::support::taken::TakenFor;
use crate::support::text::Line;

/// The position of a day off among the shifts.
pub const OFF: usize = 0;

/// Ten years. It keeps a mistyped horizon from taking all memory.
const MOST_DAYS: usize = 3660;

const PREFIX: &str = "SECTION_";
const SECTIONS: [&str; 7] =
    ["HORIZON", "SHIFTS", "STAFF", "COVER", "DAYS_OFF", "SHIFT_ON_REQUESTS", "SHIFT_OFF_REQUESTS"];
/// So many of them come first, and must have a row.
const REQUIRED: usize = 4;

pub struct Ward {
    /// At least one.
    pub days: usize,
    pub shifts: Vec<Shift>,
    /// Pairs of shifts that nobody works on two days in a row.
    pub forbidden: BTreeSet<(usize, usize)>,
    pub staff: Vec<Person>,
    pub requests: Vec<Request>,
    pub cover: Vec<Cover>,
}

pub struct Shift {
    pub name: String,
    pub minutes: usize,
}

pub struct Person {
    pub name: String,
    /// Shifts, each with how often it may be worked. Any other has no limit.
    pub max_shifts: Vec<(usize, usize)>,
    pub max_minutes: usize,
    pub min_minutes: usize,
    /// The most and the least days of work in a row, and the least days off.
    pub max_run: usize,
    pub min_run: usize,
    pub min_rest: usize,
    pub max_weekends: usize,
    pub days_off: Vec<usize>,
}

pub struct Request {
    pub person: usize,
    pub day: usize,
    pub shift: usize,
    /// Whether it is for the shift or against it.
    pub is_wanted: bool,
    pub weight: usize,
}

pub struct Cover {
    pub day: usize,
    pub shift: usize,
    pub need: usize,
    /// The price of each person too few, and of each too many.
    pub under: usize,
    pub over: usize,
}

impl Request {
    pub fn is_denied(&self, duty: &[Vec<usize>]) -> bool {
        (duty[self.person][self.day] == self.shift) != self.is_wanted
    }
}

/// A line, and its fields up to the last that is not empty.
struct Row<'a> {
    line: &'a Line,
    fields: Vec<&'a str>,
}

/// What is wrong with a row.
type Field<T> = std::result::Result<T, String>;

/// The positions of the shifts, or of the people, by name.
struct Names<'a> {
    kind: &'static str,
    positions: HashMap<&'a str, usize>,
}

impl<'a> Names<'a> {
    fn add(&mut self, name: &'a str, position: usize) -> Field<String> {
        if name.is_empty() || self.positions.insert(name, position).is_some() {
            return Err(format!("each {} needs a name of its own, found {name:?}", self.kind));
        }
        Ok(name.to_owned())
    }

    fn find(&self, name: &str) -> Field<usize> {
        self.positions.get(name.trim()).copied().ok_or_else(|| format!("there is no {} {name:?}", self.kind))
    }
}

/// What follows `SECTION_`, in capitals.
fn title(text: &str) -> Option<String> {
    let first = text.trim_start_matches('"').split(|c: char| !c.is_alphanumeric() && c != '_').next()?;
    Some(first.to_uppercase().strip_prefix(PREFIX)?.to_owned())
}

pub fn is_format_of(source: &Source) -> bool {
    source.text.lines().any(|line| title(line.trim()).is_some_and(|title| SECTIONS.contains(&title.as_str())))
}

/// The rows of each of the [`SECTIONS`]. What stands above the first is a title.
fn sections(lines: &[Line]) -> Result<[Vec<Row<'_>>; 7]> {
    let (mut sections, mut current) = (SECTIONS.map(|_| Vec::new()), None);
    for line in lines {
        let fields = line.text.split([',', ';', '\t']).map(|field| field.trim().trim_matches('"').trim());
        let mut fields: Vec<_> = fields.collect();
        while fields.pop_if(|field| field.is_empty()).is_some() {}
        if let Some(title) = title(&line.text) {
            let unknown = || line.error(format!("expected {PREFIX} and one of {}", SECTIONS.join(", ")));
            let position = SECTIONS.iter().position(|&known| known == title).ok_or_else(unknown);
            current = Some(position.taken_for("the title of a section")?);
        } else if let Some(section) = current.filter(|_| !fields.is_empty()) {
            if line.text.contains(char::REPLACEMENT_CHARACTER) {
                return Err(line.error("this line is not in UTF-8; save the file as that"));
            }
            sections[section].push(Row { line, fields });
        }
    }
    match sections[..REQUIRED].iter().position(Vec::is_empty) {
        Some(missing) => {
            let cause = format!("the file ends here, and has no rows under {PREFIX}{}", SECTIONS[missing]);
            Err(lines[lines.len() - 1].error(cause))
        }
        None => Ok(sections),
    }
}

/// Reads each row, which is taken for `what`.
fn each<'a, T>(rows: &[Row<'a>], what: &str, mut read: impl FnMut(&[&'a str]) -> Field<T>) -> Result<Vec<T>> {
    rows.iter().map(|row| read(&row.fields).map_err(|cause| row.line.error(cause)).taken_for(what)).collect()
}

fn exactly<'a, const N: usize>(fields: &[&'a str]) -> Field<[&'a str; N]> {
    fields.try_into().map_err(|_| format!("expected {N} fields, found {}", fields.len()))
}

/// Programs that round a fraction may write `-0`.
fn number(field: &str) -> Field<usize> {
    if field == "-0" { Ok(0) } else { whole(field.trim()) }
}

fn list(field: &str) -> impl Iterator<Item = &str> {
    field.split('|').filter(|item| !item.trim().is_empty())
}

pub fn ward(lines: &[Line]) -> Result<Ward> {
    let [horizon, shift_rows, staff, cover, days_off, wanted, unwanted] = sections(lines)?;
    let mut days = 0;
    each(&horizon, "the horizon", |fields| match (days, fields.len(), number(fields[0])) {
        (0, 1, Ok(count @ 1..=MOST_DAYS)) => Ok(std::mem::replace(&mut days, count)),
        _ => Err(format!("expected one number of days, from 1 to {MOST_DAYS}")),
    })?;
    let day = |field: &str| match number(field)? {
        day if day < days => Ok(day),
        day => Err(format!("day {day} is not between 0 and {}", days - 1)),
    };

    let [mut shift_names, mut names] =
        ["shift", "person"].map(|kind| Names { kind, positions: HashMap::new() });
    let mut shifts = vec![Shift { name: ".".to_owned(), minutes: 0 }];
    shifts.extend(each(&shift_rows, "a shift", |fields| {
        let ([name, minutes] | [name, minutes, _]) = *fields else {
            return Err(format!("expected 2 or 3 fields, found {}", fields.len()));
        };
        Ok(Shift { name: shift_names.add(name, shift_names.positions.len() + 1)?, minutes: number(minutes)? })
    })?);
    let forbidden = each(&shift_rows, "a shift", |fields| {
        let pair = |next| Ok((shift_names.find(fields[0])?, shift_names.find(next)?));
        list(fields.get(2).unwrap_or(&"")).map(pair).collect::<Field<Vec<_>>>()
    })?;

    let mut staff = each(&staff, "a person", |fields| {
        let [name, most, numbers @ ..] = exactly::<8>(fields)?;
        let limit = |item: &str| {
            let (shift, most) =
                item.split_once('=').ok_or_else(|| format!("expected SHIFT=NUMBER, found {item:?}"))?;
            Ok((shift_names.find(shift)?, number(most)?))
        };
        Ok(Person {
            name: names.add(name, names.positions.len())?,
            max_shifts: list(most).map(limit).collect::<Field<_>>()?,
            max_minutes: number(numbers[0])?,
            min_minutes: number(numbers[1])?,
            max_run: number(numbers[2])?,
            min_run: number(numbers[3])?,
            min_rest: number(numbers[4])?,
            max_weekends: number(numbers[5])?,
            days_off: Vec::new(),
        })
    })?;
    each(&days_off, "a person's days off", |fields| {
        let person = &mut staff[names.find(fields[0])?];
        fields[1..].iter().try_for_each(|field| day(field).map(|day| person.days_off.push(day)))
    })?;

    let mut requests = Vec::new();
    for (rows, is_wanted) in [(wanted, true), (unwanted, false)] {
        requests.extend(each(&rows, "a request", |fields| {
            let [person, on, shift, weight] = exactly(fields)?;
            let (person, shift) = (names.find(person)?, shift_names.find(shift)?);
            Ok(Request { person, day: day(on)?, shift, is_wanted, weight: number(weight)? })
        })?);
    }
    let mut covered = BTreeSet::new();
    let cover = each(&cover, "the cover of a shift", |fields| {
        let [on, name, need, under, over] = exactly(fields)?;
        let (day, shift) = (day(on)?, shift_names.find(name)?);
        if !covered.insert((shift, day)) {
            return Err(format!("there is already a row for shift {name} on day {day}"));
        }
        Ok(Cover { day, shift, need: number(need)?, under: number(under)?, over: number(over)? })
    })?;

    // A note such as `Revised, 2026` has the fields of a shift.
    let limited = staff.iter().flat_map(|person| &person.max_shifts);
    let used: BTreeSet<usize> = limited.chain(&covered).map(|entry| entry.0).collect();
    if let Some((_, row)) = (1..).zip(&shift_rows).find(|(shift, _)| !used.contains(shift)) {
        let cause = format!("neither the staff nor the cover names {:?}", row.fields[0]);
        return Err(row.line.error(cause)).taken_for("a shift");
    }
    Ok(Ward { days, shifts, forbidden: forbidden.into_iter().flatten().collect(), staff, requests, cover })
}
