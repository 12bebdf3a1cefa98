//! From the variables of a model to its generated solution struct.

use std::fmt::Display;

use super::{Affine, Assignment, BoolVar, IntVar, Pairs, Solution};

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
    /// The reverse. `name` is what messages call this.
    fn pair(&self, value: &Self::Value, name: &dyn Display, pairs: &mut Pairs);
}

impl Read for IntVar {
    type Value = i64;
    #[inline]
    fn read(&self, assignment: &Assignment<'_>) -> i64 {
        assignment.value(*self)
    }

    fn pair(&self, value: &i64, _: &dyn Display, pairs: &mut Pairs) {
        pairs.values.push((Affine::of(*self), *value));
    }
}

impl Read for BoolVar {
    type Value = bool;
    #[inline]
    fn read(&self, assignment: &Assignment<'_>) -> bool {
        assignment.value(*self) == 1
    }

    fn pair(&self, value: &bool, _: &dyn Display, pairs: &mut Pairs) {
        pairs.values.push((Affine::of(*self), (*value).into()));
    }
}

impl<T: Read> Read for Vec<T> {
    type Value = Vec<T::Value>;
    fn read(&self, assignment: &Assignment<'_>) -> Self::Value {
        self.iter().map(|item| item.read(assignment)).collect()
    }

    fn pair(&self, values: &Self::Value, name: &dyn Display, pairs: &mut Pairs) {
        if self.len() != values.len() {
            let (given, wanted) = (values.len(), self.len());
            pairs
                .mismatches
                .push(format!("`{name}` has length {given}, but in the model it has length {wanted}"));
        }
        for (position, (item, value)) in self.iter().zip(values).enumerate() {
            item.pair(value, &format_args!("{name}[{position}]"), pairs);
        }
    }
}
