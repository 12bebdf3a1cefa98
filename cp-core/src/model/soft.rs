//! Soft constraints: each is a literal that says whether it holds, and a term of the objective.

use std::fmt;

use super::builder::{Objective, Soft};
use super::{Assignment, Builder, Condition, Error, ErrorKind, Expr, Origin, sum};
use crate::domain::MAX_VALUE;
use crate::view::Affine;

/// The most that the objective and all weights may come to. Their sum is stated with negated literals and a helper
/// for the total, so its terms reach up to four times as far, and that must not overflow.
const MAX_COST: i64 = MAX_VALUE / 4;

/// A soft constraint that a solution breaks. It prints as its place, text, label and loop values, and its weight.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// What breaking it costs.
    pub weight: i64,
    /// Where it was stated.
    pub origin: Origin,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, at a cost of {}", self.origin, self.weight)
    }
}

impl Builder {
    /// Adds a constraint that may be broken at the price of `weight`. The prices of those broken are added to what
    /// is minimized, subtracted from what is maximized, or minimized alone.
    ///
    /// ```
    /// use arcwise::{Builder, expr::{ge, le}};
    ///
    /// let mut builder = Builder::new();
    /// let x = builder.int(0..=9)?;
    /// builder.post_soft(ge(x, 7), 3)?;
    /// builder.post_soft_labelled("small", le(x, 2), 1)?;
    /// let outcome = builder.build(|_| ()).solve();
    /// assert_eq!((outcome.objective, outcome.violated[0].origin.label()), (Some(1), Some("small")));
    /// # Ok::<(), arcwise::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the weight is negative, if the weights and the objective together could exceed 2^60, or as [`post`](Self::post).
    #[track_caller]
    pub fn post_soft(&mut self, condition: impl Into<Condition>, weight: i64) -> Result<(), Error> {
        self.note_caller();
        let condition = condition.into();
        if weight < 0 {
            let message = format!("the weight of a soft constraint cannot be negative, but is {weight}");
            return Err(self.error(ErrorKind::Invalid, message));
        }
        let total = self.total_weight().saturating_add(weight);
        self.check_cost(self.objective.map(|objective| objective.cost), total)?;
        let holds = self.literal(condition)?;
        self.softs.push(Soft { holds, weight, total, owner: self.last_owner() });
        Ok(())
    }

    /// Like [`post_soft`](Self::post_soft), with a label that its [`Violation`] shows.
    ///
    /// # Errors
    /// As [`post_soft`](Self::post_soft).
    #[track_caller]
    pub fn post_soft_labelled(
        &mut self,
        label: impl Into<String>,
        condition: impl Into<Condition>,
        weight: i64,
    ) -> Result<(), Error> {
        let outer = self.place.label.replace(label.into().into());
        let posted = self.post_soft(condition, weight);
        self.place.label = outer;
        posted
    }

    pub(super) fn total_weight(&self) -> i64 {
        self.softs.last().map_or(0, |soft| soft.total)
    }

    /// An error unless penalties up to `total` can be added to the objective.
    pub(super) fn check_cost(&self, objective: Option<Affine>, total: i64) -> Result<(), Error> {
        let store = &self.problem.store;
        let reach = objective
            .map_or(0, |view| store.min(view).abs().max(store.max(view).abs()).max(view.shift.abs()));
        if total == 0 || reach.saturating_add(total) <= MAX_COST {
            return Ok(());
        }
        Err(self.error(
            ErrorKind::Overflow,
            "overflow: the objective and the weights of the soft constraints could exceed 2^60",
        ))
    }

    /// The weights of the soft constraints that are broken, if the model has any.
    pub(crate) fn penalties(&self) -> Option<Expr> {
        let weighted = self.softs.iter().filter(|soft| soft.weight > 0);
        (!self.softs.is_empty()).then(|| sum(weighted.map(|soft| !soft.holds * soft.weight)))
    }

    /// Makes the penalties part of the objective. A search does this inside its scope, once for each objective.
    pub(crate) fn add_penalties(&mut self) {
        let Some(penalties) = self.penalties() else { return };
        let stated = self.objective.map_or_else(Expr::default, |objective| objective.cost.into());
        let cost = self.view_of(&(penalties + stated)).expect("the range of the cost was checked as it grew");
        self.objective =
            Some(Objective { cost, maximize: self.objective.is_some_and(|objective| objective.maximize) });
    }

    /// The soft constraints that a solution breaks, in the order in which they were stated.
    pub(crate) fn violations(&self, solution: Assignment<'_>) -> Vec<Violation> {
        let broken = self.softs.iter().filter(|soft| !solution.is_true(soft.holds));
        broken
            .filter_map(|soft| Some(Violation { weight: soft.weight, origin: self.origin(soft.owner)? }))
            .collect()
    }
}
