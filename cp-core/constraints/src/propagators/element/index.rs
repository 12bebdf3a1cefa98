//! What all elements on one array of constants share.

use std::sync::Arc;

use super::data::DataElement;
use super::masks::MaskedElement;
use crate::domain::Domain;
use crate::propagators::table::Matrix;

/// With more distinct values than this, going through them all takes longer than counting those that were lost.
const MAX_DENSE_VALUES: u64 = 32;

pub struct DataIndex {
    pub values: Domain,
    pub lookup: Lookup,
}

/// The propagator that suits the array, yet to be given its views.
pub enum Lookup {
    Counted(DataElement),
    Masked(MaskedElement),
    /// The least value, and from it on the positions of each.
    Dense(i64, Matrix),
}

impl DataIndex {
    /// Clauses for learning are made from the lists of a [`Lookup::Counted`].
    pub fn new(cells: &Arc<[i64]>, is_for_clauses: bool) -> Self {
        let counted = DataElement::new(cells);
        let values = counted.values();
        let lookup = match values.bounds() {
            _ if is_for_clauses => None,
            Some((min, max))
                if cells.len() <= 64 && max.abs_diff(min) < 64 && values.size() <= MAX_DENSE_VALUES =>
            {
                let mut matrix = vec![[0; 4]; (max - min) as usize + 1];
                cells
                    .iter()
                    .zip(0..)
                    .for_each(|(value, position)| matrix[(value - min) as usize][0] |= 1 << position);
                Some(Lookup::Dense(min, matrix.into()))
            }
            _ => MaskedElement::of(&counted, cells).map(Lookup::Masked),
        };
        Self { values, lookup: lookup.unwrap_or(Lookup::Counted(counted)) }
    }
}
