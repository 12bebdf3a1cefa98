//! `cells[index] == result`, for an index whose declared values are all in range.

mod choice;
mod data;
mod masks;
mod variable;

pub(crate) use choice::Choice;
pub(crate) use data::DataElement;
pub(crate) use masks::MaskedElement;
pub(crate) use variable::{Reach, VariableElement};
