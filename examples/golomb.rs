//! Finds the shortest ruler on which no two pairs of marks are the same distance apart.
//!
//! `cargo run --release --example golomb [MARKS]`

use arcwise::model;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let n = match std::env::args().nth(1).map_or(Ok(10), |n| n.parse::<usize>()) {
        Ok(n @ 3..=30) => n,
        _ => return Err("MARKS must be a whole number from 3 to 30".into()),
    };

    let mut ruler = model! {
        var mark[n] in 0..=n * n;
        mark[0] == 0;
        for i in 0..n {
            for j in i + 1..n {
                // The j - i gaps between two marks all differ, so they are at least 1, 2, 3, …
                mark[j] - mark[i] >= (j - i) * (j - i + 1) / 2;
            }
        }
        #[bounds]
        all_different(mark[j] - mark[i] for i in 0..n for j in i + 1..n);
        // A mirrored ruler is the same ruler.
        mark[1] - mark[0] < mark[n - 1] - mark[n - 2];

        minimize mark[n - 1];
        branch(mark, input_order, min);
    }?;

    let best = ruler.search().progress_line().solve().solution;
    let marks = best.ok_or("no ruler is that short")?.mark;
    let length = marks[n - 1];
    let picture = (0..=length).map(|at| if marks.contains(&at) { '|' } else { '_' });
    println!("Length {length}, marks at {marks:?}");
    println!("{}", picture.collect::<String>());
    Ok(())
}
