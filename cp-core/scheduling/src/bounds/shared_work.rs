//! Bounds from the work that a set of alternative machines must share.

use arcwise_base::platform::StopFlag;
use arcwise_structures::schedule::Schedule;
use rustc_hash::FxHashSet;

use super::div_ceil;
use super::resources::{Claim, Claims, Job, preemptive_bound};
use super::weights::Loads;

/// The claims that are read for the sets of machines, and again for their weights: some milliseconds each.
pub(super) const MAX_READS: usize = 1_000_000;

struct Sharing<'a> {
    schedule: &'a Schedule,
    claims: &'a Claims,
    /// By resource, its position in the current set of machines.
    places: Vec<Option<usize>>,
    /// The tasks that take one of those machines in every mode, and the least job of each.
    tasks: Vec<u32>,
    jobs: Vec<Job>,
    reads: usize,
}

/// The sets of machines that tasks choose from, each ascending: first their connected unions, then each set itself.
fn sets_of_machines(schedule: &Schedule, claims: &Claims) -> [Vec<Vec<u32>>; 2] {
    let (mut seen, mut sets) = (FxHashSet::default(), Vec::new());
    let mut parents = Vec::from_iter(0..schedule.resources.len());
    let root = |parents: &mut [usize], mut machine: usize| {
        while parents[machine] != machine {
            parents[machine] = parents[parents[machine]];
            machine = parents[machine];
        }
        machine
    };
    for (task, own) in schedule.tasks.iter().zip(&claims.of_task).filter(|entry| entry.0.modes.len() > 1) {
        let machine_of = |mode: &[Claim]| {
            mode.iter().map(|claim| claim.resource).find(|&at| schedule.resources[at as usize].is_machine())
        };
        let mut set = Vec::from_iter(own.chunk_by(|a, b| a.mode == b.mode).filter_map(machine_of));
        let is_forced = set.len() == task.modes.len();
        set.sort_unstable();
        set.dedup();
        if is_forced && set.len() > 1 && seen.insert(set.clone()) {
            for &machine in &set[1..] {
                let [a, b] = [set[0], machine].map(|machine| root(&mut parents, machine as usize));
                parents[a] = b;
            }
            sets.push(set);
        }
    }
    let mut unions = vec![Vec::new(); parents.len()];
    (0..parents.len()).for_each(|machine| unions[root(&mut parents, machine)].push(machine as u32));
    unions.retain(|set| set.len() > 1);
    [unions, sets]
}

impl Sharing<'_> {
    fn select(&mut self, machines: &[u32]) {
        self.places.fill(None);
        self.tasks.clear();
        self.jobs.clear();
        for (place, &machine) in machines.iter().enumerate() {
            self.places[machine as usize] = Some(place);
            self.tasks.extend_from_slice(&self.claims.users[machine as usize]);
        }
        self.reads += self.places.len() / 8 + self.tasks.len();
        self.tasks.sort_unstable();
        self.tasks.dedup();
        let work_of = |claim: &Claim| self.places[claim.resource as usize].map_or(0, |_| claim.job.work);
        self.tasks.retain(|&task| {
            self.reads += self.claims.of_task[task as usize].len();
            self.claims.least_job(self.schedule, task, work_of).inspect(|&job| self.jobs.push(job)).is_some()
        });
    }

    /// As if the machines were alike, and each task took its least time on any. Some optimal schedule then uses them
    /// all, and each has a first job with its head and a last one with its tail (Carlier, "Scheduling jobs with release
    /// dates and tails on identical machines to minimize the makespan", 1987).
    fn identical_machines(&mut self, machines: usize) -> i128 {
        let preemptive = preemptive_bound(&mut self.jobs, machines as i128);
        if self.jobs.len() < machines {
            return preemptive;
        }
        let least = |time: fn(&Job) -> i128| {
            let mut times = Vec::from_iter(self.jobs.iter().map(time));
            times.sort_unstable();
            times[..machines].iter().sum::<i128>()
        };
        let total = least(|job| job.head)
            + self.jobs.iter().map(|job| job.work).sum::<i128>()
            + least(|job| job.tail);
        preemptive.max(div_ceil(total, machines as i128))
    }
}

/// The best bound of any set of machines, or the one that is `known` if that is better.
pub(super) fn bound(schedule: &Schedule, claims: &Claims, mut known: i128, stop: &StopFlag) -> i128 {
    let [unions, sets] = sets_of_machines(schedule, claims);
    let places = vec![None; schedule.resources.len()];
    let mut sharing = Sharing { schedule, claims, places, tasks: Vec::new(), jobs: Vec::new(), reads: 0 };
    let mut ranked = Vec::new();
    for (position, machines) in unions.iter().chain(&sets).enumerate() {
        if stop.is_raised() || position >= unions.len() && sharing.reads > MAX_READS {
            break;
        }
        sharing.select(machines);
        let bound = sharing.identical_machines(machines.len());
        known = known.max(bound);
        ranked.extend((position < unions.len()).then_some((bound, machines)));
    }
    // Weights allow for different speeds. The most loaded unions get them first.
    arcwise_base::sorting::sort_by_key(&mut ranked, |entry| std::cmp::Reverse(entry.0));
    let mut reads = MAX_READS;
    for (_, machines) in ranked {
        if stop.is_raised() || reads == 0 {
            break;
        }
        sharing.select(machines);
        known = Loads::new(schedule, claims, machines, &sharing.tasks, known)
            .map_or(known, |loads| loads.bound(&mut reads, stop));
    }
    known
}
