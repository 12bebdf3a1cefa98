//! Schedules jobs, each a sequence of steps on given machines, to finish as early as possible.
//!
//! `cargo run --release --example job_shop [FILE [INSTANCE]]`
//!
//! The file is in OR-Library's format, as `examples/data/ft10.txt` is, or in Taillard's. `INSTANCE`
//! picks one from a collection: by name from OR-Library's `jobshop1.txt`, by position from Taillard's.

mod reader;
#[path = "../support"]
mod support {
    pub mod cli;
    pub mod number;
    pub mod numbers;
    pub mod schedule;
    pub mod source;
    pub mod taken;
    pub mod text;
}

use std::collections::BTreeMap;
use std::io::Write;

use arcwise::model;

use reader::{Shop, Step};
use support::schedule::{self, Bar};
use support::source::Source;
use support::{cli, text};

/// For each machine that is used, the job and position of each of its steps.
type Machines = BTreeMap<usize, Vec<(usize, usize)>>;

model! {
    /// When each step of each job starts.
    model Schedule(jobs: &[Vec<Step>], machines: &Machines, horizon: usize) {
        var start[job in jobs][job.len()] in 0..=horizon;
        var makespan in 0..=horizon;
        for (j, job) in jobs.iter().enumerate() {
            for k in 1..job.len() {
                start[j][k - 1] + job[k - 1].duration <= start[j][k];
            }
            start[j][job.len() - 1] + job[job.len() - 1].duration <= makespan;
        }
        for steps in machines.values() {
            disjunctive([start[j][k] for &(j, k) in steps], [jobs[j][k].duration for &(j, k) in steps]);
        }
        minimize makespan;
    }
}

fn main() -> std::process::ExitCode {
    cli::main(run)
}

fn run(arguments: &[String], out: &mut dyn Write) -> cli::Result {
    if arguments.len() > 2 {
        return Err("usage: job_shop [FILE [INSTANCE]]".into());
    }
    let source = Source::open(arguments.first(), ("ft06.txt", include_str!("../data/ft06.txt")))?;
    let Shop { jobs, first_machine } =
        reader::shop(&text::lines(&source)?, arguments.get(1).map(String::as_str))?;
    let mut machines = Machines::new();
    for (j, job) in jobs.iter().enumerate() {
        for (k, step) in job.iter().enumerate() {
            machines.entry(step.machine).or_default().push((j, k));
        }
    }
    let horizon = jobs.iter().flatten().map(|step| step.duration).sum();

    let best = schedule::shortest(Schedule::model(&jobs, &machines, horizon)?, out)?;

    let marks: Vec<char> = ('A'..='Z').chain('a'..='z').cycle().take(jobs.len()).collect();
    let bar = |&(j, k): &(usize, usize)| Bar {
        start: best.start[j][k] as usize,
        duration: jobs[j][k].duration,
        mark: marks[j],
    };
    let row = |(machine, steps): (&usize, &Vec<_>)| {
        (format!("machine {}", first_machine + machine), steps.iter().map(bar).collect())
    };
    schedule::draw_gantt(&machines.iter().map(row).collect::<Vec<_>>(), out)?;
    writeln!(out)?;
    for (mark, starts) in marks.iter().zip(&best.start) {
        writeln!(out, "job {mark} starts its steps at {starts:?}")?;
    }
    Ok(())
}
