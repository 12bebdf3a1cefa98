//! What the annotations of the solve item ask of the search.

use arcwise_core::{
    model::{ValueChoice, VariableOrder},
    search::Restarts,
};

use super::{Span, Term};

pub struct Phase {
    pub terms: Span,
    pub order: VariableOrder,
    pub choice: ValueChoice,
}

/// Large neighbourhood search: each round keeps the best solution's value of each term with some probability.
#[derive(Clone, Copy)]
pub struct Neighbourhood {
    pub terms: Span,
    pub percent_kept: i64,
}

#[derive(Default)]
pub struct Strategy {
    pub phases: Vec<Phase>,
    pub restarts: Option<Restarts>,
    /// Values to try first.
    pub hints: Vec<(Term, i64)>,
    pub neighbourhood: Option<Neighbourhood>,
}
