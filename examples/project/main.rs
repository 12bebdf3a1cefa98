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
    pub mod numbers;
    pub mod schedule;
    pub mod text;
}

use std::io::Write;

use arcwise::model;

use reader::Project;
use support::schedule::{self, Bar};
use support::{cli, text};

fn main() -> std::process::ExitCode {
    cli::main(run)
}

fn run(arguments: &[String], out: &mut dyn Write) -> cli::Result {
    let lines = match arguments {
        [] => text::split("j301_1.sm", include_str!("../data/j301_1.sm"))?,
        [path] => text::read(path)?,
        _ => return Err("usage: project [FILE]".into()),
    };
    let Project { tasks, capacities } = reader::project(&lines)?;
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

    let row = |(i, &start): (usize, &i64)| {
        let bar = Bar { start: start as usize, duration: tasks[i].duration, mark: '#' };
        (format!("task {:3} at {start:3}", i + 1), vec![bar])
    };
    let rows: Vec<_> = best.start.iter().enumerate().map(row).collect();
    Ok(schedule::draw_gantt(&rows, out)?)
}
