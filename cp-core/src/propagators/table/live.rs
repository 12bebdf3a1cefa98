//! The rows that the current domains still allow, as a reversible sparse bitset.

use super::rows::{Column, Rows, Run, Supports};
use crate::domain::{Events, Store, ones};
use crate::propagation::{Engine, Setup, Why};
use crate::state::{Rev, RevArray, RevStack};
use crate::view::{Affine, View};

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
                self.removals.push(engine.state_mut(), (position as u32, run.first as u32 + bit));
            }
        }
        has_changed && self.intersect(engine, column, by_kept)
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

    /// Says why none of some rows is live: for each, the oldest removal that rules it out.
    pub(super) fn explain_dead(&self, why: &mut Why<'_>, columns: &[Column], mut rows: Vec<u64>) {
        let mut left: u32 = rows.iter().map(|word| word.count_ones()).sum();
        let mut next = 0;
        while left > 0 {
            let (position, value) = self.removals.items(why.state())[next];
            let (column, before) = (&columns[position as usize], left);
            column.for_each_word(value as usize, |word, bits| {
                if rows[word] & bits != 0 {
                    left -= (rows[word] & bits).count_ones();
                    rows[word] &= !bits;
                }
            });
            if left != before {
                why.push(self.operands[position as usize].view.differs_from(column.values[value as usize]));
            }
            next += 1;
        }
    }
}
