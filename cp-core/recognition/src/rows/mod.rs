//! Finds rows: blocks of variables whose own constraints stay inside, and that sums and `all_different` link.
//!
//! 1. `cost` writes the cost as a sum of terms.
//! 2. `arrays` or `components` guesses the cells, their blocks and their order. `cells` tabulates each variable that
//!    depends on one cell alone, so that it no longer matters how a cell was spelt.
//! 3. `helpers` puts each variable that only neighbouring cells bear on into their block.
//! 4. `sums` sorts the constraints into local rules, sums and side constraints. `penalty` tabulates what each total of a
//!    sum costs, whatever slack variables, maxima or soft constraints state it.
//! 5. `rules` makes an automaton of each local rule, and `product` a minimal one of each block. `assemble` collects them.
//!
//! `timetable` finds events that take slots, which have no order and so are no rows.
//!
//! A wrong guess costs speed, never soundness: the rows only ever drop constraints or state them exactly.

mod arrays;
mod assemble;
mod cells;
mod components;
mod cost;
mod forms;
mod helpers;
mod interner;
mod penalty;
mod product;
mod rules;
mod sums;
mod timetable;

use std::rc::Rc;

use arcwise_structures::rows::{Bound, BoundRows};

use self::cells::Cells;
use self::cost::Cost;
use crate::form::Form;
use crate::graph::Outline;
use crate::view::Affine;

/// The steps, of some 30 ns each, that compiling may take: so many, and so many for each argument of the model. Rosters
/// need 2 to 8 for each.
const BASE_BUDGET: u64 = 500_000;
const BUDGET_PER_ARGUMENT: u64 = 20;

/// What is left of the work that recognition may do.
struct Budget<'a> {
    steps: u64,
    outline: &'a Outline,
}

impl Budget<'_> {
    /// `None` once it is used up, or the search is over.
    fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps = self.steps.saturating_sub(steps as u64);
        (!self.is_spent()).then_some(())
    }

    fn is_spent(&self) -> bool {
        self.steps == 0 || self.outline.should_stop()
    }
}

pub fn recognize(outline: &Rc<Outline>) -> Vec<Bound<Affine>> {
    let timetable = timetable::find(outline);
    let rows = find(outline, timetable.is_none());
    // A few cells of a roster that must differ are no timetable.
    let timetable = timetable
        .filter(|found| rows.as_ref().is_none_or(|rows| 2 * found.decisions.len() >= rows.decisions.len()));
    rows.map(Bound::Rows).into_iter().chain(timetable.map(Bound::Timetable)).collect()
}

fn find(outline: &Outline, may_guess: bool) -> Option<BoundRows<Affine>> {
    let can_link =
        |form: &Form| matches!(form, Form::Linear(_) | Form::Clause(_) | Form::AllDifferent { .. });
    outline.forms.iter().any(can_link).then_some(())?;
    let mut is_absorbed = Vec::with_capacity(outline.forms.len());
    for forms in outline.forms.chunks(1 << 14) {
        is_absorbed.extend(forms.iter().map(|form| forms::is_redundant(form, &outline.domains)));
        (!outline.should_stop()).then_some(())?;
    }
    let cost = Cost::expand(outline, &mut is_absorbed)?;
    let mut budget = Budget { steps: BASE_BUDGET + BUDGET_PER_ARGUMENT * outline.size, outline };
    let arrays = arrays::candidates(outline);
    // Where the user's arrays have two dimensions and yet give no rows, a guess without them would do no better.
    let attempts = arrays.iter().map(Some).chain((may_guess && arrays.is_empty()).then_some(None));
    attempts.into_iter().find_map(|array| {
        budget.spend(0)?;
        let mut cells = Cells::new(outline, is_absorbed.clone());
        match array {
            Some(array) => array.seed(&mut cells)?,
            None => components::seed(&mut cells, &mut budget)?,
        }
        helpers::place(&mut cells)?;
        let sorted = sums::sort(&mut cells, &cost, &mut budget)?;
        assemble::assemble(cells, sorted, &cost, &mut budget)
    })
}
