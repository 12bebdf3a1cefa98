//! The length of routes: a helper that a declared part defines.

use super::sharing::{Key, Meaning};
use crate::model::expr::SquareTable;
use crate::model::fleet::Lengths;
use crate::model::{Error, Lowering};
use crate::view::Affine;

impl Lowering<'_> {
    pub(super) fn route_length(
        &mut self,
        next: Vec<Affine>,
        table: &dyn SquareTable,
    ) -> Result<Affine, Error> {
        let lengths = Lengths::of(table);
        // The key of any other element starts with the number of a variable.
        self.shared(Key::new(Meaning::Element, [-1]).and(lengths.key()), |lowering| {
            let [least, most] = lengths.range(next.len());
            let total = lowering.helper_between(least, most)?;
            lengths.define(lowering, next, total).map(|()| total)
        })
    }
}
