//! Several workers on one thread. They take turns by work done, so every run gives the same result.
//!
//! The next slice goes to the worker that is furthest behind its share. A worker is built when its first slice
//! comes, which is once the others have done so much that setting it up fits its share. A model that the first
//! solves quickly thus pays for no other.

use std::sync::Arc;

use super::lineup::{Role, lineup};
use super::shares::Shares;
use crate::search::instance::Instance;
use crate::search::options::Technique;
use crate::search::outcome::Stats;
use crate::search::worker::{NO_COST, Pause, Turn, Worker};
use crate::stride::Stride;

/// The work of a slice is a share of all so far, within limits. Short slices let an easy model meet the right worker
/// soon; with long ones, refilling the processor's caches after a switch costs little.
const SLICE_SHARE: u64 = 32;
const SLICE_LIMITS: (u64, u64) = (2_000_000, 30_000_000);
const TINY_SLICE: u64 = 20_000;

struct Member<'a> {
    role: Role,
    worker: Option<Box<dyn Worker + 'a>>,
    /// Whether it does not apply, or has given up.
    is_retired: bool,
}

impl Member<'_> {
    fn is_ready(&self, turn: &Turn<'_>) -> bool {
        !self.is_retired && (turn.best.is_some() || self.role.technique != Technique::Neighbourhoods)
    }
}

/// The current member's work at the start and at the end of its slice.
#[derive(Clone, Copy)]
struct Slice {
    start: u64,
    end: u64,
}

pub(in crate::search) struct Turns<'a> {
    instance: Arc<Instance>,
    members: Vec<Member<'a>>,
    shares: Shares,
    stride: Stride,
    /// The member that ran last, and its slice unless that is over.
    current: usize,
    slice: Option<Slice>,
    /// Whether the last turn ended with a solution.
    has_solution: bool,
    best_cost: i64,
    least_cost: i64,
    /// The work of the slices that are over.
    work: u64,
}

impl<'a> Turns<'a> {
    pub(in crate::search) fn of_thread(instance: &Arc<Instance>, thread: usize) -> Self {
        let member = |role| Member { role, worker: None, is_retired: false };
        let members: Vec<_> = lineup(instance, thread).into_iter().map(member).collect();
        Self {
            instance: Arc::clone(instance),
            shares: Shares::new(members.len()),
            stride: Stride::new(members.len()),
            members,
            current: 0,
            slice: None,
            has_solution: false,
            best_cost: NO_COST,
            least_cost: instance.cost.map_or(0, |cost| instance.problem.store.min(cost)),
            work: 0,
        }
    }

    /// Lets a technique go first, with the weight of a leader.
    pub(in crate::search) fn led_by(mut self, technique: Option<Technique>) -> Self {
        if let Some(position) =
            self.members.iter().position(|member| Some(member.role.technique) == technique)
        {
            self.members[position].role.weight = self.members[0].role.weight;
            self.members.swap(0, position);
        }
        self
    }

    /// Puts a worker that has been built in the place of the first.
    pub(super) fn with_leader(mut self, worker: Option<Box<dyn Worker + 'a>>) -> Self {
        self.members[0].worker = worker;
        self
    }

    /// The technique of the member that ran last.
    pub(in crate::search) fn technique(&self) -> Technique {
        self.members[self.current].role.technique
    }

    fn weights(&self, turn: &Turn<'_>) -> Vec<f64> {
        let payoff = |member: &Member<'_>| member.worker.as_ref().map_or(1.0, |worker| worker.payoff());
        let learner = self.members.iter().find(|member| member.role.technique == Technique::Learning);
        let weight = |(position, member): (usize, &Member<'_>)| {
            let payoff = member.role.payoff(payoff(member), learner.map(payoff));
            if member.is_ready(turn) { self.shares.weight(position, &member.role, payoff) } else { 0.0 }
        };
        self.members.iter().enumerate().map(weight).collect()
    }

    /// Starts the next member's slice, unless none is left.
    fn start_slice(&mut self, turn: &Turn<'_>) -> Option<Slice> {
        loop {
            self.current = self.stride.next(&|position| {
                let member = &self.members[position];
                let setup = if member.worker.is_none() { member.role.setup_share() } else { 0.0 };
                member.is_ready(turn).then_some(setup * self.shares.setup)
            })?;
            let member = &mut self.members[self.current];
            let start = member.worker.as_ref().map_or(0, |worker| worker.work());
            if member.worker.is_none() {
                member.worker = member.role.build(&self.instance);
            }
            let Some(worker) = &member.worker else {
                member.is_retired = true;
                continue;
            };
            if self.work == 0 {
                self.shares.setup = worker.work() as f64;
            }
            let length = (self.work / SLICE_SHARE).clamp(SLICE_LIMITS.0, SLICE_LIMITS.1);
            let length = if self.instance.settings.has_tiny_limits { TINY_SLICE } else { length };
            return Some(Slice { start, end: worker.work() + length });
        }
    }

    fn end_slice(&mut self, work: u64, turn: &Turn<'_>) {
        self.shares.note_slice(self.current, work);
        self.stride.charge(self.current, work as f64, &self.weights(turn));
        (self.slice, self.work) = (None, self.work + work);
    }

    fn current(&self) -> Option<&dyn Worker> {
        self.members[self.current].worker.as_deref()
    }
}

impl Worker for Turns<'_> {
    fn resume(&mut self, turn: &Turn<'_>, stats: &mut Stats) -> Pause {
        let finder = std::mem::take(&mut self.has_solution).then_some(self.current);
        if turn.best_cost < self.best_cost {
            self.best_cost = turn.best_cost;
            self.shares.note_solution(turn.best_cost, finder);
        }
        if self.best_cost != NO_COST && self.least_cost >= self.best_cost {
            return Pause::Exhausted;
        }
        if self.instance.should_stop() {
            return Pause::Stopped;
        }
        self.slice = self.slice.or_else(|| self.start_slice(turn));
        let member = &mut self.members[self.current];
        let (Some(slice), Some(worker)) = (self.slice, &mut member.worker) else { return Pause::Stopped };
        let pause = worker.resume(&Turn { until_work: slice.end, ..*turn }, stats);
        let work = worker.work();
        if self.instance.cost.is_some() {
            self.least_cost = self.least_cost.max(worker.least_cost());
            let known = self.instance.exchange.raise_least_cost(self.least_cost);
            self.shares.note_bound(self.current, self.least_cost, known);
        }
        (self.has_solution, member.is_retired) = (pause == Pause::Solution, pause == Pause::Stopped);
        if work >= slice.end || pause == Pause::Stopped {
            self.end_slice(work - slice.start, turn);
        }
        if pause == Pause::Stopped { Pause::Yield } else { pause }
    }

    fn solution(&self, values: &mut [i64]) {
        self.current().expect("a member has just found it").solution(values);
    }

    fn work(&self) -> u64 {
        self.work + self.slice.zip(self.current()).map_or(0, |(slice, worker)| worker.work() - slice.start)
    }

    fn least_cost(&self) -> i64 {
        self.least_cost
    }

    fn core(&self) -> Option<Vec<usize>> {
        self.current()?.core()
    }

    fn add_counts(&self, stats: &mut Stats) {
        self.members.iter().flat_map(|member| &member.worker).for_each(|worker| worker.add_counts(stats));
    }
}
