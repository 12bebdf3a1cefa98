//! What all elements on one array of constants share.

use std::sync::Arc;

use super::data::DataElement;
use super::masks::MaskedElement;
use crate::domain::Domain;

pub(crate) struct DataIndex {
    pub(crate) values: Domain,
    pub(crate) lookup: Lookup,
}

/// The propagator that suits the array, yet to be given its views.
pub(crate) enum Lookup {
    Counted(DataElement),
    Masked(MaskedElement),
}

impl DataIndex {
    /// Clauses for learning are made from the lists of a [`Lookup::Counted`].
    pub(crate) fn new(cells: &Arc<[i64]>, is_for_clauses: bool) -> Self {
        let counted = DataElement::new(cells);
        let masked = if is_for_clauses { None } else { MaskedElement::of(&counted, cells) };
        Self { values: counted.values(), lookup: masked.map_or(Lookup::Counted(counted), Lookup::Masked) }
    }
}
