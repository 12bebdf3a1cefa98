//! Chooses how tasks are kept apart: edge finding, or under clause learning a literal for the order of each pair.

use super::disjunctive::EdgeFinder;
use super::{Cumulative, Task};
use crate::propagation::{Compiler, Install, Mode};
use crate::propagators::GuardedLessEqual;
use crate::view::{Affine, BoolVar, Constant, Offset, View};

/// Beyond this many tasks the pairs take too much memory, and a resource of one unit explains instead.
const MAX_PAIRED_TASKS: usize = 400;

/// Tasks of demand 1, and a view of the end of each.
pub(crate) struct Disjunctive(pub(crate) Vec<Task>, pub(crate) Vec<Affine>);

/// `guard => x <= y`.
fn order(compiler: &mut Compiler, guard: BoolVar, x: Affine, y: Affine) {
    if (x.factor, y.factor) == (1, 1) {
        GuardedLessEqual { guard, x: Offset(x.base, x.shift - y.shift), y: y.base }.install(compiler);
    } else {
        GuardedLessEqual { guard, x, y }.install(compiler);
    }
}

impl Install for Disjunctive {
    fn install(&self, compiler: &mut Compiler) {
        let Self(tasks, ends) = self;
        if compiler.mode() != Mode::Learning {
            return compiler.propagator(EdgeFinder::new(tasks.clone()));
        }
        if tasks.len() > MAX_PAIRED_TASKS {
            return compiler.propagator(Cumulative::new(tasks.clone(), Affine::of(Constant(1)), false));
        }
        for (second, (b, &b_end)) in tasks.iter().zip(ends).enumerate() {
            for (a, &a_end) in tasks[..second].iter().zip(ends) {
                let store = &compiler.store;
                if store.max(a_end) <= store.min(b.start) || store.max(b_end) <= store.min(a.start) {
                    continue;
                }
                let both_last = store.min(a.duration) > 0 && store.min(b.duration) > 0;
                let a_first = compiler.fresh_bool();
                let b_first = if both_last { !a_first } else { compiler.fresh_bool() };
                for (literal, end, start) in [(a_first, a_end, b.start), (b_first, b_end, a.start)] {
                    order(compiler, literal, end, start);
                    if !both_last {
                        order(compiler, !literal, Affine::of(Offset(start, 1)), end);
                    }
                }
                if !both_last {
                    compiler.learner_clause(vec![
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
