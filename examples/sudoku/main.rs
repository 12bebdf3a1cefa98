//! Solves Sudokus, and says whether each has just one solution.
//!
//! `cargo run --release --example sudoku [FILE]`
//!
//! The file holds any number of puzzles, as lines of 81 cells or as 9 × 9 grids.

mod reader;
#[path = "../support"]
mod support {
    pub mod cli;
    pub mod source;
    pub mod taken;
    pub mod text;
}

use std::io::{self, Write};

use arcwise::model;

use support::cli;
use support::source::Source;

const BUILT_IN: &str = "...2.5....9....73...2..9.6.2.....4.9....7....6.9.....1.8.4..1...63....8....6.8...";

model! {
    /// A filled grid. In `given`, 0 is a blank.
    model Sudoku(given: &[[u8; 9]; 9]) {
        var cell[9][9] in 1..=9;
        for i in 0..9 {
            all_different(cell[i]);
            all_different(cell[j][i] for j in 0..9);
            all_different(cell[i / 3 * 3 + j / 3][i % 3 * 3 + j % 3] for j in 0..9);
            for j in 0..9 {
                if given[i][j] != 0 {
                    cell[i][j] == given[i][j];
                }
            }
        }
        branch(cell, first_fail, min);
    }
}

fn main() -> std::process::ExitCode {
    cli::main(run)
}

fn run(arguments: &[String], out: &mut dyn Write) -> cli::Result {
    if arguments.len() > 1 {
        return Err("usage: sudoku [FILE]".into());
    }
    let source = Source::open(arguments.first(), ("built-in", BUILT_IN))?;
    for (number, given) in (1..).zip(reader::puzzles(source)?) {
        let solutions: Vec<_> = Sudoku::model(&given)?.solutions().take(2).collect();
        let Some(first) = solutions.first() else {
            writeln!(out, "Puzzle {number} has no solution\n")?;
            continue;
        };
        let verdict = if solutions.len() == 1 { "one solution" } else { "several solutions, such as" };
        let digits: String = first.cell.iter().flatten().map(i64::to_string).collect();
        writeln!(out, "Puzzle {number} has {verdict}:\n{digits}")?;
        draw(first, out)?;
    }
    Ok(())
}

fn draw(grid: &Sudoku, out: &mut dyn Write) -> io::Result<()> {
    const RULE: &str = "+-------+-------+-------+";
    for band in grid.cell.chunks(3) {
        writeln!(out, "{RULE}")?;
        for row in band {
            for block in row.chunks(3) {
                write!(out, "| {} {} {} ", block[0], block[1], block[2])?;
            }
            writeln!(out, "|")?;
        }
    }
    writeln!(out, "{RULE}\n")
}
