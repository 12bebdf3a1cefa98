//! Substitutes the columns that only name a sum, so that the objective and the rows speak of the real choices.

use super::draft::Draft;
use crate::columns::{Meaning, Term};
use crate::model::{LinearModel, Objective};
use crate::platform::StopFlag;
use crate::row::{Row, Sum};

/// Each pass unfolds one level of definitions, and objectives are seldom nested deeper.
const MAX_PASSES: usize = 8;

/// A row, and the column that it keeps within its bounds, or 0.
type Defining = (Row, u32);

/// Completes the draft with its objective.
pub(super) fn finish(draft: Draft<'_>, cost: Option<Term>, stop: &StopFlag) -> LinearModel {
    let Draft { mut model, definitions, mut sum, .. } = draft;
    let mut rows: Vec<Defining> = (std::mem::take(&mut model.rows).into_iter().enumerate())
        .map(|(place, row)| (row, definitions.get(place).copied().unwrap_or(0)))
        .collect();
    sum.add_term(1, cost.unwrap_or(Term::constant(0)));
    // A cost too large for a row is left to the search, as if there were none.
    let (terms, unit, offset) = sum.take(&model.bounds).unwrap_or_default();
    model.objective = Objective { terms, unit, offset };
    let cost_column = cost.map_or(0, |cost| cost.column);
    for _ in 0..MAX_PASSES {
        let sources = choose(&model, &rows, cost_column);
        if sources.iter().all(Option::is_none)
            || stop.is_raised()
            || !substitute(&mut model, &mut rows, &sources, cost_column, &mut sum)
        {
            break;
        }
    }
    model.rows = rows.into_iter().map(|row| row.0).collect();
    if let [(column, sign)] = model.objective.terms[..] {
        model.makespan = (sign > 0).then_some(column);
        if let (true, Meaning::Variable(var)) = (column == cost_column, model.meanings[column as usize]) {
            model.meanings[column as usize] = Meaning::Objective { var, worse: usize::from(sign > 0) };
        }
    }
    model
}

/// By column, the equation that is to replace it. No such equation has another of these columns.
fn choose(model: &LinearModel, rows: &[Defining], cost_column: u32) -> Vec<Option<usize>> {
    let mut uses = vec![0_u32; model.bounds.len()];
    rows.iter().flat_map(|row| &row.0.terms).for_each(|term| uses[term.0 as usize] += 1);
    // Cuts name the columns of jobs, so those count as used too often.
    for machine in &model.machines {
        let terms = machine
            .jobs
            .iter()
            .flat_map(|job| [job.start, job.duration, job.demand, job.end.unwrap_or(job.start)]);
        terms.chain([machine.capacity]).for_each(|term| uses[term.column as usize] = u32::MAX);
    }
    let is_wide = |column: u32| model.bounds[column as usize][1] - model.bounds[column as usize][0] > 1;
    let (mut sources, mut is_needed) = (vec![None; uses.len()], vec![false; uses.len()]);
    for (place, (row, _)) in rows.iter().enumerate().rev().filter(|entry| entry.1.0.is_equation()) {
        if row.terms.iter().any(|term| sources[term.0 as usize].is_some()) {
            continue;
        }
        let is_sum_of_booleans = row.terms.iter().filter(|term| is_wide(term.0)).count() == 1;
        let is_name = |&&(column, coefficient): &&(u32, i64)| {
            let fits = match uses[column as usize] {
                1 => is_sum_of_booleans || row.terms.len() > 3 || column == cost_column,
                2 => is_sum_of_booleans,
                _ => false,
            };
            fits && coefficient.abs() == 1 && is_wide(column) && !is_needed[column as usize]
        };
        if let Some(&(column, _)) = row.terms.iter().filter(is_name).max_by_key(|term| term.0 == cost_column)
        {
            sources[column as usize] = Some(place);
            row.terms.iter().for_each(|term| is_needed[term.0 as usize] = true);
        }
    }
    sources
}

/// Tells whether it did; it does not if the objective would grow too large.
fn substitute(
    model: &mut LinearModel,
    rows: &mut Vec<Defining>,
    sources: &[Option<usize>],
    cost_column: u32,
    sum: &mut Sum,
) -> bool {
    let unfold = |sum: &mut Sum, terms: &[(u32, i64)]| {
        sum.add_row(1, terms, 0);
        for &(column, coefficient) in terms {
            if let Some((source, _)) = sources[column as usize].map(|place| &rows[place]) {
                let own = source.terms.iter().find(|term| term.0 == column).map_or(0, |term| term.1);
                sum.add_row(-i128::from(coefficient * own), &source.terms, source.sides[0].unwrap_or(0));
            }
        }
    };
    unfold(sum, &model.objective.terms);
    let (old, unfolded) = (&model.objective, sum.take(&model.bounds));
    let scaled = unfolded.and_then(|(terms, unit, offset)| {
        let offset =
            offset.checked_mul(old.unit.into())?.checked_add(old.offset).filter(|x| x.abs() < 1 << 100)?;
        Some(Objective { terms, unit: unit.checked_mul(old.unit)?, offset })
    });
    let Some(objective) = scaled else { return false };
    model.objective = objective;
    let mut changes = Vec::new();
    for (place, (row, defined)) in rows.iter().enumerate() {
        let Some(&(column, own)) = row.terms.iter().find(|term| sources[term.0 as usize].is_some()) else {
            continue;
        };
        if sources[column as usize] != Some(place) {
            unfold(sum, &row.terms);
            changes.push((place, sum.take_row(row.sides, &model.bounds)));
        } else if column == *defined || column == cost_column {
            changes.push((place, None));
        } else {
            // What is left of the equation keeps the sum within the column's bounds.
            sum.add_row(-i128::from(own), &row.terms, row.sides[0].unwrap_or(0));
            sum.add_column(1, 1, column);
            changes.push((place, sum.take_row(model.bounds[column as usize].map(Some), &model.bounds)));
        }
    }
    let mut changes = changes.into_iter().peekable();
    let update = |(place, (row, defined)): (usize, Defining)| {
        Some((changes.next_if(|change| change.0 == place).map_or(Some(row), |change| change.1)?, defined))
    };
    *rows = std::mem::take(rows).into_iter().enumerate().filter_map(update).collect();
    for column in (0..sources.len()).filter(|&column| sources[column].is_some()) {
        (model.meanings[column], model.bounds[column]) = (Meaning::Hidden, [0, 0]);
    }
    true
}
