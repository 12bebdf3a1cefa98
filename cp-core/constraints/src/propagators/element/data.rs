//! Element on data, at domain strength: each value counts the indices that still give it.

use std::sync::Arc;

use crate::domain::{Domain, Events, Store, full_words, ones};
use crate::propagation::{Conflict, Cost, Engine, Progress, Propagation, Propagator, Setup};
use crate::state::{Rev, RevArray};
use crate::view::{Affine, IntVar, View};

struct Data {
    /// Per index, its value and the number of that value among the distinct ones.
    cells: Vec<(i64, usize)>,
    /// The indices, grouped by ascending value.
    by_value: Vec<u32>,
    /// Where each value's group starts, and where the last one ends.
    groups: Vec<u32>,
}

impl Data {
    fn indices(&self, group: usize) -> impl ExactSizeIterator<Item = i64> + '_ {
        self.by_value[self.groups[group] as usize..self.groups[group + 1] as usize]
            .iter()
            .map(|&index| index.into())
    }
}

#[derive(Clone)]
pub struct DataElement {
    data: Arc<Data>,
    index: Affine,
    result: Affine,
    /// A bit for each index that is still counted.
    counted: RevArray<u64>,
    supports: RevArray<usize>,
    /// The number of values that a counted index gives. The result has no others.
    live_values: Rev<u64>,
}

impl DataElement {
    /// Its views are to be given by [`between`](Self::between).
    pub fn new(values: &[i64]) -> Self {
        let mut sorted: Vec<(i64, i64)> = values.iter().copied().zip(0..).collect();
        sorted.sort_unstable();
        let (mut cells, mut groups) = (vec![(0, 0); values.len()], vec![0]);
        for (group, alike) in sorted.chunk_by(|a, b| a.0 == b.0).enumerate() {
            alike.iter().for_each(|&(value, index)| cells[index as usize] = (value, group));
            groups.push(groups[group] + alike.len() as u32);
        }
        let by_value = sorted.iter().map(|cell| cell.1 as u32).collect();
        let data = Arc::new(Data { cells, by_value, groups });
        Self {
            data,
            index: Affine::of(IntVar::ZERO),
            result: Affine::of(IntVar::ZERO),
            counted: RevArray::default(),
            supports: RevArray::default(),
            live_values: Rev::default(),
        }
    }

    /// A propagator on these views that shares the data.
    pub fn between(&self, index: Affine, result: Affine) -> Self {
        Self { index, result, ..self.clone() }
    }

    /// The values of the cells.
    pub fn values(&self) -> Domain {
        self.data.by_value.iter().map(|&index| self.data.cells[index as usize].0).collect()
    }

    /// The number of distinct values.
    pub(super) fn value_count(&self) -> usize {
        self.data.groups.len() - 1
    }

    /// The indices of the distinct value that has `group` others below it.
    pub fn indices(&self, group: usize) -> impl Iterator<Item = i64> + '_ {
        self.data.indices(group)
    }
}

impl Propagator for DataElement {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.watch_all(&[self.index, self.result], Events::ANY);
        setup.set_cost(Cost::Constant);
        self.counted = setup.reversible_array(full_words(self.data.cells.len()));
        self.supports =
            setup.reversible_array(self.data.groups.windows(2).map(|group| (group[1] - group[0]) as usize));
        self.live_values = setup.reversible(self.data.groups.len() as u64 - 1);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let (index, result) = (self.index, self.result);
        if !engine.is_fixed(index) {
            let (min, max) = (engine.min(result), engine.max(result));
            self.recount(engine, |_, value| (value < min) | (value > max))?;
            // Looking for holes costs more, and is rarely needed.
            if engine.size(result) < engine.get(self.live_values) {
                self.recount(engine, |store, value| !store.contains(result, value))?;
            }
        }
        let Some(chosen) = engine.value(index) else { return Ok(Progress::Fixpoint) };
        engine.fix(result, self.data.cells[chosen as usize].0, |why| why.value_of(index))?;
        Ok(Progress::Subsumed)
    }
}

impl DataElement {
    /// Removes the indices whose value `is_gone`, and the values that have lost their last index.
    #[inline(always)]
    fn recount<E: Engine>(
        &self,
        engine: &mut E,
        is_gone: impl Fn(&Store, i64) -> bool,
    ) -> Result<(), Conflict> {
        let (data, index, result) = (&*self.data, self.index, self.result);
        let mut live = engine.get(self.live_values);
        let has_result_changed = engine.size(result) != live;
        for (word, cells) in data.cells.chunks(64).enumerate() {
            let (counted, base) = (engine.get(self.counted.at(word)), 64 * word as i64);
            let present = if counted == 0 { 0 } else { counted & engine.window(index, base) };
            let is_lost = |bit: u32| u64::from(is_gone(engine, cells[bit as usize].0)) << bit;
            let lost =
                if has_result_changed { ones(present).fold(0, |lost, bit| lost | is_lost(bit)) } else { 0 };
            if present & !lost == counted {
                continue;
            }
            engine.remove_window(index, base, lost, |why, index| {
                why.push(result.differs_from(data.cells[index as usize].0))
            })?;
            engine.set(self.counted.at(word), present & !lost);
            for bit in ones(counted & !present | lost) {
                let (value, group) = cells[bit as usize];
                let left = engine.get(self.supports.at(group)) - 1;
                if left > 0 {
                    engine.set(self.supports.at(group), left);
                    continue;
                }
                live -= 1;
                if lost >> bit & 1 == 0 {
                    engine.remove(result, value, |why| {
                        data.indices(group).for_each(|gone| why.push(index.differs_from(gone)))
                    })?;
                }
            }
            engine.set(self.live_values, live);
        }
        Ok(())
    }
}
