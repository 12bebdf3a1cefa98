//! Makes a staff roster from a spreadsheet of needs and wishes. It prints the wishes that it had to
//! break, or why there is no roster.
//!
//! `cargo run --release --example roster -- [FILE] [--time-limit SECONDS] [--svg FILE]`
//!
//! The file is CSV, as `examples/data/ward.csv` is, or in Curtois and Qu's format, as `examples/data/clinic.txt` is.

mod check;
mod curtois_qu;
mod draw;
mod model;
mod reader;
#[path = "../support"]
mod support {
    pub mod cli;
    pub mod number;
    pub mod options;
    pub mod picture;
    pub mod source;
    pub mod taken;
    pub mod text;
    pub mod verdict;
}

use std::io::{self, Write};

use arcwise::Status;

use model::Roster;
use reader::Ward;
use support::options::Options;
use support::source::Source;
use support::{cli, verdict};

fn main() -> std::process::ExitCode {
    cli::main(run)
}

fn run(arguments: &[String], out: &mut dyn Write) -> cli::Result {
    let options = Options::parse("roster", arguments)?;
    let source = Source::open(options.file.as_ref(), ("ward.csv", include_str!("../data/ward.csv")))?;
    if curtois_qu::is_format_of(&source) {
        return curtois_qu::run(&source, &options, out);
    }
    let ward = reader::ward(&source)?;

    let mut model = Roster::model(&ward)?;
    let outcome = model.search().time_limit(options.time_limit).progress_line().solve();
    if outcome.status == Status::Infeasible {
        write!(out, "{}", model.search().time_limit(options.time_limit).explain_infeasibility())?;
    }
    let roster = verdict::solution(&outcome, "roster")?;
    let penalty = check::penalty(&ward, roster)?;
    let title = format!("Penalty {penalty} ({})", verdict::quality(&outcome, penalty)?);

    writeln!(out, "{title}\n")?;
    print(&ward, roster, out)?;
    writeln!(out, "\nWishes broken: {}", outcome.violated.len())?;
    for wish in &outcome.violated {
        writeln!(out, "{:4}  {}", wish.weight, wish.origin.label().unwrap_or_default())?;
    }
    options.svg.map_or(Ok(()), |path| draw::grid(&ward, roster, &title).save(&path))
}

fn print(ward: &Ward, roster: &Roster, out: &mut dyn Write) -> io::Result<()> {
    let indent = ward.staff.iter().map(|person| person.name.chars().count()).max().unwrap_or(0);
    for person in &ward.staff {
        let letters = |week: &[_]| week.iter().copied().map(draw::letter).collect::<String>();
        let weeks: Vec<_> = roster.duty[&person.name].chunks(7).map(letters).collect();
        writeln!(out, "{:indent$} | {}", person.name, weeks.join(" "))?;
    }
    Ok(())
}
