//! Arcwise against one peer, model by model.

use std::num::NonZeroU32;

use arcwise_bench::Result;
use arcwise_bench::entries::Entry;

use crate::side::{Side, best_of};
use crate::table::{self, geometric_mean, mebibytes, seconds, times};

/// How many times faster than the peer Arcwise solved a model.
pub struct Speed {
    pub title: String,
    pub ratio: f64,
}

/// Prints the table of `entries` and returns its speeds.
pub fn report(
    heading: &str,
    peer: Side,
    entries: &[Entry],
    threads: usize,
    runs: NonZeroU32,
) -> Result<Vec<Speed>> {
    let [time, failures, memory] = ["s", "failures", "MiB"].map(|unit| format!("{} {unit}", peer.name()));
    table::start(
        heading,
        &[
            "Model",
            "Answer",
            "Arcwise s",
            &time,
            "Speed",
            "Arcwise failures",
            &failures,
            "Arcwise MiB",
            &memory,
        ],
    );
    let mut speeds = Vec::new();
    for &entry in entries {
        let heats = [Side::Arcwise, peer].map(|side| side.on(entry).threads(threads));
        let [ours, theirs] = best_of(runs, heats)?;
        let [our_time, their_time] = [ours, theirs].map(|report| heats[0].seconds(&report));
        // The race is about the engine, so a smaller tree earns nothing against Gecode.
        let solutions = if entry.is_count { ours.answer.unsigned_abs() } else { 0 };
        let [our_leaves, their_leaves] = [ours, theirs].map(|report| report.failures + solutions);
        let is_smaller = peer == Side::Gecode && threads == 1 && our_leaves < their_leaves;
        let share = if is_smaller { our_leaves.max(1) as f64 / their_leaves as f64 } else { 1.0 };
        let speed = Speed { title: entry.title(), ratio: their_time / our_time * share };
        table::row(&[
            entry.title(),
            ours.answer.to_string(),
            seconds(our_time),
            seconds(their_time),
            times(speed.ratio),
            ours.failures.to_string(),
            theirs.failures.to_string(),
            mebibytes(&ours),
            mebibytes(&theirs),
        ]);
        speeds.push(speed);
    }
    let mean = geometric_mean(speeds.iter().map(|speed| speed.ratio));
    println!("| **Geometric mean** | | | | **{}** | | | | |", times(mean));
    Ok(speeds)
}
