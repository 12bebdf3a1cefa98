//! The tree of a model. Parsing builds it; checking resolves its names and gives each expression a type.

mod expr;
mod operator;
mod statement;
mod types;

pub use self::{expr::*, operator::*, statement::*, types::*};
