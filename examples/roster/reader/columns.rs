//! What each column of the sheet holds.

use super::notes;
use super::sheet::{Row, Sheet, keyword};
use crate::support::cli::Result;

/// The optional limits on a person, in the order of [`Columns::limits`].
const LIMITS: [&str; 3] = ["min shifts", "max shifts", "max nights"];

/// The last word of a heading that describes a person, and states no rule.
const DETAILS: &str = "id no nr number name names surname initials employee role title position grade band team \
                       department ward unit phone telephone tel mobile mail email address contact";

const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

pub struct Columns {
    pub limits: [Option<usize>; 3],
    /// At least one.
    pub days: Vec<usize>,
}

/// The weekday that a heading names by three letters or more, from 0 for Monday.
fn weekday(heading: &str) -> Option<usize> {
    let named = |word: &str| WEEKDAYS.iter().position(|day| word.len() >= 3 && day.starts_with(word));
    keyword(heading).split(' ').find_map(named)
}

fn names_a_day(heading: &str) -> bool {
    heading.contains(char::is_numeric) || weekday(heading).is_some()
}

/// The position in [`LIMITS`] of a heading such as `Maximum number of night shifts`.
fn limit(heading: &str) -> Option<usize> {
    let heading = keyword(heading).replace("minimum", "min").replace("maximum", "max");
    let mut words: Vec<_> =
        heading.split(' ').filter(|word| !["number", "no", "of", "total"].contains(word)).collect();
    words.sort_unstable();
    match words[..] {
        ["min", "shifts"] | ["days", "min"] => Some(0),
        ["max", "shifts"] | ["days", "max"] => Some(1),
        ["max", "nights"] | ["max", "night", "shifts"] => Some(2),
        _ => None,
    }
}

fn is_skipped(heading: &str) -> bool {
    let words = keyword(heading);
    let last = words.rsplit(' ').next().unwrap_or_default();
    let is_rule = ["min", "max"].iter().any(|start| words.starts_with(start));
    let is_detail = notes::lists(DETAILS, last) && !names_a_day(heading);
    words.is_empty() || !is_rule && (notes::is_marked(heading) || notes::is_marked(last) || is_detail)
}

impl Columns {
    /// Each column that is neither the names, a limit nor skipped is a day.
    pub fn of(Sheet { header, name_column, .. }: &Sheet) -> Result<Self> {
        let mut columns = Self { limits: [None; 3], days: Vec::new() };
        for (at, heading) in header.cells.iter().enumerate().filter(|(at, _)| at != name_column) {
            match limit(heading) {
                Some(which) if columns.limits[which].replace(at).is_some() => {
                    let cause = format!(
                        "the column {heading:?} was taken for `{}`, as an earlier one was",
                        LIMITS[which]
                    );
                    return Err(header.error(cause));
                }
                None if !is_skipped(heading) => columns.days.push(at),
                _ => {}
            }
        }
        // Days may have any names, but then all alike: among dates or weekdays, `Hours` is none.
        let odd: Vec<_> =
            columns.days.iter().map(|&at| header.cell(at)).filter(|name| !names_a_day(name)).collect();
        let weekdays: Vec<_> = columns.days.iter().filter_map(|&at| weekday(header.cell(at))).collect();
        let is_reversed = weekdays.len() > 2 && weekdays.windows(2).all(|days| days[0] == (days[1] + 1) % 7);
        match odd.first() {
            _ if is_reversed => {
                Err(header.error("the weekdays run backwards, but each column is taken for the day after the last"))
            }
            _ if columns.days.is_empty() => {
                Err(header.error("expected a column for each day; the line was taken for the header"))
            }
            Some(heading) if 2 * odd.len() < columns.days.len() => Err(header.error(format!(
                "the column {heading:?} would be taken for a day, but unlike the others it names no date or weekday; \
                 the limits are `{}`, and a column named `notes` is skipped",
                LIMITS.join("`, `")
            ))),
            _ => Ok(columns),
        }
    }

    /// Whether a row is a second line of the header: weekdays under dates, or dates under weekdays.
    pub fn is_subheading(&self, row: &Row, name_column: usize) -> bool {
        let cells: Vec<_> = self.days.iter().map(|&at| keyword(row.cell(at))).collect();
        let is_weekday = |cell: &String| !cell.is_empty() && WEEKDAYS.iter().any(|day| day.starts_with(cell));
        let is_date = |cell: &String| cell.contains(char::is_numeric);
        let differ = |days: &[String]| days[0] != days[1] && days[0] != days[2];
        ["", "day", "days", "weekday", "date", "dates"].contains(&keyword(row.cell(name_column)).as_str())
            && self.limits.iter().flatten().all(|&at| row.cell(at).is_empty())
            && (cells.iter().all(is_weekday) || cells.iter().all(is_date) && cells.windows(3).all(differ))
    }
}
