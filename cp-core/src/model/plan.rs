//! The search phases of a model.

#[derive(Clone, Default)]
pub(crate) struct Plan {}
