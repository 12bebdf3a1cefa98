//! Several workers on one thread. They take turns by work done, so every run gives the same result.

use std::sync::Arc;

use super::lineup::Role;
use crate::search::instance::Instance;
use crate::search::options::Technique;
use crate::search::outcome::Stats;
use crate::search::worker::{NO_COST, Pause, Turn, Worker};

/// The work of one slice: a few milliseconds, so that refilling the caches after a switch costs little.
const SLICE: u64 = 4_000_000;
const TINY_SLICE: u64 = 20_000;

struct Member {
    role: Role,
    /// Built when its first slice comes.
    worker: Option<Box<dyn Worker>>,
    is_retired: bool,
    /// Its work so far, each slice divided by the weight that it had then. The least goes next.
    pass: f64,
    /// How much its recent slices have improved the solution or the bound, from 0 to 1.
    earnings: f64,
}

pub(super) struct Turns {
    instance: Arc<Instance>,
    members: Vec<Member>,
    /// The member whose slice it is, and its work at the start and at the end of that.
    current: usize,
    slice: Option<(u64, u64)>,
    has_earned: bool,
    least_cost: i64,
    work: u64,
}

impl Turns {
    pub(super) fn new(instance: &Arc<Instance>, roles: Vec<Role>) -> Self {
        let member = |role| Member { role, worker: None, is_retired: false, pass: 0.0, earnings: 0.0 };
        Self {
            instance: Arc::clone(instance),
            members: roles.into_iter().map(member).collect(),
            current: 0,
            slice: None,
            has_earned: false,
            least_cost: instance.cost.map_or(0, |cost| instance.problem.store.min(cost)),
            work: 0,
        }
    }

    fn weight(&self, member: &Member) -> f64 {
        let base = match member.role.technique {
            technique if self.instance.settings.forced == Some(technique) => 100.0,
            Technique::Neighbourhoods if self.instance.has_neighbourhoods() => 4.0,
            Technique::Plain | Technique::Learning => 1.0,
            Technique::Relaxation => 0.3,
            _ => 0.1,
        };
        base + 4.0 * member.earnings
    }

    /// Gives the next slice to the member that is furthest behind its share. Tells whether there is one.
    fn start_slice(&mut self, turn: &Turn<'_>) -> bool {
        loop {
            let is_ready = |member: &Member| {
                !member.is_retired
                    && (turn.best.is_some() || member.role.technique != Technique::Neighbourhoods)
            };
            let ready = self.members.iter().enumerate().filter(|entry| is_ready(entry.1));
            let Some((next, member)) = ready.min_by(|a, b| a.1.pass.total_cmp(&b.1.pass)) else {
                return false;
            };
            // A member that had to wait does not make up for the time.
            let now = member.pass;
            self.members.iter_mut().for_each(|member| member.pass = member.pass.max(now));
            let member = &mut self.members[next];
            let start = member.worker.as_ref().map_or(0, |worker| worker.work());
            if member.worker.is_none() {
                member.worker = member.role.build(&self.instance);
            }
            let Some(worker) = &member.worker else {
                member.is_retired = true;
                continue;
            };
            let length = if self.instance.settings.has_tiny_limits { TINY_SLICE } else { SLICE };
            (self.current, self.slice) = (next, Some((start, worker.work() + length)));
            return true;
        }
    }

    fn end_slice(&mut self, work: u64) {
        let weight = self.weight(&self.members[self.current]);
        let member = &mut self.members[self.current];
        member.pass += work as f64 / weight;
        member.earnings = 0.8 * member.earnings + if self.has_earned { 0.2 } else { 0.0 };
        (self.slice, self.has_earned, self.work) = (None, false, self.work + work);
    }

    fn current(&self) -> Option<&dyn Worker> {
        self.members[self.current].worker.as_deref()
    }
}

impl Worker for Turns {
    fn resume(&mut self, turn: &Turn<'_>, stats: &mut Stats) -> Pause {
        if turn.best_cost != NO_COST && self.least_cost >= turn.best_cost {
            return Pause::Exhausted;
        }
        if self.instance.should_stop() || self.slice.is_none() && !self.start_slice(turn) {
            return Pause::Stopped;
        }
        let member = &mut self.members[self.current];
        let (Some(worker), Some((start, until_work))) = (&mut member.worker, self.slice) else {
            unreachable!("a slice has a worker")
        };
        let pause = worker.resume(&Turn { until_work, ..*turn }, stats);
        let (work, least_cost) = (worker.work(), worker.least_cost());
        self.has_earned |= pause == Pause::Solution || least_cost > self.least_cost;
        self.least_cost = self.least_cost.max(least_cost);
        match pause {
            Pause::Stopped => {
                member.is_retired = true;
                self.end_slice(work - start);
                return Pause::Yield;
            }
            Pause::Yield | Pause::Solution if work >= until_work => self.end_slice(work - start),
            _ => {}
        }
        pause
    }

    fn solution(&self, values: &mut [i64]) {
        self.current().expect("the worker that found it is still there").solution(values);
    }

    fn work(&self) -> u64 {
        self.work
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
