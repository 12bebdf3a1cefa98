//! What the terms of a comparison are lowered under.

use crate::model::Strength;
use crate::view::BoolVar;

/// The context of the terms of one comparison.
pub(in crate::model) struct Terms {
    /// The literals on which they are defined, or `None` where they are required to be.
    pub(super) defined_if: Option<Vec<BoolVar>>,
    pub(super) strength: Option<Strength>,
}

impl Terms {
    pub(super) fn new(required: bool, strength: Option<Strength>) -> Self {
        Self { defined_if: (!required).then(Vec::new), strength }
    }

    pub(in crate::model) fn required() -> Self {
        Self::new(true, None)
    }

    pub(in crate::model) fn are_required(&self) -> bool {
        self.defined_if.is_none()
    }

    pub(super) fn defined_if(&self) -> &[BoolVar] {
        self.defined_if.as_deref().unwrap_or_default()
    }
}
