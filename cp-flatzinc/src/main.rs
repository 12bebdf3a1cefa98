//! `fzn-arcwise`: Arcwise as a MiniZinc solver. See docs/minizinc.md.

mod install;
#[cfg(test)]
mod mutation_tests;
mod options;
mod output;
mod program;
mod ranges;
mod read;
mod report;
mod solve;
mod source;
mod statistics;
mod stop;
mod translate;

use std::{
    mem,
    path::Path,
    process::ExitCode,
    time::{Duration, Instant},
};

use clap::Parser;
use options::{Command, CommandLine, Options};
use report::Report;
use solve::{Solver, Verdict};
use source::{Message, Source};
use statistics::Statistics;

fn main() -> ExitCode {
    let CommandLine { command, model, options } = CommandLine::parse();
    let result = match command {
        Some(Command::Install { dir }) => install::install(dir)
            .map(|advice| output::print(&format!("{advice}\n")))
            .map_err(|cause| format!("fzn-arcwise: error: {cause}")),
        None => run(&model.unwrap_or_default(), &options),
    };
    result.map_err(output::log).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn run(path: &Path, options: &Options) -> Result<(), String> {
    let started = Instant::now();
    let report = Report::new(options.statistics.then(|| Statistics::new(started)));
    solve_file(path, options, &report, started).inspect_err(|_| report.abandon())
}

fn solve_file(path: &Path, options: &Options, report: &Report, started: Instant) -> Result<(), String> {
    let token = stop::watch(options.time_limit.filter(|&limit| limit > 0).map(Duration::from_millis), report);
    let source = Source::open(path)
        .map_err(|error| format!("fzn-arcwise: error: cannot read {}: {error}", path.display()))?;
    let describe_error = |message: Message| source.describe("error", &message);
    let warn = |message: &Message| output::log(source.describe("warning", message));
    let (program, warnings) = read::read(source.bytes()).map_err(describe_error)?;
    warnings.iter().for_each(warn);
    report.set_outputs(program.outputs.clone());
    let verdict = Solver::new(&program, options, report, &token, started).solve().map_err(describe_error)?;
    report.finish(matches!(verdict, Verdict::Complete));
    if let Verdict::Unsettled(reason) = verdict {
        warn(&reason);
    }
    // The process is about to end.
    mem::forget(program);
    Ok(())
}
