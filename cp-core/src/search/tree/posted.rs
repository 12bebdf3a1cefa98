//! A constraint that is posted during the search. It lives in a small space of its own, which is given
//! the current domains at each node, so the main space's layout never has to change.

use std::sync::Arc;

use crate::domain::{Atom, Relation, Store};
use crate::model::{Builder, Condition, Error};
use crate::propagation::{Fixpoint, Mode, Space};

/// The most holes of one domain that are passed between the spaces; a fixed value always is.
/// Passing fewer only prunes less, and the cap keeps a node's time independent of a domain's width.
const MAX_HOLES: usize = 256;

pub(super) struct Posted {
    space: Space,
    /// The variables of the main space that it is about.
    scope: Vec<usize>,
    start: Fixpoint,
}

/// Narrows a variable of `target` to its domain in `source`. Tells whether that changed it, or `None` on a conflict.
fn pass(source: &Store, target: &mut Space, var: usize) -> Option<bool> {
    let ([min, max], size) = (source.bounds_of(var), target.store().size_of(var));
    target.decide(Atom::new(var, Relation::AtLeast, min)).ok()?;
    target.decide(Atom::new(var, Relation::AtMost, max)).ok()?;
    if source.size_of(var) <= max.abs_diff(min) {
        let lost = target.store().domain_of(var).intersection(&source.domain_of(var).complement());
        for value in lost.values().take(MAX_HOLES) {
            target.decide(Atom::new(var, Relation::NotEqual, value)).ok()?;
        }
    }
    Some(target.store().size_of(var) != size)
}

impl Posted {
    pub(super) fn new(main: &Space, condition: &Condition) -> Result<Self, Error> {
        let mut builder = Builder::over(main.store());
        builder.post(condition)?;
        let mut space = builder.problem.compile(Mode::Plain);
        space.core.stop = Arc::clone(&main.core.stop);
        let start = space.propagate();
        let is_involved =
            |&var: &usize| space.degree(var) > 0 || space.store().size_of(var) != main.store().size_of(var);
        Ok(Self { scope: (1..main.store().variable_count()).filter(is_involved).collect(), space, start })
    }

    /// Narrows the main space. Tells whether that changed it, or how propagation ended otherwise.
    pub(super) fn filter(&mut self, main: &mut Space) -> Result<bool, Fixpoint> {
        if self.start != Fixpoint::Reached {
            return Err(self.start);
        }
        self.space.restore_to(0);
        self.space.save();
        for &var in &self.scope {
            pass(main.store(), &mut self.space, var).ok_or(Fixpoint::Failed)?;
        }
        // Once the scope is fixed, the helpers are defined by it, and propagation has the last word.
        match self.space.propagate() {
            Fixpoint::Reached => {}
            ending => return Err(ending),
        }
        self.scope.iter().try_fold(false, |changed, &var| {
            Ok(pass(self.space.store(), main, var).ok_or(Fixpoint::Failed)? | changed)
        })
    }
}
