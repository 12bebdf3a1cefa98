//! The serial schedule generation scheme, and annealing over the order that it takes the tasks in. Each schedule is
//! justified to the right and back (Valls, Ballestín and Quintanilla, "Justification and RCPSP", 2005).

use fastrand::Rng;

use super::project::{BACKWARD, FORWARD, Project, Use};
use crate::lists::Lists;
use crate::local_search::cooling::Cooling;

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
            let mut setups = resource.setups.chunks(resource.uses.len());
            for task in &resource.uses {
                let duration = task.duration + setups.next().into_iter().flatten().max().unwrap_or(&0);
                lengths[task.event] = lengths[task.event].max(task.offset + duration);
                uses.push((task.event as u32, Use { duration, ..*task }));
            }
        }
        let profiles = project.resources.iter().map(|_| Profile(Vec::new())).collect();
        Self { uses: Lists::new(project.len(), &uses), profiles, lengths, work: 0 }
    }

    /// Puts each event in turn, by rising key, at the first time that its precedences and resources allow.
    fn generate(&mut self, project: &Project, direction: usize, keys: &[i64], releases: &[i64]) -> Vec<i64> {
        for (profile, resource) in self.profiles.iter_mut().zip(&project.resources) {
            profile.0.clear();
            profile.0.push((i64::MIN, resource.capacity));
        }
        let mut times = vec![0; project.len()];
        let offset =
            |task: &Use| if direction == FORWARD { task.offset } else { -task.offset - task.duration };
        self.work += 2 * project.pass_work() + 40 * project.len() as u64 + 60 * self.uses.item_count() as u64;
        // What cannot move goes first, so that nothing takes its room.
        let key = |(event, &key): (usize, &i64)| {
            if project.releases[FORWARD][event] + project.releases[BACKWARD][event] == 0 {
                i64::MIN
            } else {
                key
            }
        };
        let keys: Vec<i64> = keys.iter().enumerate().map(key).collect();
        for event in project.list(direction, &keys).into_iter().map(|event| event as usize) {
            let (uses, mut time) =
                (&self.uses[event], project.ready_time(direction, event, releases[event], &times));
            let mut fitting = 0;
            for task in uses.iter().cycle() {
                let start = time + offset(task);
                let (fit, steps) = self.profiles[task.resource].first_fit(start, task.duration, task.demand);
                (time, fitting) = (time + fit - start, if fit == start { fitting + 1 } else { 1 });
                self.work += 15 + 2 * steps;
                if fitting == uses.len() {
                    break;
                }
            }
            uses.iter().for_each(|task| {
                self.profiles[task.resource].take(time + offset(task), task.duration, task.demand)
            });
            times[event] = time;
        }
        times
    }

    pub(super) fn forward(&mut self, project: &Project, keys: &[i64]) -> Vec<i64> {
        self.generate(project, FORWARD, keys, &project.releases[FORWARD])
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
        Self {
            cooling: Cooling::new(0.15 * scale, 0.02 * scale, 4 * movable.len()),
            score: (project.lateness(&times), project.cost(&times)),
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
        let mut times = self.generator.forward(project, &keys);
        if times != self.current {
            let justified = self.generator.justify(project, &times);
            if score(&justified) <= score(&times) {
                times = justified;
            }
        }
        self.cooling.step();
        let (lateness, cost) = score(&times);
        let tolerance = self.cooling.tolerance(rng);
        if (lateness, cost - tolerance) > self.score && (self.score.0 == 0.0 || rng.u8(..64) > 0) {
            return None;
        }
        (self.current, self.score) = (times, (lateness, cost));
        (lateness == 0.0).then_some(&self.current)
    }
}
