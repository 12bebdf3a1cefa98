//! What every encoding works with.

use std::any::type_name;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::domain::{Atom, Store};
use crate::form::Linear;
use crate::platform::StopFlag;
use crate::propagation::{Compiler, Install, Mode, Owner, Propagator, Queued};
use crate::propagators::{DataIndex, SameValues};
use crate::view::{Affine, BoolVar, IntVar, Offset};

/// The same view as an offset, if it is one. A constant is one whatever its factor.
pub(super) fn as_offset(x: Affine) -> Option<Offset<IntVar>> {
    (x.factor == 1 || x.base.index() == 0).then_some(Offset(x.base, x.shift))
}

/// A guarded comparison of two variables, which may be one half of a reified one.
pub(super) enum Half {
    Linear(Linear),
    Same(SameValues),
}

/// Lays the constraints of one problem out for one engine.
pub struct Encoder<'a> {
    pub(super) compiler: Compiler,
    /// The problem's domains, over which its forms are normal. The compiler's may be narrower already.
    pub(super) domains: &'a Store,
    pub(super) mode: Mode,
    /// Without learning, the Booleans that stand for the integer atoms of clauses.
    pub(super) atom_literals: FxHashMap<Atom, BoolVar>,
    /// By address, each long array of constants that an element has looked into. Holding it keeps the address its own.
    pub(super) data_indices: FxHashMap<*const i64, (Arc<[i64]>, Rc<DataIndex>)>,
    /// By the start and the length of one task and the start of another, the literal for "it ends by then".
    pub(super) precedences: FxHashMap<[(usize, i64, i64); 3], BoolVar>,
    /// What waits for its other half, among the constraints of the current owner.
    pub(super) held: Option<Half>,
    /// The type of each propagator chosen, if the model is being printed.
    pub(super) chosen: Option<Vec<(Owner, &'static str)>>,
    /// Room for a clause on its way to the learner.
    atoms: Vec<Atom>,
    stop: &'a StopFlag,
}

impl<'a> Encoder<'a> {
    pub(super) fn new(domains: &'a Store, mode: Mode, stop: &'a StopFlag) -> Self {
        let compiler = Compiler::new(domains.clone(), mode);
        let (atom_literals, data_indices, precedences, atoms) = Default::default();
        Self {
            compiler,
            domains,
            mode,
            atom_literals,
            data_indices,
            precedences,
            held: None,
            chosen: None,
            atoms,
            stop,
        }
    }

    /// Whether the search has been told to stop. A long encoding may then end early: the space is discarded.
    #[inline]
    pub(super) fn should_stop(&self) -> bool {
        self.stop.is_raised()
    }

    /// Whether clauses go to a learner, which makes them cheap and their literals worth having.
    pub(super) fn learns(&self) -> bool {
        self.mode == Mode::Learning
    }

    /// Whether constraints may be fused into kernels that give no reasons and have no single owner.
    pub(super) fn fuses(&self) -> bool {
        self.mode == Mode::Plain
    }

    /// Notes that a `T` serves the current constraint.
    #[inline]
    pub(super) fn note<T>(&mut self) {
        if let Some(chosen) = &mut self.chosen {
            chosen.push((self.compiler.owner, type_name::<T>()));
        }
    }

    #[inline]
    pub(super) fn install<T: Install>(&mut self, kernel: T) {
        self.note::<T>();
        kernel.install(&mut self.compiler);
    }

    pub(super) fn propagator<P: Propagator>(&mut self, propagator: P) {
        self.note::<Queued<P>>();
        self.compiler.propagator(propagator);
    }

    /// Hands a clause to the learner, without what the starting domains decide.
    pub(super) fn learner_clause(&mut self, atoms: impl IntoIterator<Item = Atom>) {
        self.atoms.clear();
        self.atoms.extend(atoms);
        self.add_to_learner();
    }

    fn add_to_learner(&mut self) {
        let Self { compiler, atoms, .. } = self;
        atoms.retain(|&atom| !compiler.store.refutes(atom));
        atoms.sort_unstable();
        atoms.dedup();
        if atoms.iter().any(|&atom| compiler.store.entails(atom) || atoms.binary_search(&!atom).is_ok()) {
            return;
        }
        match atoms[..] {
            [] => compiler.fact(Atom::FALSE),
            [only] => compiler.fact(only),
            _ => compiler.learner_clause(atoms),
        }
    }
}
