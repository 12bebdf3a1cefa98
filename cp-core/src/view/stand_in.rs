//! A handle that cannot be compared.

use super::{IntVar, View, sealed::Shape};

/// Stands for a handle where `model!` type-checks the call of a generic function once more, to find out whether
/// the function asks to compare its arguments. It has no values.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum Variable {}

impl std::hash::Hash for Variable {
    fn hash<H: std::hash::Hasher>(&self, _: &mut H) {
        match *self {}
    }
}

impl View for Variable {}
impl Shape for Variable {
    fn base(self) -> IntVar {
        match self {}
    }
    fn factor(self) -> i64 {
        match self {}
    }
    fn shift(self) -> i64 {
        match self {}
    }
}

impl From<Variable> for super::BoolVar {
    fn from(variable: Variable) -> Self {
        match variable {}
    }
}

impl From<Variable> for IntVar {
    fn from(variable: Variable) -> Self {
        match variable {}
    }
}

impl std::ops::Not for Variable {
    type Output = Self;

    fn not(self) -> Self {
        self
    }
}

/// Has no impl. The impls below exist only to lead the compiler to this message.
#[diagnostic::on_unimplemented(
    message = "this function compares the variables' handles, not their values",
    label = "plain Rust, which runs before any variable has a value",
    note = "write `max(a, b)`, `min(list)` or `a < b` in the model, or let the function return an `Expr` or a `Condition`"
)]
pub trait Comparable<'a> {}

impl PartialEq for Variable
where
    for<'a> IntVar: Comparable<'a>,
{
    fn eq(&self, _: &Self) -> bool {
        match *self {}
    }
}

impl Eq for Variable where for<'a> IntVar: Comparable<'a> {}

impl PartialOrd for Variable
where
    for<'a> IntVar: Comparable<'a>,
{
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Variable
where
    for<'a> IntVar: Comparable<'a>,
{
    fn cmp(&self, _: &Self) -> std::cmp::Ordering {
        match *self {}
    }
}
