//! The propagators, each written once, generic over views and engines.

mod all_different;
mod all_different_value;
mod circuit;
mod clause;
mod compare;
mod element;
mod encoding;
mod inverse;
mod linear;
mod literals;
mod maximum;
mod not_equal;
mod product;
mod regular;
mod same_values;
mod table;
mod ternary_sum;

pub(crate) use all_different::{AllDifferent, HallSets};
pub(crate) use all_different_value::AllDifferentByValue;
pub(crate) use circuit::Circuit;
pub(crate) use clause::Clause;
pub(crate) use compare::{Equal, GuardedLessEqual, LessEqual};
pub(crate) use element::{DataElement, Reach, VariableElement};
pub(crate) use inverse::Inverse;
pub(crate) use linear::{Comparison, Sum, SupportedSum, post_linear};
pub(crate) use literals::{BoundLiteral, InDomain, Unary, ValueLiteral};
pub(crate) use maximum::Maximum;
pub(crate) use not_equal::NotEqual;
pub(crate) use product::{Product, Square};
pub(crate) use regular::{Dfa, Regular};
pub(crate) use same_values::SameValues;
pub(crate) use table::{InTable, Rows};
