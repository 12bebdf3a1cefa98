//! How an observer's variables and constraints are called.

use crate::model::{Builder, Origin};
use crate::propagation::Owner;
use crate::view::IntVar;

/// A copy of the model's names and origins, so that an observed search does not borrow the model.
pub(super) struct Names {
    variables: Vec<String>,
    origins: Vec<Option<Origin>>,
    pub(super) solution_vars: Vec<IntVar>,
}

impl Names {
    pub(super) fn of(builder: &Builder) -> Self {
        Self {
            variables: (0..builder.problem.store.variable_count())
                .map(|var| builder.variable_name(var))
                .collect(),
            origins: (0..builder.constraint_count() as u32)
                .map(|owner| builder.origin(Owner(owner)))
                .collect(),
            solution_vars: builder.solution_vars.clone(),
        }
    }

    /// Variables past the model's own belong to decompositions.
    pub(super) fn variable_name(&self, var: usize) -> String {
        self.variables.get(var).map_or_else(|| format!("_{var}"), String::clone)
    }

    pub(super) fn origin(&self, owner: Owner) -> Option<Origin> {
        self.origins.get(owner.0 as usize)?.clone()
    }

    pub(super) fn constraint_count(&self) -> usize {
        self.origins.len()
    }
}
