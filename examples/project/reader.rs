//! Reads PSPLIB's single-mode (`.sm`) files: a header, then three tables.

use crate::support::cli::Result;
use crate::support::number::whole;
use crate::support::numbers::numbers;
use crate::support::taken::TakenFor;
use crate::support::text::Line;

pub struct Project<'a> {
    pub tasks: Vec<Task>,
    pub capacities: Vec<usize>,
    /// The header's horizon, by which all tasks must end, with its line.
    pub deadline: Option<(&'a Line, usize)>,
}

pub struct Task {
    pub duration: usize,
    /// How much of each resource it holds while it runs.
    pub demands: Vec<usize>,
    /// The tasks that wait for it, counted from 0.
    pub successors: Vec<usize>,
}

/// Each table's title, and the start of its line of column names.
const TABLES: [(&str, &str); 3] =
    [("PRECEDENCE RELATIONS", "jobnr."), ("REQUESTS/DURATIONS", "jobnr."), ("RESOURCEAVAILABILITIES", "R")];

pub fn project(lines: &[Line]) -> Result<Project<'_>> {
    let mut sections = lines.chunk_by(|_, next| !is_title(next)).peekable();
    let mut deadline = None;
    if let Some(header) = sections.next_if(|section| !is_title(&section[0])) {
        header.iter().try_for_each(check_header_line).taken_for("part of the header")?;
        for found in header.iter().filter_map(horizon) {
            let (line, horizon) = found.taken_for("the horizon")?;
            if deadline.replace((line, horizon)).is_some_and(|earlier| earlier.1 != horizon) {
                return Err(line.error("an earlier line has another horizon")).taken_for("the horizon");
            }
        }
    }
    let last = &lines[lines.len() - 1];
    let [precedences, requests, availabilities] = TABLES.map(|(title, columns)| match sections.next() {
        Some([heading, rows @ ..]) if heading.text.starts_with(title) => {
            let rows = rows.iter().filter(|row| !is_rule(row));
            Ok((heading, rows.skip_while(|row| row.text.starts_with(columns)).collect::<Vec<_>>()))
        }
        other => Err(other.map_or(last, |section| &section[0]).error(format!("expected the table {title}"))),
    });
    let ((_, precedences), (requests_heading, requests)) = (precedences?, requests?);
    let capacities = match availabilities? {
        (heading, rows) if rows.is_empty() => return Err(heading.error("expected one line of capacities")),
        (_, rows) => {
            let extra = rows.get(1).map(|extra| extra.error("expected one line of capacities"));
            numbers(rows[0]).and_then(|row| extra.map_or(Ok(row), Err)).taken_for("the capacities")?
        }
    };
    if let Some(extra) = sections.next() {
        return Err(extra[0].error("expected nothing after the capacities"))
            .taken_for("the title of a table");
    }

    let count = precedences.len();
    let read = |(job, line): (usize, &&Line)| {
        successors(line, job, count).taken_for(format_args!("the successors of job {job}"))
    };
    let successors: Vec<_> = (1..).zip(&precedences).map(read).collect::<Result<_>>()?;
    let task = |job: usize, request: &Line, successors| match &row_of(request, job)?[..] {
        [duration, demands @ ..] if demands.len() == capacities.len() => {
            Ok(Task { duration: *duration, demands: demands.to_vec(), successors })
        }
        _ => Err(request.error(format!("expected a duration and {} demands", capacities.len()))),
    };
    // Rows beyond the last job are read too, so that a note among them is named.
    let successors = successors.into_iter().chain(std::iter::repeat(Vec::new()));
    let read = |((job, request), successors): ((usize, &&Line), _)| {
        task(job, request, successors).taken_for(format_args!("the requests of job {job}"))
    };
    let tasks = (1..).zip(&requests).zip(successors).map(read).collect::<Result<_>>()?;
    if requests.len() != count {
        let found = requests.len();
        return Err(requests_heading.error(format!("this table has {found} jobs, the one before it {count}")));
    }
    Ok(Project { tasks, capacities, deadline })
}

fn is_title(line: &Line) -> bool {
    TABLES.iter().any(|(title, _)| line.text.starts_with(title))
}

fn is_rule(line: &Line) -> bool {
    line.text.chars().all(|c| matches!(c, '*' | '-'))
}

fn horizon(line: &Line) -> Option<Result<(&Line, usize)>> {
    let (_, value) =
        line.text.split_once(':').filter(|(key, _)| key.trim().eq_ignore_ascii_case("horizon"))?;
    Some(whole(value.trim()).map(|horizon| (line, horizon)).map_err(|cause| line.error(cause)))
}

/// The tables repeat all that matters in the header, except for the horizon, and for kinds of resource
/// that are not modelled here and would pass for renewable ones.
fn check_header_line(line: &Line) -> Result {
    if let Some((key, value)) = line.text.split_once(':') {
        let is_other_kind = key.contains("nonrenewable") || key.contains("doubly");
        if is_other_kind && value.split_whitespace().next() != Some("0") {
            return Err(line.error("only renewable resources are supported"));
        }
        return Ok(());
    }
    let is_label = line.text == "RESOURCES" || line.text.starts_with("pronr.");
    if is_label || is_rule(line) || numbers(line).is_ok() {
        return Ok(());
    }
    Err(line.error("expected a PSPLIB header line such as `horizon : 158`"))
}

/// What follows the job's number and its mode.
fn row_of(line: &Line, job: usize) -> Result<Vec<usize>> {
    match &numbers(line)?[..] {
        [number, 1, rest @ ..] if *number == job => Ok(rest.to_vec()),
        [number, _, ..] if *number == job => Err(line.error("only jobs with a single mode are supported")),
        _ => Err(line.error(format!("expected the row of job {job}"))),
    }
}

fn successors(line: &Line, job: usize, jobs: usize) -> Result<Vec<usize>> {
    let index = |&successor: &usize| {
        if !(1..=jobs).contains(&successor) {
            return Err(line.error(format!("successor {successor} is not between 1 and {jobs}")));
        }
        Ok(successor - 1)
    };
    match &row_of(line, job)?[..] {
        [count, successors @ ..] if *count == successors.len() => successors.iter().map(index).collect(),
        _ => Err(line.error("expected the number of successors, then that many jobs")),
    }
}
