//! Building a model without macros.

use std::{fmt, panic::Location, sync::Arc};

use super::first_digest::Digest;
use super::lower::{Lowering, Sharing, Timing};
use super::names::Names;
use super::origin::Origins;
use super::stated::{Statements, StatementsMark};
use super::variables::Variables;
use super::{Condition, Declarations, Error, ErrorKind, Expr, Origin, Place, Plan, Site, exprs};
use crate::domain::{Atom, Store};
use crate::encode::{Problem, ProblemMark};
use crate::form::Form;
use crate::platform::StopFlag;
use crate::propagation::{Compiler, Install, Owner, Propagator, Queued};
use crate::view::{Affine, BoolVar, IntVar, Opposite, start_statement};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Objective {
    /// What is minimized: the objective, or its negation.
    pub(crate) cost: Affine,
    pub(crate) maximize: bool,
}

/// A constraint that may be broken at a price.
pub(super) struct Soft {
    pub(super) holds: BoolVar,
    pub(super) weight: i64,
    /// The weights of this one and all before it.
    pub(super) total: i64,
    pub(super) owner: Owner,
}

/// Collects variables and constraints; [`build`](Self::build) turns it into a [`Model`](super::Model).
///
/// A call that returns an error leaves the builder as it was.
///
/// ```
/// use arcwise::{Builder, expr::eq};
///
/// let mut builder = Builder::new();
/// let (x, y) = (builder.int(0..=9)?, builder.int(0..=9)?);
/// builder.post(eq(x + y, 10))?;
/// builder.maximize(x * y)?;
/// let model = builder.build(move |solution| (solution.value(x), solution.value(y)));
/// # Ok::<(), arcwise::Error>(())
/// ```
pub struct Builder {
    /// The variables, and the constraints that are no part of a declared structure.
    pub(crate) problem: Problem,
    pub(crate) declarations: Declarations,
    pub(crate) solution_vars: Vec<IntVar>,
    /// As the user stated it, until a search adds the penalties of `softs`.
    pub(crate) objective: Option<Objective>,
    pub(super) softs: Vec<Soft>,
    pub(crate) plan: Plan,
    pub(crate) first_digest: Digest,
    pub(super) variables: Variables,
    pub(super) origins: Origins,
    /// Shared with the workers of a search, while it lasts.
    pub(crate) statements: Arc<Statements>,
    pub(super) sharing: Sharing,
    pub(super) names: Names,
    pub(super) place: Place,
    pub(super) caller: &'static Location<'static>,
    pub(super) is_built: bool,
    /// Whether declared structures are lowered only when a search needs them.
    defers: bool,
}

/// Where to return to in a [`Builder`].
#[derive(Clone, Copy)]
pub(super) struct BuilderMark {
    problem: ProblemMark,
    constraints: usize,
    statements: StatementsMark,
    first_digest: Digest,
}

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let variables = self.problem.store.variable_count() - 1;
        f.debug_struct("Builder")
            .field("variables", &variables)
            .field("constraints", &self.constraint_count())
            .finish()
    }
}

impl Builder {
    /// A builder with no variables.
    #[must_use]
    pub fn new() -> Self {
        Self {
            problem: Problem::new(),
            declarations: Declarations::default(),
            solution_vars: Vec::new(),
            objective: None,
            softs: Vec::new(),
            plan: Plan::default(),
            first_digest: Digest::default(),
            variables: Variables::new(1),
            origins: Origins::default(),
            statements: Arc::default(),
            sharing: Sharing::default(),
            names: Names::default(),
            place: Place::default(),
            caller: Location::caller(),
            is_built: false,
            defers: true,
        }
    }

    /// A builder with no constraints over the current domains of a search, under the same handles.
    pub(crate) fn over(store: &Store) -> Self {
        let mut builder =
            Self { variables: Variables::new(store.variable_count()), defers: false, ..Self::new() };
        for var in 1..store.variable_count() {
            builder.problem.store.add_variable(&store.domain_of(var));
        }
        builder
    }

    /// Requires a condition to hold.
    ///
    /// # Errors
    /// If the condition is ill-formed, could overflow, or has a variable of another model.
    #[track_caller]
    pub fn post(&mut self, condition: impl Into<Condition>) -> Result<(), Error> {
        self.note_caller();
        let condition = condition.into();
        self.post_condition(&condition)
    }

    fn post_condition(&mut self, condition: &Condition) -> Result<(), Error> {
        self.statement(|lowering| lowering.enforce(condition, true, BoolVar::TRUE))?;
        self.first_digest.add_condition(condition, &self.variables);
        let owner = self.last_owner();
        self.statements_mut().require(owner, condition);
        Ok(())
    }

    /// Like [`post`](Self::post), with a label that traces and conflicts show.
    ///
    /// # Errors
    /// As [`post`](Self::post).
    #[track_caller]
    pub fn post_labelled(
        &mut self,
        label: impl Into<String>,
        condition: impl Into<Condition>,
    ) -> Result<(), Error> {
        let outer = self.place.label.replace(label.into().into());
        let posted = self.post(condition);
        self.place.label = outer;
        posted
    }

    /// Adds a propagator of your own.
    ///
    /// # Errors
    /// If it watches a variable of another model, or a view whose values the engine cannot represent.
    #[track_caller]
    pub fn post_propagator(&mut self, propagator: impl Propagator) -> Result<(), Error> {
        self.note_caller();
        let watched = Compiler::rehearse(&mut self.problem.store, &propagator);
        self.post_opaque(&watched, Arc::new(Queued(propagator)))
    }

    fn post_opaque(&mut self, watched: &[Affine], propagator: Arc<dyn Install>) -> Result<(), Error> {
        watched.iter().try_for_each(|&view| self.check(view))?;
        let scope = watched.iter().map(|view| view.base).collect();
        self.statement(|lowering| {
            lowering.add(Form::Opaque { scope, propagator });
            Ok(())
        })?;
        let owner = self.last_owner();
        self.statements_mut().watch(owner, &exprs(watched));
        Ok(())
    }

    /// A view that equals an expression, which is thereby required to be defined.
    /// It is a helper variable unless the expression has the form `a * x + b`.
    ///
    /// # Errors
    /// As [`post`](Self::post).
    #[track_caller]
    pub fn view(&mut self, expr: impl Into<Expr>) -> Result<Affine, Error> {
        self.note_caller();
        self.view_of(&expr.into())
    }

    #[inline]
    pub(super) fn view_of(&mut self, expr: &Expr) -> Result<Affine, Error> {
        match expr.as_view() {
            Some(view) if self.variables.accepts(view, &self.problem.store) => Ok(view),
            _ => self.define_view(expr),
        }
    }

    fn define_view(&mut self, expr: &Expr) -> Result<Affine, Error> {
        let view = self.statement(|lowering| lowering.view_of(expr))?;
        let owner = self.last_owner();
        self.statements_mut().define_view(owner, view, expr);
        Ok(view)
    }

    /// A Boolean that is true just when the condition holds.
    ///
    /// # Errors
    /// As [`post`](Self::post).
    #[track_caller]
    pub fn literal(&mut self, condition: impl Into<Condition>) -> Result<BoolVar, Error> {
        self.note_caller();
        let condition = condition.into();
        let literal = self.statement(|lowering| lowering.reify(&condition))?;
        let owner = self.last_owner();
        self.statements_mut().define_literal(owner, Affine::of(literal), &condition);
        Ok(literal)
    }

    /// Looks for the solution with the least value of an expression.
    ///
    /// # Errors
    /// If there is an objective already, or as [`post`](Self::post).
    #[track_caller]
    pub fn minimize(&mut self, objective: impl Into<Expr>) -> Result<(), Error> {
        self.note_caller();
        self.set_objective(&objective.into(), false)
    }

    /// Looks for the solution with the greatest value of an expression.
    ///
    /// # Errors
    /// As [`minimize`](Self::minimize).
    #[track_caller]
    pub fn maximize(&mut self, objective: impl Into<Expr>) -> Result<(), Error> {
        self.note_caller();
        self.set_objective(&objective.into(), true)
    }

    fn set_objective(&mut self, objective: &Expr, maximize: bool) -> Result<(), Error> {
        if self.objective.is_some() {
            return Err(self.error(ErrorKind::Invalid, "a model has at most one objective"));
        }
        let (mark, view) = (self.mark(), self.view_of(objective)?);
        self.check_cost(Some(view), self.total_weight()).inspect_err(|_| self.truncate(mark))?;
        self.objective =
            Some(Objective { cost: if maximize { Affine::of(Opposite(view)) } else { view }, maximize });
        Ok(())
    }

    /// For the tests of the stages below: the constraints that are lowered when posted.
    #[cfg(feature = "testing")]
    #[doc(hidden)]
    pub fn remaining(&self) -> &Problem {
        &self.problem
    }

    /// Likewise all constraints.
    #[cfg(feature = "testing")]
    #[doc(hidden)]
    pub fn problem(&self) -> Problem {
        self.lowered()
    }

    /// Likewise the declared parts of structures.
    #[cfg(feature = "testing")]
    #[doc(hidden)]
    pub fn declarations(&self) -> Vec<&crate::structures::Declaration<Affine>> {
        self.declarations.parts().collect()
    }

    /// Likewise what is minimized.
    #[cfg(feature = "testing")]
    #[doc(hidden)]
    pub fn cost(&self) -> Option<Affine> {
        self.objective.map(|objective| objective.cost)
    }

    /// Every constraint in its normal form, for a caller that has no limits and only propagates. Should a declaration
    /// fail to be lowered, the rest is a relaxation.
    pub(crate) fn lowered(&self) -> Problem {
        let mut problem = self.problem.lend();
        drop(self.declarations.lower_into(&mut problem, &StopFlag::default()));
        problem
    }

    /// The atom that a condition on one variable of this model is, if it is one.
    pub(crate) fn atom_of(&self, condition: &Condition) -> Option<Atom> {
        condition.as_atom_if(|var| self.variables.owns(var))
    }

    /// Runs `work` as one statement, and takes it all back on an error.
    pub(super) fn statement<T>(
        &mut self,
        work: impl FnOnce(&mut Lowering<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mark = self.mark();
        let owner = self.origins.push(&self.place, self.caller);
        let timing = if self.defers { Timing::Later(&mut self.declarations) } else { Timing::Now(None) };
        let result = work(&mut Lowering::new(
            &mut self.problem,
            &mut self.variables,
            &mut self.sharing,
            owner,
            timing,
        ));
        self.sharing.end_statement();
        result.map_err(|error| {
            self.truncate(mark);
            self.placed(error)
        })
    }

    /// The statements, for a change. They are copied only if a search was leaked rather than dropped.
    pub(super) fn statements_mut(&mut self) -> &mut Statements {
        Arc::make_mut(&mut self.statements)
    }

    /// The statement that was posted last.
    pub(super) fn last_owner(&self) -> Owner {
        Owner(self.origins.len() as u32 - 1)
    }

    pub(super) fn mark(&self) -> BuilderMark {
        BuilderMark {
            problem: self.problem.mark(),
            constraints: self.origins.len(),
            statements: self.statements.mark(),
            first_digest: self.first_digest,
        }
    }

    pub(super) fn truncate(&mut self, mark: BuilderMark) {
        self.problem.truncate(mark.problem);
        self.variables.truncate(self.problem.store.variable_count());
        self.names.truncate(self.problem.store.variable_count());
        self.origins.truncate(mark.constraints);
        self.declarations.truncate(Owner(mark.constraints as u32));
        self.softs.truncate(self.softs.partition_point(|soft| (soft.owner.0 as usize) < mark.constraints));
        self.statements_mut().truncate(mark.statements);
        self.first_digest = mark.first_digest;
        self.sharing.truncate(Owner(mark.constraints as u32));
    }

    /// Remembers the user's call for errors and origins.
    #[track_caller]
    #[inline]
    pub(crate) fn note_caller(&mut self) {
        self.caller = Location::caller();
        start_statement(self.caller);
    }

    pub(crate) fn constraint_count(&self) -> usize {
        self.origins.len()
    }

    /// For each constraint, the numbers of the variables that it was stated on. Some may be repeated.
    pub(crate) fn scopes(&self) -> Vec<Vec<usize>> {
        let mut scopes = vec![Vec::new(); self.constraint_count()];
        let mut visit = |owner: Owner, var: usize| {
            if var != IntVar::ZERO.index() {
                scopes[owner.0 as usize].push(var);
            }
        };
        self.statements.for_each_variable(&mut visit);
        for (owner, (x, _, y)) in self.problem.typed_comparisons() {
            visit(owner, x.base.index());
            visit(owner, y.base.index());
        }
        scopes
    }

    pub(crate) fn origin(&self, owner: Owner) -> Option<Origin> {
        self.origins.get(owner)
    }

    /// An error at the current place.
    #[doc(hidden)]
    #[cold]
    pub fn error(&self, kind: ErrorKind, message: impl Into<String>) -> Error {
        self.placed(Error::new(kind, message))
    }

    #[cold]
    pub(super) fn placed(&self, error: Error) -> Error {
        error.at(self.place.origin(self.caller))
    }

    /// Moves to a statement of the macro, which has no label until one is given.
    #[doc(hidden)]
    pub fn at(&mut self, site: &'static Site, loop_values: &[Option<i64>]) {
        self.place.enter(site, loop_values);
    }

    #[doc(hidden)]
    pub fn label(&mut self, label: String) {
        self.place.label = Some(label.into());
    }

    #[doc(hidden)]
    pub fn place(&self) -> Place {
        self.place.clone()
    }

    #[doc(hidden)]
    pub fn set_place(&mut self, place: Place) {
        self.place = place;
    }
}
