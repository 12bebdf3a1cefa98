//! The digests of `routes` and its functions.
//!
//! Each is that of a formula in simpler terms: `circuit`, comparisons, elements, and `transits`, which says that
//! `leave[i] + steps[i][next[i]] <= reach[next[i]]`. Stored subproblems and checkpoints depend on these formulas.

use super::{ONE, Residue, Term, compare, global_truth, hash, number};
use crate::form::Comparison;
use crate::model::expr::SquareTable;

fn constant(value: usize) -> Term {
    Term { value: number(value as i64), defined: ONE }
}

/// The truth of a global constraint, if it is one of routes.
pub(super) fn digest(name: &str, lists: &[&[Term]], data: i64) -> Option<Residue> {
    match (name, lists) {
        ("routes", &[next, vehicle]) => Some(routes(next, vehicle)),
        ("route_loads", &[next, vehicle, _, capacities, &[needed]]) => {
            let (customers, vehicles) = (vehicle.len(), capacities.len());
            let is_used = |vehicle: usize| {
                let end = constant(customers + (vehicle + 1) % vehicles);
                compare(next[customers + vehicle].value - end.value, Comparison::NotEqual)
            };
            let lacking = (0..vehicles).fold(needed.value, |lacking, vehicle| lacking - is_used(vehicle));
            Some(global_truth(name, &lists[..4], 0) * compare(lacking, Comparison::AtMost))
        }
        ("route_times", &[next, starts, services, &[departure]]) => {
            let done_at = |place: usize| {
                let (start, service) = (if place == 0 { departure } else { starts[place] }, services[place]);
                Term { value: start.value + service.value, defined: start.defined * service.defined }
            };
            let places = || (1..starts.len()).chain(std::iter::repeat(0)).take(next.len());
            let leave = Vec::from_iter(places().map(done_at));
            let reach = Vec::from_iter(places().map(|place| starts[place]));
            let is_back = compare(done_at(0).value - starts[0].value, Comparison::AtMost);
            Some(
                is_back
                    * done_at(0).defined
                    * starts[0].defined
                    * global_truth("transits", &[next, &leave, &reach], data),
            )
        }
        _ => None,
    }
}

/// A circuit, along which the number of the vehicle neither falls nor rises.
fn routes(next: &[Term], vehicle: &[Term]) -> Residue {
    [1, -1].into_iter().fold(global_truth("circuit", &[next], 0), |holds, sign| {
        let numbers = vehicle.iter().copied().chain((0..next.len() - vehicle.len()).map(constant));
        let leave = Vec::from_iter(numbers.map(|term| Term { value: number(sign) * term.value, ..term }));
        let mut reach = leave.clone();
        reach[vehicle.len()..].rotate_right(1);
        holds * global_truth("transits", &[next, &leave, &reach], 0)
    })
}

/// The sum of an element for each row of the table.
pub(super) fn lookups(subscripts: &[Term], table: &dyn SquareTable) -> Term {
    let (size, mut total) = (subscripts.len(), constant(0));
    for (row, subscript) in subscripts.iter().enumerate() {
        let cells = (0..size).map(|column| number(table.cell(row, column)).0);
        let value =
            hash("element", [constant(size).value.0, subscript.value.0].into_iter().chain(cells).chain([1]));
        total.value = total.value + value;
        total.defined = total.defined * subscript.defined * hash("defined", [value.0]);
    }
    total
}
