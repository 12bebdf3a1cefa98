//! Large neighbourhood search, over either explorer (Shaw, "Using constraint programming and local search
//! methods to solve vehicle routing problems", 1998).
//!
//! Each *round* keeps a part of the best solution of any worker, and searches the rest for a few failures.

mod bandit;
mod kinds;
mod order;
mod selection;
mod structure;

use std::sync::Arc;

use fastrand::Rng;

use self::bandit::Bandit;
use self::kinds::{Generator, Kind};
use self::order::Orders;
use self::structure::Structure;
use super::instance::Instance;
use super::learning::LearningSearch;
use super::outcome::Stats;
use super::tree::Tree;
use super::worker::{Explorer, Pause, Turn, Worker};

/// The failures of a round while rounds find improvements. Many short rounds beat a few long ones, and a failure
/// without learning achieves about a fifth as much.
const LEARNING_FAILURES: u64 = 40;
const PLAIN_FAILURES: u64 = 200;
/// After each so many rounds without an improvement, a round gets that many failures once more, and grows to match.
const ROUNDS_PER_GROWTH: u64 = 100;

/// The work of making a premise.
const PREMISE_WORK: u64 = 40;

/// The worker, unless there is nothing to keep or to improve. Further variants have longer rounds.
pub(super) fn worker(instance: &Arc<Instance>, variant: usize, seed: u64) -> Option<Box<dyn Worker>> {
    let structure = Structure::of(instance)?;
    let (explorer, orders): (Box<dyn Explorer>, _) = if !instance.learns {
        (Box::new(Tree::of(instance, seed)?), None)
    } else if structure.resources.is_empty() {
        (Box::new(LearningSearch::new(instance, seed)?), None)
    } else {
        let (orders, search) = Orders::new(instance, seed)?;
        (Box::new(search), Some(orders))
    };
    let generator = Generator::new(instance, structure, orders);
    let bandit = Bandit::new(generator.kinds());
    let failures = match (instance.settings.has_tiny_limits, instance.learns) {
        (true, _) => 1,
        (false, true) => LEARNING_FAILURES << (variant % 4),
        (false, false) => PLAIN_FAILURES << (variant % 4),
    };
    let has_kinds = !bandit.arms.is_empty();
    let rng = Rng::with_seed(seed);
    let worker = Neighbourhoods {
        explorer,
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
    /// The best cost and the worker's work at its start.
    start_cost: i64,
    start_work: u64,
    /// The cost that its solutions have saved, and the cost before the one that it has just found.
    gain: f64,
    cost_before_solution: Option<i64>,
}

struct Neighbourhoods {
    explorer: Box<dyn Explorer>,
    generator: Generator,
    bandit: Bandit<Kind>,
    failures: u64,
    round: Round,
    /// The rounds since the best solution last changed.
    idle_rounds: u64,
    /// The work so far, apart from the explorer's.
    work: u64,
    rng: Rng,
}

impl Neighbourhoods {
    fn start_round(&mut self, best: &[i64], best_cost: i64) {
        if best_cost != self.round.start_cost {
            (self.idle_rounds, self.generator.rounds_left) = (0, 0);
        }
        let arm = match self.generator.rounds_left {
            0 => self.bandit.pick(|kind| self.generator.is_ready(kind), &mut self.rng),
            _ => self.round.arm,
        };
        self.round = Round {
            is_running: true,
            arm,
            start_cost: best_cost,
            start_work: self.work(),
            ..Round::default()
        };
        let arm = &self.bandit.arms[arm];
        let neighbourhood = self.generator.round(&arm.kind, arm.share, best, &mut self.rng);
        self.work += PREMISE_WORK * (1 + neighbourhood.atoms.len() as u64);
        self.explorer
            .start_run(self.failures * (1 + self.idle_rounds / ROUNDS_PER_GROWTH), Some(neighbourhood));
        self.idle_rounds += 1;
    }
}

impl Worker for Neighbourhoods {
    fn resume(&mut self, turn: &Turn<'_>, stats: &mut Stats) -> Pause {
        let Some(best) = turn.best else { return Pause::Yield };
        if let Some(before) = self.round.cost_before_solution.take() {
            self.round.gain += before.abs_diff(turn.best_cost) as f64;
        }
        loop {
            if !self.round.is_running {
                self.start_round(best, turn.best_cost);
                stats.restarts += 1;
            }
            let until_work = turn.until_work.saturating_sub(self.work);
            let pause = self.explorer.resume(&Turn { until_work, ..*turn }, stats);
            self.round.cost_before_solution = (pause == Pause::Solution).then_some(turn.best_cost);
            let (Pause::Yield, Some(end)) = (pause, self.explorer.run_end()) else { return pause };
            let work = (self.work() - self.round.start_work) as f64;
            self.bandit.note(self.round.arm, end, self.round.gain, work);
            self.round.is_running = false;
        }
    }

    fn solution(&self, values: &mut [i64]) {
        self.explorer.solution(values);
    }

    fn work(&self) -> u64 {
        self.work + self.explorer.work()
    }

    fn least_cost(&self) -> i64 {
        self.explorer.least_cost()
    }

    fn add_counts(&self, stats: &mut Stats) {
        self.explorer.add_counts(stats);
    }
}
