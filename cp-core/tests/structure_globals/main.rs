//! `all_different`, `table`, `regular`, `circuit` and `inverse` against their definitions.

mod all_different;
mod extremes;
mod permutation;
mod regular;
mod table;

use arcwise_core::model::{Builder, Condition};
use arcwise_core::view::{Affine, Scale};

/// The views with their values spread out, for the algorithms that need more than one word.
fn spread(views: &[Affine], factor: i64) -> Vec<Affine> {
    views.iter().map(|&x| Affine::of(Scale(x, factor))).collect()
}

fn error_of(condition: Condition) -> String {
    Builder::new().post(condition).expect_err("the condition is invalid").to_string()
}
