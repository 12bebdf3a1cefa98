//! From the variables of a model to its generated solution struct.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;

use super::{Affine, Assignment, BoolVar, EnumVar, IntVar, Key, Pairs, SetVar, Solution, Value};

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

macro_rules! impl_for_integers {
    ($($view:ty),*) => {$(
        impl Read for $view {
            type Value = i64;
            #[inline]
            fn read(&self, assignment: &Assignment<'_>) -> i64 {
                assignment.value(*self)
            }

            fn pair(&self, value: &i64, _: &dyn Display, pairs: &mut Pairs) {
                pairs.values.push((Affine::of(*self), *value));
            }
        }
    )*};
}
impl_for_integers!(IntVar, Affine);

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

impl<E: Value> Read for EnumVar<E> {
    type Value = E;
    fn read(&self, assignment: &Assignment<'_>) -> E {
        assignment.variant(*self)
    }

    fn pair(&self, value: &E, _: &dyn Display, pairs: &mut Pairs) {
        pairs.values.push((Affine::of(*self), value.position() as i64));
    }
}

impl Read for SetVar {
    type Value = BTreeSet<i64>;
    fn read(&self, assignment: &Assignment<'_>) -> Self::Value {
        assignment.set(self)
    }

    fn pair(&self, set: &Self::Value, name: &dyn Display, pairs: &mut Pairs) {
        let mut others = set.clone();
        for (value, literal) in self.members() {
            literal.pair(&others.remove(&value), name, pairs);
        }
        pairs
            .mismatches
            .extend(others.first().map(|value| format!("`{name}` has {value}, which it cannot hold")));
    }
}

impl<K: Key, T: Read> Read for BTreeMap<K, T> {
    type Value = BTreeMap<K, T::Value>;
    fn read(&self, assignment: &Assignment<'_>) -> Self::Value {
        self.iter().map(|(key, item)| (key.clone(), item.read(assignment))).collect()
    }

    fn pair(&self, values: &Self::Value, name: &dyn Display, pairs: &mut Pairs) {
        let mut shared = 0;
        for (item, value) in self.iter().filter_map(|(key, item)| Some((item, values.get(key)?))) {
            item.pair(value, &format_args!("{name}[…]"), pairs);
            shared += 1;
        }
        let (missing, unknown) = (self.len() - shared, values.len() - shared);
        if missing + unknown > 0 {
            pairs
                .mismatches
                .push(format!("`{name}` lacks {missing} of the model's keys, and has {unknown} others"));
        }
    }
}
