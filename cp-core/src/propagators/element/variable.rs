//! Element on variables. A change of one cell runs a rule, which takes the cell from the index if it no longer fits,
//! and wakes the propagator only if the result may have lost a support.

use crate::domain::{Atom, Events, Store};
use crate::propagation::{
    Conflict, Cost, Engine, Inequalities, Progress, Propagation, Propagator, Rule, Setup, Why,
};
use crate::propagators::encoding::share_holes;
use crate::propagators::same_values::{MAX_SCANNED, are_apart, equalize, explain_apart};
use crate::state::{Rev, RevArray};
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
    /// The positions of the cells. The first `allowed` are those that the index had at the last run.
    order: Vec<u32>,
    allowed: Rev<usize>,
    head: Head,
}

/// What the propagator shares with the rules of its cells.
#[derive(Clone, Copy)]
struct Head {
    index: Affine,
    result: Affine,
    /// The positions of the cells that last reached down to the result's least value, and up to its greatest.
    supports: RevArray<usize>,
    reach: Reach,
}

impl Head {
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

    /// Whether a cell can be the result.
    #[inline(always)]
    fn fits(&self, store: &Store, cell: Affine, word: Option<(i64, u64)>) -> bool {
        match word {
            Some((base, bits)) => store.window(cell, base) & bits != 0,
            None => {
                !are_apart(store, cell, self.result)
                    && (self.reach != Reach::Values || self.overlaps(store, cell))
            }
        }
    }

    #[inline(never)]
    fn rule_out<E: Engine>(&self, engine: &mut E, cell: Affine, position: u32) -> Result<(), Conflict> {
        engine.remove(self.index, position.into(), |why| explain_apart(why, cell, self.result))
    }
}

#[derive(Clone, Copy)]
struct CellRule {
    head: Head,
    cell: Affine,
    position: u32,
    propagator: u32,
}

impl Rule for CellRule {
    const RETIRES_FROM: usize = 4;

    #[inline(always)]
    fn is_entailed(&self, store: &Store) -> bool {
        !store.contains(self.head.index, self.position.into())
    }

    #[inline(always)]
    fn run<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        if self.is_entailed(engine) {
            return Ok(());
        }
        let (head, word) = (&self.head, self.head.result_word(engine));
        if !head.fits(engine, self.cell, word) {
            return head.rule_out(engine, self.cell, self.position);
        }
        let may_matter = match word {
            Some((base, bits)) => bits & !engine.window(self.cell, base) != 0,
            None if head.reach == Reach::Values => true,
            None => (0..2).any(|side| engine.get(head.supports.at(side)) == self.position as usize),
        };
        if may_matter | engine.is_fixed(head.index) {
            engine.core_mut().agenda.schedule_if(true, self.propagator);
        }
        Ok(())
    }
}

impl VariableElement {
    pub(crate) fn new(cells: Vec<Affine>, index: Affine, result: Affine, reach: Reach) -> Self {
        let head = Head { index, result, supports: RevArray::default(), reach };
        Self { order: (0..cells.len() as u32).collect(), cells, allowed: Rev::default(), head }
    }

    /// Each cell is either ruled out or has the property.
    fn explain_all(&self, why: &mut Why<'_>, property: impl Fn(Affine) -> Atom) {
        for (&cell, position) in self.cells.iter().zip(0..) {
            let atom = property(cell);
            why.push(if why.entails(atom) { atom } else { self.head.index.differs_from(position) });
        }
    }

    /// Sets aside the cells that the index has lost; with `checks_all`, also those that do not fit.
    #[inline(always)]
    fn sift<E: Engine>(
        &mut self,
        engine: &mut E,
        checks_all: bool,
        word: Option<(i64, u64)>,
    ) -> Result<(), Conflict> {
        let (head, before) = (&self.head, engine.get(self.allowed));
        let (mut allowed, first) = (before, engine.min(head.index));
        let (near, mut unfit) = (engine.window(head.index, first), 0);
        for slot in (0..before).rev() {
            let position = self.order[slot];
            let (cell, bit) = (self.cells[position as usize], i64::from(position) - first);
            let is_near = (0..64).contains(&bit);
            if if is_near { near >> bit & 1 == 1 } else { engine.contains(head.index, position.into()) } {
                if !checks_all || head.fits(engine, cell, word) {
                    continue;
                }
                if is_near { unfit |= 1 << bit } else { head.rule_out(engine, cell, position)? }
            }
            allowed -= 1;
            self.order.swap(slot, allowed);
        }
        if allowed != before {
            engine.set(self.allowed, allowed);
        }
        engine.remove_window(head.index, first, unfit, |why, position| {
            explain_apart(why, self.cells[position as usize], head.result)
        })
    }

    /// Raises the result's least value to that of some cell; for `side` 1, as seen through a negation.
    #[inline(always)]
    fn support_bound<E: Engine>(&self, engine: &mut E, side: usize) -> Result<(), Conflict> {
        let Head { index, result, supports, .. } = self.head;
        let orient = |view: Affine| if side == 0 { view } else { Affine::of(Opposite(view)) };
        let least_of =
            |store: &Store, view: Affine| if side == 0 { store.min(view) } else { -store.max(view) };
        let (bound, mut support) = (least_of(engine, result), engine.get(supports.at(side)));
        if least_of(engine, self.cells[support]) <= bound && engine.contains(index, support as i64) {
            return Ok(());
        }
        let mut least = i64::MAX;
        for &position in &self.order[..engine.get(self.allowed)] {
            let own = least_of(engine, self.cells[position as usize]);
            if own < least {
                (least, support) = (own, position as usize);
                if own <= bound {
                    break;
                }
            }
        }
        engine.set(supports.at(side), support);
        engine
            .set_min(orient(result), least, |why| self.explain_all(why, |cell| orient(cell).at_least(least)))
    }

    fn support_values<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        let (result, order) = (self.head.result, &self.order[..engine.get(self.allowed)]);
        let mut next = Some(engine.min(result));
        while let Some(base) = next {
            let (mut unsupported, mut rest) = (engine.window(result, base), order.iter());
            while let Some(&position) = rest.next().filter(|_| unsupported != 0) {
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
        let Head { index, result, reach, .. } = self.head;
        setup.watch_tagged(result, Events::ANY, 0);
        setup.watch(index, Events::ANY);
        setup.set_cost(if self.cells.len() <= 3 { Cost::Constant } else { Cost::Linear });
        (self.allowed, self.head.supports) =
            (setup.reversible(self.cells.len()), setup.reversible_array([0; 2]));
        let events = if reach == Reach::Bounds { Events::BOUNDS } else { Events::ANY };
        for (&cell, position) in self.cells.iter().zip(0..).filter(|entry| entry.0.base.index() != 0) {
            setup.compiler.rule(
                cell,
                events,
                CellRule { head: self.head, cell, position, propagator: setup.id },
            );
        }
        if reach != Reach::Bounds {
            share_holes(setup.compiler, result, &self.cells);
        }
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let Head { index, result, reach, .. } = self.head;
        let (word, result_changed) = (self.head.result_word(engine), engine.next_changed().is_some());
        if !engine.is_fixed(index)
            && (result_changed || engine.size(index) != engine.get(self.allowed) as u64)
        {
            self.sift(engine, result_changed, word)?;
        }
        if let Some(chosen) = engine.value(index) {
            let cell = self.cells[chosen as usize];
            return equalize(engine, cell, result, reach != Reach::Bounds, |why| why.value_of(index));
        }
        if engine.is_fixed(result) {
            return Ok(Progress::Fixpoint);
        }
        let size = engine.size(result);
        let by_values = reach == Reach::Values && size <= MAX_SCANNED;
        // Bounds have shorter reasons than the values that they pass.
        if E::EXPLAINS || word.is_none() {
            self.support_bound(engine, 0)?;
            self.support_bound(engine, 1)?;
        }
        if reach == Reach::Values && engine.size(result) <= MAX_SCANNED {
            self.support_values(engine)?;
        }
        Ok(if by_values || engine.size(result) == size { Progress::Fixpoint } else { Progress::NoFixpoint })
    }

    fn inequalities(&self, out: &mut Inequalities<'_>) {
        element_inequalities(&self.cells, self.head.index, self.head.result, out);
    }
}
