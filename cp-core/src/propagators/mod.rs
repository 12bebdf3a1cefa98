//! The propagators, each written once, generic over views and engines.

mod all_different_value;
mod clause;
mod compare;
mod linear;
mod literals;
mod not_equal;
mod ternary_sum;

pub(crate) use all_different_value::AllDifferentByValue;
pub(crate) use clause::Clause;
pub(crate) use compare::{Equal, GuardedLessEqual, LessEqual};
pub(crate) use linear::{Comparison, Overflow, Sum, post_linear};
pub(crate) use literals::{BoundLiteral, InDomain, Unary, ValueLiteral};
pub(crate) use not_equal::NotEqual;
