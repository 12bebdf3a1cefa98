//! Elements of variables and of constants.

use std::rc::Rc;
use std::sync::Arc;

use super::encoder::{Encoder, as_offset};
use crate::form::Reach;
use crate::propagators::table::dense;
use crate::propagators::{
    Choice, DataIndex, Lookup, VariableElement, WordElement, expect_holes, restrict_to,
};
use crate::view::{Affine, IntVar, Offset, View};

/// A shorter array is indexed anew for each element: most are used once, and keeping them all slows the layout by a tenth.
const MIN_SHARED_CELLS: usize = 64;

impl Encoder<'_> {
    pub(super) fn element(&mut self, cells: &[Affine], index: Affine, result: Affine, reach: Reach) {
        match (<[Affine; 2]>::try_from(cells), reach) {
            (Ok(cells), Reach::Bounds | Reach::ValuesOnceChosen) => {
                let with_holes = reach != Reach::Bounds;
                match (cells.map(as_offset), as_offset(result)) {
                    ([Some(a), Some(b)], Some(result)) => {
                        self.install(Choice { cells: [a, b], index, result, with_holes })
                    }
                    _ => self.install(Choice { cells, index, result, with_holes }),
                }
            }
            _ => {
                match (cells.iter().copied().map(as_offset).collect(), as_offset(index), as_offset(result)) {
                    (Some(cells), Some(index), Some(result)) => {
                        self.element_of_offsets(cells, index, result, reach)
                    }
                    _ => self.propagator(VariableElement::new(cells.to_vec(), index, result, reach)),
                }
            }
        }
    }

    fn element_of_offsets(
        &mut self,
        cells: Vec<Offset<IntVar>>,
        index: Offset<IntVar>,
        result: Offset<IntVar>,
        reach: Reach,
    ) {
        let (min, max) = self.compiler.store.hull(cells.iter().copied());
        if reach == Reach::Values && max.abs_diff(min) < 64 {
            restrict_to(&mut self.compiler, Affine::of(result), [min..=max]);
            if let Some(element) = WordElement::of(&self.compiler.store, &cells, index, result) {
                return self.propagator(element);
            }
        }
        self.propagator(VariableElement::new(cells, index, result, reach));
    }

    pub(super) fn data_element(&mut self, cells: &Arc<[i64]>, index: Affine, result: Affine) {
        let learns = self.learns();
        let indexed = || Rc::new(DataIndex::new(cells, learns));
        let shared = if cells.len() < MIN_SHARED_CELLS {
            indexed()
        } else {
            Rc::clone(
                &self.data_indices.entry(cells.as_ptr()).or_insert_with(|| (Arc::clone(cells), indexed())).1,
            )
        };
        if self.should_stop() {
            return;
        }
        let DataIndex { values, lookup } = &*shared;
        restrict_to(&mut self.compiler, result, values.ranges());
        expect_holes(&mut self.compiler, index, cells.len());
        // A bitset pays for the result once it takes no more than a word for four of its values.
        expect_holes(&mut self.compiler, result, (values.size() as usize + 1) / 4);
        let element = match lookup {
            Lookup::Dense(min, matrix) => {
                return self.propagator(dense::pairs([(result, *min), (index, 0)], Arc::clone(matrix)));
            }
            Lookup::Masked(masked) => return self.propagator(masked.between(index, result)),
            Lookup::Counted(counted) if !learns => return self.propagator(counted.between(index, result)),
            Lookup::Counted(counted) => counted,
        };
        for (group, value) in values.values().enumerate() {
            if self.should_stop() {
                return;
            }
            for position in element.indices(group) {
                self.learner_clause([index.differs_from(position), result.equals(value)]);
            }
            let supports = element.indices(group).map(|position| index.equals(position));
            self.learner_clause(supports.chain([result.differs_from(value)]));
        }
    }
}
