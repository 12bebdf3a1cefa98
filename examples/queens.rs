//! Places n queens on an n × n board so that none attacks another.
//!
//! `cargo run --release --example queens [N]`

use arcwise::model;

/// Beyond this size, counting every solution takes long.
const LARGEST_COUNTED: u8 = 13;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let n = std::env::args().nth(1).map_or(Ok(8), |n| n.parse::<u8>());
    let n = n.map_err(|_| "N must be a whole number up to 255")?;

    let mut queens = model! {
        // The column of the queen in each row.
        var q[n] in 0..n;
        all_different(q);
        all_different(q[i] + i for i in 0..n);
        all_different(q[i] - i for i in 0..n);
        branch(q, first_fail, median);
    }?;

    if let Some(board) = queens.solve().solution {
        for queen in board.q {
            let squares = (0..n.into()).map(|column| if queen == column { "Q" } else { "." });
            println!("{}", squares.collect::<Vec<_>>().join(" "));
        }
    }
    if n <= LARGEST_COUNTED {
        println!("Solutions: {}", queens.count().solutions);
    }
    Ok(())
}
