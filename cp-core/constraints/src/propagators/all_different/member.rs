//! What the matchings of `all_different` work on.

use crate::view::Affine;

/// A view, and its value in the last matching. Backtracking leaves a matching valid, so it is not trailed.
#[derive(Clone, Copy)]
pub struct Member {
    pub view: Affine,
    pub matched: i64,
}
