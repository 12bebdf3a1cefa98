//! `fzn-arcwise`: Arcwise as a MiniZinc solver. See docs/minizinc.md.

mod install;
#[cfg(test)]
mod mutation_tests;
mod options;
mod output;
mod presolve;
mod program;
mod read;
mod solve;
mod source;
mod stop;
mod translate;

use std::{
    path::Path,
    process::ExitCode,
    time::{Duration, Instant},
};

use clap::Parser;
use options::{Command, CommandLine, Options};
use source::{Message, Source};
use stop::Stopper;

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
    let stopper = Stopper::start(options.time_limit.filter(|&limit| limit > 0).map(Duration::from_millis));
    let source = Source::open(path)
        .map_err(|error| format!("fzn-arcwise: error: cannot read {}: {error}", path.display()))?;
    let describe_error = |message: Message| source.describe("error", &message);
    let warn = |message: &Message| output::log(source.describe("warning", message));
    let (program, warnings) = read::read(source.bytes()).map_err(describe_error)?;
    warnings.iter().for_each(warn);
    solve::solve(program, options, &stopper, started).map_err(describe_error)?.iter().for_each(warn);
    Ok(())
}
