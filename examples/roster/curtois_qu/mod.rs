//! Rosters in the format of Curtois and Qu's nurse rostering benchmark, which has any number of shifts, a contract
//! for each person, and a price for each person too few or too many.

mod check;
mod draw;
mod model;
mod reader;

use std::io::Write;

use arcwise::Status;

use crate::support::options::Options;
use crate::support::source::Source;
use crate::support::{cli, text, verdict};
use model::Roster;
pub use reader::is_format_of;

pub fn run(source: &Source, options: &Options, out: &mut dyn Write) -> cli::Result {
    let ward = reader::ward(&text::lines(source)?)?;

    let mut model = Roster::model(&ward)?;
    let outcome = model.search().time_limit(options.time_limit).progress_line().solve();
    if outcome.status == Status::Infeasible {
        write!(out, "{}", model.search().time_limit(options.time_limit).explain_infeasibility())?;
    }
    let duty = verdict::solution(&outcome, "roster")?.shifts();
    let [requests, too_few, too_many] = check::penalties(&ward, &duty)?;
    let penalty = requests + too_few + too_many;
    let title = format!("Penalty {penalty} ({})", verdict::quality(&outcome, penalty)?);

    writeln!(out, "{title}\n")?;
    let indent = ward.staff.iter().map(|person| person.name.chars().count()).max().unwrap_or(0);
    let width = ward.shifts.iter().map(|shift| shift.name.chars().count()).max().unwrap_or(0);
    for (person, row) in ward.staff.iter().zip(&duty) {
        let cells =
            |week: &[usize]| week.iter().map(|&s| format!(" {:width$}", ward.shifts[s].name)).collect();
        let weeks: Vec<String> = row.chunks(7).map(cells).collect();
        writeln!(out, "{:indent$} |{}", person.name, weeks.join(" ").trim_end())?;
    }
    writeln!(out, "\nFor requests {requests}, for too few {too_few}, for too many {too_many}")?;
    options.svg.as_ref().map_or(Ok(()), |path| draw::grid(&ward, &duty, &title).save(path))
}
