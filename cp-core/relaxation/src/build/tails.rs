//! How long the makespan is at least after each job: longest paths through the rows that are precedences.

use std::collections::VecDeque;

use crate::model::LinearModel;

/// Rows of more terms are sums of other kinds.
const MAX_TERMS: usize = 3;
/// The search stops after so many visits for each column. Any path found by then gives a valid tail.
const VISITS_PER_COLUMN: usize = 20;

pub(super) fn find(model: &mut LinearModel) {
    let (Some(makespan), false) = (model.makespan, model.machines.is_empty()) else { return };
    // By column, the columns that precede it, each with its lag.
    let mut earlier = vec![Vec::new(); model.bounds.len()];
    for row in model.rows.iter().filter(|row| row.terms.len() <= MAX_TERMS) {
        for (sign, side) in [(-1, row.sides[0]), (1, row.sides[1])] {
            let Some(side) = side else { continue };
            let least = |&(column, factor): &(u32, i64)| {
                sign * factor * model.bounds[column as usize][usize::from(sign * factor < 0)]
            };
            for later in row.terms.iter().filter(|term| sign * term.1 == -1) {
                for first in row.terms.iter().filter(|term| sign * term.1 == 1) {
                    let rest: i64 =
                        row.terms.iter().filter(|&term| term != later && term != first).map(least).sum();
                    earlier[later.0 as usize].push((first.0, rest - sign * side));
                }
            }
        }
    }
    let mut tails: Vec<Option<i64>> = vec![None; earlier.len()];
    tails[makespan as usize] = Some(0);
    let mut queue = VecDeque::from([makespan]);
    for _ in 0..VISITS_PER_COLUMN * earlier.len() {
        let Some(later) = queue.pop_front() else { break };
        for &(column, lag) in &earlier[later as usize] {
            let tail = tails[later as usize].and_then(|tail| tail.checked_add(lag));
            if tail > tails[column as usize] {
                tails[column as usize] = tail;
                queue.push_back(column);
            }
        }
    }
    for job in model.machines.iter_mut().flat_map(|machine| &mut machine.jobs) {
        let end = job.end.filter(|end| end.factor == 1);
        job.tail = end.and_then(|end| tails[end.column as usize]?.checked_sub(end.shift));
    }
}
