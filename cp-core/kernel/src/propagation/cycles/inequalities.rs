//! What constraints say about how one moving bound pushes another.

use std::ops::Range;

use crate::domain::{Atom, MAX_VALUE, Relation, Store};
use crate::view::{Affine, Opposite, View};

/// A sum in which more terms are rising is left out, since each of its rows would list them all.
const MAX_MOVING_TERMS: usize = 16;

/// The lower bound of a variable, or of its opposite. Propagation only ever raises either.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Bound(u32);

impl Bound {
    /// `side` is 0 for the variable itself.
    pub(super) fn new(var: usize, side: usize) -> Self {
        Self((2 * var + side) as u32)
    }

    /// The bound that gives a view its least value.
    fn below(view: Affine) -> Self {
        Self::new(view.base.index(), usize::from(view.factor < 0))
    }

    fn var(self) -> usize {
        self.0 as usize / 2
    }

    /// Its value, and the most that it can rise to.
    pub(super) fn range(self, store: &Store) -> [i64; 2] {
        let [min, max] = store.bounds_of(self.var());
        if self.0 & 1 == 0 { [min, max] } else { [-max, -min] }
    }

    /// The statement that it has reached `value`.
    pub(super) fn at_least(self, value: i128) -> Atom {
        let value = value.min(i128::from(MAX_VALUE) + 1) as i64;
        if self.0 & 1 == 0 {
            Atom::new(self.var(), Relation::AtLeast, value)
        } else {
            Atom::new(self.var(), Relation::AtMost, -value)
        }
    }
}

/// A positive multiple of a moving bound, which is named by its position in the system.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub(super) bound: usize,
    pub(super) coefficient: i64,
}

/// A constant plus some sources.
pub(super) struct Sum {
    pub(super) constant: i128,
    pub(super) sources: Range<usize>,
}

/// `target >= stride * ceil(least of the sums / divisor) + offset`, given the premises.
pub(super) struct Row {
    pub(super) target: usize,
    pub(super) divisor: i64,
    pub(super) stride: i64,
    pub(super) offset: i64,
    pub(super) sums: Range<usize>,
    /// Those of all its sums.
    pub(super) sources: Range<usize>,
    /// In two parts, so that the rows of one sum can share all but one.
    pub(super) premises: [Range<usize>; 2],
}

/// Inequalities among the moving bounds. Any other bound counts as a constant, and is a premise.
#[derive(Default)]
pub(super) struct System {
    /// Ascending.
    pub(super) bounds: Vec<Bound>,
    pub(super) rows: Vec<Row>,
    pub(super) sums: Vec<Sum>,
    pub(super) sources: Vec<Source>,
    pub(super) premises: Vec<Atom>,
}

impl System {
    pub(super) fn with_capacity(capacity: usize) -> Self {
        Self {
            bounds: Vec::with_capacity(capacity),
            rows: Vec::with_capacity(capacity),
            sums: Vec::with_capacity(capacity),
            sources: Vec::with_capacity(capacity),
            premises: Vec::with_capacity(capacity),
        }
    }

    pub(super) fn reset(&mut self, bounds: impl Iterator<Item = Bound>) {
        self.bounds.clear();
        self.bounds.extend(bounds);
        self.rows.clear();
        self.sums.clear();
        self.sources.clear();
        self.premises.clear();
    }
}

/// Collects inequalities that hold in every solution in which their premises, which are true now, hold.
/// A constraint states only what its own propagation enforces on the bounds.
pub struct Inequalities<'a> {
    pub store: &'a Store,
    system: &'a mut System,
}

impl<'a> Inequalities<'a> {
    pub(super) fn new(store: &'a Store, system: &'a mut System) -> Self {
        Self { store, system }
    }

    /// The variable of the moving bound at a position, if there are that many.
    pub(in crate::propagation) fn variable(&self, position: usize) -> Option<usize> {
        self.system.bounds.get(position).map(|bound| bound.var())
    }

    /// The position of the bound below a view, if that is moving.
    fn find(&self, view: Affine) -> Option<usize> {
        self.system.bounds.binary_search(&Bound::below(view)).ok()
    }

    /// `x <= y`.
    pub fn less_equal(&mut self, x: Affine, y: Affine, premises: &[Atom]) {
        self.sum_at_most(2, &|position| [x, Affine::of(Opposite(y))][position], 0, premises);
    }

    /// `x == y`.
    pub fn equal(&mut self, x: Affine, y: Affine, premises: &[Atom]) {
        self.less_equal(x, y, premises);
        self.less_equal(y, x, premises);
    }

    /// The views that `term` gives for `0..len` add up to at most `bound`.
    pub fn sum_at_most(&mut self, len: usize, term: &dyn Fn(usize) -> Affine, bound: i64, premises: &[Atom]) {
        let pushing = (0..len).filter(|&position| self.find(term(position)).is_some()).count();
        if pushing == 0 || pushing > MAX_MOVING_TERMS {
            return;
        }
        // The whole sum is read once. The row for each term then leaves out that term's source or premise.
        let first_premise = self.system.premises.len();
        let whole = self.read_sum(&mut (0..len).map(term), -i128::from(bound));
        self.system.premises.extend_from_slice(premises);
        let (mut source, mut premise) = (whole.sources.start, first_premise);
        for view in (0..len).map(term) {
            let is_source = self.find(view).is_some();
            let own_source = source..source + usize::from(is_source);
            let own_premise = premise..premise + usize::from(!is_source);
            (source, premise) = (own_source.end, own_premise.end);
            let Some(target) = self.find(Affine::of(Opposite(view))) else { continue };
            let System { rows, sums, sources, premises, .. } = &mut *self.system;
            let first_source = sources.len();
            sources.extend_from_within(whole.sources.start..own_source.start);
            sources.extend_from_within(own_source.end..whole.sources.end);
            // The view's shift stays in the constant, since the target is the bound of its variable.
            let own = if is_source { 0 } else { i128::from(self.store.min(view)) - i128::from(view.shift) };
            sums.push(Sum { constant: whole.constant - own, sources: first_source..sources.len() });
            rows.push(Row {
                target,
                divisor: view.factor.abs(),
                stride: 1,
                offset: 0,
                sums: sums.len() - 1..sums.len(),
                sources: first_source..sources.len(),
                premises: [first_premise..own_premise.start, own_premise.end..premises.len()],
            });
        }
    }

    /// Likewise for exactly `total`.
    pub fn sum_equals(&mut self, len: usize, term: &dyn Fn(usize) -> Affine, total: i64, premises: &[Atom]) {
        self.sum_at_most(len, term, total, premises);
        self.sum_at_most(len, &|position| Affine::of(Opposite(term(position))), -total, premises);
    }

    /// `x` is at least the least of the views, of which there is at least one.
    pub fn at_least_one_of(
        &mut self,
        x: Affine,
        views: &mut dyn Iterator<Item = Affine>,
        premises: &mut dyn Iterator<Item = Atom>,
    ) {
        self.add_row(x, views, -i128::from(x.shift), premises);
    }

    /// `result` lies between the least and the greatest of the views, of which there is at least one.
    pub fn one_of(
        &mut self,
        result: Affine,
        views: impl Iterator<Item = Affine> + Clone,
        mut premises: impl Iterator<Item = Atom> + Clone,
    ) {
        let opposite = |view| Affine::of(Opposite(view));
        self.at_least_one_of(result, &mut views.clone(), &mut premises.clone());
        self.at_least_one_of(opposite(result), &mut views.map(opposite), &mut premises);
    }

    /// A variable or its opposite, `x`, leaves `remainder` when divided by `modulus`.
    pub fn congruent(
        &mut self,
        x: Affine,
        [remainder, modulus]: [i64; 2],
        premises: &mut dyn Iterator<Item = Atom>,
    ) {
        debug_assert!(x.factor.abs() == 1 && x.shift == 0);
        if let Some(row) = self.add_row(x, &mut std::iter::once(x), -i128::from(remainder), premises) {
            (row.divisor, row.stride, row.offset) = (modulus, modulus, remainder);
        }
    }

    /// If the bound below `target` is moving, adds a row for it with a sum `view + constant` for each view.
    fn add_row(
        &mut self,
        target: Affine,
        views: &mut dyn Iterator<Item = Affine>,
        constant: i128,
        premises: &mut dyn Iterator<Item = Atom>,
    ) -> Option<&mut Row> {
        let (divisor, target) = (target.factor.abs(), self.find(target)?);
        let starts = [self.system.sums.len(), self.system.sources.len(), self.system.premises.len()];
        self.system.premises.extend(premises);
        for view in views {
            let sum = self.read_sum(&mut std::iter::once(view), constant);
            self.system.sums.push(sum);
        }
        let System { rows, sums, sources, premises, .. } = &mut *self.system;
        let (sums, sources) = (starts[0]..sums.len(), starts[1]..sources.len());
        let premises = [starts[2]..premises.len(), 0..0];
        rows.push(Row { target, divisor, stride: 1, offset: 0, sums, sources, premises });
        rows.last_mut()
    }

    /// Adds a source for each view whose least value is moving, and a premise for each other.
    fn read_sum(&mut self, views: &mut dyn Iterator<Item = Affine>, mut constant: i128) -> Sum {
        let start = self.system.sources.len();
        for view in views {
            if let Some(bound) = self.find(view) {
                self.system.sources.push(Source { bound, coefficient: view.factor.abs() });
                constant += i128::from(view.shift);
            } else {
                self.system.premises.push(view.at_least(self.store.min(view)));
                constant += i128::from(self.store.min(view));
            }
        }
        Sum { constant, sources: start..self.system.sources.len() }
    }
}
