//! Strategies that walk one tree many times: restarts, limited discrepancies and large neighbourhoods.

use std::sync::Arc;

use super::Stats;
use super::explorer::{Brief, Explorer, Pause, Turn};
use super::neighbourhood::RandomNeighbourhood;
use super::options::{Neighbourhood, Restarts};
use super::tree::{Decision, Tree};
use crate::domain::{Atom, Store};
use crate::model::Assignment;
use crate::propagation::Space;

pub(super) struct Restarting<'a> {
    tree: Tree<'a>,
    restarts: Restarts,
    run: u64,
    /// Added to each budget. It doubles whenever a walk could not be remembered, so that one does end.
    allowance: u64,
}

impl<'a> Restarting<'a> {
    pub(super) fn new(mut tree: Tree<'a>, restarts: Restarts) -> Self {
        tree.failure_limit = restarts.budget(0);
        Self { tree, restarts, run: 0, allowance: 0 }
    }

    /// Keeps what the walk that just ran out has refuted.
    fn conclude_walk(&mut self) {
        if !self.tree.keep_nogoods() {
            self.allowance = self.allowance.saturating_mul(2).max(1);
        }
        self.run += 1;
    }

    fn start_walk(&mut self, stats: &mut Stats) {
        stats.restarts += 1;
        self.tree.failure_limit =
            stats.failures.saturating_add(self.restarts.budget(self.run)).saturating_add(self.allowance);
        self.tree.restart(Vec::new());
    }
}

impl Explorer for Restarting<'_> {
    fn resume(&mut self, turn: Turn, stats: &mut Stats) -> Pause {
        loop {
            match self.tree.resume(turn, stats) {
                Pause::Stopped if self.tree.can_go_on() => {
                    self.conclude_walk();
                    self.start_walk(stats);
                }
                pause => return pause,
            }
        }
    }

    fn space(&self) -> &Space {
        self.tree.space()
    }

    fn least_cost(&self) -> i64 {
        self.tree.least_cost()
    }
}

/// Harvey and Ginsberg, "Limited discrepancy search", 1995.
pub(super) struct Discrepancies<'a> {
    tree: Tree<'a>,
    limit: u32,
}

impl<'a> Discrepancies<'a> {
    pub(super) fn new(mut tree: Tree<'a>, limit: u32) -> Self {
        tree.discrepancy_limit = 0;
        Self { tree, limit }
    }
}

impl Explorer for Discrepancies<'_> {
    fn resume(&mut self, turn: Turn, stats: &mut Stats) -> Pause {
        loop {
            match self.tree.resume(turn, stats) {
                Pause::Exhausted if self.tree.was_cut && self.tree.discrepancy_limit == self.limit => {
                    return Pause::Stopped;
                }
                Pause::Exhausted if self.tree.was_cut => {
                    stats.restarts += 1;
                    self.tree.discrepancy_limit += 1;
                    self.tree.restart(Vec::new());
                }
                pause => return pause,
            }
        }
    }

    fn space(&self) -> &Space {
        self.tree.space()
    }

    fn least_cost(&self) -> i64 {
        self.tree.least_cost()
    }
}

/// The failures allowed in one neighbourhood, and the neighbourhoods between two complete walks.
const ROUND_FAILURES: u64 = 200;
const ROUNDS: u64 = 30;

/// Shaw, "Using constraint programming and local search methods to solve vehicle routing problems", 1998.
pub(super) struct Neighbourhoods<'a> {
    complete: Restarting<'a>,
    keep: Option<Arc<Neighbourhood>>,
    default: RandomNeighbourhood,
    best: Option<Store>,
    /// The neighbourhoods left before the next complete walk; 0 during one.
    rounds_left: u64,
}

impl<'a> Neighbourhoods<'a> {
    pub(super) fn new(tree: Tree<'a>, brief: &Brief, keep: Option<Arc<Neighbourhood>>) -> Self {
        let complete = Restarting::new(tree, Restarts::Luby(ROUND_FAILURES * 5));
        Self { complete, keep, default: RandomNeighbourhood::new(brief), best: None, rounds_left: 0 }
    }

    fn premises(&mut self) -> Vec<Atom> {
        let Some(best) = &self.best else { return Vec::new() };
        let Some(keep) = &self.keep else { return self.default.pick(|var| Some(best.min(var))) };
        let mut atoms = keep(&Assignment(best), self.default.rng.u64(..));
        atoms.retain(|atom| atom.index() < best.variable_count());
        atoms
    }

    fn next_round(&mut self, stats: &mut Stats) {
        self.rounds_left = if self.rounds_left == 0 && self.best.is_some() {
            ROUNDS
        } else {
            self.rounds_left.saturating_sub(1)
        };
        self.complete.start_walk(stats);
        if self.rounds_left > 0 {
            let premises = self.premises().into_iter().map(Decision::Atom).collect();
            self.complete.tree.failure_limit = stats.failures + ROUND_FAILURES;
            self.complete.tree.restart(premises);
        }
    }
}

impl Explorer for Neighbourhoods<'_> {
    fn resume(&mut self, turn: Turn, stats: &mut Stats) -> Pause {
        loop {
            let tree = &mut self.complete.tree;
            match (tree.resume(turn, stats), self.rounds_left) {
                (Pause::Solution, _) => {
                    self.best.get_or_insert_with(Store::new).copy_domains(tree.space().store());
                    return Pause::Solution;
                }
                (Pause::Stopped, 0) if tree.can_go_on() => self.complete.conclude_walk(),
                (Pause::Stopped, _) if tree.can_go_on() => self.default.adapt(false),
                (Pause::Exhausted, 1..) => self.default.adapt(true),
                (pause, _) => return pause,
            }
            self.next_round(stats);
        }
    }

    fn space(&self) -> &Space {
        self.complete.space()
    }

    fn least_cost(&self) -> i64 {
        self.complete.least_cost()
    }

    fn adopt(&mut self, solution: &Store) {
        self.best.get_or_insert_with(Store::new).copy_domains(solution);
    }
}
