//! Tasks and resources: their declarations, what they mean, and their exact encodings.

pub(super) mod scheduling;
mod sequence;
mod stock;
mod task;
mod task_constraints;

pub use scheduling::*;
pub use sequence::sequence;
pub use stock::stock;
pub use task::{Task, TaskVar};
pub use task_constraints::*;

use super::globals::{matrix, overlaps, unequal_lengths};
use super::{Global, subcircuit};
