//! From a model's normal forms to rows. Leaving a constraint out is always sound, so whatever is too large is.

mod arithmetic;
mod draft;
mod eliminate;
mod globals;
mod routes;
mod tails;
mod transits;

use self::draft::Draft;
pub use self::routes::Routes;
use super::model::LinearModel;
use crate::domain::Store;
use crate::encode::Problem;
use crate::form::Form;
use crate::platform::StopFlag;
use crate::view::Affine;

/// The relaxation over the root's domains, and the work that it took. `None` if the search is stopped first.
pub(super) fn relax(
    problem: &Problem,
    fleets: &[Routes],
    store: &Store,
    cost: Option<Affine>,
    stop: &StopFlag,
) -> Option<(LinearModel, u64)> {
    /// The measured time to read a form, and to make a column or an entry, in nanoseconds.
    const FORM_WORK: usize = 200;
    const ENTRY_WORK: usize = 100;

    let (mut draft, is_running) = (Draft::new(store, stop), || !stop.is_raised());
    let mut forms: Vec<Form> = problem.forms().map(|entry| entry.1).take_while(|_| is_running()).collect();
    let work = FORM_WORK * forms.len();
    // First the forms that name atoms, so that each atom gets one column; last those that only use what is there.
    forms.retain(|form| {
        is_running() && !draft.name_literal(form) && !fleets.iter().any(|fleet| fleet.is_packed_by(form))
    });
    let forms = || forms.iter().take_while(|_| is_running());
    forms().for_each(|form| draft.share_inverse(form));
    forms().for_each(|form| draft.add_arithmetic(form));
    forms().for_each(|form| draft.add_global(form));
    forms().for_each(|form| draft.tie_values(form));
    forms().for_each(|form| draft.add_distinctness(form));
    let cost = cost.map(|cost| draft.term(cost));
    fleets.iter().for_each(|fleet| draft.add_routes(fleet));
    forms().for_each(|form| draft.add_transits(form));
    draft.link_atoms();
    let work = work + ENTRY_WORK * draft.size;
    let mut model = is_running().then(|| eliminate::finish(draft, cost, stop))?;
    tails::find(&mut model);
    is_running().then_some((model, work as u64))
}
