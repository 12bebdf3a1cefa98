//! Runs a solver on a list of MiniZinc instances, and checks its answers. See docs/minizinc.md.

mod answer;
mod list;
mod tools;

use std::{
    fs, io,
    num::NonZeroUsize,
    path::{Path, PathBuf},
    process::ExitCode,
    sync::Mutex,
    thread,
    time::Duration,
};

use clap::Parser;
use list::Instance;
use tools::Form;

/// Runs a solver on MiniZinc instances, checks its answers, and prints a tab-separated row for each.
#[derive(Parser)]
struct Options {
    /// Tab-separated columns under a header: model, goal, and optionally data, best_status, best_objective
    list: PathBuf,
    /// The folder to which the list's paths are relative
    folder: PathBuf,
    /// The MiniZinc solver, by id or configuration file
    #[arg(long, default_value = "arcwise")]
    solver: String,
    /// Flatten with this library, not the solver's own (`std` is the standard one)
    #[arg(long)]
    library: Option<String>,
    /// Give the flattened models straight to this FlatZinc program
    #[arg(long)]
    binary: Option<PathBuf>,
    /// More flags for the solver, such as "-f -p 2"
    #[arg(long, default_value = "", allow_hyphen_values = true)]
    flags: String,
    /// Seconds for each instance, without flattening
    #[arg(long, default_value = "10", value_parser = seconds)]
    time_limit: Duration,
    /// How many instances to run at once
    #[arg(long, default_value = "1")]
    jobs: NonZeroUsize,
    /// Keep the flattened models in this folder and use them again; one folder for each library
    #[arg(long)]
    cache: Option<PathBuf>,
    /// Run only the instances with these names
    #[arg(long, value_delimiter = ',')]
    only: Vec<String>,
    /// Do not give solutions back to MiniZinc to confirm them
    #[arg(long)]
    no_confirm: bool,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f32(seconds).ok());
    duration
        .filter(|duration| (1..1 << 31).contains(&duration.as_millis()))
        .ok_or("expected a positive number of seconds")
}

#[derive(Default)]
struct Tally {
    closed: usize,
    faults: usize,
}

fn main() -> ExitCode {
    match run_all(&Options::parse()) {
        Ok(Tally { faults: 0, .. }) => ExitCode::SUCCESS,
        Ok(_) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run_all(options: &Options) -> Result<Tally, Box<dyn std::error::Error>> {
    let mut instances = list::read(&options.list)?;
    if let Some(name) =
        options.only.iter().find(|&name| instances.iter().all(|instance| instance.name != *name))
    {
        return Err(format!("the list has no instance `{name}`").into());
    }
    instances.retain(|instance| options.only.is_empty() || options.only.contains(&instance.name));
    let scratch = tempfile::tempdir()?;
    let cache = options.cache.as_deref().unwrap_or(scratch.path());
    fs::create_dir_all(cache)?;

    println!("instance\tstatus\tobjective\tbest_known\tseconds\tnodes\tfailures\tnodes_per_second\tcheck");
    let waiting = Mutex::new(instances.iter());
    let next = || waiting.lock().expect("no job panics").next();
    let tally = Mutex::new(Tally::default());
    thread::scope(|scope| {
        for _ in 0..options.jobs.get().min(instances.len()) {
            scope.spawn(|| {
                while let Some(instance) = next() {
                    let row = run_one(options, instance, cache);
                    let mut tally = tally.lock().expect("no job panics");
                    let row = row.unwrap_or_else(|error| Row::failed(&error));
                    tally.closed += usize::from(row.is_closed && row.check.is_ok());
                    tally.faults += usize::from(row.check.is_err());
                    let check = row.check.map_or_else(|fault| format!("FAULT: {fault}"), str::to_owned);
                    println!("{}\t{}\t{check}", instance.name, row.figures);
                }
            });
        }
    });
    let tally = tally.into_inner()?;
    println!("# closed {} of {}, with {} faults", tally.closed, instances.len(), tally.faults);
    Ok(tally)
}

struct Row {
    /// The columns between the name and the check.
    figures: String,
    is_closed: bool,
    check: Result<&'static str, String>,
}

impl Row {
    fn failed(error: &io::Error) -> Self {
        Self { figures: format!("error{}", "\t-".repeat(6)), is_closed: false, check: Err(error.to_string()) }
    }
}

fn run_one(options: &Options, instance: &Instance, cache: &Path) -> io::Result<Row> {
    let flat = tools::flatten(options, instance, cache)?;
    let (output, elapsed) = tools::solve(options, &flat)?;
    let answer = tools::interpret(instance, &flat, &output)?;
    let check = match (instance.contradiction(&answer), &answer.solution) {
        (Some(contradiction), _) => Err(contradiction.to_owned()),
        (None, Some(solution)) if !options.no_confirm => {
            confirm(options, instance, solution, answer.objective)
        }
        (None, _) => Ok("-"),
    };

    let [nodes, failures, solve_time] =
        ["nodes", "failures", "solveTime"].map(|name| answer::statistic(&output, name));
    let rate = nodes.zip(solve_time.filter(|&time| time > 0.0)).map(|(nodes, time)| nodes / time);
    let [nodes, failures, rate] =
        [nodes, failures, rate].map(|figure| figure.map_or("-".to_owned(), |figure| format!("{figure:.0}")));
    let [found, known] = [answer.objective, instance.known_objective]
        .map(|value| value.map_or("-".to_owned(), |value| value.to_string()));
    let (status, seconds) = (answer.status.name(), elapsed.as_secs_f64());
    let figures = format!("{status}\t{found}\t{known}\t{seconds:.2}\t{nodes}\t{failures}\t{rate}");
    Ok(Row { figures, is_closed: answer.status.is_closed(), check })
}

fn confirm(
    options: &Options,
    instance: &Instance,
    solution: &str,
    objective: Option<i64>,
) -> Result<&'static str, String> {
    for (form, verdict) in [(Form::Data, "confirmed"), (Form::Constraints, "confirmed as constraints")] {
        if tools::confirm(options, instance, solution, objective, form)
            .map_err(|error| format!("while confirming: {error}"))?
        {
            return Ok(verdict);
        }
    }
    Err("MiniZinc does not confirm the solution".to_owned())
}
