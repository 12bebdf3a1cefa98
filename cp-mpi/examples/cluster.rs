//! Three searches for a cluster, each of which can be stopped or killed and then go on from a checkpoint.
//!
//! ```sh
//! cargo build --release --example cluster
//! mpirun -n 4 target/release/examples/cluster count 16 --checkpoint queens.ckpt
//! ```

use std::error::Error;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use arcwise::search::{Job, Search};
use arcwise_mpi::OnCluster;
use lexopt::prelude::*;

const USAGE: &str = "\
usage: cluster TASK... [--threads N] [--time-limit SECONDS] [--checkpoint FILE] [--every SECONDS] [--skip N]

  count N   count the ways to place N queens
  list N    print them, but for the first --skip
  ruler N   find the shortest Golomb ruler with N marks";

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

arcwise::model! {
    model Queens(n: usize) {
        var q[n] in 0..n;
        all_different(q);
        all_different(q[i] + i for i in 0..n);
        all_different(q[i] - i for i in 0..n);
        branch(q, input_order, min);
    }

    model Ruler(n: usize) {
        var mark[n] in 0..=n * n;
        mark[0] == 0;
        for i in 1..n {
            mark[i - 1] < mark[i];
        }
        all_different(mark[j] - mark[i] for i in 0..n for j in i + 1..n);
        minimize mark[n - 1];
    }
}

struct Options {
    tasks: Vec<(String, usize)>,
    threads: usize,
    time_limit: Duration,
    checkpoint: Option<PathBuf>,
    every: Duration,
    skip: usize,
}

impl Options {
    fn parse() -> Result<Self> {
        let (time_limit, every) = (Duration::MAX, Duration::from_secs(60));
        let mut options =
            Self { tasks: Vec::new(), threads: 1, time_limit, checkpoint: None, every, skip: 0 };
        let mut parser = lexopt::Parser::from_env();
        while let Some(argument) = parser.next()? {
            match argument {
                Long("threads") => options.threads = parser.value()?.parse()?,
                Long("time-limit") => {
                    options.time_limit = Duration::try_from_secs_f64(parser.value()?.parse()?)?
                }
                Long("checkpoint") => options.checkpoint = Some(parser.value()?.into()),
                Long("every") => options.every = Duration::try_from_secs_f64(parser.value()?.parse()?)?,
                Long("skip") => options.skip = parser.value()?.parse()?,
                Value(task) => options.tasks.push((task.string()?, parser.value()?.parse()?)),
                _ => return Err(USAGE.into()),
            }
        }
        if options.tasks.is_empty() { Err(USAGE.into()) } else { Ok(options) }
    }

    fn job<'a, S>(&self, search: Search<'a, S>) -> Job<'a, S> {
        let job = search.threads(self.threads).time_limit(self.time_limit).progress_line().on_cluster();
        match &self.checkpoint {
            Some(path) => job.checkpoint(path, self.every),
            None => job,
        }
    }
}

fn run() -> Result {
    let (options, token) = (Options::parse()?, arcwise_mpi::stop_on_signals()?);
    // Every rank gets the result, and the first prints it.
    let mut out: Box<dyn Write> =
        if arcwise_mpi::rank() == 0 { Box::new(std::io::stdout()) } else { Box::new(std::io::sink()) };
    for (task, n) in &options.tasks {
        match task.as_str() {
            "count" => {
                let count = options.job(Queens::model(*n)?.search().cancel_on(&token)).count()?;
                let so_far = if count.complete { "" } else { " so far" };
                writeln!(out, "{} solutions{so_far}, from {} parts", count.solutions, count.stats.restarts)?;
            }
            "list" => {
                for board in
                    options.job(Queens::model(*n)?.search().cancel_on(&token)).solutions()?.skip(options.skip)
                {
                    writeln!(out, "{:?}", board?.q)?;
                }
            }
            "ruler" => {
                let outcome = options.job(Ruler::model(*n)?.search().cancel_on(&token)).solve()?;
                writeln!(
                    out,
                    "{:?}: {:?}",
                    outcome.status,
                    outcome.solution.map(|ruler| ruler.mark).unwrap_or_default()
                )?;
            }
            _ => return Err(USAGE.into()),
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
