//! From the variables of a model to its generated solution struct.

use super::{Assignment, BoolVar, IntVar, Solution};

/// Implemented by the expansion.
pub trait Generated: Solution + Sized + 'static {
    /// The top-level variables in the order of their declaration.
    type Tuple;
    fn vars(tuple: Self::Tuple) -> Self::Vars;
    fn read(vars: &Self::Vars, assignment: &Assignment<'_>) -> Self;
}

/// A variable, or an array of them.
pub trait Read {
    type Value;
    fn read(&self, assignment: &Assignment<'_>) -> Self::Value;
}

impl Read for IntVar {
    type Value = i64;
    #[inline]
    fn read(&self, assignment: &Assignment<'_>) -> i64 {
        assignment.value(*self)
    }
}

impl Read for BoolVar {
    type Value = bool;
    #[inline]
    fn read(&self, assignment: &Assignment<'_>) -> bool {
        assignment.value(*self) == 1
    }
}

impl<T: Read> Read for Vec<T> {
    type Value = Vec<T::Value>;
    fn read(&self, assignment: &Assignment<'_>) -> Self::Value {
        self.iter().map(|item| item.read(assignment)).collect()
    }
}
