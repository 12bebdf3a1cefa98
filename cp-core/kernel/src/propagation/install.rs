//! What adds itself to a space.

use super::{Compiler, Propagator};

/// A kernel that adds its rules or propagators to a space, the same for every engine.
pub trait Install: Send + Sync + 'static {
    fn install(&self, compiler: &mut Compiler);

    /// The full name of its type.
    fn name(&self) -> &'static str {
        std::any::type_name::<Self>()
    }
}

/// Installs a propagator as it is.
pub struct Queued<P>(pub P);

impl<P: Propagator> Install for Queued<P> {
    fn install(&self, compiler: &mut Compiler) {
        compiler.propagator(self.0.clone());
    }
}
