//! Local search for any model: moves on the graph of its forms.

mod aim;
mod annealing;
mod cooling;
mod jump;
mod mover;
mod search;
mod structure;
mod tours;
mod weighting;

pub(super) use self::search::MoveSearch;

/// The moves that suit any model. The structures are over the variables of the context's outline.
pub fn general_method(
    structures: &arcwise_structures::Structures<crate::view::Affine>,
    context: &mut crate::Context,
) -> Box<dyn crate::Method> {
    Box::new(MoveSearch::new(
        &context.outline,
        &structures.fleets,
        &context.hints,
        context.rng.fork(),
        context.has_tiny_limits,
    ))
}
