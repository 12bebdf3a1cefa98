//! The sequence of each machine, and the earliest and latest times that those allow.

use crate::lists::Lists;
use crate::methods::schedule::project::{BACKWARD, FORWARD, Project, Use};

pub(super) const NONE: u32 = u32::MAX;

/// A task on a machine.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub(super) task: Use,
    /// The place of its use among those of its machine, and among those of all machines.
    pub(super) index: usize,
    pub(super) number: usize,
    /// By direction, the slot before it.
    pub(super) before: [u32; 2],
}

impl Slot {
    /// The least time from its event to that of a slot which follows it.
    #[inline]
    pub(super) fn lag_to(&self, project: &Project, next: &Self) -> i64 {
        let resource = &project.resources[self.task.resource];
        let setup = if resource.setups.is_empty() {
            0
        } else {
            resource.setups[self.index * resource.uses.len() + next.index]
        };
        self.task.offset + self.task.duration + setup - next.task.offset
    }
}

/// An order of the events, and by slot the number of its use. Together they give the sequences.
#[derive(Default)]
pub(super) struct Snapshot {
    order: Vec<u32>,
    uses: Vec<usize>,
}

pub(super) struct Sequences {
    /// Every use by its number, as a slot that is in no sequence.
    pub(super) uses: Vec<Slot>,
    pub(super) slots: Vec<Slot>,
    pub(super) slots_of: Lists<u32>,
    /// By machine, its first slot.
    pub(super) firsts: Vec<u32>,
    /// The events in an order that respects precedences and sequences, and the place of each.
    pub(super) order: Vec<u32>,
    pub(super) places: Vec<u32>,
    /// By event, how much longer its task is than in the project. The precedences from it grow by as much.
    pub(super) growths: Vec<i64>,
    /// By direction and event, its least time, first on its own and then with all that comes before it.
    pub(super) releases: [Vec<i64>; 2],
    pub(super) times: [Vec<i64>; 2],
    pub(super) lateness: i64,
    pub(super) work: u64,
}

impl Sequences {
    /// Those of a schedule.
    pub(super) fn new(project: &Project, times: &[i64]) -> Self {
        let (mut uses, mut slots, mut owners) = (Vec::new(), Vec::new(), Vec::new());
        for resource in &project.resources {
            for (index, &task) in resource.uses.iter().enumerate() {
                let slot = Slot { task, index, number: uses.len(), before: [NONE; 2] };
                uses.push(slot);
                if !task.is_spare {
                    owners.push((task.event as u32, slots.len() as u32));
                    slots.push(slot);
                }
            }
        }
        let mut sequences = Self {
            uses,
            slots,
            slots_of: Lists::new(project.len(), &owners),
            firsts: vec![NONE; project.resources.len()],
            order: project.list(FORWARD, times),
            places: vec![0; project.len()],
            growths: vec![0; project.len()],
            releases: project.releases.clone(),
            times: project.releases.clone(),
            lateness: 0,
            work: 0,
        };
        sequences.follow_order(project);
        sequences
    }

    #[inline(never)]
    pub(super) fn save(&self, snapshot: &mut Snapshot) {
        snapshot.order.clone_from(&self.order);
        snapshot.uses.clear();
        snapshot.uses.extend(self.slots.iter().map(|slot| slot.number));
    }

    pub(super) fn restore(&mut self, project: &Project, snapshot: &Snapshot) {
        self.order.clone_from(&snapshot.order);
        for (slot, &number) in snapshot.uses.iter().enumerate() {
            if self.slots[slot].number != number {
                self.set_use(project, slot, number);
            }
        }
        self.follow_order(project);
    }

    /// Sequences each machine by the order of the events.
    fn follow_order(&mut self, project: &Project) {
        self.firsts.fill(NONE);
        for place in (0..self.order.len()).rev() {
            let event = self.order[place] as usize;
            self.places[event] = place as u32;
            for own in 0..self.slots_of[event].len() {
                let slot = self.slots_of[event][own] as usize;
                self.link(slot, [NONE, self.firsts[self.slots[slot].task.resource]]);
            }
        }
        self.update_times(project, 0, project.len() - 1);
    }

    /// Makes a slot that is in no sequence another use of its event.
    #[inline(never)]
    pub(super) fn set_use(&mut self, project: &Project, slot: usize, number: usize) {
        let (old, new) = (self.slots[slot].task, self.uses[number]);
        self.growths[old.event] += new.task.duration - old.duration;
        // The deadline may be that of its start or of its end, and both are met.
        self.releases[BACKWARD][old.event] =
            project.releases[BACKWARD][old.event] + self.growths[old.event].max(0);
        self.slots[slot] = new;
    }

    pub(super) fn unlink(&mut self, slot: usize) {
        let before = self.slots[slot].before;
        self.join(self.slots[slot].task.resource, before);
    }

    /// Puts a slot between two neighbours, which are given by direction.
    pub(super) fn link(&mut self, slot: usize, [previous, next]: [u32; 2]) {
        let machine = self.slots[slot].task.resource;
        self.join(machine, [previous, slot as u32]);
        self.join(machine, [slot as u32, next]);
    }

    #[inline(never)]
    fn join(&mut self, machine: usize, [first, second]: [u32; 2]) {
        match self.slots.get_mut(first as usize) {
            Some(slot) => slot.before[BACKWARD] = second,
            None => self.firsts[machine] = second,
        }
        if let Some(slot) = self.slots.get_mut(second as usize) {
            slot.before[FORWARD] = first;
        }
    }

    /// The least time from the event of one slot to that of the next in a direction.
    #[inline]
    pub(super) fn lag(&self, project: &Project, direction: usize, from: usize, to: usize) -> i64 {
        let (first, second) = if direction == FORWARD { (from, to) } else { (to, from) };
        self.slots[first].lag_to(project, &self.slots[second])
    }

    /// The least time of a slot's event if it follows `before`, which may be none.
    #[inline]
    pub(super) fn time_after(&self, project: &Project, direction: usize, before: u32, slot: usize) -> i64 {
        match self.slots.get(before as usize) {
            Some(entry) => {
                self.times[direction][entry.task.event] + self.lag(project, direction, before as usize, slot)
            }
            None => i64::MIN,
        }
    }

    /// The least time of an event, by all but the machine of the slot `ignored`.
    #[inline]
    pub(super) fn time_of(&self, project: &Project, direction: usize, event: usize, ignored: u32) -> i64 {
        let (mut time, times) = (self.releases[direction][event], &self.times[direction]);
        for &(other, lag) in &project.earlier[direction][event] {
            let first = if direction == FORWARD { other as usize } else { event };
            time = time.max(times[other as usize] + lag + self.growths[first]);
        }
        for &slot in self.slots_of[event].iter().filter(|&&slot| slot != ignored) {
            let before = self.slots[slot as usize].before[direction];
            time = time.max(self.time_after(project, direction, before, slot as usize));
        }
        time
    }

    /// Brings the times up to date after a change between two places of the order.
    #[inline(never)]
    pub(super) fn update_times(&mut self, project: &Project, first: usize, last: usize) {
        for place in first..self.order.len() {
            let event = self.order[place] as usize;
            self.times[FORWARD][event] = self.time_of(project, FORWARD, event, NONE);
        }
        for place in (0..=last).rev() {
            let event = self.order[place] as usize;
            self.times[BACKWARD][event] = self.time_of(project, BACKWARD, event, NONE);
        }
        let slacks =
            self.times[FORWARD].iter().zip(&self.releases[BACKWARD]).map(|(time, release)| time + release);
        self.lateness = slacks.max().unwrap_or(0);
        self.work += 2 * project.pass_work() + 2 * self.slots.len() as u64;
    }
}
