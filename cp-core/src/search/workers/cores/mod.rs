//! Core-guided search: raises the bound on a sum of penalties by finding sets of them that cannot all be least.
//!
//! This is OLL (Andres, Kaufmann, Matheis and Schaub, "Unsatisfiability-based optimization in clasp", 2012) on
//! integer terms (Gange, Berg, Demirović and Stuckey, "Core-guided and core-boosted search for CP", 2020).
//! Cores get their variables only once the other penalties can all be least (Berg and Järvisalo, "Weight-aware
//! core extraction in SAT-based MaxSAT solving", 2017), so the solver grows in few, large steps.

mod objective;
mod terms;

use std::sync::Arc;

use self::objective::{Assumption, Objective};
use self::terms::CostSum;
use crate::learning::Settled;
use crate::propagation::Mode;
use crate::search::exchange::Subscription;
use crate::search::instance::Instance;
use crate::search::learning::LearningSearch;
use crate::search::outcome::Stats;
use crate::search::restarts::Restarting;
use crate::search::worker::{NO_COST, Pause, Turn, Worker};
use crate::view::{Affine, IntVar};

/// The nodes that a try at a shorter core may take after its assumptions: enough for a few conflicts.
const MINIMIZATION_NODES: u64 = 30;
/// Likewise for a try at a higher bound on one penalty, which saves a whole round of assumptions if it works.
const BOUNDING_NODES: u64 = 1000;
/// The work of reading one penalty.
const PENALTY_WORK: u64 = 10;

/// The worker, if the technique applies. `variant` counts those of its kind before it, on any thread.
pub(in crate::search) fn worker(
    instance: &Arc<Instance>,
    variant: usize,
    seed: u64,
) -> Option<Box<dyn Worker>> {
    // A core that rests on the caller's assumptions would hide them from the blame for a later failure.
    let cost = instance.cost.filter(|_| instance.assumptions.is_empty())?;
    let objective = Objective::new(CostSum::of(&instance.problem, cost)?, &instance.problem.store)?;
    if objective.len() < 2 {
        return None;
    }
    let mut search = LearningSearch::over(instance.compile(Mode::Learning)?, instance, seed);
    let subscription = Subscription::new(&instance.exchange, &mut search.learner, instance.variable_count());
    search.may_probe = false;
    // Cores come from conflicts, which activity leads to. Every second worker keeps to the model's phases too.
    if variant.is_multiple_of(2) {
        search.decide_by_activity_only();
    }
    Some(Box::new(CoreSearch {
        search: search.restarting(instance),
        subscription,
        cost,
        objective,
        task: Task::Extract,
        assumed: Vec::new(),
        nodes_left: 0,
        answer: Some(Answer::Satisfiable),
        least_cost: i64::MIN,
        best_cost: NO_COST,
        imposed_cost: NO_COST,
        own_work: 0,
        minimization_work: 0,
    }))
}

/// What the current assumptions are for.
enum Task {
    /// To find a core among the penalties of the stratum.
    Extract,
    /// To see whether a core stays one without its last member. The first `kept` have been tried.
    Minimize { core: Vec<Assumption>, kept: usize },
    /// To raise the least value of a penalty that was a core by itself, by `step`. That doubles until it fails.
    Raise { penalty: Assumption, step: i64, is_growing: bool },
}

enum Answer {
    Satisfiable,
    Core(Vec<Assumption>),
    OutOfNodes,
}

struct CoreSearch {
    search: Restarting<LearningSearch>,
    /// It only exports, since the others' root facts include their bound on the cost.
    subscription: Subscription,
    cost: Affine,
    objective: Objective,
    task: Task,
    assumed: Vec<Assumption>,
    /// The nodes that the task may still take.
    nodes_left: u64,
    /// The answer to the task, if that has yet to be acted on.
    answer: Option<Answer>,
    least_cost: i64,
    /// The best cost that the penalties have been hardened by.
    best_cost: i64,
    /// The cost that the search itself must beat. Such a bound joins every core that comes near it, and makes it
    /// large, so it is imposed only when nothing else is left to do.
    imposed_cost: i64,
    /// The work outside the search, and the part of all work that went into minimizing cores.
    own_work: u64,
    minimization_work: u64,
}

impl CoreSearch {
    fn start(&mut self, task: Task, assumed: Vec<Assumption>, nodes: u64) {
        self.search.explorer.assume(assumed.iter().map(|assumption| assumption.atom()).collect());
        (self.task, self.nodes_left) = (task, nodes.saturating_add(assumed.len() as u64));
        self.assumed = assumed;
    }

    /// Propagates the root, which the search then goes on from.
    fn settle_root(&mut self) -> Result<(), Pause> {
        let learner = &mut self.search.explorer.learner;
        learner.backjump(0);
        match learner.settle() {
            Settled::Fixpoint => Ok(()),
            Settled::Interrupted => Err(Pause::Stopped),
            Settled::Exhausted | Settled::Learned => Err(Pause::Exhausted),
        }
    }

    /// Notes the bound on the cost, and keeps each penalty within what the gap to the best solution leaves it.
    fn harden(&mut self) -> Result<(), Pause> {
        self.own_work += PENALTY_WORK * self.objective.len() as u64;
        let learner = &mut self.search.explorer.learner;
        self.least_cost = self.least_cost.max(self.objective.least_cost(learner.root_store()));
        if self.best_cost == NO_COST {
            return Ok(());
        }
        let bounds = self.objective.hardened(learner.root_store(), self.best_cost);
        bounds.iter().for_each(|&atom| learner.add_clause(&[atom]));
        if bounds.is_empty() { Ok(()) } else { self.settle_root() }
    }

    fn extract(&mut self) -> Result<(), Pause> {
        self.harden()?;
        let assumed = self.objective.assumptions(self.search.explorer.learner.root_store());
        self.start(Task::Extract, assumed, u64::MAX);
        Ok(())
    }

    /// After a solution within the stratum: brings in the waiting cores, or else lighter penalties.
    fn widen(&mut self) -> Result<(), Pause> {
        self.settle_root()?;
        let learner = &mut self.search.explorer.learner;
        if !self.objective.has_waiting_cores() {
            if !self.objective.lower_stratum(learner.root_store()) {
                self.imposed_cost = self.best_cost;
            }
        } else if self.objective.add_excess_variables(learner) {
            self.own_work += PENALTY_WORK * learner.root_store().variable_count() as u64;
            self.settle_root()?;
        } else {
            return Err(Pause::Stopped);
        }
        self.extract()
    }

    /// Goes on with a core whose first `kept` members have been found hard to do without.
    fn refine(&mut self, core: Vec<Assumption>, kept: usize) -> Result<(), Pause> {
        if let [penalty] = core[..] {
            self.search.explorer.learner.add_clause(&[!penalty.atom()]);
            return self.raise(penalty, 2, true);
        }
        // Minimization gets up to half of the work. A pair is left as it is, since its excess is cheap.
        if core.len() > 2 && kept < core.len() && 2 * self.minimization_work <= self.work() {
            let others = core[..core.len() - 1].iter().rev().copied().collect();
            self.start(Task::Minimize { core, kept }, others, MINIMIZATION_NODES);
            return Ok(());
        }
        self.objective.relax(core);
        self.extract()
    }

    fn raise(&mut self, penalty: Assumption, step: i64, is_growing: bool) -> Result<(), Pause> {
        self.settle_root()?;
        let root = self.search.explorer.learner.root_store();
        let step = step.min((root.max(penalty.view) - root.min(penalty.view)) / 2);
        if step == 0 {
            return self.extract();
        }
        let bound = Assumption { most: root.min(penalty.view) + step - 1, ..penalty };
        self.start(Task::Raise { penalty, step, is_growing }, vec![bound], BOUNDING_NODES);
        Ok(())
    }

    /// Starts the task that follows from the answer to the current one.
    fn act_on(&mut self, answer: Answer) -> Result<(), Pause> {
        match (std::mem::replace(&mut self.task, Task::Extract), answer) {
            (Task::Extract, Answer::Core(core)) => self.refine(core, 0),
            (Task::Extract, _) => self.widen(),
            (Task::Minimize { core, kept }, Answer::Core(mut shorter)) => {
                // The assumptions were the core in reverse, and a core lists them in their order.
                shorter.reverse();
                let is_kept =
                    |member: &&Assumption| core[..kept].iter().any(|kept| kept.penalty == member.penalty);
                let kept = shorter.iter().take_while(is_kept).count();
                self.refine(shorter, kept)
            }
            (Task::Minimize { mut core, kept }, _) => {
                core.rotate_right(1);
                self.refine(core, kept + 1)
            }
            (Task::Raise { penalty, step, is_growing }, Answer::Core(core)) => {
                self.search.explorer.learner.add_clause(&[!core[0].atom()]);
                self.raise(penalty, if is_growing { 2 * step } else { step / 2 }, is_growing)
            }
            (Task::Raise { penalty, step, .. }, _) => self.raise(penalty, step / 2, false),
        }
    }

    fn run(&mut self, turn: &Turn<'_>, stats: &mut Stats) -> Result<(), Pause> {
        if turn.best_cost < self.best_cost {
            self.best_cost = turn.best_cost;
            for (var, &value) in turn.best.unwrap_or_default().iter().enumerate() {
                self.search.explorer.lean(IntVar::internal(var), value);
            }
            self.harden()?;
        }
        while stats.nodes < turn.until_nodes && self.work() < turn.until_work {
            if let Some(answer) = self.answer.take() {
                self.act_on(answer)?;
            }
            let (nodes, work) = (stats.nodes, self.search.work());
            let until_nodes = turn.until_nodes.min(nodes.saturating_add(self.nodes_left));
            let until_work = turn.until_work.saturating_sub(self.own_work);
            let pause = self
                .search
                .resume(&Turn { until_nodes, until_work, best_cost: self.imposed_cost, ..*turn }, stats);
            self.nodes_left -= stats.nodes - nodes;
            if matches!(self.task, Task::Minimize { .. }) {
                self.minimization_work += self.search.work() - work;
            }
            self.answer = match (pause, self.search.core()) {
                (Pause::Solution, _) => Some(Answer::Satisfiable),
                (Pause::Exhausted, Some(core)) if !core.is_empty() => {
                    Some(Answer::Core(core.into_iter().map(|position| self.assumed[position]).collect()))
                }
                (Pause::Yield, _) => (self.nodes_left == 0).then_some(Answer::OutOfNodes),
                (Pause::Exhausted | Pause::Stopped, _) => return Err(pause),
            };
            if pause == Pause::Solution
                && self.search.explorer.learner.space.store().min(self.cost) < self.best_cost
            {
                return Err(pause);
            }
        }
        Ok(())
    }
}

impl Worker for CoreSearch {
    fn resume(&mut self, turn: &Turn<'_>, stats: &mut Stats) -> Pause {
        let pause = self.run(turn, stats).err().unwrap_or(Pause::Yield);
        self.subscription.export(&mut self.search.explorer.learner);
        pause
    }

    fn solution(&self, values: &mut [i64]) {
        self.search.solution(values);
    }

    fn work(&self) -> u64 {
        self.search.work() + self.own_work
    }

    fn least_cost(&self) -> i64 {
        self.least_cost.max(self.search.least_cost())
    }

    fn add_counts(&self, stats: &mut Stats) {
        self.search.add_counts(stats);
    }
}
