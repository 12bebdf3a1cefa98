//! Numbers for values, such that equal values have one number and one copy.

use std::borrow::Borrow;
use std::hash::Hash;
use std::ops::Index;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(super) struct Interner<T: ?Sized> {
    numbers: FxHashMap<Arc<T>, u32>,
    values: Vec<Arc<T>>,
}

impl<T: ?Sized> Default for Interner<T> {
    fn default() -> Self {
        Self { numbers: FxHashMap::default(), values: Vec::new() }
    }
}

impl<T: ?Sized + Eq + Hash> Interner<T> {
    pub(super) fn add(&mut self, value: impl Borrow<T> + Into<Arc<T>>) -> u32 {
        if let Some(&number) = self.numbers.get(value.borrow()) {
            return number;
        }
        let (value, number) = (value.into(), self.values.len() as u32);
        self.numbers.insert(Arc::clone(&value), number);
        self.values.push(value);
        number
    }

    pub(super) fn len(&self) -> usize {
        self.values.len()
    }

    pub(super) fn into_values(self) -> Vec<T>
    where
        T: Clone,
    {
        drop(self.numbers);
        self.values.into_iter().map(Arc::unwrap_or_clone).collect()
    }
}

impl<T: ?Sized> Index<u32> for Interner<T> {
    type Output = Arc<T>;

    fn index(&self, number: u32) -> &Arc<T> {
        &self.values[number as usize]
    }
}
