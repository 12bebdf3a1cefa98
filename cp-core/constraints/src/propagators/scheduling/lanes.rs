//! The rules of `disjunctive` for a few tasks in a short time, sixteen tasks at once. Each lane follows the
//! earliest end of its own set of tasks through one pass by earliest start, which compiles to vector
//! instructions and needs no tree.

use std::array::from_fn;

use super::task::Span;

/// The 16-bit lanes of two 128-bit vectors, which every 64-bit target has.
const WIDTH: usize = 16;
/// A run takes `tasks * tasks / WIDTH` vector steps, so the tree is left the machines with more tasks.
const MAX_TASKS: usize = 64;
/// Earlier than any time.
const NEVER: i16 = -1;

type Lanes = [i16; WIDTH];

/// A number for each task, with times counted from the earliest.
type Column = [i16; MAX_TASKS];

#[derive(Clone)]
pub(super) struct SmallMachine {
    /// The number of tasks.
    count: usize,
    /// The time that the columns count from.
    origin: i64,
    earliest: Column,
    latest: Column,
    length: Column,
    /// The tasks by earliest start.
    order: [u8; MAX_TASKS],
    /// By place in that order, the earliest end of each lane's set with that task put in.
    inserted: [Lanes; MAX_TASKS],
}

#[inline(always)]
fn block(column: &Column, first: usize) -> Lanes {
    column.as_chunks().0[first / WIDTH % (MAX_TASKS / WIDTH)]
}

/// All ones where the test holds.
#[inline(always)]
fn mask(holds: bool) -> i16 {
    -i16::from(holds)
}

impl SmallMachine {
    pub(super) fn new() -> Box<Self> {
        let (earliest, latest, length) = ([0; MAX_TASKS], [0; MAX_TASKS], [0; MAX_TASKS]);
        let (order, inserted) = ([0; MAX_TASKS], [[0; WIDTH]; MAX_TASKS]);
        Box::new(Self { count: 0, origin: 0, earliest, latest, length, order, inserted })
    }

    /// Takes the tasks, and tells whether they are few and their times short enough.
    pub(super) fn load(&mut self, spans: &[Span]) -> bool {
        let (first, last, work) = spans.iter().fold((i64::MAX, i64::MIN, 0), |(first, last, work), span| {
            (first.min(span.earliest), last.max(span.latest_end()), work + span.length)
        });
        if spans.len() > MAX_TASKS || last.abs_diff(first) + work as u64 >= i16::MAX as u64 {
            return false;
        }
        (self.count, self.origin) = (spans.len(), first);
        for (task, span) in spans.iter().enumerate().take(MAX_TASKS) {
            (self.earliest[task], self.latest[task]) =
                ((span.earliest - first) as i16, (span.latest - first) as i16);
            self.length[task] = span.length as i16;
        }
        true
    }

    #[inline(always)]
    fn task(&self, task: usize) -> (i16, i16, i16) {
        (self.earliest[task % MAX_TASKS], self.latest[task % MAX_TASKS], self.length[task % MAX_TASKS])
    }

    fn sort(&mut self) {
        for first in (0..self.count).step_by(WIDTH) {
            let (own, mut rank) = (block(&self.earliest, first), [0; WIDTH]);
            let tasks: Lanes = from_fn(|lane| (first + lane) as i16);
            for (other, &earliest) in (0..).zip(&self.earliest[..self.count]) {
                // Ties go to the task that comes first.
                rank = from_fn(|lane| rank[lane] - mask(earliest + mask(other < tasks[lane]) < own[lane]));
            }
            (first..self.count)
                .zip(rank)
                .for_each(|(task, rank)| self.order[rank as usize % MAX_TASKS] = task as u8);
        }
    }

    /// Tightens `found`, the bounds of each start. Tells whether every set fits its own window.
    pub(super) fn filter(&mut self, found: &mut [(i64, i64)]) -> bool {
        self.sort();
        (0..self.count).step_by(WIDTH).all(|first| {
            self.precedences_and_not_last(first, found);
            self.edge_finding(first, found)
        })
    }

    #[inline(never)]
    fn precedences_and_not_last(&self, first: usize, found: &mut [(i64, i64)]) {
        let [earliest, latest, length] =
            [&self.earliest, &self.latest, &self.length].map(|column| block(column, first));
        let tasks: Lanes = from_fn(|lane| (first + lane) as i16);
        let (mut before, mut not_after, mut last_start) = ([0; WIDTH], [0; WIDTH], [NEVER; WIDTH]);
        for &other in &self.order[..self.count] {
            let (start, by, work) = self.task(other.into());
            for lane in 0..WIDTH {
                let is_other = mask(tasks[lane] != other.into());
                let precedes = is_other & mask(by < earliest[lane].wrapping_add(length[lane]));
                before[lane] = before[lane].max(start & precedes).wrapping_add(work & precedes);
                let may_precede = is_other & mask(by < latest[lane].wrapping_add(length[lane]));
                not_after[lane] = not_after[lane].max(start & may_precede).wrapping_add(work & may_precede);
                last_start[lane] = last_start[lane].max(by | !may_precede);
            }
        }
        for (lane, (from, until)) in found[first..].iter_mut().enumerate().take(WIDTH) {
            *from = (self.origin + i64::from(before[lane])).max(*from);
            if not_after[lane] > latest[lane] {
                *until = (self.origin + i64::from(last_start[lane] - length[lane])).min(*until);
            }
        }
    }

    /// A lane's set is the tasks that end by the time its own must.
    #[inline(never)]
    fn edge_finding(&mut self, first: usize, found: &mut [(i64, i64)]) -> bool {
        let (latest, length) = (block(&self.latest, first), block(&self.length, first));
        let tasks: Lanes = from_fn(|lane| (first + lane) as i16);
        // A lane without a task gets an empty set, and so finds nothing.
        let limit: Lanes =
            from_fn(|lane| latest[lane].wrapping_add(length[lane]) & mask(tasks[lane] < self.count as i16));
        let mut end = [0; WIDTH];
        for place in 0..self.count.min(MAX_TASKS) {
            let (start, by, work) = self.task(self.order[place].into());
            self.inserted[place] = from_fn(|lane| end[lane].max(start) + work);
            end = from_fn(|lane| end[lane].max(self.inserted[place][lane] & mask(by + work <= limit[lane])));
        }
        if (0..WIDTH).fold(0, |any, lane| any | mask(end[lane] > limit[lane])) != 0 {
            return false;
        }
        let mut room = limit;
        for place in (0..self.count.min(MAX_TASKS)).rev() {
            let task = usize::from(self.order[place]);
            let (start, by, work) = self.task(task);
            let mut follows = [0; WIDTH];
            for lane in 0..WIDTH {
                let is_member = mask(by + work <= limit[lane]);
                follows[lane] = end[lane] & !is_member & mask(self.inserted[place][lane] > room[lane]);
                room[lane] -= work & is_member;
            }
            let from = follows.into_iter().fold(start, i16::max);
            found[task].0 = found[task].0.max(self.origin + i64::from(from));
        }
        true
    }
}
