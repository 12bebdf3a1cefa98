//! `all_different` at value, bounds and domain strength, and with a value that may repeat.
//!
//! Each strength is staged: the value stage runs as soon as a variable is fixed, and the costly
//! stage waits in a queue until the cheaper propagators are done.

mod bounds;
mod domain;
mod except;
mod groups;
mod hall_intervals;
mod member;
mod value;
mod value_graph;
mod value_masks;
mod word_graph;

pub use self::{bounds::ByBounds, domain::ByDomain, except::ByValueExcept, value::AllDifferentByValue};

/// The sets of variables that use up as many values as they have members, and so deny them to the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HallSets {
    /// Only fixed variables: value strength.
    Singletons,
    /// Those whose values are consecutive: bounds strength.
    Intervals,
    /// Domain strength.
    All,
}
