//! Schedules a project's tasks, under precedences and limited resources, to finish as early as
//! possible.
//!
//! `cargo run --release --example project [FILE]`
//!
//! The file is in PSPLIB's single-mode format, as `examples/data/j301_1.sm` is.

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

use std::io::Write;

use arcwise::model;

use reader::Project;
use support::schedule::{self, Bar};
use support::source::Source;
use support::{cli, text};

fn main() -> std::process::ExitCode {
    cli::main(run)
}

fn run(arguments: &[String], out: &mut dyn Write) -> cli::Result {
    if arguments.len() > 1 {
        return Err("usage: project [FILE]".into());
    }
    let source = Source::open(arguments.first(), ("j301_1.sm", include_str!("../data/j301_1.sm")))?;
    let lines = text::lines(&source)?;
    let Project { tasks, capacities, deadline } = reader::project(&lines)?;
    // Not the file's horizon, so that one that is too short can be told by how much.
    let horizon: usize = tasks.iter().map(|task| task.duration).sum();

    let model = model! {
        var start[tasks.len()] in 0..=horizon;
        var makespan in 0..=horizon;
        for (i, task) in tasks.iter().enumerate() {
            start[i] + task.duration <= makespan;
            for &successor in &task.successors {
                start[i] + task.duration <= start[successor];
            }
        }
        for (resource, capacity) in capacities.iter().enumerate() {
            cumulative(
                start,
                [task.duration for task in &tasks],
                [task.demands[resource] for task in &tasks],
                capacity
            );
        }
        minimize makespan;
    }?;
    let best = schedule::shortest(model, out)?;
    if let Some((line, deadline)) = deadline.filter(|&(_, deadline)| best.makespan as usize > deadline) {
        let makespan = best.makespan;
        return Err(line.error(format!(
            "a horizon of {deadline} is too short: the best schedule found takes {makespan}"
        )));
    }

    let row = |(i, &start): (usize, &i64)| {
        let bar = Bar { start: start as usize, duration: tasks[i].duration, mark: '#' };
        (format!("task {:3} at {start:3}", i + 1), vec![bar])
    };
    let rows: Vec<_> = best.start.iter().enumerate().map(row).collect();
    Ok(schedule::draw_gantt(&rows, out)?)
}
