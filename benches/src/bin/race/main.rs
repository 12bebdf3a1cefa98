//! Races Arcwise against other solvers and prints the results as Markdown tables.

mod chart;
mod gecode;
mod side;
mod studies;
mod table;
mod versus;

use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;
use std::process::ExitCode;

use arcwise_bench::Result;
use arcwise_bench::entries::{self, CONTROLS, Entry, RACE, SCALE};
use lexopt::prelude::*;

use side::{Heat, RESTORATIONS, Side};
use studies::STUDIES;

const USAGE: &str = "\
Usage: race [OPTIONS] [MODEL[=SIZE] | GROUP | STUDY]...

Runs each side in a process of its own and checks that the answers agree.
Without names, runs the three groups. The name `all` adds the studies.

Options:
  --runs N           Keep the best of N runs [default: 3]
  --chart FILE       Draw the speeds over Gecode in an SVG file
  --copy-distance N  Gecode's distance between clones [default: 1; 8 for queens-first]
  --threads N        Threads on each side [default: 1]
  --restoration NAME With --alone: trail, copy, recompute, adaptive or batch [default: trail]
  --alone SIDE       Run only arcwise, gecode, cp-sat or bitboard, once, for a profiler. Prints
                     the answer, failures, CPU seconds, wall seconds and peak KiB";

const GROUPS: [(&str, &[Entry]); 3] = [("race", RACE), ("controls", CONTROLS), ("scale", SCALE)];

struct Options {
    names: Vec<String>,
    runs: NonZeroU32,
    chart: Option<PathBuf>,
    copy_distance: Option<NonZeroU32>,
    threads: NonZeroUsize,
    alone: Option<Side>,
    restoration: String,
}

fn main() -> ExitCode {
    match parse_options().and_then(|options| run(&options)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("race: {error}");
            ExitCode::FAILURE
        }
    }
}

fn parse_options() -> Result<Options> {
    let mut options = Options {
        names: Vec::new(),
        runs: 3.try_into()?,
        chart: None,
        copy_distance: None,
        threads: NonZeroUsize::MIN,
        alone: None,
        restoration: "trail".to_owned(),
    };
    let mut parser = lexopt::Parser::from_env();
    while let Some(argument) = parser.next()? {
        match argument {
            Long("runs") => options.runs = parser.value()?.parse()?,
            Long("chart") => options.chart = Some(parser.value()?.into()),
            Long("copy-distance") => options.copy_distance = Some(parser.value()?.parse()?),
            Long("threads") => options.threads = parser.value()?.parse()?,
            Long("restoration") => options.restoration = parser.value()?.string()?,
            Long("alone") => options.alone = Some(parser.value()?.parse()?),
            Long("help") | Short('h') => {
                println!("{USAGE}\n\n{}", known_names());
                std::process::exit(0);
            }
            Value(name) if name == "all" => {
                options.names.extend(GROUPS.map(|(name, _)| name.to_owned()));
                options.names.extend(STUDIES.iter().map(|&(name, _)| name.to_owned()));
            }
            Value(name) => options.names.push(name.string()?),
            _ => return Err(argument.unexpected().into()),
        }
    }
    if options.names.is_empty() {
        options.names.extend(GROUPS.map(|(name, _)| name.to_owned()));
    }
    Ok(options)
}

fn known_names() -> String {
    let models: Vec<_> = entries::all().map(|entry| entry.name).collect();
    let studies: Vec<_> = STUDIES.iter().map(|&(name, _)| name).collect();
    let groups = GROUPS.map(|(name, _)| name);
    format!("Models: {}\nGroups: {}\nStudies: {}", models.join(" "), groups.join(" "), studies.join(" "))
}

fn run(options: &Options) -> Result {
    let (mut chosen, mut studies) = (Vec::new(), Vec::new());
    for name in &options.names {
        if let Some((_, group)) = GROUPS.iter().find(|(group, _)| group == name) {
            chosen.extend_from_slice(group);
        } else if let Some((_, study)) = STUDIES.iter().find(|(study, _)| study == name) {
            studies.push(study);
        } else {
            chosen.push(parse_entry(name)?);
        }
    }
    if let Some(distance) = options.copy_distance {
        chosen.iter_mut().for_each(|entry| entry.copy_distance = distance.get());
    }
    let threads = options.threads.get();

    if let Some(side) = options.alone {
        let ([entry], []) = (chosen.as_slice(), studies.as_slice()) else {
            return Err("--alone takes exactly one model".into());
        };
        let restoration = RESTORATIONS.into_iter().find(|named| named.0 == options.restoration);
        let restoration = restoration.ok_or("unknown restoration; see --help")?;
        println!("{}", Heat { side, entry: *entry, threads, restoration }.run_here()?);
        return Ok(());
    }
    if cfg!(debug_assertions) {
        eprintln!("race: this is a debug build; add --release for times that mean something");
    }

    let in_any_group = |entry: &Entry| GROUPS.iter().any(|(_, group)| entry.is_in(group));
    if let Some(entry) = chosen.iter().find(|entry| !in_any_group(entry)) {
        return Err(format!("Gecode has no side of `{}`; use --alone", entry.name).into());
    }
    let mut speeds = Vec::new();
    for (name, group) in GROUPS {
        let members: Vec<_> = chosen.iter().copied().filter(|entry| entry.is_in(group)).collect();
        if !members.is_empty() {
            speeds.push((
                name,
                versus::report(
                    &format!("Against Gecode: {name}"),
                    Side::Gecode,
                    &members,
                    threads,
                    options.runs,
                )?,
            ));
        }
    }
    if let Some(path) = &options.chart {
        std::fs::write(path, chart::draw(&speeds)?)
            .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    }
    studies.into_iter().try_for_each(|study| study(options.runs))
}

fn parse_entry(argument: &str) -> Result<Entry> {
    let (name, size) = argument.split_once('=').map_or((argument, None), |(name, size)| (name, Some(size)));
    let entry = Entry::named(name).ok_or_else(|| format!("unknown name `{name}`\n{}", known_names()))?;
    let Some(size) = size else { return Ok(entry) };
    // Three is the least that every generator can work with; a job shop's size is only a number.
    let least = if entry.name == "free-job-shop" { 0 } else { 3 };
    match size.parse::<i32>() {
        Ok(size) if size >= least => Ok(entry.sized(size.into())),
        _ => Err(format!("the size in `{argument}` must be a whole number from {least} up").into()),
    }
}
