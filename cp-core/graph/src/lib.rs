//! The remaining constraints as heuristics use them: their [`Outline`], the completion of a proposal by propagation, and
//! a [`Graph`] of functions that is evaluated incrementally. There, variables that a constraint defines are computed
//! from the others, and every other constraint measures by how much it is violated.

// Users see only what `arcwise` exports, which is documented there.
#![allow(missing_docs)]

use arcwise_base::{lists, platform, sorting};
use arcwise_constraints::{encode, form};
use arcwise_kernel::{domain, propagation, view};

mod arrays;
pub mod confirm;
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
