//! From the variables of a model to its generated solution struct.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;

use super::{
    Affine, Assignment, BoolVar, EnumVar, IntVar, Key, Pairs, Route, RoutesVar, SetVar, Solution, Task,
    TaskVar, Tour, ToursVar, Value,
};

/// Implemented by the expansion.
pub trait Generated: Solution + Sized + 'static {
    /// The top-level variables in the order of their declaration.
    type Tuple;
    fn vars(tuple: Self::Tuple) -> Self::Vars;
    fn read(vars: &Self::Vars, assignment: &Assignment<'_>) -> Self;
}

/// Variables whose value in a solution is a `V`.
pub trait Read<V> {
    fn read(&self, assignment: &Assignment<'_>) -> V;
    /// The reverse. `name` is what messages call this.
    fn pair(&self, value: &V, name: &dyn Display, pairs: &mut Pairs);
}

macro_rules! impl_for_integers {
    ($($view:ty),*) => {$(
        impl Read<i64> for $view {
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

impl Read<bool> for BoolVar {
    #[inline]
    fn read(&self, assignment: &Assignment<'_>) -> bool {
        assignment.value(*self) == 1
    }

    fn pair(&self, value: &bool, _: &dyn Display, pairs: &mut Pairs) {
        pairs.values.push((Affine::of(*self), (*value).into()));
    }
}

impl<V, T: Read<V>> Read<Vec<V>> for Vec<T> {
    fn read(&self, assignment: &Assignment<'_>) -> Vec<V> {
        self.iter().map(|item| item.read(assignment)).collect()
    }

    fn pair(&self, values: &Vec<V>, name: &dyn Display, pairs: &mut Pairs) {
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

impl<E: Value> Read<E> for EnumVar<E> {
    fn read(&self, assignment: &Assignment<'_>) -> E {
        assignment.variant(*self)
    }

    fn pair(&self, value: &E, _: &dyn Display, pairs: &mut Pairs) {
        pairs.values.push((Affine::of(*self), value.position() as i64));
    }
}

impl Read<BTreeSet<i64>> for SetVar {
    fn read(&self, assignment: &Assignment<'_>) -> BTreeSet<i64> {
        assignment.set(self)
    }

    fn pair(&self, set: &BTreeSet<i64>, name: &dyn Display, pairs: &mut Pairs) {
        let mut others = set.clone();
        for (value, literal) in self.members() {
            literal.pair(&others.remove(&value), name, pairs);
        }
        pairs
            .mismatches
            .extend(others.first().map(|value| format!("`{name}` has {value}, which it cannot hold")));
    }
}

impl<K: Key, V, T: Read<V>> Read<BTreeMap<K, V>> for BTreeMap<K, T> {
    fn read(&self, assignment: &Assignment<'_>) -> BTreeMap<K, V> {
        self.iter().map(|(key, item)| (key.clone(), item.read(assignment))).collect()
    }

    fn pair(&self, values: &BTreeMap<K, V>, name: &dyn Display, pairs: &mut Pairs) {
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

impl Read<Task> for TaskVar {
    fn read(&self, assignment: &Assignment<'_>) -> Task {
        assignment.task(*self)
    }

    fn pair(&self, task: &Task, _: &dyn Display, pairs: &mut Pairs) {
        pairs.values.extend(self.values(Some(*task)));
    }
}

impl Read<Option<Task>> for TaskVar {
    fn read(&self, assignment: &Assignment<'_>) -> Option<Task> {
        assignment.optional_task(*self)
    }

    fn pair(&self, task: &Option<Task>, _: &dyn Display, pairs: &mut Pairs) {
        pairs.values.extend(self.values(*task));
        if task.is_none() {
            pairs.at_least_value.extend([self.start, self.end]);
        }
    }
}

impl Read<Vec<Route>> for RoutesVar {
    fn read(&self, assignment: &Assignment<'_>) -> Vec<Route> {
        assignment.routes(self)
    }

    fn pair(&self, routes: &Vec<Route>, name: &dyn Display, pairs: &mut Pairs) {
        let mut stops: Vec<usize> = routes.iter().flat_map(|route| route.stops.iter().copied()).collect();
        stops.sort_unstable();
        let (vehicles, places) = (self.vehicles(), self.places());
        if routes.len() != vehicles || !stops.into_iter().eq(1..places) {
            pairs
                .mismatches
                .push(format!("`{name}` is not {vehicles} routes that visit each place of 1..{places} once"));
        }
        pairs.values.extend(self.values(routes));
    }
}

impl Read<Vec<Tour>> for ToursVar {
    fn read(&self, assignment: &Assignment<'_>) -> Vec<Tour> {
        assignment.tours(self)
    }

    fn pair(&self, tours: &Vec<Tour>, name: &dyn Display, pairs: &mut Pairs) {
        Self::pair(self, tours, name, pairs);
    }
}
