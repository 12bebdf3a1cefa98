//! The rows that the current domains still allow, as a reversible sparse bitset.

use super::rows::{Column, Rows, Run, Supports};
use crate::domain::{Events, Store, ones};
use crate::propagation::{Engine, Setup, Why};
use crate::state::{Rev, RevArray, RevStack};
use crate::view::{Affine, View};

/// The fewest rows for which a reason names the value of a fixed view. For fewer, the values that it has lost say
/// less in hardly more atoms.
const MIN_ROWS_FOR_VALUE: u32 = 4;

/// A view, with a word for each run of its column: the values that it had when last looked at.
#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub(super) view: Affine,
    pub(super) seen: RevArray<u64>,
}

#[derive(Clone, Default)]
pub(super) struct LiveRows {
    pub(super) operands: Vec<Operand>,
    pub(super) words: RevArray<u64>,
    /// The indices of the words, with the `limit` that are not zero first.
    order: Vec<u32>,
    limit: Rev<usize>,
    /// When reasons are wanted: the column and index of each value that went, oldest first.
    pub(super) removals: RevStack<(u32, u32)>,
    /// By column and value, its last place in `removals`, which backtracking may have given to another.
    places: Vec<Vec<u32>>,
    /// When reasons are wanted: the rows that were live after the last run at the root.
    live_at_root: Vec<u64>,
    /// Room for the values that an update goes by, and for their rows.
    selected: Vec<usize>,
    mask: Vec<u64>,
}

impl LiveRows {
    pub(super) fn new(setup: &mut Setup<'_>, views: &[Affine], rows: &Rows) -> Self {
        let columns = rows.columns();
        let operand = |(position, (&view, column)): (usize, (&Affine, &Column))| {
            setup.watch_tagged(view, Events::ANY, position);
            Operand { view, seen: setup.reversible_array(column.runs.iter().map(|run| run.mask)) }
        };
        let operands = views.iter().zip(columns).enumerate().map(operand).collect();
        let words = setup.reversible_array(rows.all());
        let has_lists = columns.iter().any(|column| matches!(column.supports, Supports::Lists(_)));
        Self {
            operands,
            words,
            order: (0..words.len() as u32).collect(),
            limit: setup.reversible(rows.len().div_ceil(64)),
            removals: setup.reversible_stack(0),
            places: vec![Vec::new(); columns.len()],
            live_at_root: Vec::new(),
            selected: Vec::with_capacity(columns.iter().map(|column| column.values.len()).max().unwrap_or(0)),
            mask: vec![0; if has_lists { words.len() } else { 0 }],
        }
    }

    /// The indices of the words that are not zero.
    #[inline(always)]
    pub(super) fn occupied(&self, store: &Store) -> &[u32] {
        &self.order[..store.get(self.limit)]
    }

    #[inline(always)]
    pub(super) fn word(&self, store: &Store, word: u32) -> u64 {
        store.get(self.words.at(word as usize))
    }

    /// Drops the rows that name a value which one view has lost. Tells whether there were any.
    #[inline(always)]
    pub(super) fn update<E: Engine>(&mut self, engine: &mut E, position: usize, column: &Column) -> bool {
        let Operand { view, seen } = self.operands[position];
        // Go by the values that are left or by those that went, whichever are fewer.
        let surplus = |(index, run): (usize, &Run)| {
            let (before, now) = (engine.get(seen.at(index)), engine.window(view, run.base));
            i64::from((before & now).count_ones()) - i64::from((before & !now).count_ones())
        };
        let by_kept = engine.is_fixed(view) || column.runs.iter().enumerate().map(surplus).sum::<i64>() < 0;
        let mut has_changed = false;
        self.selected.clear();
        for (index, run) in column.runs.iter().enumerate() {
            let before = engine.get(seen.at(index));
            let kept = before & engine.window(view, run.base);
            if kept != before {
                has_changed = true;
                engine.set(seen.at(index), kept);
            }
            for bit in ones(if by_kept { kept } else { before ^ kept }) {
                self.selected.push(run.first + bit as usize);
            }
            for bit in ones(if E::EXPLAINS { before ^ kept } else { 0 }) {
                self.log_removal(engine, position, run.first + bit as usize);
            }
        }
        has_changed && self.intersect(engine, column, by_kept)
    }

    pub(super) fn log_removal<E: Engine>(&mut self, engine: &mut E, position: usize, value: usize) {
        let places = &mut self.places[position];
        places.resize(places.len().max(value + 1), u32::MAX);
        places[value] = self.removals.items(engine.state()).len() as u32;
        self.removals.push(engine.state_mut(), (position as u32, value as u32));
    }

    /// Keeps the rows that allow a selected value, or else those that name none.
    #[inline(always)]
    fn intersect<E: Engine>(&mut self, engine: &mut E, column: &Column, by_kept: bool) -> bool {
        let before = engine.get(self.limit);
        if let Supports::Lists(_) = column.supports {
            self.order[..before].iter().for_each(|&word| self.mask[word as usize] = 0);
            for &value in &self.selected {
                column.for_each_word(value, |word, bits| self.mask[word] |= bits);
            }
        }
        let (mut limit, mut has_changed) = (before, false);
        for position in (0..before).rev() {
            let word = self.order[position] as usize;
            let named = match &column.supports {
                Supports::Bitsets(bits) => {
                    self.selected.iter().fold(0, |named, value| named | bits[value * column.words + word])
                }
                Supports::Lists(_) => self.mask[word],
            };
            let old = engine.get(self.words.at(word));
            let new = old & if by_kept { named | column.wild.get(word).unwrap_or(&0) } else { !named };
            if new != old {
                has_changed = true;
                engine.set(self.words.at(word), new);
                if new == 0 {
                    limit -= 1;
                    self.order.swap(position, limit);
                }
            }
        }
        if limit != before {
            engine.set(self.limit, limit);
        }
        has_changed
    }

    /// At the root, notes that the rows which are dead by now need no reason.
    pub(super) fn note_root(&mut self, store: &Store) {
        if store.state().depth() == 0 {
            self.live_at_root = (0..self.words.len() as u32).map(|word| self.word(store, word)).collect();
        }
    }

    /// Says why none of some rows is live, given the `bounds` that each view had at the time.
    ///
    /// The value of a fixed view accounts for many rows in one atom. Each other row has the oldest removal that
    /// rules it out, and several removals beyond one bound are named as a bound.
    pub(super) fn explain_dead(
        &self,
        why: &mut Why<'_>,
        table: &Rows,
        mut rows: Vec<u64>,
        bounds: &dyn Fn(&Store, Affine) -> (i64, i64),
    ) {
        rows.iter_mut().zip(&self.live_at_root).for_each(|(word, live)| *word &= live);
        let bounds: Vec<(i64, i64)> = self.operands.iter().map(|operand| bounds(why, operand.view)).collect();
        let mut allowed = Vec::new();
        for ((column, operand), &(min, max)) in table.columns().iter().zip(&self.operands).zip(&bounds) {
            if min < max {
                continue;
            }
            allowed.clone_from(&column.wild);
            allowed.resize(rows.len(), 0);
            if let Ok(value) = column.values.binary_search(&min) {
                column.for_each_word(value, |word, bits| allowed[word] |= bits);
            }
            let ruled_out: u32 =
                rows.iter().zip(&allowed).map(|(word, allowed)| (word & !allowed).count_ones()).sum();
            if ruled_out >= MIN_ROWS_FOR_VALUE {
                rows.iter_mut().zip(&allowed).for_each(|(word, allowed)| *word &= allowed);
                why.push(operand.view.equals(min));
            }
        }
        let mut removals = self.oldest_removals(why, table, rows);
        removals.sort_unstable();
        for of_column in removals.chunk_by(|a, b| a.0 == b.0) {
            let (x, (min, max)) =
                (self.operands[of_column[0].0 as usize].view, bounds[of_column[0].0 as usize]);
            let mut rest = of_column;
            if let below @ 2.. = rest.partition_point(|removal| removal.1 < min) {
                why.push(x.at_least(rest[below - 1].1 + 1));
                rest = &rest[below..];
            }
            let within = rest.partition_point(|removal| removal.1 <= max);
            if rest.len() - within > 1 {
                why.push(x.at_most(rest[within].1 - 1));
                rest = &rest[..within];
            }
            rest.iter().for_each(|removal| why.push(x.differs_from(removal.1)));
        }
    }

    /// Columns and values whose removal rules out all of some dead rows.
    fn oldest_removals(&self, store: &Store, table: &Rows, mut rows: Vec<u64>) -> Vec<(i64, i64)> {
        let (columns, log, mut removals) = (table.columns(), self.removals.items(store.state()), Vec::new());
        for word in 0..rows.len() {
            while rows[word] != 0 {
                let row = 64 * word + rows[word].trailing_zeros() as usize;
                let removal = |(position, column): (usize, &Column)| {
                    let value = column.value_of_row[row];
                    let place = *self.places[position].get(value as usize)?;
                    (*log.get(place as usize)? == (position as u32, value)).then_some((
                        place,
                        position,
                        value as usize,
                    ))
                };
                let oldest = columns.iter().enumerate().filter_map(removal).min();
                let (_, position, value) = oldest.expect("a dead row has lost a value");
                columns[position].for_each_word(value, |word, bits| rows[word] &= !bits);
                removals.push((position as i64, columns[position].values[value]));
            }
        }
        removals
    }
}
