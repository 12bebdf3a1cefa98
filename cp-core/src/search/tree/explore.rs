//! Iterative depth-first search with branch and bound: the hot loop of plain search.

use super::path::{Decision, Next};
use super::state::{Stage, Tree};
use crate::domain::Atom;
use crate::propagation::{Fixpoint, Space};
use crate::search::branching::{Brancher, Branching};
use crate::search::instance::read_values;
use crate::search::observe::{NodeKind, Notifier};
use crate::search::outcome::Stats;
use crate::search::worker::{Explorer, Neighbourhood, Pause, RunEnd, Turn, Worker};

/// A typical time for one run of a propagator, in nanoseconds.
const PROPAGATION_WORK: u64 = 100;

impl Tree<'_> {
    /// Looks for values of all variables within the current domains, and gives the space back as it was.
    pub(in crate::search) fn complete(space: Space) -> (Space, Option<Vec<i64>>) {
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
        if self.stage == Stage::OutOfFailures && !self.is_in_neighbourhood {
            self.has_extras = true;
            if !self.nogoods.add(&self.path, self.space.store().variable_count()) {
                self.extra_failures = self.extra_failures.saturating_mul(2).max(1);
            }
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
