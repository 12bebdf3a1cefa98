//! Restarts, over either explorer.

use super::outcome::Stats;
use super::worker::{Explorer, Pause, Turn, Worker, forward_reports};

/// When to return to the root, in failures. What was refuted is remembered, so the search stays complete.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Restarts {
    /// Never.
    Never,
    /// After the scale times 1, 1, 2, 1, 1, 2, 4, … failures.
    Luby(u64),
    /// After the scale, and then each time after the factor as many.
    Geometric(u64, f64),
    /// After the scale times 1, 2, 3, … failures.
    Linear(u64),
    /// Always after the same number.
    Constant(u64),
}

impl Restarts {
    /// The failures allowed in a run, counted from 0.
    fn budget(self, run: u64) -> u64 {
        match self {
            Self::Never => u64::MAX,
            Self::Luby(scale) => scale.saturating_mul(luby(run + 1)),
            Self::Geometric(scale, factor) => (scale as f64 * factor.max(1.0).powf(run as f64)) as u64,
            Self::Linear(scale) => scale.saturating_mul(run + 1),
            Self::Constant(scale) => scale,
        }
        .max(1)
    }
}

fn luby(mut term: u64) -> u64 {
    while !(term + 1).is_power_of_two() {
        term -= (1 << term.ilog2()) - 1;
    }
    term.div_ceil(2)
}

/// Returns an explorer to the root whenever a run has used its failures.
pub(crate) struct Restarting<E> {
    pub(crate) explorer: E,
    restarts: Restarts,
    /// How many runs in a row get each budget of the sequence.
    repeats: u64,
    runs: u64,
}

impl<E: Explorer> Restarting<E> {
    pub(crate) fn new(mut explorer: E, restarts: Restarts, repeats: u64) -> Self {
        explorer.start_run(restarts.budget(0), None);
        Self { explorer, restarts, repeats, runs: 0 }
    }
}

impl<E: Explorer> Worker for Restarting<E> {
    fn resume(&mut self, turn: &Turn<'_>, stats: &mut Stats) -> Pause {
        loop {
            let pause = self.explorer.resume(turn, stats);
            if pause != Pause::Yield || self.explorer.run_end().is_none() {
                return pause;
            }
            (self.runs, stats.restarts) = (self.runs + 1, stats.restarts + 1);
            self.explorer.start_run(self.restarts.budget(self.runs / self.repeats), None);
        }
    }

    forward_reports!(explorer);
}
