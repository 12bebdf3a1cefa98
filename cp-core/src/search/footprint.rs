//! The size of a problem once it is laid out, and the memory that each technique takes for it. These are estimates,
//! made before anything is allocated.

use super::options::Technique;
use crate::encode::{MAX_PAIRED_TASKS, Problem};
use crate::form::Form;
use crate::platform::StopFlag;
use crate::view::Affine;

/// The most values of one variable that are counted as literals. A wider one is reasoned about by its bounds.
const MAX_LITERALS: u64 = 1 << 14;

/// What a worker reserves whatever the model: its trails, and its share of a thread's stack.
const LEAST_BYTES: u64 = 1 << 20;

/// About how many variables, literals and terms the problem has under clause learning; fewer if `stop` is raised.
pub(super) fn size_of(problem: &Problem, stop: &StopFlag) -> u64 {
    let store = &problem.store;
    let values =
        |views: &[Affine]| views.iter().map(|x| store.size_of(x.base.index()).min(MAX_LITERALS)).sum::<u64>();
    let of_form = |form: Form| {
        let mut arguments = 0;
        form.for_each_view(&mut |_| arguments += 1);
        let data = match &form {
            Form::DataElement { values, .. } => values.len() as u64 / 8,
            Form::Table { views, rows, .. } => (views.len() * rows.len()) as u64 / 8,
            Form::Regular { views, dfa } => {
                (views.len() * dfa.transitions.iter().map(Vec::len).sum::<usize>()) as u64 / 4
            }
            Form::Circuit { next, .. } => values(next),
            Form::Inverse { f, g } => values(f) + values(g),
            Form::BinPacking { items, loads } => (items.len() * loads.len()) as u64,
            // A pair of tasks has a literal and two guarded comparisons.
            Form::Disjunctive { tasks, .. } if tasks.len() <= MAX_PAIRED_TASKS => {
                4 * (tasks.len() as u64).pow(2)
            }
            Form::Transits { next, .. } => values(next) / 8,
            Form::Linear(_)
            | Form::Clause(_)
            | Form::Literal { .. }
            | Form::InDomain(..)
            | Form::Parity(_)
            | Form::Product { .. }
            | Form::Square { .. }
            | Form::Absolute { .. }
            | Form::Maximum { .. }
            | Form::Element { .. }
            | Form::AllDifferent { .. }
            | Form::Lex { .. }
            | Form::Cardinality { .. }
            | Form::DistinctAtMost { .. }
            | Form::Cumulative { .. }
            | Form::Disjunctive { .. }
            | Form::Opaque { .. } => 0,
        };
        arguments + data
    };
    problem.forms().take_while(|_| !stop.is_raised()).map(|entry| of_form(entry.1)).sum::<u64>()
        + store.variable_count() as u64
}

/// The bytes that a worker takes in its first seconds on a problem of this size.
pub(super) fn bytes_of(technique: Technique, size: u64) -> u64 {
    let per_unit = match technique {
        Technique::Plain => 40,
        Technique::Heuristics => 60,
        Technique::Learning | Technique::Cores => 150,
        Technique::Neighbourhoods | Technique::LocalSearch => 200,
        Technique::Relaxation => 400,
    };
    size.saturating_mul(per_unit).saturating_add(LEAST_BYTES)
}

/// The bytes that lowering and presolve take for it, once for all workers.
pub(super) fn bytes_to_prepare(size: u64) -> u64 {
    size.saturating_mul(80)
}
