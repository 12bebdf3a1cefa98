//! Moves that take a critical task to another of its machines (Mastrolilli and Gambardella, "Effective neighbourhood
//! functions for the flexible job shop problem", 2000).

use super::sequences::{NONE, Sequences};
use crate::methods::schedule::project::{BACKWARD, FORWARD, Project};

/// A slot becomes another use of its event, between two slots of that machine.
#[derive(Clone, Copy)]
pub(super) struct Reassignment {
    pub(super) slot: usize,
    pub(super) option: usize,
    /// By direction, the slot that will be before it.
    neighbours: [u32; 2],
}

impl Sequences {
    /// The best place for a slot as another use, and the lateness of the longest path through its new or old place.
    pub(super) fn rate_option(
        &mut self,
        project: &Project,
        slot: usize,
        option: usize,
    ) -> Option<(Reassignment, i64)> {
        let (old, event, new) = (self.slots[slot], self.slots[slot].task.event, self.uses[option]);
        let growth = new.task.duration - old.task.duration;
        let head = self.time_of(project, FORWARD, event, slot as u32);
        let tail = self.time_of(project, BACKWARD, event, slot as u32) + growth;
        // A neighbour closes a cycle only if it follows a successor or leads to a predecessor, and then it is no
        // sooner than that in one direction and no later in the other.
        let mut limits = [[i64::MAX, i64::MIN]; 2];
        for direction in [FORWARD, BACKWARD] {
            for &(other, _) in &project.earlier[1 - direction][event] {
                let [own, opposite] = [direction, 1 - direction].map(|side| self.times[side][other as usize]);
                limits[direction] = [limits[direction][0].min(own), limits[direction][1].max(opposite)];
            }
        }
        let (mut best, mut least) = (None, i64::MAX);
        let mut consider = |neighbours: [u32; 2]| {
            let mut times = [head, tail];
            for direction in [FORWARD, BACKWARD] {
                let Some(other) = self.slots.get(neighbours[direction] as usize) else { continue };
                let [own, opposite] =
                    [direction, 1 - direction].map(|side| self.times[side][other.task.event]);
                if own >= limits[direction][0] && opposite <= limits[direction][1] {
                    return;
                }
                let lag = if direction == FORWARD {
                    other.lag_to(project, &new)
                } else {
                    new.lag_to(project, other)
                };
                times[direction] = times[direction].max(own + lag);
            }
            if times[FORWARD] + times[BACKWARD] < least {
                (best, least) =
                    (Some(Reassignment { slot, option, neighbours }), times[FORWARD] + times[BACKWARD]);
            }
        };
        let mut neighbours = [NONE, self.firsts[new.task.resource]];
        consider(neighbours);
        let mut places = 1;
        while let Some(next) = self.slots.get(neighbours[BACKWARD] as usize) {
            (neighbours, places) = ([neighbours[BACKWARD], next.before[BACKWARD]], places + 1);
            consider(neighbours);
        }
        self.work += 40 + 8 * places;
        if let Some(after) = self.slots.get(old.before[BACKWARD] as usize) {
            let joined =
                self.time_after(project, FORWARD, old.before[FORWARD], old.before[BACKWARD] as usize);
            least = least.max(joined.saturating_add(self.times[BACKWARD][after.task.event]));
        }
        Some((best?, least))
    }

    /// Makes the move, unless it closes a cycle.
    pub(super) fn reassign(
        &mut self,
        project: &Project,
        Reassignment { slot, option, neighbours }: Reassignment,
    ) -> bool {
        let old = self.slots[slot];
        self.unlink(slot);
        self.set_use(project, slot, option);
        self.link(slot, neighbours);
        let is_acyclic = self.sort_events(project);
        if is_acyclic {
            self.update_times(project, 0, project.len() - 1);
        } else {
            self.unlink(slot);
            self.set_use(project, slot, old.number);
            self.link(slot, old.before);
        }
        is_acyclic
    }

    /// Orders the events anew by Kahn's algorithm, unless there is a cycle.
    fn sort_events(&mut self, project: &Project) -> bool {
        let mut waiting: Vec<usize> =
            (0..project.len()).map(|event| project.earlier[FORWARD][event].len()).collect();
        self.slots
            .iter()
            .for_each(|slot| waiting[slot.task.event] += usize::from(slot.before[FORWARD] != NONE));
        let mut order = Vec::with_capacity(project.len());
        order.extend((0..project.len() as u32).filter(|&event| waiting[event as usize] == 0));
        let mut done = 0;
        while let Some(&event) = order.get(done) {
            done += 1;
            let mut release = |later: usize| {
                waiting[later] -= 1;
                if waiting[later] == 0 {
                    order.push(later as u32);
                }
            };
            project.earlier[BACKWARD][event as usize].iter().for_each(|arc| release(arc.0 as usize));
            for &slot in &self.slots_of[event as usize] {
                if let Some(after) = self.slots.get(self.slots[slot as usize].before[BACKWARD] as usize) {
                    release(after.task.event);
                }
            }
        }
        self.work += 2 * project.pass_work();
        if done == project.len() {
            (0..).zip(&order).for_each(|(place, &event)| self.places[event as usize] = place);
            self.order = order;
        }
        done == project.len()
    }
}
