//! The state of a depth-first search, and what happens at one node.

use super::copies::Copies;
use super::nogoods::Nogoods;
use super::path::{Decision, Next, Step};
use super::posted::Posted;
use crate::domain::Atom;
use crate::model::Condition;
use crate::propagation::{Fixpoint, Mode, Space};
use crate::search::branching::{Brancher, Cursor};
use crate::search::instance::{Instance, setup_work};
use crate::search::observe::{NodeKind, Notifier};
use crate::search::worker::{NO_COST, Pause};
use crate::state::Reserve;
use crate::view::{Affine, View};

/// The hot loop does not count what a node's rules do. They touch somewhere between a fixed number of constraints
/// and all, so their work is put at the square root of that of setting up, times this.
const NODE_WORK_PER_ROOT: u64 = 4;

/// What `resume` does next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// The root has not been propagated.
    New,
    /// The root is to be restored, and the premises imposed.
    Starting,
    /// A decision awaits propagation.
    Decided,
    /// The current leaf is done with, and the next alternative is due.
    Leaving,
    /// The run has used its failures. The path still leads to its last leaf.
    OutOfFailures,
    /// The run has been through every leaf under its premises.
    Finished,
    /// The root fails, so no run can start.
    RootFailed,
    Interrupted,
}

pub(in crate::search) struct Tree<'a> {
    pub(super) space: Space,
    pub(super) brancher: Brancher,
    pub(super) path: Vec<Step>,
    /// The brancher's place at the current node.
    pub(super) cursor: Cursor,
    pub(super) stage: Stage,
    pub(super) cost: Option<Affine>,
    pub(super) best_cost: i64,
    /// The least cost at the root.
    pub(super) least_cost: i64,
    /// From this phase on only helpers are left, and one way to complete them is enough.
    pub(super) completion_phase: u32,
    /// What holds at the root, assumptions included.
    pub(super) given: Vec<Atom>,
    /// The depth of the space at the root.
    pub(super) root_depth: usize,
    /// What holds for this run alone: a neighbourhood, or the way to a part that another thread gave up.
    pub(super) premises: Vec<Decision>,
    pub(super) is_in_neighbourhood: bool,
    /// The failures that this run may still have.
    pub(super) failures_left: u64,
    /// Added to the failures of each run. It doubles whenever a run leaves no nogoods, so that one does finish.
    pub(super) extra_failures: u64,
    pub(super) discrepancy_limit: u32,
    /// Whether the limit on discrepancies has left anything out.
    pub(super) was_cut: bool,
    /// The work so far, and that of one node, apart from the propagators'.
    pub(super) work: u64,
    pub(super) node_work: u64,
    /// The longest path at a leaf.
    pub(super) peak_depth: usize,
    /// The alternatives of each step of a closure phase.
    pub(super) alternatives: Vec<Vec<Condition>>,
    /// Constraints, each with the length of the path when it was posted.
    pub(super) posted: Vec<(usize, Posted)>,
    pub(super) nogoods: Nogoods,
    pub(super) copies: Option<Copies>,
    pub(super) notifier: Option<Notifier<'a>>,
    /// Whether there is anything to a node but the space's own propagation.
    pub(super) has_extras: bool,
}

impl<'a> Tree<'a> {
    /// An observed space comes with the notifier of its observer.
    pub(in crate::search) fn new(
        space: Space,
        instance: &Instance,
        seed: u64,
        notifier: Option<Notifier<'a>>,
    ) -> Self {
        let brancher = Brancher::new(&space, &instance.phases, &instance.hints, false, seed);
        Self {
            cost: instance.cost,
            least_cost: instance.cost.map_or(0, |cost| space.store().min(cost)),
            completion_phase: if instance.cost.is_some() {
                u32::MAX
            } else {
                instance.model_phases as u32 + 1
            },
            given: [&instance.given[..], &instance.assumptions].concat(),
            copies: Copies::new(instance.settings.restoration),
            has_extras: notifier.is_some(),
            notifier,
            ..Self::over(space, brancher)
        }
    }

    /// A search that nobody observes, unless it is stopped while its space is laid out.
    pub(in crate::search) fn of(instance: &Instance, seed: u64) -> Option<Self> {
        Some(Self::new(instance.compile(Mode::Plain)?, instance, seed, None))
    }

    pub(super) fn over(space: Space, brancher: Brancher) -> Self {
        let (mut path, work) = (Vec::new(), setup_work(&space));
        path.reserve_capped(space.max_depth(), space.store().variable_count());
        Self {
            brancher,
            path,
            cursor: Cursor::default(),
            stage: Stage::New,
            cost: None,
            best_cost: NO_COST,
            least_cost: 0,
            completion_phase: 0,
            given: Vec::new(),
            root_depth: space.depth(),
            premises: Vec::new(),
            is_in_neighbourhood: false,
            failures_left: u64::MAX,
            extra_failures: 0,
            discrepancy_limit: u32::MAX,
            was_cut: false,
            work,
            node_work: NODE_WORK_PER_ROOT * work.isqrt(),
            peak_depth: 0,
            alternatives: Vec::new(),
            posted: Vec::new(),
            nogoods: Nogoods::default(),
            copies: None,
            notifier: None,
            has_extras: false,
            space,
        }
    }

    /// Has the next turn start from the root, under some premises.
    pub(super) fn restart(&mut self, premises: Vec<Decision>) {
        (self.premises, self.was_cut) = (premises, false);
        if !matches!(self.stage, Stage::New | Stage::RootFailed | Stage::Interrupted) {
            self.stage = Stage::Starting;
        }
    }

    /// Propagates the root once and for all, and keeps it.
    #[cold]
    pub(super) fn prepare(&mut self) -> Fixpoint {
        let holds = self.given.iter().all(|&atom| self.space.decide(atom).is_ok());
        let fixpoint = if holds { self.settle(0) } else { Fixpoint::Failed };
        if fixpoint == Fixpoint::Reached {
            self.least_cost = self.cost.map_or(0, |cost| self.space.store().min(cost));
            match &mut self.copies {
                Some(copies) => copies.keep_root(&self.space),
                None => self.space.save(),
            }
        }
        fixpoint
    }

    /// Tells whether the premises are not refuted outright.
    #[cold]
    pub(super) fn return_to_root(&mut self) -> bool {
        match &mut self.copies {
            Some(copies) => copies.back_to_root(&mut self.space),
            None => {
                self.space.restore_to(self.root_depth);
                self.space.save();
            }
        }
        self.path.clear();
        self.alternatives.clear();
        self.posted.clear();
        self.cursor = Cursor::default();
        self.notifier.iter_mut().for_each(Notifier::enter_root);
        let premises = std::mem::take(&mut self.premises);
        let holds = premises.iter().all(|premise| self.impose(premise)) && self.impose_bound(self.best_cost);
        self.premises = premises;
        holds
    }

    #[inline(always)]
    pub(super) fn impose_bound(&mut self, best_cost: i64) -> bool {
        let Some(cost) = self.cost else { return true };
        self.space.store().max(cost) < best_cost || self.space.decide(cost.at_most(best_cost - 1)).is_ok()
    }

    fn impose(&mut self, decision: &Decision) -> bool {
        match decision {
            Decision::Atom(atom) => self.space.decide(*atom).is_ok(),
            Decision::Constraint(condition) => {
                let posted = Posted::new(&self.space, condition);
                let posted = posted.unwrap_or_else(|error| {
                    panic!("a search phase returned a faulty alternative: {}", error.message())
                });
                self.posted.push((self.path.len(), posted));
                self.has_extras = true;
                true
            }
        }
    }

    /// Propagates the node that the first `steps` of the path lead to.
    #[inline(always)]
    pub(super) fn settle(&mut self, steps: usize) -> Fixpoint {
        if self.has_extras { self.settle_with_extras(steps) } else { self.space.propagate() }
    }

    #[inline(never)]
    fn settle_with_extras(&mut self, steps: usize) -> Fixpoint {
        self.nogoods.enter(steps);
        loop {
            let fixpoint = match &mut self.notifier {
                Some(notifier) => notifier.propagate(&mut self.space),
                None => self.space.propagate(),
            };
            if fixpoint != Fixpoint::Reached {
                return fixpoint;
            }
            let mut posted = self.posted.iter_mut().filter(|entry| entry.0 <= steps);
            let filtered = self.nogoods.filter(&mut self.space).and_then(|changed| {
                posted.try_fold(changed, |changed, entry| Ok(changed || entry.1.filter(&mut self.space)?))
            });
            match filtered {
                Ok(true) => {}
                Ok(false) => return Fixpoint::Reached,
                Err(ending) => return ending,
            }
        }
    }

    #[inline(always)]
    pub(super) fn notify(&mut self, kind: NodeKind) {
        if let Some(notifier) = &mut self.notifier {
            notifier.node(&mut self.space, kind);
        }
    }

    /// Enters a stage in which the search stands still, and tells the caller why.
    #[cold]
    pub(super) fn halt(&mut self, stage: Stage) -> Pause {
        self.stage = stage;
        match stage {
            Stage::Interrupted => Pause::Stopped,
            Stage::RootFailed => Pause::Exhausted,
            Stage::Finished if !self.is_in_neighbourhood => Pause::Exhausted,
            _ => Pause::Yield,
        }
    }

    /// Opens a step and takes its first alternative. Tells whether that is not refuted outright.
    #[inline(always)]
    pub(super) fn descend(&mut self, atom: Atom, next: Next) -> bool {
        let (discrepancies, level) =
            self.path.last().map_or((0, 1), |step| (step.discrepancies, step.level + 1));
        let depth = self.space.depth() as u32;
        match &mut self.copies {
            Some(copies) => copies.consider(&self.space, self.path.len()),
            None => self.space.save(),
        }
        let (cursor, best_cost) = (self.cursor, self.best_cost);
        // Unlike `push`, this builds the step in place.
        self.path.extend([Step {
            atom,
            next,
            cursor,
            depth,
            level,
            discrepancies,
            best_cost,
            is_first: true,
        }]);
        self.apply_last(atom, next)
    }

    /// Takes the last step's alternative, whose parts are passed so that they need not be read back.
    #[inline(always)]
    pub(super) fn apply_last(&mut self, atom: Atom, next: Next) -> bool {
        if next.is_custom() || self.notifier.is_some() {
            return self.apply_slowly();
        }
        self.space.decide_quickly(atom).is_ok() && self.impose_bound(self.best_cost)
    }

    #[cold]
    fn apply_slowly(&mut self) -> bool {
        let Some(&step) = self.path.last() else { return false };
        let decision = self.decision(&step, self.alternatives.len().saturating_sub(1));
        self.notifier.iter_mut().for_each(|notifier| notifier.enter(step.level as usize, decision.as_atom()));
        self.impose(&decision) && self.impose_bound(step.best_cost)
    }
}
