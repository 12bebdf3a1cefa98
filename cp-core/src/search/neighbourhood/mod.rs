//! Large neighbourhood search, over either explorer (Shaw, "Using constraint programming and local search
//! methods to solve vehicle routing problems", 1998).
//!
//! Each *round* keeps a part of the best solution of any worker, and searches the rest for a few failures.

mod arms;
mod extract;
mod incidence;
mod kinds;
mod nest;
mod order;
mod selection;
mod submodels;

use std::sync::Arc;

use fastrand::Rng;

use self::arms::{Arm, Arms};
use self::incidence::Incidence;
use self::kinds::{Generator, Kind};
use self::order::Orders;
use self::submodels::Submodels;
use super::instance::Instance;
use super::learning::LearningSearch;
use super::outcome::Stats;
use super::tree::Tree;
use super::worker::{Explorer, Pause, RunEnd, Turn, Worker};

/// The failures of a round while rounds find improvements. Many short rounds beat a few long ones, and a failure
/// without learning achieves about a fifth as much.
const LEARNING_FAILURES: u64 = 40;
const PLAIN_FAILURES: u64 = 200;
/// After each so many rounds without an improvement, a round gets that many failures once more, and grows to match.
const ROUNDS_PER_GROWTH: u64 = 100;

/// A series ends once its kind's share has changed by this factor, as its further rounds would be of the wrong size.
const MAX_DRIFT: f64 = 2.0;

/// With fewer decisions, a round in the whole model costs little more than a copy, and what it learns lasts.
const LEAST_COPIED: usize = 300;
/// A kind starts with a tenth of the decisions, and a copy with at most so many. Small rounds are quick to find the
/// size that suits.
const FIRST_SHARE: f64 = 0.1;
const FIRST_COPY: f64 = 30.0;
/// About the work of a round in the whole model, for each decision.
const WHOLE_ROUND_WORK: f64 = 5_000.0;

/// The work of making a premise.
const PREMISE_WORK: u64 = 40;

/// The worker, unless there is nothing to keep or to improve. Further variants have longer rounds.
pub(super) fn worker(instance: &Arc<Instance>, variant: usize, seed: u64) -> Option<Box<dyn Worker>> {
    let incidence = Incidence::of(instance)?;
    let (explorer, orders): (Box<dyn Explorer>, _) = if !instance.learns {
        (Box::new(Tree::of(instance, seed)?), None)
    } else if incidence.resources == 0 {
        (Box::new(LearningSearch::new(instance, seed)?), None)
    } else {
        let (orders, search) = Orders::new(instance, seed)?;
        (Box::new(search), Some(orders))
    };
    let decisions = incidence.decisions.len();
    let wants_copies = instance.learns && (decisions >= LEAST_COPIED || instance.settings.has_tiny_limits);
    let submodels = if wants_copies { Submodels::new(instance) } else { None };
    let generator = Generator::new(instance, incidence, orders);
    let arm = |kind| match kind {
        Kind::Copied(_) => Arm::new(kind, FIRST_SHARE.min(FIRST_COPY / decisions as f64), 1.0),
        _ => Arm::new(kind, FIRST_SHARE, WHOLE_ROUND_WORK * decisions as f64),
    };
    let bandit = Arms::new(generator.kinds(submodels.is_some()).into_iter().map(arm).collect());
    let failures = match (instance.settings.has_tiny_limits, instance.learns) {
        (true, _) => 1,
        (false, true) => LEARNING_FAILURES << (variant % 4),
        (false, false) => PLAIN_FAILURES << (variant % 4),
    };
    let has_kinds = !bandit.arms.is_empty();
    let rng = Rng::with_seed(seed);
    let worker = Neighbourhoods {
        explorer,
        submodels,
        generator,
        bandit,
        failures,
        round: Round::default(),
        idle_rounds: 0,
        work: 0,
        rng,
    };
    has_kinds.then(|| Box::new(worker) as _)
}

#[derive(Default)]
struct Round {
    is_running: bool,
    arm: usize,
    /// The share that it and the other rounds of its series free.
    share: f64,
    is_on_copy: bool,
    /// The best cost and the worker's work at its start.
    start_cost: i64,
    start_work: u64,
    /// The cost that its solutions have saved, and the cost before the one that the explorer has just found.
    gain: f64,
    cost_before_solution: Option<i64>,
}

struct Neighbourhoods {
    explorer: Box<dyn Explorer>,
    submodels: Option<Submodels>,
    generator: Generator,
    bandit: Arms<Kind>,
    failures: u64,
    round: Round,
    /// The rounds since the best solution last changed.
    idle_rounds: u64,
    /// The work so far, apart from that of the explorer and the submodels.
    work: u64,
    rng: Rng,
}

impl Neighbourhoods {
    /// Whether the submodels have a better solution than the others know. It is passed on only at the end of a
    /// series or a turn, since that takes work in the size of the whole model.
    fn has_news(&self, turn: &Turn<'_>) -> bool {
        self.submodels.as_ref().is_some_and(|submodels| submodels.best_cost < turn.best_cost)
    }

    /// Ends the series if its premises or its share are out of date.
    fn review_series(&mut self, best: &[i64], best_cost: i64) {
        let (round, submodels) = (&self.round, self.submodels.as_mut().filter(|_| self.round.is_on_copy));
        // A round on a copy changes nothing that the further rounds of its series retain.
        let is_stale =
            submodels.map_or(best_cost != round.start_cost, |submodels| submodels.adopt(best, best_cost));
        let share = self.bandit.arms[round.arm].share;
        if is_stale || share.max(round.share) > MAX_DRIFT * share.min(round.share) {
            self.generator.nest.end();
        }
    }

    /// False if the search is stopped.
    fn start_round(&mut self, best: &[i64], best_cost: i64) -> bool {
        let Round { mut arm, mut share, .. } = self.round;
        if self.generator.nest.is_over() {
            arm = self.bandit.pick(|arm| self.generator.series_length(&arm.kind, arm.share));
            share = self.bandit.arms[arm].share;
        }
        let (kind, start_work) = (&self.bandit.arms[arm].kind, self.work());
        let is_on_copy = matches!(kind, Kind::Copied(_));
        let mut submodels = self.submodels.as_mut().filter(|_| is_on_copy);
        let (best, start_cost) = submodels.as_mut().map_or((best, best_cost), |submodels| {
            submodels.adopt(best, best_cost);
            (&submodels.best, submodels.best_cost)
        });
        self.idle_rounds = if start_cost == self.round.start_cost { self.idle_rounds + 1 } else { 0 };
        self.round =
            Round { is_running: true, arm, share, is_on_copy, start_cost, start_work, ..Round::default() };
        let neighbourhood = self.generator.round(kind, share, best, &mut self.rng);
        self.work += PREMISE_WORK * (1 + neighbourhood.atoms.len() as u64);
        let failures = self.failures * (1 + self.idle_rounds / ROUNDS_PER_GROWTH);
        match submodels {
            Some(submodels) => {
                submodels.start_round(failures, &neighbourhood, &self.generator.nest, self.rng.u64(..))
            }
            None => {
                self.explorer.start_run(failures, Some(neighbourhood));
                true
            }
        }
    }

    /// Goes on with the round, and tells how it has ended.
    ///
    /// # Errors
    /// Why it pauses first.
    fn search(&mut self, turn: &Turn<'_>, stats: &mut Stats) -> Result<RunEnd, Pause> {
        let left = turn.until_work.saturating_sub(self.work());
        if let Some(submodels) = self.submodels.as_mut().filter(|_| self.round.is_on_copy) {
            let end = submodels
                .resume(&Turn { until_work: submodels.work().saturating_add(left), ..*turn }, stats)?;
            self.round.gain = self.round.start_cost.abs_diff(submodels.best_cost) as f64;
            return end.ok_or(Pause::Yield);
        }
        let pause = self
            .explorer
            .resume(&Turn { until_work: self.explorer.work().saturating_add(left), ..*turn }, stats);
        self.round.cost_before_solution = (pause == Pause::Solution).then_some(turn.best_cost);
        self.explorer.run_end().filter(|_| pause == Pause::Yield).ok_or(pause)
    }
}

impl Worker for Neighbourhoods {
    fn resume(&mut self, turn: &Turn<'_>, stats: &mut Stats) -> Pause {
        let Some(best) = turn.best else { return Pause::Yield };
        if let Some(before) = self.round.cost_before_solution.take() {
            self.round.gain += before.abs_diff(turn.best_cost) as f64;
        }
        // A round on a copy may take no node, and so never look at the limits.
        while self.work() < turn.until_work && stats.nodes < turn.until_nodes {
            if !self.round.is_running {
                self.review_series(best, turn.best_cost);
                if self.generator.nest.is_over() && self.has_news(turn) {
                    return Pause::Solution;
                }
                if !self.start_round(best, turn.best_cost) {
                    return Pause::Stopped;
                }
                stats.restarts += 1;
            }
            match self.search(turn, stats) {
                Ok(end) => {
                    let work = (self.work() - self.round.start_work) as f64;
                    self.bandit.note(self.round.arm, end, self.round.gain, work);
                    self.round.is_running = false;
                }
                Err(Pause::Yield) => break,
                Err(pause) => return pause,
            }
        }
        if self.work() >= turn.until_work && self.has_news(turn) { Pause::Solution } else { Pause::Yield }
    }

    fn solution(&self, values: &mut [i64]) {
        match self.submodels.as_ref().filter(|_| self.round.is_on_copy) {
            Some(submodels) => values.copy_from_slice(&submodels.best),
            None => self.explorer.solution(values),
        }
    }

    fn work(&self) -> u64 {
        self.work + self.explorer.work() + self.submodels.as_ref().map_or(0, Submodels::work)
    }

    fn least_cost(&self) -> i64 {
        self.explorer.least_cost()
    }

    fn add_counts(&self, stats: &mut Stats) {
        self.explorer.add_counts(stats);
    }
}
