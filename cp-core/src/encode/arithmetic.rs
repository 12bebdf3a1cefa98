//! Functions of a few variables, elements and dictionary order.

use std::sync::Arc;

use super::encoder::Encoder;
use crate::form::Reach;
use crate::propagators::{
    Absolute, AtMostEither, Choice, DataElement, LessEqual, LexOrder, MaskedElement, Maximum, Product,
    Square, VariableElement, expect_holes, restrict_to,
};
use crate::view::{Affine, IntVar, Offset, Opposite, View, is_representable};

/// The same view as an offset, if it is one. A constant is one whatever its factor.
fn as_offset(x: Affine) -> Option<Offset<IntVar>> {
    (x.factor == 1 || x.base.index() == 0).then_some(Offset(x.base, x.shift))
}

impl Encoder<'_> {
    pub(super) fn product(&mut self, x: Affine, y: Affine, z: Affine) {
        self.propagator(Product { x, y, z });
    }

    pub(super) fn square(&mut self, x: Affine, z: Affine) {
        match (as_offset(x), as_offset(z)) {
            (Some(x), Some(z)) => self.install(Square { x, z }),
            _ => self.install(Square { x, z }),
        }
    }

    pub(super) fn absolute(&mut self, x: Affine, result: Affine) {
        let unsigned = as_offset(x).or_else(|| as_offset(Affine::of(Opposite(x))));
        match (unsigned, as_offset(result)) {
            (Some(x), Some(result)) => self.install(Absolute { x, result }),
            _ => self.install(Absolute { x, result }),
        }
    }

    pub(super) fn maximum(&mut self, list: &[Affine], result: Affine) {
        if !matches!(*list, [x, y] if self.greater_of_two([x, y], result).is_some()) {
            self.propagator(Maximum::new(list.to_vec(), result));
        }
    }

    /// Encodes a maximum or a minimum of two offsets as rules, if it is one.
    fn greater_of_two(&mut self, [x, y]: [Affine; 2], result: Affine) -> Option<()> {
        let is_minimum = [result, x, y].iter().any(|view| view.factor < 0 && view.base.index() != 0);
        let upright = |view| as_offset(if is_minimum { Affine::of(Opposite(view)) } else { view });
        let (result, operands) = (upright(result)?, [upright(x)?, upright(y)?]);
        let comparison = |x: Offset<IntVar>| {
            let (low, high) = if is_minimum { (result, x) } else { (x, result) };
            let low = Offset(low.0, low.1 - high.1);
            (low.0.index() != high.0.index() && is_representable(low, self.domains))
                .then_some(LessEqual(low, high.0))
        };
        let comparisons = [comparison(operands[0])?, comparison(operands[1])?];
        comparisons.into_iter().for_each(|comparison| self.install(comparison));
        if is_minimum {
            self.install(AtMostEither { result: Opposite(result), operands: operands.map(Opposite) });
        } else {
            self.install(AtMostEither { result, operands });
        }
        Some(())
    }

    pub(super) fn lex(&mut self, pairs: &[(Affine, Affine)], is_strict: bool) {
        self.propagator(LexOrder::new(pairs.to_vec(), is_strict));
    }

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
            _ => self.propagator(VariableElement::new(cells.to_vec(), index, result, reach)),
        }
    }

    pub(super) fn data_element(&mut self, cells: &Arc<[i64]>, index: Affine, result: Affine) {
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
            return match MaskedElement::of(&element, cells, index, result) {
                Some(masked) => self.propagator(masked),
                None => self.propagator(element),
            };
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
