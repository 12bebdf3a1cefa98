//! Circuits as routing problems, and the searches made for those.

// To be replaced.
#![allow(dead_code, unused_imports)]

mod arcs;
mod dimensions;
mod find;
mod network;
mod requests;
mod routes;
mod ruin;
mod survey;
mod tour;

pub(crate) use self::arcs::Arcs;
pub(crate) use self::find::find_arcs;
pub(crate) use self::network::Network;
pub(crate) use self::ruin::RuinSearch;
pub(crate) use self::survey::Survey;
pub(crate) use self::tour::TourSearch;

pub(crate) fn method(
    _: &arcwise_structures::fleet::Bound<crate::view::Affine>,
    _: &mut super::Context,
) -> Option<Box<dyn crate::method::Method>> {
    None
}
