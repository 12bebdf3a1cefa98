//! Reads job shops. After an optional title come the numbers of jobs and machines, and then the jobs.
//!
//! In OR-Library's layout each job is a line with a machine and a duration for each step. In a collection,
//! a line `instance NAME` and rules of `+` come before each shop.
//!
//! In Taillard's, seeds and bounds may follow the sizes. A table of durations, `Times`, comes before one
//! of `Machines`, each with a line for each job. In a collection, each shop starts with `Nb of jobs`.

use crate::support::cli::Result;
use crate::support::numbers::numbers;
use crate::support::text::Line;

pub struct Shop {
    /// At least one, each with as many steps as there are machines.
    pub jobs: Vec<Vec<Step>>,
    /// What the file calls its first machine: 0 or 1.
    pub first_machine: usize,
}

pub struct Step {
    /// Counted from 0.
    pub machine: usize,
    pub duration: usize,
}

/// A job with the file's numbers for its machines, and the line that has those.
type Row<'a> = (&'a Line, Vec<Step>);

pub fn shop(lines: &[Line], instance: Option<&str>) -> Result<Shop> {
    let lines = select(lines, instance)?;
    let mut rest =
        lines.iter().filter(|line| name_of(line).is_none() && !line.text.starts_with("++")).peekable();
    while rest.next_if(|title| title.text.starts_with(char::is_alphabetic)).is_some() {}

    const SIZES: &str = "expected the numbers of jobs and machines, both above 0";
    let sizes = rest.next().ok_or_else(|| lines[0].error(SIZES))?;
    let [count @ 1..=usize::MAX, machines @ 1..=usize::MAX, ref seeds @ ..] = numbers(sizes)?[..] else {
        return Err(sizes.error(SIZES));
    };
    let (headings, body): (Vec<_>, Vec<_>) = rest.partition(|line| heading_of(line).is_some());
    let has_two_tables =
        body.len() == 2 * count && numbers(body[0]).is_ok_and(|first| first.len() == machines);
    let rows = if has_two_tables || !headings.is_empty() {
        if body.len() != 2 * count {
            let found = body.len();
            return Err(sizes.error(format!(
                "expected {count} lines of times and {count} of machines, found {found} in all"
            )));
        }
        let (first, second) = body.split_at(count);
        let is_swapped = headings.first().is_some_and(|line| heading_of(line) == Some("machines"));
        let (times, order) = if is_swapped { (second, first) } else { (first, second) };
        times.iter().zip(order).map(|(times, order)| from_tables(times, order, machines)).collect()
    } else if !seeds.is_empty() {
        Err(sizes.error(SIZES))
    } else if let Some(extra) = body.get(count) {
        Err(extra.error(format!("expected nothing after the {count} jobs")))
    } else if body.len() < count {
        Err(sizes.error(format!("{count} jobs are announced here, but {} follow", body.len())))
    } else {
        body.iter().map(|line| from_pairs(line, machines)).collect()
    };
    renumber(rows?, machines)
}

fn heading_of(line: &Line) -> Option<&'static str> {
    let word = line.text.trim_end_matches([':', ',', ';', ' ']);
    ["times", "machines"].into_iter().find(|heading| word.eq_ignore_ascii_case(heading))
}

fn from_pairs(line: &Line, machines: usize) -> Result<Row<'_>> {
    let numbers = numbers(line)?;
    if numbers.len() != 2 * machines {
        let found = numbers.len();
        return Err(
            line.error(format!("expected {machines} pairs of machine and duration, found {found} numbers"))
        );
    }
    Ok((line, numbers.as_chunks().0.iter().map(|&[machine, duration]| Step { machine, duration }).collect()))
}

fn from_tables<'a>(times: &Line, order: &'a Line, machines: usize) -> Result<Row<'a>> {
    let row = |line: &Line| match numbers(line)? {
        row if row.len() == machines => Ok(row),
        row => Err(line.error(format!("expected {machines} numbers, found {}", row.len()))),
    };
    let steps = row(times)?.into_iter().zip(row(order)?);
    Ok((order, steps.map(|(duration, machine)| Step { machine, duration }).collect()))
}

/// A file counts its machines from 1 if it has no machine 0.
fn renumber(mut rows: Vec<Row>, machines: usize) -> Result<Shop> {
    let first = usize::from(rows.iter().flat_map(|(_, steps)| steps).all(|step| step.machine > 0));
    let last = first + machines - 1;
    for (line, steps) in &mut rows {
        for Step { machine, .. } in steps {
            if *machine > last {
                return Err(line.error(format!("machine {machine} is not between {first} and {last}")));
            }
            *machine -= first;
        }
    }
    Ok(Shop { jobs: rows.into_iter().map(|(_, steps)| steps).collect(), first_machine: first })
}

fn name_of(line: &Line) -> Option<&str> {
    match line.text.split_whitespace().collect::<Vec<_>>()[..] {
        ["instance", name] => Some(name),
        _ => None,
    }
}

/// The lines of the wanted instance, or of the only one.
fn select<'a>(lines: &'a [Line], wanted: Option<&str>) -> Result<&'a [Line]> {
    let is_taillard_title = |line: &Line| line.text.to_lowercase().starts_with("nb of jobs");
    let count = lines.iter().filter(|line| is_taillard_title(line)).count();
    if count > 1 {
        let shops = lines.chunk_by(|_, next| !is_taillard_title(next));
        let position = wanted.and_then(|position| position.parse::<usize>().ok()?.checked_sub(1));
        let shop = position.and_then(|at| shops.filter(|shop| is_taillard_title(&shop[0])).nth(at));
        return Ok(shop.ok_or(format!("name one of the file's instances: 1 to {count}"))?);
    }
    let names: Vec<_> = lines.iter().filter_map(name_of).collect();
    let name = match (wanted, &names[..]) {
        (None, []) => return Ok(lines),
        (None, &[only]) => only,
        (Some(name), _) if names.contains(&name) => name,
        (Some(name), []) => return Err(format!("the file names no instances; leave out `{name}`").into()),
        _ => return Err(format!("name one of the file's instances: {}", names.join(" ")).into()),
    };
    let mut instances = lines.chunk_by(|_, next| name_of(next).is_none());
    Ok(instances.find(|instance| name_of(&instance[0]) == Some(name)).unwrap_or(lines))
}
