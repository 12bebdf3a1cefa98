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

pub(crate) use boolean::BooleanSum;
pub(crate) use bounds::{Goal, LongSum, ShortSum};
pub(crate) use cluster::UnitEquation;
pub(crate) use count::ExactCount;
pub(crate) use differs::SumDiffers;
pub(crate) use divisibility::Divisibility;
pub(crate) use running::RunningSum;
pub(crate) use supports::SupportedSum;
pub(crate) use term::Term;
