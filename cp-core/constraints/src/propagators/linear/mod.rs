//! The propagators for linear constraints.

mod boolean;
mod bounds;
mod cluster;
mod count;
mod differs;
mod divisibility;
mod knapsacks;
mod running;
mod supports;
mod term;

pub use boolean::BooleanSum;
pub use bounds::{Goal, LongSum, ShortSum};
pub use cluster::UnitEquation;
pub use count::ExactCount;
pub use differs::SumDiffers;
pub use divisibility::Divisibility;
pub use running::RunningSum;
pub use supports::SupportedSum;
pub use term::Term;
