//! Tasks, and what is known of one at the start of a run.

use crate::domain::{Atom, Events, Store};
use crate::propagation::{Past, Setup, Why};
use crate::view::{Affine, View};

#[derive(Clone, Copy)]
pub struct Task {
    pub start: Affine,
    pub duration: Affine,
    pub demand: Affine,
}

impl Task {
    pub(super) fn watch(&self, setup: &mut Setup<'_>) {
        setup.watch(self.start, Events::BOUNDS);
        setup.watch_all(&[self.duration, self.demand], Events::MIN);
    }

    #[inline(always)]
    pub(super) fn span(&self, store: &Store, task: usize) -> Span {
        let least = |size: Affine| if size.base.index() == 0 { size.shift } else { store.min(size) };
        let [earliest, latest] = match self.start {
            Affine { base, factor: 1, shift } => store.bounds_of(base.index()).map(|bound| bound + shift),
            start => [store.min(start), store.max(start)],
        };
        let (length, height) = (least(self.duration), least(self.demand));
        Span { earliest, latest, length, height, task: task as u32, mirrored: false }
    }

    /// The span just before a change that is being explained.
    pub(super) fn past_span(&self, past: &Past<'_>, task: usize) -> Span {
        let (earliest, latest) = (past.min(self.start), past.max(self.start));
        let (length, height) = (past.min(self.duration), past.min(self.demand));
        Span { earliest, latest, length, height, task: task as u32, mirrored: false }
    }
}

/// A task at its least duration and demand, with the bounds of its start. Time may be mirrored,
/// so that one algorithm for earliest starts also serves latest ends.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) earliest: i64,
    pub(super) latest: i64,
    pub(super) length: i64,
    pub(super) height: i64,
    /// The position of the task in its list.
    pub(super) task: u32,
    pub(super) mirrored: bool,
}

impl Span {
    #[inline]
    pub(super) fn earliest_end(&self) -> i64 {
        self.earliest + self.length
    }

    #[inline]
    pub(super) fn latest_end(&self) -> i64 {
        self.latest + self.length
    }

    #[inline]
    pub(super) fn mirror(&mut self) {
        (self.earliest, self.latest, self.mirrored) =
            (-self.latest_end(), -self.earliest_end(), !self.mirrored);
    }

    /// The statement that it starts at `time` or later.
    #[inline]
    pub(super) fn starts_from(&self, tasks: &[Task], time: i64) -> Atom {
        let start = tasks[self.task as usize].start;
        if self.mirrored { start.at_most(-time - self.length) } else { start.at_least(time) }
    }

    #[inline]
    pub(super) fn starts_by(&self, tasks: &[Task], time: i64) -> Atom {
        !self.starts_from(tasks, time + 1)
    }

    /// The least time that it spends within `from..to`.
    pub(super) fn least_overlap(&self, from: i64, to: i64) -> i64 {
        (self.earliest_end() - from).min(to - self.latest).min(self.length).min(to - from).max(0)
    }

    pub(super) fn explain_size(&self, tasks: &[Task], why: &mut Why<'_>) {
        let task = &tasks[self.task as usize];
        for (size, least) in [(task.duration, self.length), (task.demand, self.height)] {
            if size.base.index() != 0 {
                why.push(size.at_least(least));
            }
        }
    }

    /// The weakest bounds under which it spends `overlap` within `from..to`.
    pub(super) fn explain_overlap(
        &self,
        tasks: &[Task],
        (from, to): (i64, i64),
        overlap: i64,
        why: &mut Why<'_>,
    ) {
        why.push(self.starts_from(tasks, from + overlap - self.length));
        why.push(self.starts_by(tasks, to - overlap));
        self.explain_size(tasks, why);
    }
}

/// Sorts by earliest start. Each use of the standard sort with a key of its own would be compiled anew.
pub(super) fn sort_spans(spans: &mut [Span]) {
    spans.sort_unstable_by_key(|span| span.earliest);
}

/// Lists a time of each span with its position, by ascending time.
#[inline]
pub(super) fn order_by(spans: &[Span], time: fn(&Span) -> i64, order: &mut Vec<(i64, u32)>) {
    order.clear();
    order.extend(spans.iter().map(time).zip(0..));
    order.sort_unstable_by_key(|entry| entry.0);
}
