//! Iterative depth-first search with branch and bound: the hot loop of plain search.

mod discrepancies;
mod memory;
mod nogoods;
mod path;
mod posted;
mod progress;
mod stealing;

pub(super) use discrepancies::Discrepancies;
pub(super) use progress::Estimating;
pub(super) use stealing::{Parts, Stealing};

use self::memory::Copies;
use self::nogoods::Nogoods;
use self::path::{Decision, Next, Step};
use self::posted::Posted;
use super::branching::{Brancher, Branching, Cursor};
use super::instance::{Instance, read_values, setup_work};
use super::observe::{NodeKind, Notifier};
use super::outcome::Stats;
use super::worker::{Explorer, NO_COST, Neighbourhood, Pause, RunEnd, Turn, Worker};
use crate::domain::Atom;
use crate::model::Condition;
use crate::propagation::{Fixpoint, Mode, Space};
use crate::state::Reserve;
use crate::view::{Affine, View};

/// The hot loop counts nothing but nodes and runs of propagators, so work is estimated. A run takes about this long.
/// A node's rules touch somewhere between a fixed number of constraints and all, and are put at the square root.
const PROPAGATION_WORK: u64 = 100;
const NODE_WORK_PER_ROOT: u64 = 4;

/// What `resume` does next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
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

pub(super) struct Tree<'a> {
    space: Space,
    brancher: Brancher,
    path: Vec<Step>,
    /// The brancher's place at the current node.
    cursor: Cursor,
    stage: Stage,
    cost: Option<Affine>,
    best_cost: i64,
    /// The least cost at the root.
    least_cost: i64,
    /// From this phase on only helpers are left, and one way to complete them is enough.
    completion_phase: u32,
    /// What holds at the root, assumptions included.
    given: Vec<Atom>,
    /// The depth of the space at the root.
    root_depth: usize,
    /// What holds for this run alone: a neighbourhood, or the way to a part that another thread gave up.
    premises: Vec<Decision>,
    is_in_neighbourhood: bool,
    /// The failures that this run may still have.
    failures_left: u64,
    /// Added to the failures of each run. It doubles whenever a run leaves no nogoods, so that one does finish.
    extra_failures: u64,
    discrepancy_limit: u32,
    /// Whether the limit on discrepancies has left anything out.
    was_cut: bool,
    /// The work so far, and that of one node, apart from the propagators'.
    work: u64,
    node_work: u64,
    /// The longest path at a leaf.
    peak_depth: usize,
    /// The alternatives of each step of a closure phase.
    alternatives: Vec<Vec<Condition>>,
    /// Constraints, each with the length of the path when it was posted.
    posted: Vec<(usize, Posted)>,
    nogoods: Nogoods,
    copies: Option<Copies>,
    notifier: Option<Notifier<'a>>,
    /// Whether there is anything to a node but the space's own propagation.
    has_extras: bool,
}

impl<'a> Tree<'a> {
    /// An observed space comes with the notifier of its observer.
    pub(super) fn new(space: Space, instance: &Instance, seed: u64, notifier: Option<Notifier<'a>>) -> Self {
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
    pub(super) fn of(instance: &Instance, seed: u64) -> Option<Self> {
        Some(Self::new(instance.compile(Mode::Plain)?, instance, seed, None))
    }

    fn over(space: Space, brancher: Brancher) -> Self {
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

    /// Looks for values of all variables within the current domains, and gives the space back as it was.
    pub(super) fn complete(space: Space) -> (Space, Option<Vec<i64>>) {
        let brancher = Brancher::new(&space, &[], &[], false, 0);
        let mut tree = Self::over(space, brancher);
        let turn = Turn::without_cost(u64::MAX);
        let values = (tree.resume(&turn, &mut Stats::default()) == Pause::Solution).then(|| {
            let mut values = vec![0; tree.space.store().variable_count()];
            tree.solution(&mut values);
            values
        });
        tree.space.restore_to(tree.root_depth);
        (tree.space, values)
    }

    /// Has the next turn start from the root, under some premises.
    fn restart(&mut self, premises: Vec<Decision>) {
        (self.premises, self.was_cut) = (premises, false);
        if !matches!(self.stage, Stage::New | Stage::RootFailed | Stage::Interrupted) {
            self.stage = Stage::Starting;
        }
    }

    /// Propagates the root once and for all, and keeps it.
    #[cold]
    fn prepare(&mut self) -> Fixpoint {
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
    fn return_to_root(&mut self) -> bool {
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
    fn impose_bound(&mut self, best_cost: i64) -> bool {
        self.cost.is_none_or(|cost| {
            self.space.store().max(cost) < best_cost || self.space.decide(cost.at_most(best_cost - 1)).is_ok()
        })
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
    fn settle(&mut self, steps: usize) -> Fixpoint {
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
    fn notify(&mut self, kind: NodeKind) {
        if let Some(notifier) = &mut self.notifier {
            notifier.node(&mut self.space, kind);
        }
    }

    /// Enters a stage in which the search stands still, and tells the caller why.
    #[cold]
    fn halt(&mut self, stage: Stage) -> Pause {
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
    fn descend(&mut self, atom: Atom, next: Next) -> bool {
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
    fn apply_last(&mut self, atom: Atom, next: Next) -> bool {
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

    #[inline(always)]
    fn explore(&mut self, until_nodes: u64, stats: &mut Stats) -> Pause {
        loop {
            let mut holds = true;
            match self.stage {
                Stage::OutOfFailures | Stage::Finished | Stage::RootFailed | Stage::Interrupted => {
                    return self.halt(self.stage);
                }
                Stage::Decided => {}
                _ if stats.nodes >= until_nodes => return Pause::Yield,
                Stage::Leaving => match self.advance() {
                    Ok(applied) => holds = applied,
                    Err(stage) => return self.halt(stage),
                },
                Stage::Starting => holds = self.return_to_root(),
                Stage::New => {
                    self.notifier.iter_mut().for_each(Notifier::enter_root);
                    match self.prepare() {
                        Fixpoint::Reached => holds = self.return_to_root(),
                        Fixpoint::Failed => {
                            (stats.nodes, stats.failures) = (stats.nodes + 1, stats.failures + 1);
                            self.notify(NodeKind::Failure);
                            return self.halt(Stage::RootFailed);
                        }
                        Fixpoint::Interrupted => return self.halt(Stage::Interrupted),
                    }
                }
            }
            loop {
                if holds && stats.nodes >= until_nodes {
                    self.stage = Stage::Decided;
                    return Pause::Yield;
                }
                stats.nodes += 1;
                match if holds { self.settle(self.path.len()) } else { Fixpoint::Failed } {
                    Fixpoint::Reached => {}
                    Fixpoint::Failed => break,
                    Fixpoint::Interrupted => return self.halt(Stage::Interrupted),
                }
                let (atom, next) = match self.brancher.select(&mut self.space, &mut self.cursor) {
                    Branching::Binary(atom) => (atom, Next::Negation),
                    Branching::Each(atom, direction) => (atom, Next::Value(direction)),
                    Branching::Custom(alternatives) => {
                        self.alternatives.push(alternatives);
                        (Atom::TRUE, Next::Alternative(0))
                    }
                    Branching::Done => {
                        self.notify(NodeKind::Solution);
                        self.peak_depth = self.peak_depth.max(self.path.len());
                        self.close_completion();
                        self.stage = Stage::Leaving;
                        return Pause::Solution;
                    }
                };
                self.notify(NodeKind::Branch);
                holds = self.descend(atom, next);
            }
            stats.failures += 1;
            self.notify(NodeKind::Failure);
            self.brancher.note_failure(&self.space);
            self.stage = Stage::Leaving;
            self.peak_depth = self.peak_depth.max(self.path.len());
            self.failures_left -= 1;
            // A failure at the root finishes the run, whatever its budget.
            if self.failures_left == 0 && !self.path.is_empty() {
                return self.halt(Stage::OutOfFailures);
            }
        }
    }
}

impl Worker for Tree<'_> {
    /// A turn is short in nodes, so the hot loop need not look at the work.
    fn resume(&mut self, turn: &Turn<'_>, stats: &mut Stats) -> Pause {
        self.best_cost = turn.best_cost;
        let before = stats.nodes;
        let pause = self.explore(turn.until_nodes, stats);
        self.work += (stats.nodes - before) * self.node_work;
        pause
    }

    fn solution(&self, values: &mut [i64]) {
        read_values(self.space.store(), values);
    }

    fn work(&self) -> u64 {
        self.work + self.space.propagations * PROPAGATION_WORK
    }

    fn least_cost(&self) -> i64 {
        self.least_cost
    }

    fn add_counts(&self, stats: &mut Stats) {
        stats.propagations += self.space.propagations;
        stats.regrowths += self.space.regrowths();
        stats.peak_depth = stats.peak_depth.max(self.peak_depth as u64);
    }
}

impl Explorer for Tree<'_> {
    fn start_run(&mut self, failures: u64, neighbourhood: Option<Neighbourhood>) {
        if self.stage == Stage::OutOfFailures && !self.is_in_neighbourhood && !self.keep_nogoods() {
            self.extra_failures = self.extra_failures.saturating_mul(2).max(1);
        }
        self.failures_left = failures.saturating_add(self.extra_failures);
        self.is_in_neighbourhood = neighbourhood.is_some();
        let mut premises = std::mem::take(&mut self.premises);
        premises.truncate(neighbourhood.as_ref().map_or(0, |neighbourhood| neighbourhood.retained));
        premises.extend(
            neighbourhood.into_iter().flat_map(|neighbourhood| neighbourhood.atoms).map(Decision::Atom),
        );
        self.restart(premises);
    }

    fn run_end(&self) -> Option<RunEnd> {
        match self.stage {
            Stage::OutOfFailures => Some(RunEnd::OutOfFailures),
            Stage::Finished if self.is_in_neighbourhood => Some(RunEnd::Refuted),
            _ => None,
        }
    }
}
