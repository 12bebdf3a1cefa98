//! Global constraints: a function for each, with its propagator and its decomposition.

mod all_different;
mod automaton;
mod counting;
mod matrix;
mod order;
mod overlaps;
mod permutation;
mod rectangles;
mod regular;
mod route_constraints;
mod routes;
mod scheduling;
mod sequence;
mod stock;
mod table;
mod task;
mod task_constraints;
mod transits;

pub use all_different::{all_different, all_different_except};
pub use automaton::{Automaton, AutomatonError, IntoAutomaton};
pub use counting::*;
pub use order::*;
pub use permutation::{circuit, inverse, subcircuit};
pub use rectangles::no_overlap;
pub use regular::regular;
pub use route_constraints::*;
pub use routes::{Route, RoutesVar};
pub use scheduling::*;
pub use sequence::sequence;
pub use stock::stock;
pub use table::{Table, forbidden, table};
pub use task::{Task, TaskVar};
pub use task_constraints::*;

use super::{Condition, Error, Lowering, Strength};
use crate::view::Affine;

/// A constraint over lists of views. Posting and decomposing may call back into the lowering.
pub(crate) trait Global: Send + Sync + 'static {
    /// Whether the constraint holds of these values, by its definition alone. Solutions are checked with this.
    fn holds(&self, args: &[&[i64]]) -> bool;

    /// Posts the constraint, where it must hold.
    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        strength: Option<Strength>,
    ) -> Result<(), Error>;

    /// The same constraint in simpler terms, for negation and reification. It declares no variables and posts
    /// nothing, but may name parts with `view` and `literal`; it is false where such a view is undefined.
    fn decompose(&self, lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error>;

    /// A digest of the data that it has beside its lists.
    fn digest(&self) -> i64 {
        0
    }
}

/// The fault of a global whose lists differ in length.
fn unequal_lengths(name: &str, lists: &[Vec<super::Expr>]) -> Option<Condition> {
    let (first, other) = (lists[0].len(), lists.iter().map(Vec::len).find(|&len| len != lists[0].len())?);
    Some(Condition::invalid(format!("`{name}` needs lists of one length, but got {first} and {other}")))
}
