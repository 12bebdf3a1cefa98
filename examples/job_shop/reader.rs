//! Reads job shops. After an optional title come the numbers of jobs and machines, and then the jobs.
//!
//! In OR-Library's layout each job is a line with a machine and a duration for each step. Jobs may differ in
//! length and return to a machine, and all may end in `-1 -1`, as Da Col and Teppan's do. In a collection,
//! a line `instance NAME` and rules of `+` come before each shop.
//!
//! In Taillard's, seeds and bounds may follow the sizes. A table of durations, `Times`, comes before one
//! of `Machines`, each with a line for each job. In a collection, each shop starts with `Nb of jobs`.

use crate::support::cli::Result;
use crate::support::number::whole;
use crate::support::numbers::{numbers, words};
use crate::support::taken::TakenFor;
use crate::support::text::Line;

pub struct Shop {
    /// At least one, each with at least one step.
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
    let [count @ 1..=usize::MAX, machines @ 1..=usize::MAX, ref seeds @ ..] =
        numbers(sizes).taken_for("the sizes")?[..]
    else {
        return Err(sizes.error(SIZES)).taken_for("the sizes");
    };
    let (headings, body): (Vec<_>, Vec<_>) = rest.partition(|line| heading_of(line).is_some());
    let has_two_tables =
        body.len() == 2 * count && numbers(body[0]).is_ok_and(|first| first.len() == machines);
    let rows = if has_two_tables || !headings.is_empty() {
        if body.len() != 2 * count {
            body.iter().try_for_each(|line| numbers(line).map(drop)).taken_for("a row of a table")?;
            let cause = format!(
                "expected {count} lines of times and {count} of machines, found {} in all",
                body.len()
            );
            return Err(sizes.error(cause)).taken_for("the sizes");
        }
        let (first, second) = body.split_at(count);
        let is_swapped = headings.first().is_some_and(|line| heading_of(line) == Some("machines"));
        let (times, order) = if is_swapped { (second, first) } else { (first, second) };
        times.iter().zip(order).map(|(times, order)| from_tables(times, order, machines)).collect()
    } else if !seeds.is_empty() {
        Err(sizes.error(SIZES)).taken_for("the sizes")
    } else if let Some(extra) = body.get(count) {
        // A note among the jobs would push the last of them out, so that is looked for first.
        from_pairs(&body[..count])?;
        Err(extra.error(format!("expected nothing after the {count} jobs"))).taken_for("another job")
    } else if body.len() < count {
        Err(sizes.error(format!("{count} jobs are announced here, but {} follow", body.len())))
            .taken_for("the sizes")
    } else {
        from_pairs(&body)
    };
    renumber(rows?, machines)
}

fn heading_of(line: &Line) -> Option<&'static str> {
    let word = line.text.trim_end_matches([':', ',', ';', ' ']);
    ["times", "machines"].into_iter().find(|heading| word.eq_ignore_ascii_case(heading))
}

fn from_pairs<'a>(lines: &[&'a Line]) -> Result<Vec<Row<'a>>> {
    const END: [&str; 2] = ["-1", "-1"];
    let have_ends = lines.iter().any(|line| Vec::from_iter(words(line)).ends_with(&END));
    let steps =
        |line: &Line| {
            let words: Vec<_> = words(line).collect();
            let pairs = words.strip_suffix(&END).unwrap_or(&words);
            let numbers = pairs.iter().map(|word| whole(word).map_err(|cause| line.error(cause)));
            match numbers.collect::<Result<Vec<_>>>()?.as_chunks() {
                _ if have_ends && pairs.len() == words.len() => {
                    Err(line.error("expected `-1 -1` at the end, as other jobs have"))
                }
                (steps @ [_, ..], []) => {
                    Ok(steps.iter().map(|&[machine, duration]| Step { machine, duration }).collect())
                }
                _ => Err(line
                    .error(format!("expected pairs of machine and duration, found {} numbers", pairs.len()))),
            }
        };
    let row = |(number, &line): (usize, &&'a Line)| {
        Ok((line, steps(line).taken_for(format_args!("job {number}"))?))
    };
    let rows: Vec<Row> = (1..).zip(lines).map(row).collect::<Result<_>>()?;
    // Without end marks, a file that is cut short differs from a whole one only in this.
    if let [others @ .., second_last, (line, last)] = &rows[..]
        && !have_ends
        && !others.is_empty()
        && last.len() < second_last.1.len()
        && others.iter().all(|other| other.1.len() == second_last.1.len())
    {
        eprintln!(
            "warning: {}",
            line.error("the last job has fewer steps than all others; is the file cut short?")
        );
    }
    Ok(rows)
}

fn from_tables<'a>(times: &Line, order: &'a Line, machines: usize) -> Result<Row<'a>> {
    let row = |line: &Line| match numbers(line)? {
        row if row.len() == machines => Ok(row),
        row => Err(line.error(format!("expected {machines} numbers, found {}", row.len()))),
    };
    let steps = row(times)
        .taken_for("the times of a job")?
        .into_iter()
        .zip(row(order).taken_for("the machines of a job")?);
    Ok((order, steps.map(|(duration, machine)| Step { machine, duration }).collect()))
}

/// A file counts its machines from 1 if it has no machine 0.
fn renumber(mut rows: Vec<Row>, machines: usize) -> Result<Shop> {
    let first = usize::from(rows.iter().flat_map(|(_, steps)| steps).all(|step| step.machine > 0));
    let last = first + (machines - 1);
    for (line, steps) in &mut rows {
        for Step { machine, .. } in steps {
            if *machine > last {
                return Err(line.error(format!("machine {machine} is not between {first} and {last}")))
                    .taken_for("a job");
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
