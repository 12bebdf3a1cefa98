//! Configures a product. After each choice it shows exactly the values that are still possible, and it
//! explains why it refuses a choice.
//!
//! `cargo run --release --example configurator -- [FILE] [--time-limit SECONDS] [--svg FILE]`
//!
//! The file is TOML, as `examples/data/bicycle.toml` is. Each line of standard input is a choice,
//! `OPTION = VALUE`, or `OPTION =` to take one back. The time limit is for each question to the solver.

mod check;
mod draw;
mod model;
mod reader;
#[path = "../support"]
mod support {
    pub mod cli;
    pub mod options;
    pub mod picture;
    pub mod source;
}

use std::io::{self, IsTerminal, Write};
use std::time::Instant;

use model::{Answer, Choice, Configurator, Refusal};
use reader::Catalogue;
use support::cli;
use support::options::Options;
use support::source::Source;

fn main() -> std::process::ExitCode {
    cli::main(run)
}

fn run(arguments: &[String], out: &mut dyn Write) -> cli::Result {
    let options = Options::parse("configurator", arguments)?;
    let source = Source::open(options.file.as_ref(), ("bicycle.toml", include_str!("../data/bicycle.toml")))?;
    let catalogue = reader::catalogue(&source)?;
    let mut configurator = Configurator::new(&catalogue, options.time_limit)?;

    let mut choices = Vec::new();
    let mut possible = match configurator.ask(&choices)? {
        Answer::Possible(possible) => possible,
        Answer::Refused(refusal) => {
            explain(&catalogue, &refusal, out)?;
            return Err("no product meets these rules".into());
        }
    };
    show(&catalogue, &possible, out)?;
    let is_interactive = io::stdin().is_terminal();
    if is_interactive {
        eprintln!("\nType OPTION = VALUE to choose, OPTION = to take a choice back, and Ctrl-D to finish.");
    }
    for (number, line) in (1..).zip(io::stdin().lines()) {
        let line = line.map_err(|error| format!("standard input:{number}: {error}"))?;
        let line = line.trim_start_matches('\u{feff}').trim();
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        let (option, value) = match catalogue.choice(line) {
            Ok(choice) => choice,
            Err(cause) if is_interactive => {
                eprintln!("{cause}");
                continue;
            }
            Err(cause) => return Err(format!("standard input:{number}: {cause}").into()),
        };
        let others = choices.iter().copied().filter(|choice: &Choice| choice.option != option);
        let wanted: Vec<_> = others.chain(value.map(|value| Choice { option, value })).collect();

        writeln!(out, "\n> {line}")?;
        let began = Instant::now();
        let answer = configurator.ask(&wanted)?;
        eprintln!("answered in {:.1} ms", 1e3 * began.elapsed().as_secs_f64());
        match answer {
            Answer::Possible(values) => {
                (choices, possible) = (wanted, values);
                show(&catalogue, &possible, out)?;
            }
            Answer::Refused(refusal) => explain(&catalogue, &refusal, out)?,
        }
    }

    let product = configurator.complete(&choices)?;
    check::product(&catalogue, &choices, &possible, &product)?;
    writeln!(out, "\nA product with these choices:")?;
    show(&catalogue, &product.iter().map(|&value| vec![value]).collect::<Vec<_>>(), out)?;
    options.svg.map_or(Ok(()), |path| draw::panel(&catalogue, &choices, &possible).save(&path))
}

fn show(catalogue: &Catalogue, possible: &[Vec<usize>], out: &mut dyn Write) -> io::Result<()> {
    for (option, values) in catalogue.options.iter().zip(possible) {
        let names: Vec<_> = values.iter().map(|&value| option.values[value].as_str()).collect();
        writeln!(out, "  {}: {}", option.name, names.join(", "))?;
    }
    Ok(())
}

fn explain(catalogue: &Catalogue, refusal: &Refusal, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "Refused, since these cannot all hold:")?;
    for choice in &refusal.choices {
        let option = &catalogue.options[choice.option];
        writeln!(out, "  your choice {} = {}", option.name, option.values[choice.value])?;
    }
    refusal.rules.iter().try_for_each(|rule| writeln!(out, "  {rule}"))
}
