//! What adds itself to a space.

use std::sync::Arc;

use super::{Compiler, Propagator};
use crate::view::Affine;

/// A kernel that adds its rules or propagators to a space, the same for every engine.
pub trait Install: Send + Sync + 'static {
    fn install(&self, compiler: &mut Compiler);

    /// The full name of its type.
    fn name(&self) -> &'static str {
        std::any::type_name::<Self>()
    }

    /// The same kernel on the views that `visit` leaves in the place of its own, if it is right for any views.
    fn restated(&self, _visit: &mut dyn FnMut(&mut Affine)) -> Option<Arc<dyn Install>> {
        None
    }
}

/// Installs a propagator as it is.
pub struct Queued<P>(pub P);

impl<P: Propagator> Install for Queued<P> {
    fn install(&self, compiler: &mut Compiler) {
        compiler.propagator(self.0.clone());
    }
}
