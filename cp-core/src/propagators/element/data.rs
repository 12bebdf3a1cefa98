//! Element on data, at domain strength: each value counts the indices that still give it.

use std::sync::Arc;

use crate::domain::{Domain, Events, bits_through, ones};
use crate::propagation::{Compiler, Cost, Engine, Install, Mode, Progress, Propagation, Propagator, Setup};
use crate::propagators::encoding::expect_holes;
use crate::state::{Rev, RevArray};
use crate::view::{Affine, View};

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
pub(crate) struct DataElement {
    data: Arc<Data>,
    index: Affine,
    result: Affine,
    /// A bit for each index that is still counted.
    counted: RevArray<u64>,
    supports: RevArray<usize>,
    /// The size of the result's domain after the last run.
    known_size: Rev<u64>,
}

impl DataElement {
    pub(crate) fn new(values: &[i64], index: Affine, result: Affine) -> Self {
        let mut by_value: Vec<u32> = (0..values.len() as u32).collect();
        by_value.sort_by_key(|&index| values[index as usize]);
        let (mut cells, mut groups) = (vec![(0, 0); values.len()], vec![0]);
        for (group, indices) in
            by_value.chunk_by(|&a, &b| values[a as usize] == values[b as usize]).enumerate()
        {
            indices.iter().for_each(|&index| cells[index as usize] = (values[index as usize], group));
            groups.push(groups[group] + indices.len() as u32);
        }
        let data = Arc::new(Data { cells, by_value, groups });
        Self {
            data,
            index,
            result,
            counted: RevArray::default(),
            supports: RevArray::default(),
            known_size: Rev::default(),
        }
    }
}

impl Install for DataElement {
    fn install(&self, compiler: &mut Compiler) {
        let values: Domain = self.data.cells.iter().map(|cell| cell.0).collect();
        compiler.restrict(self.result.base.index(), &compiler.store.preimage(self.result, &values));
        expect_holes(compiler, self.index, self.data.cells.len());
        expect_holes(compiler, self.result, self.data.groups.len() / 4);
        if compiler.mode() != Mode::Learning {
            return compiler.propagator(self.clone());
        }
        for (group, value) in values.values().enumerate() {
            for index in self.data.indices(group) {
                compiler.learner_clause(vec![self.index.differs_from(index), self.result.equals(value)]);
            }
            let supports = self.data.indices(group).map(|index| self.index.equals(index));
            compiler.learner_clause(supports.chain([self.result.differs_from(value)]).collect());
        }
    }
}

impl Propagator for DataElement {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.watch_all(&[self.index, self.result], Events::ANY);
        setup.set_cost(Cost::Constant);
        self.counted = setup
            .reversible_array(self.data.cells.chunks(64).map(|word| bits_through(word.len() as u32 - 1)));
        self.supports =
            setup.reversible_array(self.data.groups.windows(2).map(|group| (group[1] - group[0]) as usize));
        self.known_size = setup.reversible(0);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let (data, index, result) = (&*self.data, self.index, self.result);
        let result_changed = engine.size(result) != engine.get(self.known_size);
        for (word, cells) in data.cells.chunks(64).enumerate() {
            let (counted, base) = (engine.get(self.counted.at(word)), 64 * word as i64);
            if counted == 0 || engine.is_fixed(index) {
                continue;
            }
            let present = counted & engine.window(index, base);
            let is_lost = |bit: u32| u64::from(!engine.contains(result, cells[bit as usize].0)) << bit;
            let lost =
                if result_changed { ones(present).fold(0, |lost, bit| lost | is_lost(bit)) } else { 0 };
            engine.remove_window(index, base, lost, |why, index| {
                why.push(result.differs_from(data.cells[index as usize].0))
            })?;
            if present & !lost != counted {
                engine.set(self.counted.at(word), present & !lost);
            }
            for bit in ones(counted & !present) {
                let (value, group) = cells[bit as usize];
                let left = engine.get(self.supports.at(group)) - 1;
                if left > 0 {
                    engine.set(self.supports.at(group), left);
                } else {
                    engine.remove(result, value, |why| {
                        data.indices(group).for_each(|gone| why.push(index.differs_from(gone)))
                    })?;
                }
            }
        }
        if let Some(chosen) = engine.value(index) {
            engine.fix(result, data.cells[chosen as usize].0, |why| why.value_of(index))?;
            return Ok(Progress::Subsumed);
        }
        // If the two share a variable, a removal from the index may have changed the result unnoticed.
        if index.base.index() != result.base.index() {
            engine.set(self.known_size, engine.size(result));
        }
        Ok(Progress::Fixpoint)
    }
}
