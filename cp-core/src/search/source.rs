//! The model as it was declared, which is what recognition and the heuristics for its structures read.

use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use super::options::Options;
use crate::domain::Atom;
use crate::encode::Problem;
use crate::graph::{ArrayRow, Outline};
use crate::model::{Builder, Declarations, Statements};
use crate::platform::StopFlag;
use crate::propagation::{Fixpoint, Mode, Owner, Space};
use crate::structures::Structures;
use crate::view::Affine;

/// Nothing in it is lowered late or presolved, so its variables are the model's.
pub(crate) struct Source {
    /// The variables, and the constraints that are no declared part of a structure.
    pub(super) problem: Arc<Problem>,
    pub(super) declarations: Declarations,
    statements: Arc<Statements>,
    /// By statement, whether it applies. Empty if all do.
    is_kept: Vec<bool>,
    pub(super) cost: Option<Affine>,
    arrays: Vec<ArrayRow>,
    pub(super) hints: Vec<Atom>,
    given: Vec<Atom>,
    assumptions: Vec<Atom>,
    /// What is recognized without the assumptions, and so may support a clause or a cut.
    structures: OnceLock<Structures<Affine>>,
}

/// A problem at the fixpoint of its root.
pub(super) struct Root {
    pub(super) space: Space,
    pub(super) outline: Rc<Outline>,
}

impl Root {
    /// `None` if propagation fails or is stopped.
    pub(super) fn of(
        problem: &Problem,
        cost: Option<Affine>,
        given: &[Atom],
        arrays: &[ArrayRow],
        stop: &Arc<StopFlag>,
    ) -> Option<Self> {
        let mut space = problem.compile_until(Mode::Plain, stop)?;
        let holds = |space: &mut Space| space.propagate() == Fixpoint::Reached;
        if !(holds(&mut space) && given.iter().all(|&atom| space.decide(atom).is_ok()) && holds(&mut space)) {
            return None;
        }
        let mut outline = Outline::new(problem, space.store().clone(), cost, Arc::clone(stop));
        outline.arrays = arrays.to_vec();
        (!stop.is_raised()).then(|| Self { space, outline: Rc::new(outline) })
    }
}

impl Source {
    pub(super) fn new(
        builder: &Builder,
        problem: &Arc<Problem>,
        options: &Options,
        cost: Option<Affine>,
    ) -> Self {
        Self {
            problem: Arc::clone(problem),
            declarations: builder.declarations.clone(),
            statements: Arc::clone(&builder.statements),
            is_kept: Vec::new(),
            cost,
            arrays: builder.array_rows(),
            hints: options.hints.clone(),
            given: options.given.clone(),
            assumptions: options.assumptions.clone(),
            structures: OnceLock::new(),
        }
    }

    /// The same with only the statements that are `kept`, and under other assumptions.
    pub(super) fn restricted(&self, kept: &dyn Fn(Owner) -> bool, assumptions: &[Atom]) -> Self {
        Self {
            problem: Arc::new(self.problem.subset(kept)),
            declarations: self.declarations.subset(kept),
            statements: Arc::clone(&self.statements),
            is_kept: (0..self.declarations.statement_count()).map(|owner| kept(Owner(owner))).collect(),
            cost: self.cost,
            arrays: self.arrays.clone(),
            hints: self.hints.clone(),
            given: self.given.clone(),
            assumptions: assumptions.to_vec(),
            structures: OnceLock::new(),
        }
    }

    fn root(&self, assumptions: &[Atom], stop: &Arc<StopFlag>) -> Option<Root> {
        Root::of(&self.problem, self.cost, &[&self.given[..], assumptions].concat(), &self.arrays, stop)
    }

    #[cfg(feature = "local-search")]
    fn recognize(&self, root: Option<&Root>) -> Structures<Affine> {
        let found = root
            .map(|root| (crate::recognition::recognize(&root.outline, &mut self.declarations.parts()), root));
        found.filter(|(_, root)| !root.outline.should_stop()).map(|entry| entry.0).unwrap_or_default()
    }

    #[cfg(not(feature = "local-search"))]
    fn recognize(&self, _: Option<&Root>) -> Structures<Affine> {
        Structures::default()
    }

    /// The structures that hold whatever the assumptions.
    pub(super) fn structures(&self, stop: &Arc<StopFlag>) -> &Structures<Affine> {
        self.structures.get_or_init(|| self.recognize(self.root(&[], stop).as_ref()))
    }

    /// The structures under the assumptions, with the root that they refer to. `None` if there are none.
    pub(super) fn for_heuristics(&self, stop: &Arc<StopFlag>) -> Option<(Structures<Affine>, Root)> {
        let mut root = None;
        let mut recognize = || {
            root = self.root(&self.assumptions, stop);
            self.recognize(root.as_ref())
        };
        let structures = if self.assumptions.is_empty() {
            self.structures.get_or_init(recognize).clone()
        } else {
            recognize()
        };
        if structures.is_empty() {
            return None;
        }
        Some((structures, root.or_else(|| self.root(&self.assumptions, stop))?))
    }

    /// Whether a solution of the remaining constraints also keeps the statements with declared parts, as an `earlier`
    /// one did.
    pub(super) fn admits(&self, solution: &[i64], earlier: Option<&[i64]>) -> bool {
        let is_kept =
            |owner: &Owner| self.is_kept.is_empty() || self.is_kept.get(owner.0 as usize) == Some(&true);
        !self.statements.broken_by(&self.problem, solution, earlier).iter().any(is_kept)
    }

    /// The work of that check.
    pub(super) fn check_work(&self) -> u64 {
        self.statements.work()
    }
}
