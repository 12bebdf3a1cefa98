//! The figures of `-s`, under MiniZinc's standard names where there are any.

use std::{fmt, fs, time::Instant};

use arcwise_core::search::Stats;

use crate::translate::Sizes;

pub struct Statistics {
    started: Instant,
    /// When the first search began.
    searching_since: Option<Instant>,
    sizes: Sizes,
    /// The work of each search, of which the last may be going on.
    searches: Vec<Stats>,
    pub solutions: u64,
    pub objective: Option<i64>,
    /// An objective that no solution of the model beats.
    pub bound: Option<i64>,
}

impl Statistics {
    pub fn new(started: Instant) -> Self {
        let (sizes, searches) = Default::default();
        Self { started, searching_since: None, sizes, searches, solutions: 0, objective: None, bound: None }
    }

    pub fn start_search(&mut self, sizes: Sizes) {
        if self.searching_since.is_none() {
            (self.searching_since, self.sizes) = (Some(Instant::now()), sizes);
        }
        self.searches.push(Stats::default());
    }

    pub fn set_work(&mut self, stats: Stats) {
        self.searches.last_mut().into_iter().for_each(|last| *last = stats);
    }
}

/// In megabytes, where the system tells it as Linux does.
fn peak_memory() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"))?;
    Some(kilobytes.trim().parse::<f64>().ok()? / 1024.0)
}

impl fmt::Display for Statistics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut line = |name: &str, value: &dyn fmt::Display| writeln!(f, "%%%mzn-stat: {name}={value}");
        let searching_since = self.searching_since.unwrap_or_else(Instant::now);
        line("initTime", &format!("{:.6}", (searching_since - self.started).as_secs_f64()))?;
        line("solveTime", &format!("{:.6}", searching_since.elapsed().as_secs_f64()))?;
        let Sizes { integers, booleans, views, constraints } = self.sizes;
        let total = |count: fn(&Stats) -> u64| self.searches.iter().map(count).sum();
        let counts = [
            ("nSolutions", self.solutions),
            ("variables", integers + booleans),
            ("intVariables", integers),
            ("boolVariables", booleans),
            ("floatVariables", 0),
            ("setVariables", 0),
            ("views", views),
            ("propagators", constraints),
            ("peakDepth", self.searches.iter().map(|stats| stats.peak_depth).max().unwrap_or(0)),
            ("nodes", total(|stats| stats.nodes)),
            ("failures", total(|stats| stats.failures)),
            ("restarts", total(|stats| stats.restarts)),
            ("nogoods", total(|stats| stats.learned)),
            ("propagations", total(|stats| stats.propagations)),
        ];
        counts.iter().try_for_each(|(name, count)| line(name, count))?;
        if let Some(presolve) = self.searches.first().and_then(|stats| stats.presolve) {
            line("presolve", &format_args!("\"{presolve}\""))?;
        }
        peak_memory().map_or(Ok(()), |megabytes| line("peakMem", &format!("{megabytes:.2}")))?;
        self.objective.map_or(Ok(()), |objective| line("objective", &objective))?;
        self.bound.map_or(Ok(()), |bound| line("objectiveBound", &bound))?;
        writeln!(f, "%%%mzn-stat-end")
    }
}
