//! `cells[index] == result`, for an index whose declared values are all in range.

mod data;
mod variable;

pub(crate) use data::DataElement;
pub(crate) use variable::{Reach, VariableElement};
