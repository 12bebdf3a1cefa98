//! A resource in terms of the order of its tasks.
//!
//! Intervals that overlap pairwise have a point in common (Helly's property), so their demands must fit together. The
//! reason for such a conflict names no time, and what is learned from it holds wherever the tasks lie.

use super::task::Task;
use crate::domain::{Events, Store, ones};
use crate::propagation::{Engine, Progress, Propagation, Propagator, Setup};
use crate::state::RevArray;
use crate::view::{Affine, BoolVar, View};

/// The steps of one search for a clique. The time-table enforces the resource, so a search may give up.
const MAX_STEPS: u32 = 500;

/// Fails if tasks that are known to overlap pairwise exceed the capacity.
#[derive(Clone)]
pub struct OverlapCliques {
    /// At most [`Self::MAX_TASKS`].
    tasks: Vec<Task>,
    capacity: Affine,
    /// At `i * tasks + j`, a literal that is true just when task `i`, if it has a duration, ends by the start of `j`.
    is_before: Vec<BoolVar>,
    /// By task, a bit for each task that it neither precedes nor follows.
    overlaps: RevArray<u64>,
}

impl OverlapCliques {
    /// A set of tasks is one word.
    pub const MAX_TASKS: usize = 64;

    pub fn new(tasks: Vec<Task>, capacity: Affine, is_before: Vec<BoolVar>) -> Self {
        Self { tasks, capacity, is_before, overlaps: RevArray::default() }
    }

    fn demand(&self, store: &Store, task: usize) -> i64 {
        let Task { duration, demand, .. } = self.tasks[task];
        if store.min(duration) > 0 { store.min(demand) } else { 0 }
    }

    /// Some of the candidates that overlap pairwise and demand more than `room`.
    fn clique(&self, store: &Store, mut candidates: u64, room: i64, steps: &mut u32) -> Option<u64> {
        if room < 0 {
            return Some(0);
        }
        let mut total: i64 = ones(candidates).map(|task| self.demand(store, task as usize)).sum();
        while total > room {
            *steps = steps.checked_sub(1)?;
            let task = candidates.trailing_zeros() as usize;
            let (demand, others) = (self.demand(store, task), candidates & store.get(self.overlaps.at(task)));
            if let Some(rest) =
                (demand > 0).then(|| self.clique(store, others, room - demand, steps)).flatten()
            {
                return Some(rest | 1 << task);
            }
            (candidates, total) = (candidates & (candidates - 1), total - demand);
        }
        None
    }
}

impl Propagator for OverlapCliques {
    /// The tag of a literal is its position, and that of a task's size is its position on the diagonal.
    fn attach(&mut self, setup: &mut Setup<'_>) {
        let count = self.tasks.len();
        for (position, &literal) in self.is_before.iter().enumerate() {
            setup.watch_tagged(literal, Events::MAX, position);
        }
        for (own, task) in self.tasks.iter().enumerate() {
            for (size, events) in
                [(task.duration, Events::MIN), (task.demand, Events::MIN), (self.capacity, Events::MAX)]
            {
                setup.watch_tagged(size, events, own * (count + 1));
            }
        }
        self.overlaps = setup.reversible_array(self.tasks.iter().map(|_| 0));
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let count = self.tasks.len();
        while let Some(tag) = engine.next_changed() {
            let (a, b) = (tag / count, tag % count);
            if a != b {
                let is_known = engine.get(self.overlaps.at(a)) >> b & 1 == 1;
                if is_known
                    || !engine.is_false(self.is_before[tag])
                    || !engine.is_false(self.is_before[b * count + a])
                {
                    continue;
                }
                for (own, other) in [(a, b), (b, a)] {
                    engine.set(self.overlaps.at(own), engine.get(self.overlaps.at(own)) | 1 << other);
                }
            }
            let pair = 1 << a | 1 << b;
            let demands = || ones(pair).map(|task| self.demand(engine, task as usize));
            let (room, mut steps) = (engine.max(self.capacity) - demands().sum::<i64>(), MAX_STEPS);
            let candidates = engine.get(self.overlaps.at(a)) & engine.get(self.overlaps.at(b));
            if demands().all(|demand| demand > 0)
                && let Some(others) = self.clique(engine, candidates, room, &mut steps)
            {
                return Err(engine.fail(|why| {
                    why.max_of(self.capacity);
                    for own in ones(pair | others).map(|task| task as usize) {
                        why.push(self.tasks[own].duration.at_least(1));
                        why.min_of(self.tasks[own].demand);
                        for other in ones((pair | others) & !(1 << own)) {
                            why.literal(!self.is_before[own * count + other as usize]);
                        }
                    }
                }));
            }
        }
        Ok(Progress::Fixpoint)
    }
}
