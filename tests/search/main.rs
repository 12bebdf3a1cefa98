//! Steering, stopping, sharing out and watching a search, with and without learning.

mod branching;
mod control;
mod growth;
mod infeasibility;
#[cfg(feature = "checkpoint")]
mod jobs;
mod memory;
mod objectives;
mod observers;
mod portfolio;
mod possible_values;
mod random;
mod session;
mod strategies;
mod threads;

use arcwise::model;

model! {
    model Queens(n: usize) {
        var q[n] in 0..n;
        for i in 0..n {
            for j in i + 1..n {
                q[i] != q[j];
                q[i] + i != q[j] + j;
                q[i] - i != q[j] - j;
            }
        }
        branch(q, input_order, min);
    }

    model Golomb(n: usize) {
        var mark[n] in 0..=n * n;
        mark[0] == 0;
        for i in 1..n {
            mark[i - 1] < mark[i];
        }
        all_different(mark[j] - mark[i] for i in 0..n for j in i + 1..n);
        minimize mark[n - 1];
        branch(mark, input_order, min);
    }

    /// Tseitin's formula on a torus: each edge is at two nodes, so the parities cannot add up to an odd number.
    /// It is too hard to refute in the life of a test.
    model Tseitin() {
        let n = 20;
        var right[n][n], down[n][n]: bool;
        for i in 0..n {
            for j in 0..n {
                (right[i][j] ^ right[i][(j + 1) % n] ^ down[i][j] ^ down[(i + 1) % n][j]) == (i + j == 0);
            }
        }
    }
}

fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort();
    items
}
