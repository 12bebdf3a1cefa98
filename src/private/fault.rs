//! Why building stopped, before the place is added.

use arcwise_core::model::ErrorKind;

/// Boxed, so that the many results in an expansion stay small.
pub struct Fault(pub(super) Box<(ErrorKind, String)>);

impl Fault {
    pub(super) fn overflow(message: String) -> Self {
        Self(Box::new((ErrorKind::Overflow, message)))
    }

    pub(super) fn invalid(message: String) -> Self {
        Self(Box::new((ErrorKind::Invalid, message)))
    }
}
