//! The methods for rosters and timetables, and the translation between their cells and the model's variables.

mod block;
mod roster;
mod side;
#[cfg(test)]
mod tests;
mod timetable;

use arcwise_structures::rows::{Bound, CellVariable};

use self::roster::RowSearch;
use self::timetable::TimetableSearch;
use super::Context;
use crate::domain::Atom;
use crate::method::Method;
use crate::view::{Affine, View};

/// By block and cell, its option if that is known.
type Options = Vec<Vec<Option<u16>>>;

pub(crate) fn method(bound: &Bound<Affine>, context: &mut Context) -> Option<Box<dyn Method>> {
    Some(match bound {
        Bound::Rows(rows) => Box::new(RowSearch::new(rows, context)),
        Bound::Timetable(timetable) => Box::new(TimetableSearch::new(timetable, context)),
    })
}

/// The options at which the decisions have these values, for blocks of so many cells.
fn options(
    decisions: &[CellVariable<Affine>],
    lengths: &[usize],
    value: &dyn Fn(usize) -> Option<i64>,
) -> Options {
    let mut options = Vec::from_iter(lengths.iter().map(|&length| vec![None; length]));
    for variables in decisions.chunk_by(|a, b| (a.block, a.cell) == (b.block, b.cell)) {
        let fits = |option: &usize| {
            variables.iter().all(|x| value(x.variable.base.index()) == Some(x.values[*option]))
        };
        let CellVariable { block, cell, ref values, .. } = variables[0];
        options[block as usize][cell as usize] = (0..values.len()).find(fits).map(|option| option as u16);
    }
    options
}

/// `None` if there are no hints.
fn hinted_options(
    decisions: &[CellVariable<Affine>],
    lengths: &[usize],
    context: &Context,
) -> Option<Options> {
    let mut values = vec![None; context.hints.iter().map(|hint| hint.index() + 1).max()?];
    context.hints.iter().for_each(|hint| values[hint.index()] = Some(hint.value));
    Some(options(decisions, lengths, &|var| values.get(var).copied().flatten()))
}

/// The atoms that fix the decisions, given the option of each block and cell.
fn proposal(decisions: &[CellVariable<Affine>], option: &dyn Fn(usize, usize) -> u16) -> Vec<Atom> {
    decisions
        .iter()
        .map(|x| x.variable.equals(x.values[usize::from(option(x.block as usize, x.cell as usize))]))
        .collect()
}
