//! Reasons: the facts that a change follows from.

use std::ops::Deref;

use super::{Cause, History};
use crate::domain::{Atom, Relation, Store};
use crate::view::{BoolVar, View, image};

/// Collects the reason for one change: atoms that are true now and, with the constraint, imply it.
///
/// It reads domains as a [`Store`] does. Fewer and weaker atoms make clause learning stronger.
pub struct Why<'a> {
    store: &'a Store,
    history: &'a History,
    atoms: &'a mut Vec<Atom>,
    start: usize,
    manner: Manner,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Manner {
    Listed,
    Sliding,
    Later(u32),
    Scope,
}

/// The reason of a propagator that gives none: the engine uses the domains of all that it watches.
pub fn no_reason(why: &mut Why<'_>) {
    why.manner = Manner::Scope;
}

impl<'a> Why<'a> {
    #[inline]
    pub(in crate::propagation) fn new(
        store: &'a Store,
        history: &'a History,
        atoms: &'a mut Vec<Atom>,
    ) -> Self {
        Self { store, history, start: atoms.len(), atoms, manner: Manner::Listed }
    }

    #[inline]
    pub(in crate::propagation) fn close(self, propagator: u32) -> Cause {
        let (start, end) = (self.start as u32, self.atoms.len() as u32);
        match self.manner {
            Manner::Listed => Cause::Premises { start, end },
            Manner::Sliding => Cause::Sliding { start, end },
            Manner::Later(tag) => Cause::Later { propagator, tag },
            Manner::Scope => Cause::Scope { propagator },
        }
    }

    /// Adds an atom.
    #[inline]
    pub fn push(&mut self, atom: Atom) {
        self.atoms.push(atom);
    }

    /// Adds that a literal is true.
    #[inline]
    pub fn literal(&mut self, literal: BoolVar) {
        if literal != BoolVar::TRUE {
            self.push(literal.atom());
        }
    }

    /// Adds the current lower bound.
    #[inline]
    pub fn min_of(&mut self, x: impl View) {
        self.bound(x.base().index(), usize::from(x.factor() < 0));
    }

    /// Adds the current upper bound.
    #[inline]
    pub fn max_of(&mut self, x: impl View) {
        self.bound(x.base().index(), usize::from(x.factor() > 0));
    }

    #[inline(always)]
    fn bound(&mut self, var: usize, side: usize) {
        self.push(Atom::new(
            var,
            [Relation::AtLeast, Relation::AtMost][side],
            self.store.bound_of(var, side),
        ));
    }

    /// Adds both current bounds.
    #[inline]
    pub fn bounds_of(&mut self, x: impl View) {
        self.min_of(x);
        self.max_of(x);
    }

    /// Adds the value of a fixed variable.
    #[inline]
    pub fn value_of(&mut self, x: impl View) {
        let var = x.base().index();
        self.push(Atom::new(var, Relation::Equal, self.store.bound_of(var, 0)));
    }

    /// Adds the whole current domain: its bounds and the holes that the search has made.
    pub fn domain_of(&mut self, x: impl View) {
        self.history.domain_at(self.store, x.base().index(), u32::MAX, self.atoms);
    }

    /// Puts the reason off. If it is ever needed, [`explain`](crate::propagation::Propagator::explain) gets this tag.
    #[inline]
    pub fn later(&mut self, tag: u32) {
        self.manner = Manner::Later(tag);
    }

    /// Says that the last premise is a bound which may weaken one for one with the conclusion.
    #[inline]
    #[doc(hidden)]
    pub fn last_slides(&mut self) {
        self.manner = Manner::Sliding;
    }

    pub(in crate::propagation) fn wants_scope(&self) -> bool {
        matches!(self.manner, Manner::Scope | Manner::Later(_))
    }
}

impl Deref for Why<'_> {
    type Target = Store;

    #[inline(always)]
    fn deref(&self) -> &Store {
        self.store
    }
}

/// The bounds just before a change whose reason was put off.
pub struct Past<'a> {
    pub(in crate::propagation) store: &'a Store,
    pub(in crate::propagation) history: &'a History,
    pub(in crate::propagation) time: u32,
    pub(in crate::propagation) conclusion: Atom,
}

impl Past<'_> {
    /// The least value at that time.
    #[inline(always)]
    pub fn min(&self, x: impl View) -> i64 {
        image(x, self.history.bound_at(self.store, x.base().index(), usize::from(x.factor() < 0), self.time))
    }

    /// The greatest value at that time.
    #[inline]
    pub fn max(&self, x: impl View) -> i64 {
        -self.min(crate::view::Opposite(x))
    }

    /// The variable that the change was to.
    #[doc(hidden)]
    pub fn changed_variable(&self) -> usize {
        self.conclusion.index()
    }

    /// The least value now, which may be greater.
    #[inline(always)]
    #[doc(hidden)]
    pub fn current_min(&self, x: impl View) -> i64 {
        self.store.min(x)
    }

    /// A lower bound that needs no reason.
    #[inline(always)]
    pub fn root_min(&self, x: impl View) -> i64 {
        self.history.root.min(x)
    }

    /// If the change was to a bound of `x`, the bound to explain, which may be weaker than the one set:
    /// the `v` of `x >= v` or `x <= v`.
    #[inline]
    pub fn bound_to_explain(&self, x: impl View) -> Option<i64> {
        let Atom { var, relation, value } = self.conclusion;
        let is_bound = matches!(relation, Relation::AtLeast | Relation::AtMost);
        (is_bound && var != 0 && var as usize == x.base().index()).then(|| image(x, value))
    }
}
