//! Runs of weighting and of annealing, each from the best solution, chosen by what they have earned.

use std::rc::Rc;

use arcwise_structures::fleet::Bound;
use fastrand::Rng;

use super::annealing::Annealing;
use super::mover::Mover;
use super::weighting::Weighting;
use crate::bandit::{Bandit, Settings};
use crate::domain::Atom;
use crate::graph::Outline;
use crate::graph::{read, units};
use crate::method::Method;
use crate::view::{Affine, IntVar, View};

/// The work of the first run, for each free variable: some tens of moves.
const FIRST_RUN: u64 = 20_000;

/// Each run is so much longer than the last.
const GROWTH: f64 = 1.15;

enum Run {
    Weighting(Weighting),
    Annealing(Annealing),
}

pub(crate) struct MoveSearch {
    mover: Mover,
    units: Vec<f64>,
    run: Option<Run>,
    /// Of weighting and of annealing, and whether the last run could have been of either.
    bandit: Bandit,
    may_anneal: bool,
    /// The work that the run may do, has done, and had done when it last earned.
    length: u64,
    done: u64,
    earned_at: Option<u64>,
    /// Where runs start, by variable: the best solution, or else the hints.
    origin: Vec<Option<i64>>,
    /// The cost of the best solution adopted, and of the best found since, which the mover keeps.
    adopted_cost: Option<i64>,
    found_cost: Option<i64>,
    is_proposed: bool,
    /// How many random moves the next run starts with.
    shakes: usize,
    /// Whether to compare the state with a fresh one after every step.
    checks_itself: bool,
}

impl MoveSearch {
    pub(crate) fn new(
        outline: &Rc<Outline>,
        fleets: &[Bound<Affine>],
        hints: &[Atom],
        rng: Rng,
        has_tiny_limits: bool,
    ) -> Self {
        let mut mover = Mover::new(outline, fleets, rng);
        mover.state.work += 150 * outline.size + 100 * mover.graph.nodes.len() as u64;
        let mut origin = vec![None; outline.variable_count()];
        hints.iter().for_each(|hint| origin[hint.index()] = Some(hint.value));
        Self {
            units: units(&mover.graph),
            run: None,
            bandit: Bandit::new(2, Settings::METHODS),
            may_anneal: false,
            length: if has_tiny_limits {
                2000
            } else {
                FIRST_RUN * (100 + mover.graph.free.len() as u64).min(2000)
            },
            done: 0,
            earned_at: None,
            origin,
            adopted_cost: None,
            found_cost: None,
            is_proposed: true,
            shakes: 0,
            checks_itself: has_tiny_limits,
            mover,
        }
    }

    fn best_cost(&self) -> Option<i64> {
        self.adopted_cost.into_iter().chain(self.found_cost).min()
    }

    fn end_run(&mut self) {
        if let Some(run) = self.run.take() {
            let kind = usize::from(matches!(run, Run::Annealing(_)));
            if self.earned_at.is_some() {
                self.bandit.reward(kind, 1.0);
            }
            self.bandit.charge(kind, self.done as f64, &[1.0, f64::from(self.may_anneal)]);
        }
    }

    fn start_run(&mut self) {
        (self.done, self.earned_at) = (0, None);
        if self.found_cost.is_some() && self.found_cost == self.best_cost() {
            self.origin = self.mover.kept.iter().copied().map(Some).collect();
        }
        self.mover.load(&|var| *self.origin.get(var)?);
        self.mover.perturb(std::mem::take(&mut self.shakes));
        self.mover.set_limit(i64::MAX);
        self.units
            .iter()
            .enumerate()
            .for_each(|(node, unit)| *self.mover.state.weight_mut(node) = 1.0 / unit);
        self.mover.state.work += 3 * self.units.len() as u64;
        self.may_anneal = self.mover.state.violated_count == 0 && self.best_cost().is_some();
        self.run =
            Some(if self.bandit.next(&|kind| (kind == 0 || self.may_anneal).then_some(0.0)) == Some(1) {
                Run::Annealing(Annealing::new(self.length))
            } else {
                self.mover.set_limit(self.best_cost().map_or(i64::MAX, |cost| cost - 1));
                Run::Weighting(Weighting::new(&mut self.mover))
            });
    }

    fn step(&mut self) {
        let (best_cost, mover) = (self.best_cost(), &mut self.mover);
        if mover.state.violated_count == 0 && best_cost.is_none_or(|best| mover.cost() < best) {
            mover.keep();
            (self.found_cost, self.is_proposed, self.earned_at) =
                (Some(mover.cost()), false, Some(self.done));
            if let Some(Run::Weighting(_)) = self.run {
                mover.set_limit(mover.cost() - 1);
            }
        }
        match &mut self.run {
            Some(Run::Weighting(run)) if mover.state.violated_count > 0 => run.step(mover, &self.units),
            Some(Run::Annealing(run)) => run.step(mover, self.units[mover.graph.first_limit_node], self.done),
            _ => {}
        }
        mover.state.work += 10;
        debug_assert!(!self.checks_itself || mover.state.is_consistent(&mover.graph));
    }
}

impl Method for MoveSearch {
    fn search(&mut self, work: u64) -> u64 {
        while self.mover.state.work < work && !self.is_idle() {
            if self.run.is_none() {
                self.start_run();
            }
            let before = self.mover.state.work;
            self.step();
            self.done += self.mover.state.work - before;
            // Weighting goes on while it earns.
            let start = self.earned_at.filter(|_| matches!(self.run, Some(Run::Weighting(_)))).unwrap_or(0);
            if self.done - start > self.length {
                self.end_run();
                self.length = (self.length as f64 * GROWTH) as u64;
            }
        }
        std::mem::take(&mut self.mover.state.work)
    }

    fn propose(&mut self) -> Option<Vec<Atom>> {
        let values = self.mover.kept.iter().take(self.mover.graph.outline.variable_count()).enumerate();
        let atoms = values.map(|(var, &value)| IntVar::internal(var).equals(value));
        (!std::mem::replace(&mut self.is_proposed, true)).then(|| atoms.collect())
    }

    fn adopt(&mut self, solution: &[i64], is_own: bool) -> u64 {
        let cost = self.mover.graph.outline.cost.map_or(0, |cost| read(solution, cost));
        self.adopted_cost = Some(cost);
        if !is_own && self.found_cost.is_none_or(|found| cost <= found) {
            self.origin =
                solution.iter().take(self.mover.graph.outline.variable_count()).copied().map(Some).collect();
            (self.found_cost, self.is_proposed) = (None, true);
            // Annealing is good only at its end, so it is left to get there.
            if let Some(Run::Weighting(_)) = self.run {
                self.end_run();
            }
        }
        2 * solution.len() as u64
    }

    /// The graph has missed a constraint, so the search had best look elsewhere.
    fn reject(&mut self) {
        self.end_run();
        (self.found_cost, self.shakes) =
            (None, self.mover.rng.usize(1..=self.mover.graph.free.len().clamp(1, 20)));
    }

    fn is_idle(&self) -> bool {
        let graph = &self.mover.graph;
        self.best_cost().is_some_and(|cost| cost <= graph.bounds[graph.limit][0])
    }
}
