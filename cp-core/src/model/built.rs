//! A built model: its solutions' type, later additions, and how it prints.

use std::ops::{Deref, DerefMut};
use std::{any::Any, fmt, sync::Arc};

use super::builder::{BuilderMark, Objective};
use super::{Builder, Condition, Error, Pairs, Place, Plan};
use crate::view::{BoolVar, View, image};

/// The values of all variables at a solution.
#[derive(Clone, Copy)]
pub struct Assignment<'a>(pub(crate) &'a [i64]);

impl Assignment<'_> {
    /// The value of a variable or view of this model.
    ///
    /// # Panics
    /// It may if the variable is of another model.
    #[inline]
    pub fn value(&self, x: impl View) -> i64 {
        image(x, self.0[x.base().index()])
    }

    /// The value of a Boolean of this model.
    ///
    /// # Panics
    /// As [`value`](Self::value).
    #[inline]
    pub fn is_true(&self, literal: BoolVar) -> bool {
        self.value(literal) == 1
    }
}

/// A type of solution whose model can hand out its variables. `model!` implements it.
pub trait Solution {
    /// The variables, in the shape of a solution.
    type Vars: Clone + Send + Sync + 'static;

    /// Adds the value that this has for each of the variables.
    #[doc(hidden)]
    fn pair_with(&self, _: &Self::Vars, pairs: &mut Pairs) {
        pairs.mismatches.push("only a solution from `model!` can be matched with variables".to_owned());
    }
}

/// A model whose solutions have the type `S`. It prints as its constraints, with the propagators chosen for each.
pub struct Model<S> {
    pub(crate) builder: Builder,
    pub(crate) read: Arc<dyn Fn(&Assignment<'_>) -> S + Send + Sync>,
    vars: Option<Arc<dyn Any + Send + Sync>>,
}

impl Builder {
    /// Ends the building. `read` turns each assignment into a solution.
    pub fn build<S>(mut self, read: impl Fn(&Assignment<'_>) -> S + Send + Sync + 'static) -> Model<S> {
        (self.place, self.is_built) = (Place::default(), true);
        Model { builder: self, read: Arc::new(read), vars: None }
    }

    #[doc(hidden)]
    pub fn build_with_vars<S: Solution + 'static>(
        self,
        vars: S::Vars,
        read: fn(&S::Vars, &Assignment<'_>) -> S,
    ) -> Model<S> {
        let vars = Arc::new(vars);
        Model { vars: Some(vars.clone()), ..self.build(move |assignment| read(&vars, assignment)) }
    }
}

impl<S: Solution> Model<S> {
    /// The top-level variables of a model from `model!`, for adding constraints.
    ///
    /// # Panics
    /// If the model was made by [`Builder::build`], whose caller has the variables already.
    pub fn vars(&self) -> S::Vars {
        self.kept_vars().cloned().expect("only a model from `model!` keeps its variables")
    }

    /// Matches a solution with the variables by field, subscript and key.
    #[doc(hidden)]
    pub fn pairs(&self, solution: &S) -> Pairs {
        let mut pairs = Pairs::default();
        match self.kept_vars() {
            Some(vars) => solution.pair_with(vars, &mut pairs),
            None => pairs.mismatches.push("only a model from `model!` keeps its variables".to_owned()),
        }
        let store = &self.builder.problem.store;
        pairs.values.extend(pairs.at_least_value.drain(..).map(|view| (view, store.min(view))));
        pairs
    }

    fn kept_vars(&self) -> Option<&S::Vars> {
        self.vars.as_ref().and_then(|vars| vars.downcast_ref())
    }
}

/// Takes a scope's additions back, even when it ends in a panic.
pub(crate) struct Scope<'a, S> {
    model: &'a mut Model<S>,
    mark: BuilderMark,
    objective: Option<Objective>,
    plan: Plan,
}

impl<S> Deref for Scope<'_, S> {
    type Target = Model<S>;

    fn deref(&self) -> &Model<S> {
        self.model
    }
}

impl<S> DerefMut for Scope<'_, S> {
    fn deref_mut(&mut self) -> &mut Model<S> {
        self.model
    }
}

impl<S> Drop for Scope<'_, S> {
    fn drop(&mut self) {
        let builder = &mut self.model.builder;
        builder.truncate(self.mark);
        (builder.objective, builder.plan) = (self.objective, std::mem::take(&mut self.plan));
    }
}

impl<S> Model<S> {
    /// Adds a constraint.
    ///
    /// # Errors
    /// As [`Builder::post`].
    #[track_caller]
    pub fn post(&mut self, condition: impl Into<Condition>) -> Result<(), Error> {
        self.builder.post(condition)
    }

    /// The builder, for adding anything else. Variables declared now are helpers.
    pub fn builder(&mut self) -> &mut Builder {
        &mut self.builder
    }

    /// Runs `work`, then takes back every variable, constraint, phase and objective that it added.
    ///
    /// ```
    /// use arcwise::{Builder, expr::lt};
    ///
    /// let mut builder = Builder::new();
    /// let x = builder.int(0..10)?;
    /// let mut model = builder.build(move |solution| solution.value(x));
    /// model.scope(|model| model.post(lt(x, 3)))?;
    /// assert_eq!(model.to_string(), "");
    /// # Ok::<(), arcwise::Error>(())
    /// ```
    pub fn scope<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        work(&mut self.open_scope())
    }

    pub(crate) fn open_scope(&mut self) -> Scope<'_, S> {
        let (mark, objective, plan) =
            (self.builder.mark(), self.builder.objective, self.builder.plan.clone());
        Scope { model: self, mark, objective, plan }
    }
}

/// A type's name without module paths, or the wrapper that all queued propagators have.
fn short_name(full: &str) -> String {
    let is_boundary = |character: char| !character.is_alphanumeric() && character != '_' && character != ':';
    let short: String =
        full.split_inclusive(is_boundary).filter_map(|part| part.rsplit("::").next()).collect();
    short.strip_prefix("Queued<").and_then(|inner| inner.strip_suffix('>')).unwrap_or(&short).to_owned()
}

impl<S> fmt::Display for Model<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut kinds = self.builder.lowered().kernels().into_iter().peekable();
        for owner in (0..self.builder.constraint_count() as u32).map(crate::propagation::Owner) {
            let mut counts: Vec<(&str, usize)> = Vec::new();
            while let Some((_, kind)) = kinds.next_if(|entry| entry.0 == owner) {
                match counts.iter_mut().find(|count| count.0 == kind) {
                    Some(count) => count.1 += 1,
                    None => counts.push((kind, 1)),
                }
            }
            let describe = |&(kind, count): &(&str, usize)| {
                if count == 1 { short_name(kind) } else { format!("{count} × {}", short_name(kind)) }
            };
            let chosen = counts.iter().map(describe).collect::<Vec<_>>().join(", ");
            if let Some(origin) = self.builder.origin(owner) {
                writeln!(
                    f,
                    "{origin} => {}",
                    if chosen.is_empty() { "no propagator needed" } else { &chosen }
                )?;
            }
        }
        Ok(())
    }
}

impl<S> fmt::Debug for Model<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Model").field(&self.builder).finish()
    }
}
