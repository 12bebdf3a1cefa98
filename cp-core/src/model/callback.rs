//! Closures that run when a variable changes: the shortest way to a constraint of one's own.

use std::{ops::Deref, sync::Arc};

use super::{Builder, Error, Expr};
use crate::domain::{Atom, Events, Store};
use crate::form::Form;
use crate::propagation::{Conflict, Engine, Progress, Propagation, Propagator, Queued, Setup, no_reason};
use crate::view::Affine;

/// What a callback acts on. It reads domains as a [`Store`] does.
pub struct Pruner<'a>(&'a mut dyn AnyEngine);

trait AnyEngine {
    fn store(&self) -> &Store;
    fn enforce_atom(&mut self, atom: Atom) -> Result<(), Conflict>;
}

impl<E: Engine> AnyEngine for E {
    fn store(&self) -> &Store {
        self
    }

    fn enforce_atom(&mut self, atom: Atom) -> Result<(), Conflict> {
        self.enforce(atom, no_reason)
    }
}

impl Pruner<'_> {
    /// Makes an atom such as `x.at_most(3)` true.
    ///
    /// # Errors
    /// A [`Conflict`] if it cannot be.
    pub fn enforce(&mut self, atom: Atom) -> Result<(), Conflict> {
        self.0.enforce_atom(atom)
    }

    /// Rejects the current domains.
    ///
    /// # Errors
    /// Always a [`Conflict`], to return from the callback.
    pub fn fail(&mut self) -> Result<(), Conflict> {
        self.enforce(Atom::FALSE)
    }
}

impl Deref for Pruner<'_> {
    type Target = Store;

    fn deref(&self) -> &Store {
        self.0.store()
    }
}

type Action = dyn Fn(&mut Pruner<'_>, &[Affine], usize) -> Result<(), Conflict> + Send + Sync;

#[derive(Clone)]
struct Callback {
    list: Vec<Affine>,
    events: Events,
    action: Arc<Action>,
}

impl Propagator for Callback {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        for (position, &x) in self.list.iter().enumerate() {
            setup.watch_tagged(x, self.events | Events::FIX, position);
        }
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        while let Some(position) = engine.next_changed() {
            if self.events != Events::FIX || engine.is_fixed(self.list[position]) {
                (self.action)(&mut Pruner(engine), &self.list, position)?;
            }
        }
        Ok(Progress::NoFixpoint)
    }
}

impl Builder {
    /// Calls `action` with the list's views and a position when one of `events` happens there or it becomes fixed.
    /// Unless the events are just [`Events::FIX`], it is also called for every position at the start.
    ///
    /// What the action removes must follow from the domains of the list alone.
    ///
    /// ```
    /// use arcwise::{Builder, propagator::Events, view::View};
    ///
    /// let mut builder = Builder::new();
    /// let pair = builder.ints(2, 1..=9)?;
    /// // Neither is twice the other.
    /// builder.on_change(pair, Events::FIX, |pruner, pair, fixed| {
    ///     pruner.enforce(pair[1 - fixed].differs_from(2 * pruner.min(pair[fixed])))
    /// })?;
    /// # Ok::<(), arcwise::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`post`](Self::post).
    #[track_caller]
    pub fn on_change(
        &mut self,
        list: impl IntoIterator<Item: Into<Expr>>,
        events: Events,
        action: impl Fn(&mut Pruner<'_>, &[Affine], usize) -> Result<(), Conflict> + Send + Sync + 'static,
    ) -> Result<(), Error> {
        self.note_caller();
        let list: Vec<Expr> = list.into_iter().map(Into::into).collect();
        let action: Arc<Action> = Arc::new(action);
        self.statement(|lowering| {
            let list: Vec<Affine> =
                list.iter().map(|expr| lowering.view_of(expr)).collect::<Result<_, _>>()?;
            let scope = list.iter().map(|view| view.base).collect();
            lowering
                .add(Form::Opaque { scope, propagator: Arc::new(Queued(Callback { list, events, action })) });
            Ok(())
        })?;
        let owner = self.last_owner();
        self.statements_mut().watch(owner, &list);
        Ok(())
    }
}
