//! Resources. Under clause learning, a literal for the order of each pair or the time-table enforces them, and
//! reasoning on sets of tasks runs beside that as long as it pays.

use std::sync::Arc;

use super::encoder::Encoder;
use crate::domain::{Atom, Store};
use crate::form::Task;
use crate::propagators::{BackOff, Cumulative, EdgeFinder, EnergyRules, GuardedLessEqual, Transits};
use crate::view::{Affine, BoolVar, Constant, Offset, View};

/// Beyond this many tasks the pairs take too much memory (80,000 literals with four rules each), and a resource
/// of one unit explains instead.
pub const MAX_PAIRED_TASKS: usize = 400;
/// The most tasks of a `cumulative` that get edge finding unasked. A run visits each pair of them, twice.
const MAX_EDGE_FINDING_TASKS: usize = 256;

pub(super) fn shifted(x: Affine, by: i64) -> Affine {
    Affine { shift: x.shift + by, ..x }
}

/// A task as its order among others sees it. One of no duration counts as absent.
#[derive(Clone, Copy)]
struct Interval {
    start: Affine,
    /// The end, if the task is present.
    end: Affine,
    is_present: Atom,
}

impl Interval {
    fn new(store: &Store, task: &Task, end: Affine) -> Self {
        let longest = store.max(task.duration);
        let has_one_length = store.next_value(task.duration, 1) == Some(longest);
        let end = if has_one_length { shifted(task.start, longest) } else { end };
        Self { start: task.start, end, is_present: task.duration.at_least(1) }
    }
}

/// The tasks, each longer by the least setup after it where a view can say so. These do not overlap either.
fn with_least_setups(store: &Store, tasks: &[Task], setups: Option<&[i64]>) -> Vec<Task> {
    let mut tasks = tasks.to_vec();
    let rows = setups.unwrap_or_default().chunks(tasks.len().max(1));
    for (own, (task, row)) in tasks.iter_mut().zip(rows).enumerate() {
        let setup = row[..own].iter().chain(&row[own + 1..]).copied().min().unwrap_or(0);
        let Affine { base, factor, shift } = task.duration;
        if store.min(task.duration) > 0 {
            task.duration.shift += setup;
        } else if store.bounds_of(base.index()) == [0, 1] && shift == 0 && factor > 0 {
            task.duration.factor += setup;
        }
    }
    tasks
}

impl Encoder<'_> {
    pub(super) fn cumulative(&mut self, tasks: &[Task], capacity: Affine, finds_edges: bool) {
        if self.learns() {
            self.order_overlaps(tasks, capacity);
        }
        let with = |rules| Cumulative::new(tasks.to_vec(), capacity, rules);
        if finds_edges || !self.learns() {
            return self.propagator(with(if finds_edges {
                EnergyRules::EdgeFinding
            } else {
                EnergyRules::Overload
            }));
        }
        self.propagator(with(EnergyRules::None));
        let rules = if tasks.len() <= MAX_EDGE_FINDING_TASKS {
            EnergyRules::EdgeFinding
        } else {
            EnergyRules::Overload
        };
        self.propagator(BackOff::new(with(rules).without_time_table()));
    }

    pub(super) fn disjunctive(&mut self, tasks: &[Task], ends: &[Affine], setups: Option<&[i64]>) {
        let has_pairs = setups.is_some() || self.learns() && tasks.len() <= MAX_PAIRED_TASKS;
        if has_pairs {
            self.order_pairs(tasks, ends, setups);
        } else if self.learns() {
            self.propagator(Cumulative::new(tasks.to_vec(), Affine::of(Constant(1)), EnergyRules::None));
        }
        let lengthened = with_least_setups(&self.compiler.store, tasks, setups);
        let edge_finder = EdgeFinder::new(lengthened, has_pairs || self.learns());
        if !self.learns() {
            self.propagator(edge_finder);
        } else if tasks.len() > 2 {
            self.propagator(BackOff::new(edge_finder));
        }
    }

    pub(super) fn transits(
        &mut self,
        next: &[Affine],
        leave: &[Affine],
        reach: &[Affine],
        steps: Option<Arc<[i64]>>,
    ) {
        self.propagator(Transits {
            next: next.to_vec(),
            leave: leave.to_vec(),
            reach: reach.to_vec(),
            steps,
        });
    }

    fn order_pairs(&mut self, tasks: &[Task], ends: &[Affine], setups: Option<&[i64]>) {
        let interval = |(task, &end)| Interval::new(&self.compiler.store, task, end);
        let intervals: Vec<Interval> = tasks.iter().zip(ends).map(interval).collect();
        // The task `first` as `second` sees it: up to the end of the setup between them.
        let seen_by = |first: usize, second: usize| {
            let setup = setups.map_or(0, |setups| setups[first * tasks.len() + second]);
            Interval { end: shifted(intervals[first].end, setup), ..intervals[first] }
        };
        for second in 0..tasks.len() {
            if self.should_stop() {
                return;
            }
            (0..second).for_each(|first| self.keep_apart(seen_by(first, second), seen_by(second, first)));
        }
    }

    /// One of two tasks comes first, if both are present.
    fn keep_apart(&mut self, a: Interval, b: Interval) {
        let store = &self.compiler.store;
        let presences = [a.is_present, b.is_present];
        if store.max(a.end) <= store.min(b.start)
            || store.max(b.end) <= store.min(a.start)
            || presences.iter().any(|&atom| store.refutes(atom))
        {
            return;
        }
        let are_present = presences.iter().all(|&atom| store.entails(atom));
        let a_first = self.compiler.fresh_bool();
        let b_first = if are_present { !a_first } else { self.compiler.fresh_bool() };
        self.order(a_first, a.end, b.start);
        self.order(b_first, b.end, a.start);
        if !are_present {
            // Both orders are false beside an absent task, so that the tasks determine the literals.
            for literal in [a_first, b_first] {
                presences.iter().for_each(|&is_present| self.clause(&[!literal.atom(), is_present]));
            }
            self.clause(&[a_first.atom(), b_first.atom(), !a.is_present, !b.is_present]);
            self.clause(&[!a_first.atom(), !b_first.atom()]);
        }
    }

    /// `guard => x <= y`.
    pub(super) fn order(&mut self, guard: BoolVar, x: Affine, y: Affine) {
        if (x.factor, y.factor) == (1, 1) {
            self.install(GuardedLessEqual { guard, x: Offset(x.base, x.shift - y.shift), y: y.base });
        } else {
            self.install(GuardedLessEqual { guard, x, y });
        }
    }
}
