//! The plant, from TOML: its machines with their weekly hours, its setups and its crew.

use std::collections::BTreeMap;
use std::ops::Range;

use arcwise::scheduling::{Calendar, Steps};
use jiff::civil::Date;
use serde::Deserialize;

use super::keyword;
use crate::clock::{self, Bare, Clock, Slashes};
use crate::support::cli;
use crate::support::source::Source;

/// The check goes through the plan minute by minute.
const MAX_DAYS: usize = 3660;
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

pub struct Plant {
    pub clock: Clock,
    /// The plan covers the minutes `0..end`.
    pub end: i64,
    /// In the order in which an order passes them.
    pub stages: Vec<Stage>,
    pub machines: Vec<Machine>,
    pub families: Vec<String>,
    /// The open minutes that a machine needs between one family and the next.
    pub setups: Vec<Vec<i64>>,
    pub crew: Steps,
}

pub struct Stage {
    pub name: String,
    pub machines: Vec<usize>,
}

pub struct Machine {
    pub name: String,
    pub open: Calendar,
    /// The people that it takes while it works.
    pub crew: i64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    time_zone: String,
    first_day: toml::Value,
    last_day: toml::Value,
    #[serde(default)]
    holidays: Vec<toml::Value>,
    families: Vec<String>,
    setups: Vec<Vec<u32>>,
    crew: u32,
    #[serde(default)]
    away: Vec<Absence>,
    machines: Vec<MachineEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Absence {
    from: toml::Value,
    until: toml::Value,
    people: u32,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MachineEntry {
    name: String,
    stage: String,
    hours: Vec<String>,
    #[serde(default)]
    crew: u32,
    #[serde(default)]
    works_on_holidays: bool,
}

/// A date may be one of TOML's or a string.
fn text(value: &toml::Value) -> String {
    value
        .as_datetime()
        .map(ToString::to_string)
        .or(value.as_str().map(str::to_owned))
        .unwrap_or_else(|| value.to_string())
}

pub fn plant(source: &Source) -> cli::Result<Plant> {
    let file = toml::from_str(&source.text).map_err(|error| error.to_string());
    Ok(file.and_then(from_file).map_err(|message| format!("{}: {}", source.name, message.trim_end()))?)
}

fn from_file(file: File) -> Result<Plant, String> {
    let date = |value: &toml::Value| clock::date(&text(value), Slashes::UNKNOWN);
    let (first_day, last_day) = (date(&file.first_day)?, date(&file.last_day)?);
    let holidays = file.holidays.iter().map(date).collect::<Result<Vec<_>, _>>()?;
    // A night shift of the day before reaches into the plan.
    let days = std::iter::successors(first_day.yesterday().ok(), |day| day.tomorrow().ok());
    let days = Vec::from_iter(days.take_while(|&day| day <= last_day).take(MAX_DAYS + 2));
    if !(2..=MAX_DAYS + 1).contains(&days.len()) {
        return Err(format!("from `first_day` to `last_day` must be 1 to {MAX_DAYS} days"));
    }
    let clock = Clock::new(&file.time_zone, first_day)?;
    let end = clock.read(&last_day.to_string(), Bare::End, Slashes::UNKNOWN)?;

    let count = file.families.len();
    if file.setups.len() != count || file.setups.iter().any(|row| row.len() != count) {
        return Err(format!("`setups` needs a row and a column for each of the {count} families"));
    }
    let (mut stages, mut machines) = (Vec::<Stage>::new(), Vec::new());
    for entry in &file.machines {
        let works = Vec::from_iter(
            days.iter().copied().filter(|day| entry.works_on_holidays || !holidays.contains(day)),
        );
        let open = calendar(&entry.hours, &works, &clock, end)
            .map_err(|cause| format!("machine {:?}: {cause}", entry.name))?;
        match stages.iter_mut().find(|stage| keyword(&stage.name) == keyword(&entry.stage)) {
            Some(stage) => stage.machines.push(machines.len()),
            None => stages.push(Stage { name: entry.stage.clone(), machines: vec![machines.len()] }),
        }
        machines.push(Machine { name: entry.name.clone(), open, crew: entry.crew.into() });
    }
    let crew = crew(&file, &clock)?;
    let setups = file.setups.iter().map(|row| row.iter().map(|&minutes| minutes.into()).collect()).collect();
    Ok(Plant { clock, end, stages, machines, families: file.families, setups, crew })
}

/// The calendar of weekly hours such as `Mon-Fri 06:00-22:00`. A shift belongs to the day on which it starts.
fn calendar(hours: &[String], days: &[Date], clock: &Clock, end: i64) -> Result<Calendar, String> {
    let mut shifts: Vec<(Range<i64>, &str)> = Vec::new();
    for line in hours {
        let wanted = || format!("expected hours such as \"Mon-Fri 06:00-22:00\", found {line:?}");
        let tidy = line.replace('\u{2013}', "-");
        let (weekdays, times) = tidy.split_at(tidy.find(|c: char| c.is_ascii_digit()).ok_or_else(wanted)?);
        let (weekdays, (from, to)) =
            (weekdays_of(weekdays).ok_or_else(wanted)?, times.split_once('-').ok_or_else(wanted)?);
        let ((starts_next_day, from), (_, to)) =
            (clock::time_of_day(from.trim())?, clock::time_of_day(to.trim())?);
        for &day in days.iter().filter(|day| weekdays[day.weekday().to_monday_zero_offset() as usize]) {
            let day = if starts_next_day { clock::next_day(day)? } else { day };
            let closing_day = if to <= from { clock::next_day(day)? } else { day };
            shifts.push((clock.minute(day, from)?.max(0)..clock.minute(closing_day, to)?.min(end), line));
        }
    }
    shifts.retain(|shift| !shift.0.is_empty());
    shifts.sort_by_key(|shift| shift.0.start);
    match shifts.windows(2).find(|two| two[0].0.end > two[1].0.start) {
        Some(two) => Err(format!(
            "the hours {:?} and {:?} overlap on {}",
            two[0].1,
            two[1].1,
            clock.show(two[1].0.start)
        )),
        None => Ok(Calendar::new(shifts.iter().map(|shift| &shift.0))),
    }
}

/// From Monday on, whether each day is among those of `Mon-Wed, Sat`.
fn weekdays_of(text: &str) -> Option<[bool; 7]> {
    let number = |name: &str| {
        WEEKDAYS.iter().position(|day| keyword(name).len() >= 2 && day.starts_with(&keyword(name)))
    };
    let mut chosen = [false; 7];
    for part in text.split(',') {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        let (first, last) = (number(first)?, number(last)?);
        (first..=first + (last + 7 - first) % 7).for_each(|day| chosen[day % 7] = true);
    }
    Some(chosen)
}

fn crew(file: &File, clock: &Clock) -> Result<Steps, String> {
    let mut changes = BTreeMap::from([(0, i64::from(file.crew))]);
    for absence in &file.away {
        let (from, until) = (text(&absence.from), text(&absence.until));
        let [first, end] = [(&from, Bare::Start), (&until, Bare::End)]
            .map(|(text, bare)| clock.read(text, bare, Slashes::UNKNOWN));
        let (first, end) = (first?, end?);
        if end < first {
            return Err(format!("the absence from {from} until {until} ends before it starts"));
        }
        *changes.entry(first.max(0)).or_default() -= i64::from(absence.people);
        *changes.entry(end.max(0)).or_default() += i64::from(absence.people);
    }
    let mut present = 0;
    for (&minute, change) in &mut changes {
        present += *change;
        *change = present;
        if present < 0 {
            return Err(format!("more people are away on {} than the crew has", clock.show(minute)));
        }
    }
    Ok(Steps::new(changes))
}
