//! A solution struct, read back as values of a model's variables.

use super::{Model, Solution};
use crate::view::Affine;

/// The values that a solution gives to the variables of a model, which may have been built from other data.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Pairs {
    /// Each declared variable that the solution has a value for. The value may lie outside its domain.
    pub values: Vec<(Affine, i64)>,
    /// The times of absent tasks, which are the least of their domains. [`Model::pairs`] moves them to `values`.
    pub at_least_value: Vec<Affine>,
    /// A sentence for each place where the solution lacks a value, or has one that no variable takes.
    pub mismatches: Vec<String>,
}

impl<S: Solution> Model<S> {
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
}
