//! The state of lowering one statement.

use std::sync::Arc;

use super::sharing::{Key, literal_of};
use super::{Sharing, Terms};
use crate::domain::Domain;
use crate::encode::{Constraint, Problem};
use crate::model::deferred::{Declarations, Deferred};
use crate::model::variables::Variables;
use crate::model::{Condition, Error, ErrorKind, Expr, Fault, Node, OVERFLOW};
use crate::platform::StopFlag;
use crate::propagation::Owner;
use crate::structures::Declaration;
use crate::view::{Affine, BoolVar, IntVar, View};

/// Adds the constraints and helpers of one statement to a problem. Its errors have no place yet.
pub(crate) struct Lowering<'a> {
    pub(in crate::model) problem: &'a mut Problem,
    pub(in crate::model) variables: &'a mut Variables,
    pub(in crate::model) sharing: &'a mut Sharing,
    /// The statement.
    pub(super) owner: Owner,
    /// Whether what is added only gives a helper its meaning.
    is_defining: bool,
    /// While a global is decomposed, the literals on which its views are defined.
    pub(super) decomposition: Option<Terms>,
    timing: Timing<'a>,
}

/// When a declared part of a structure is lowered.
pub(in crate::model) enum Timing<'a> {
    /// When a search needs it. Until then it is kept here.
    Later(&'a mut Declarations),
    /// At once, for a search with this stop flag, if for any.
    Now(Option<&'a StopFlag>),
}

impl<'a> Lowering<'a> {
    pub(in crate::model) fn new(
        problem: &'a mut Problem,
        variables: &'a mut Variables,
        sharing: &'a mut Sharing,
        owner: Owner,
        timing: Timing<'a>,
    ) -> Self {
        Self { problem, variables, sharing, owner, is_defining: false, decomposition: None, timing }
    }

    /// States a part of a structure, whose normal forms `lower` adds when an exact search needs them. The caller has
    /// checked the data, so that `lower` can fail only by the limit on variables. A part that `lower` itself
    /// declares is lowered at once, and no heuristic sees it.
    pub(in crate::model) fn defer(
        &mut self,
        declaration: Declaration<Affine>,
        lower: impl Fn(&mut Lowering<'_>) -> Result<(), Error> + Send + Sync + 'static,
    ) -> Result<(), Error> {
        let (owner, is_definition) = (self.owner, self.is_defining);
        match &mut self.timing {
            Timing::Later(declarations) => {
                declarations.0.push(Arc::new(Deferred { owner, is_definition, declaration, lower }));
                Ok(())
            }
            Timing::Now(_) => lower(self),
        }
    }

    /// Whether the search that this lowering is for has ended, so that it may be left incomplete.
    pub(in crate::model) fn should_stop(&self) -> bool {
        matches!(self.timing, Timing::Now(Some(stop)) if stop.is_raised())
    }

    /// Requires a condition to hold.
    pub(in crate::model) fn post(&mut self, condition: Condition) -> Result<(), Error> {
        self.enforce(&condition, true, BoolVar::TRUE)
    }

    /// A view that equals an expression, which is thereby required to be defined, unless a global is being decomposed.
    pub(in crate::model) fn view(&mut self, expr: impl Into<Expr>) -> Result<Affine, Error> {
        self.view_of(&expr.into())
    }

    pub(in crate::model) fn view_of(&mut self, expr: &Expr) -> Result<Affine, Error> {
        let mut terms = self.decomposition.take().unwrap_or_else(Terms::required);
        let view = self.lower_view(expr, &mut terms);
        self.decomposition = (!terms.are_required()).then_some(terms);
        view
    }

    /// A Boolean that is true just when the condition holds.
    pub(in crate::model) fn literal(&mut self, condition: Condition) -> Result<BoolVar, Error> {
        self.reify(&condition)
    }

    #[inline]
    pub(in crate::model) fn add(&mut self, constraint: impl Constraint) {
        self.problem.post(constraint, self.owner, self.is_defining);
    }

    /// A helper variable. An empty domain makes the statement false.
    pub(in crate::model) fn declare(&mut self, domain: &Domain) -> Result<IntVar, Error> {
        if domain.is_empty() {
            self.clause([]);
        }
        self.variables.declare(&mut self.problem.store, domain)
    }

    pub(in crate::model) fn helper_bool(&mut self) -> BoolVar {
        self.variables.declare_bool(&mut self.problem.store)
    }

    pub(in crate::model) fn check(&self, view: impl View) -> Result<(), Error> {
        self.variables.check(view, &self.problem.store)
    }

    pub(in crate::model) fn overflow(&self) -> Error {
        Error::new(ErrorKind::Overflow, OVERFLOW)
    }

    pub(super) fn operation<'n, T>(&self, node: &'n Node<T>) -> Result<&'n T, Error> {
        node.operation.as_ref().map_err(|Fault(kind, message)| Error::new(*kind, message))
    }

    /// Runs `work`, which adds only what gives helpers their meaning.
    pub(in crate::model) fn defining<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.is_defining, true);
        let result = work(self);
        self.is_defining = outer;
        result
    }

    /// The helper with this meaning, which `define` makes if there is none yet.
    pub(super) fn shared(
        &mut self,
        key: Key,
        define: impl FnOnce(&mut Self) -> Result<Affine, Error>,
    ) -> Result<Affine, Error> {
        if let Some(view) = self.sharing.find(&key) {
            return Ok(view);
        }
        let view = self.defining(define)?;
        self.sharing.insert(key, view, self.owner);
        Ok(view)
    }

    /// Likewise for a Boolean, which `define` only has to tie to its meaning.
    pub(super) fn shared_literal(
        &mut self,
        key: Key,
        define: impl FnOnce(&mut Self, BoolVar) -> Result<(), Error>,
    ) -> Result<BoolVar, Error> {
        let view = self.shared(key, |lowering| {
            let literal = lowering.helper_bool();
            define(lowering, literal).map(|()| Affine::of(literal))
        });
        view.map(literal_of)
    }
}
