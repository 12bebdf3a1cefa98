//! Functions of a few variables, and dictionary order.

use super::encoder::{Encoder, as_offset};
use crate::propagators::{Absolute, GreaterOfTwo, LexOrder, Maximum, Product, Square};
use crate::view::{Affine, Opposite};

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
        let &[x, y] = list else { return self.propagator(Maximum::new(list.to_vec(), result)) };
        let views = [x, y, result];
        if let [Some(x), Some(y), Some(result)] = views.map(as_offset) {
            self.install(GreaterOfTwo { result, operands: [x, y] });
        } else if let [Some(x), Some(y), Some(result)] =
            views.map(|view| as_offset(Affine::of(Opposite(view))))
        {
            self.install(GreaterOfTwo { result: Opposite(result), operands: [x, y].map(Opposite) });
        } else {
            self.install(GreaterOfTwo { result, operands: [x, y] });
        }
    }

    pub(super) fn lex(&mut self, pairs: &[(Affine, Affine)], is_strict: bool) {
        self.propagator(LexOrder::new(pairs.to_vec(), is_strict));
    }
}
