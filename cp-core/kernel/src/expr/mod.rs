//! Expressions and conditions as values. They exist only while a model is built.

mod condition;
mod error_kind;
mod functions;
mod integer;
mod operands;
mod operators;
mod tree;

pub use error_kind::ErrorKind;
pub use functions::*;
pub use tree::{Comparison, Function, Logic, Meaning, Operand, Shape, SquareTable};
pub use tree::{Condition, Expr, Strength};

use std::sync::Arc;

use self::operands::Operands;
use crate::view::Arguments;

/// The deepest nesting, which bounds the stack that lowering and dropping need.
const MAX_DEPTH: u32 = 200;

/// What is wrong with an expression; it is reported when the expression is used.
#[derive(Clone, Debug)]
pub struct Fault(pub ErrorKind, pub String);

pub const OVERFLOW: &str = "overflow: a value here could lie beyond ±(2^62 − 1), or a sum beyond 64 bits";

/// An operation, or the fault that stands in its place.
#[derive(Debug)]
pub struct Node<T> {
    pub operation: Result<T, Fault>,
    depth: u32,
}

impl<T> Node<T> {
    fn new(operation: T, operand_depth: u32) -> Arc<Self> {
        if operand_depth >= MAX_DEPTH {
            let message =
                format!("this is nested more than {MAX_DEPTH} deep; give a part of it a variable of its own");
            return Self::faulty(ErrorKind::Invalid, message);
        }
        Arc::new(Self { operation: Ok(operation), depth: operand_depth + 1 })
    }

    fn faulty(kind: ErrorKind, message: impl Into<String>) -> Arc<Self> {
        Arc::new(Self { operation: Err(Fault(kind, message.into())), depth: 1 })
    }
}

/// A list of expressions from any list of what converts to them.
#[track_caller]
pub fn exprs(list: impl IntoIterator<Item: Into<Expr>>) -> Vec<Expr> {
    let _arguments = Arguments::of_caller();
    list.into_iter().map(Into::into).collect()
}
