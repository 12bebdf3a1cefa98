//! Puzzles that need no data but their size.

use arcwise::model;

use crate::Result;
use crate::tally::Tally;

pub fn queens(data: &[Vec<i64>], tally: &mut Tally) -> Result {
    let n = data[0][0];
    tally.count(model! {
        var q[n] in 0..n;
        for i in 0..n {
            for j in i + 1..n {
                q[i] != q[j];
                q[i] + i != q[j] + j;
                q[i] - i != q[j] - j;
            }
        }
        branch(q, input_order, min);
    }?)
}

pub fn queens_global(data: &[Vec<i64>], tally: &mut Tally) -> Result {
    let n = data[0][0];
    tally.count(model! {
        var q[n] in 0..n;
        #[value] all_different(q);
        #[value] all_different(q[i] + i for i in 0..n);
        #[value] all_different(q[i] - i for i in 0..n);
        branch(q, input_order, min);
    }?)
}

pub fn queens_first(data: &[Vec<i64>], tally: &mut Tally) -> Result {
    let n = data[0][0];
    let queens = model! {
        var q[n] in 0..n;
        #[value] all_different(q);
        #[value] all_different(q[i] + i for i in 0..n);
        #[value] all_different(q[i] - i for i in 0..n);
        branch(q, first_fail, median);
    }?;
    tally.first(queens, |board| board.q)
}

pub fn costas(data: &[Vec<i64>], tally: &mut Tally) -> Result {
    let n = data[0][0];
    tally.count(model! {
        var x[n] in 0..n;
        #[value] all_different(x);
        for gap in 1..n {
            var difference[n - gap] in -n..=n;
            for i in 0..n - gap {
                #[bounds] difference[i] == x[i + gap] - x[i];
            }
            #[value] all_different(difference);
        }
        branch(x, input_order, min);
    }?)
}

pub fn magic_square(data: &[Vec<i64>], tally: &mut Tally) -> Result {
    let n = data[0][0];
    let total = n * (n * n + 1) / 2;
    tally.count(model! {
        var cell[n][n] in 1..=n * n;
        #[value] all_different(cell);
        for i in 0..n {
            #[bounds] sum(cell[i]) == total;
            #[bounds] sum(cell[j][i] for j in 0..n) == total;
        }
        #[bounds] sum(cell[i][i] for i in 0..n) == total;
        #[bounds] sum(cell[i][n - 1 - i] for i in 0..n) == total;
        branch(cell, input_order, min);
    }?)
}

pub fn magic_sequence(data: &[Vec<i64>], tally: &mut Tally) -> Result {
    let n = data[0][0];
    tally.count(model! {
        var s[n] in 0..n;
        for i in 0..n {
            s[i] == count(s[j] == i for j in 0..n);
        }
        branch(s, input_order, min);
    }?)
}

pub fn golomb(data: &[Vec<i64>], tally: &mut Tally) -> Result {
    let n = usize::try_from(data[0][0])?;
    let pairs: Vec<_> = (0..n).flat_map(|i| (i + 1..n).map(move |j| (i, j))).collect();
    tally.optimize(model! {
        var mark[n] in 0..=n * n;
        var distance[pairs.len()] in 0..=n * n;
        mark[0] == 0;
        for (k, &(i, j)) in pairs.iter().enumerate() {
            #[bounds] distance[k] == mark[j] - mark[i];
            distance[k] >= (j - i) * (j - i + 1) / 2;
        }
        #[bounds] all_different(distance);
        distance[0] < distance[pairs.len() - 1];
        minimize mark[n - 1];
        branch(mark, input_order, min);
    }?)
}

pub fn chain(data: &[Vec<i64>], tally: &mut Tally) -> Result {
    let n = data[0][0];
    let chain = model! {
        var x[n] in 0..=n + 100;
        for i in 1..n {
            x[i - 1] < x[i];
        }
        branch(x, input_order, max);
    }?;
    tally.first(chain, |chain| chain.x)
}

/// Only builds: ten constraints from each variable, no two of them on the same pair.
pub fn binary_constraints(data: &[Vec<i64>], _: &mut Tally) -> Result {
    let n = data[0][0] / 10;
    std::hint::black_box(model! {
        var x[n] in 0..50;
        for i in 0..n {
            for step in 1..=5 {
                x[i] + step != x[(i + step * step) % n];
                x[i] <= x[(i + 37 * step) % n] + step;
            }
        }
        branch(x, input_order, min);
    }?);
    Ok(())
}
