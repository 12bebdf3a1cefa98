//! The model as a graph of functions, evaluated incrementally. Variables that a constraint defines are computed
//! from the others; every other constraint measures by how much it is violated.

mod define;
mod draft;
mod layout;
mod measure;
mod node;
mod state;
mod translate;

pub(super) use self::layout::{Graph, Wake};
pub(super) use self::measure::{mend_word, overload, tour_gap, word_work};
pub(super) use self::node::{Function, Node, read};
pub(super) use self::state::{Mark, State};
