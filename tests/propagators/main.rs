//! Constraints against their definitions, through the generic harness.

mod all_different;
mod arithmetic;
mod counting_arguments;
mod custom;
mod definitions;
mod extremes;
mod growth;
mod linear;
mod logic;
mod permutation;
mod regular;
mod resources;
mod routes;
mod table;
mod tasks;

use arcwise::Builder;
use arcwise::expr::Condition;
use arcwise::view::{Affine, Scale};

/// The views with their values spread out, for the algorithms that need more than one word.
fn spread(views: &[Affine], factor: i64) -> Vec<Affine> {
    views.iter().map(|&x| Affine::of(Scale(x, factor))).collect()
}

fn error_of(condition: Condition) -> String {
    Builder::new().post(condition).expect_err("the condition is invalid").to_string()
}
