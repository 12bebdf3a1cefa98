//! Runs one solver on one instance.

use std::fmt;
use std::io::Write;
use std::num::NonZeroU32;
use std::process::{Command, Stdio};
use std::str::FromStr;

use arcwise::search::Restoration;
use arcwise_bench::entries::Entry;
use arcwise_bench::measure::{Cost, measure};
use arcwise_bench::tally::Tally;
use arcwise_bench::{Result, bitboard};

use crate::gecode;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Arcwise,
    Gecode,
    CpSat,
    Bitboard,
}

impl Side {
    pub fn name(self) -> &'static str {
        match self {
            Self::Arcwise => "Arcwise",
            Self::Gecode => "Gecode",
            Self::CpSat => "CP-SAT",
            Self::Bitboard => "Bitboard",
        }
    }

    pub fn on(self, entry: Entry) -> Heat {
        Heat { side: self, entry, threads: 1, restoration: RESTORATIONS[0] }
    }
}

impl FromStr for Side {
    type Err = &'static str;

    fn from_str(name: &str) -> std::result::Result<Self, Self::Err> {
        [Self::Arcwise, Self::Gecode, Self::CpSat, Self::Bitboard]
            .into_iter()
            .find(|side| side.name().eq_ignore_ascii_case(name))
            .ok_or("the sides are arcwise, gecode, cp-sat and bitboard")
    }
}

/// What a side reports, as one line of five numbers.
#[derive(Clone, Copy)]
pub struct Report {
    pub answer: i64,
    pub failures: u64,
    pub cost: Cost,
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Cost { cpu, wall, peak_kib } = self.cost;
        write!(out, "{} {} {cpu} {wall} {peak_kib}", self.answer, self.failures)
    }
}

impl FromStr for Report {
    type Err = Box<dyn std::error::Error>;

    fn from_str(line: &str) -> Result<Self> {
        let [answer, failures, cpu, wall, peak_kib] = line.split_whitespace().collect::<Vec<_>>()[..] else {
            return Err(format!("expected five numbers, found `{line}`").into());
        };
        let cost = Cost { cpu: cpu.parse()?, wall: wall.parse()?, peak_kib: peak_kib.parse()? };
        Ok(Self { answer: answer.parse()?, failures: failures.parse()?, cost })
    }
}

pub const RESTORATIONS: [(&str, Restoration); 5] = [
    ("trail", Restoration::Trail),
    ("copy", Restoration::Copy),
    ("recompute", Restoration::Recompute(8)),
    ("adaptive", Restoration::Adaptive(8)),
    ("batch", Restoration::Batch(8)),
];

/// One side on one instance.
#[derive(Clone, Copy)]
pub struct Heat {
    pub side: Side,
    pub entry: Entry,
    pub threads: usize,
    pub restoration: (&'static str, Restoration),
}

impl Heat {
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Runs in this process, if the side is written in Rust.
    pub fn run_here(&self) -> Result<Report> {
        match (self.side, self.entry.name) {
            (Side::Arcwise, _) => {
                let rows = self.entry.rows();
                let mut tally =
                    Tally { threads: self.threads, restoration: self.restoration.1, ..Tally::default() };
                let (solved, cost) = measure(|| (self.entry.solve)(&rows, &mut tally));
                solved.map(|()| Report { answer: tally.answer, failures: tally.failures, cost })
            }
            (Side::Bitboard, "queens") if self.entry.size < 64 => {
                let n = self.entry.size.try_into()?;
                let (count, cost) = measure(|| bitboard::count_queens(n));
                Ok(Report { answer: count.try_into()?, failures: 0, cost })
            }
            (Side::Gecode, _) | (Side::CpSat, "job-shop" | "free-job-shop") => self.run_apart(),
            (side, _) => Err(format!("{} cannot run {}", side.name(), self.entry.title()).into()),
        }
    }

    /// Runs in a fresh process, so that the peak memory is this heat's alone.
    fn run_apart(&self) -> Result<Report> {
        let side = self.side.name();
        let (mut command, input) = self.command()?;
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .map_err(|error| format!("cannot start {side}: {error}"))?;
        // A child that dies early breaks the pipe; its exit status then says more than that does.
        let sent = child.stdin.take().ok_or("no pipe")?.write_all(input.as_bytes());
        let output = child.wait_with_output()?;
        if !output.status.success() {
            return Err(format!("{side} failed on {}: {}", self.entry.title(), output.status).into());
        }
        sent?;
        String::from_utf8(output.stdout)?.parse()
    }

    /// The command and its standard input.
    fn command(&self) -> Result<(Command, String)> {
        let Entry { name, size, copy_distance, .. } = self.entry;
        let threads = self.threads.to_string();
        Ok(match self.side {
            Side::Arcwise | Side::Bitboard => {
                let mut command = Command::new(std::env::current_exe()?);
                command.args([
                    "--alone",
                    self.side.name(),
                    "--threads",
                    &threads,
                    "--restoration",
                    self.restoration.0,
                ]);
                command.arg(format!("{name}={size}"));
                (command, String::new())
            }
            Side::Gecode => {
                let mut command = Command::new(gecode::program()?);
                command.args([name, &threads, &copy_distance.to_string()]);
                (command, self.rows_as_text())
            }
            Side::CpSat => {
                let mut command = Command::new("python3");
                command.args([concat!(env!("CARGO_MANIFEST_DIR"), "/cp_sat/job_shop.py"), &threads]);
                (command, self.rows_as_text())
            }
        })
    }

    fn rows_as_text(&self) -> String {
        let line = |row: &Vec<i64>| row.iter().map(i64::to_string).collect::<Vec<_>>().join(" ") + "\n";
        self.entry.rows().iter().map(line).collect()
    }

    /// CPU time ignores other load on the machine, but says nothing about a gain from threads.
    pub fn seconds(&self, report: &Report) -> f64 {
        if self.threads == 1 { report.cost.cpu } else { report.cost.wall }
    }
}

/// Each heat's fastest report. The heats take turns, so that a slow minute hits all of them, and
/// those on the same instance must give the same answer every time.
pub fn best_of<const N: usize>(runs: NonZeroU32, heats: [Heat; N]) -> Result<[Report; N]> {
    let mut best: Vec<Report> = heats.iter().map(Heat::run_apart).collect::<Result<_>>()?;
    for (at, heat) in heats.iter().enumerate() {
        check_agreement((&heats[0], &best[0]), (heat, &best[at]))?;
    }
    for _ in 1..runs.get() {
        for (heat, best) in heats.iter().zip(&mut best) {
            let report = heat.run_apart()?;
            check_agreement((heat, best), (heat, &report))?;
            if heat.seconds(&report) < heat.seconds(best) {
                *best = report;
            }
        }
    }
    Ok(std::array::from_fn(|at| best[at]))
}

fn check_agreement((a, from_a): (&Heat, &Report), (b, from_b): (&Heat, &Report)) -> Result {
    if a.entry.size != b.entry.size || from_a.answer == from_b.answer {
        return Ok(());
    }
    let (title, a, b) = (a.entry.title(), a.side.name(), b.side.name());
    Err(format!("the answers differ on {title}: {a} gives {}, {b} gives {}", from_a.answer, from_b.answer)
        .into())
}
