//! Element on variables. A change of one cell runs a rule, which takes the cell from the index if it no longer fits,
//! and wakes the propagator only if the result may have lost a support.

use crate::domain::{Atom, Events, Store};
use crate::propagation::{
    Conflict, Cost, Engine, Inequalities, Progress, Propagation, Propagator, Rule, Setup, Why,
};
use crate::propagators::encoding::share_holes;
use crate::propagators::equalize::{MAX_SCANNED, are_apart, equalize, explain_apart};
use crate::state::{Rev, RevArray};
use crate::view::{Affine, View};

/// How closely the result follows the cells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Bounds,
    /// Bounds, until the index is fixed.
    ValuesOnceChosen,
    Values,
}

#[derive(Clone)]
pub struct VariableElement<V> {
    cells: Vec<V>,
    /// The positions of the cells. The first `allowed` are those that the index had at the last run.
    order: Vec<u32>,
    allowed: Rev<usize>,
    head: Head<V>,
}

/// What the propagator shares with the rules of its cells.
#[derive(Clone, Copy)]
struct Head<V> {
    index: V,
    result: V,
    /// The positions of the cells that last reached down to the result's least value, and up to its greatest.
    supports: RevArray<usize>,
    reach: Reach,
}

impl<V: View> Head<V> {
    fn overlaps(&self, store: &Store, cell: V) -> bool {
        let (few, many) = if store.size(cell) <= store.size(self.result) {
            (cell, self.result)
        } else {
            (self.result, cell)
        };
        let mut bases = std::iter::successors(Some(store.min(few)), |base| store.next_value(few, base + 64));
        store.size(few) > MAX_SCANNED
            || bases.any(|base| store.window(few, base) & store.window(many, base) != 0)
    }

    /// Whether a cell can be the result.
    #[inline(always)]
    fn fits(&self, store: &Store, cell: V) -> bool {
        !are_apart(store, cell, self.result) && (self.reach != Reach::Values || self.overlaps(store, cell))
    }

    #[inline(never)]
    fn rule_out<E: Engine>(&self, engine: &mut E, cell: V, position: u32) -> Result<(), Conflict> {
        engine.remove(self.index, position.into(), |why| {
            explain_apart(why, Affine::of(cell), Affine::of(self.result))
        })
    }
}

#[derive(Clone, Copy)]
struct CellRule<V> {
    head: Head<V>,
    cell: V,
    position: u32,
    propagator: u32,
}

impl<V: View> Rule for CellRule<V> {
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
        let head = &self.head;
        if !head.fits(engine, self.cell) {
            return head.rule_out(engine, self.cell, self.position);
        }
        let is_support = |side| engine.get(head.supports.at(side)) == self.position as usize;
        let may_matter = (head.reach == Reach::Values) | is_support(0) | is_support(1);
        if may_matter | engine.is_fixed(head.index) {
            engine.core_mut().agenda.schedule(self.propagator);
        }
        Ok(())
    }
}

impl<V: View> VariableElement<V> {
    pub fn new(cells: Vec<V>, index: V, result: V, reach: Reach) -> Self {
        let head = Head { index, result, supports: RevArray::default(), reach };
        Self { order: (0..cells.len() as u32).collect(), cells, allowed: Rev::default(), head }
    }

    /// Sets aside the cells that the index has lost; with `checks_all`, also those that do not fit.
    #[inline(always)]
    fn sift<E: Engine>(&mut self, engine: &mut E, checks_all: bool) -> Result<(), Conflict> {
        let (head, before) = (&self.head, engine.get(self.allowed));
        let (mut allowed, first) = (before, engine.min(head.index));
        let (near, mut unfit) = (engine.window(head.index, first), 0);
        for slot in (0..before).rev() {
            let position = self.order[slot];
            let (cell, bit) = (self.cells[position as usize], i64::from(position) - first);
            let is_near = (0..64).contains(&bit);
            if if is_near { near >> bit & 1 == 1 } else { engine.contains(head.index, position.into()) } {
                if !checks_all || head.fits(engine, cell) {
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
            explain_apart(why, Affine::of(self.cells[position as usize]), Affine::of(head.result))
        })
    }

    /// Raises the result's least value to that of some cell; for `side` 1, as seen through a negation.
    #[inline(always)]
    fn support_bound<E: Engine>(&self, engine: &mut E, side: usize) -> Result<(), Conflict> {
        let Head { index, result, supports, .. } = self.head;
        let least_of = |store: &Store, view: V| if side == 0 { store.min(view) } else { -store.max(view) };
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
        let beyond = |view: V| if side == 0 { view.at_least(least) } else { view.at_most(-least) };
        engine.enforce(beyond(result), |why| explain_all(why, &self.cells, index, beyond))
    }

    fn support_values<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        let (Head { index, result, .. }, order) = (self.head, &self.order[..engine.get(self.allowed)]);
        let mut next = Some(engine.min(result));
        while let Some(base) = next {
            let (mut unsupported, mut rest) = (engine.window(result, base), order.iter());
            while let Some(&position) = rest.next().filter(|_| unsupported != 0) {
                unsupported &= !engine.window(self.cells[position as usize], base);
            }
            engine.remove_window(result, base, unsupported, |why, value| {
                explain_all(why, &self.cells, index, |cell| cell.differs_from(value))
            })?;
            next = engine.next_value(result, base + 64);
        }
        Ok(())
    }
}

/// Each cell is either ruled out or has the property.
pub(super) fn explain_all<V: View>(why: &mut Why<'_>, cells: &[V], index: V, property: impl Fn(V) -> Atom) {
    for (&cell, position) in cells.iter().zip(0..) {
        let atom = property(cell);
        why.push(if why.entails(atom) { atom } else { index.differs_from(position) });
    }
}

pub(super) fn because_chosen(index: Affine) -> impl Fn(&mut Why<'_>) {
    move |why| why.value_of(index)
}

/// How `cells[index] == result` passes bounds on.
pub(super) fn element_inequalities<V: View>(
    cells: &[V],
    index: impl View,
    result: V,
    out: &mut Inequalities<'_>,
) {
    let (store, result, cell) =
        (out.store, Affine::of(result), |position| Affine::of(cells[position as usize]));
    if let Some(chosen) = store.value(index) {
        return out.equal(cell(chosen), result, &[index.equals(chosen)]);
    }
    let is_possible = |position: &i64| store.contains(index, *position);
    let positions = 0..cells.len() as i64;
    let lost = positions
        .clone()
        .filter(|position| !is_possible(position))
        .map(|position| index.differs_from(position));
    out.one_of(result, positions.filter(is_possible).map(cell), lost);
}

impl<V: View> Propagator for VariableElement<V> {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        let Head { index, result, reach, .. } = self.head;
        setup.watch_tagged(result, Events::ANY, 0);
        setup.watch(index, Events::ANY);
        setup.set_cost(if self.cells.len() <= 3 { Cost::Constant } else { Cost::Linear });
        (self.allowed, self.head.supports) =
            (setup.reversible(self.cells.len()), setup.reversible_array([0; 2]));
        let events = if reach == Reach::Bounds { Events::BOUNDS } else { Events::ANY };
        for (&cell, position) in self.cells.iter().zip(0..).filter(|entry| entry.0.base().index() != 0) {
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
        let result_changed = engine.next_changed().is_some();
        if !engine.is_fixed(index)
            && (result_changed || engine.size(index) != engine.get(self.allowed) as u64)
        {
            self.sift(engine, result_changed)?;
        }
        if let Some(chosen) = engine.value(index) {
            let cell = self.cells[chosen as usize];
            return equalize(engine, cell, result, reach != Reach::Bounds, because_chosen(Affine::of(index)));
        }
        if engine.is_fixed(result) {
            return Ok(Progress::Fixpoint);
        }
        let bounds = (engine.min(result), engine.max(result));
        // Bounds have shorter reasons than the values that they pass.
        self.support_bound(engine, 0)?;
        self.support_bound(engine, 1)?;
        let is_settled = bounds == (engine.min(result), engine.max(result));
        if reach == Reach::Values && engine.size(result) <= MAX_SCANNED {
            self.support_values(engine)?;
        }
        Ok(if is_settled { Progress::Fixpoint } else { Progress::NoFixpoint })
    }

    fn inequalities(&self, out: &mut Inequalities<'_>) {
        element_inequalities(&self.cells, self.head.index, self.head.result, out);
    }
}
