//! Building a model without macros.

use std::{fmt, panic::Location, sync::Arc};

use rustc_hash::FxHashSet;

use super::digest::Digest;
use super::lower::{Sharing, Terms};
use super::origin::Origins;
use super::variables::Variables;
use super::{Condition, Error, ErrorKind, Expr, Origin, Place, Plan, Site};
use crate::domain::{Atom, Store};
use crate::propagation::{Install, Owner, Problem, ProblemMark, Propagator, Queued};
use crate::propagators::Rows;
use crate::view::{Affine, BoolVar, IntVar, Opposite};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Objective {
    /// What is minimized: the objective, or its negation.
    pub(crate) cost: Affine,
    pub(crate) maximize: bool,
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
    pub(crate) problem: Problem,
    pub(crate) solution_vars: Vec<IntVar>,
    pub(crate) objective: Option<Objective>,
    pub(crate) plan: Plan,
    pub(crate) digest: Digest,
    pub(super) variables: Variables,
    pub(super) origins: Origins,
    pub(super) sharing: Sharing,
    pub(super) tables: FxHashSet<Arc<Rows>>,
    pub(super) place: Place,
    pub(super) caller: &'static Location<'static>,
    /// The constraint being posted, if there is one.
    pub(super) owner: Option<Owner>,
    /// Whether what is posted only gives a helper its meaning.
    pub(super) is_defining: bool,
    /// While a global is decomposed, the literals on which its views are defined.
    pub(super) decomposition: Option<Terms>,
    pub(super) is_built: bool,
}

/// Where to return to in a [`Builder`].
#[derive(Clone, Copy)]
pub(super) struct BuilderMark {
    problem: ProblemMark,
    constraints: usize,
    digest: Digest,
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
            solution_vars: Vec::new(),
            objective: None,
            plan: Plan::default(),
            digest: Digest::default(),
            variables: Variables::new(1),
            origins: Origins::default(),
            sharing: Sharing::default(),
            tables: FxHashSet::default(),
            place: Place::default(),
            caller: Location::caller(),
            owner: None,
            is_defining: false,
            decomposition: None,
            is_built: false,
        }
    }

    /// A builder with no constraints over the current domains of a search, under the same handles.
    pub(crate) fn over(store: &Store) -> Self {
        let mut builder = Self { variables: Variables::new(store.variable_count()), ..Self::new() };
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
        let is_users = self.owner.is_none();
        self.statement(|builder| {
            if is_users {
                builder.digest.add_condition(condition, &builder.variables);
            }
            builder.enforce(condition, true, BoolVar::TRUE)
        })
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
        for view in self.problem.rehearse(&propagator) {
            self.check(view)?;
        }
        self.install(Queued(propagator));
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

    fn view_of(&mut self, expr: &Expr) -> Result<Affine, Error> {
        if let Some(view) = expr.as_view().filter(|&view| self.check(view).is_ok()) {
            return Ok(view);
        }
        self.statement(|builder| {
            let mut terms = builder.decomposition.take().unwrap_or_else(Terms::required);
            let view = builder.lower_view(expr, &mut terms);
            builder.decomposition = (!terms.are_required()).then_some(terms);
            view
        })
    }

    /// A Boolean that is true just when the condition holds.
    ///
    /// # Errors
    /// As [`post`](Self::post).
    #[track_caller]
    pub fn literal(&mut self, condition: impl Into<Condition>) -> Result<BoolVar, Error> {
        self.note_caller();
        let condition = condition.into();
        self.statement(|builder| builder.reify(&condition))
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
        let view = self.view_of(objective)?;
        self.objective =
            Some(Objective { cost: if maximize { Affine::of(Opposite(view)) } else { view }, maximize });
        Ok(())
    }

    /// The atom that a condition on one variable of this model is, if it is one.
    pub(crate) fn atom_of(&self, condition: &Condition) -> Option<Atom> {
        condition.as_atom_if(|var| self.variables.owns(var))
    }

    /// Posts under the current constraint, or as a new one if there is none.
    #[inline]
    pub(crate) fn install(&mut self, constraint: impl Install) {
        let owner = self.owner.unwrap_or_else(|| self.origins.push(&self.place, self.caller));
        self.problem.post(constraint, owner, self.is_defining);
    }

    /// Runs `work` as one constraint, or as part of the current one, and takes it all back on an error.
    pub(super) fn statement<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.owner.is_some() {
            return work(self);
        }
        let mark = self.mark();
        self.owner = Some(self.origins.push(&self.place, self.caller));
        let result = work(self);
        (self.owner, self.is_defining, self.decomposition) = (None, false, None);
        self.sharing.end_statement();
        if result.is_err() {
            self.truncate(mark);
        }
        result
    }

    pub(super) fn mark(&self) -> BuilderMark {
        BuilderMark { problem: self.problem.mark(), constraints: self.origins.len(), digest: self.digest }
    }

    pub(super) fn truncate(&mut self, mark: BuilderMark) {
        self.problem.truncate(mark.problem);
        self.variables.truncate(self.problem.store.variable_count());
        self.origins.truncate(mark.constraints);
        self.digest = mark.digest;
        self.sharing.truncate(Owner(mark.constraints as u32));
    }

    /// Remembers the user's call for errors and origins, unless this is the library calling itself.
    #[track_caller]
    #[inline]
    pub(crate) fn note_caller(&mut self) {
        if self.owner.is_none() {
            self.caller = Location::caller();
        }
    }

    pub(crate) fn constraint_count(&self) -> usize {
        self.origins.len()
    }

    pub(crate) fn origin(&self, owner: Owner) -> Option<Origin> {
        self.origins.get(owner)
    }

    /// An error at the current place.
    #[doc(hidden)]
    #[cold]
    pub fn error(&self, kind: ErrorKind, message: impl Into<String>) -> Error {
        Error::new(kind, message).at(self.place.origin(self.caller))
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
