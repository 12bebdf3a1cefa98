//! Schedules jobs whose steps each have a choice of machines, which take time to change over from one
//! step to the next, to finish as early as possible.
//!
//! `cargo run --release --example flexible_job_shop -- [FILE] [--time-limit SECONDS] [--svg FILE]`
//!
//! The file is in FJSPLIB's format, with setup times after the jobs, as `examples/data/workshop.fjs` is.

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
    pub mod taken;
    pub mod text;
    pub mod verdict;
}

use std::io::Write;

use model::Schedule;
use support::options::Options;
use support::source::Source;
use support::{cli, text, verdict};

fn main() -> std::process::ExitCode {
    cli::main(run)
}

fn run(arguments: &[String], out: &mut dyn Write) -> cli::Result {
    let options = Options::parse("flexible_job_shop", arguments)?;
    let source = Source::open(options.file.as_ref(), ("workshop.fjs", include_str!("../data/workshop.fjs")))?;
    let shop = reader::shop(&text::lines(&source)?)?;

    let outcome = Schedule::model(&shop)?.search().time_limit(options.time_limit).progress_line().solve();
    let bookings = verdict::solution(&outcome, "schedule")?.bookings(&shop);
    let makespan = check::makespan(&shop, &bookings)?;
    let title = format!("Makespan {makespan} ({})", verdict::quality(&outcome, makespan)?);

    writeln!(out, "{title}\n")?;
    for booking in &bookings {
        let (machine, (job, step), task) = (shop.first_machine + booking.machine, booking.step, booking.task);
        writeln!(
            out,
            "machine {machine}: job {} step {} from {} to {}",
            job + 1,
            step + 1,
            task.start,
            task.end
        )?;
    }
    options.svg.map_or(Ok(()), |path| draw::gantt(&shop, &bookings, makespan, &title).save(&path))
}
