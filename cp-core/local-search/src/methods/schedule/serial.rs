//! The serial schedule generation scheme, and annealing over the order that it takes the tasks in. Each schedule is
//! justified to the right and back (Valls, Ballestín and Quintanilla, "Justification and RCPSP", 2005).
//!
//! The parallel scheme takes turns with it. That leaves no resource idle while a task could use it, which may miss
//! the optimum but is far ahead where tasks have much freedom, as in an open shop.

use std::cmp::Reverse;

use fastrand::Rng;

use super::project::{BACKWARD, FORWARD, Project, Queue, Use};
use crate::bandit::{Bandit as Stride, Settings};
use crate::cooling::Cooling;
use crate::lists::Lists;

/// The work of the parallel scheme for each unit of the serial one's, while neither has earned more.
const PARALLEL_SHARE: f64 = 0.5;

/// What a resource has free from each time on, ascending. The first time is before all others.
struct Profile(Vec<(i64, i64)>);

impl Profile {
    /// The first time from `start` on with enough free for so long, and the steps taken to find it.
    fn first_fit(&self, mut start: i64, duration: i64, demand: i64) -> (i64, u64) {
        let first = self.0.partition_point(|step| step.0 <= start) - 1;
        let mut place = first;
        // All is free from the last step on.
        while place + 1 < self.0.len() && self.0[place].0 < start + duration {
            if self.0[place].1 < demand {
                start = self.0[place + 1].0;
            }
            place += 1;
        }
        (start, (place - first) as u64)
    }

    /// The place of the step at `time`, which is made if need be.
    fn step_at(&mut self, time: i64) -> usize {
        let place = self.0.partition_point(|step| step.0 <= time);
        if self.0[place - 1].0 == time {
            return place - 1;
        }
        self.0.insert(place, (time, self.0[place - 1].1));
        place
    }

    fn take(&mut self, start: i64, duration: i64, demand: i64) {
        let (first, end) = (self.step_at(start), self.step_at(start + duration));
        self.0[first..end].iter_mut().for_each(|step| step.1 -= demand);
        for place in [end, first] {
            if self.0[place].1 == self.0[place - 1].1 {
                self.0.remove(place);
            }
        }
    }
}

/// When a task starts, from its event, in a direction.
fn offset(direction: usize, task: &Use) -> i64 {
    if direction == FORWARD { task.offset } else { -task.offset - task.duration }
}

pub(super) struct Generator {
    /// By event. A task's duration includes its longest setup.
    uses: Lists<Use>,
    profiles: Vec<Profile>,
    /// By event, when its last task ends.
    lengths: Vec<i64>,
    pub(super) work: u64,
}

impl Generator {
    pub(super) fn new(project: &Project) -> Self {
        let (mut uses, mut lengths) = (Vec::new(), vec![0; project.len()]);
        for resource in &project.resources {
            for (index, task) in resource.uses.iter().enumerate().filter(|entry| !entry.1.is_spare) {
                let setups = resource.setups.chunks(resource.uses.len()).nth(index);
                let duration = task.duration + setups.into_iter().flatten().max().unwrap_or(&0);
                lengths[task.event] = lengths[task.event].max(task.offset + duration);
                uses.push((task.event as u32, Use { duration, ..*task }));
            }
        }
        let profiles = project.resources.iter().map(|_| Profile(Vec::new())).collect();
        Self { uses: Lists::new(project.len(), &uses), profiles, lengths, work: 0 }
    }

    /// Empties the resources, and gives the events in the order of their keys.
    #[inline(never)]
    fn prepare(&mut self, project: &Project, direction: usize, keys: &[i64]) -> Vec<u32> {
        for (profile, resource) in self.profiles.iter_mut().zip(&project.resources) {
            profile.0.clear();
            profile.0.push((i64::MIN, resource.capacity));
        }
        self.work += 2 * project.pass_work() + 40 * project.len() as u64 + 60 * self.uses.item_count() as u64;
        // What cannot move goes first, so that nothing takes its room.
        let key = |(event, &key): (usize, &i64)| if project.is_fixed(event) { i64::MIN } else { key };
        project.list(direction, &keys.iter().enumerate().map(key).collect::<Vec<_>>())
    }

    /// The first time of an event from `time` on at which all its tasks fit.
    fn first_fit(&mut self, direction: usize, event: usize, mut time: i64) -> i64 {
        let (uses, mut fitting) = (&self.uses[event], 0);
        for task in uses.iter().cycle() {
            let start = time + offset(direction, task);
            let (fit, steps) = self.profiles[task.resource].first_fit(start, task.duration, task.demand);
            (time, fitting) = (time + fit - start, if fit == start { fitting + 1 } else { 1 });
            self.work += 15 + 2 * steps;
            if fitting == uses.len() {
                break;
            }
        }
        time
    }

    fn take(&mut self, direction: usize, event: usize, time: i64) {
        for task in &self.uses[event] {
            self.profiles[task.resource].take(time + offset(direction, task), task.duration, task.demand);
        }
    }

    /// Puts each event in turn, by rising key, at the first time that its precedences and resources allow.
    #[inline(never)]
    fn generate(&mut self, project: &Project, direction: usize, keys: &[i64], releases: &[i64]) -> Vec<i64> {
        let mut times = vec![0; project.len()];
        for event in self.prepare(project, direction, keys).into_iter().map(|event| event as usize) {
            times[event] = self.first_fit(
                direction,
                event,
                project.ready_time(direction, event, releases[event], &times),
            );
            self.take(direction, event, times[event]);
        }
        times
    }

    pub(super) fn forward(&mut self, project: &Project, keys: &[i64]) -> Vec<i64> {
        self.generate(project, FORWARD, keys, &project.releases[FORWARD])
    }

    /// Always puts in the event that can start soonest, and of those the one with the least key.
    fn forward_in_parallel(&mut self, project: &Project, keys: &[i64]) -> Vec<i64> {
        let (list, mut times) = (self.prepare(project, FORWARD, keys), project.releases[FORWARD].clone());
        let (mut ranks, mut waiting) = (vec![0; list.len()], vec![0; list.len()]);
        // The events whose predecessors are in, each by a time before which it does not fit, and its rank.
        let mut ready = Queue::new();
        let entry = |event: usize, time: i64, rank: u32| {
            Reverse((if project.is_fixed(event) { i64::MIN } else { time }, rank))
        };
        for (rank, event) in (0..).zip(list.iter().map(|&event| event as usize)) {
            (ranks[event], waiting[event]) = (rank, project.earlier[FORWARD][event].len());
            if waiting[event] == 0 {
                ready.push(entry(event, times[event], rank));
            }
        }
        while let Some(Reverse((time, rank))) = ready.pop() {
            let event = list[rank as usize] as usize;
            times[event] = self.first_fit(FORWARD, event, times[event]);
            self.work += 50;
            if entry(event, times[event], rank).0.0 > time {
                ready.push(entry(event, times[event], rank));
                continue;
            }
            self.take(FORWARD, event, times[event]);
            for (later, lag) in
                project.earlier[BACKWARD][event].iter().map(|&(later, lag)| (later as usize, lag))
            {
                (times[later], waiting[later]) = (times[later].max(times[event] + lag), waiting[later] - 1);
                if waiting[later] == 0 {
                    ready.push(entry(later, times[later], ranks[later]));
                }
            }
        }
        times
    }

    /// Shifts everything as late as the goals' times allow, then as early as can be.
    fn justify(&mut self, project: &Project, times: &[i64]) -> Vec<i64> {
        let mut releases = project.releases[BACKWARD].clone();
        project.goals.iter().for_each(|&(event, _)| releases[event] = releases[event].max(-times[event]));
        let ends: Vec<i64> = times.iter().zip(&self.lengths).map(|(time, length)| -time - length).collect();
        let mut late = self.generate(project, BACKWARD, &ends, &releases);
        late.iter_mut().for_each(|time| *time = -*time);
        self.forward(project, &late)
    }
}

pub(super) struct SerialSearch {
    pub(super) generator: Generator,
    current: Vec<i64>,
    /// The lateness and the cost of the current schedule.
    score: (f64, f64),
    /// The events that have a task.
    movable: Vec<usize>,
    cooling: Cooling,
    /// Of the serial and the parallel scheme, which earn by beating the least score so far.
    stride: Stride,
    least_score: (f64, f64),
}

impl SerialSearch {
    pub(super) fn new(project: &Project, generator: Generator, times: Vec<i64>) -> Self {
        let movable: Vec<usize> =
            (0..project.len()).filter(|&event| !generator.uses[event].is_empty()).collect();
        let length =
            movable.iter().map(|&event| generator.lengths[event] as f64).sum::<f64>() / movable.len() as f64;
        let weight = project.goals.iter().map(|goal| goal.1).sum::<f64>() / project.goals.len().max(1) as f64;
        // A step that delays one goal by a small part of a task is to be taken now and then.
        let scale = (weight * length).max(1e-6);
        let score = (project.lateness(&times), project.cost(&times));
        Self {
            cooling: Cooling::new(0.15 * scale, 0.02 * scale, 4 * movable.len()),
            stride: Stride::new(2, Settings::METHODS),
            least_score: score,
            score,
            current: times,
            generator,
            movable,
        }
    }

    /// Tries one changed order. Returns the schedule if it is kept and meets every deadline.
    pub(super) fn step(&mut self, project: &Project, rng: &mut Rng) -> Option<&[i64]> {
        let mut keys = self.current.clone();
        for _ in 0..rng.usize(1..=3) {
            let [event, other] = [(); 2].map(|()| self.movable[rng.usize(..self.movable.len())]);
            // Most moves are short. What must come before the event is drawn along.
            let shift = (self.current[other] - self.current[event]) / [1, 1, 4, 16][rng.usize(..4)];
            keys[event] += shift + shift.signum();
            let mut open = vec![event];
            for _ in 0..project.len() {
                let Some(event) = open.pop() else { break };
                for &(earlier, _) in &project.earlier[FORWARD][event] {
                    if keys[earlier as usize] > keys[event] {
                        keys[earlier as usize] = keys[event];
                        open.push(earlier as usize);
                    }
                }
            }
        }
        let score = |times: &[i64]| (project.lateness(times), project.cost(times));
        let (scheme, work) = (self.stride.next(&|_| Some(0.0)).unwrap_or(0), self.generator.work);
        let mut times = match scheme {
            0 => self.generator.forward(project, &keys),
            _ => self.generator.forward_in_parallel(project, &keys),
        };
        if times != self.current {
            let justified = self.generator.justify(project, &times);
            if score(&justified) <= score(&times) {
                times = justified;
            }
        }
        self.cooling.step();
        let (lateness, cost) = score(&times);
        if (lateness, cost) < self.least_score {
            self.least_score = (lateness, cost);
        }
        self.stride.charge(scheme, (self.generator.work - work) as f64, &[1.0; 2]);
        let tolerance = self.cooling.tolerance(rng);
        if (lateness, cost - tolerance) > self.score && (self.score.0 == 0.0 || rng.u8(..64) > 0) {
            return None;
        }
        (self.current, self.score) = (times, (lateness, cost));
        (lateness == 0.0).then_some(&self.current)
    }
}
