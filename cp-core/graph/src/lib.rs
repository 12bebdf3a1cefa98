//! The model as a graph of functions, evaluated incrementally. Variables that a constraint defines are computed
//! from the others; every other constraint measures by how much it is violated.

// Users see only what `arcwise` exports, which is documented there.
#![allow(missing_docs)]

use arcwise_base::{lists, platform, sorting};
use arcwise_constraints::{encode, form};
use arcwise_kernel::{domain, view};

mod arrays;
mod define;
mod draft;
mod layout;
mod measure;
mod node;
mod outline;
mod side;
mod state;
mod translate;
mod units;

pub use self::arrays::ArrayRow;
pub use self::layout::{Graph, Wake};
pub use self::measure::{mend_word, overload, tour_gap, word_work};
pub use self::node::{Function, Node, read};
pub use self::outline::{Expansion, Outline};
pub use self::side::Side;
pub use self::state::{Mark, State};
pub use self::units::units;
