//! Reads OR-Library's job shops: an optional title, the numbers of jobs and machines, then one
//! line for each job with a machine and a duration for each step. In a collection, a line
//! `instance NAME` and rules of `+` come before each.

use crate::support::cli::Result;
use crate::support::numbers::numbers;
use crate::support::text::Line;

pub struct Step {
    pub machine: usize,
    pub duration: usize,
}

/// At least one job, each with as many steps as there are machines.
pub fn jobs(lines: &[Line], instance: Option<&str>) -> Result<Vec<Vec<Step>>> {
    let lines = select(lines, instance)?;
    let mut rest =
        lines.iter().filter(|line| name_of(line).is_none() && !line.text.starts_with("++")).peekable();
    rest.next_if(|title| title.text.starts_with(char::is_alphabetic));

    const SIZES: &str = "expected the numbers of jobs and machines, both above 0";
    let sizes = rest.next().ok_or_else(|| lines[0].error(SIZES))?;
    let [count @ 1..=usize::MAX, machines @ 1..=usize::MAX] = numbers(sizes)?[..] else {
        return Err(sizes.error(SIZES));
    };
    let jobs: Vec<_> = rest.by_ref().take(count).map(|line| job(line, machines)).collect::<Result<_>>()?;
    if let Some(extra) = rest.next() {
        return Err(extra.error(format!("expected nothing after the {count} jobs")));
    }
    if jobs.len() < count {
        return Err(sizes.error(format!("{count} jobs are announced here, but {} follow", jobs.len())));
    }
    Ok(jobs)
}

fn job(line: &Line, machines: usize) -> Result<Vec<Step>> {
    let numbers = numbers(line)?;
    if numbers.len() != 2 * machines {
        let found = numbers.len();
        return Err(
            line.error(format!("expected {machines} pairs of machine and duration, found {found} numbers"))
        );
    }
    let step = |&[machine, duration]: &[usize; 2]| {
        if machine >= machines {
            return Err(line.error(format!("machine {machine} is not between 0 and {}", machines - 1)));
        }
        Ok(Step { machine, duration })
    };
    numbers.as_chunks().0.iter().map(step).collect()
}

fn name_of(line: &Line) -> Option<&str> {
    match line.text.split_whitespace().collect::<Vec<_>>()[..] {
        ["instance", name] => Some(name),
        _ => None,
    }
}

/// The lines of the wanted instance, or of the only one.
fn select<'a>(lines: &'a [Line], wanted: Option<&str>) -> Result<&'a [Line]> {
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
