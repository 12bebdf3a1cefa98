//! Element on data in which each value comes many times, at domain strength: each value has a bitset of its indices
//! (as in Demeulenaere et al., "Compact-Table", 2016). A run takes time in the values and the words, where counting
//! would take it in the indices that were lost.

use std::sync::Arc;

use super::data::DataElement;
use crate::domain::{Events, ones};
use crate::lists::Lists;
use crate::propagation::{Conflict, Cost, Engine, Progress, Propagation, Propagator, Setup};
use crate::state::Rev;
use crate::view::{Affine, IntVar, View};

/// With fewer cells for each value, or in a single word, counting is as fast.
const MIN_CELLS_PER_VALUE: usize = 4;

/// One distinct value.
#[derive(Clone, Copy)]
struct Value {
    value: i64,
    /// Its number among the distinct values.
    group: u32,
    /// The word of its bitset in which it last had an index.
    residue: u32,
}

#[derive(Clone)]
pub struct MaskedElement {
    cells: Arc<[i64]>,
    /// By group, the words of its bitset that are not empty, each after its number.
    masks: Arc<Lists<(u32, u64)>>,
    index: Affine,
    result: Affine,
    /// The first `live` are those of the result at the last run.
    values: Vec<Value>,
    live: Rev<usize>,
    /// Room for the words of the index, and for those of some values together.
    present: Vec<u64>,
    union: Vec<u64>,
}

impl MaskedElement {
    /// The same constraint, if its values come often enough.
    pub fn of(element: &DataElement, cells: &Arc<[i64]>) -> Option<Self> {
        let groups = element.value_count();
        if cells.len() <= 64 || cells.len() < MIN_CELLS_PER_VALUE * groups {
            return None;
        }
        let (mut words, mut values): (Vec<(u32, (u32, u64))>, _) = (Vec::new(), Vec::new());
        for group in 0..groups as u32 {
            for position in element.indices(group as usize) {
                let (word, bit) = (position as u32 / 64, 1 << (position % 64));
                match words.last_mut() {
                    Some((last, (number, bits))) if (*last, *number) == (group, word) => *bits |= bit,
                    _ => words.push((group, (word, bit))),
                }
                if values.len() == group as usize {
                    values.push(Value { value: cells[position as usize], group, residue: 0 });
                }
            }
        }
        let (masks, room) = (Arc::new(Lists::new(groups, &words)), vec![0; cells.len().div_ceil(64)]);
        let cells = Arc::clone(cells);
        Some(Self {
            cells,
            masks,
            index: Affine::of(IntVar::ZERO),
            result: Affine::of(IntVar::ZERO),
            values,
            live: Rev::default(),
            present: room.clone(),
            union: room,
        })
    }

    /// A propagator on these views that shares the data.
    pub fn between(&self, index: Affine, result: Affine) -> Self {
        Self { index, result, ..self.clone() }
    }

    /// Removes the indices of the values that the result has lost, and returns how many of the `live` are left.
    fn drop_indices<E: Engine>(&mut self, engine: &mut E, live: usize) -> Result<usize, Conflict> {
        let mut kept = live;
        for position in (0..live).rev() {
            if !engine.contains(self.result, self.values[position].value) {
                kept -= 1;
                self.values.swap(position, kept);
            }
        }
        let by_kept = 2 * kept < live;
        self.union.fill(0);
        for value in &self.values[if by_kept { 0..kept } else { kept..live }] {
            self.masks[value.group as usize]
                .iter()
                .for_each(|&(word, bits)| self.union[word as usize] |= bits);
        }
        for ((present, &union), base) in self.present.iter_mut().zip(&self.union).zip((0..).step_by(64)) {
            let lost = *present & if by_kept { !union } else { union };
            if lost != 0 {
                *present &= !lost;
                engine.remove_window(self.index, base, lost, |why, index| {
                    why.push(self.result.differs_from(self.cells[index as usize]));
                })?;
            }
        }
        Ok(kept)
    }
}

impl Propagator for MaskedElement {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.watch_all(&[self.index, self.result], Events::ANY);
        setup.set_cost(Cost::Linear);
        self.live = setup.reversible(self.values.len());
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let (index, result, before) = (self.index, self.result, engine.get(self.live));
        if let Some(chosen) = engine.value(index) {
            engine.fix(result, self.cells[chosen as usize], |why| why.value_of(index))?;
            return Ok(Progress::Subsumed);
        }
        self.present.fill(0);
        for word in engine.min(index) / 64..=engine.max(index) / 64 {
            self.present[word as usize] = engine.window(index, 64 * word);
        }
        let mut live =
            if engine.size(result) == before as u64 { before } else { self.drop_indices(engine, before)? };
        for position in (0..live).rev() {
            let value = &mut self.values[position];
            let masks = &self.masks[value.group as usize];
            let is_present = |&(word, bits): &(u32, u64)| self.present[word as usize] & bits != 0;
            if is_present(&masks[value.residue as usize]) {
                continue;
            }
            if let Some(found) = masks.iter().position(is_present) {
                value.residue = found as u32;
                continue;
            }
            engine.remove(result, value.value, |why| {
                let indices =
                    masks.iter().flat_map(|&(word, bits)| ones(bits).map(move |bit| 64 * word + bit));
                indices.for_each(|gone| why.push(index.differs_from(gone.into())));
            })?;
            live -= 1;
            self.values.swap(position, live);
        }
        if live != before {
            engine.set(self.live, live);
        }
        Ok(if live == 1 { Progress::Subsumed } else { Progress::Fixpoint })
    }
}
