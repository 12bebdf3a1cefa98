//! The bound of one resource: its optimal preemptive schedule (Jackson's rule; Carlier, "The one-machine sequencing
//! problem", 1982), for the tasks that take it in every mode.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use arcwise_base::lists::Lists;
use arcwise_base::platform::StopFlag;
use arcwise_structures::schedule::{END, Resource, START, Schedule};

use super::div_ceil;
use super::paths::Tails;

/// Each family of rounding functions has up to this many, and they are tried on resources of up to so many tasks.
const MAX_PARTS: i64 = 5;
const MAX_ROUNDED_TASKS: usize = 5_000;

/// Work that starts no sooner than `head`, and after which `tail` passes until the target.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Job {
    pub(super) head: i128,
    pub(super) work: i128,
    pub(super) tail: i128,
}

/// What one mode takes of one resource. The job's work is the time for which it does, and is positive.
#[derive(Clone, Copy)]
pub(super) struct Claim {
    pub(super) mode: u32,
    pub(super) resource: u32,
    pub(super) demand: i64,
    pub(super) job: Job,
}

/// The claims of the tasks that lead to the target.
pub(super) struct Claims {
    /// By task, ascending by mode.
    pub(super) of_task: Vec<Vec<Claim>>,
    /// By resource, the tasks with a claim on it.
    pub(super) users: Lists<u32>,
}

/// By family, the least setup before any other member of a machine.
fn least_setups(resource: &Resource, stop: &StopFlag) -> Vec<i64> {
    let Some(setups) = &resource.setups else { return Vec::new() };
    let mut members = vec![0; setups.size];
    setups.families.iter().for_each(|&family| members[family as usize] += 1);
    let least = |(from, row): (usize, &[i64])| {
        let followers = (0..setups.size).filter(|&to| members[to] > usize::from(to == from));
        if stop.is_raised() { 0 } else { followers.map(|to| row[to]).min().unwrap_or(0) }
    };
    setups.times.chunks(setups.size.max(1)).enumerate().map(least).collect()
}

impl Claims {
    pub(super) fn new(schedule: &Schedule, heads: &[[i64; 2]], tails: &Tails, stop: &StopFlag) -> Self {
        let setups = Vec::from_iter(schedule.resources.iter().map(|resource| least_setups(resource, stop)));
        let (mut of_task, mut pairs) = (Vec::with_capacity(heads.len()), Vec::new());
        let mut last_user = vec![u32::MAX; setups.len()];
        for (index, task) in (0..).zip(&schedule.tasks) {
            let mut claims = Vec::new();
            for (number, mode) in (0..).zip(&task.modes).filter(|entry| entry.1.shortest > 0) {
                let Some(tail) = tails[index as usize][END] else { break };
                let start = heads[index as usize][START].max(mode.earliest[START]);
                for claim in &mode.uses {
                    let [before, after] = claim.offsets.map(i128::from);
                    let work = match &mode.work {
                        Some((work, _)) if claim.is_released_in_pauses => {
                            i128::from(*work) - before.max(0) + after.min(0)
                        }
                        _ => i128::from(mode.shortest) + after - before,
                    };
                    let resource = claim.resource as usize;
                    // The machine is blocked for the least setup too, which the target need not wait for.
                    let families =
                        schedule.resources[resource].setups.as_ref().filter(|_| !claim.is_released_in_pauses);
                    let setup = families
                        .map_or(0, |of| setups[resource][of.families[claim.member as usize] as usize]);
                    let (head, setup) = (i128::from(start) + before, i128::from(setup));
                    let job = Job { head, work: work + setup, tail: i128::from(tail) - after - setup };
                    if work > 0 {
                        claims.push(Claim {
                            mode: number,
                            resource: claim.resource,
                            demand: claim.demand,
                            job,
                        });
                        if std::mem::replace(&mut last_user[resource], index) != index {
                            pairs.push((claim.resource, index));
                        }
                    }
                }
            }
            of_task.push(claims);
        }
        Self { of_task, users: Lists::new(setups.len(), &pairs) }
    }

    /// A job that the task has at least, whichever its mode, if `work_of` gives some claim of each mode any work.
    pub(super) fn least_job(
        &self,
        schedule: &Schedule,
        task: u32,
        work_of: impl Fn(&Claim) -> i128,
    ) -> Option<Job> {
        let mut modes = self.of_task[task as usize].chunk_by(|a, b| a.mode == b.mode);
        let mut least = Job { head: i128::MAX, work: i128::MAX, tail: i128::MAX };
        for _ in &schedule.tasks[task as usize].modes {
            let jobs = modes.next()?.iter().map(|claim| Job { work: work_of(claim), ..claim.job });
            let Job { head, work, tail } = jobs.max_by_key(|job| job.work).filter(|job| job.work > 0)?;
            least =
                Job { head: least.head.min(head), work: least.work.min(work), tail: least.tail.min(tail) };
        }
        Some(least)
    }
}

/// When the target is reached at the earliest, if `capacity` of work is done in each unit of time, and a job may be
/// interrupted and done at any rate. The job with the longest tail always goes first.
pub(super) fn preemptive_bound(jobs: &mut [Job], capacity: i128) -> i128 {
    jobs.sort_unstable_by_key(|job| Reverse(job.head));
    let (mut waiting, mut released) = (jobs.len(), BinaryHeap::new());
    // Time is counted in units of work.
    let (mut now, mut bound) = (i128::MIN, i128::MIN);
    while waiting > 0 || !released.is_empty() {
        let next = waiting.checked_sub(1).map(|next| (jobs[next].head * capacity, &jobs[next]));
        if let Some((release, job)) = next.filter(|next| next.0 <= now || released.is_empty()) {
            (now, waiting) = (now.max(release), waiting - 1);
            released.push((job.tail, job.work));
        } else if let Some((tail, work)) = released.pop() {
            let done = next.map_or(work, |next| work.min(next.0 - now));
            now = now.saturating_add(done);
            if done < work {
                released.push((tail, work - done));
            } else {
                bound = bound.max(div_ceil(now, capacity).saturating_add(tail));
            }
        }
    }
    bound
}

/// The best bound of any one resource, by its energy. Demands that fit together still do after a dual feasible function
/// has rounded them (Fekete and Schepers, "New classes of fast lower bounds for bin packing problems", 2001), so each
/// such function gives another bound.
pub(super) fn bound(schedule: &Schedule, claims: &Claims, stop: &StopFlag) -> i128 {
    let (mut jobs, mut best) = (Vec::new(), i128::MIN);
    for (index, resource) in (0..).zip(&schedule.resources).take_while(|_| !stop.is_raised()) {
        let capacity = resource.capacity.max();
        let mut bound_by = |share: &dyn Fn(i64) -> i64, capacity: i64| {
            let work_of = |claim: &Claim| {
                claim.job.work * i128::from(if claim.resource == index { share(claim.demand) } else { 0 })
            };
            jobs.clear();
            jobs.extend(
                claims.users[index as usize]
                    .iter()
                    .filter_map(|&task| claims.least_job(schedule, task, work_of)),
            );
            best = best.max(preemptive_bound(&mut jobs, capacity.into()));
        };
        if capacity > 0 {
            bound_by(&|demand| demand, capacity);
        }
        if capacity <= 1 || claims.users[index as usize].len() > MAX_ROUNDED_TASKS {
            continue;
        }
        for parts in 1..=MAX_PARTS.min(capacity - 1) {
            // The whole multiples of a `parts + 1`-th of the capacity that a demand exceeds. At most `parts` fit.
            bound_by(&|demand| (demand.min(capacity) * (parts + 1) - 1) / capacity, parts);
            // A demand that leaves less than the threshold takes all, and one below it nothing.
            let threshold = (capacity * parts / (2 * MAX_PARTS)).max(1);
            bound_by(
                &|demand| {
                    if demand > capacity - threshold {
                        capacity
                    } else {
                        demand * i64::from(demand >= threshold)
                    }
                },
                capacity,
            );
        }
    }
    best
}
