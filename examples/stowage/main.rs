//! Loads a bay of a container ship so that as few containers as possible stand above one that is
//! unloaded earlier. After Delgado, Jensen and Schulte, "Generating optimal stowage plans for
//! container vessel bays" (2009).
//!
//! `cargo run --release --example stowage [SEED]`

mod bay;
mod check;
mod draw;
mod model;
#[path = "../support"]
mod support {
    pub mod cli;
}

use std::io::Write;
use std::time::{Duration, Instant};

use arcwise::Status;

use model::Stowage;
use support::cli;

fn main() -> std::process::ExitCode {
    cli::main(run)
}

fn run(arguments: &[String], out: &mut dyn Write) -> cli::Result {
    let seed = match arguments {
        [] => 1,
        [seed] => seed.parse().map_err(|_| "SEED must be a whole number")?,
        _ => return Err("usage: stowage [SEED]".into()),
    };
    let bay = bay::generate(seed);

    let began = Instant::now();
    let mut stowage = Stowage::of(&bay)?;
    // Free search learns from failures, and takes turns between the model's phases and its own choices.
    let outcome =
        stowage.search().free_search(true).time_limit(Duration::from_secs(60)).progress_line().solve();
    let took = began.elapsed();

    let (best, objective) = outcome.solution.zip(outcome.objective).ok_or("no plan was found")?;
    let plan = best.plan();
    let overstowed = check::overstowed(&bay, &plan)?;
    if i64::try_from(overstowed) != Ok(objective) {
        return Err(format!("the model counts {objective} overstowed, the check {overstowed}").into());
    }
    draw::draw(&bay, &plan, out)?;
    let quality = if outcome.status == Status::Optimal { "optimal" } else { "the best found" };
    writeln!(out, "Loaded and checked {} containers in {took:.2?}", bay.containers.len())?;
    Ok(writeln!(out, "Overstowed: {overstowed} ({quality})")?)
}
