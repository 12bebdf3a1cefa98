//! Searching for the shortest schedule, and drawing it.

use std::io::{self, Write};
use std::time::Duration;

use arcwise::{Model, Status};

use super::cli::Result;

const TIME_LIMIT: Duration = Duration::from_secs(60);
const CHART_WIDTH: usize = 100;

/// The best schedule found within a minute, after a line that says how good it is.
pub fn shortest<S>(mut model: Model<S>, out: &mut dyn Write) -> Result<S> {
    let outcome = model.search().time_limit(TIME_LIMIT).progress_line().solve();
    match (outcome.status, outcome.solution, outcome.objective) {
        (status, Some(schedule), Some(makespan)) => {
            let quality = if status == Status::Optimal { "optimal" } else { "the best found in a minute" };
            writeln!(out, "Makespan {makespan} ({quality})\n")?;
            Ok(schedule)
        }
        (Status::Infeasible, ..) => Err("no schedule exists".into()),
        _ => Err("no schedule was found in a minute".into()),
    }
}

/// A task in a Gantt chart.
pub struct Bar {
    pub start: usize,
    pub duration: usize,
    pub mark: char,
}

/// Draws a Gantt chart with one labelled line for each row.
pub fn draw_gantt(rows: &[(String, Vec<Bar>)], out: &mut dyn Write) -> io::Result<()> {
    let ends = rows.iter().flat_map(|(_, bars)| bars).map(|bar| bar.start + bar.duration);
    let makespan = ends.max().unwrap_or(0);
    let step = makespan.div_ceil(CHART_WIDTH).max(1);
    let indent = rows.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
    for (label, bars) in rows {
        let mark_at = |time| {
            let busy = bars.iter().find(|bar| (bar.start..bar.start + bar.duration).contains(&time));
            busy.map_or('.', |bar| bar.mark)
        };
        let line: String = (0..makespan).step_by(step).map(mark_at).collect();
        writeln!(out, "{label:indent$} |{line}|")?;
    }
    let ticks: Vec<_> = (0..=makespan).step_by(10 * step).map(|time| format!("{time:<9}")).collect();
    writeln!(out, "{:indent$}  {}", "", ticks.join(" ").trim_end())
}
