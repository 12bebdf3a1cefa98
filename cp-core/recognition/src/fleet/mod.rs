//! Fleets: those that were declared, with what the other constraints add to them, and those that circuits stand for.

mod circuit;
mod costs;
mod declared;
mod quantities;
mod rules;

use std::rc::Rc;

use arcwise_structures::fleet::{Bound, Part};

use crate::graph::Outline;
use crate::view::Affine;

pub fn recognize(outline: &Rc<Outline>, parts: &[&Part<Affine>]) -> Vec<Bound<Affine>> {
    let declarations = parts.iter().take_while(|_| !outline.should_stop());
    let drafts = declarations.filter_map(|part| declared::Draft::new(outline, part, parts));
    let mut fleets: Vec<_> = drafts.map(declared::Draft::finish).collect();
    fleets.extend(circuit::infer(outline, fleets.is_empty()));
    fleets
}
