//! Helpers: variables that only neighbouring cells of one block bear on, such as gates, guards and run lengths. Each
//! becomes a cell of that block, right after the last of its neighbours.

use super::cells::Cells;
use super::forms::{all_variables, arguments, result_position};
use crate::form::{Comparison, Form};

/// The most values of a helper. Compiling tries each of them in each state.
const MAX_VALUES: u64 = 64;
/// A sum is local if its cells lie within so many positions: a week and a day.
pub(super) const LOCAL_SPAN: u32 = 8;
/// The most variables of a local form that may lack a place, and the most arguments of one that is no sum.
const MAX_UNPLACED: usize = 4;
const MAX_ARGUMENTS: usize = 64;

/// The block of a form's placed variables, and the position and level of the last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Spot {
    block: u32,
    level: u32,
    position: u32,
}

/// Places helpers in rounds. Each round sees only the cells of those before, so that the order of the variables does not
/// matter.
pub(super) fn place(cells: &mut Cells<'_>) -> Option<()> {
    let (outline, domains) = (cells.outline, &cells.outline.domains);
    let is_candidate =
        |cells: &Cells<'_>, var: usize| cells.is_open(var) && domains.size_of(var) <= MAX_VALUES;
    let mut candidates =
        Vec::from_iter((0..outline.variable_count()).filter(|&var| is_candidate(cells, var)));
    let mut is_queued = vec![false; outline.variable_count()];
    // A variable is looked at again only while that costs no more than a few passes over the model.
    let mut allowance = 1000 + 8 * outline.size as usize;
    while !candidates.is_empty() {
        let mut found = Vec::new();
        for var in candidates.drain(..) {
            is_queued[var] = false;
            allowance = allowance.saturating_sub(outline.positions_on(var).len());
            found.extend(spot_of(cells, var).map(|spot| (var, spot)));
            (!outline.should_stop()).then_some(())?;
        }
        let first_new = cells.cells.len();
        for &(var, (spot, is_derived)) in &found {
            if cells.is_open(var) {
                let number = cells.add(&[var]);
                let cell = &mut cells.cells[number];
                (cell.block, cell.level, cell.position) = (spot.block, spot.level, spot.position);
                (cell.is_helper, cell.is_derived) = (true, is_derived || cell.options == 2);
                cells.close(number);
                (!outline.should_stop()).then_some(())?;
            }
        }
        let mut open = Vec::from_iter(found.iter().map(|entry| entry.0));
        open.iter().for_each(|&var| is_queued[var] = true);
        while let Some(var) = open.pop().filter(|_| allowance > 0) {
            for (_, form) in cells
                .outline
                .positions_on(var)
                .iter()
                .map(|&at| (at, &outline.forms[at as usize]))
                .filter(|entry| is_short(entry.1))
            {
                all_variables(form, domains, |other| {
                    let is_new = cells.place(other).is_some_and(|place| place.cell as usize >= first_new);
                    if (is_new || is_candidate(cells, other))
                        && !std::mem::replace(&mut is_queued[other], true)
                    {
                        if is_new { &mut open } else { &mut candidates }.push(other);
                    }
                    true
                });
            }
        }
    }
    Some(())
}

fn is_short(form: &Form) -> bool {
    if let Form::Linear(sum) = form {
        sum.terms.len() <= 4 * MAX_ARGUMENTS
    } else if let Form::Clause(atoms) = form {
        atoms.len() <= 4 * MAX_ARGUMENTS
    } else if let Form::Regular { views, .. }
    | Form::AllDifferent { views, .. }
    | Form::Maximum { list: views, .. }
    | Form::Element { cells: views, .. }
    | Form::Table { views, .. } = form
    {
        views.len() <= MAX_ARGUMENTS
    } else {
        matches!(
            form,
            Form::Literal { .. }
                | Form::Product { .. }
                | Form::Square { .. }
                | Form::Absolute { .. }
                | Form::DataElement { .. }
                | Form::Parity(_)
        )
    }
}

/// Where a variable belongs, if all its local forms agree on the block, and whether a function or an equation gives it.
fn spot_of(cells: &Cells<'_>, var: usize) -> Option<(Spot, bool)> {
    let (mut last, mut defined): (Option<Spot>, Option<Spot>) = (None, None);
    for (_, form) in cells.forms_on(var).filter(|entry| is_short(entry.1)) {
        let Some((spot, unplaced)) = local_spot(cells, form) else { continue };
        last.is_none_or(|last| last.block == spot.block).then_some(())?;
        last = last.max(Some(spot));
        let defines = || {
            if let Form::Linear(sum) = form {
                sum.comparison == Comparison::Equal && cells.outline.domains.is_true(sum.guard)
            } else {
                let views = arguments(form);
                result_position(form, views.len()).is_some_and(|place| views[place].base.index() == var)
            }
        };
        if unplaced == 1 && defines() {
            defined = Some(defined.map_or(spot, |other| other.min(spot)));
        }
    }
    Some((defined.or(last)?, defined.is_some()))
}

/// The spot of a local form, and the number of its variables that have no place.
fn local_spot(cells: &Cells<'_>, form: &Form) -> Option<(Spot, usize)> {
    let (mut last, mut first, mut unplaced): (Option<Spot>, u32, usize) = (None, u32::MAX, 0);
    let span = if matches!(form, Form::Linear(_)) { LOCAL_SPAN } else { u32::MAX };
    let is_local = all_variables(form, &cells.outline.domains, |var| {
        let Some(cell) = cells.cell_of(var) else {
            unplaced += 1;
            return unplaced <= MAX_UNPLACED;
        };
        let is_same_block = last.is_none_or(|last| last.block == cell.block);
        let spot = Spot { block: cell.block, level: cell.level, position: cell.position };
        (last, first) = (last.max(Some(spot)), first.min(cell.position));
        is_same_block && last.is_some_and(|last| last.position - first < span)
    });
    Some((last.filter(|_| is_local)?, unplaced))
}
