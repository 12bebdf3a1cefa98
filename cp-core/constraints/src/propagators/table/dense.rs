//! Tables of two or three narrow columns, held as a bit for every possible row.
//!
//! Such tables are the usual way to state a relation between two variables, and a short element of data is one too.

use std::array::from_fn;

use super::rows::{Matrix, Rows};
use crate::domain::{Events, ones};
use crate::propagation::{
    Compiler, Conflict, Cost, Engine, Progress, Propagation, Propagator, Setup, no_reason,
};
use crate::view::Affine;

/// The views must start within the range of their columns.
pub fn install(compiler: &mut Compiler, views: &[Affine], rows: &Rows, matrix: Matrix) {
    let column = |position: usize| (views[position], rows.columns()[position].values[0]);
    if views.len() == 2 {
        compiler.propagator(DenseTable::<2> { columns: from_fn(column), matrix });
    } else {
        compiler.propagator(DenseTable::<3> { columns: from_fn(column), matrix });
    }
}

/// A relation of two views that start within a word from their least values. The matrix is by the first.
pub fn pairs(columns: [(Affine, i64); 2], matrix: Matrix) -> impl Propagator {
    DenseTable { columns, matrix }
}

#[derive(Clone)]
struct DenseTable<const N: usize> {
    /// A view, and the least value of its column.
    columns: [(Affine, i64); N],
    matrix: Matrix,
}

/// The lowest bit of each of the four 16-bit lanes of a word.
const LANES: u64 = 0x0001_0001_0001_0001;

/// Moves each of four bits to the foot of its own lane.
#[inline(always)]
fn spread(bits: u64) -> u64 {
    (bits & 15).wrapping_mul(0x0000_2000_4000_8001) & LANES
}

/// A bit for each lane that is not zero.
#[inline(always)]
fn occupied(lanes: u64) -> u64 {
    let tops = (((lanes & (LANES * 0x7fff)) + LANES * 0x7fff) | lanes) >> 15 & LANES;
    tops.wrapping_mul(0x0001_0002_0004_0008) >> 48
}

impl<const N: usize> DenseTable<N> {
    /// The values of each domain that are in some row.
    #[inline(always)]
    fn supported(&self, domains: [u64; N]) -> [u64; 3] {
        let possible: [u64; 4] = match domains[..] {
            [_, y, z] => from_fn(|word| spread(y >> (4 * word)) * (z & 0xffff)),
            _ => [domains[1], 0, 0, 0],
        };
        let (mut first, mut live) = (0, [0; 4]);
        for value in ones(domains[0]) {
            let rows: [u64; 4] = from_fn(|word| self.matrix[value as usize][word] & possible[word]);
            live = from_fn(|word| live[word] | rows[word]);
            first |= u64::from(rows[0] | rows[1] | rows[2] | rows[3] != 0) << value;
        }
        if N == 2 {
            return [first, live[0], 0];
        }
        let second = (0..4).fold(0, |bits, word| bits | occupied(live[word]) << (4 * word));
        let third = live[0] | live[1] | live[2] | live[3];
        let third = third | third >> 32;
        [first, second, (third | third >> 16) & 0xffff]
    }

    #[inline(never)]
    fn remove<E: Engine>(engine: &mut E, (x, base): (Affine, i64), lost: u64) -> Result<(), Conflict> {
        engine.remove_window(x, base, lost, |why, _| no_reason(why))
    }
}

impl<const N: usize> Propagator for DenseTable<N> {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.watch_all(&self.columns.map(|column| column.0), Events::ANY);
        setup.set_cost(Cost::Constant);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let domains: [u64; N] =
            from_fn(|position| engine.window_around(self.columns[position].0, self.columns[position].1));
        let kept = self.supported(domains);
        if kept[0] == 0 {
            return Err(engine.fail(no_reason));
        }
        let mut open = 0;
        for position in 0..N {
            if kept[position] != domains[position] {
                Self::remove(engine, self.columns[position], domains[position] & !kept[position])?;
            }
            open += usize::from(kept[position] & (kept[position] - 1) != 0);
        }
        Ok(if open < 2 { Progress::Subsumed } else { Progress::Fixpoint })
    }
}
