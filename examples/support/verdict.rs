//! What a search for the best solution came to.

use arcwise::{Outcome, Status};

use super::cli::Result;

/// The best solution, or why there is none. Errors call it `what`.
pub fn solution<'a, S>(outcome: &'a Outcome<S>, what: &str) -> Result<&'a S> {
    match (&outcome.error, &outcome.solution, outcome.status) {
        (Some(error), ..) => Err(error.to_string().into()),
        (_, Some(best), _) => Ok(best),
        (.., Status::Infeasible) => Err(format!("no {what} exists").into()),
        _ => Err(format!("no {what} was found in time; raise --time-limit").into()),
    }
}

/// How good the solution is, provided that an independent check has arrived at the same cost.
pub fn quality<S>(outcome: &Outcome<S>, checked: i64) -> Result<&'static str> {
    // A model with nothing to minimize has no objective, and any solution is the best.
    let cost = outcome.objective.unwrap_or(0);
    if cost != checked {
        return Err(format!("the model counts a cost of {cost}, the check {checked}").into());
    }
    Ok(if outcome.status == Status::Optimal || cost == 0 { "optimal" } else { "the best found" })
}
