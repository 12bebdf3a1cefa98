//! Plans the shortest routes for a fleet that serves each customer within a time window.
//!
//! `cargo run --release --example vehicle_routing -- [FILE] [--time-limit SECONDS] [--svg FILE]`
//!
//! The file is in Solomon's format, as `examples/data/deliveries.txt` is.

mod check;
mod draw;
mod model;
mod reader;
#[path = "../support"]
mod support {
    pub mod cli;
    pub mod number;
    pub mod numbers;
    pub mod options;
    pub mod picture;
    pub mod source;
    pub mod text;
    pub mod verdict;
}

use std::io::Write;

use model::Plan;
use reader::decimal;
use support::options::Options;
use support::source::Source;
use support::{cli, text, verdict};

fn main() -> std::process::ExitCode {
    cli::main(run)
}

fn run(arguments: &[String], out: &mut dyn Write) -> cli::Result {
    let options = Options::parse("vehicle_routing", arguments)?;
    let sample = ("deliveries.txt", include_str!("../data/deliveries.txt"));
    let fleet = reader::fleet(&text::lines(&Source::open(options.file.as_ref(), sample)?)?)?;

    let outcome = Plan::model(&fleet)?.search().time_limit(options.time_limit).progress_line().solve();
    let mut tours = verdict::solution(&outcome, "plan")?.tours.clone();
    tours.retain(|tour| !tour.stops.is_empty());
    tours.sort_by_key(|tour| tour.stops[0]);
    let distance = check::distance(&fleet, &tours)?;
    let quality = verdict::quality(&outcome, distance)?;
    let title = format!("Distance {} ({quality}), vehicles used: {}", decimal(distance), tours.len());

    writeln!(out, "{title}\n")?;
    for (number, tour) in (1..).zip(&tours) {
        let stops: Vec<_> = tour.stops.iter().map(|&stop| fleet.places[stop].number.to_string()).collect();
        writeln!(out, "Route #{number}: {}", stops.join(" "))?;
    }
    options.svg.map_or(Ok(()), |path| draw::map(&fleet, &tours, &title).save(&path))
}
