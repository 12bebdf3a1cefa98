//! Plans the cheapest routes for a fleet, and prints when each customer is served and what is then on board.
//!
//! `cargo run --release --example vehicle_routing -- [FILE] [--time-limit SECONDS] [--svg FILE]`
//!
//! The file is in VRPLIB's format, as `examples/data/depots.vrp` is, or in Solomon's, as `examples/data/deliveries.txt`.

mod check;
mod day;
mod draw;
mod model;
mod sections;
mod solomon;
#[path = "../support"]
mod support {
    pub mod cli;
    pub mod number;
    pub mod numbers;
    pub mod options;
    pub mod picture;
    pub mod source;
    pub mod taken;
    pub mod text;
    pub mod verdict;
}
mod vrplib;

use std::io::{BufWriter, Write};

use arcwise::routing::Tour;
use day::Day;
use model::Plan;
use support::options::Options;
use support::source::Source;
use support::{cli, text, verdict};

fn main() -> std::process::ExitCode {
    cli::main(run)
}

fn run(arguments: &[String], out: &mut dyn Write) -> cli::Result {
    let options = Options::parse("vehicle_routing", arguments)?;
    let sample = ("deliveries.txt", include_str!("../data/deliveries.txt"));
    let lines = text::lines(&Source::open(options.file.as_ref(), sample)?)?;
    let is_vrplib = lines.iter().any(|line| sections::heading(line).is_some());
    let day = if is_vrplib { vrplib::read(&lines) } else { solomon::read(&lines) }?;

    let outcome = Plan::model(&day, &model::fleet(&day))?
        .search()
        .time_limit(options.time_limit)
        .progress_line()
        .solve();
    let tours = &verdict::solution(&outcome, "plan")?.tours;
    let cost = check::cost(&day, tours)?;
    let (quality, used) =
        (verdict::quality(&outcome, cost)?, tours.iter().filter(|tour| !tour.visits.is_empty()).count());
    let measure = if day.has_other_costs() { "Cost" } else { "Distance" };
    let title = format!("{measure} {} ({quality}), vehicles used: {used}", day.unit.show(cost));

    let mut out = BufWriter::new(out);
    writeln!(out, "{title}")?;
    print(&day, tours, &mut out)?;
    out.flush()?;
    options.svg.map_or(Ok(()), |path| draw::map(&day, tours, &title).save(&path))
}

fn print(day: &Day, tours: &[Tour], out: &mut dyn Write) -> cli::Result {
    let (number_of, show) =
        (|stop: usize| day.places[day.customers[stop]].number, |amount: i64| day.unit.show(amount));
    let mut used: Vec<(usize, &Tour)> =
        tours.iter().enumerate().filter(|entry| !entry.1.visits.is_empty()).collect();
    used.sort_by_key(|entry| entry.1.visits[0].stop);
    // Which vehicle takes a route matters only if they differ.
    let are_alike = day.vans.iter().all(|van| *van == day.vans[0]);
    let mut is_served = vec![false; day.customers.len()];
    for (route, (vehicle, tour)) in (1..).zip(used) {
        let stops: Vec<_> = tour.visits.iter().map(|visit| number_of(visit.stop).to_string()).collect();
        let name = if are_alike { String::new() } else { format!(" (vehicle {})", vehicle + 1) };
        writeln!(
            out,
            "\nRoute #{route}{name}: {}\n{:>8} {:>10} {:>8}",
            stops.join(" "),
            "place",
            "time",
            "load"
        )?;
        let mut row = |place: usize, time: i64, load: &dyn std::fmt::Display| {
            writeln!(out, "{place:>8} {:>10} {load:>8}", show(time))
        };
        let depot = day.places[day.vans[vehicle].depot].number;
        row(depot, tour.departure, &tour.load[0])?;
        for visit in &tour.visits {
            is_served[visit.stop] = true;
            row(number_of(visit.stop), visit.start, &visit.load[0])?;
            if let Some(reload) = &visit.reload {
                row(day.places[reload.place].number, reload.start, &"reload")?;
            }
        }
        row(depot, tour.end, &0)?;
    }
    let left_out: Vec<_> = (0..is_served.len())
        .filter(|&stop| !is_served[stop])
        .map(|stop| number_of(stop).to_string())
        .collect();
    if !left_out.is_empty() {
        writeln!(out, "\nLeft out: {}", left_out.join(" "))?;
    }
    Ok(())
}
