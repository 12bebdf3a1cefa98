//! Common subexpressions: by structure across the model, and by address within a statement.

use std::{any::Any, sync::Arc};

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::domain::Atom;
use crate::form::Rows;
use crate::propagation::Owner;
use crate::view::{Affine, BoolVar};

/// What a helper variable stands for.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Sum,
    Product,
    Quotient,
    Remainder,
    Absolute,
    Max,
    Element,
    Restriction,
    Comparison,
    Implying,
    All,
    Xor,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Key(SmallVec<[i64; 4]>);

impl Key {
    pub(super) fn new(meaning: Meaning, numbers: impl IntoIterator<Item = i64>) -> Self {
        Self(std::iter::once(meaning as i64).chain(numbers).collect())
    }

    pub(super) fn of_views(meaning: Meaning, views: &[Affine]) -> Self {
        Self::new(meaning, views.iter().flat_map(|view| [view.base.index() as i64, view.factor, view.shift]))
    }

    pub(super) fn and(mut self, numbers: impl IntoIterator<Item = i64>) -> Self {
        self.0.extend(numbers);
        self
    }
}

/// A lowered node, kept alive so that its address stays its own.
struct Visited {
    _node: Arc<dyn Any + Send + Sync>,
    view: Affine,
    defined_if: Vec<BoolVar>,
}

#[derive(Default)]
pub(in crate::model) struct Sharing {
    helpers: FxHashMap<Key, (Affine, Owner)>,
    /// The literals of atoms. They are most of a large model's helpers, and take less than half the room here.
    literals: FxHashMap<Atom, (BoolVar, Owner)>,
    visited: FxHashMap<(usize, bool), Visited>,
    tables: FxHashSet<Arc<Rows>>,
    arrays: FxHashSet<Arc<[i64]>>,
}

impl Sharing {
    pub(in crate::model) fn end_statement(&mut self) {
        if !self.visited.is_empty() {
            self.visited = FxHashMap::default();
        }
    }

    /// Forgets the helpers of the constraints from `first` on.
    pub(in crate::model) fn truncate(&mut self, first: Owner) {
        self.helpers.retain(|_, helper| helper.1 < first);
        self.literals.retain(|_, literal| literal.1 < first);
        self.tables.retain(|rows| Arc::strong_count(rows) > 1);
        self.arrays.retain(|array| Arc::strong_count(array) > 1);
    }

    /// The model's one copy of these rows, so that constraints on equal tables share an index.
    pub(in crate::model) fn rows(&mut self, rows: &Arc<Rows>) -> Arc<Rows> {
        let shared = self.tables.get(rows).unwrap_or(rows).clone();
        self.tables.insert(shared.clone());
        shared
    }

    /// Likewise for an array of constants. Its address stands for it for as long as a constraint holds it.
    pub(super) fn array(&mut self, values: &[i64]) -> Arc<[i64]> {
        let shared = self.arrays.get(values).cloned().unwrap_or_else(|| values.into());
        self.arrays.insert(Arc::clone(&shared));
        shared
    }

    pub(super) fn find(&self, key: &Key) -> Option<Affine> {
        self.helpers.get(key).map(|helper| helper.0)
    }

    pub(super) fn insert(&mut self, key: Key, view: Affine, owner: Owner) {
        self.helpers.insert(key, (view, owner));
    }

    pub(super) fn find_literal(&self, atom: Atom) -> Option<BoolVar> {
        self.literals.get(&atom).map(|literal| literal.0)
    }

    pub(super) fn insert_literal(&mut self, atom: Atom, literal: BoolVar, owner: Owner) {
        self.literals.insert(atom, (literal, owner));
    }

    /// What a node came to, if this statement has met it before in the same kind of context.
    pub(super) fn recall<T>(&self, node: &Arc<T>, required: bool) -> Option<(Affine, &[BoolVar])> {
        self.visited
            .get(&(Arc::as_ptr(node).addr(), required))
            .map(|visited| (visited.view, &visited.defined_if[..]))
    }

    pub(super) fn remember<T: Any + Send + Sync>(
        &mut self,
        node: &Arc<T>,
        required: bool,
        view: Affine,
        defined_if: &[BoolVar],
    ) {
        if Arc::strong_count(node) > 1 {
            let visited = Visited { _node: node.clone(), view, defined_if: defined_if.to_vec() };
            self.visited.insert((Arc::as_ptr(node).addr(), required), visited);
        }
    }
}

/// The literal that a Boolean view is.
pub(super) fn literal_of(view: Affine) -> BoolVar {
    if view.factor < 0 { !BoolVar::of(view.base) } else { BoolVar::of(view.base) }
}
