//! From a model's normal forms to rows. Leaving a constraint out is always sound, so whatever is too large is.

mod arithmetic;
mod draft;
mod eliminate;
mod globals;
mod tails;
mod transits;

use self::draft::Draft;
use super::model::LinearModel;
use crate::domain::Store;
use crate::encode::Problem;
use crate::form::Form;
use crate::view::Affine;

/// The relaxation over the root's domains, and the work that it took.
pub(super) fn relax(problem: &Problem, store: &Store, cost: Option<Affine>) -> (LinearModel, u64) {
    /// The measured time to read a form, and to make a column or an entry, in nanoseconds.
    const FORM_WORK: usize = 200;
    const ENTRY_WORK: usize = 100;

    let mut draft = Draft::new(store);
    let mut forms: Vec<Form> = problem.forms().map(|entry| entry.1).collect();
    let work = FORM_WORK * forms.len();
    // First the forms that name atoms, so that each atom gets one column; last those that only use what is there.
    forms.retain(|form| !draft.name_literal(form));
    forms.iter().for_each(|form| draft.share_inverse(form));
    forms.iter().for_each(|form| draft.add_arithmetic(form));
    forms.iter().for_each(|form| draft.add_global(form));
    forms.iter().for_each(|form| draft.tie_values(form));
    forms.iter().for_each(|form| draft.add_distinctness(form));
    let cost = cost.map(|cost| draft.term(cost));
    forms.iter().for_each(|form| draft.add_transits(form));
    draft.link_atoms();
    let work = work + ENTRY_WORK * draft.size;
    let mut model = eliminate::finish(draft, cost);
    tails::find(&mut model);
    (model, work as u64)
}
