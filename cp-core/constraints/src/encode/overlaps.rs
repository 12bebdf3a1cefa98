//! Literals for the order of the tasks of a cumulative resource, where the unit of time is fine.
//!
//! The reasons of a time-table name points in time. If tasks that lags tie together do not fit, clause learning refutes
//! them at one time after another, which takes longer the finer the unit is. Once the order of each pair is decided,
//! only differences of times are left, whose cycles the engine refutes at once.

use super::Constraint;
use super::encoder::Encoder;
use super::scheduling::{MAX_PAIRED_TASKS, shifted};
use crate::domain::Store;
use crate::form::{Comparison, Sum, Task};
use crate::propagators::OverlapCliques;
use crate::view::{Affine, BoolVar, Constant, View};

/// Literals are made if there are so many points in time for each. That leaves the projects of PSPLIB, whose times are
/// days, to the time-table, and covers 64 tasks in a fortnight of minutes.
const TIMES_PER_LITERAL: i64 = 4;
/// Times count only up to this multiple of the total duration, since a loose horizon says nothing of the unit.
const MAX_TIMES_PER_DURATION: i64 = 16;

/// A task's duration, given that it has one.
fn length(store: &Store, task: &Task) -> Affine {
    let longest = store.max(task.duration);
    if store.next_value(task.duration, 1) == Some(longest) {
        Affine::of(Constant(longest))
    } else {
        task.duration
    }
}

/// Whether `first` ends by the start of `second`, if the bounds decide that.
fn known_order(store: &Store, first: &Task, second: &Task) -> Option<bool> {
    let length = length(store, first);
    let always = store.max(first.start) + store.max(length) <= store.min(second.start);
    let never = store.min(first.start) + store.min(length) > store.max(second.start);
    (always || never).then_some(always)
}

impl Encoder<'_> {
    /// Orders all pairs if that is affordable, or else the pairs that cannot overlap if that is.
    pub(super) fn order_overlaps(&mut self, tasks: &[Task], capacity: Affine) {
        let (store, count) = (self.domains, tasks.len());
        if count > MAX_PAIRED_TASKS {
            return;
        }
        let width = tasks.iter().map(|task| store.max(task.start) - store.min(task.start)).max().unwrap_or(0);
        let total: i64 = tasks.iter().map(|task| store.max(task.duration)).sum();
        let most = width.min(total.saturating_mul(MAX_TIMES_PER_DURATION)) / TIMES_PER_LITERAL;
        let pairs = || (0..count).flat_map(|a| (0..count).map(move |b| (a, b))).filter(|(a, b)| a != b);
        let is_affordable = |is_wanted: &dyn Fn(usize, usize) -> bool| {
            let mut open = pairs()
                .filter(|&(a, b)| is_wanted(a, b) && known_order(store, &tasks[a], &tasks[b]).is_none());
            open.nth(usize::try_from(most).unwrap_or(usize::MAX)).is_none()
        };
        let clashes = |a: usize, b: usize| {
            store.min(tasks[a].demand) + store.min(tasks[b].demand) > store.max(capacity)
        };
        let orders_all = count <= OverlapCliques::MAX_TASKS && is_affordable(&|_, _| true);
        if most == 0 || !orders_all && !is_affordable(&clashes) {
            return;
        }
        for (a, b) in pairs().filter(|&(a, b)| a < b && clashes(a, b)) {
            if self.should_stop() {
                return;
            }
            let orders =
                [(a, b), (b, a)].map(|(first, second)| self.precedence(&tasks[first], &tasks[second]).atom());
            self.clause(&[orders[0], orders[1], tasks[a].duration.at_most(0), tasks[b].duration.at_most(0)]);
        }
        if orders_all && count > 2 {
            let mut is_before = vec![BoolVar::FALSE; count * count];
            pairs().for_each(|(a, b)| is_before[a * count + b] = self.precedence(&tasks[a], &tasks[b]));
            self.propagator(OverlapCliques::new(tasks.to_vec(), capacity, is_before));
        }
    }

    /// A literal that is true just when `first`, with its [`length`], ends by the start of `second`.
    /// All resources share it.
    fn precedence(&mut self, first: &Task, second: &Task) -> BoolVar {
        if let Some(holds) = known_order(self.domains, first, second) {
            return if holds { BoolVar::TRUE } else { BoolVar::FALSE };
        }
        let length = length(self.domains, first);
        let key = [first.start, length, second.start].map(|x| (x.base.index(), x.factor, x.shift));
        if let Some(&literal) = self.precedences.get(&key) {
            return literal;
        }
        let literal = self.compiler.fresh_bool();
        self.precedences.insert(key, literal);
        self.compiler.order_literals.push(literal);
        if length.base.index() == 0 && first.start.base.index() != second.start.base.index() {
            let end = shifted(first.start, length.shift);
            self.order(literal, end, second.start);
            self.order(!literal, shifted(second.start, 1), end);
            return literal;
        }
        let sum = Sum::of(&[(1, first.start), (1, length), (-1, second.start)], Comparison::AtMost, 0);
        for half in [Sum { guard: literal, ..sum.clone() }, Sum { guard: !literal, ..sum.negated() }] {
            half.into_form(self.domains, false)
                .expect("the times of a resource are far from overflow")
                .encode(self);
        }
        literal
    }
}
