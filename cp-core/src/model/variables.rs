//! Declaring and naming variables, and telling a model's own from any other.

use std::borrow::Cow;
use std::sync::atomic::{AtomicU32, Ordering};

use smallvec::SmallVec;

use super::{Builder, Error, ErrorKind};
use crate::domain::{Domain, MAX_VALUE};
use crate::view::{Affine, BoolVar, IntVar, View, is_representable};

/// The engine packs a variable's number into 28 bits.
const MAX_VARIABLES: usize = 1 << 27;

/// The names of `count` variables from `var` on, along the last axis of an array.
struct Name {
    var: usize,
    count: usize,
    text: Cow<'static, str>,
    subscripts: SmallVec<[u32; 4]>,
}

impl Name {
    fn is_followed_by(&self, var: usize, text: &str, subscripts: &[usize]) -> bool {
        var == self.var + self.count
            && subscripts.len() == self.subscripts.len()
            && subscripts.last().copied() == Some(self.count)
            && self.text == text
    }
}

pub(super) struct Variables {
    /// The stamp that each variable's handle must bear; `ANY` accepts all.
    origins: Vec<u32>,
    /// For each variable of the solution, its position there plus one; 0 for a helper.
    ordinals: Vec<u32>,
    /// The stamp of new variables. It changes whenever numbers are given out again.
    stamp: u32,
    names: Vec<Name>,
}

const ANY: u32 = 0;

fn new_stamp() -> u32 {
    static NEXT: AtomicU32 = AtomicU32::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed).max(1)
}

impl Variables {
    /// The bookkeeping for a store that has `count` variables already.
    pub(super) fn new(count: usize) -> Self {
        Self { origins: vec![ANY; count], ordinals: Vec::new(), stamp: new_stamp(), names: Vec::new() }
    }

    pub(super) fn truncate(&mut self, count: usize) {
        self.origins.truncate(count);
        self.names.retain(|name| name.var < count);
        self.stamp = new_stamp();
    }

    #[inline]
    pub(super) fn ordinal(&self, var: IntVar) -> i64 {
        self.ordinals.get(var.index()).map_or(0, |&ordinal| ordinal.into())
    }

    #[inline]
    pub(super) fn owns(&self, var: IntVar) -> bool {
        self.origins.get(var.index()).is_some_and(|&origin| origin == var.origin() || origin == ANY)
    }
}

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
    /// If a value lies beyond ±[`MAX_VALUE`].
    #[track_caller]
    pub fn int(&mut self, domain: impl Into<Domain>) -> Result<IntVar, Error> {
        self.note_caller();
        self.declare_as(&domain.into(), false)
    }

    #[doc(hidden)]
    pub fn declare_as(&mut self, domain: &Domain, is_helper: bool) -> Result<IntVar, Error> {
        let var = self.declare(domain)?;
        if !is_helper {
            self.digest.add_domain(domain);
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
        let var = self.helper_bool();
        self.digest.add([0, 1]);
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
        self.declare(&domain.into())
    }

    /// Declares a Boolean variable that is no part of a solution.
    pub fn helper_bool(&mut self) -> BoolVar {
        BoolVar::of(self.add_variable(&Domain::interval(0, 1)))
    }

    pub(crate) fn is_helper(&self, var: IntVar) -> bool {
        self.variables.ordinal(var) == 0
    }

    fn add_to_solution(&mut self, var: IntVar) {
        // The type of a solution is settled once the model is built.
        if !self.is_built {
            self.solution_vars.push(var);
            self.variables.ordinals.resize(var.index(), 0);
            self.variables.ordinals.push(self.solution_vars.len() as u32);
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
        if count > MAX_VARIABLES.saturating_sub(self.variables.origins.len()) {
            return Err(
                self.error(ErrorKind::Invalid, format!("a model has at most {MAX_VARIABLES} variables"))
            );
        }
        Ok(())
    }

    pub(super) fn declare(&mut self, domain: &Domain) -> Result<IntVar, Error> {
        self.make_room(1)?;
        match domain.bounds() {
            Some((min, max)) if min < -MAX_VALUE || max > MAX_VALUE => {
                Err(self.error(ErrorKind::Overflow, "overflow: this domain has a value beyond ±(2^62 − 1)"))
            }
            Some(_) => Ok(self.add_variable(domain)),
            None => {
                self.statement(|builder| builder.post(false))?;
                Ok(self.add_variable(&Domain::interval(0, 0)))
            }
        }
    }

    fn add_variable(&mut self, domain: &Domain) -> IntVar {
        self.variables.origins.push(self.variables.stamp);
        IntVar::new(self.problem.store.add_variable(domain), self.variables.stamp)
    }

    /// Names a variable for traces and search trees.
    pub fn name(&mut self, var: impl View, name: impl Into<Cow<'static, str>>) {
        self.name_cell(var, name.into(), &[]);
    }

    #[doc(hidden)]
    pub fn name_cell(&mut self, var: impl View, text: Cow<'static, str>, subscripts: &[usize]) {
        if !self.variables.owns(var.base()) {
            return;
        }
        let (var, names) = (var.base().index(), &mut self.variables.names);
        match names.last_mut() {
            Some(last) if last.is_followed_by(var, &text, subscripts) => last.count += 1,
            _ => {
                let subscripts = subscripts.iter().map(|&index| index as u32).collect();
                names.insert(
                    names.partition_point(|name| name.var <= var),
                    Name { var, count: 1, text, subscripts },
                );
            }
        }
    }

    /// A variable's name, or `_7` if it has none.
    pub(crate) fn variable_name(&self, var: usize) -> String {
        let names = &self.variables.names;
        let earlier = &names[..names.partition_point(|name| name.var <= var)];
        let Some(name) = earlier.last().filter(|name| var < name.var + name.count) else {
            return format!("_{var}");
        };
        let mut subscripts = name.subscripts.clone();
        subscripts.last_mut().into_iter().for_each(|last| *last += (var - name.var) as u32);
        subscripts.iter().fold(name.text.to_string(), |text, index| format!("{text}[{index}]"))
    }

    /// Checks that a view is of this model and that the engine can represent it.
    pub(crate) fn check(&self, view: impl View) -> Result<(), Error> {
        self.check_handle(view.base())?;
        if is_representable(view, &self.problem.store) {
            return Ok(());
        }
        Err(self.error(
            ErrorKind::Overflow,
            "overflow: a view has a scale of zero, or a value beyond ±(2^62 − 1)",
        ))
    }

    #[inline]
    pub(super) fn check_handle(&self, var: IntVar) -> Result<(), Error> {
        if self.variables.owns(var) {
            return Ok(());
        }
        Err(self.error(
            ErrorKind::Foreign,
            "this variable belongs to another model, or to a scope that has ended",
        ))
    }
}
