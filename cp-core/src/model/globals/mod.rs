//! Global constraints: a function for each, with its propagator and its decomposition.

mod all_different;
mod automaton;
mod counting;
mod order;
pub(super) mod overlaps;
mod permutation;
mod rectangles;
mod regular;
mod table;

pub use all_different::{all_different, all_different_except};
pub use automaton::{Automaton, AutomatonError, IntoAutomaton};
pub use counting::*;
pub use order::*;
pub use permutation::{circuit, inverse, subcircuit};
pub use rectangles::no_overlap;
pub use regular::regular;
pub use table::{Table, forbidden, table};

use super::{Condition, Global};

/// The fault of a global whose lists differ in length.
pub(super) fn unequal_lengths(name: &str, lists: &[Vec<super::Expr>]) -> Option<Condition> {
    let (first, other) = (lists[0].len(), lists.iter().map(Vec::len).find(|&len| len != lists[0].len())?);
    Some(Condition::invalid(format!("`{name}` needs lists of one length, but got {first} and {other}")))
}
