//! Expressions to sums and views, and the conditions under which they are defined.

use std::sync::Arc;

use super::literals::distinct;
use super::sharing::{Key, Meaning};
use super::{LinearExpr, Terms};
use crate::domain::Domain;
use crate::model::{Error, Expr, Function, Lowering, Node, Operand};
use crate::view::{Affine, BoolVar, Constant};

impl Lowering<'_> {
    /// Notes that the terms are defined only if `literal` is true.
    pub(super) fn need(&mut self, literal: BoolVar, terms: &mut Terms) {
        match &mut terms.defined_if {
            _ if literal == BoolVar::TRUE => {}
            Some(literals) => literals.push(literal),
            None => self.clause([literal]),
        }
    }

    pub(super) fn lower_sum(&mut self, expr: &Expr, terms: &mut Terms) -> Result<LinearExpr, Error> {
        let mut sum = LinearExpr::constant(expr.constant);
        for (coefficient, operand) in &expr.terms {
            let view = match operand {
                Operand::Variable(var) => self.variables.check_handle(*var).map(|()| Affine::of(*var))?,
                Operand::Function(node) => self.lower_node(node, terms, None)?,
            };
            sum.add((*coefficient).into(), view).ok_or_else(|| self.overflow())?;
        }
        Ok(sum)
    }

    #[inline]
    pub(in crate::model) fn lower_view(&mut self, expr: &Expr, terms: &mut Terms) -> Result<Affine, Error> {
        match expr.as_view() {
            Some(view) if self.variables.accepts(view, &self.problem.store) => Ok(view),
            _ => self.lower_compound(expr, terms),
        }
    }

    /// Out of line, so that a plain variable does not pay for its stack frame.
    #[inline(never)]
    fn lower_compound(&mut self, expr: &Expr, terms: &mut Terms) -> Result<Affine, Error> {
        self.lower_sum(expr, terms).and_then(|sum| self.sum_view(sum, terms.strength))
    }

    pub(super) fn lower_views(&mut self, list: &[Expr], terms: &mut Terms) -> Result<Vec<Affine>, Error> {
        let mut views = Vec::with_capacity(list.len());
        for expr in list {
            views.push(self.lower_view(expr, terms)?);
        }
        Ok(views)
    }

    /// The value of a function. If it must equal `target`, that may serve as the result, and is then returned.
    pub(super) fn lower_node(
        &mut self,
        node: &Arc<Node<Function>>,
        terms: &mut Terms,
        target: Option<Affine>,
    ) -> Result<Affine, Error> {
        if let Some((view, defined_if)) = self.sharing.recall(node, terms.are_required()) {
            terms.defined_if.iter_mut().for_each(|literals| literals.extend(defined_if));
            return Ok(view);
        }
        let mut own = Terms::new(terms.are_required(), terms.strength);
        let view = self.lower_function(self.operation(node)?, &mut own, target)?;
        let defined_if = distinct(own.defined_if());
        if !is_truth_of_atom(self.operation(node)?) {
            self.sharing.remember(node, terms.are_required(), view, &defined_if);
        }
        terms.defined_if.iter_mut().for_each(|literals| literals.extend(&defined_if));
        Ok(view)
    }

    fn lower_function(
        &mut self,
        function: &Function,
        terms: &mut Terms,
        target: Option<Affine>,
    ) -> Result<Affine, Error> {
        let mut pair = |lowering: &mut Self, a: &Expr, b: &Expr| {
            Ok((lowering.lower_view(a, terms)?, lowering.lower_view(b, terms)?))
        };
        match function {
            Function::Truth(condition) => match target.and_then(|target| self.as_literal(target)) {
                Some(literal) => self.equate(literal, condition).map(|()| Affine::of(literal)),
                None => self.reify(condition).map(Affine::of),
            },
            Function::Product(a, b) => pair(self, a, b).and_then(|(a, b)| self.product(a, b, target)),
            Function::Quotient(a, b) => {
                pair(self, a, b).and_then(|(a, b)| self.quotient(a, b, terms, target))
            }
            Function::Remainder(a, b) => {
                pair(self, a, b).and_then(|(a, b)| Ok(self.division(a, b, terms)?.1))
            }
            Function::Power(a, b) => pair(self, a, b).and_then(|(a, b)| self.power(a, b, terms)),
            Function::Abs(a) => {
                self.lower_view(a, terms).and_then(|a| self.absolute(a, terms.strength, target))
            }
            Function::Max(list) => self.lower_views(list, terms).and_then(|list| self.maximum(list, target)),
            Function::Choice(condition, then, otherwise) => {
                let chosen = self.reify(condition)?;
                let (then, otherwise) =
                    (self.lower_branch(then, chosen, terms)?, self.lower_branch(otherwise, !chosen, terms)?);
                self.choice(chosen, then, otherwise, target)
            }
            Function::Element(cells, subscripts) => self.lower_element(cells, subscripts, terms, target),
            Function::Lookups(next, table) => {
                self.lower_views(next, terms).and_then(|next| self.route_length(next, &**table))
            }
        }
    }

    /// An expression that needs to be defined only if it is `chosen`.
    fn lower_branch(&mut self, expr: &Expr, chosen: BoolVar, terms: &mut Terms) -> Result<Affine, Error> {
        let mut own = Terms::new(false, terms.strength);
        let view = self.lower_view(expr, &mut own)?;
        let defined = self.conjunction(own.defined_if().iter().copied())?;
        let needed_in_vain = self.conjunction([chosen, !defined])?;
        self.need(!needed_in_vain, terms);
        Ok(view)
    }

    /// A view with `allowed` values only, which include 0 or 1. It equals `x` where `x` has one, and elsewhere the terms are undefined.
    pub(super) fn restricted(
        &mut self,
        x: Affine,
        allowed: &Domain,
        terms: &mut Terms,
    ) -> Result<Affine, Error> {
        let store = &self.problem.store;
        let (declared, kept) = (store.domain(x.base), store.preimage(x, allowed));
        let Some((fallback, _)) = kept.bounds() else {
            self.need(BoolVar::FALSE, terms);
            return Ok(Affine::of(Constant(i64::from(!allowed.contains(0)))));
        };
        if kept == declared {
            return Ok(x);
        }
        let base = Affine::of(x.base);
        let copy = if terms.are_required() {
            let copy = Affine::of(self.declare(&kept)?);
            self.same_values(BoolVar::TRUE, copy, base);
            copy
        } else {
            let inside = self.membership(x.base, &kept)?;
            self.need(inside, terms);
            self.shared(Key::of_views(Meaning::Restriction, &[base, Affine::of(inside)]), |lowering| {
                let copy = Affine::of(lowering.declare(&kept)?);
                lowering.same_values(inside, copy, base);
                lowering.same_values(!inside, copy, Affine::of(Constant(fallback)));
                Ok(copy)
            })?
        };
        Ok(Affine { base: copy.base, ..x })
    }
}

/// Such a term is shared by its atom, and lowering it again costs less than remembering it.
fn is_truth_of_atom(function: &Function) -> bool {
    matches!(function, Function::Truth(condition) if condition.as_atom_if(|_| true).is_some())
}
