//! The builder's calls that declare and name variables.

use std::borrow::Cow;

use super::{Builder, Error};
use crate::domain::Domain;
use crate::view::{Affine, BoolVar, IntVar, View};

impl Builder {
    /// Declares an integer variable that is part of a solution. An empty domain makes the model infeasible.
    ///
    /// ```
    /// let mut builder = arcwise::Builder::new();
    /// let digit = builder.int(0..=9)?;
    /// let size = builder.int([1, 3, 7])?;
    /// assert_ne!(digit, size);
    /// # Ok::<(), arcwise::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a value lies beyond ±[`MAX_VALUE`](crate::domain::MAX_VALUE).
    #[track_caller]
    pub fn int(&mut self, domain: impl Into<Domain>) -> Result<IntVar, Error> {
        self.note_caller();
        self.declare_as(&domain.into(), false)
    }

    #[doc(hidden)]
    pub fn declare_as(&mut self, domain: &Domain, is_helper: bool) -> Result<IntVar, Error> {
        let var = self.declare(domain)?;
        if is_helper {
            self.statements_mut().declare_helper(var);
        } else {
            self.first_digest.add_domain(domain);
            self.add_to_solution(var);
        }
        Ok(var)
    }

    /// Declares `count` integer variables with one domain.
    ///
    /// # Errors
    /// As [`int`](Self::int).
    #[track_caller]
    pub fn ints(&mut self, count: usize, domain: impl Into<Domain>) -> Result<Vec<IntVar>, Error> {
        let (domain, mut vars) = (domain.into(), Vec::new());
        self.note_caller();
        self.make_room(count)?;
        for _ in 0..count {
            vars.push(self.declare_as(&domain, false)?);
        }
        Ok(vars)
    }

    /// Declares a Boolean variable that is part of a solution.
    pub fn bool(&mut self) -> BoolVar {
        let var = self.variables.declare_bool(&mut self.problem.store);
        self.first_digest.add([0, 1]);
        self.add_to_solution(Affine::of(var).base);
        var
    }

    /// Declares an integer variable that is no part of a solution: solutions that differ only in helpers count once.
    ///
    /// # Errors
    /// As [`int`](Self::int).
    #[track_caller]
    pub fn helper_int(&mut self, domain: impl Into<Domain>) -> Result<IntVar, Error> {
        self.note_caller();
        self.declare_as(&domain.into(), true)
    }

    /// Declares a Boolean variable that is no part of a solution.
    pub fn helper_bool(&mut self) -> BoolVar {
        let var = self.variables.declare_bool(&mut self.problem.store);
        self.statements_mut().declare_helper(Affine::of(var).base);
        var
    }

    pub(crate) fn is_helper(&self, var: IntVar) -> bool {
        self.variables.ordinal(var) == 0
    }

    fn add_to_solution(&mut self, var: IntVar) {
        // The type of a solution is settled once the model is built.
        if self.is_built {
            self.statements_mut().declare_helper(var);
        } else {
            self.solution_vars.push(var);
            self.variables.set_ordinal(var, self.solution_vars.len());
        }
    }

    /// A handle to go on with after an error.
    #[doc(hidden)]
    pub fn placeholder(&self) -> IntVar {
        IntVar::ZERO
    }

    /// Checks that `count` more variables can be declared.
    #[doc(hidden)]
    pub fn make_room(&self, count: usize) -> Result<(), Error> {
        self.variables.make_room(count).map_err(|error| self.placed(error))
    }

    fn declare(&mut self, domain: &Domain) -> Result<IntVar, Error> {
        let var =
            self.variables.declare(&mut self.problem.store, domain).map_err(|error| self.placed(error))?;
        if domain.is_empty() {
            self.statement(|lowering| lowering.post(BoolVar::FALSE.into()))?;
            let owner = self.last_owner();
            self.statements_mut().require(owner, &BoolVar::FALSE.into());
        }
        Ok(var)
    }

    /// Names a variable for traces and search trees.
    pub fn name(&mut self, var: impl View, name: impl Into<Cow<'static, str>>) {
        self.name_cell(var, name.into(), &[]);
    }

    #[doc(hidden)]
    pub fn name_cell(&mut self, var: impl View, text: Cow<'static, str>, subscripts: &[usize]) {
        if self.variables.owns(var.base()) {
            self.names.add(var.base().index(), text, subscripts);
        }
    }

    /// A variable's name, or `_7` if it has none.
    pub(crate) fn variable_name(&self, var: usize) -> String {
        self.names.get(var)
    }

    /// A value of a variable as its user writes it: a number, or a variant.
    pub(crate) fn value_name(&self, var: usize, value: i64) -> String {
        self.names.variant(var, value).map_or_else(|| value.to_string(), str::to_owned)
    }

    pub(crate) fn array_rows(&self) -> Vec<crate::graph::ArrayRow> {
        self.names.array_rows()
    }

    /// Checks that a view is of this model and that the engine can represent it.
    pub(crate) fn check(&self, view: impl View) -> Result<(), Error> {
        self.variables.check(view, &self.problem.store).map_err(|error| self.placed(error))
    }
}
