//! What a search tells presolve.

use std::sync::Arc;

use crate::domain::Atom;
use crate::platform::StopFlag;
use crate::view::{Affine, IntVar};

/// What must survive presolve, and what may be lost.
pub(crate) struct Request<'a> {
    /// What is minimized.
    pub(crate) cost: Option<Affine>,
    /// What holds in every solution. The new problem includes it.
    pub(crate) given: &'a [Atom],
    /// The variables by which solutions differ. They stay functions of variables that the new problem shows in turn.
    pub(crate) visible: &'a [IntVar],
    /// Variables that must stay views of the new problem's, as those of a search phase must.
    pub(crate) kept: &'a [IntVar],
    /// Likewise, and no solution may be dropped in favour of one with other values for these, as under assumptions.
    pub(crate) frozen: &'a [IntVar],
    /// Whether one best solution is enough, so that dominated and symmetric ones may go.
    pub(crate) wants_one: bool,
    /// Whether the search learns clauses, which take any atom as a literal.
    pub(crate) learns: bool,
    /// For tests: whether to look for structure too small to pay.
    pub(crate) has_tiny_limits: bool,
    pub(crate) stop: &'a Arc<StopFlag>,
}
