//! Reads FJSPLIB's format. The first line has the numbers of jobs and machines, and may add the average
//! number of machines for a step. Each job is a line with its number of steps, then for each step its number
//! of machines and that many pairs of machine and duration.
//!
//! Setup times may follow: one square table for each machine, or one for all. A table has a row and a column
//! for each job, or for each step of all jobs in order. The row is the one that has just run.

use std::collections::HashSet;

use crate::support::cli::Result;
use crate::support::number::whole;
use crate::support::numbers::{numbers, words};
use crate::support::taken::TakenFor;
use crate::support::text::Line;

/// Far beyond any shop. It keeps a mistyped size from taking all memory.
const MOST_MACHINES: usize = 10_000;

/// A job, and the position of a step in it.
pub type StepId = (usize, usize);

pub struct Shop {
    /// For each job and each of its steps, the ways to do it. None of these lists is empty.
    pub jobs: Vec<Vec<Vec<Mode>>>,
    pub machines: usize,
    /// What the file calls its first machine: 1, or 0 if it has such a machine.
    pub first_machine: usize,
    /// No table, one for all machines, or one for each.
    setups: Vec<Vec<Vec<usize>>>,
    /// For each job and each of its steps, its row and column in those tables.
    kinds: Vec<Vec<usize>>,
}

pub struct Mode {
    /// Counted from 0.
    pub machine: usize,
    pub duration: usize,
}

impl Shop {
    pub fn steps(&self) -> impl Iterator<Item = StepId> {
        self.jobs.iter().enumerate().flat_map(|(j, job)| (0..job.len()).map(move |k| (j, k)))
    }

    /// For each machine, the steps that it can do, each with the position of that mode.
    pub fn modes_by_machine(&self) -> Vec<Vec<(StepId, usize)>> {
        let mut lists = vec![Vec::new(); self.machines];
        for (j, k) in self.steps() {
            for (position, mode) in self.jobs[j][k].iter().enumerate() {
                lists[mode.machine].push(((j, k), position));
            }
        }
        lists
    }

    pub fn has_setups(&self) -> bool {
        !self.setups.is_empty()
    }

    /// The time that `machine` needs between two steps in a row.
    pub fn setup(&self, machine: usize, from: StepId, to: StepId) -> usize {
        let table = self.setups.get(machine).or(self.setups.first());
        table.map_or(0, |table| table[self.kinds[from.0][from.1]][self.kinds[to.0][to.1]])
    }

    /// The family of each of a machine's steps, which are in order, and its setups between those families alone.
    pub fn families(&self, machine: usize, steps: &[(StepId, usize)]) -> (Vec<usize>, Vec<Vec<usize>>) {
        let kind = |&((j, k), _): &(StepId, usize)| self.kinds[j][k];
        let groups: Vec<_> = steps.chunk_by(|a, b| kind(a) == kind(b)).collect();
        let families = groups.iter().enumerate().flat_map(|(family, group)| vec![family; group.len()]);
        let row = |from: StepId| groups.iter().map(|to| self.setup(machine, from, to[0].0)).collect();
        (families.collect(), groups.iter().map(|from| row(from[0].0)).collect())
    }

    /// Time enough to do one step after another in any way.
    pub fn horizon(&self) -> usize {
        let setup = self.setups.iter().flatten().flatten().max().unwrap_or(&0);
        let longest = |modes: &Vec<Mode>| modes.iter().map(|mode| mode.duration).max().unwrap_or(0);
        self.jobs.iter().flatten().map(|modes| longest(modes) + setup).sum()
    }
}

/// Titles and headings, such as `Setups`, say nothing that the numbers do not.
fn is_heading(line: &Line) -> bool {
    line.text.chars().take(2).all(char::is_alphabetic) || words(line).next().is_none()
}

/// The numbers of jobs and machines.
fn sizes(line: &Line) -> Result<(usize, usize)> {
    // The average may have a decimal comma, which makes two words of it.
    if let [jobs, machines, ref average @ ..] = words(line).collect::<Vec<_>>()[..]
        && let (Ok(jobs @ 1..), Ok(machines @ 1..=MOST_MACHINES)) = (whole(jobs), whole(machines))
        && (average.is_empty() || average.join(".").parse::<f64>().is_ok())
    {
        return Ok((jobs, machines));
    }
    Err(line.error(format!("expected the numbers of jobs and of machines, from 1 to {MOST_MACHINES}")))
}

pub fn shop(lines: &[Line]) -> Result<Shop> {
    let start = lines.iter().position(|line| !is_heading(line)).unwrap_or(0);
    let (count, machines) = sizes(&lines[start]).taken_for("the sizes")?;
    let (headings, rest): (Vec<_>, Vec<_>) = lines[start + 1..].iter().partition(|line| is_heading(line));
    // Skipping rows such as `Job 1: 0 2 3` would lose their data.
    let ends_in_numbers = |line: &&&Line| {
        Vec::from_iter(words(line))
            .last_chunk::<2>()
            .is_some_and(|end| end.iter().all(|word| whole(word).is_ok()))
    };
    if let Some(line) = headings.iter().find(ends_in_numbers) {
        let cause = "expected no label before numbers, and `#` before a note that ends in them";
        return Err(line.error(cause)).taken_for("a heading");
    }
    let Some((job_lines, setup_lines)) = rest.split_at_checked(count) else {
        let cause = format!("{count} jobs are announced here, but {} follow", rest.len());
        return Err(lines[start].error(cause)).taken_for("the sizes");
    };

    let read = |(number, line): (usize, &&Line)| job(line).taken_for(format_args!("job {number}"));
    let mut jobs: Vec<_> = (1..).zip(job_lines).map(read).collect::<Result<_>>()?;
    let first = usize::from(jobs.iter().flatten().flatten().all(|mode| mode.machine > 0));
    let last = first + machines - 1;
    for (line, job) in job_lines.iter().zip(&mut jobs) {
        for Mode { machine, .. } in job.iter_mut().flatten() {
            if *machine > last {
                return Err(line.error(format!("machine {machine} is not between {first} and {last}")))
                    .taken_for("a job");
            }
            *machine -= first;
        }
    }

    let setups =
        setups(setup_lines, [count, jobs.iter().map(Vec::len).sum()], machines).taken_for("setup times")?;
    let is_by_job = setups.first().is_none_or(|table| table.len() == count);
    let mut steps = 0..;
    let kinds_of = |(j, job): (usize, &Vec<_>)| {
        if is_by_job { vec![j; job.len()] } else { steps.by_ref().take(job.len()).collect() }
    };
    let kinds = jobs.iter().enumerate().map(kinds_of).collect();
    Ok(Shop { jobs, machines, first_machine: first, setups, kinds })
}

fn job(line: &Line) -> Result<Vec<Vec<Mode>>> {
    let mut numbers = numbers(line)?.into_iter();
    let count = numbers.next().filter(|&count| count > 0).ok_or_else(|| line.error("a job needs a step"))?;
    let mut steps = Vec::new();
    for step in 1..=count {
        let mut next = || {
            numbers.next().ok_or_else(|| line.error(format!("the line ends within step {step} of {count}")))
        };
        let (mut modes, mut named) = (Vec::new(), HashSet::new());
        for _ in 0..next()? {
            let (machine, duration) = (next()?, next()?);
            if !named.insert(machine) {
                return Err(line.error(format!("step {step} names machine {machine} twice")));
            }
            modes.push(Mode { machine, duration });
        }
        if modes.is_empty() {
            return Err(line.error(format!("step {step} has no machine")));
        }
        steps.push(modes);
    }
    if numbers.len() > 0 {
        return Err(
            line.error(format!("expected nothing after the {count} steps, found {} numbers", numbers.len()))
        );
    }
    Ok(steps)
}

fn setups(lines: &[&Line], [jobs, steps]: [usize; 2], machines: usize) -> Result<Vec<Vec<Vec<usize>>>> {
    let rows: Vec<_> = lines.iter().map(|line| numbers(line)).collect::<Result<_>>()?;
    let Some(size) = rows.first().map(Vec::len) else {
        return Ok(Vec::new());
    };
    if size != jobs && size != steps {
        let expected = format!("expected a setup time for each of the {jobs} jobs or {steps} steps");
        return Err(lines[0].error(format!("{expected}, found {size} numbers")));
    }
    if let Some((line, row)) = lines.iter().zip(&rows).find(|(_, row)| row.len() != size) {
        return Err(line.error(format!("expected {size} setup times, found {}", row.len())));
    }
    if rows.len() != size && rows.len() != size * machines {
        let expected = format!("expected {size} rows of setup times from here, for all machines or for each");
        return Err(lines[0].error(format!("{expected}, found {}", rows.len())));
    }
    Ok(rows.chunks(size).map(<[_]>::to_vec).collect())
}
