//! Several workers on one thread. They take turns by work done, so every run gives the same result.
//!
//! The next slice goes to the worker that is furthest behind its share. A worker is built when its first slice
//! comes, which is once the others have done so much that setting it up fits its share. A model that the first
//! solves quickly thus pays for no other.

use std::sync::Arc;

use super::exact::{Incumbent, OnDemand};
use super::lineup::{Role, lineup};
use super::shares::Shares;
use crate::search::footprint::{bytes_of, bytes_to_prepare, size_of};
use crate::search::instance::Instance;
use crate::search::options::Technique;
use crate::search::outcome::Stats;
use crate::search::worker::{NO_COST, Pause, Turn, Worker};

/// The work of a slice is a share of all so far, within limits. Short slices let an easy model meet the right worker
/// soon; with long ones, refilling the processor's caches after a switch costs little.
const SLICE_SHARE: u64 = 32;
const SLICE_LIMITS: (u64, u64) = (2_000_000, 30_000_000);
const TINY_SLICE: u64 = 20_000;

/// While the heuristics have an advantage, the exact workers of a thread may take so many bytes together, and as many
/// again times the square of the work in units of twenty seconds. A model that needs more at once is too large for a
/// proof in that time, and is searched exactly only in the parts that the heuristics choose.
const EXACT_BYTES: f64 = 128.0 * 1024.0 * 1024.0;
const EXACT_WORK: f64 = 20e9;

/// The work of lowering, presolving and laying out, for each unit of size, until a worker has shown it.
const SETUP_WORK: f64 = 300.0;

/// The work between two looks at the memory of the process. One takes some 20 µs.
const MEMORY_INTERVAL: u64 = 50_000_000;

struct Member<'a> {
    role: Role,
    worker: Option<Box<dyn Worker + 'a>>,
    /// Whether it does not apply, does not fit, or has given up.
    is_retired: bool,
    /// What it is expected to take.
    bytes: u64,
}

impl Member<'_> {
    fn is_exact(&self) -> bool {
        self.role.technique != Technique::Heuristics
    }
}

/// The current member's work at the start and at the end of its slice.
#[derive(Clone, Copy)]
struct Slice {
    start: u64,
    end: u64,
}

pub(in crate::search) struct Turns<'a> {
    /// Solutions come and go in its variables.
    instance: Arc<Instance>,
    /// Set if the exact workers have another instance; the second, once that is made.
    on_demand: Option<Arc<OnDemand>>,
    incumbent: Option<Incumbent>,
    members: Vec<Member<'a>>,
    shares: Shares,
    /// The member that ran last, and its slice unless that is over.
    current: usize,
    slice: Option<Slice>,
    /// Whether the last turn ended with a solution.
    has_solution: bool,
    best_cost: i64,
    least_cost: i64,
    /// The work of the slices that are over, and that at the last look at the memory.
    work: u64,
    memory_seen_at: u64,
    /// The counts of the workers that were dropped.
    dropped: Stats,
}

impl<'a> Turns<'a> {
    /// For an instance that is lowered.
    pub(in crate::search) fn of_thread(instance: &Arc<Instance>, thread: usize) -> Self {
        let roles = lineup(instance, thread, false);
        // The memory of a lone worker is reserved with its thread.
        let size = if roles.len() > 1 { size_of(&instance.problem, &instance.stop) } else { 0 };
        Self::of(instance, roles, [size; 2])
    }

    pub(in crate::search) fn on_demand(
        instance: &Arc<Instance>,
        thread: usize,
        shared: &Arc<OnDemand>,
    ) -> Self {
        let roles = lineup(instance, thread, shared.is_large());
        let mut turns = Self::of(instance, roles, [shared.remaining_size, shared.size]);
        turns.on_demand = Some(Arc::clone(shared));
        if !turns.members[0].is_exact() {
            turns.shares.setup = SETUP_WORK * shared.size as f64;
        }
        turns
    }

    /// Takes the sizes that the heuristics and that the exact workers lay out.
    fn of(instance: &Arc<Instance>, roles: Vec<Role>, sizes: [u64; 2]) -> Self {
        let member = |role: Role| {
            let size = sizes[usize::from(role.technique != Technique::Heuristics)];
            let bytes = if size == 0 { 0 } else { bytes_of(role.technique, size) };
            Member { role, worker: None, is_retired: false, bytes }
        };
        Self {
            instance: Arc::clone(instance),
            on_demand: None,
            incumbent: None,
            shares: Shares::new(roles.len()),
            members: roles.into_iter().map(member).collect(),
            current: 0,
            slice: None,
            has_solution: false,
            best_cost: NO_COST,
            least_cost: instance.cost.map_or(0, |cost| instance.problem.store.min(cost)),
            work: 0,
            memory_seen_at: 0,
            dropped: Stats::default(),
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
        (self.members[0].worker, self.members[0].bytes) = (worker, 0);
        self
    }

    /// The technique of the member that ran last.
    pub(in crate::search) fn technique(&self) -> Technique {
        self.members[self.current].role.technique
    }

    fn built(&self) -> impl Iterator<Item = &Member<'a>> {
        self.members.iter().filter(|member| member.worker.is_some())
    }

    /// Whether the heuristics go first, and have not been found wanting.
    fn is_led_by_heuristics(&self) -> bool {
        let first = &self.members[0];
        !first.is_exact() && !first.is_retired && first.worker.as_ref().is_none_or(|own| own.has_advantage())
    }

    /// Whether an exact worker that is not built has to wait for the heuristics or for the first exact worker.
    fn must_wait(&self, member: &Member<'_>, turn: &Turn<'_>) -> bool {
        let Some(shared) = self.on_demand.as_ref().filter(|_| !self.members[0].is_exact()) else {
            return false;
        };
        let leader = self.members.iter().find(|member| member.is_exact() && !member.is_retired);
        let follows = |leader: &Member<'_>| leader.worker.is_none() && !std::ptr::addr_eq(leader, member);
        let taken =
            self.built().filter(|member| member.is_exact()).map(|member| member.bytes as f64).sum::<f64>();
        let needed = taken + member.bytes as f64 + bytes_to_prepare(shared.size) as f64;
        let allowed = EXACT_BYTES * (1.0 + (self.work as f64 / EXACT_WORK).powi(2));
        // A forced technique leaves the others their share from the start, as on a small model.
        let awaits_solution =
            turn.best_cost == NO_COST && shared.is_large() && !self.instance.settings.has_tiny_limits;
        leader.is_some_and(|leader| leader.role.technique != Technique::Neighbourhoods && follows(leader))
            || self.is_led_by_heuristics() && (awaits_solution || needed > allowed)
    }

    fn is_ready(&self, member: &Member<'_>, turn: &Turn<'_>) -> bool {
        let has_best = turn.best.is_some()
            && self.incumbent.as_ref().is_none_or(|incumbent| !incumbent.lacks(turn.best_cost));
        !member.is_retired
            && (has_best || member.role.technique != Technique::Neighbourhoods)
            && (member.worker.is_some() || !member.is_exact() || !self.must_wait(member, turn))
    }

    fn priors(&self, turn: &Turn<'_>) -> Vec<f64> {
        let payoff = |member: &Member<'_>| member.worker.as_ref().map_or(1.0, |worker| worker.payoff());
        let learner = self.members.iter().find(|member| member.role.technique == Technique::Learning);
        let prior = |(position, member): (usize, &Member<'_>)| {
            let payoff = member.role.payoff(payoff(member), learner.map(payoff));
            let prior = self.shares.prior(position, &member.role, payoff).max(f64::MIN_POSITIVE);
            if self.is_ready(member, turn) { prior } else { 0.0 }
        };
        self.members.iter().enumerate().map(prior).collect()
    }

    /// Builds the current member's worker, if it applies and fits.
    fn build(&mut self) -> Option<()> {
        let Member { role, bytes, .. } = self.members[self.current];
        let (is_exact, memory) = (role.technique != Technique::Heuristics, &self.instance.memory);
        let is_first_exact = is_exact && !self.built().any(Member::is_exact);
        memory.reserve(role.technique.name(), bytes).then_some(())?;
        let instance = match self.on_demand.as_ref().filter(|_| is_exact) {
            Some(shared) => shared.exact(shared.is_large() && self.is_led_by_heuristics()),
            None => Some(&self.instance),
        };
        let Some((worker, instance)) = instance.and_then(|instance| Some((role.build(instance)?, instance)))
        else {
            memory.release(bytes);
            return None;
        };
        if let Some(shared) = self.on_demand.as_ref().filter(|_| is_exact && self.incumbent.is_none()) {
            self.incumbent = Some(Incumbent::new(shared, instance));
            self.shares.restart_bounds();
        }
        if is_first_exact {
            self.shares.setup = worker.work() as f64;
        }
        self.members[self.current].worker = Some(worker);
        Some(())
    }

    /// Ends a member for good, and frees its memory.
    fn retire(&mut self, position: usize) {
        let member = &mut self.members[position];
        member.is_retired = true;
        // Dropping a large worker takes time, which a search that is stopped does not have yet.
        if let Some(worker) = member.worker.take_if(|_| !self.instance.should_stop()) {
            worker.add_counts(&mut self.dropped);
            self.instance.memory.release(member.bytes);
        }
    }

    /// If the process has outgrown the limit, ends the worker with the least prior for its size, and builds no more.
    fn heed_memory(&mut self, turn: &Turn<'_>) {
        self.memory_seen_at = self.work;
        let Some(grown) = self.instance.memory.overrun() else { return };
        let priors = self.priors(turn);
        let worth = |&position: &usize| priors[position] / self.members[position].bytes as f64;
        let built = (0..self.members.len()).filter(|&position| self.members[position].worker.is_some());
        let least = built.min_by(|a, b| worth(a).total_cmp(&worth(b)));
        for position in 0..self.members.len() {
            let member = &self.members[position];
            if Some(position) == least || member.worker.is_none() && !member.is_retired {
                let bytes = if Some(position) == least { grown } else { member.bytes };
                self.instance.memory.leave_out(member.role.technique.name(), bytes);
                self.retire(position);
            }
        }
        self.instance.memory.note_relief();
    }

    /// Starts the next member's slice, unless none is left.
    fn start_slice(&mut self, turn: &Turn<'_>) -> Option<Slice> {
        if self.work - self.memory_seen_at >= MEMORY_INTERVAL {
            self.heed_memory(turn);
        }
        while !self.instance.should_stop() {
            let is_any_built = self.built().next().is_some();
            self.current = self.shares.bandit.next(&|position| {
                let member = &self.members[position];
                let setup =
                    if member.worker.is_none() && is_any_built { member.role.setup_share() } else { 0.0 };
                self.is_ready(member, turn).then_some(setup * self.shares.setup)
            })?;
            let start = self.work_of_current();
            if self.current().is_none() && self.build().is_none() {
                self.retire(self.current);
                continue;
            }
            let member = &self.members[self.current];
            if let Some(incumbent) = self.incumbent.as_mut().filter(|_| member.is_exact()) {
                incumbent.update(turn);
            }
            if self.is_ready(member, turn) {
                let length = (self.work / SLICE_SHARE).clamp(SLICE_LIMITS.0, SLICE_LIMITS.1);
                let length = if self.instance.settings.has_tiny_limits { TINY_SLICE } else { length };
                return Some(Slice { start, end: self.work_of_current() + length });
            }
            self.end_slice(self.work_of_current() - start, turn);
        }
        None
    }

    fn end_slice(&mut self, work: u64, turn: &Turn<'_>) {
        self.shares.note_slice(self.current, work, &self.priors(turn));
        (self.slice, self.work) = (None, self.work + work);
    }

    fn current(&self) -> Option<&dyn Worker> {
        self.members[self.current].worker.as_deref()
    }

    /// The work of carrying solutions over. An exact worker pays for those that it needs.
    fn bridge_work(&self) -> u64 {
        self.incumbent.as_ref().map_or(0, |incumbent| incumbent.bridge.work())
    }

    fn work_of_current(&self) -> u64 {
        self.current().map_or(0, Worker::work) + self.bridge_work()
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
        let (bridge_work, is_large) =
            (self.bridge_work(), self.on_demand.as_ref().is_some_and(|shared| shared.is_large()));
        let member = &mut self.members[self.current];
        let mut incumbent = self.incumbent.as_mut().filter(|_| member.is_exact());
        let (Some(slice), Some(worker)) = (self.slice, &mut member.worker) else { return Pause::Stopped };
        incumbent.iter_mut().for_each(|incumbent| incumbent.update(turn));
        let best = incumbent.as_ref().map_or(turn.best, |incumbent| incumbent.values());
        let is_blind = best.is_none() && member.role.technique == Technique::Neighbourhoods;
        let pause =
            worker.resume(&Turn { until_work: slice.end.saturating_sub(bridge_work), best, ..*turn }, stats);
        // On a large model the heuristics have most of the time, and a limit on nodes must still end the search.
        stats.nodes += u64::from(is_large && member.role.technique == Technique::Heuristics);
        if let Some(incumbent) = incumbent.filter(|_| pause == Pause::Solution) {
            incumbent.take_from(&**worker);
        }
        if self.instance.cost.is_some() {
            self.least_cost = self.least_cost.max(worker.least_cost());
            let known = self.instance.exchange.raise_least_cost(self.least_cost);
            self.shares.note_bound(self.current, self.least_cost, known);
        }
        let work = self.work_of_current();
        self.has_solution = pause == Pause::Solution;
        if pause == Pause::Stopped {
            self.retire(self.current);
        }
        if work >= slice.end || pause == Pause::Stopped || is_blind {
            self.end_slice(work - slice.start, turn);
        }
        if pause == Pause::Stopped { Pause::Yield } else { pause }
    }

    fn solution(&self, values: &mut [i64]) {
        match self.incumbent.as_ref().filter(|_| self.members[self.current].is_exact()) {
            Some(incumbent) => {
                let found = incumbent.values().expect("a member has just found it");
                values.copy_from_slice(&incumbent.bridge.export(found, values.len()));
            }
            None => self.current().expect("a member has just found it").solution(values),
        }
    }

    fn work(&self) -> u64 {
        self.work + self.slice.map_or(0, |slice| self.work_of_current() - slice.start)
    }

    fn least_cost(&self) -> i64 {
        self.least_cost
    }

    fn core(&self) -> Option<Vec<usize>> {
        self.current()?.core()
    }

    fn add_counts(&self, stats: &mut Stats) {
        stats.absorb(&self.dropped);
        stats.presolve = stats.presolve.or_else(|| self.on_demand.as_ref()?.presolve_stats());
        self.members.iter().flat_map(|member| &member.worker).for_each(|worker| worker.add_counts(stats));
    }
}

impl Drop for Turns<'_> {
    fn drop(&mut self) {
        self.built().for_each(|member| self.instance.memory.release(member.bytes));
    }
}
