//! The method for a schedule: its heuristic search, in terms of the model's variables.

mod exact;
mod side;

use std::rc::Rc;
use std::sync::Arc;

use arcwise_scheduling::bounds::least_cost;
use arcwise_scheduling::{Parameters, Search, Side};
use arcwise_structures::schedule::{Bound, Plan};
use fastrand::Rng;
use rustc_hash::FxHashMap;

use self::exact::PartLearner;
use self::side::SideConstraints;
use super::Context;
use crate::domain::{Atom, Relation};
use crate::graph::{Outline, read};
use crate::method::{Method, advantage_at};
use crate::parts::PartSolver;
use crate::view::{Affine, View, image};

pub(crate) fn method(bound: &Bound<Affine>, context: &mut Context) -> Option<Box<dyn Method>> {
    let parameters = if context.has_tiny_limits { Parameters::tiny() } else { Parameters::default() };
    let mut method = ScheduleMethod::new(&context.outline, bound.clone(), parameters, context.rng.fork());
    method.solve_parts_with(Rc::clone(&context.parts));
    method.follow_hints(&context.hints);
    Some(Box::new(method))
}

pub(crate) struct ScheduleMethod {
    outline: Rc<Outline>,
    bound: Rc<Bound<Affine>>,
    search: Search,
    side: Option<SideConstraints>,
    parameters: Parameters,
    parts: Option<Rc<dyn PartSolver>>,
    /// The last version of the best plan that it has proposed or adopted.
    known_version: u64,
    /// The plan of the model's best solution.
    fallback: Option<Plan>,
    /// The bound on the cost, once it is computed.
    least_cost: Option<i64>,
    rng: Rng,
    /// What it has done and not yet reported.
    work: u64,
}

fn as_side(side: &mut Option<SideConstraints>) -> Option<&mut dyn Side> {
    side.as_mut().map(|side| side as &mut dyn Side)
}

impl ScheduleMethod {
    pub(crate) fn new(
        outline: &Rc<Outline>,
        bound: Bound<Affine>,
        parameters: Parameters,
        mut rng: Rng,
    ) -> Self {
        let bound = Rc::new(bound);
        Self {
            outline: Rc::clone(outline),
            search: Search::new(&bound.schedule, parameters.clone(), Arc::clone(&outline.stop), rng.fork()),
            side: SideConstraints::new(outline, &bound),
            bound,
            parameters,
            parts: None,
            known_version: 0,
            fallback: None,
            least_cost: None,
            rng,
            work: 0,
        }
    }

    fn solve_parts_with(&mut self, solver: Rc<dyn PartSolver>) {
        self.search
            .solve_parts_with(Box::new(PartLearner { solver: Rc::clone(&solver), rng: self.rng.fork() }));
        self.parts = Some(solver);
    }

    /// Starts from the order and the modes of the hints, if they give at least half of the starts.
    fn follow_hints(&mut self, hints: &[Atom]) {
        let values = hints.iter().filter(|hint| hint.relation == Relation::Equal);
        let values: FxHashMap<usize, i64> = values.map(|hint| (hint.index(), hint.value)).collect();
        let hinted =
            self.bound.tasks.iter().filter(|task| values.contains_key(&task.start.base.index())).count();
        if hinted > 0 && 2 * hinted >= self.search.size() {
            let domains = &self.outline.domains;
            let value = |x: Affine| {
                let hint =
                    values.get(&x.base.index()).filter(|&&value| domains.has_value(x.base.index(), value));
                hint.map_or(domains.min(x), |&value| image(x, value))
            };
            self.search.follow(self.bound.plan_of(&value), as_side(&mut self.side));
        }
    }

    fn take_over(&mut self, plan: Plan, is_binding: bool) {
        let (bound, version) = (&self.bound, self.search.version());
        let is_derived = |task: usize| bound.tasks.get(task).is_some_and(|task| task.is_derived);
        self.search.adopt(plan, &is_derived, is_binding, as_side(&mut self.side));
        if self.search.version() != version {
            self.known_version = self.search.version();
        }
    }
}

impl Method for ScheduleMethod {
    fn search(&mut self, work: u64) -> u64 {
        // The bound can wait for a first plan.
        if self.least_cost.is_none() && (self.known_version > 0 || self.search.is_constructed()) {
            let schedule = &self.bound.schedule;
            let bound = schedule.is_relaxation.then(|| least_cost(schedule, &self.outline.stop)).flatten();
            self.least_cost =
                Some(bound.map_or(i64::MIN, |bound| bound.clamp(i64::MIN.into(), i64::MAX.into()) as i64));
            self.work += 1000 * schedule.tasks.len() as u64;
        }
        self.search.search(work, as_side(&mut self.side)) + std::mem::take(&mut self.work)
    }

    fn propose(&mut self) -> Option<Vec<Atom>> {
        if self.known_version == self.search.version() || self.search.score().violation > 0.0 {
            return None;
        }
        self.known_version = self.search.version();
        let (plan, mut atoms) = (self.search.plan(), Vec::new());
        let mut add = |x: Affine, value: i64| atoms.push(x.equals(value));
        for (task, binding) in self.bound.tasks.iter().enumerate().filter(|entry| !entry.1.is_derived) {
            binding.for_each_value(plan.modes[task], plan.times[task], &mut add);
        }
        self.bound.for_each_successor(&plan, &mut add);
        self.bound.held.iter().for_each(|&(x, value)| add(x, value));
        self.work += 10 * atoms.len() as u64;
        Some(atoms)
    }

    fn adopt(&mut self, solution: &[i64], is_own: bool) -> u64 {
        let mut is_binding = false;
        if let Some(parts) =
            self.bound.conditional_parts.as_ref().filter(|_| !is_own || self.fallback.is_none())
        {
            let parts: Vec<_> = parts.iter().collect();
            if let Some(bound) = arcwise_recognition::schedule::read(&self.outline, &parts, Some(solution)) {
                let mut fresh = Self::new(&self.outline, bound, self.parameters.clone(), self.rng.fork());
                self.parts.take().into_iter().for_each(|solver| fresh.solve_parts_with(solver));
                *self = Self { least_cost: self.least_cost, ..fresh };
                is_binding = true;
            }
            self.work += 100 * self.outline.size;
        }
        is_binding |= self.side.as_mut().is_some_and(|side| side.load(solution))
            && (!is_own || self.fallback.is_none());
        let plan = self.bound.plan_of(&|x| read(solution, x));
        if !is_own || is_binding {
            self.take_over(plan.clone(), is_binding);
        }
        self.fallback = Some(plan);
        std::mem::take(&mut self.work) + 60 * self.bound.tasks.len() as u64
    }

    /// The schedule lacks something of the model, so its best plan must not stand in the way of others.
    fn reject(&mut self) {
        match self.fallback.clone() {
            Some(plan) => self.take_over(plan, true),
            None => self.search.discredit(),
        }
    }

    /// Two tasks are about as hard to prove as one node of a tour.
    fn advantage(&self) -> Option<f64> {
        Some(advantage_at(self.search.size() / 2))
    }

    fn least_cost(&self) -> i64 {
        self.least_cost.unwrap_or(i64::MIN)
    }

    fn declared_variables(&self) -> Vec<usize> {
        self.bound.declared.iter().map(|x| x.base.index()).collect()
    }

    fn is_idle(&self) -> bool {
        self.side.is_none() && self.search.is_finished() && self.known_version == self.search.version()
    }
}
