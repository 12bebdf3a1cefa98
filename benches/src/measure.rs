//! Time and memory of the current process.

use std::time::Instant;

use cpu_time::ProcessTime;

/// What a piece of work took.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// CPU seconds of all threads.
    pub cpu: f64,
    /// Seconds on the clock.
    pub wall: f64,
    /// The process's peak resident memory so far, or 0 where the system does not tell.
    pub peak_kib: u64,
}

/// Runs `work` and returns its result with its cost.
pub fn measure<T>(work: impl FnOnce() -> T) -> (T, Cost) {
    let (wall, cpu) = (Instant::now(), ProcessTime::now());
    let result = work();
    let cost = Cost {
        cpu: cpu.elapsed().as_secs_f64(),
        wall: wall.elapsed().as_secs_f64(),
        peak_kib: peak_kib().unwrap_or(0),
    };
    (result, cost)
}

// Not getrusage: its peak survives exec, and so would include the parent's.
fn peak_kib() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    peak.trim().strip_suffix(" kB")?.parse().ok()
}
