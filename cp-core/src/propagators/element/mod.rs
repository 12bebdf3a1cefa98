//! `cells[index] == result`, for an index whose declared values are all in range.

mod choice;
mod data;
mod index;
mod masks;
mod variable;
mod word;

pub(crate) use choice::Choice;
pub(crate) use index::{DataIndex, Lookup};
pub(crate) use variable::{Reach, VariableElement};
pub(crate) use word::WordElement;
