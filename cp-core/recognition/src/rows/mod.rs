//! To be replaced.

use std::rc::Rc;

use arcwise_structures::rows::Bound;

use crate::graph::Outline;
use crate::view::Affine;

pub fn recognize(_outline: &Rc<Outline>) -> Vec<Bound<Affine>> {
    Vec::new()
}
