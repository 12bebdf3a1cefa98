//! Reads a school from a list of courses.

use crate::support::cli::Result;
use crate::support::number::whole;
use crate::support::source::Source;

pub const DAYS: [&str; 5] = ["Mon", "Tue", "Wed", "Thu", "Fri"];
pub const PERIODS: usize = 7;
pub const SLOTS: usize = DAYS.len() * PERIODS;

/// Classes, teachers and rooms are numbered in the order in which the file first names them.
#[derive(Default)]
pub struct School {
    pub classes: Vec<String>,
    pub teachers: Vec<String>,
    pub rooms: Vec<String>,
    pub lessons: Vec<Lesson>,
}

#[derive(Clone)]
pub struct Lesson {
    /// The same for all lessons of one line of the file.
    pub course: usize,
    pub subject: String,
    pub class: usize,
    pub teacher: usize,
    /// The first is the preferred one.
    pub rooms: Vec<usize>,
}

fn number(names: &mut Vec<String>, name: &str) -> usize {
    names.iter().position(|known| known == name).unwrap_or_else(|| {
        names.push(name.to_owned());
        names.len() - 1
    })
}

pub fn school(source: &Source) -> Result<School> {
    let mut reader = csv::ReaderBuilder::new();
    reader.has_headers(false).flexible(true).trim(csv::Trim::All).comment(Some(b'#'));
    let mut school = School::default();
    for (course, record) in reader.from_reader(source.text.as_bytes()).records().enumerate() {
        let record = record?;
        let line = record.position().map_or(0, csv::Position::line);
        let fault = |message: &str| format!("{}:{line}: {message}", source.name);
        let fields = Vec::from_iter(record.iter().filter(|field| !field.is_empty()));
        if fields.first().is_none_or(|first| course == 0 && first.eq_ignore_ascii_case("class")) {
            continue;
        }
        let [class, subject, teacher, count, ref rooms @ ..] = fields[..] else {
            return Err(fault("expected a class, a subject, a teacher, the lessons a week, and rooms").into());
        };
        let count = whole(count).map_err(|message| fault(&message))?;
        if count > SLOTS {
            return Err(fault(&format!("a week has only {SLOTS} periods, not {count}")).into());
        }
        // A course that names no room is held in its class's own.
        let rooms = if rooms.is_empty() { &[class] } else { rooms };
        let lesson = Lesson {
            course,
            subject: subject.to_owned(),
            class: number(&mut school.classes, class),
            teacher: number(&mut school.teachers, teacher),
            rooms: rooms.iter().map(|room| number(&mut school.rooms, room)).collect(),
        };
        school.lessons.extend(std::iter::repeat_n(lesson, count));
    }
    if school.lessons.is_empty() { Err(format!("{} has no lessons", source.name).into()) } else { Ok(school) }
}
