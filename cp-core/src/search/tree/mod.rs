//! Iterative depth-first search with branch and bound: the hot loop of plain search.

mod memory;
mod nogoods;
mod path;

pub(super) use path::Decision;

use self::memory::Copies;
use self::nogoods::Nogoods;
use self::path::{Next, Step};
use super::Stats;
use super::explorer::{Brief, Explorer, NO_COST, Pause, Turn};
use super::observe::{NodeKind, Spy};
use super::posted::Posted;
use super::select::{Branching, Cursor, Selector};
use crate::domain::Atom;
use crate::model::Condition;
use crate::propagation::{Fixpoint, Space};
use crate::state::Reserve;
use crate::view::{Affine, View};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// The root has not been propagated.
    New,
    /// The root is to be restored, and the premises imposed.
    Starting,
    /// A decision awaits propagation.
    Decided,
    /// The current leaf is done with.
    Leaving,
    Ended(Pause),
    /// The root fails, so no walk can start.
    Barren,
}

pub(super) struct Tree<'a> {
    space: Space,
    selector: Selector,
    path: Vec<Step>,
    cursor: Cursor,
    stage: Stage,
    cost: Option<Affine>,
    best_cost: i64,
    least_cost: i64,
    /// From this phase on only helpers are left, and one way to complete them is enough.
    completion_phase: u32,
    given: Vec<Atom>,
    /// What holds for this walk of the tree alone.
    premises: Vec<Decision>,
    /// It returns `Stopped`, and can go on, when the failures reach this.
    pub(super) failure_limit: u64,
    pub(super) discrepancy_limit: u32,
    /// Whether the limit on discrepancies has left anything out.
    pub(super) was_cut: bool,
    /// The alternatives of each step of a closure phase.
    alternatives: Vec<Vec<Condition>>,
    /// Constraints, each with the length of the path when it was posted.
    posted: Vec<(usize, Posted)>,
    nogoods: Nogoods,
    copies: Option<Copies>,
    spy: Option<Spy<'a>>,
    /// Whether there is anything to a node but the space's own propagation.
    has_extras: bool,
}

impl<'a> Tree<'a> {
    pub(super) fn new(space: Space, brief: &Brief, spy: Option<Spy<'a>>) -> Self {
        let mut path = Vec::new();
        path.reserve_capped(space.max_depth(), space.store().variable_count());
        Self {
            selector: Selector::new(&space, brief),
            path,
            cursor: Cursor::default(),
            stage: Stage::New,
            cost: brief.cost,
            best_cost: NO_COST,
            least_cost: brief.cost.map_or(0, |cost| space.store().min(cost)),
            completion_phase: if brief.cost.is_some() { u32::MAX } else { brief.model_phases as u32 + 1 },
            given: brief.options.given.iter().chain(&brief.options.assumptions).copied().collect(),
            premises: Vec::new(),
            failure_limit: u64::MAX,
            discrepancy_limit: u32::MAX,
            was_cut: false,
            alternatives: Vec::new(),
            posted: Vec::new(),
            nogoods: Nogoods::default(),
            copies: Copies::new(brief.options.restoration),
            has_extras: spy.is_some(),
            spy,
            space,
        }
    }

    /// Starts a new walk from the root, under some premises.
    pub(super) fn restart(&mut self, premises: Vec<Decision>) {
        (self.premises, self.was_cut) = (premises, false);
        if !matches!(self.stage, Stage::New | Stage::Barren | Stage::Ended(Pause::Stopped)) {
            self.stage = Stage::Starting;
        }
    }

    /// Whether it returned `Stopped` only because it reached its failure limit.
    pub(super) fn can_go_on(&self) -> bool {
        !matches!(self.stage, Stage::Ended(_))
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

    #[cold]
    fn start_walk(&mut self) -> bool {
        match &mut self.copies {
            Some(copies) => copies.back_to_root(&mut self.space),
            None => {
                self.space.restore_to(0);
                self.space.save();
            }
        }
        self.path.clear();
        self.alternatives.clear();
        self.posted.clear();
        self.cursor = Cursor::default();
        self.spy.iter_mut().for_each(Spy::enter_root);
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
        loop {
            let fixpoint = match &mut self.spy {
                Some(spy) => spy.propagate(&mut self.space),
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
    fn tell(&mut self, kind: NodeKind) {
        if let Some(spy) = &mut self.spy {
            spy.node(&mut self.space, kind);
        }
    }

    fn end(&mut self, pause: Pause) -> Pause {
        self.stage = Stage::Ended(pause);
        pause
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
        if next.is_custom() || self.spy.is_some() {
            return self.apply_slowly();
        }
        self.space.decide_quickly(atom).is_ok() && self.impose_bound(self.best_cost)
    }

    #[cold]
    fn apply_slowly(&mut self) -> bool {
        let Some(&step) = self.path.last() else { return false };
        let decision = self.decision(&step, self.alternatives.len().saturating_sub(1));
        self.spy.iter_mut().for_each(|spy| spy.enter(step.level as usize, &decision));
        self.impose(&decision) && self.impose_bound(step.best_cost)
    }
}

impl Explorer for Tree<'_> {
    fn resume(&mut self, turn: Turn, stats: &mut Stats) -> Pause {
        self.best_cost = turn.best_cost;
        loop {
            let mut holds = true;
            match self.stage {
                Stage::Ended(pause) => return pause,
                Stage::Barren => return Pause::Exhausted,
                Stage::Decided => {}
                _ if stats.nodes >= turn.until_nodes => return Pause::Tick,
                Stage::Leaving => match self.advance() {
                    Ok(applied) => holds = applied,
                    Err(pause) => return self.end(pause),
                },
                Stage::Starting => holds = self.start_walk(),
                Stage::New => {
                    self.spy.iter_mut().for_each(Spy::enter_root);
                    match self.prepare() {
                        Fixpoint::Reached => holds = self.start_walk(),
                        Fixpoint::Failed => {
                            (stats.nodes, stats.failures) = (stats.nodes + 1, stats.failures + 1);
                            self.tell(NodeKind::Failure);
                            self.stage = Stage::Barren;
                            return Pause::Exhausted;
                        }
                        Fixpoint::Interrupted => return self.end(Pause::Stopped),
                    }
                }
            }
            loop {
                if holds && stats.nodes >= turn.until_nodes {
                    self.stage = Stage::Decided;
                    return Pause::Tick;
                }
                stats.nodes += 1;
                match if holds { self.settle(self.path.len()) } else { Fixpoint::Failed } {
                    Fixpoint::Reached => {}
                    Fixpoint::Failed => break,
                    Fixpoint::Interrupted => return self.end(Pause::Stopped),
                }
                let (atom, next) = match self.selector.select(&mut self.space, &mut self.cursor) {
                    Branching::Binary(atom) => (atom, Next::Negation),
                    Branching::Each(atom, direction) => (atom, Next::Value(direction)),
                    Branching::Custom(alternatives) => {
                        self.alternatives.push(alternatives);
                        (Atom::TRUE, Next::Alternative(0))
                    }
                    Branching::Done => {
                        self.tell(NodeKind::Solution);
                        self.close_completion();
                        self.stage = Stage::Leaving;
                        return Pause::Solution;
                    }
                };
                self.tell(NodeKind::Branch);
                holds = self.descend(atom, next);
            }
            stats.failures += 1;
            self.tell(NodeKind::Failure);
            self.selector.note_failure(&self.space);
            self.stage = Stage::Leaving;
            if stats.failures >= self.failure_limit {
                return Pause::Stopped;
            }
        }
    }

    fn space(&self) -> &Space {
        &self.space
    }

    fn least_cost(&self) -> i64 {
        self.least_cost
    }

    fn donate(&mut self) -> Option<Vec<Decision>> {
        self.split_off()
    }

    fn take_on(&mut self, part: Vec<Decision>) {
        self.restart(part);
    }
}
