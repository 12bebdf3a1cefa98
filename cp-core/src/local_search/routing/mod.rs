//! Circuits as routing problems, and the searches made for those.

mod arcs;
mod dimensions;
mod find;
mod network;
mod requests;
mod routes;
mod ruin;
mod survey;
mod tour;

pub(super) use self::arcs::Arcs;
pub(super) use self::find::find_arcs;
pub(super) use self::network::Network;
pub(super) use self::ruin::RuinSearch;
pub(super) use self::survey::Survey;
pub(super) use self::tour::TourSearch;
