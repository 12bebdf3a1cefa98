//! Side constraints by cell and option, as the searches for rosters and timetables ask for them.

use std::sync::Arc;

use arcwise_rostering::SideConstraints;
use arcwise_structures::rows::CellVariable;

use crate::graph::{Mark, Side};
use crate::view::Affine;

pub(super) struct CellSide {
    side: Side,
    /// The state at the last commit.
    mark: Mark,
    /// By block, the number of its first cell among all.
    first_cells: Vec<usize>,
    /// By cell, the variables that are read, with their values by option.
    inputs: Vec<Vec<(usize, Arc<[i64]>)>>,
}

impl CellSide {
    /// Takes the variables to set, and the number of cells of each block.
    pub(super) fn new(side: Side, variables: &[CellVariable<Affine>], lengths: &[usize]) -> Self {
        let (mut first_cells, mut inputs) = (Vec::new(), Vec::new());
        for length in lengths {
            first_cells.push(inputs.len());
            inputs.resize(inputs.len() + length, Vec::new());
        }
        for CellVariable { block, cell, variable, values } in variables {
            inputs[first_cells[*block as usize] + *cell as usize]
                .push((variable.base.index(), Arc::clone(values)));
        }
        Self { mark: side.mark(), side, first_cells, inputs }
    }
}

impl SideConstraints for CellSide {
    fn reads(&self, block: usize, cell: usize) -> bool {
        !self.inputs[self.first_cells[block] + cell].is_empty()
    }

    fn set(&mut self, block: usize, cell: usize, option: u16) {
        for (var, values) in &self.inputs[self.first_cells[block] + cell] {
            self.side.set(*var, values[usize::from(option)]);
        }
    }

    fn measure(&mut self) -> (f64, i64) {
        self.side.settle();
        (self.side.violation(), self.side.cost())
    }

    fn undo(&mut self) {
        self.side.settle();
        self.side.undo_to(self.mark);
    }

    fn commit(&mut self) {
        self.side.commit();
        self.mark = self.side.mark();
    }

    fn raise_weights(&mut self) {
        self.side.raise_weights();
        self.mark = self.side.mark();
    }

    fn load(&mut self, solution: &[i64]) {
        self.side.load(solution);
        self.mark = self.side.mark();
    }

    fn work(&self) -> u64 {
        self.side.work()
    }
}
