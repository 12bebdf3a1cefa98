//! Element on variables. Cells that the index has ruled out are no longer watched,
//! and a change of one cell costs constant time while the result keeps its supports.

use crate::domain::{Atom, Events, Store};
use crate::propagation::{
    Conflict, Cost, Engine, Inequalities, Progress, Propagation, Propagator, Setup, Watch, Why,
};
use crate::propagators::encoding::share_holes;
use crate::propagators::same_values::{MAX_SCANNED, are_apart, equalize, explain_apart};
use crate::state::Rev;
use crate::view::{Affine, Opposite, View};

/// How closely the result follows the cells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    Bounds,
    /// Bounds, until the index is fixed.
    ValuesOnceChosen,
    Values,
}

#[derive(Clone)]
pub(crate) struct VariableElement {
    cells: Vec<Affine>,
    /// Each cell's position and watch. Those that are still watched come first.
    order: Vec<(u32, Watch)>,
    watched: Rev<usize>,
    /// The cells that last reached down to the result's least value, and up to its greatest.
    supports: [u32; 2],
    index: Affine,
    result: Affine,
    reach: Reach,
}

impl VariableElement {
    pub(crate) fn new(cells: Vec<Affine>, index: Affine, result: Affine, reach: Reach) -> Self {
        Self { cells, order: Vec::new(), watched: Rev::default(), supports: [0; 2], index, result, reach }
    }

    /// Each cell is either ruled out or has the property.
    fn explain_all(&self, why: &mut Why<'_>, property: impl Fn(Affine) -> Atom) {
        for (&cell, position) in self.cells.iter().zip(0..) {
            let atom = property(cell);
            why.push(if why.entails(atom) { atom } else { self.index.differs_from(position) });
        }
    }

    fn overlaps(&self, store: &Store, cell: Affine) -> bool {
        let (few, many) = if store.size(cell) <= store.size(self.result) {
            (cell, self.result)
        } else {
            (self.result, cell)
        };
        let mut bases = std::iter::successors(Some(store.min(few)), |base| store.next_value(few, base + 64));
        store.size(few) > MAX_SCANNED
            || bases.any(|base| store.window(few, base) & store.window(many, base) != 0)
    }

    /// The result's least value and its window from there, where one word decides whether a cell fits.
    #[inline(always)]
    fn result_word(&self, store: &Store) -> Option<(i64, u64)> {
        let base = store.min(self.result);
        (self.reach == Reach::Values && store.max(self.result) - base < 64)
            .then(|| (base, store.window(self.result, base)))
    }

    /// Takes a cell from the index if it cannot be the result.
    #[inline(always)]
    fn check<E: Engine>(
        &self,
        engine: &mut E,
        position: u32,
        word: Option<(i64, u64)>,
    ) -> Result<bool, Conflict> {
        let cell = self.cells[position as usize];
        let fits = match word {
            Some((base, bits)) => engine.window(cell, base) & bits != 0,
            None => {
                !are_apart(engine, cell, self.result)
                    && (self.reach != Reach::Values || self.overlaps(engine, cell))
            }
        };
        if !fits {
            engine.remove(self.index, position.into(), |why| explain_apart(why, cell, self.result))?;
        }
        Ok(fits)
    }

    /// Stops watching the cells that the index has lost; with `checks_all`, also those that do not fit.
    #[inline(always)]
    fn sift<E: Engine>(
        &mut self,
        engine: &mut E,
        checks_all: bool,
        word: Option<(i64, u64)>,
    ) -> Result<(), Conflict> {
        let before = engine.get(self.watched);
        let (mut watched, first) = (before, engine.min(self.index));
        let allowed = engine.window(self.index, first);
        for slot in (0..before).rev() {
            let (position, watch) = self.order[slot];
            let is_allowed = match i64::from(position) - first {
                bit @ 0..64 => allowed >> bit & 1 == 1,
                _ => engine.contains(self.index, position.into()),
            };
            if !is_allowed || checks_all && !self.check(engine, position, word)? {
                engine.pause(watch);
                watched -= 1;
                self.order.swap(slot, watched);
            }
        }
        if watched != before {
            engine.set(self.watched, watched);
        }
        Ok(())
    }

    /// Raises the result's least value to that of some cell; for `side` 1, as seen through a negation.
    #[inline(always)]
    fn support_bound<E: Engine>(&mut self, engine: &mut E, side: usize) -> Result<(), Conflict> {
        let orient = |view: Affine| if side == 0 { view } else { Affine::of(Opposite(view)) };
        let least_of =
            |store: &Store, view: Affine| if side == 0 { store.min(view) } else { -store.max(view) };
        let (bound, known) = (least_of(engine, self.result), self.supports[side]);
        if least_of(engine, self.cells[known as usize]) <= bound && engine.contains(self.index, known.into())
        {
            return Ok(());
        }
        let mut least = i64::MAX;
        for &(position, _) in &self.order[..engine.get(self.watched)] {
            let own = least_of(engine, self.cells[position as usize]);
            if own < least {
                (least, self.supports[side]) = (own, position);
                if own <= bound {
                    return Ok(());
                }
            }
        }
        engine.set_min(orient(self.result), least, |why| {
            self.explain_all(why, |cell| orient(cell).at_least(least))
        })
    }

    fn support_values<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        let (result, order) = (self.result, &self.order[..engine.get(self.watched)]);
        let mut next = Some(engine.min(result));
        while let Some(base) = next {
            let (mut unsupported, mut rest) = (engine.window(result, base), order.iter());
            while let Some(&(position, _)) = rest.next().filter(|_| unsupported != 0) {
                unsupported &= !engine.window(self.cells[position as usize], base);
            }
            engine.remove_window(result, base, unsupported, |why, value| {
                self.explain_all(why, |cell| cell.differs_from(value))
            })?;
            next = engine.next_value(result, base + 64);
        }
        Ok(())
    }
}

/// How `cells[index] == result` passes bounds on.
pub(super) fn element_inequalities(
    cells: &[Affine],
    index: Affine,
    result: Affine,
    out: &mut Inequalities<'_>,
) {
    let store = out.store;
    if let Some(chosen) = store.value(index) {
        return out.equal(cells[chosen as usize], result, &[index.equals(chosen)]);
    }
    let is_possible = |position: &i64| store.contains(index, *position);
    let positions = 0..cells.len() as i64;
    let lost = positions
        .clone()
        .filter(|position| !is_possible(position))
        .map(|position| index.differs_from(position));
    out.one_of(result, positions.filter(is_possible).map(|position| cells[position as usize]), lost);
}

impl Propagator for VariableElement {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        let events = if self.reach == Reach::Bounds { Events::BOUNDS } else { Events::ANY };
        let watch = |(position, &cell)| (position as u32, setup.watch_tagged(cell, events, position));
        self.order = self.cells.iter().enumerate().map(watch).collect();
        setup.watch(self.index, Events::ANY);
        setup.watch_tagged(self.result, Events::ANY, self.cells.len());
        setup.set_cost(if self.cells.len() <= 3 { Cost::Constant } else { Cost::Linear });
        self.watched = setup.reversible(self.cells.len());
        if self.reach != Reach::Bounds {
            share_holes(setup.compiler, self.result, &self.cells);
        }
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let (index, result) = (self.index, self.result);
        let (word, mut result_changed) = (self.result_word(engine), false);
        while !result_changed
            && !engine.is_fixed(index)
            && let Some(tag) = engine.next_changed()
        {
            result_changed = tag == self.cells.len();
            if !result_changed && engine.contains(index, tag as i64) {
                self.check(engine, tag as u32, word)?;
            }
        }
        if result_changed || engine.size(index) != engine.get(self.watched) as u64 {
            self.sift(engine, result_changed, word)?;
        }
        if let Some(chosen) = engine.value(index) {
            let cell = self.cells[chosen as usize];
            return equalize(engine, cell, result, self.reach != Reach::Bounds, |why| why.value_of(index));
        }
        let size = engine.size(result);
        let by_values = self.reach == Reach::Values && size <= MAX_SCANNED;
        // Bounds have shorter reasons than the values that they pass.
        if E::EXPLAINS || word.is_none() {
            self.support_bound(engine, 0)?;
            self.support_bound(engine, 1)?;
        }
        if self.reach == Reach::Values && engine.size(result) <= MAX_SCANNED {
            self.support_values(engine)?;
        }
        Ok(if by_values || engine.size(result) == size { Progress::Fixpoint } else { Progress::NoFixpoint })
    }

    fn inequalities(&self, out: &mut Inequalities<'_>) {
        element_inequalities(&self.cells, self.index, self.result, out);
    }
}
