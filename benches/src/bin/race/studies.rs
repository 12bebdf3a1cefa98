//! Measurements beside the race itself.

use std::num::NonZeroU32;

use arcwise_bench::Result;
use arcwise_bench::entries::Entry;

use crate::side::{Heat, RESTORATIONS, Side, best_of};
use crate::table::{self, mebibytes, seconds, times};
use crate::versus;

/// Prints a table from the best of so many runs.
type Study = fn(NonZeroU32) -> Result;

pub const STUDIES: &[(&str, Study)] = &[
    ("growth", growth),
    ("bitboard", bitboard),
    ("threads", threads),
    ("restoration", restoration),
    ("cp-sat", cp_sat),
];

fn entry(name: &str) -> Result<Entry> {
    Ok(Entry::named(name).ok_or_else(|| format!("no model `{name}`"))?)
}

fn growth(runs: NonZeroU32) -> Result {
    table::start(
        "Arcwise at ten times the size",
        &["Model", "s", "MiB", "s at 10×", "MiB at 10×", "Work grows", "Time grows", "Memory grows"],
    );
    // Each of n queens takes values from the n others, so that work is quadratic.
    let binary = entry("binary")?.sized(100_000);
    for (entry, work) in [(entry("queens-first")?, 100.0), (entry("chain")?, 10.0), (binary, 10.0)] {
        let sizes = [entry, entry.sized(10 * entry.size)];
        let [small, large] = best_of(runs, sizes.map(|entry| Side::Arcwise.on(entry)))?;
        table::row(&[
            entry.title(),
            seconds(small.cost.cpu),
            mebibytes(&small),
            seconds(large.cost.cpu),
            mebibytes(&large),
            times(work),
            times(large.cost.cpu / small.cost.cpu),
            times(large.cost.peak_kib as f64 / small.cost.peak_kib as f64),
        ]);
    }
    Ok(())
}

fn bitboard(runs: NonZeroU32) -> Result {
    table::start(
        "Against a program for queens alone",
        &["Model", "Arcwise s", "Bitboard s", "Arcwise takes"],
    );
    let queens = entry("queens")?;
    let heats = [Side::Arcwise, Side::Bitboard].map(|side| side.on(queens));
    let [ours, theirs] = best_of(runs, heats)?.map(|report| report.cost.cpu);
    table::row(&[queens.title(), seconds(ours), seconds(theirs), times(ours / theirs)]);
    Ok(())
}

fn threads(runs: NonZeroU32) -> Result {
    table::start(
        "Two threads, by the clock",
        &["Model", "Solver", "One thread s", "Two threads s", "Speed-up"],
    );
    for entry in [entry("queens")?.sized(14), entry("costas")?.sized(12)] {
        let [ours, theirs] = [Side::Arcwise, Side::Gecode].map(|side| side.on(entry));
        let reports = best_of(runs, [ours, ours.threads(2), theirs, theirs.threads(2)])?;
        for (heat, pair) in [ours, theirs].iter().zip(reports.chunks(2)) {
            let (one, two) = (pair[0].cost.wall, pair[1].cost.wall);
            let solver = heat.side.name().to_owned();
            table::row(&[entry.title(), solver, seconds(one), seconds(two), times(one / two)]);
        }
    }
    Ok(())
}

fn restoration(runs: NonZeroU32) -> Result {
    let names = RESTORATIONS.map(|named| named.0);
    table::start(
        "Seconds and MiB by restoration, with a copy every 8 decisions",
        &[&["Model"][..], &names].concat(),
    );
    for entry in [
        entry("queens")?.sized(12),
        entry("golomb")?.sized(10),
        entry("magic-sequence")?,
        entry("queens-first")?,
    ] {
        let reports =
            best_of(runs, RESTORATIONS.map(|restoration| Heat { restoration, ..Side::Arcwise.on(entry) }))?;
        let cells = reports.map(|report| format!("{}, {}", seconds(report.cost.cpu), mebibytes(&report)));
        table::row(&[&[entry.title()][..], &cells].concat());
    }
    Ok(())
}

fn cp_sat(runs: NonZeroU32) -> Result {
    let ft10 = entry("free-job-shop")?;
    let shops: Vec<_> = (0..=10).map(|number| ft10.sized(number)).collect();
    let heading = "Against CP-SAT with one worker: ft10 (number 0) and random job shops, free search";
    versus::report(heading, Side::CpSat, &shops, 1, runs).map(drop)
}
