//! What a search tells presolve.

use std::sync::Arc;

use crate::domain::Atom;
use crate::platform::StopFlag;
use crate::view::{Affine, IntVar};

/// What must survive presolve, and what may be lost.
pub struct Request<'a> {
    /// What is minimized.
    pub cost: Option<Affine>,
    /// What holds in every solution. The new problem includes it.
    pub given: &'a [Atom],
    /// The variables by which solutions differ. They stay functions of variables that the new problem shows in turn.
    pub visible: &'a [IntVar],
    /// Variables that must stay views of the new problem's, as those of a search phase must.
    pub kept: &'a [IntVar],
    /// Likewise, and no solution may be dropped in favour of one with other values for these, as under assumptions.
    pub frozen: &'a [IntVar],
    /// Whether one best solution is enough, so that dominated and symmetric ones may go.
    pub wants_one: bool,
    /// Whether the search learns clauses, which take any atom as a literal.
    pub learns: bool,
    /// For tests: whether to look for structure too small to pay.
    pub has_tiny_limits: bool,
    pub stop: &'a Arc<StopFlag>,
}
