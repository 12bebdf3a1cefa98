//! The parallel scheme as a simulation. A task that a resource delays joins that resource's queue, and only the first
//! few of a queue are tried each time, so the work stays near linear however many tasks are ready at once.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use arcwise_structures::schedule::{Plan, START};

use super::{Generator, Ranks, Recipe};
use crate::layout::{Layout, NONE};

/// How many tasks of a queue may fail to start at one time before the rest wait too. One is enough on a plain machine.
const MAX_FAILURES: usize = 12;

#[derive(Clone, Default)]
struct Queue {
    ranks: Ranks,
    /// The time and the rank of its entry among the events, if it has one.
    event: Option<(i64, u32)>,
    /// While it is being served: those that could not start, the first time at which one can, and all failures.
    passed: Vec<u32>,
    next_time: i64,
    failures: usize,
}

#[derive(Default)]
pub(super) struct Dispatcher {
    /// A time, a rank, and the queue that is due or else `NONE` for a task that is in none.
    events: BinaryHeap<Reverse<(i64, u32, u32)>>,
    queues: Vec<Queue>,
}

impl Dispatcher {
    /// Makes a queue due at a time, unless it is due sooner.
    fn arm(&mut self, resource: u32, time: i64) {
        let queue = &mut self.queues[resource as usize];
        let Some(&Reverse(rank)) = queue.ranks.peek() else { return };
        let event = (queue.event.map_or(time, |event| event.0.min(time)), rank);
        if queue.event.replace(event) != Some(event) {
            self.events.push(Reverse((event.0, rank, resource)));
        }
    }

    fn enqueue(&mut self, resource: u32, rank: u32, time: i64) {
        let queue = &mut self.queues[resource as usize];
        if queue.failures > 0 {
            queue.passed.push(rank);
            queue.next_time = queue.next_time.min(time);
        } else {
            queue.ranks.push(Reverse(rank));
            self.arm(resource, time);
        }
    }

    /// Goes on with a queue after one of its tasks was tried: at the same time, or when one that failed can start.
    fn resume(&mut self, resource: u32, now: i64, most_failures: usize) {
        let queue = &mut self.queues[resource as usize];
        let mut time = now;
        if queue.failures > 0 && (queue.failures >= most_failures || queue.ranks.is_empty()) {
            queue.ranks.extend(queue.passed.drain(..).map(Reverse));
            (time, queue.failures, queue.event) = (queue.next_time, 0, None);
        }
        self.arm(resource, time);
    }
}

impl Generator {
    pub(super) fn dispatch(&mut self, layout: &Layout, recipe: &Recipe<'_>, plan: &mut Plan) {
        let mut dispatcher = std::mem::take(&mut self.dispatcher);
        dispatcher.queues.resize(layout.resources.len(), Queue::default());
        let is_ready =
            |&task: &u32| layout.leaders[task as usize] == task && layout.entries[task as usize] == 0;
        self.released.extend((0..layout.len() as u32).filter(is_ready));
        let mut now = i64::MIN;
        while !self.stop.is_raised() {
            while let Some(leader) = self.released.pop() {
                let rank = self.rank_of(layout, leader as usize);
                let first = recipe.list[rank as usize] as usize;
                let time = self.least_times(layout, plan, first, plan.modes[first])[START];
                let is_fixed = layout.is_fixed[first] || layout.job_of[first] == NONE;
                dispatcher.events.push(Reverse((if is_fixed { i64::MIN } else { time }, rank, NONE)));
            }
            let Some(Reverse((time, rank, resource))) = dispatcher.events.pop() else {
                let Some(rank) = self.least_starved(layout, recipe, plan) else {
                    self.dispatcher = dispatcher;
                    return;
                };
                self.schedule(
                    layout,
                    recipe,
                    plan,
                    layout.leaders[recipe.list[rank as usize] as usize] as usize,
                    None,
                );
                continue;
            };
            self.work += 40 + 6 * u64::from(dispatcher.events.len().max(1).ilog2());
            if let Some(queue) = dispatcher.queues.get_mut(resource as usize) {
                if queue.event != Some((time, rank)) {
                    continue;
                }
                queue.event = None;
                queue.ranks.pop();
            }
            now = now.max(time);
            let leader = layout.leaders[recipe.list[rank as usize] as usize] as usize;
            let mut most_failures = MAX_FAILURES;
            if self.starves(layout, recipe, plan, leader) {
            } else if time == i64::MIN || !layout.groups[leader].is_empty() {
                self.schedule(layout, recipe, plan, leader, None);
            } else {
                let fit = self.best_fit(layout, plan, leader, recipe.is_free(leader));
                let start = fit.times[START];
                if start <= now {
                    self.schedule(layout, recipe, plan, leader, Some(fit));
                } else {
                    // No gap before the present time is worth a second look.
                    self.least[leader][START] = self.least[leader][START].max(now);
                    if let Some(queue) = dispatcher.queues.get_mut(resource as usize) {
                        queue.next_time =
                            if queue.failures == 0 { start } else { queue.next_time.min(start) };
                        queue.failures += 1;
                        let is_plain = layout.resources[resource as usize].is_machine()
                            && !(self.has_line[resource as usize] || layout.has.calendars);
                        if is_plain && fit.blocker == resource {
                            most_failures = 1;
                        }
                    }
                    match fit.blocker {
                        NONE => dispatcher.events.push(Reverse((start, rank, NONE))),
                        blocker => dispatcher.enqueue(blocker, rank, start),
                    }
                }
            }
            if resource != NONE {
                dispatcher.resume(resource, now, most_failures);
            }
        }
    }
}
