//! The one stage that tells a model's structures. It assembles those that were declared, finds those that were written
//! from parts or flattened, and sorts the remaining constraints into what a structure absorbs and its side constraints.

// Users see only what `arcwise` exports, which is documented there.
#![allow(missing_docs)]

use std::rc::Rc;

use arcwise_base::{lists, sorting};
use arcwise_constraints::form;
use arcwise_graph as graph;
use arcwise_kernel::{domain, view};
use arcwise_structures::{Declaration, Structures};

mod difference;
pub mod fleet;
mod probe;
pub mod rows;
pub mod schedule;

/// The structures of a model, from the outline of its remaining constraints and its declared parts. A diagnosis leaves
/// statements out, so a part may come without the declaration that it refers to.
///
/// The result is incomplete if the search is stopped.
pub fn recognize(
    outline: &Rc<graph::Outline>,
    declarations: &mut dyn Iterator<Item = &Declaration<view::Affine>>,
) -> Structures<view::Affine> {
    let (mut of_fleets, mut of_schedules) = (Vec::new(), Vec::new());
    for declaration in declarations {
        match declaration {
            Declaration::Fleet(part) => of_fleets.push(part),
            Declaration::Schedule(part) => of_schedules.push(part),
        }
    }
    let (fleets, schedules) =
        (fleet::recognize(outline, &of_fleets), schedule::recognize(outline, &of_schedules));
    // Rows cannot account for a declared part, and the Booleans of a recognized one would pass for rows.
    let rows = if fleets.is_empty() && schedules.is_empty() { rows::recognize(outline) } else { Vec::new() };
    Structures { fleets, schedules, rows }
}
