//! A table of few rows and values. Finding the live rows afresh, without a branch, beats keeping them.

use std::array::from_fn;
use std::sync::Arc;

use super::rows::{Column, Rows, Supports};
use crate::domain::{Events, ones};
use crate::propagation::{Engine, Progress, Propagation, Propagator, Setup, no_reason};
use crate::view::Affine;

/// The most values, over all columns, that are worth going through at each run. With more, finding the live
/// rows afresh takes longer than updating them.
const MAX_VALUES: usize = 64;

/// The views must start with no value that the rows do not name.
#[derive(Clone)]
pub struct SmallTable<const WORDS: usize> {
    pub views: Vec<Affine>,
    pub rows: Arc<Rows>,
}

/// Whether each column is one run of values, with no wildcard, and there are few in all.
pub fn has_few_values(rows: &Rows) -> bool {
    let columns = rows.columns().iter();
    columns.clone().all(|column| column.runs.len() == 1 && !column.has_wildcards())
        && columns.map(|column| column.values.len()).sum::<usize>() <= MAX_VALUES
}

/// The least value of a column, and the rows of each value from it on.
#[inline(always)]
fn bitsets<const WORDS: usize>(column: &Column) -> (i64, &[[u64; WORDS]]) {
    match &column.supports {
        Supports::Bitsets(bits) => (column.values[0], bits.as_chunks().0),
        Supports::Lists(_) => unreachable!("a column of few values has bitsets"),
    }
}

impl<const WORDS: usize> Propagator for SmallTable<WORDS> {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.watch_all(&self.views, Events::ANY);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let (columns, mut live) = (self.rows.columns(), [u64::MAX; WORDS]);
        for (&x, (base, rows_of)) in self.views.iter().zip(columns.iter().map(bitsets::<WORDS>)) {
            let mut allowed = [0; WORDS];
            for rows in ones(engine.window_around(x, base)).map(|value| &rows_of[value as usize]) {
                allowed = from_fn(|word| allowed[word] | rows[word]);
            }
            live = from_fn(|word| live[word] & allowed[word]);
        }
        if live.iter().fold(0, |any, word| any | word) == 0 {
            return Err(engine.fail(no_reason));
        }
        let mut open = 0;
        for (&x, (base, rows_of)) in self.views.iter().zip(columns.iter().map(bitsets::<WORDS>)) {
            if engine.is_fixed(x) {
                continue;
            }
            let mut lost = 0;
            for value in ones(engine.window_around(x, base)) {
                let rows = &rows_of[value as usize];
                lost |= u64::from((0..WORDS).fold(0, |common, word| common | live[word] & rows[word]) == 0)
                    << value;
            }
            if lost != 0 {
                engine.remove_window(x, base, lost, |why, _| no_reason(why))?;
            }
            open += usize::from(!engine.is_fixed(x));
        }
        Ok(if open < 2 { Progress::Subsumed } else { Progress::Fixpoint })
    }
}
