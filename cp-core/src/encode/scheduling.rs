//! Resources. Tasks are kept apart by edge finding, or under clause learning by a literal for the order of each pair.

use super::encoder::Encoder;
use crate::form::Task;
use crate::propagators::{Cumulative, EdgeFinder, GuardedLessEqual};
use crate::view::{Affine, BoolVar, Constant, Offset, View};

/// Beyond this many tasks the pairs take too much memory, and a resource of one unit explains instead.
const MAX_PAIRED_TASKS: usize = 400;

impl Encoder<'_> {
    pub(super) fn cumulative(&mut self, tasks: &[Task], capacity: Affine, finds_edges: bool) {
        // Learned clauses do the work of the overload check for less.
        let checks_overload = finds_edges || !self.learns();
        self.propagator(Cumulative::new(tasks.to_vec(), capacity, checks_overload, finds_edges));
    }

    /// `guard => x <= y`.
    fn order(&mut self, guard: BoolVar, x: Affine, y: Affine) {
        if (x.factor, y.factor) == (1, 1) {
            self.install(GuardedLessEqual { guard, x: Offset(x.base, x.shift - y.shift), y: y.base });
        } else {
            self.install(GuardedLessEqual { guard, x, y });
        }
    }

    pub(super) fn disjunctive(&mut self, tasks: &[Task], ends: &[Affine]) {
        if !self.learns() {
            return self.propagator(EdgeFinder::new(tasks.to_vec()));
        }
        if tasks.len() > MAX_PAIRED_TASKS {
            return self.cumulative(tasks, Affine::of(Constant(1)), false);
        }
        for (second, (b, &b_end)) in tasks.iter().zip(ends).enumerate() {
            for (a, &a_end) in tasks[..second].iter().zip(ends) {
                let store = &self.compiler.store;
                if store.max(a_end) <= store.min(b.start) || store.max(b_end) <= store.min(a.start) {
                    continue;
                }
                let both_last = store.min(a.duration) > 0 && store.min(b.duration) > 0;
                let a_first = self.compiler.fresh_bool();
                let b_first = if both_last { !a_first } else { self.compiler.fresh_bool() };
                for (literal, end, start) in [(a_first, a_end, b.start), (b_first, b_end, a.start)] {
                    self.order(literal, end, start);
                    if !both_last {
                        self.order(!literal, Affine::of(Offset(start, 1)), end);
                    }
                }
                if !both_last {
                    self.learner_clause([
                        a_first.atom(),
                        b_first.atom(),
                        a.duration.at_most(0),
                        b.duration.at_most(0),
                    ]);
                }
            }
        }
    }
}
