//! What adds itself to a space, and on whose behalf.

use super::{Compiler, Propagator};

/// The number of the model's constraint that something was posted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Owner(pub(crate) u32);

impl Owner {
    /// The search itself.
    pub(crate) const NONE: Self = Self(u32::MAX >> 1);
}

impl Default for Owner {
    fn default() -> Self {
        Self::NONE
    }
}

/// A kernel that adds its rules or propagators to a space, the same for every engine.
pub(crate) trait Install: Send + Sync + 'static {
    fn install(&self, compiler: &mut Compiler);

    /// The full name of its type.
    fn name(&self) -> &'static str {
        std::any::type_name::<Self>()
    }
}

/// Installs a propagator as it is.
pub(crate) struct Queued<P>(pub(crate) P);

impl<P: Propagator> Install for Queued<P> {
    fn install(&self, compiler: &mut Compiler) {
        compiler.propagator(self.0.clone());
    }
}
