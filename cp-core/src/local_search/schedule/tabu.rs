//! Tabu search over the sequences of machines. A move takes a task of a critical block to the block's end, or an
//! end into the block, and is rated without being made (Balas and Vazacopoulos, 1998; Zhang, Li, Guan and Rao, 2007).
//!
//! The goal gets a deadline just before its best time, so the search only ever has lateness to remove.

use fastrand::Rng;

use super::project::{BACKWARD, FORWARD, Project, Use};
use crate::lists::Lists;

/// The most pairs of tasks on one machine each, for the table of forbidden orders to stay at 64 MB.
const MAX_PAIRS: usize = 1 << 24;

/// The farthest that a task is moved at once, which keeps rating a long block linear.
const MAX_REACH: usize = 40;

/// The moves without a new least lateness after which the search goes back to that and is shaken, for each task.
const PATIENCE_PER_TASK: u32 = 30;

const NONE: u32 = u32::MAX;

/// A task on a machine.
#[derive(Clone, Copy)]
struct Slot {
    task: Use,
    /// Its place among the machine's uses.
    index: usize,
    /// By direction, the slot before it.
    before: [u32; 2],
}

/// A slot goes past those that follow it in a direction, up to and including `last`.
#[derive(Clone, Copy)]
struct Move {
    direction: usize,
    slot: usize,
    last: usize,
}

pub(super) struct TabuSearch {
    slots: Vec<Slot>,
    slots_of: Lists<u32>,
    /// The events in an order that respects precedences and sequences, and the place of each.
    order: Vec<u32>,
    places: Vec<u32>,
    /// By direction and event, its least time, first on its own and then with all that comes before it.
    releases: [Vec<i64>; 2],
    times: [Vec<i64>; 2],
    lateness: i64,
    /// For each slot, where its row starts in `forbidden_until`.
    rows: Vec<usize>,
    /// For each slot and index on its machine, the move until which it may not again come before that one.
    forbidden_until: Vec<u32>,
    moves: u32,
    /// The order with the least lateness for the present deadlines, that lateness, and the moves since.
    elite: Vec<u32>,
    least_lateness: i64,
    stale_moves: u32,
    /// How many of the next moves are random.
    shakes: u32,
    is_marked: Vec<bool>,
    /// Scratch: the slots of a critical block, the moves of a path, and the slots of a move with their times.
    block: Vec<usize>,
    candidates: Vec<Move>,
    shifted: Vec<(usize, i64)>,
    /// Whether the precedences alone are as late, so that no sequence is better.
    pub(super) is_finished: bool,
    pub(super) work: u64,
}

impl TabuSearch {
    pub(super) fn suits(project: &Project) -> bool {
        // Two tasks of one event could not change places on a machine.
        let mut last_resource = vec![usize::MAX; project.len()];
        let mut uses = project.resources.iter().flat_map(|resource| &resource.uses);
        uses.all(|task| std::mem::replace(&mut last_resource[task.event], task.resource) != task.resource)
            && project.goals.len() <= 1
            && project.resources.iter().all(|resource| resource.is_machine())
            && project.resources.iter().map(|resource| resource.uses.len().pow(2)).sum::<usize>() <= MAX_PAIRS
    }

    pub(super) fn new(project: &Project, times: &[i64]) -> Self {
        let (mut slots, mut rows, mut pairs) = (Vec::new(), Vec::new(), 0);
        for resource in &project.resources {
            for (index, &task) in resource.uses.iter().enumerate() {
                slots.push(Slot { task, index, before: [NONE; 2] });
                rows.push(pairs);
                pairs += resource.uses.len();
            }
        }
        let owners: Vec<(u32, u32)> =
            (0..).zip(&slots).map(|(slot, entry)| (entry.task.event as u32, slot)).collect();
        let mut search = Self {
            slots,
            slots_of: Lists::new(project.len(), &owners),
            order: Vec::new(),
            places: vec![0; project.len()],
            releases: project.releases.clone(),
            times: project.releases.clone(),
            lateness: 0,
            rows,
            forbidden_until: vec![0; pairs],
            moves: 0,
            elite: Vec::new(),
            least_lateness: 0,
            stale_moves: 0,
            shakes: 0,
            is_marked: vec![false; project.len()],
            block: Vec::new(),
            candidates: Vec::new(),
            shifted: Vec::new(),
            is_finished: false,
            work: pairs as u64,
        };
        search.start_from(project, times);
        search
    }

    pub(super) fn start_from(&mut self, project: &Project, times: &[i64]) {
        self.elite = project.list(FORWARD, times);
        self.return_to_elite(project);
        self.least_lateness = self.lateness;
    }

    /// Sequences each machine by the elite order.
    fn return_to_elite(&mut self, project: &Project) {
        self.order.clone_from(&self.elite);
        let mut last = vec![NONE; project.resources.len()];
        for (place, &event) in (0..).zip(&self.order) {
            self.places[event as usize] = place;
            for &slot in &self.slots_of[event as usize] {
                let previous = std::mem::replace(&mut last[self.slots[slot as usize].task.resource], slot);
                self.slots[slot as usize].before = [previous, NONE];
                if previous != NONE {
                    self.slots[previous as usize].before[BACKWARD] = slot;
                }
            }
        }
        self.stale_moves = 0;
        self.update_times(project, 0, project.len() - 1);
    }

    /// The least time from the event of one slot to that of the next in a direction.
    #[inline]
    fn lag(&self, project: &Project, direction: usize, from: usize, to: usize) -> i64 {
        let (first, second) = if direction == FORWARD { (from, to) } else { (to, from) };
        let (a, b) = (&self.slots[first], &self.slots[second]);
        let resource = &project.resources[a.task.resource];
        let setup = if resource.setups.is_empty() {
            0
        } else {
            resource.setups[a.index * resource.uses.len() + b.index]
        };
        a.task.offset + a.task.duration + setup - b.task.offset
    }

    /// The least time of a slot's event if it follows `before`, which may be none.
    #[inline]
    fn time_after(&self, project: &Project, direction: usize, before: u32, slot: usize) -> i64 {
        match self.slots.get(before as usize) {
            Some(entry) => {
                self.times[direction][entry.task.event] + self.lag(project, direction, before as usize, slot)
            }
            None => i64::MIN,
        }
    }

    /// The least time of an event, by all but the machine of the slot `ignored`.
    #[inline]
    fn time_of(&self, project: &Project, direction: usize, event: usize, ignored: u32) -> i64 {
        let mut time =
            project.ready_time(direction, event, self.releases[direction][event], &self.times[direction]);
        for &slot in self.slots_of[event].iter().filter(|&&slot| slot != ignored) {
            let before = self.slots[slot as usize].before[direction];
            time = time.max(self.time_after(project, direction, before, slot as usize));
        }
        time
    }

    /// Brings the times up to date after a change between two places of the order.
    fn update_times(&mut self, project: &Project, first: usize, last: usize) {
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

    /// Walks back along a random critical path, and lists the moves of its blocks.
    fn list_moves(&mut self, project: &Project, rng: &mut Rng) {
        self.candidates.clear();
        let is_last =
            |event: &usize| self.times[FORWARD][*event] + self.releases[BACKWARD][*event] == self.lateness;
        let start = rng.usize(..project.len());
        let mut next = (start..project.len()).chain(0..start).find(is_last);
        while let Some(event) = next {
            let (time, mut choice, mut choices) = (self.times[FORWARD][event], None, 0);
            let mut offer = |event: usize, slots: Option<(usize, usize)>| {
                choices += 1;
                if choices == 1 || rng.u32(..choices) == 0 {
                    choice = Some((event, slots));
                }
            };
            for &(other, lag) in &project.earlier[FORWARD][event] {
                if self.times[FORWARD][other as usize] + lag == time {
                    offer(other as usize, None);
                }
            }
            for slot in self.slots_of[event].iter().map(|&slot| slot as usize) {
                let before = self.slots[slot].before[FORWARD];
                if self.time_after(project, FORWARD, before, slot) == time {
                    offer(self.slots[before as usize].task.event, Some((before as usize, slot)));
                }
            }
            let arc = choice.and_then(|choice| choice.1);
            if arc.map(|arc| arc.1) != self.block.last().copied() {
                self.close_block();
                self.block.extend(arc.map(|arc| arc.1));
            }
            self.block.extend(arc.map(|arc| arc.0));
            next = choice.map(|choice| choice.0);
            self.work += 25;
        }
    }

    /// Lists the moves of the block, whose slots are in backward order, and empties it.
    fn close_block(&mut self) {
        let (block, count) = (&self.block, self.block.len());
        for inner in 0..count.saturating_sub(1) {
            // Pairs of places, the later task first: one end of the block with each other task.
            for (late, early) in
                [(0, inner + 1), (inner, count - 1)].into_iter().take(if inner == 0 { 1 } else { 2 })
            {
                if early - late <= MAX_REACH {
                    self.candidates.push(Move { direction: FORWARD, slot: block[early], last: block[late] });
                    if early - late > 1 {
                        self.candidates.push(Move {
                            direction: BACKWARD,
                            slot: block[late],
                            last: block[early],
                        });
                    }
                }
            }
        }
        self.block.clear();
    }

    /// Where it is noted that `from` may not come before `to` in a direction.
    fn pair(&self, direction: usize, from: usize, to: usize) -> usize {
        if direction == FORWARD {
            self.rows[from] + self.slots[to].index
        } else {
            self.rows[to] + self.slots[from].index
        }
    }

    /// The lateness of the longest path through the moved tasks, and whether the move is tabu.
    /// `None` if it might close a cycle.
    fn rate(&mut self, project: &Project, Move { direction, slot, last }: Move) -> Option<(i64, bool)> {
        let (opposite, event) = (1 - direction, |slot: usize| self.slots[slot].task.event);
        let behind = self.time_of(project, opposite, event(slot), slot as u32);
        // A path from the task to `last` by any other way would make its tail at least this long.
        let is_adjacent = self.slots[slot].before[opposite] as usize == last;
        let duration = self.slots[if direction == FORWARD { slot } else { last }].task.duration;
        if !is_adjacent && behind - duration > self.times[opposite][event(last)] {
            return None;
        }
        let mut shifted = std::mem::take(&mut self.shifted);
        shifted.clear();
        let (mut passed, mut is_tabu) = (slot, false);
        while passed != last {
            passed = self.slots[passed].before[opposite] as usize;
            is_tabu |= self.forbidden_until[self.pair(direction, passed, slot)] > self.moves;
            shifted.push((passed, 0));
        }
        shifted.push((slot, 0));
        let mut time = self.time_after(project, direction, self.slots[slot].before[direction], shifted[0].0);
        for place in 0..shifted.len() {
            let here = shifted[place].0;
            if place > 0 {
                time += self.lag(project, direction, shifted[place - 1].0, here);
            }
            time = time.max(self.time_of(project, direction, event(here), here as u32));
            shifted[place].1 = time;
        }
        let (mut tail, mut lateness) =
            (self.time_after(project, opposite, self.slots[last].before[opposite], slot), i64::MIN);
        for place in (0..shifted.len()).rev() {
            let here = shifted[place].0;
            if let Some(later) = shifted.get(place + 1) {
                tail += self.lag(project, opposite, later.0, here);
            }
            tail = tail.max(self.time_of(project, opposite, event(here), here as u32));
            lateness = lateness.max(shifted[place].1 + tail);
        }
        self.work += 20 + 16 * shifted.len() as u64;
        self.shifted = shifted;
        Some((lateness, is_tabu))
    }

    /// Takes a slot out of its sequence and puts it after `anchor` in a direction.
    fn relink(&mut self, direction: usize, slot: usize, anchor: usize) {
        let (opposite, before) = (1 - direction, self.slots[slot].before);
        for side in [FORWARD, BACKWARD] {
            if let Some(neighbour) = self.slots.get_mut(before[side] as usize) {
                neighbour.before[1 - side] = before[1 - side];
            }
        }
        let after = std::mem::replace(&mut self.slots[anchor].before[opposite], slot as u32);
        (self.slots[slot].before[direction], self.slots[slot].before[opposite]) = (anchor as u32, after);
        if let Some(neighbour) = self.slots.get_mut(after as usize) {
            neighbour.before[direction] = slot as u32;
        }
    }

    /// Makes a move and forbids its undoing, unless it closes a cycle.
    fn make(&mut self, project: &Project, Move { direction, slot, last }: Move, tenure: u32) -> bool {
        let (opposite, first) = (1 - direction, self.slots[slot].before[1 - direction] as usize);
        let (moved, anchor) = (self.slots[slot].task.event, self.slots[last].task.event);
        self.relink(direction, slot, last);
        // Between the two events in the order, whatever now follows the moved one goes behind with it.
        let (from, to) = (self.places[moved] as usize, self.places[anchor] as usize);
        let (low, high) = (from.min(to), from.max(to));
        let place_of = |step: usize| if direction == FORWARD { low + step } else { high - step };
        let (mut staying, mut following) = (Vec::new(), Vec::new());
        for event in (0..=high - low).map(|step| self.order[place_of(step)] as usize) {
            let on_machines =
                self.slots_of[event].iter().map(|&slot| self.slots[slot as usize].before[direction]);
            let on_machines = on_machines
                .filter(|&before| before != NONE)
                .map(|before| self.slots[before as usize].task.event);
            let mut before =
                project.earlier[direction][event].iter().map(|arc| arc.0 as usize).chain(on_machines);
            self.is_marked[event] = event == moved || before.any(|other| self.is_marked[other]);
            if self.is_marked[event] { following.push(event) } else { staying.push(event) }
        }
        let is_cyclic = self.is_marked[anchor];
        following.iter().for_each(|&event| self.is_marked[event] = false);
        self.work += 100 + 12 * (high - low) as u64;
        if is_cyclic {
            self.relink(opposite, slot, first);
            return false;
        }
        for (step, event) in staying.into_iter().chain(following).enumerate() {
            (self.order[place_of(step)], self.places[event]) = (event as u32, place_of(step) as u32);
        }
        let mut passed = first;
        while passed != slot {
            let pair = self.pair(direction, slot, passed);
            self.forbidden_until[pair] = self.moves + tenure;
            passed = self.slots[passed].before[opposite] as usize;
        }
        self.update_times(project, low, high);
        true
    }

    /// The place of the best candidate that is not tabu or beats the elite, or else of a random one.
    fn choose(&mut self, project: &Project, rng: &mut Rng) -> usize {
        let (mut best, mut least, mut ties) = (rng.usize(..self.candidates.len()), i64::MAX, 0);
        // Most moves that leave the path as long as it is only reorder its first or last block, and there is no end to them.
        let plateau = (rng.u8(..8) > 0).then_some(self.lateness);
        for place in 0..if self.shakes > 0 { 0 } else { self.candidates.len() } {
            match self.rate(project, self.candidates[place]) {
                Some((lateness, is_tabu))
                    if lateness <= least
                        && Some(lateness) != plateau
                        && (!is_tabu || lateness < self.least_lateness) =>
                {
                    ties = if lateness < least { 1 } else { ties + 1 };
                    if rng.u32(..ties) == 0 {
                        (best, least) = (place, lateness);
                    }
                }
                _ => {}
            }
        }
        best
    }

    /// Makes one move. Returns the schedule if it meets every deadline, which then moves up for the goal.
    pub(super) fn step(&mut self, project: &Project, rng: &mut Rng) -> Option<&[i64]> {
        if self.lateness <= 0 {
            match project.goals.first() {
                Some(&(goal, _)) => self.releases[BACKWARD][goal] = 1 - self.times[FORWARD][goal],
                None => self.is_finished = true,
            }
            self.elite.clone_from(&self.order);
            self.return_to_elite(project);
            self.least_lateness = self.lateness;
            return Some(&self.times[FORWARD]);
        }
        if self.moves > u32::MAX / 2 {
            self.moves = 0;
            self.forbidden_until.fill(0);
        }
        (self.moves, self.stale_moves) = (self.moves + 1, self.stale_moves + 1);
        self.list_moves(project, rng);
        self.is_finished = self.candidates.is_empty();
        let tenure = 4 + (self.slots.len() / project.resources.len().pow(2)).min(20) as u32 + rng.u32(..6);
        while !self.candidates.is_empty() {
            let place = self.choose(project, rng);
            let chosen = self.candidates.swap_remove(place);
            if self.make(project, chosen, tenure) {
                break;
            }
        }
        self.shakes = self.shakes.saturating_sub(1);
        if self.lateness <= self.least_lateness {
            self.stale_moves *= u32::from(self.lateness == self.least_lateness);
            self.least_lateness = self.lateness;
            self.elite.clone_from(&self.order);
        }
        if self.stale_moves > PATIENCE_PER_TASK * self.slots.len() as u32 {
            self.return_to_elite(project);
            self.shakes = rng.u32(2..20);
        }
        None
    }
}
