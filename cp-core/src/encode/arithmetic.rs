//! Functions of a few variables, elements and dictionary order.

use super::encoder::Encoder;
use crate::form::Reach;
use crate::propagators::{
    Absolute, Choice, DataElement, LexOrder, Maximum, Product, Square, VariableElement, expect_holes,
    restrict_to,
};
use crate::view::{Affine, View};

impl Encoder<'_> {
    pub(super) fn product(&mut self, x: Affine, y: Affine, z: Affine) {
        self.propagator(Product { x, y, z });
    }

    pub(super) fn square(&mut self, x: Affine, z: Affine) {
        self.propagator(Square { x, z });
    }

    pub(super) fn absolute(&mut self, x: Affine, result: Affine) {
        self.propagator(Absolute { x, result });
    }

    pub(super) fn maximum(&mut self, list: &[Affine], result: Affine) {
        self.propagator(Maximum::new(list.to_vec(), result));
    }

    pub(super) fn lex(&mut self, pairs: &[(Affine, Affine)], is_strict: bool) {
        self.propagator(LexOrder::new(pairs.to_vec(), is_strict));
    }

    pub(super) fn element(&mut self, cells: &[Affine], index: Affine, result: Affine, reach: Reach) {
        match (<[Affine; 2]>::try_from(cells), reach) {
            (Ok(cells), Reach::Bounds | Reach::ValuesOnceChosen) => {
                self.propagator(Choice { cells, index, result, with_holes: reach != Reach::Bounds });
            }
            _ => self.propagator(VariableElement::new(cells.to_vec(), index, result, reach)),
        }
    }

    pub(super) fn data_element(&mut self, cells: &[i64], index: Affine, result: Affine) {
        let element = DataElement::new(cells, index, result);
        if self.should_stop() {
            return;
        }
        let values = element.values();
        restrict_to(&mut self.compiler, result, values.ranges());
        expect_holes(&mut self.compiler, index, cells.len());
        // A bitset pays for the result once it takes no more than a word for four of its values.
        expect_holes(&mut self.compiler, result, (values.size() as usize + 1) / 4);
        if !self.learns() {
            return self.propagator(element);
        }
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
