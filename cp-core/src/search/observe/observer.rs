//! What an observer is told, and how a space's journal becomes that.

use super::names::Names;
use crate::domain::{Atom, Domain, Relation, Store};
use crate::model::{Builder, Origin};
use crate::propagation::{Cause, Conflict, Core, Fixpoint, Listener, Owner, Space};

/// Gets each transition of a search. A search without one pays nothing for the possibility.
///
/// ```
/// struct Deepest(usize);
///
/// impl arcwise::search::Observer for Deepest {
///     fn enter(&mut self, depth: usize, _: &str) {
///         self.0 = self.0.max(depth);
///     }
/// }
///
/// let mut model = arcwise::model! { var x, y in 0..3; x < y; }?;
/// let mut deepest = Deepest(0);
/// model.search().observer(&mut deepest).count();
/// assert_eq!(deepest.0, 2);
/// # Ok::<(), arcwise::Error>(())
/// ```
pub trait Observer {
    /// The search enters a node by a decision such as `q[0] == 1`. The root has depth 0 and no decision.
    fn enter(&mut self, depth: usize, decision: &str) {
        let _ = (depth, decision);
    }

    /// A constraint has removed values.
    fn removal(&mut self, removal: &Removal<'_>) {
        let _ = removal;
    }

    /// The node that was entered last has been propagated.
    fn node(&mut self, node: &Node<'_>) {
        let _ = node;
    }
}

/// Values that a constraint took from a variable.
pub struct Removal<'a> {
    pub(super) names: &'a Names,
    var: usize,
    values: Domain,
    pub(super) owner: Owner,
}

impl Removal<'_> {
    /// The variable's name; a helper is called `_7` or the like.
    pub fn variable(&self) -> String {
        self.names.variable_name(self.var)
    }

    /// The values. Where a bound moved, they include any in between that were gone already.
    pub fn values(&self) -> &Domain {
        &self.values
    }

    /// The constraint.
    pub fn constraint(&self) -> Option<Origin> {
        self.names.origin(self.owner)
    }
}

/// What became of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NodeKind {
    /// It has children.
    Branch,
    /// Propagation refuted it.
    Failure,
    /// It is a solution.
    Solution,
}

/// A node after its propagation.
pub struct Node<'a> {
    pub(super) names: &'a Names,
    store: &'a Store,
    kind: NodeKind,
    pub(super) culprit: Owner,
    pub(super) runs: &'a [Owner],
}

impl Node<'_> {
    /// What became of it.
    pub fn kind(&self) -> NodeKind {
        self.kind
    }

    /// The constraint that failed, unless it was the bound on the objective or the like.
    pub fn failed_constraint(&self) -> Option<Origin> {
        self.names.origin(self.culprit)
    }

    /// The name and the domain of each variable of the solution.
    pub fn domains(&self) -> impl Iterator<Item = (String, Domain)> + '_ {
        self.names
            .solution_vars
            .iter()
            .map(|&var| (self.names.variable_name(var.index()), self.store.domain(var)))
    }

    /// The current domains, by handle.
    pub fn store(&self) -> &Store {
        self.store
    }
}

/// Turns a space's journal into calls of an observer.
pub(in crate::search) struct Notifier<'a> {
    names: Names,
    observer: &'a mut dyn Observer,
    is_at_root: bool,
}

impl<'a> Notifier<'a> {
    pub(in crate::search) fn new(
        builder: &Builder,
        observer: &'a mut dyn Observer,
        space: &mut Space,
    ) -> Self {
        space.core.journal.runs = Some(Vec::new());
        Self { names: Names::of(builder), observer, is_at_root: false }
    }

    pub(in crate::search) fn enter_root(&mut self) {
        if !std::mem::replace(&mut self.is_at_root, true) {
            self.observer.enter(0, "");
        }
    }

    /// A decision without an atom is a constraint from a closure phase.
    pub(in crate::search) fn enter(&mut self, depth: usize, decision: Option<Atom>) {
        let text = match decision {
            Some(atom) => format!(
                "{} {} {}",
                self.names.variable_name(atom.index()),
                atom.relation.symbol(),
                atom.value
            ),
            None => "a posted constraint".to_owned(),
        };
        self.observer.enter(depth, &text);
    }

    pub(in crate::search) fn propagate(&mut self, space: &mut Space) -> Fixpoint {
        let fixpoint = space.propagate_with(self);
        self.tell_removals(&mut space.core);
        fixpoint
    }

    pub(in crate::search) fn node(&mut self, space: &mut Space, kind: NodeKind) {
        self.is_at_root = false;
        let Core { store, journal, .. } = &mut space.core;
        let culprit = journal
            .refuted
            .take()
            .filter(|_| kind == NodeKind::Failure)
            .map_or(Owner::NONE, |event| event.owner);
        let runs = journal.runs.get_or_insert_default();
        self.observer.node(&Node { names: &self.names, store, kind, culprit, runs });
        runs.clear();
    }

    fn tell_removals(&mut self, core: &mut Core) {
        for (time, event) in (0..).zip(&core.journal.events) {
            if matches!(event.cause, Cause::Decision | Cause::Skip | Cause::BoundsMet) {
                continue;
            }
            let (var, value) = (event.atom.index(), event.atom.value);
            let [min, max] = [0, 1].map(|side| core.journal.bound_at(core, var, side, time));
            let values = match event.atom.relation {
                Relation::AtLeast => Domain::interval(min, value - 1),
                Relation::AtMost => Domain::interval(value + 1, max),
                Relation::Equal => Domain::from_ranges([min..=value - 1, value + 1..=max]),
                Relation::NotEqual => Domain::interval(value, value),
            };
            self.observer.removal(&Removal { names: &self.names, var, values, owner: event.owner });
        }
        core.journal.forget();
    }
}

impl Listener for Notifier<'_> {
    fn catch_up(&mut self, core: &mut Core) -> Result<(), Conflict> {
        self.tell_removals(core);
        Ok(())
    }
}
