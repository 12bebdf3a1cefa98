//! Schedules orders through the stages of a plant, so that being late costs as little as possible. Machines have opening
//! hours and setups between families of products, and share a crew.
//!
//! `cargo run --release --example factory -- [FILE] [--plant FILE] [--time-limit SECONDS] [--svg FILE]`
//!
//! The orders are CSV, as `examples/data/orders.csv` is, and the plant is TOML, as `examples/data/plant.toml` is.

mod check;
mod clock;
mod draw;
mod model;
mod reader;
#[path = "../support"]
mod support {
    pub mod cli;
    pub mod options;
    pub mod picture;
    pub mod source;
    pub mod verdict;
}

use std::io::Write;

use arcwise::Status;

use model::{Booking, Schedule};
use reader::{Order, Plant};
use support::options::Options;
use support::source::Source;
use support::{cli, verdict};

fn main() -> std::process::ExitCode {
    cli::main(run)
}

fn run(arguments: &[String], out: &mut dyn Write) -> cli::Result {
    let (mut arguments, mut plant_file) = (arguments.to_vec(), None);
    if let Some(at) = arguments.iter().position(|argument| argument == "--plant") {
        plant_file = Some(arguments.get(at + 1).ok_or("--plant takes a file")?.clone());
        arguments.drain(at..at + 2);
    }
    let options = Options::parse("factory [--plant FILE]", &arguments)?;
    let plant = Source::open(plant_file.as_ref(), ("plant.toml", include_str!("../data/plant.toml")))?;
    let orders = Source::open(options.file.as_ref(), ("orders.csv", include_str!("../data/orders.csv")))?;
    let plant = reader::plant(&plant)?;
    let orders = reader::orders(&orders, &plant)?;

    let mut model = Schedule::model(&plant, &orders)?;
    let outcome = model.search().time_limit(options.time_limit).progress_line().solve();
    if outcome.status == Status::Infeasible {
        write!(out, "{}", model.search().time_limit(options.time_limit).explain_infeasibility())?;
    }
    let bookings = verdict::solution(&outcome, "schedule")?.bookings(&plant, &orders);
    let cost = check::cost(&plant, &orders, &bookings)?;
    let title = format!("Lateness costs {} ({})", money(cost), verdict::quality(&outcome, cost)?);

    writeln!(out, "{title}\n")?;
    print(&plant, &orders, &bookings, out)?;
    options.svg.map_or(Ok(()), |path| draw::gantt(&plant, &orders, &bookings, &title).save(&path))
}

/// A cost is counted in cents for each hour, times minutes.
fn money(cost: i64) -> String {
    let cents = (cost + 30) / 60;
    format!("{}.{:02}", cents / 100, cents % 100)
}

fn print(plant: &Plant, orders: &[Order], bookings: &[Booking], out: &mut dyn Write) -> std::io::Result<()> {
    for &Booking { machine, order, task, .. } in bookings {
        let (from, to) = (plant.clock.show(task.start), plant.clock.show(task.end));
        writeln!(out, "{}: {} from {from} to {to}", plant.machines[machine].name, orders[order].name)?;
    }
    writeln!(out)?;
    for (order, end) in
        orders.iter().zip(model::ends(orders, bookings)).filter(|(order, end)| *end > order.due)
    {
        let late = end - order.due;
        writeln!(
            out,
            "{} is late by {} h {} min, for {}",
            order.name,
            late / 60,
            late % 60,
            money(late * order.cents_per_hour)
        )?;
    }
    Ok(())
}
