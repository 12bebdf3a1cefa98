//! A scheduling problem as plain data: events in time, precedences between them, and resources that they take.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::domain::Atom;
use crate::lists::Lists;
use crate::view::{IntVar, View};

/// Tables that come in pairs hold the forward direction first. In the backward one, time is negated.
pub(super) const FORWARD: usize = 0;
pub(super) const BACKWARD: usize = 1;

/// Numbers by a key, the least first.
pub(super) type Queue = BinaryHeap<Reverse<(i64, u32)>>;

/// A task on a resource. It runs from `offset` after its event.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Use {
    pub(super) event: usize,
    pub(super) resource: usize,
    pub(super) offset: i64,
    pub(super) duration: i64,
    pub(super) demand: i64,
    /// A spare one is not in the schedule, and may take the place of its event's only other use.
    pub(super) is_spare: bool,
}

pub(super) struct Resource {
    pub(super) capacity: i64,
    pub(super) uses: Vec<Use>,
    /// By use, the atom that chooses it. Empty if none takes a choice.
    pub(super) choices: Vec<Atom>,
    /// For a machine, what must pass between two tasks, at `first * uses.len() + second`. Empty if nothing.
    pub(super) setups: Vec<i64>,
}

impl Resource {
    /// Whether no two of its tasks can run at once.
    pub(super) fn is_machine(&self) -> bool {
        self.uses.iter().all(|task| task.demand > self.capacity / 2)
    }
}

/// An event stands for variables that differ by constants. Times, lags and durations are so small that no sum of
/// them overflows.
pub(super) struct Project {
    /// By direction and event, its least time.
    pub(super) releases: [Vec<i64>; 2],
    /// By direction and event, the events that come before it, each with its lag. They form no cycle.
    pub(super) earlier: [Lists<(u32, i64)>; 2],
    pub(super) resources: Vec<Resource>,
    /// The events that the cost rises with, and their weights.
    pub(super) goals: Vec<(usize, f64)>,
    /// Each variable that starts a task, with its event and how much later than that it is.
    pub(super) starts: Vec<(usize, usize, i64)>,
    /// Whether it holds only for some values of other variables, which were taken from a solution.
    pub(super) is_conditional: bool,
}

impl Project {
    pub(super) fn len(&self) -> usize {
        self.releases[FORWARD].len()
    }

    pub(super) fn is_fixed(&self, event: usize) -> bool {
        self.releases[FORWARD][event] + self.releases[BACKWARD][event] == 0
    }

    /// The uses that are in the schedule.
    pub(super) fn uses(&self) -> impl Iterator<Item = &Use> {
        self.resources.iter().flat_map(|resource| &resource.uses).filter(|task| !task.is_spare)
    }

    /// The work of one pass over the events and precedences.
    pub(super) fn pass_work(&self) -> u64 {
        (4 * self.len() + 2 * self.earlier[FORWARD].item_count()) as u64
    }

    /// Lists the events by rising key as far as the precedences allow. Any on a cycle are left out.
    #[inline(never)]
    pub(super) fn list(&self, direction: usize, keys: &[i64]) -> Vec<u32> {
        let mut waiting: Vec<usize> =
            (0..self.len()).map(|event| self.earlier[direction][event].len()).collect();
        let free = (0..self.len()).filter(|&event| waiting[event] == 0);
        let mut ready: Queue = free.map(|event| Reverse((keys[event], event as u32))).collect();
        let mut list = Vec::with_capacity(self.len());
        while let Some(Reverse((_, event))) = ready.pop() {
            list.push(event);
            for &(later, _) in &self.earlier[1 - direction][event as usize] {
                waiting[later as usize] -= 1;
                if waiting[later as usize] == 0 {
                    ready.push(Reverse((keys[later as usize], later)));
                }
            }
        }
        list
    }

    /// The least time of an event, given those before it.
    #[inline]
    pub(super) fn ready_time(&self, direction: usize, event: usize, release: i64, times: &[i64]) -> i64 {
        self.earlier[direction][event]
            .iter()
            .fold(release, |time, &(other, lag)| time.max(times[other as usize] + lag))
    }

    /// The times of a solution, with the events that start no task as early as they can be.
    #[inline(never)]
    pub(super) fn times_in(&self, solution: &[i64]) -> Vec<i64> {
        let mut times = self.releases[FORWARD].clone();
        self.starts.iter().for_each(|&(var, event, offset)| times[event] = solution[var] - offset);
        for event in self.list(FORWARD, &times).into_iter().map(|event| event as usize) {
            times[event] = self.ready_time(FORWARD, event, times[event], &times);
        }
        times
    }

    pub(super) fn atoms_for(&self, times: &[i64]) -> Vec<Atom> {
        self.starts
            .iter()
            .map(|&(var, event, offset)| IntVar::internal(var).equals(times[event] + offset))
            .collect()
    }

    pub(super) fn cost(&self, times: &[i64]) -> f64 {
        self.goals.iter().map(|&(event, weight)| weight * times[event] as f64).sum()
    }

    /// By how much the events miss their deadlines, in all.
    pub(super) fn lateness(&self, times: &[i64]) -> f64 {
        times.iter().zip(&self.releases[BACKWARD]).map(|(time, release)| (time + release).max(0) as f64).sum()
    }
}
