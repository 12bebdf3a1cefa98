//! Stepping through a model by hand, for explorations of one's own and interactive tools.

use std::ops::Deref;

use super::tree::Tree;
use crate::domain::{Atom, Store};
use crate::encode::Problem;
use crate::model::{Assignment, Model};
use crate::propagation::{Fixpoint, Mode, Space};

/// A model's domains under the caller's control. It reads them as a [`Store`] does.
///
/// ```
/// use arcwise::{Builder, expr::lt, view::View};
///
/// let mut builder = Builder::new();
/// let (x, y) = (builder.int(0..5)?, builder.int(0..5)?);
/// builder.post(lt(x, y))?;
/// let model = builder.build(|_| ());
/// let mut session = model.session();
/// session.scope(|session| {
///     session.decide(x.equals(2));
///     assert!(session.propagate());
///     assert_eq!(session.min(y), 3);
/// });
/// assert_eq!(session.min(y), 1);
/// # Ok::<(), arcwise::Error>(())
/// ```
pub struct Session<'a, S> {
    model: &'a Model<S>,
    space: Space,
    has_failed: bool,
    /// The saves that were made after a failure, and so hold no state.
    failed_saves: usize,
}

impl<S> Model<S> {
    /// Starts stepping at the declared domains, with nothing propagated yet.
    pub fn session(&self) -> Session<'_, S> {
        Session {
            model: self,
            space: self.builder.lowered().compile(Mode::Plain),
            has_failed: false,
            failed_saves: 0,
        }
    }
}

impl<S> Session<'_, S> {
    /// Makes an atom such as `x.equals(3)` true, without propagating. One of no variable of this model fails.
    pub fn decide(&mut self, atom: Atom) {
        self.has_failed =
            self.has_failed || atom.index() >= self.variable_count() || self.space.decide(atom).is_err();
    }

    /// Runs one propagator, or the small rules of one changed variable. Tells whether there was any to run.
    pub fn step(&mut self) -> bool {
        !self.has_failed
            && self.space.step().unwrap_or_else(|_| {
                self.has_failed = true;
                true
            })
    }

    /// Propagates until nothing changes. Tells whether there may still be a solution.
    pub fn propagate(&mut self) -> bool {
        self.has_failed = self.has_failed || self.space.propagate() != Fixpoint::Reached;
        !self.has_failed
    }

    /// Whether the decisions have been refuted. The domains then mean nothing until a restore.
    pub fn has_failed(&self) -> bool {
        self.has_failed
    }

    /// Propagates, and remembers the state for [`restore`](Self::restore).
    pub fn save(&mut self) {
        if self.propagate() { self.space.save() } else { self.failed_saves += 1 }
    }

    /// Returns to the last save that has not been returned to, and tells whether there was one.
    pub fn restore(&mut self) -> bool {
        if self.failed_saves > 0 {
            self.failed_saves -= 1;
            return true;
        }
        let Some(depth) = self.space.depth().checked_sub(1) else { return false };
        self.space.restore_to(depth);
        self.has_failed = false;
        true
    }

    /// The number of open saves.
    pub fn depth(&self) -> usize {
        self.space.depth() + self.failed_saves
    }

    /// Runs `work` between a save and its restore.
    pub fn scope<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let depth = self.depth();
        self.save();
        let result = work(self);
        while self.depth() > depth && self.restore() {}
        result
    }

    /// The solution, if every variable of it is fixed and the helpers can be completed.
    pub fn solution(&mut self) -> Option<S> {
        if !self.propagate() || !self.model.builder.solution_vars.iter().all(|&var| self.is_fixed(var)) {
            return None;
        }
        let space = std::mem::replace(&mut self.space, Problem::new().compile(Mode::Plain));
        let (space, values) = Tree::complete(space);
        self.space = space;
        values.map(|values| (self.model.read)(&Assignment(&values)))
    }
}

impl<S> Deref for Session<'_, S> {
    type Target = Store;

    fn deref(&self) -> &Store {
        self.space.store()
    }
}
