//! `guard => a + b + c == total` at domain strength. A bounds propagator runs beside it, unless this covers that.

use crate::domain::{Events, Store, ones, shift};
use crate::propagation::{Conflict, Core, Cost, Engine, Progress, Propagation, Propagator, Setup, Why};
use crate::propagators::equalize::MAX_SCANNED;
use crate::view::{Affine, BoolVar, Opposite, View, image, is_representable};

/// The most values of a row that are gone through at every change, which then takes a few microseconds.
const MAX_ROWS: u64 = 512;

#[derive(Clone)]
pub struct SupportedSum {
    /// None has a shift.
    terms: [Affine; 3],
    total: i64,
    guard: BoolVar,
    by_words: Option<ByWords>,
    /// Room for that to list values in.
    rows: Vec<i64>,
}

/// Whether `a + b == rest` can hold. Each miss skips to the next value that the other view allows.
fn is_supported(store: &Store, a: Affine, b: Affine, rest: i64) -> bool {
    let mut from = rest - store.max(b);
    for _ in 0..MAX_SCANNED {
        let Some(value) = store.next_value(a, from) else { return false };
        match store.previous_value(b, rest - value) {
            Some(other) if other == rest - value => return true,
            Some(other) => from = rest - other,
            None => return false,
        }
    }
    true
}

/// Why `x == value` cannot hold: each value of the smaller of the other domains lacks its partner in the larger.
fn explain_unsupported(why: &mut Why<'_>, guard: BoolVar, [a, b]: [Affine; 2], rest: i64) {
    why.literal(guard);
    let (few, many) = if why.size(a) <= why.size(b) { (a, b) } else { (b, a) };
    why.domain_of(few);
    // Beyond a word of values, the other's bounds and holes are likely to be the shorter list.
    if why.size(few) > 64 {
        return why.domain_of(many);
    }
    let mut next = Some(why.min(few));
    while let Some(value) = next {
        why.push(many.differs_from(rest - value));
        next = why.next_value(few, value + 1);
    }
}

/// `row + column == cell`, as a subscript of a matrix is. The column fits in a word, and it and the cell have unit
/// factors, so each value of the row takes one step on words.
#[derive(Clone, Copy)]
struct ByWords {
    row: Affine,
    column: Affine,
    cell: Affine,
}

impl ByWords {
    fn of(terms: [Affine; 3], total: i64, store: &Store) -> Option<Self> {
        let width = |x: Affine| store.max(x).abs_diff(store.min(x));
        let fits = |&[row, column, cell]: &[Affine; 3]| {
            (column.factor.abs(), cell.factor.abs()) == (1, 1)
                && width(column) < 64
                && store.size(row) <= MAX_ROWS
                && width(cell) < MAX_SCANNED
        };
        let orders = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]]
            .map(|order| order.map(|at| terms[at]));
        let [row, column, cell] = orders.into_iter().filter(fits).min_by_key(|order| store.size(order[0]))?;
        // Signs are chosen so that the cell is its variable, whose words can be changed whole.
        let sign = -cell.factor;
        let row = Affine { factor: sign * row.factor, shift: -sign * total, ..row };
        let column = Affine { factor: sign * column.factor, ..column };
        is_representable(row, store).then_some(Self { row, column, cell: Affine::of(cell.base) })
    }

    /// For plain search, once each of the three is a word: one shift for each value of the row.
    #[inline(always)]
    fn narrow_words(self, core: &mut Core) -> Option<Propagation> {
        let Self { row, column, cell } = self;
        let [(row_min, rows), (column_min, columns), (cell_min, cells)] = [
            core.word_of(row.base.index())?,
            core.word_of(column.base.index())?,
            core.word_of(cell.base.index())?,
        ];
        let last = if column.factor == 1 { 0 } else { 63 ^ columns.leading_zeros() };
        let upright = |bits: u64| if column.factor == 1 { bits } else { bits.reverse_bits() >> (63 - last) };
        let (wanted, first) = (upright(columns), core.min(column) - cell_min);
        let mut kept = [0; 3];
        for bit in ones(rows) {
            let distance = image(row, row_min + i64::from(bit)) + first;
            let reached = shift(wanted, distance) & cells;
            kept[0] |= u64::from(reached != 0) << bit;
            kept[1] |= reached.rotate_right(distance as u32);
            kept[2] |= reached;
        }
        let changes = [
            (row, row_min, rows, kept[0]),
            (column, column_min, columns, upright(kept[1])),
            (cell, cell_min, cells, kept[2]),
        ];
        for (x, min, before, kept) in changes {
            if kept != before
                && let Err(conflict) = core.keep_word(x.base.index(), min, kept)
            {
                return Some(Err(conflict));
            }
        }
        Some(Ok(if kept[2].is_power_of_two() && kept[0].is_power_of_two() {
            Progress::Subsumed
        } else {
            Progress::Fixpoint
        }))
    }

    /// `rows` is room for the values of the row.
    fn narrow<E: Engine>(self, engine: &mut E, guard: BoolVar, rows: &mut Vec<i64>) -> Result<(), Conflict> {
        let Self { row, column, cell } = self;
        let (first, minus_cell) = (engine.min(column), Affine::of(Opposite(cell)));
        let (columns, mut supported) = (engine.window(column, first), 0);
        let (var, mut next) = (row.base.index(), Some(engine.min(row.base)));
        rows.clear();
        while let Some(base) = next {
            for value in ones(engine.window_of(var, base)).map(|bit| image(row, base + i64::from(bit))) {
                let partners = columns & engine.window(cell, value + first);
                supported |= partners;
                if partners != 0 {
                    rows.push(value);
                } else {
                    engine.remove(row, value, |why| {
                        explain_unsupported(why, guard, [column, minus_cell], -value)
                    })?;
                }
            }
            next = engine.value_from(var, base + 64);
        }
        if row.factor < 0 {
            rows.reverse();
        }
        engine.remove_window(column, first, columns & !supported, |why, value| {
            explain_unsupported(why, guard, [row, minus_cell], -value);
        })?;
        // Where reasons count, the bounds propagator has done this with shorter ones.
        if !E::EXPLAINS {
            let bounds = (engine.min(row) + engine.min(column), engine.max(row) + engine.max(column));
            engine.core_mut().clip_view(cell, bounds, None)?;
        }
        let (reach, mut rows, mut next) = (engine.max(column), &rows[..], Some(engine.min(cell)));
        while let Some(base) = next {
            rows = &rows[rows.iter().take_while(|&value| value + reach < base).count()..];
            let near = rows.iter().take_while(|&value| value + first < base + 64);
            let reached = near.fold(0, |reached, value| reached | shift(supported, value + first - base));
            engine.remove_window(cell, base, !reached, |why, value| {
                explain_unsupported(why, guard, [row, column], value)
            })?;
            next = engine.next_value(cell, base + 64);
        }
        Ok(())
    }
}

impl SupportedSum {
    pub fn new(terms: [Affine; 3], total: i64, guard: BoolVar, store: &Store) -> Self {
        Self { terms, total, guard, by_words: ByWords::of(terms, total, store), rows: Vec::new() }
    }

    /// Whether, without reasons, it does all that the bounds propagator would, and about as fast.
    pub fn covers_bounds(&self) -> bool {
        self.by_words.is_some() && self.guard == BoolVar::TRUE
    }
}

impl Propagator for SupportedSum {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        self.rows.reserve(self.by_words.map_or(0, |by_words| setup.size(by_words.row) as usize));
        setup.watch_all(&self.terms, Events::ANY);
        setup.watch(self.guard, Events::MIN);
        setup.set_cost(if self.by_words.is_some() && !setup.explains() {
            Cost::Constant
        } else {
            Cost::Quadratic
        });
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        if !engine.is_true(self.guard) {
            return Ok(Progress::Fixpoint);
        }
        if let Some(by_words) = self.by_words {
            if !E::EXPLAINS
                && let Some(progress) = by_words.narrow_words(engine.core_mut())
            {
                return progress;
            }
            return by_words.narrow(engine, self.guard, &mut self.rows).map(|()| Progress::Fixpoint);
        }
        let mut progress = Progress::Fixpoint;
        for turn in 0..3 {
            let [x, a, b] = [0, 1, 2].map(|offset| self.terms[(turn + offset) % 3]);
            if engine.size(x) > MAX_SCANNED {
                progress = Progress::NoFixpoint;
                continue;
            }
            let mut next = Some(engine.min(x));
            while let Some(value) = next.filter(|_| !engine.should_stop()) {
                let rest = self.total - value;
                if !is_supported(engine, a, b, rest) {
                    engine.remove(x, value, |why| explain_unsupported(why, self.guard, [a, b], rest))?;
                }
                next = engine.next_value(x, value + 1);
            }
        }
        Ok(progress)
    }
}
