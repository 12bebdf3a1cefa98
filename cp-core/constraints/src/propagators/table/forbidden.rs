//! Forbidden rows, by counting the live ones
//! (Verhaeghe, Lecoutre and Schaus, "Extending Compact-Table to negative and short tables", 2017).

use std::sync::Arc;

use super::{live::LiveRows, rows::Rows};
use crate::domain::ones;
use crate::propagation::{Conflict, Engine, Progress, Propagation, Propagator, Setup, Why, no_reason};
use crate::view::Affine;

#[derive(Clone)]
pub struct ForbiddenRows {
    views: Vec<Affine>,
    rows: Arc<Rows>,
    live: LiveRows,
    /// The sizes of the domains that the live rows are up to date with.
    sizes: Vec<u64>,
}

impl ForbiddenRows {
    pub fn new(views: Vec<Affine>, rows: Arc<Rows>) -> Self {
        Self { sizes: vec![0; views.len()], views, rows, live: LiveRows::default() }
    }

    /// Removes each value that is forbidden with every combination of the other views' values.
    fn count<E: Engine>(&mut self, engine: &mut E) -> Result<(), Conflict> {
        let live = &self.live;
        let total: u64 =
            live.occupied(engine).iter().map(|&word| u64::from(live.word(engine, word).count_ones())).sum();
        self.sizes.iter_mut().zip(&self.views).for_each(|(size, &x)| *size = engine.size(x));
        let product = self.sizes.iter().fold(1_u128, |product, &size| product.saturating_mul(size.into()));
        for ((column, operand), &size) in self.rows.columns().iter().zip(&live.operands).zip(&self.sizes) {
            if product > u128::from(total) * u128::from(size) {
                continue;
            }
            for (index, run) in column.runs.iter().enumerate() {
                for bit in ones(engine.get(operand.seen.at(index))) {
                    let mut forbidden = 0;
                    column.for_each_word(run.first + bit as usize, |word, bits| {
                        forbidden += (live.word(engine, word as u32) & bits).count_ones();
                    });
                    if u128::from(forbidden) * u128::from(size) == product {
                        engine.remove(operand.view, run.base + i64::from(bit), no_reason)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Treats each live row as a clause. Rows with wildcards overlap, so they cannot be counted.
    fn check_each<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        for place in 0..self.live.occupied(engine).len() {
            let word = self.live.occupied(engine)[place];
            for bit in ones(self.live.word(engine, word)) {
                let row = self.rows.row(64 * word as usize + bit as usize);
                let cells = || self.views.iter().zip(row.cells()).filter_map(|(&x, cell)| Some((x, cell?)));
                let mut open = cells().filter(|&(x, value)| engine.value(x) != Some(value));
                let (last, is_unit) = (open.next(), open.next().is_none());
                let reason = |why: &mut Why<'_>| {
                    cells().filter(|&cell| Some(cell) != last).for_each(|(x, _)| why.value_of(x));
                };
                match last {
                    None => return Err(engine.fail(reason)),
                    Some((x, value)) if is_unit => engine.remove(x, value, reason)?,
                    Some(_) => {}
                }
            }
        }
        Ok(())
    }
}

impl Propagator for ForbiddenRows {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        self.live = LiveRows::new(setup, &self.views, &self.rows);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        while let Some(position) = engine.next_changed() {
            self.live.update(engine, position, &self.rows.columns()[position]);
        }
        if self.live.occupied(engine).is_empty() {
            return Ok(Progress::Subsumed);
        }
        if self.rows.has_wildcards() { self.check_each(engine) } else { self.count(engine) }?;
        Ok(Progress::NoFixpoint)
    }
}
