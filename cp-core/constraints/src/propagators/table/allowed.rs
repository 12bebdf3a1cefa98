//! Compact-Table (Demeulenaere et al., "Compact-Table: efficiently filtering table constraints with
//! reversible sparse bit-sets", 2016), with wildcards (Verhaeghe, Lecoutre and Schaus, 2017).

use std::sync::Arc;

use super::live::{LiveRows, Operand};
use super::rows::{Column, Rows, Supports};
use crate::domain::{Store, bits_through, ones};
use crate::propagation::{Conflict, Engine, Past, Progress, Propagation, Propagator, Setup, Why};
use crate::propagators::encoding::remove_unnamed;
use crate::state::Rev;
use crate::view::Affine;

/// Columns without wildcards must start with no value that the rows do not name.
#[derive(Clone)]
pub struct CompactTable {
    views: Vec<Affine>,
    rows: Arc<Rows>,
    live: LiveRows,
    /// Per column and value, where a live row was last found: a word, or a place in a list.
    residues: Vec<Vec<u32>>,
    /// Whether all values had a live row after the last run. Never so with wildcards.
    was_consistent: Rev<bool>,
}

impl CompactTable {
    pub fn new(views: Vec<Affine>, rows: Arc<Rows>) -> Self {
        let residues = rows.columns().iter().map(|column| vec![0; column.values.len()]).collect();
        Self { views, rows, live: LiveRows::default(), residues, was_consistent: Rev::default() }
    }
}

impl Propagator for CompactTable {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        self.live = LiveRows::new(setup, &self.views, &self.rows);
        self.was_consistent = setup.reversible(false);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let (columns, live) = (self.rows.columns(), &mut self.live);
        let (mut causes, mut last_cause) = (0, 0);
        while let Some(position) = engine.next_changed() {
            if live.update(engine, position, &columns[position]) {
                (causes, last_cause) = (causes + 1, position);
                if live.occupied(engine).is_empty() {
                    return Err(engine.fail(|why| {
                        live.explain_dead(why, &self.rows, self.rows.all().collect(), &current_bounds)
                    }));
                }
            }
        }
        if E::EXPLAINS {
            live.note_root(engine);
        }
        let was_consistent = engine.get(self.was_consistent);
        if was_consistent && causes == 0 {
            return Ok(Progress::Fixpoint);
        }
        let mut open = 0;
        for (position, (column, residues)) in columns.iter().zip(&mut self.residues).enumerate() {
            let x = self.views[position];
            // The rows that a view's own change drops supported none of its other values.
            let is_supported =
                was_consistent && (engine.is_fixed(x) || (causes == 1 && position == last_cause));
            if !is_supported && !has_live_wildcard(live, engine, column) {
                filter(live, engine, position, column, residues)?;
                if column.has_wildcards() {
                    remove_unnamed(engine, x, &column.values, |why| {
                        live.explain_dead(why, &self.rows, column.wild.clone(), &current_bounds);
                    })?;
                }
            }
            open += usize::from(!engine.is_fixed(x));
        }
        if !was_consistent {
            if self.rows.has_wildcards() {
                return Ok(Progress::NoFixpoint);
            }
            engine.set(self.was_consistent, true);
        }
        Ok(if open < 2 { Progress::Subsumed } else { Progress::Fixpoint })
    }

    /// The tag is the removal's place in the log.
    fn explain(&self, tag: u32, past: &Past<'_>, why: &mut Why<'_>) {
        let (position, value) = self.live.removals.items(why.state())[tag as usize];
        let column = &self.rows.columns()[position as usize];
        let mut rows = column.wild.clone();
        rows.resize(column.words, 0);
        column.for_each_word(value as usize, |word, bits| rows[word] |= bits);
        self.live.explain_dead(why, &self.rows, rows, &|_, x| (past.min(x), past.max(x)));
    }
}

fn current_bounds(store: &Store, x: Affine) -> (i64, i64) {
    (store.min(x), store.max(x))
}

#[inline(always)]
fn has_live_wildcard(live: &LiveRows, store: &Store, column: &Column) -> bool {
    column.has_wildcards()
        && live.occupied(store).iter().any(|&word| live.word(store, word) & column.wild[word as usize] != 0)
}

/// Removes the values of a column that no live row names.
#[inline(always)]
fn filter<E: Engine>(
    live: &mut LiveRows,
    engine: &mut E,
    position: usize,
    column: &Column,
    residues: &mut [u32],
) -> Result<(), Conflict> {
    let Operand { view, seen } = live.operands[position];
    for (index, run) in column.runs.iter().enumerate() {
        let (before, mut lost) = (engine.get(seen.at(index)), 0);
        for bit in ones(before) {
            let value = run.first + bit as usize;
            lost |= u64::from(!is_named(live, engine, column, value, &mut residues[value])) << bit;
        }
        if lost == 0 {
            continue;
        }
        engine.set(seen.at(index), before ^ lost);
        let first_tag = if E::EXPLAINS { live.removals.items(engine.state()).len() as u32 } else { 0 };
        for bit in ones(if E::EXPLAINS { lost } else { 0 }) {
            live.log_removal(engine, position, run.first + bit as usize);
        }
        engine.remove_window(view, run.base, lost, |why, value| {
            why.later(first_tag + (lost & bits_through((value - run.base) as u32)).count_ones() - 1);
        })?;
    }
    Ok(())
}

#[inline(always)]
fn is_named(live: &LiveRows, store: &Store, column: &Column, value: usize, residue: &mut u32) -> bool {
    let found = match &column.supports {
        Supports::Bitsets(bits) => {
            let meets = |word: u32| live.word(store, word) & bits[value * column.words + word as usize] != 0;
            if meets(*residue) {
                return true;
            }
            live.occupied(store).iter().copied().find(|&word| meets(word))
        }
        Supports::Lists(lists) => {
            let list = &lists[value];
            let is_live = |row: u32| live.word(store, row / 64) >> (row % 64) & 1 == 1;
            (*residue..list.len() as u32).chain(0..*residue).find(|&place| is_live(list[place as usize]))
        }
    };
    found.inspect(|&place| *residue = place).is_some()
}
