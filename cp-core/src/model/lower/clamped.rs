//! Comparisons whose products and powers could overflow, as in `pow(a, b) == 81`.
//!
//! Such a comparison does not need a term's value beyond some cap: there, only its sign matters. So the term gets a
//! *clamped* view, which equals it where its magnitude is below the cap, and elsewhere has its sign and a magnitude
//! of at least the cap. Products, powers, absolute values and maxima of clamped views are clamped themselves. They are
//! total functions, so they serve under a guard and in a negation too, and a bound below the cap narrows the operands.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::arithmetic::{constant, opposite};
use super::sharing::{Key, Meaning};
use super::{LinearExpr, Terms};
use crate::domain::{Domain, MAX_VALUE};
use crate::form::{Comparison, Form};
use crate::model::{Error, ErrorKind, Expr, Function, Lowering, Node, Operand};
use crate::view::{Affine, BoolVar, View};

/// A clamped product reaches twice its cap, and must still be representable.
const MAX_CAP: u128 = 1 << 60;

#[derive(Clone, Copy)]
struct Clamped {
    view: Affine,
    /// A limit on the magnitude of the true value. It saturates.
    size: u128,
}

/// A sum that is clamped as a whole.
struct ClampedSum {
    sum: LinearExpr,
    /// As in [`Clamped`].
    size: u128,
    /// Whether a term that was clamped can be positive.
    can_rise: bool,
}

/// The clamping of one expression.
struct Clamping<'a, 'b> {
    lowering: &'a mut Lowering<'b>,
    terms: &'a mut Terms,
    /// By a node's address and its cap, so that a shared node is visited once.
    visited: FxHashMap<(usize, u128), Clamped>,
}

/// `None` for an overflow, which clamping may avoid.
pub(super) fn unless_overflow<T>(result: Result<T, Error>) -> Result<Option<T>, Error> {
    match result {
        Err(error) if error.kind() == ErrorKind::Overflow => Ok(None),
        result => result.map(Some),
    }
}

impl Lowering<'_> {
    /// A sum that compares with zero as the expression does.
    pub(super) fn lower_compared(
        &mut self,
        expr: &Expr,
        comparison: Comparison,
        terms: &mut Terms,
    ) -> Result<LinearExpr, Error> {
        if expr.terms.iter().all(|term| matches!(term.1, Operand::Variable(_))) {
            return self.lower_sum(expr, terms);
        }
        if let Some(sum) = unless_overflow(self.lower_sum(expr, terms))?
            && sum.clone().compared(comparison, BoolVar::TRUE).normalize(&self.problem.store).is_ok()
        {
            return Ok(sum);
        }
        let clamped = Clamping::new(self, terms).sum(expr, 1)?;
        // An inequality such as `x * y * z > 2` bounds nothing, so its solutions have the term at its full size.
        // That is refused where not even 128 bits hold it.
        let bounds_nothing = terms.are_required() && comparison == Comparison::AtMost && !clamped.can_rise;
        if bounds_nothing && i128::try_from(clamped.size).is_err() {
            return Err(self.overflow());
        }
        Ok(clamped.sum)
    }

    /// A view that lies in the set just when the expression does.
    pub(super) fn lower_member(
        &mut self,
        expr: &Expr,
        set: &Domain,
        terms: &mut Terms,
    ) -> Result<Affine, Error> {
        if let Some(view) = unless_overflow(self.lower_view(expr, terms))? {
            return Ok(view);
        }
        let (min, max) = set.bounds().unwrap_or_default();
        let cap = u128::from(min.unsigned_abs().max(max.unsigned_abs())) + 1;
        Ok(Clamping::new(self, terms).view(expr, cap)?.view)
    }

    fn magnitude(&self, x: Affine) -> u128 {
        let (min, max) = self.range(x);
        min.unsigned_abs().max(max.unsigned_abs())
    }

    fn at_most(&mut self, x: Affine, limit: Affine) -> Result<Affine, Error> {
        self.maximum(vec![opposite(x), opposite(limit)], None).map(opposite)
    }

    /// The magnitude of a view, cut off at the cap.
    fn clamped_magnitude(&mut self, x: Affine, cap: i64) -> Result<Affine, Error> {
        let magnitude = self.absolute(x, None, None)?;
        self.at_most(magnitude, constant(cap))
    }

    fn is_negative(&mut self, x: Affine) -> Result<BoolVar, Error> {
        self.atom_literal(x.base, x.at_most(-1))
    }

    fn clamped_product(&mut self, a: Affine, b: Affine, cap: i64) -> Result<Affine, Error> {
        let magnitude = self.product_of_magnitudes(a, b, cap)?;
        if a == b {
            return Ok(magnitude);
        }
        let signs = [self.is_negative(a)?, self.is_negative(b)?];
        let is_negative = self.parity(&signs)?;
        self.choice(is_negative, opposite(magnitude), magnitude, None)
    }

    /// `|a * b|`, clamped, and at most twice the cap.
    fn product_of_magnitudes(&mut self, a: Affine, b: Affine, cap: i64) -> Result<Affine, Error> {
        if a == b {
            let root = self.clamped_magnitude(a, (cap - 1).isqrt() + 1)?;
            return self.product(root, root, None);
        }
        let (x, y) = (self.clamped_magnitude(a, cap)?, self.clamped_magnitude(b, cap)?);
        if self.magnitude(x) * self.magnitude(y) <= 2 * u128::from(cap.unsigned_abs()) {
            return self.product(x, y, None);
        }
        self.shared(Key::of_views(Meaning::Product, &[x, y]).and([cap]), |lowering| {
            // `y` is cut off at the least factor with which `x` reaches the cap.
            let divisor = lowering.maximum(vec![x, constant(1)], None)?;
            let too_small = lowering.division(constant(cap - 1), divisor, &mut Terms::required())?.0;
            let enough = lowering.sum_view(LinearExpr::of(&[(1, too_small), (1, constant(1))]), None)?;
            let factor = lowering.at_most(y, enough)?;
            let result = lowering.helper_between(0, 2 * i128::from(cap))?;
            lowering.add(Form::Product { x, y: factor, result });
            // This is implied, but only through it does a bound on the result reach `y`.
            let is_exact = lowering.atom_literal(result.base, result.at_most(cap - 1))?;
            let is_whole = LinearExpr::of(&[(1, y), (-1, factor)]).compared(Comparison::AtMost, is_exact);
            lowering.post_sum(is_whole, None).map(|()| result)
        })
    }

    /// For an exponent that is never negative.
    fn clamped_power(&mut self, base: Affine, exponent: Affine, cap: i64) -> Result<Affine, Error> {
        // From this exponent on, the magnitude of a power stays 0 or 1, or has reached the cap.
        let exponent_cap = constant(i64::from(cap.ilog2()) + 1);
        let (root, steps) = (self.clamped_magnitude(base, cap)?, self.at_most(exponent, exponent_cap)?);
        let magnitude =
            self.power_by(root, steps, &mut |lowering, a, b| lowering.product_of_magnitudes(a, b, cap))?;
        if self.range(base).0 >= 0 {
            return Ok(magnitude);
        }
        let parity = self.division(exponent, constant(2), &mut Terms::required())?.1;
        let signs = [self.is_negative(base)?, self.atom_literal(parity.base, parity.at_least(1))?];
        let is_negative = self.conjunction(signs)?;
        self.choice(is_negative, opposite(magnitude), magnitude, None)
    }
}

impl<'a, 'b> Clamping<'a, 'b> {
    fn new(lowering: &'a mut Lowering<'b>, terms: &'a mut Terms) -> Self {
        Self { lowering, terms, visited: FxHashMap::default() }
    }

    fn view(&mut self, expr: &Expr, cap: u128) -> Result<Clamped, Error> {
        let ClampedSum { sum, size, .. } = self.sum(expr, cap)?;
        Ok(Clamped { view: self.lowering.sum_view(sum, None)?, size })
    }

    /// Large terms are clamped so far out that the others cannot bring the sum back within the cap.
    fn sum(&mut self, expr: &Expr, cap: u128) -> Result<ClampedSum, Error> {
        let share = u128::from(MAX_VALUE.unsigned_abs()) / (4 * expr.terms.len().max(1) as u128);
        let (mut sum, mut size) = (LinearExpr::constant(expr.constant), expr.constant.unsigned_abs());
        let mut large = Vec::new();
        for (coefficient, operand) in &expr.terms {
            let weight = u128::from(coefficient.unsigned_abs());
            let view = match operand {
                Operand::Variable(var) => self.lowering.check(*var).map(|()| Affine::of(*var))?,
                Operand::Function(node) => {
                    match unless_overflow(self.lowering.lower_node(node, self.terms, None))? {
                        Some(view) if weight * self.lowering.magnitude(view) <= share => view,
                        exact => {
                            large.push((*coefficient, node, exact));
                            continue;
                        }
                    }
                }
            };
            sum.add((*coefficient).into(), view).ok_or_else(|| self.lowering.overflow())?;
            size = size.saturating_add(weight * self.lowering.magnitude(view));
        }
        let reach = size.saturating_add(cap);
        let (mut can_rise, mut can_fall) = (false, false);
        for &(coefficient, node, exact) in &large {
            let weight = u128::from(coefficient.unsigned_abs());
            let term = self.node(node, exact, reach.div_ceil(weight.max(1)))?;
            sum.add(coefficient.into(), term.view).ok_or_else(|| self.lowering.overflow())?;
            size = size.saturating_add(term.size.saturating_mul(weight));
            let ends =
                <[i128; 2]>::from(self.lowering.range(term.view)).map(|end| end * i128::from(coefficient));
            can_rise |= ends.iter().any(|&end| end > 0);
            can_fall |= ends.iter().any(|&end| end < 0);
        }
        // Large terms of opposite signs could cancel, which their clamped values would not show.
        if large.len() > 1 && can_rise && can_fall {
            return Err(self.lowering.overflow());
        }
        Ok(ClampedSum { sum, size, can_rise })
    }

    /// `exact` is the node's own view, if it has one.
    fn node(
        &mut self,
        node: &Arc<Node<Function>>,
        exact: Option<Affine>,
        cap: u128,
    ) -> Result<Clamped, Error> {
        if cap > MAX_CAP {
            return Err(self.lowering.overflow());
        }
        // With so few different caps, the paths to a shared node mostly agree on one.
        let cap = cap.next_power_of_two();
        let key = (Arc::as_ptr(node).addr(), cap);
        if let Some(&known) = self.visited.get(&key) {
            return Ok(known);
        }
        let clamped = match exact {
            Some(view) => {
                let raised = self.lowering.maximum(vec![view, constant(-(cap as i64))], None)?;
                let size = self.lowering.magnitude(view);
                Clamped { view: self.lowering.at_most(raised, constant(cap as i64))?, size }
            }
            None => self.function(self.lowering.operation(node)?, cap)?,
        };
        self.visited.insert(key, clamped);
        Ok(clamped)
    }

    fn function(&mut self, function: &Function, cap: u128) -> Result<Clamped, Error> {
        let (view, size) = match function {
            Function::Product(a, b) => {
                let (a, b) = (self.view(a, cap)?, self.view(b, cap)?);
                (self.lowering.clamped_product(a.view, b.view, cap as i64)?, a.size.saturating_mul(b.size))
            }
            Function::Power(base, exponent) => {
                let (base, exponent) =
                    (self.view(base, cap)?, self.lowering.lower_view(exponent, self.terms)?);
                let exponent = self.lowering.natural(exponent, self.terms)?;
                let most = u32::try_from(self.lowering.magnitude(exponent)).unwrap_or(u32::MAX);
                let size = base.size.max(1).saturating_pow(most);
                (self.lowering.clamped_power(base.view, exponent, cap as i64)?, size)
            }
            Function::Quotient(dividend, divisor) => {
                let divisor = self.lowering.lower_view(divisor, self.terms)?;
                let dividend = self.view(dividend, cap * self.lowering.magnitude(divisor).max(1))?;
                (self.lowering.quotient(dividend.view, divisor, self.terms, None)?, dividend.size)
            }
            Function::Abs(operand) => {
                let operand = self.view(operand, cap)?;
                (self.lowering.absolute(operand.view, None, None)?, operand.size)
            }
            Function::Max(list) => {
                let list =
                    list.iter().map(|operand| self.view(operand, cap)).collect::<Result<Vec<_>, _>>()?;
                let size = list.iter().map(|operand| operand.size).max().unwrap_or(0);
                (self.lowering.maximum(list.iter().map(|operand| operand.view).collect(), None)?, size)
            }
            _ => return Err(self.lowering.overflow()),
        };
        Ok(Clamped { view, size })
    }
}
