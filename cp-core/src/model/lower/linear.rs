//! Sums: as constraints, as literals and as views.

use smallvec::SmallVec;

use super::sharing::{Key, Meaning};
use crate::domain::{Domain, MAX_VALUE, Store, saturate};
use crate::form::{Comparison, Sum};
use crate::model::{Error, Lowering, Strength};
use crate::propagators::SameValues;
use crate::view::{Affine, BoolVar, Constant, IntVar, Opposite, is_representable};

/// `Σ coefficient * variable + constant`.
#[derive(Clone)]
pub(in crate::model) struct LinearExpr {
    terms: SmallVec<[(i128, IntVar); 4]>,
    constant: i128,
}

impl LinearExpr {
    pub(in crate::model) fn constant(constant: i128) -> Self {
        Self { terms: SmallVec::new(), constant }
    }

    /// A sum of a few views that have been checked, whose arithmetic 128 bits hold.
    pub(super) fn of(terms: &[(i64, Affine)]) -> Self {
        let constant =
            terms.iter().map(|&(coefficient, view)| i128::from(coefficient) * i128::from(view.shift)).sum();
        Self {
            terms: terms
                .iter()
                .map(|&(coefficient, view)| (i128::from(coefficient) * i128::from(view.factor), view.base))
                .collect(),
            constant,
        }
    }

    /// Adds a term, unless that overflows.
    #[inline]
    pub(in crate::model) fn add(&mut self, coefficient: i128, view: Affine) -> Option<()> {
        self.constant = self
            .constant
            .checked_add(coefficient * i128::from(view.shift))
            .filter(|_| !view.has_overflowed())?;
        self.terms.push((coefficient * i128::from(view.factor), view.base));
        Some(())
    }

    /// `guard => self (comparison) 0`.
    pub(in crate::model) fn compared(self, comparison: Comparison, guard: BoolVar) -> Sum {
        Sum { terms: self.terms, comparison, bound: self.constant.saturating_neg(), guard }
    }
}

/// Whether `x == y` gets domain strength when none is asked for.
pub(in crate::model) fn prefers_domain(store: &Store, x: Affine, y: Affine) -> bool {
    x.factor.abs() == 1
        && y.factor.abs() == 1
        && [x, y].iter().any(|&view| store.max(view) - store.min(view) < 256)
}

/// The view of a term of a normalized sum.
fn term_view(&(coefficient, base): &(i128, IntVar)) -> Affine {
    Affine { base, factor: coefficient as i64, shift: 0 }
}

fn key(meaning: Meaning, sum: &Sum) -> Key {
    let terms = sum.terms.iter().flat_map(|term| [term.0 as i64, term.1.index() as i64]);
    Key::new(meaning, [sum.comparison as i64, sum.bound as i64].into_iter().chain(terms))
}

impl Lowering<'_> {
    fn normalize(&self, sum: &mut Sum) -> Result<Option<bool>, Error> {
        sum.normalize(&self.problem.store).map_err(|_| self.overflow())
    }

    pub(in crate::model) fn post_sum(
        &mut self,
        mut sum: Sum,
        strength: Option<Strength>,
    ) -> Result<(), Error> {
        match self.normalize(&mut sum)? {
            Some(true) => Ok(()),
            Some(false) => {
                self.clause([!sum.guard]);
                Ok(())
            }
            None => self.post_normalized(&sum, strength),
        }
    }

    fn post_normalized(&mut self, sum: &Sum, strength: Option<Strength>) -> Result<(), Error> {
        if let ([_], false) = (&sum.terms[..], sum.guard == BoolVar::TRUE) {
            let literal = self.normalized_literal(sum.clone(), true)?;
            self.clause([!sum.guard, literal]);
            return Ok(());
        }
        if let Some(literals) = self.as_clause(sum) {
            self.clause(literals.into_iter().chain([!sum.guard]));
            return Ok(());
        }
        if let ([x, y], Comparison::Equal) = (&sum.terms[..], sum.comparison) {
            let (x, y) =
                (Affine { shift: -sum.bound as i64, ..term_view(x) }, Affine::of(Opposite(term_view(y))));
            let store = &self.problem.store;
            let by_domain =
                strength.map_or_else(|| prefers_domain(store, x, y), |strength| strength == Strength::Domain);
            if by_domain && is_representable(x, store) {
                self.same_values(sum.guard, x, y);
                return Ok(());
            }
        }
        let by_domain = sum.comparison == Comparison::Equal && strength == Some(Strength::Domain);
        self.add(sum.to_linear(by_domain && sum.terms.len() == 3));
        if by_domain && sum.terms.len() > 3 { self.post_supports(sum) } else { Ok(()) }
    }

    /// The clause that an inequality over Booleans is, if only one assignment violates it.
    fn as_clause(&self, sum: &Sum) -> Option<Vec<BoolVar>> {
        let is_boolean = |term: &(i128, IntVar)| self.problem.store.bounds_of(term.1.index()) == [0, 1];
        if sum.comparison != Comparison::AtMost || !sum.terms.iter().all(is_boolean) {
            return None;
        }
        let most: i128 = sum.terms.iter().map(|term| term.0.max(0)).sum();
        let cheap_literal =
            |term: &(i128, IntVar)| if term.0 > 0 { !BoolVar::of(term.1) } else { BoolVar::of(term.1) };
        sum.terms
            .iter()
            .all(|term| most - term.0.abs() <= sum.bound)
            .then(|| sum.terms.iter().map(cheap_literal).collect())
    }

    /// Domain strength, by a chain of partial sums: a chain loses nothing to the whole.
    fn post_supports(&mut self, sum: &Sum) -> Result<(), Error> {
        let [first, middle @ .., x, y] = &sum.terms[..] else { return Ok(()) };
        let mut partial = term_view(first);
        for term in middle {
            partial =
                self.sum_view(LinearExpr::of(&[(1, partial), (1, term_view(term))]), Some(Strength::Domain))?;
        }
        let mut last = LinearExpr::of(&[(1, partial), (1, term_view(x)), (1, term_view(y))]);
        last.constant -= sum.bound;
        self.post_sum(last.compared(Comparison::Equal, sum.guard), Some(Strength::Domain))
    }

    /// `guard => x == y`, at domain strength.
    pub(super) fn same_values(&mut self, guard: BoolVar, x: Affine, y: Affine) {
        match (self.as_literal(x), self.as_literal(y)) {
            (Some(x), Some(y)) => {
                self.clause([!guard, !x, y]);
                self.clause([!guard, x, !y]);
            }
            _ => self.add(SameValues { guard, x, y }),
        }
    }

    /// A literal that implies the comparison, and that follows from it too if it is `exact`.
    pub(super) fn sum_literal(&mut self, mut sum: Sum, exact: bool) -> Result<BoolVar, Error> {
        match self.normalize(&mut sum)? {
            Some(holds) => Ok(if holds { BoolVar::TRUE } else { BoolVar::FALSE }),
            None => self.normalized_literal(sum, exact),
        }
    }

    fn normalized_literal(&mut self, mut sum: Sum, exact: bool) -> Result<BoolVar, Error> {
        if let Some(atom) = sum.as_atom() {
            return self.atom_literal(sum.terms[0].1, atom);
        }
        // A comparison, its mirror image and its negation share one key.
        if sum.comparison != Comparison::AtMost && sum.terms[0].0 < 0 {
            sum.flip_signs();
        }
        let negated = sum.comparison == Comparison::NotEqual || sum.terms[0].0 < 0;
        let positive = if negated { sum.clone().negated() } else { sum.clone() };
        let exact_key = key(Meaning::Comparison, &positive);
        if !exact && self.sharing.find(&exact_key).is_none() {
            return self.shared_literal(key(Meaning::Implying, &sum), |lowering, guard| {
                lowering.post_normalized(&Sum { guard, ..sum }, None)
            });
        }
        let literal =
            self.shared_literal(exact_key, |lowering, literal| lowering.equate_sum(literal, positive, None))?;
        Ok(if negated { !literal } else { literal })
    }

    /// Makes `literal` true just when the comparison holds.
    pub(super) fn equate_sum(
        &mut self,
        literal: BoolVar,
        sum: Sum,
        strength: Option<Strength>,
    ) -> Result<(), Error> {
        let mut sum = Sum { guard: literal, ..sum };
        if self.normalize(&mut sum)?.is_none()
            && let Some(atom) = sum.as_atom()
        {
            self.equate_atom(literal, sum.terms[0].1, atom);
            return Ok(());
        }
        self.post_sum(sum.clone(), strength)?;
        self.post_sum(Sum { guard: !literal, ..sum.negated() }, strength)
    }

    /// A view that equals the sum: one of a helper variable, unless the sum has a single variable.
    pub(super) fn sum_view(
        &mut self,
        linear: LinearExpr,
        strength: Option<Strength>,
    ) -> Result<Affine, Error> {
        let mut sum = linear.compared(Comparison::Equal, BoolVar::TRUE);
        sum.merge(&self.problem.store).map_err(|_| self.overflow())?;
        let shift = sum.bound.saturating_neg();
        let view = match sum.terms[..] {
            [] => Affine::of(Constant(saturate(shift))),
            [(factor, base)] => Affine { base, factor: saturate(factor), shift: saturate(shift) },
            _ => {
                // Sums that differ by a constant or in sign share their helper.
                let factor = sum.terms[0].0.signum() as i64;
                if factor < 0 {
                    sum.flip_signs();
                }
                sum.bound = 0;
                Affine { base: self.total(sum, strength)?.base, factor, shift: saturate(shift) }
            }
        };
        if is_representable(view, &self.problem.store) { Ok(view) } else { self.recentred(view, shift) }
    }

    /// Serves a view whose values are in range although its shift is not, as in `(x - 2^61) * 4`.
    fn recentred(&mut self, view: Affine, shift: i128) -> Result<Affine, Error> {
        let [min, max] = self.problem.store.bounds_of(view.base.index());
        let shift = shift.saturating_add(i128::from(view.factor) * i128::from(min));
        let offset = Affine { base: view.base, factor: 1, shift: -min };
        let base = self.helper_between(0, i128::from(max) - i128::from(min))?.base;
        let view = Affine { base, factor: view.factor, shift: saturate(shift) };
        if !is_representable(view, &self.problem.store) {
            return Err(self.overflow());
        }
        self.defining(|lowering| lowering.same_values(BoolVar::TRUE, Affine::of(base), offset));
        Ok(view)
    }

    fn total(&mut self, mut sum: Sum, strength: Option<Strength>) -> Result<Affine, Error> {
        let (least, most, _) = sum.extent(&self.problem.store).map_err(|_| self.overflow())?;
        self.shared(
            key(Meaning::Sum, &sum).and([i64::from(strength == Some(Strength::Domain))]),
            |lowering| {
                let total = lowering.helper_between(least, most)?;
                sum.terms.push((-1, total.base));
                lowering.post_sum(sum, strength).map(|()| total)
            },
        )
    }

    pub(super) fn helper_between(&mut self, min: i128, max: i128) -> Result<Affine, Error> {
        if min < (-MAX_VALUE).into() || max > MAX_VALUE.into() {
            return Err(self.overflow());
        }
        self.declare(&Domain::interval(min as i64, max as i64)).map(Affine::of)
    }
}
