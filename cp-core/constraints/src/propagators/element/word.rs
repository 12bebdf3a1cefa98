//! Element on variables at domain strength, where the values of the result and of all cells fit in one word.
//!
//! A change of one cell runs a rule, which takes the cell from the index if it no longer fits, and wakes the
//! propagator only if the cell is among those that were found to support the result's values.

use std::hint::select_unpredictable;

use super::variable::{because_chosen, explain_all};
use crate::domain::{Events, Store, ones};
use crate::propagation::{Conflict, Cost, Engine, Progress, Propagation, Propagator, Rule, Setup};
use crate::propagators::equalize::{equalize, explain_apart};
use crate::state::Rev;
use crate::view::{Affine, IntVar, Offset, View};

type Shifted = Offset<IntVar>;

#[derive(Clone)]
pub struct WordElement {
    cells: Vec<Shifted>,
    head: Head,
}

/// What the propagator shares with the rules of its cells.
#[derive(Clone, Copy)]
struct Head {
    index: Shifted,
    result: Shifted,
    /// The value of bit 0.
    base: i64,
    /// Cells that between them have every value of the result, each as the bit of its position modulo 64.
    supports: Rev<u64>,
}

impl Head {
    #[inline(always)]
    fn word(&self, store: &Store, x: Shifted) -> u64 {
        store.word_from(x.0.index(), self.base - x.1)
    }
}

impl WordElement {
    /// The propagator, if it suits these views.
    pub fn of(store: &Store, cells: &[Shifted], index: Shifted, result: Shifted) -> Option<Self> {
        let views = || cells.iter().copied().chain([result]);
        let (base, last) = store.hull(views());
        let head = Head { index, result, base, supports: Rev::default() };
        (last.abs_diff(base) < 64 && views().all(|x| store.word_of(x.0.index()).is_some()))
            .then(|| Self { cells: cells.to_vec(), head })
    }

    /// Goes through the cells that the index has, and takes from it those that do not fit. Unless it `checks_all`,
    /// it ends once each value of the result has a support. Returns the values of the cells that it has kept.
    #[inline(always)]
    fn sift<E: Engine>(&self, engine: &mut E, wanted: u64, checks_all: bool) -> Result<u64, Conflict> {
        let Head { index, result, .. } = self.head;
        let (mut values, mut supports) = (0, 0);
        for first in (engine.min(index) & !63..=engine.max(index)).step_by(64) {
            let (cells, mut unfit) = (&self.cells[first as usize..], 0);
            for position in ones(engine.window(index, first)) {
                let word = self.head.word(engine, cells[position as usize]);
                let (bit, fits) = (1 << position, word & wanted != 0);
                unfit |= select_unpredictable(fits, 0, bit);
                supports |= select_unpredictable(word & wanted & !values == 0, 0, bit);
                values |= if E::EXPLAINS && !fits { 0 } else { word };
                if !checks_all && wanted & !values == 0 {
                    break;
                }
            }
            if unfit != 0 {
                engine.remove_window(index, first, unfit, |why, position| {
                    explain_apart(why, Affine::of(self.cells[position as usize]), Affine::of(result));
                })?;
            }
        }
        engine.set(self.head.supports, supports);
        Ok(values)
    }

    /// Leaves the result only these values, which are all that the cells of the index have.
    #[inline(always)]
    fn keep_supported<E: Engine>(&self, engine: &mut E, values: u64) -> Result<(), Conflict> {
        let (Head { index, result, base, .. }, cells) = (self.head, &self.cells[..]);
        // Bounds have shorter reasons than the values that they pass.
        if E::EXPLAINS {
            let (min, max) = (base + i64::from(values.trailing_zeros()), base + i64::from(values.ilog2()));
            engine.set_bounds(
                result,
                (min, max),
                |why| explain_all(why, cells, index, |cell| cell.at_least(min)),
                |why| explain_all(why, cells, index, |cell| cell.at_most(max)),
            )?;
        }
        engine.remove_window(result, base, !values, |why, value| {
            explain_all(why, cells, index, |cell| cell.differs_from(value));
        })
    }
}

#[derive(Clone, Copy)]
struct WordRule {
    head: Head,
    cell: Shifted,
    position: u32,
    propagator: u32,
}

impl Rule for WordRule {
    // `run` is for cells that the index still has.
    const RETIRES_FROM: usize = 1;

    #[inline(always)]
    fn is_entailed(&self, store: &Store) -> bool {
        !store.contains(self.head.index, self.position.into())
    }

    #[inline(always)]
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        let (Self { head, cell, position, .. }, wanted) = (self, self.head.word(engine, self.head.result));
        let word = head.word(engine, *cell);
        if word & wanted == 0 {
            return engine.remove(head.index, (*position).into(), |why| {
                explain_apart(why, Affine::of(*cell), Affine::of(head.result));
            });
        }
        if (wanted & !word != 0) & (engine.get(head.supports) >> (position % 64) & 1 == 1) {
            engine.core_mut().agenda.schedule(self.propagator);
        }
        Ok(())
    }
}

impl Propagator for WordElement {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.watch_tagged(self.head.result, Events::ANY, 0);
        setup.watch(self.head.index, Events::ANY);
        setup.set_cost(if self.cells.len() <= 3 { Cost::Constant } else { Cost::Linear });
        self.head.supports = setup.reversible(u64::MAX);
        for (&cell, position) in self.cells.iter().zip(0..).filter(|entry| entry.0.0.index() != 0) {
            setup.compiler.rule(
                cell,
                Events::ANY,
                WordRule { head: self.head, cell, position, propagator: setup.id },
            );
        }
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let Head { index, result, supports, .. } = self.head;
        let (wanted, result_changed) = (self.head.word(engine, result), engine.next_changed().is_some());
        if !engine.is_fixed(index) {
            let values = self.sift(engine, wanted, result_changed)?;
            if !engine.is_fixed(index) {
                if wanted & !values != 0 {
                    self.keep_supported(engine, values)?;
                }
                return Ok(Progress::Fixpoint);
            }
        }
        let chosen = engine.min(index);
        engine.set(supports, 1 << (chosen % 64));
        equalize(engine, self.cells[chosen as usize], result, true, because_chosen(Affine::of(index)))
    }
}
