//! Between the dates of the plant and the minutes of the model.
//!
//! The model counts minutes that really pass. So a night shift across a change of the clocks is an hour shorter or
//! longer than its wall-clock times say, and no other part of the program has to know.

use jiff::Timestamp;
use jiff::civil::{Date, DateTime, Time};
use jiff::tz::TimeZone;

/// A year-first date cannot be misread, and neither can one with dots or the name of a month.
const DATES: [&str; 8] =
    ["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%b %d, %Y", "%B %d, %Y"];
const TIMES: [&str; 5] = ["%H:%M", "%H:%M:%S%.f", "%I:%M %p", "%I:%M:%S %p", "%I:%M%p"];

/// Which moment of its day a date without a time stands for.
#[derive(Clone, Copy)]
pub enum Bare {
    Start,
    End,
}

/// What `03/04/2027` means in one file.
#[derive(Clone, Copy)]
pub struct Slashes(Option<&'static str>);

impl Slashes {
    pub const UNKNOWN: Self = Self(None);

    /// The order of day and month that fits all the dates of a file, if just one does.
    pub fn of<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> Self {
        let formats = ["%d/%m/%Y", "%m/%d/%Y"];
        let fits = |format: &str, cell: &str| Date::strptime(format, split(cell).0).is_ok();
        let dates = cells.filter(|cell| formats.iter().any(|format| fits(format, cell)));
        let mut fitting = formats.into_iter().filter(|format| dates.clone().all(|cell| fits(format, cell)));
        Self(fitting.next().filter(|_| fitting.next().is_none()))
    }
}

/// The date of a text, and its time of day or nothing.
fn split(text: &str) -> (&str, &str) {
    let Some(before) = text.find(':').and_then(|colon| text[..colon].rfind([' ', 'T'])) else {
        return (text, "");
    };
    (text[..before].trim_end_matches([' ', ',']), &text[before + 1..])
}

pub fn date(text: &str, slashes: Slashes) -> Result<Date, String> {
    // `%Y` would also take the `27` of `22.03.27`.
    let parse = |format: &str| Date::strptime(format, text).ok().filter(|date| date.year() >= 1000);
    DATES.into_iter().chain(slashes.0).find_map(parse).ok_or_else(|| {
        match parse("%d/%m/%Y").or(parse("%m/%d/%Y")) {
            Some(_) => format!(
                "{text:?} may have the day or the month first; write the year first, as in 2027-03-22"
            ),
            None => format!("expected a date such as 2027-03-22 or 2027-03-22 14:30, found {text:?}"),
        }
    })
}

/// The time since midnight, where `24:00` is the next midnight: whether it is that, and the time of day.
pub fn time_of_day(text: &str) -> Result<(bool, Time), String> {
    let time = TIMES.iter().find_map(|format| Time::strptime(format, text).ok());
    let time = if text == "24:00" { Some((true, Time::MIN)) } else { time.map(|time| (false, time)) };
    time.ok_or_else(|| format!("expected a time of day such as 14:30, found {text:?}"))
}

pub fn next_day(day: Date) -> Result<Date, String> {
    day.tomorrow().map_err(|error| error.to_string())
}

pub struct Clock {
    zone: TimeZone,
    /// Minute 0, in seconds since 1970.
    origin: i64,
}

impl Clock {
    /// A clock that starts at the beginning of a day.
    pub fn new(zone: &str, first_day: Date) -> Result<Self, String> {
        let zone =
            TimeZone::get(zone).map_err(|_| format!("{zone:?} is no time zone such as \"Europe/Berlin\""))?;
        let origin = zone.to_timestamp(first_day.into()).map_err(|error| error.to_string())?.as_second();
        Ok(Self { zone, origin })
    }

    fn minute_of(&self, instant: Timestamp) -> i64 {
        (instant.as_second() - self.origin).div_euclid(60)
    }

    /// The minute at which the wall clock shows this. If it does so twice, that is the first; if the clocks skip it, as
    /// much later as they skip.
    pub fn minute(&self, day: Date, time: Time) -> Result<i64, String> {
        let instant = self.zone.to_timestamp(day.to_datetime(time));
        instant.map(|instant| self.minute_of(instant)).map_err(|error| error.to_string())
    }

    /// The minute of a date, with or without a time of day. A time that the clocks skip or repeat needs its offset.
    pub fn read(&self, text: &str, bare: Bare, slashes: Slashes) -> Result<i64, String> {
        if let Ok(instant) = text.parse::<Timestamp>() {
            return Ok(self.minute_of(instant));
        }
        let (day, time) = split(text);
        let day = date(day, slashes)?;
        let (is_next_day, time_of_day) =
            if time.is_empty() { (matches!(bare, Bare::End), Time::MIN) } else { time_of_day(time)? };
        let day = if is_next_day { next_day(day)? } else { day };
        if !time.is_empty() && self.zone.to_ambiguous_timestamp(day.to_datetime(time_of_day)).is_ambiguous() {
            return Err(format!(
                "the clocks skip or repeat {text:?}; give another time, or its offset from UTC, as in 2027-10-31T02:30+01:00"
            ));
        }
        self.minute(day, time_of_day)
    }

    /// What the wall clock shows at a minute of the plan.
    pub fn wall(&self, minute: i64) -> DateTime {
        self.zone.to_datetime(Timestamp::from_second(self.origin + 60 * minute).unwrap_or(Timestamp::MAX))
    }

    pub fn show(&self, minute: i64) -> String {
        self.wall(minute).strftime("%a %Y-%m-%d %H:%M").to_string()
    }
}
