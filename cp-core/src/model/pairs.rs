//! A solution struct, read back as values of a model's variables.

use crate::view::Affine;

/// The values that a solution gives to the variables of a model, which may have been built from other data.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Pairs {
    /// Each declared variable that the solution has a value for. The value may lie outside its domain.
    pub values: Vec<(Affine, i64)>,
    /// The times of absent tasks, which are the least of their domains. `Model::pairs` moves them to `values`.
    pub at_least_value: Vec<Affine>,
    /// A sentence for each place where the solution lacks a value, or has one that no variable takes.
    pub mismatches: Vec<String>,
}
