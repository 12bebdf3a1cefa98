//! Why building stopped, before the place is added.

use arcwise_core::model::ErrorKind;

/// Boxed, so that the many results in an expansion stay small.
pub struct Fault(pub(super) Box<(ErrorKind, String)>);

impl Fault {
    pub(super) fn overflow(message: String) -> Self {
        Self(Box::new((ErrorKind::Overflow, message)))
    }

    /// Stands for the error that the draft has kept, which is the one to be reported.
    pub(super) fn of_builder() -> Self {
        Self::invalid(String::new())
    }

    pub(super) fn invalid(message: String) -> Self {
        Self(Box::new((ErrorKind::Invalid, message)))
    }
}
