//! A model while the expansion builds it.

use arcwise_core::model::Builder;

use super::{Error, Fault, Generated, Model};

/// Keeps the builder's first error for the end, so that the expansion needs no test after each call.
#[derive(Default)]
pub struct Draft {
    pub(super) builder: Builder,
    error: Option<Error>,
}

impl Draft {
    #[inline]
    pub(super) fn attempt<T>(&mut self, work: impl FnOnce(&mut Builder) -> Result<T, Error>) -> Option<T> {
        if self.error.is_some() {
            return None;
        }
        work(&mut self.builder).map_err(|error| self.keep(error)).ok()
    }

    #[cold]
    #[inline(never)]
    fn keep(&mut self, error: Error) {
        self.error = Some(error);
    }
}

/// The variables of a model, or the fault that ended its building.
pub struct Built<T>(pub Result<T, Fault>);

impl<T> Built<T> {
    pub fn finish<S: Generated<Tuple = T>>(self, draft: Draft) -> Result<Model<S>, Error> {
        match (draft.error, self.0) {
            (Some(error), _) => Err(error),
            (None, Err(Fault(fault))) => Err(draft.builder.error(fault.0, fault.1)),
            (None, Ok(tuple)) => Ok(draft.builder.build_with_vars(S::vars(tuple), S::read)),
        }
    }
}
