//! The disjunctive graph of a shop: the sequence of each machine, and the heads and tails that those allow.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use arcwise_base::lists::Lists;
use arcwise_structures::schedule::Setups;

use crate::layout::{BACKWARD, FORWARD, NEVER, NONE};

/// One of the machines that a task may run on, or `NONE`.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub(super) machine: u32,
    pub(super) member: u32,
    pub(super) mode: u32,
    pub(super) duration: i64,
    /// By direction: its least start, and its greatest end negated.
    pub(super) releases: [i64; 2],
}

/// What comes before a task in one direction. Where nothing does, it names the sentinel, which is past the last task.
#[derive(Clone, Copy)]
pub(super) struct Links {
    pub(super) release: i64,
    pub(super) duration: i64,
    /// The first of its lags, and whether it has more.
    gap: i64,
    lagged: u32,
    has_more: bool,
    /// Its neighbour on the machine.
    pub(super) setup: i64,
    pub(super) neighbour: u32,
}

/// An order of the tasks, and the choice of each. Together they give the sequences.
#[derive(Default)]
pub(super) struct Snapshot {
    pub(super) order: Vec<u32>,
    pub(super) chosen: Vec<u32>,
}

pub(super) struct Shop {
    pub(super) choices: Lists<Choice>,
    /// By task, the place of its present choice among its own, and that choice.
    pub(super) chosen: Vec<u32>,
    pub(super) current: Vec<Choice>,
    /// By direction and task, the tasks that end before it starts, each with the gap.
    pub(super) lags: [Lists<(u32, i64)>; 2],
    pub(super) links: [Vec<Links>; 2],
    /// By machine, its setups and its first task.
    pub(super) setups: Vec<Option<Setups>>,
    pub(super) firsts: Vec<u32>,
    /// The tasks in an order that respects lags and sequences, and the place of each.
    pub(super) order: Vec<u32>,
    pub(super) places: Vec<u32>,
    /// By direction and task, the least time at which it is done.
    pub(super) finishes: [Vec<i64>; 2],
    /// By place, the most that a task before it misses its deadline by.
    pub(super) worst: Vec<i64>,
    /// A task whose greatest end is not that of its choice.
    deadline: Option<(usize, i64)>,
    pub(super) work: u64,
}

impl Shop {
    /// Its tasks are in no sequence yet.
    pub(super) fn new(
        choices: Lists<Choice>,
        lags: [Lists<(u32, i64)>; 2],
        setups: Vec<Option<Setups>>,
    ) -> Self {
        let count = choices.len();
        let links = [FORWARD, BACKWARD].map(|direction| {
            let of = |lags: &[(u32, i64)]| {
                let (lagged, gap) = lags.first().copied().unwrap_or((count as u32, 0));
                Links {
                    release: 0,
                    duration: 0,
                    gap,
                    lagged,
                    has_more: lags.len() > 1,
                    setup: 0,
                    neighbour: count as u32,
                }
            };
            lags[direction].iter().map(of).collect()
        });
        Self {
            chosen: vec![0; count],
            current: choices.iter().map(|own| own[0]).collect(),
            choices,
            lags,
            links,
            firsts: vec![count as u32; setups.len()],
            setups,
            order: (0..count as u32).collect(),
            places: vec![0; count],
            finishes: [vec![-NEVER; count + 1], vec![-NEVER; count + 1]],
            worst: vec![i64::MIN; count + 1],
            deadline: None,
            work: 100 * count as u64,
        }
    }

    /// The number of tasks, which is also the sentinel.
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.order.len()
    }

    /// The most that any task misses its deadline by.
    pub(super) fn lateness(&self) -> i64 {
        self.worst[self.len()]
    }

    /// The first task that is as late as any.
    pub(super) fn first_late_place(&self) -> usize {
        self.worst.partition_point(|&worst| worst < self.lateness()) - 1
    }

    #[inline]
    pub(super) fn start(&self, direction: usize, task: usize) -> i64 {
        self.finishes[direction][task] - self.links[direction][task].duration
    }

    #[inline]
    pub(super) fn neighbour(&self, direction: usize, task: usize) -> usize {
        self.links[direction][task].neighbour as usize
    }

    pub(super) fn save(&self, snapshot: &mut Snapshot) {
        snapshot.order.clone_from(&self.order);
        snapshot.chosen.clone_from(&self.chosen);
    }

    /// Sequences each machine by the order of a snapshot.
    pub(super) fn restore(&mut self, snapshot: &Snapshot) {
        let count = self.len();
        self.order.clone_from(&snapshot.order);
        self.firsts.fill(count as u32);
        for place in (0..count).rev() {
            let task = self.order[place] as usize;
            self.places[task] = place as u32;
            self.choose(task, snapshot.chosen[task]);
            let first =
                self.firsts.get(self.current[task].machine as usize).map_or(count, |&first| first as usize);
            self.link(task, [count, first]);
        }
        self.work += 20 * count as u64;
        self.update(0, count - 1);
    }

    /// Gives a task that is in no sequence another of its choices.
    pub(super) fn choose(&mut self, task: usize, index: u32) {
        let mut choice = self.choices[task][index as usize];
        if let Some((_, end)) = self.deadline.filter(|deadline| deadline.0 == task) {
            choice.releases[BACKWARD] = -end;
        }
        (self.chosen[task], self.current[task]) = (index, choice);
        for (links, release) in self.links.iter_mut().zip(choice.releases) {
            let own = &mut links[task];
            (own.release, own.duration, own.neighbour, own.setup) =
                (release, choice.duration, self.order.len() as u32, 0);
        }
    }

    /// Gives a task with one choice a new greatest end. The times are then out of date.
    pub(super) fn set_deadline(&mut self, task: usize, end: i64) {
        self.deadline = Some((task, end));
        self.links[BACKWARD][task].release = -end;
    }

    pub(super) fn unlink(&mut self, task: usize) {
        self.join(
            self.current[task].machine,
            [self.neighbour(FORWARD, task), self.neighbour(BACKWARD, task)],
        );
    }

    /// Puts a task between two neighbours, which are given by direction.
    pub(super) fn link(&mut self, task: usize, [previous, next]: [usize; 2]) {
        self.join(self.current[task].machine, [previous, task]);
        self.join(self.current[task].machine, [task, next]);
    }

    fn join(&mut self, machine: u32, [first, second]: [usize; 2]) {
        if machine == NONE {
            return;
        }
        let setup = self.current.get(second).map_or(0, |choice| self.setup_after(FORWARD, first, choice));
        match self.links[BACKWARD].get_mut(first) {
            Some(links) => (links.neighbour, links.setup) = (second as u32, setup),
            None => self.firsts[machine as usize] = second as u32,
        }
        if let Some(links) = self.links[FORWARD].get_mut(second) {
            (links.neighbour, links.setup) = (first as u32, setup);
        }
    }

    /// The setup between a task, which may be the sentinel, and a choice that follows it in a direction.
    #[inline]
    pub(super) fn setup_after(&self, direction: usize, before: usize, choice: &Choice) -> i64 {
        match (&self.setups[choice.machine as usize], self.current.get(before)) {
            (Some(setups), Some(other)) if direction == FORWARD => {
                setups.between(other.member, choice.member)
            }
            (Some(setups), Some(other)) => setups.between(choice.member, other.member),
            _ => 0,
        }
    }

    /// The least start of a task by its lags alone.
    #[inline]
    pub(super) fn lagged_start(&self, direction: usize, task: usize) -> i64 {
        let (links, finishes) = (&self.links[direction][task], &self.finishes[direction]);
        let start = finishes[links.lagged as usize] + links.gap;
        if !links.has_more {
            return start;
        }
        self.lags[direction][task]
            .iter()
            .fold(start, |start, lag| start.max(finishes[lag.0 as usize] + lag.1))
    }

    /// The least start of a task by all but its machine.
    #[inline]
    pub(super) fn ready(&self, direction: usize, task: usize) -> i64 {
        self.lagged_start(direction, task).max(self.links[direction][task].release)
    }

    /// Whether one of the tasks that directly come before another in a direction is marked.
    #[inline]
    pub(super) fn follows_marked(&self, direction: usize, task: usize, marks: &[bool]) -> bool {
        let links = &self.links[direction][task];
        marks[links.lagged as usize]
            | marks[links.neighbour as usize]
            | (links.has_more && self.lags[direction][task].iter().any(|lag| marks[lag.0 as usize]))
    }

    #[inline(always)]
    pub(super) fn settle(&mut self, direction: usize, task: usize) -> i64 {
        let links = &self.links[direction][task];
        let start =
            self.ready(direction, task).max(self.finishes[direction][links.neighbour as usize] + links.setup);
        self.finishes[direction][task] = start + links.duration;
        start + links.duration
    }

    /// Brings the times up to date after a change between two places of the order.
    #[inline(never)]
    pub(super) fn update(&mut self, first: usize, last: usize) {
        self.update_heads(first);
        for place in (0..=last).rev() {
            self.settle(BACKWARD, self.order[place] as usize);
        }
        self.charge_pass(last);
    }

    #[inline(never)]
    pub(super) fn update_heads(&mut self, first: usize) {
        let mut worst = self.worst[first];
        for place in first..self.len() {
            let task = self.order[place] as usize;
            worst = worst.max(self.settle(FORWARD, task) + self.links[BACKWARD][task].release);
            self.worst[place + 1] = worst;
        }
        self.charge_pass(self.len() - first);
    }

    fn charge_pass(&mut self, tasks: usize) {
        self.work +=
            3 * tasks as u64 + tasks as u64 * self.lags[FORWARD].item_count() as u64 / self.len() as u64;
    }

    /// Puts a task between two others under one of its choices.
    pub(super) fn put(&mut self, task: usize, index: u32, neighbours: [usize; 2]) {
        self.unlink(task);
        if index != self.chosen[task] {
            self.choose(task, index);
        }
        self.link(task, neighbours);
    }

    /// Likewise, and mends the order. Returns the places between which times are out of date, or `None` if it has
    /// changed nothing since that would close a cycle.
    pub(super) fn relocate(
        &mut self,
        task: usize,
        index: u32,
        neighbours: [usize; 2],
        scratch: &mut Scratch,
    ) -> Option<[usize; 2]> {
        let (old_index, old) =
            (self.chosen[task], [FORWARD, BACKWARD].map(|side| self.neighbour(side, task)));
        let own = self.places[task] as usize;
        self.put(task, index, neighbours);
        for (direction, anchor) in neighbours.into_iter().enumerate() {
            let Some(place) = self.places.get(anchor).map(|&place| place as usize) else { continue };
            if (place > own) == (direction == FORWARD) {
                if self.move_behind(direction, task, anchor, scratch) {
                    return Some([own.min(place), own.max(place)]);
                }
                self.put(task, old_index, old);
                return None;
            }
        }
        Some([own; 2])
    }

    /// Orders the tasks by rising key as far as lags and sequences allow, by Kahn's algorithm.
    pub(super) fn sort(&mut self, key: &dyn Fn(&Self, usize) -> i64) {
        let count = self.len();
        let entries =
            |task: usize| self.lags[FORWARD][task].len() + usize::from(self.neighbour(FORWARD, task) < count);
        let mut waiting: Vec<usize> = (0..count).map(entries).collect();
        let entry = |task: usize| Reverse((key(self, task), task as u32));
        let mut ready: BinaryHeap<_> = (0..count).filter(|&task| waiting[task] == 0).map(entry).collect();
        let mut order = Vec::with_capacity(count);
        while let Some(Reverse((_, task))) = ready.pop() {
            order.push(task);
            let lagged = self.lags[BACKWARD][task as usize].iter().map(|lag| lag.0 as usize);
            for later in
                lagged.chain([self.neighbour(BACKWARD, task as usize)]).filter(|&later| later < count)
            {
                waiting[later] -= 1;
                if waiting[later] == 0 {
                    ready.push(entry(later));
                }
            }
        }
        debug_assert_eq!(order.len(), count);
        (0..).zip(&order).for_each(|(place, &task)| self.places[task as usize] = place);
        self.order = order;
        self.work += 90 * count as u64;
    }

    /// Mends the order after a task has come to follow `anchor` in a direction, although it is before it there. Between
    /// the two, whatever now follows the task goes behind with it. Returns false if that takes in the anchor.
    fn move_behind(&mut self, direction: usize, task: usize, anchor: usize, scratch: &mut Scratch) -> bool {
        let (from, to) = (self.places[task] as usize, self.places[anchor] as usize);
        let (low, high) = (from.min(to), from.max(to));
        let place_of = |step: usize| if direction == FORWARD { low + step } else { high - step };
        let Scratch { marks, staying, following } = scratch;
        marks.resize(self.len() + 1, false);
        staying.clear();
        following.clear();
        for other in (0..=high - low).map(|step| self.order[place_of(step)]) {
            marks[other as usize] =
                other as usize == task || self.follows_marked(direction, other as usize, marks);
            if marks[other as usize] { following.push(other) } else { staying.push(other) }
        }
        let is_cyclic = marks[anchor];
        following.iter().for_each(|&other| marks[other as usize] = false);
        self.work += 60 + 7 * (high - low) as u64;
        for (step, &other) in staying.iter().chain(following.iter()).enumerate().take_while(|_| !is_cyclic) {
            (self.order[place_of(step)], self.places[other as usize]) = (other, place_of(step) as u32);
        }
        !is_cyclic
    }
}

#[derive(Default)]
pub(super) struct Scratch {
    marks: Vec<bool>,
    staying: Vec<u32>,
    following: Vec<u32>,
}
