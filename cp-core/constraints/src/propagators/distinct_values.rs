//! A lower bound on the number of distinct values: the most ranges that do not meet
//! (Beldiceanu, "Pruning for the minimum constraint family and for the number of distinct values", 2001).

use crate::domain::{Events, Store};
use crate::propagation::{Cost, Engine, Progress, Propagation, Propagator, Setup};
use crate::view::Affine;

#[derive(Clone)]
pub struct DistinctAtMost {
    pub list: Vec<Affine>,
    pub count: Affine,
}

fn sort_by_max(list: &mut [Affine], store: &Store) {
    list.sort_unstable_by_key(|&x| store.max(x));
}

impl Propagator for DistinctAtMost {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.watch_all(&self.list, Events::BOUNDS);
        setup.watch(self.count, Events::MAX);
        setup.set_cost(Cost::LogLinear);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        sort_by_max(&mut self.list, engine);
        let (mut apart, mut reach) = (0, i64::MIN);
        for position in 0..self.list.len() {
            if engine.min(self.list[position]) > reach {
                reach = engine.max(self.list[position]);
                self.list.swap(apart, position);
                apart += 1;
            }
        }
        engine.set_min(self.count, apart as i64, |why| {
            self.list[..apart].iter().for_each(|&x| why.bounds_of(x))
        })?;
        Ok(Progress::NoFixpoint)
    }
}
