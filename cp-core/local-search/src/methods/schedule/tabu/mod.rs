//! Tabu search over the sequences of machines. A move takes a task of a critical block to the block's end, or an
//! end into the block, and is rated without being made (Balas and Vazacopoulos, 1998; Zhang, Li, Guan and Rao, 2007).
//! A critical task that has a choice of machines may also go to another.
//!
//! The goal gets a deadline just before its best time, so the search only ever has lateness to remove.

mod reassign;
mod sequences;

use fastrand::Rng;

use self::reassign::Reassignment;
use self::sequences::{NONE, Sequences, Snapshot};
use super::project::{BACKWARD, FORWARD, Project};
use crate::domain::Atom;
use crate::lists::Lists;

/// The most pairs of tasks on one machine each, for the table of forbidden orders to stay at 64 MB.
const MAX_PAIRS: u64 = 1 << 24;

/// The farthest that a task is moved at once, which keeps rating a long block linear.
const MAX_REACH: usize = 40;

/// The moves without a new least lateness after which the search goes back to that and is shaken, for each task.
const PATIENCE_PER_TASK: u32 = 30;

/// A slot goes past those that follow it in a direction, up to and including `last`.
#[derive(Clone, Copy)]
struct Shift {
    direction: usize,
    slot: usize,
    last: usize,
}

#[derive(Clone, Copy)]
enum Move {
    Shift(Shift),
    /// With its rating.
    Reassign(Reassignment, i64),
}

pub(super) struct TabuSearch {
    sequences: Sequences,
    /// By event, the numbers of the uses that it may have instead of each other.
    options: Lists<u32>,
    /// For each use, where its row starts in `forbidden_until`.
    rows: Vec<usize>,
    /// For each use and index on its machine, the move until which it may not again come before that one.
    /// At its own index, the move until which it may not be chosen again.
    forbidden_until: Vec<u32>,
    moves: u32,
    /// The sequences with the least lateness for the present deadlines, that lateness, and the moves since.
    elite: Snapshot,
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
}

/// Pairs of an event and the number of a use that it may have. That takes one task with a choice, and nothing but
/// precedences from its end to depend on its duration.
fn find_options(project: &Project, sequences: &Sequences) -> Vec<(u32, u32)> {
    let mut options = Vec::new();
    for option in &sequences.uses {
        let event = option.task.event;
        let &[slot] = &sequences.slots_of[event] else { continue };
        let (own, after) = (sequences.slots[slot as usize], &project.earlier[BACKWARD][event]);
        if project.resources[own.task.resource]
            .choices
            .get(own.index)
            .is_some_and(|&choice| choice != Atom::TRUE)
            && option.task.offset == own.task.offset
            && after.iter().all(|arc| arc.1 >= own.task.offset + own.task.duration)
            && project.goals.iter().all(|goal| goal.0 != event)
        {
            options.push((event as u32, option.number as u32));
        }
    }
    options
}

impl TabuSearch {
    pub(super) fn suits(project: &Project) -> bool {
        // Two tasks of one event could not change places on a machine.
        let mut last_resource = vec![usize::MAX; project.len()];
        // Where tasks are on two machines, as in an open shop, generated schedules are far better, unless there are
        // setups: those they only estimate.
        let has_setups = project.resources.iter().any(|resource| !resource.setups.is_empty());
        project.uses().all(|task| {
            let last = std::mem::replace(&mut last_resource[task.event], task.resource);
            last == usize::MAX || has_setups && last != task.resource
        }) && project.goals.len() <= 1
            && project.resources.iter().all(|resource| resource.is_machine())
            && project.resources.iter().map(|resource| (resource.uses.len() as u64).pow(2)).sum::<u64>()
                <= MAX_PAIRS
    }

    pub(super) fn new(project: &Project, times: &[i64], may_reassign: bool) -> Self {
        let (mut sequences, mut rows, mut pairs) = (Sequences::new(project, times), Vec::new(), 0);
        for slot in &sequences.uses {
            rows.push(pairs);
            pairs += project.resources[slot.task.resource].uses.len();
        }
        let options = if may_reassign { find_options(project, &sequences) } else { Vec::new() };
        let mut elite = Snapshot::default();
        sequences.save(&mut elite);
        sequences.work += pairs as u64;
        Self {
            options: Lists::new(project.len(), &options),
            rows,
            forbidden_until: vec![0; pairs],
            moves: 0,
            elite,
            least_lateness: sequences.lateness,
            stale_moves: 0,
            shakes: 0,
            is_marked: vec![false; project.len()],
            block: Vec::new(),
            candidates: Vec::new(),
            shifted: Vec::new(),
            is_finished: false,
            sequences,
        }
    }

    pub(super) fn is_flexible(&self) -> bool {
        self.options.item_count() > 0
    }

    /// The atoms that choose the present machines.
    pub(super) fn choices(&self, project: &Project) -> Vec<Atom> {
        let mut choices = Vec::new();
        for slot in self.sequences.slots.iter().filter(|slot| !self.options[slot.task.event].is_empty()) {
            choices.push(project.resources[slot.task.resource].choices[slot.index]);
        }
        choices
    }

    /// The work since the last call.
    pub(super) fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.sequences.work)
    }

    /// Walks back along a random critical path, and lists the moves of its blocks.
    fn list_moves(&mut self, project: &Project, rng: &mut Rng) {
        self.candidates.clear();
        let is_last = |event: &usize| {
            self.sequences.times[FORWARD][*event] + self.sequences.releases[BACKWARD][*event]
                == self.sequences.lateness
        };
        let start = rng.usize(..project.len());
        let mut next = (start..project.len()).chain(0..start).find(is_last);
        while let Some(event) = next {
            let (time, mut choice, mut choices) = (self.sequences.times[FORWARD][event], None, 0);
            let mut offer = |event: usize, slots: Option<(usize, usize)>| {
                choices += 1;
                if choices == 1 || rng.u32(..choices) == 0 {
                    choice = Some((event, slots));
                }
            };
            for &(other, lag) in &project.earlier[FORWARD][event] {
                if self.sequences.times[FORWARD][other as usize]
                    + lag
                    + self.sequences.growths[other as usize]
                    == time
                {
                    offer(other as usize, None);
                }
            }
            for slot in self.sequences.slots_of[event].iter().map(|&slot| slot as usize) {
                let before = self.sequences.slots[slot].before[FORWARD];
                if self.sequences.time_after(project, FORWARD, before, slot) == time {
                    offer(self.sequences.slots[before as usize].task.event, Some((before as usize, slot)));
                }
            }
            let arc = choice.and_then(|choice| choice.1);
            if arc.map(|arc| arc.1) != self.block.last().copied() {
                self.close_block();
                self.block.extend(arc.map(|arc| arc.1));
            }
            self.block.extend(arc.map(|arc| arc.0));
            next = choice.map(|choice| choice.0);
            self.sequences.work += 25;
            for option in self.options[event].iter().map(|&option| option as usize) {
                let slot = self.sequences.slots_of[event][0] as usize;
                if self.sequences.uses[option].task.resource != self.sequences.slots[slot].task.resource
                    && let Some((reassignment, lateness)) = self.sequences.rate_option(project, slot, option)
                {
                    self.candidates.push(Move::Reassign(reassignment, lateness));
                }
            }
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
                    self.candidates.push(Move::Shift(Shift {
                        direction: FORWARD,
                        slot: block[early],
                        last: block[late],
                    }));
                    if early - late > 1 {
                        self.candidates.push(Move::Shift(Shift {
                            direction: BACKWARD,
                            slot: block[late],
                            last: block[early],
                        }));
                    }
                }
            }
        }
        self.block.clear();
    }

    /// Where it is noted that `from` may not come before `to` in a direction.
    fn pair(&self, direction: usize, from: usize, to: usize) -> usize {
        let (first, second) = if direction == FORWARD { (from, to) } else { (to, from) };
        self.rows[self.sequences.slots[first].number] + self.sequences.slots[second].index
    }

    /// The lateness of the longest path through the moved tasks, and whether the move is tabu.
    /// `None` if it might close a cycle.
    fn rate(&mut self, project: &Project, Shift { direction, slot, last }: Shift) -> Option<(i64, bool)> {
        let (opposite, event) = (1 - direction, |slot: usize| self.sequences.slots[slot].task.event);
        let behind = self.sequences.time_of(project, opposite, event(slot), slot as u32);
        // A path from the task to `last` by any other way would make its tail at least this long.
        let is_adjacent = self.sequences.slots[slot].before[opposite] as usize == last;
        let duration = self.sequences.slots[if direction == FORWARD { slot } else { last }].task.duration;
        if !is_adjacent && behind - duration > self.sequences.times[opposite][event(last)] {
            return None;
        }
        let mut shifted = std::mem::take(&mut self.shifted);
        shifted.clear();
        let (mut passed, mut is_tabu) = (slot, false);
        while passed != last {
            passed = self.sequences.slots[passed].before[opposite] as usize;
            is_tabu |= self.forbidden_until[self.pair(direction, passed, slot)] > self.moves;
            shifted.push((passed, 0));
        }
        shifted.push((slot, 0));
        let mut time = self.sequences.time_after(
            project,
            direction,
            self.sequences.slots[slot].before[direction],
            shifted[0].0,
        );
        for place in 0..shifted.len() {
            let here = shifted[place].0;
            if place > 0 {
                time += self.sequences.lag(project, direction, shifted[place - 1].0, here);
            }
            time = time.max(self.sequences.time_of(project, direction, event(here), here as u32));
            shifted[place].1 = time;
        }
        let (mut tail, mut lateness) = (
            self.sequences.time_after(project, opposite, self.sequences.slots[last].before[opposite], slot),
            i64::MIN,
        );
        for place in (0..shifted.len()).rev() {
            let here = shifted[place].0;
            if let Some(later) = shifted.get(place + 1) {
                tail += self.sequences.lag(project, opposite, later.0, here);
            }
            tail = tail.max(self.sequences.time_of(project, opposite, event(here), here as u32));
            lateness = lateness.max(shifted[place].1 + tail);
        }
        self.sequences.work += 20 + 16 * shifted.len() as u64;
        self.shifted = shifted;
        Some((lateness, is_tabu))
    }

    /// Makes a shift and forbids its undoing, unless it closes a cycle.
    fn shift(&mut self, project: &Project, Shift { direction, slot, last }: Shift, tenure: u32) -> bool {
        let (opposite, first) = (1 - direction, self.sequences.slots[slot].before[1 - direction] as usize);
        let (moved, anchor) = (self.sequences.slots[slot].task.event, self.sequences.slots[last].task.event);
        let (neighbours, mut around) = (self.sequences.slots[slot].before, self.sequences.slots[last].before);
        around[direction] = last as u32;
        self.sequences.unlink(slot);
        self.sequences.link(slot, around);
        // Between the two events in the order, whatever now follows the moved one goes behind with it.
        let (from, to) = (self.sequences.places[moved] as usize, self.sequences.places[anchor] as usize);
        let (low, high) = (from.min(to), from.max(to));
        let place_of = |step: usize| if direction == FORWARD { low + step } else { high - step };
        let (mut staying, mut following) = (Vec::new(), Vec::new());
        for event in (0..=high - low).map(|step| self.sequences.order[place_of(step)] as usize) {
            let on_machines = self.sequences.slots_of[event]
                .iter()
                .map(|&slot| self.sequences.slots[slot as usize].before[direction]);
            let on_machines = on_machines
                .filter(|&before| before != NONE)
                .map(|before| self.sequences.slots[before as usize].task.event);
            let mut before =
                project.earlier[direction][event].iter().map(|arc| arc.0 as usize).chain(on_machines);
            self.is_marked[event] = event == moved || before.any(|other| self.is_marked[other]);
            if self.is_marked[event] { following.push(event) } else { staying.push(event) }
        }
        let is_cyclic = self.is_marked[anchor];
        following.iter().for_each(|&event| self.is_marked[event] = false);
        self.sequences.work += 100 + 12 * (high - low) as u64;
        if is_cyclic {
            self.sequences.unlink(slot);
            self.sequences.link(slot, neighbours);
            return false;
        }
        for (step, event) in staying.into_iter().chain(following).enumerate() {
            (self.sequences.order[place_of(step)], self.sequences.places[event]) =
                (event as u32, place_of(step) as u32);
        }
        let mut passed = first;
        while passed != slot {
            let pair = self.pair(direction, slot, passed);
            self.forbidden_until[pair] = self.moves + tenure;
            passed = self.sequences.slots[passed].before[opposite] as usize;
        }
        self.sequences.update_times(project, low, high);
        true
    }

    /// Makes a move and forbids its undoing, unless it closes a cycle.
    fn make(&mut self, project: &Project, chosen: Move, tenure: u32) -> bool {
        match chosen {
            Move::Shift(shift) => self.shift(project, shift, tenure),
            Move::Reassign(reassignment, _) => {
                let own = self.pair(FORWARD, reassignment.slot, reassignment.slot);
                self.forbidden_until[own] = self.moves + tenure;
                self.sequences.reassign(project, reassignment)
            }
        }
    }

    /// The place of the best candidate that is not tabu or beats the elite, or else of a random one.
    fn choose(&mut self, project: &Project, rng: &mut Rng) -> usize {
        let (mut best, mut least, mut ties) = (rng.usize(..self.candidates.len()), i64::MAX, 0);
        // Most moves that leave the path as long as it is only reorder its first or last block, and there is no end to them.
        let plateau = (rng.u8(..8) > 0).then_some(self.sequences.lateness);
        for place in 0..if self.shakes > 0 { 0 } else { self.candidates.len() } {
            let (lateness, is_tabu) = match self.candidates[place] {
                Move::Shift(shift) => match self.rate(project, shift) {
                    Some(rating) => rating,
                    None => continue,
                },
                Move::Reassign(Reassignment { option, slot, .. }, lateness) => {
                    // A longer task also takes room from the others, which the rating does not see.
                    let growth =
                        self.sequences.uses[option].task.duration - self.sequences.slots[slot].task.duration;
                    (
                        lateness + growth.max(0),
                        self.forbidden_until[self.rows[option] + self.sequences.uses[option].index]
                            > self.moves,
                    )
                }
            };
            if lateness <= least && Some(lateness) != plateau && (!is_tabu || lateness < self.least_lateness)
            {
                ties = if lateness < least { 1 } else { ties + 1 };
                if rng.u32(..ties) == 0 {
                    (best, least) = (place, lateness);
                }
            }
        }
        best
    }

    /// Makes one move. Returns the schedule if it meets every deadline, which then moves up for the goal.
    pub(super) fn step(&mut self, project: &Project, rng: &mut Rng) -> Option<&[i64]> {
        if self.sequences.lateness <= 0 {
            let sequences = &mut self.sequences;
            match project.goals.first() {
                Some(&(goal, _)) => sequences.releases[BACKWARD][goal] = 1 - sequences.times[FORWARD][goal],
                None => self.is_finished = true,
            }
            sequences.save(&mut self.elite);
            sequences.update_times(project, 0, project.len() - 1);
            (self.least_lateness, self.stale_moves) = (sequences.lateness, 0);
            return Some(&sequences.times[FORWARD]);
        }
        if self.moves > u32::MAX / 2 {
            self.moves = 0;
            self.forbidden_until.fill(0);
        }
        (self.moves, self.stale_moves) = (self.moves + 1, self.stale_moves + 1);
        self.list_moves(project, rng);
        self.is_finished = self.candidates.is_empty();
        let tenure = 4
            + (self.sequences.slots.len() / project.resources.len() / project.resources.len()).min(20) as u32
            + rng.u32(..6);
        while !self.candidates.is_empty() {
            let place = self.choose(project, rng);
            let chosen = self.candidates.swap_remove(place);
            if self.make(project, chosen, tenure) {
                break;
            }
        }
        self.shakes = self.shakes.saturating_sub(1);
        if self.sequences.lateness <= self.least_lateness {
            self.stale_moves *= u32::from(self.sequences.lateness == self.least_lateness);
            self.least_lateness = self.sequences.lateness;
            self.sequences.save(&mut self.elite);
        }
        if self.stale_moves > PATIENCE_PER_TASK * self.sequences.slots.len() as u32 {
            self.sequences.restore(project, &self.elite);
            (self.stale_moves, self.shakes) = (0, rng.u32(2..20));
        }
        None
    }
}
