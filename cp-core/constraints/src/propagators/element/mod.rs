//! `cells[index] == result`, for an index whose declared values are all in range.

mod choice;
mod data;
mod index;
mod masks;
mod variable;
mod word;

pub use choice::Choice;
pub use index::{DataIndex, Lookup};
pub use variable::{Reach, VariableElement};
pub use word::WordElement;
