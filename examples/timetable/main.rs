//! Makes a school's weekly timetable, with a period and a room for each lesson, or says why there is none.
//!
//! `cargo run --release --example timetable -- [FILE] [--time-limit SECONDS] [--svg FILE]`
//!
//! The file is CSV, as `examples/data/school.csv` is.

mod check;
mod model;
mod reader;
#[path = "../support"]
mod support {
    pub mod cli;
    pub mod number;
    pub mod options;
    pub mod picture;
    pub mod source;
    pub mod verdict;
}

use std::io::Write;

use arcwise::Status;

use model::Timetable;
use reader::{DAYS, PERIODS, SLOTS, School};
use support::options::Options;
use support::picture::{LETTER, Picture, block, colour, text};
use support::source::Source;
use support::{cli, verdict};

fn main() -> std::process::ExitCode {
    cli::main(run)
}

fn run(arguments: &[String], out: &mut dyn Write) -> cli::Result {
    let options = Options::parse("timetable", arguments)?;
    let source = Source::open(options.file.as_ref(), ("school.csv", include_str!("../data/school.csv")))?;
    let school = reader::school(&source)?;

    let mut model = Timetable::model(&school)?;
    let outcome = model.search().time_limit(options.time_limit).progress_line().solve();
    if outcome.status == Status::Infeasible {
        write!(out, "{}", model.search().time_limit(options.time_limit).explain_infeasibility())?;
    }
    let timetable = verdict::solution(&outcome, "timetable")?;
    let penalty = check::penalty(&school, timetable)?;
    let title = format!("Penalty {penalty} ({})", verdict::quality(&outcome, penalty)?);

    writeln!(out, "{title}")?;
    for (class, name) in school.classes.iter().enumerate() {
        writeln!(out, "\n{name}")?;
        let mut week = vec![None; SLOTS];
        for i in (0..school.lessons.len()).filter(|&i| school.lessons[i].class == class) {
            week[timetable.slot[i] as usize] =
                Some(format!("{} ({})", school.lessons[i].subject, school.rooms[timetable.room[i] as usize]));
        }
        for (day, lessons) in DAYS.iter().zip(week.chunks(PERIODS)) {
            writeln!(out, "  {day}: {}", Vec::from_iter(lessons.iter().flatten().cloned()).join(", "))?;
        }
    }
    options.svg.map_or(Ok(()), |path| draw(&school, timetable, &title).save(&path))
}

/// A line for each class, in which each teacher has a colour.
fn draw(school: &School, timetable: &Timetable, title: &str) -> Picture {
    const CELL: f64 = 24.0;
    let left =
        20.0 + school.classes.iter().map(|name| name.chars().count()).max().unwrap_or(0) as f64 * LETTER;
    let (x, y) = (|slot: usize| left + slot as f64 * CELL, |class: usize| 60.0 + class as f64 * CELL);
    let mut picture = Picture::new(x(SLOTS) + 10.0, y(school.classes.len()) + 10.0, title);
    for (d, day) in DAYS.iter().enumerate() {
        picture.add(text(x(d * PERIODS), 48.0, day));
    }
    for (class, name) in school.classes.iter().enumerate() {
        picture.add(text(10.0, y(class) + CELL / 2.0, name));
    }
    for (lesson, &slot) in school.lessons.iter().zip(&timetable.slot) {
        let frame = [x(slot as usize) + 1.0, y(lesson.class) + 1.0, CELL - 2.0, CELL - 2.0];
        let label = format!("{} with {}", lesson.subject, school.teachers[lesson.teacher]);
        picture.add(block(frame, &colour(lesson.teacher), &label));
    }
    picture
}
