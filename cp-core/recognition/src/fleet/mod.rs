//! To be replaced.

use std::rc::Rc;

use arcwise_structures::fleet::{Bound, Part};

use crate::graph::Outline;
use crate::view::Affine;

pub fn recognize(_outline: &Rc<Outline>, _parts: &[&Part<Affine>]) -> Vec<Bound<Affine>> {
    Vec::new()
}
