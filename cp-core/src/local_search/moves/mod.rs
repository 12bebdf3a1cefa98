//! Local search for any model: moves on the graph of its forms.

mod aim;
mod annealing;
mod jump;
mod mover;
mod search;
mod structure;
mod tours;
mod weighting;

pub(super) use self::search::MoveSearch;
