//! Paints a picture from the lengths of the runs of filled squares in each row and column.
//!
//! `cargo run --example nonogram`

use arcwise::model;

#[rustfmt::skip]
const ROWS: &[&[u8]] = &[
    &[1], &[3], &[5], &[2, 4], &[3, 5], &[4, 6], &[5, 7], &[6, 8],
    &[1], &[15], &[2, 2, 1, 2, 2], &[11], &[9], &[], &[2, 3, 3, 1],
];
#[rustfmt::skip]
const COLUMNS: &[&[u8]] = &[
    &[1, 1, 1], &[2, 2, 1], &[3, 3], &[4, 1, 2], &[5, 4, 1],
    &[6, 4, 1], &[2, 1, 2, 1], &[13], &[7, 1, 2], &[6, 4, 1],
    &[5, 4, 1], &[4, 1, 2, 1], &[3, 3], &[2, 2], &[1, 1, 1],
];

/// The runs 3 and 1 become `0* 1{3} 0+ 1{1} 0*`.
fn pattern(runs: &[u8]) -> String {
    let runs: Vec<_> = runs.iter().map(|run| format!("1{{{run}}}")).collect();
    format!("0* {} 0*", runs.join(" 0+ "))
}

fn main() -> Result<(), arcwise::Error> {
    let mut nonogram = model! {
        var filled[ROWS.len()][COLUMNS.len()]: bool;
        for (row, runs) in ROWS.iter().enumerate() {
            regular(filled[row], pattern(runs));
        }
        for (column, runs) in COLUMNS.iter().enumerate() {
            regular([filled[row][column] for row in 0..ROWS.len()], pattern(runs));
        }
        branch(filled, input_order, max);
    }?;

    for picture in nonogram.solutions() {
        for (row, runs) in picture.filled.iter().zip(ROWS) {
            let squares = row.iter().map(|&filled| if filled { "██" } else { " ." });
            println!("{}  {runs:?}", squares.collect::<String>());
        }
    }
    Ok(())
}
