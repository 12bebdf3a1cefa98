//! The side constraints of a schedule, priced plan by plan. Only the tasks that have changed are passed on.

use std::rc::Rc;

use arcwise_scheduling::Score;
use arcwise_structures::schedule::{Bound, Plan};
use rustc_hash::FxHashMap;

use crate::graph::{Outline, Side};
use crate::view::{Affine, View};

/// A task's mode, start and end.
type Placed = (u32, [i64; 2]);

pub(super) struct SideConstraints {
    side: Side,
    bound: Rc<Bound<Affine>>,
    /// The tasks that a side constraint reads, each with the mode and the times that it last had.
    watched: Vec<(u32, Option<Placed>)>,
    /// By variable, the task that decides it.
    owners: FxHashMap<usize, u32>,
    reads_times: bool,
    reads_successors: bool,
    /// The work that has been reported, and what it has done beside the evaluation.
    reported: u64,
    work: u64,
}

fn set(side: &mut Side, x: Affine, value: i64) {
    let var = x.base.index();
    if var != 0 && side.reads(var) {
        side.set(var, x.equals(value).value);
    }
}

impl SideConstraints {
    /// `None` if no side constraint or cost depends on the schedule.
    pub(super) fn new(outline: &Rc<Outline>, bound: &Rc<Bound<Affine>>) -> Option<Self> {
        if bound.absorbed.len() == outline.forms.len() && bound.side_costs.is_empty() {
            return None;
        }
        let (mut owners, mut searched) = (FxHashMap::default(), Vec::new());
        let mut note = |x: Affine, task: u32| {
            if !outline.domains.is_fixed(x) && owners.insert(x.base.index(), task).is_none() {
                searched.push(x.base.index());
            }
        };
        for (task, binding) in (0..).zip(&bound.tasks).filter(|entry| !entry.1.is_derived) {
            binding.for_each_value(0, [0; 2], &mut |x, _| note(x, task));
        }
        bound.successors.iter().flat_map(|machine| &machine.1).for_each(|&x| note(x, u32::MAX));
        let side = Side::with_cost(outline, &bound.absorbed, &searched, &bound.side_costs);
        let is_read = |x: Affine| !outline.domains.is_fixed(x) && side.reads(x.base.index());
        let (mut watched, mut reads_times) = (Vec::new(), false);
        for (task, binding) in (0..).zip(&bound.tasks).filter(|entry| !entry.1.is_derived) {
            let mut is_watched = false;
            binding.for_each_value(0, [0; 2], &mut |x, _| is_watched |= is_read(x));
            watched.extend(is_watched.then_some((task, None)));
            let options = binding.options.iter().flat_map(|option| [option.task.start, option.task.end]);
            let starts = binding.option_starts.iter().map(|option| option.0).chain([binding.start]);
            reads_times |= options.chain(starts).chain(binding.end).any(is_read);
        }
        let reads_successors = bound.successors.iter().flat_map(|machine| &machine.1).any(|&x| is_read(x));
        let is_needed = reads_successors || !watched.is_empty();
        let (bound, work) = (Rc::clone(bound), 100 * searched.len() as u64);
        is_needed.then_some(Self {
            side,
            bound,
            watched,
            owners,
            reads_times,
            reads_successors,
            reported: 0,
            work,
        })
    }

    /// Takes the decisions outside the schedule from a solution. Tells whether a side constraint depends on any.
    pub(super) fn load(&mut self, solution: &[i64]) -> bool {
        let has_outside_decisions = self.side.has_outside_decisions();
        if has_outside_decisions {
            self.side.load(solution);
            self.watched.iter_mut().for_each(|entry| entry.1 = None);
        }
        has_outside_decisions
    }
}

impl arcwise_scheduling::Side for SideConstraints {
    fn score(&mut self, plan: &Plan) -> Score {
        let side = &mut self.side;
        for (task, last) in &mut self.watched {
            let now = (plan.modes[*task as usize], plan.times[*task as usize]);
            if last.replace(now) != Some(now) {
                let binding = &self.bound.tasks[*task as usize];
                binding.for_each_value(now.0, now.1, &mut |x, value| set(side, x, value));
                self.work += 20 + 20 * binding.options.len() as u64 + 2 * binding.choices.len() as u64;
            }
        }
        if self.reads_successors {
            self.bound.for_each_successor(plan, &mut |x, value| set(side, x, value));
            self.work += 60 * plan.times.len() as u64;
        }
        side.settle();
        side.commit();
        self.work += 50 + 3 * self.watched.len() as u64;
        Score { violation: side.violation(), cost: side.cost() as f64 }
    }

    fn raise_weights(&mut self, culprits: &mut Vec<u32>) {
        self.side.raise_weights();
        let tasks =
            self.side.violated_variables().into_iter().filter_map(|var| self.owners.get(&var).copied());
        culprits.extend(tasks.filter(|&task| task != u32::MAX));
    }

    fn reads_times(&self) -> bool {
        self.reads_times
    }

    fn take_work(&mut self) -> u64 {
        let total = self.side.work() + self.work;
        total.saturating_sub(std::mem::replace(&mut self.reported, total))
    }
}
