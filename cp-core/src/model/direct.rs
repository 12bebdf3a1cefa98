//! The macro's short way in: comparisons of typed views and short sums, with no expression in between.

use super::lower::{LinearExpr, prefers_domain};
use super::{Builder, Condition, Error, Expr, eq, le, ne};
use crate::encode::Constraint;
use crate::form::Comparison;
use crate::propagators::{Equal, LessEqual, NotEqual};
use crate::view::{Affine, BoolVar, View};

/// How a sum compares with zero.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    NotEqual,
    LessEqual,
}

#[doc(hidden)]
impl Builder {
    #[inline]
    pub fn not_equal<X: View, Y: View>(&mut self, x: X, y: Y) -> Result<(), Error> {
        if self.needs_own_propagator(Affine::of(x), Affine::of(y), Relation::NotEqual)? {
            self.store_typed(NotEqual(x, y));
        }
        Ok(())
    }

    #[inline]
    pub fn less_equal<X: View, Y: View>(&mut self, x: X, y: Y) -> Result<(), Error> {
        if self.needs_own_propagator(Affine::of(x), Affine::of(y), Relation::LessEqual)? {
            self.store_typed(LessEqual(x, y));
        }
        Ok(())
    }

    #[inline]
    pub fn equal<X: View, Y: View>(&mut self, x: X, y: Y) -> Result<(), Error> {
        if self.needs_own_propagator(Affine::of(x), Affine::of(y), Relation::Equal)? {
            self.store_typed(Equal(x, y));
        }
        Ok(())
    }

    #[inline]
    fn store_typed(&mut self, comparison: impl Constraint) {
        self.problem.post(comparison, self.origins.push(&self.place, self.caller), false);
    }

    /// Whether the typed propagator suits these views. If not, the comparison is posted the general way.
    fn needs_own_propagator(&mut self, x: Affine, y: Affine, relation: Relation) -> Result<bool, Error> {
        self.note_terms(&[(1, x), (-1, y)], 0, relation);
        let store = &self.problem.store;
        let is_open = |view: Affine| self.variables.accepts(view, store) && !store.is_fixed(view);
        // Two scaled views can chase each other's bounds for ever; the general way divides their factors out.
        let suits_equality = || (x.factor.abs() == 1 || y.factor.abs() == 1) && !prefers_domain(store, x, y);
        if is_open(x)
            && is_open(y)
            && x.base.index() != y.base.index()
            && (relation != Relation::Equal || suits_equality())
        {
            return Ok(true);
        }
        self.post_untyped(x, y, relation).map(|()| false)
    }

    #[inline(never)]
    fn post_untyped(&mut self, x: Affine, y: Affine, relation: Relation) -> Result<(), Error> {
        if [x, y].iter().all(|&view| self.variables.accepts(view, &self.problem.store)) {
            return self.post_terms(&[(1, x), (-1, y)], 0, relation);
        }
        let condition = compare(x - y, relation);
        self.statement(|lowering| lowering.enforce(&condition, true, BoolVar::TRUE))?;
        let owner = self.last_owner();
        self.statements_mut().require(owner, &condition);
        Ok(())
    }

    /// Relates `Σ coefficient * view + constant` to zero.
    pub fn linear(
        &mut self,
        terms: &[(i64, Affine)],
        constant: i64,
        relation: Relation,
    ) -> Result<(), Error> {
        self.note_terms(terms, constant, relation);
        self.post_terms(terms, constant, relation)
    }

    #[inline]
    fn note_terms(&mut self, terms: &[(i64, Affine)], constant: i64, relation: Relation) {
        for &(coefficient, view) in terms {
            self.first_digest.add([coefficient]);
            self.first_digest.add_view(view, &self.variables);
        }
        self.first_digest.add([constant, relation as i64]);
    }

    fn post_terms(
        &mut self,
        terms: &[(i64, Affine)],
        constant: i64,
        relation: Relation,
    ) -> Result<(), Error> {
        let comparison = match relation {
            Relation::Equal => Comparison::Equal,
            Relation::NotEqual => Comparison::NotEqual,
            Relation::LessEqual => Comparison::AtMost,
        };
        self.statement(|lowering| {
            let mut sum = LinearExpr::constant(constant.into());
            for &(coefficient, view) in terms {
                lowering.variables.check_handle(view.base)?;
                sum.add(coefficient.into(), view).ok_or_else(|| lowering.overflow())?;
            }
            lowering.post_sum(sum.compared(comparison, BoolVar::TRUE), None)
        })?;
        let owner = self.last_owner();
        self.statements_mut().require_sum(owner, terms, constant.into(), comparison);
        Ok(())
    }
}

fn compare(difference: Expr, relation: Relation) -> Condition {
    match relation {
        Relation::Equal => eq(difference, 0),
        Relation::NotEqual => ne(difference, 0),
        Relation::LessEqual => le(difference, 0),
    }
}
