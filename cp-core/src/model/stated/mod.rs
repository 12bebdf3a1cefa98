//! The constraints as the user stated them, kept apart from what they were lowered to.
//!
//! They serve to check solutions and to tell models apart. Expressions are packed into one list of nodes,
//! each after its operands, so that one pass evaluates them all.

mod digest;
mod evaluate;
mod record;
mod statements;

pub(super) use digest::digest;
pub(crate) use evaluate::Verdict;
pub(super) use evaluate::{Breach, evaluate};
pub(crate) use statements::Statements;
pub(super) use statements::StatementsMark;
