//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

/// Solves a FlatZinc model. For a MiniZinc model, run `fzn-arcwise install` once, then
/// `minizinc --solver arcwise model.mzn data.dzn`.
#[derive(Parser)]
#[command(
    name = "fzn-arcwise",
    version,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true
)]
#[command(args_override_self = true, disable_help_subcommand = true)]
pub struct CommandLine {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// The FlatZinc file, or `-` for standard input
    #[arg(required = true)]
    pub model: Option<PathBuf>,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Subcommand)]
pub enum Command {
    /// Install the solver configuration and library for MiniZinc
    Install {
        /// Put them in this folder, not in the one where MiniZinc looks for your solvers
        #[arg(long)]
        dir: Option<PathBuf>,
    },
}

#[derive(Args, Default)]
pub struct Options {
    /// Print all solutions; with an objective, each improving one
    #[arg(short, long)]
    pub all_solutions: bool,
    /// With an objective, print each improving solution
    #[arg(short, long)]
    pub intermediate: bool,
    /// Stop after N solutions, and print each; 0 sets no limit
    #[arg(short, long, value_name = "N")]
    pub num_solutions: Option<u64>,
    /// Let the solver make its own choices, beside those of the model's search
    #[arg(short, long)]
    pub free_search: bool,
    /// Search without learning clauses
    #[arg(long)]
    pub no_learning: bool,
    /// Search the model without simplifying it first
    #[arg(long)]
    pub no_presolve: bool,
    /// Stop once the objective is proved to lie within this share of the best, such as 0.01 for 1%
    #[arg(long, value_name = "SHARE", value_parser = share, allow_negative_numbers = true)]
    pub gap: Option<f64>,
    /// Search with N threads; 0 means one for each core
    #[arg(short, long, value_name = "N")]
    pub parallel: Option<usize>,
    /// The seed of random choices
    #[arg(short, long, value_name = "SEED", allow_negative_numbers = true)]
    pub random_seed: Option<i128>,
    /// Print statistics
    #[arg(short, long)]
    pub statistics: bool,
    /// Stop after this many milliseconds, reading included; 0 sets no limit
    #[arg(short, long, value_name = "MS")]
    pub time_limit: Option<u64>,
    /// Report progress on standard error
    #[arg(short, long)]
    pub verbose: bool,
}

fn share(text: &str) -> Result<f64, &'static str> {
    let share = text.parse::<f64>().ok().filter(|share| share.is_finite() && *share >= 0.0);
    share.ok_or("expected a number from 0 up, such as 0.01 for 1%")
}
