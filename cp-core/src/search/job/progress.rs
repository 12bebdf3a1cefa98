//! How far a job has come, in terms that depend on the model alone. A checkpoint stores just this.

use serde::{Deserialize, Serialize};

use super::frontier::Frontier;
use crate::domain::MAX_VALUE;

#[derive(Serialize, Deserialize)]
pub(super) struct Best {
    /// By position among the variables of the solution.
    pub(super) values: Vec<i64>,
    /// What it costs by each objective.
    pub(super) costs: Vec<i64>,
    /// The value of every variable, where the helpers could only be derived by lowering a large model. Helpers may
    /// differ between releases, so these are checked before they are used, and can be done without.
    #[serde(skip)]
    pub(super) whole: Vec<i64>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Progress {
    /// The position of the current objective. `best` is proved optimal by all before it.
    pub(super) stage: usize,
    /// Every solution that has not been counted, or is better than `best`, lies in one of these.
    pub(super) open: Vec<Frontier>,
    /// The number of solutions of an enumeration that lie outside `open`.
    pub(super) count: u64,
    pub(super) best: Option<Best>,
    /// No solution that is better than `best` costs less.
    pub(super) least_cost: i64,
}

impl Progress {
    /// At the start of an objective.
    pub(super) fn new(stage: usize, best: Option<Best>) -> Self {
        Self { stage, open: vec![Frontier::of(&[])], count: 0, best, least_cost: i64::MIN }
    }

    /// Whether it can be that of a model with so many variables in its solution, and so many objectives.
    pub(super) fn fits(&self, variables: usize, objectives: usize) -> bool {
        let is_value = |value: i64| value.unsigned_abs() <= MAX_VALUE.unsigned_abs() + 1;
        let fits = |best: &Best| {
            (best.values.len(), best.costs.len()) == (variables, objectives)
                && best.values.iter().chain(&best.costs).chain(&best.whole).all(|&value| is_value(value))
        };
        self.stage < objectives.max(1)
            && self.best.as_ref().map_or(self.stage == 0, fits)
            && self.open.iter().flat_map(Frontier::atoms).all(|atom| atom.index() < variables)
    }
}
