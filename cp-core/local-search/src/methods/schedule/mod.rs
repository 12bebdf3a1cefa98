//! Tasks with precedences and resources as a scheduling problem, and the searches made for that.

// To be replaced.
#![allow(dead_code, unused_imports)]

mod modes;
mod pairs;
mod project;
mod read;
mod search;
mod serial;
mod tabu;

pub(crate) use self::search::ScheduleSearch;

pub(crate) fn method(
    _: &arcwise_structures::schedule::Bound<crate::view::Affine>,
    _: &mut super::Context,
) -> Option<Box<dyn crate::method::Method>> {
    None
}
