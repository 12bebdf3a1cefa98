//! Element on variables. Cells that the index has ruled out are no longer watched.

use crate::domain::{Atom, Events};
use crate::propagation::{Conflict, Cost, Engine, Progress, Propagation, Propagator, Setup, Watch, Why};
use crate::propagators::same_values::{MAX_SCANNED, are_apart, equalize, explain_apart};
use crate::state::Rev;
use crate::view::{Affine, View};

/// How closely the result follows the cells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    Bounds,
    /// Bounds, until the index is fixed.
    ValuesOnceChosen,
    Values,
}

#[derive(Clone, Copy)]
struct Cell {
    view: Affine,
    position: i64,
    watch: Watch,
}

#[derive(Clone)]
pub(crate) struct VariableElement {
    /// Those that the index allowed at the last run come first.
    cells: Vec<Cell>,
    candidates: Rev<usize>,
    index: Affine,
    result: Affine,
    reach: Reach,
}

impl VariableElement {
    pub(crate) fn new(cells: Vec<Affine>, index: Affine, result: Affine, reach: Reach) -> Self {
        let cells = cells
            .into_iter()
            .zip(0..)
            .map(|(view, position)| Cell { view, position, watch: Watch::default() })
            .collect();
        Self { cells, candidates: Rev::default(), index, result, reach }
    }

    /// Each cell is either ruled out or has the property.
    fn explain_all(&self, why: &mut Why<'_>, property: impl Fn(Affine) -> Atom) {
        for cell in &self.cells {
            let atom = property(cell.view);
            why.push(if why.entails(atom) { atom } else { self.index.differs_from(cell.position) });
        }
    }

    fn overlaps<E: Engine>(&self, engine: &E, cell: Affine) -> bool {
        let (few, many) = if engine.size(cell) <= engine.size(self.result) {
            (cell, self.result)
        } else {
            (self.result, cell)
        };
        let mut bases =
            std::iter::successors(Some(engine.min(few)), |base| engine.next_value(few, base + 64));
        engine.size(few) > MAX_SCANNED
            || bases.any(|base| engine.window(few, base) & engine.window(many, base) != 0)
    }

    /// Drops the cells that cannot be the result, and returns the range and the number of the others.
    #[inline]
    fn sift<E: Engine>(&mut self, engine: &mut E) -> Result<((i64, i64), usize), Conflict> {
        let (result, before) = (self.result, engine.get(self.candidates));
        let (mut candidates, mut min, mut max) = (before, i64::MAX, i64::MIN);
        let base = engine.min(result);
        let word = (self.reach == Reach::Values && engine.max(result) - base < 64)
            .then(|| engine.window(result, base));
        for slot in (0..before).rev() {
            let Cell { view, position, watch } = self.cells[slot];
            if engine.contains(self.index, position) {
                let fits = match word {
                    Some(word) => engine.window(view, base) & word != 0,
                    None => {
                        !are_apart(engine, view, result)
                            && (self.reach != Reach::Values || self.overlaps(engine, view))
                    }
                };
                if fits {
                    (min, max) = (min.min(engine.min(view)), max.max(engine.max(view)));
                    continue;
                }
                engine.remove(self.index, position, |why| explain_apart(why, view, result))?;
            }
            engine.pause(watch);
            candidates -= 1;
            self.cells.swap(slot, candidates);
        }
        if candidates != before {
            engine.set(self.candidates, candidates);
        }
        Ok(((min, max), candidates))
    }
}

impl Propagator for VariableElement {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        let events = if self.reach == Reach::Bounds { Events::BOUNDS } else { Events::ANY };
        for cell in &mut self.cells {
            cell.watch = setup.watch(cell.view, events);
        }
        setup.watch_all(&[self.index, self.result], Events::ANY);
        setup.set_cost(if self.cells.len() <= 3 { Cost::Constant } else { Cost::Linear });
        self.candidates = setup.reversible(self.cells.len());
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let (index, result) = (self.index, self.result);
        let ((min, max), candidates) = self.sift(engine)?;
        let cells = &self.cells[..candidates];
        if let Some(chosen) =
            engine.value(index).and_then(|chosen| cells.iter().find(|cell| cell.position == chosen))
        {
            equalize(engine, chosen.view, result, self.reach != Reach::Bounds, |why| why.value_of(index))?;
            let settled = engine.is_fixed(result) && engine.value(result) == engine.value(chosen.view);
            return Ok(if settled { Progress::Subsumed } else { Progress::NoFixpoint });
        }
        let (at_least, at_most) = (|cell: Affine| cell.at_least(min), |cell: Affine| cell.at_most(max));
        engine.set_bounds(
            result,
            (min, max),
            |why| self.explain_all(why, at_least),
            |why| self.explain_all(why, at_most),
        )?;
        let mut next = Some(engine.min(result))
            .filter(|_| self.reach == Reach::Values && engine.size(result) <= MAX_SCANNED);
        while let Some(base) = next {
            let (mut unsupported, mut rest) = (engine.window(result, base), cells.iter());
            while let Some(cell) = rest.next().filter(|_| unsupported != 0) {
                unsupported &= !engine.window(cell.view, base);
            }
            engine.remove_window(result, base, unsupported, |why, value| {
                self.explain_all(why, |cell| cell.differs_from(value))
            })?;
            next = engine.next_value(result, base + 64);
        }
        Ok(Progress::NoFixpoint)
    }
}
