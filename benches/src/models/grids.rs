//! Sudokus, nonograms and tables.

use arcwise::model;

use crate::Result;
use crate::tally::Tally;

pub fn sudoku(puzzles: &[Vec<i64>], tally: &mut Tally) -> Result {
    puzzles.iter().try_for_each(|given| solve_sudoku(given, true, tally))
}

pub fn sudoku_loop(data: &[Vec<i64>], tally: &mut Tally) -> Result {
    (0..data[1][0]).try_for_each(|_| solve_sudoku(&data[0], false, tally))
}

fn solve_sudoku(given: &[i64], domain_strength: bool, tally: &mut Tally) -> Result {
    let sudoku = model! {
        var cell[81] in 1..=9;
        for i in 0..81 {
            if given[i] != 0 {
                cell[i] == given[i];
            }
        }
        for i in 0..9 {
            let row = [cell[9 * i + k] for k in 0..9];
            let column = [cell[9 * k + i] for k in 0..9];
            let block = [cell[27 * (i / 3) + 3 * (i % 3) + 9 * (k / 3) + k % 3] for k in 0..9];
            if domain_strength {
                #[domain] all_different(row);
                #[domain] all_different(column);
                #[domain] all_different(block);
            } else {
                #[value] all_different(row);
                #[value] all_different(column);
                #[value] all_different(block);
            }
        }
        branch(cell, first_fail, min);
    }?;
    tally.first(sudoku, |grid| grid.cell)
}

pub fn nonogram(runs: &[Vec<i64>], tally: &mut Tally) -> Result {
    let n = runs.len() / 2;
    let patterns: Vec<String> = runs.iter().map(|line| line_pattern(line)).collect();
    tally.count(model! {
        var cell[n][n] in 0..=1;
        for i in 0..n {
            regular(cell[i], &patterns[i]);
            regular([cell[j][i] for j in 0..n], &patterns[n + i]);
        }
        branch(cell, input_order, max);
    }?)
}

fn line_pattern(runs: &[i64]) -> String {
    let runs: Vec<String> = runs.iter().map(|run| format!("1{{{run}}}")).collect();
    format!("0* {} 0*", runs.join(" 0+ "))
}

pub fn tables(data: &[Vec<i64>], tally: &mut Tally) -> Result {
    let (variables, values) = (data[0][0], data[0][1]);
    tally.count(model! {
        var x[variables] in 0..values;
        for row in &data[1..] {
            let allowed = { row[3..].as_chunks::<3>().0 };
            table([x[row[0]], x[row[1]], x[row[2]]], allowed);
        }
        branch(x, first_fail, min);
    }?)
}
