//! The names of newer constraints and declarations stay the user's wherever the user has them.
#![deny(warnings)]

use std::ops::Range;

use arcwise::expr::{Condition, Expr, ge, le};
use arcwise::scheduling::Calendar;
use arcwise::{TaskVar, model};

use crate::each;

mod rules {
    use super::{Condition, Expr, Range, TaskVar, ge, le, model};

    pub fn within(task: TaskVar, times: Range<i64>) -> Condition {
        ge(task.start, times.start) & le(task.end, times.end)
    }

    pub fn span(first: TaskVar, last: TaskVar) -> Expr {
        last.end - first.start
    }

    pub fn successors<T: Copy>(list: &[T], skipped: usize) -> Vec<T> {
        list[skipped..].to_vec()
    }

    model! {
        pub predicate same_order(var steps[]: task) {
            for pair in steps.windows(2) { precedes(pair[0], pair[1]); }
        }
    }
}

#[test]
fn imported_functions_and_predicates_keep_their_names() {
    use rules::*;
    let times = 2..7;
    let model = model! {
        var step[2]: task(2) in 0..=9;
        within(step[0], times);
        within(step[1], 0..8);
        same_order(step);
        span(step[0], step[1]) == 6;
        disjunctive_tasks(successors(step.as_slice(), 1));
    };
    assert_eq!(each(model, |s| (s.step[0].start, s.step[1].start)), [(2, 6)]);
}

mod of_a_module {
    use super::{Condition, TaskVar, each, ge, model};

    struct Earliest(i64);

    fn sequence_by(task: TaskVar, first: &Earliest, delay: impl Fn(&i64) -> i64) -> Condition {
        ge(task.start, delay(&first.0))
    }

    #[test]
    fn a_function_of_the_module_keeps_its_name() {
        let first = Earliest(3);
        let model = model! { var job: task(2) in 0..=6; sequence_by(job, &first, |time| time + 1); };
        assert_eq!(each(model, |s| s.job.start), [4]);
    }
}

#[test]
fn local_functions_closures_and_parameters_keep_their_names() {
    fn sequence_while_open(task: TaskVar) -> Condition {
        ge(task.start, 1)
    }
    fn starts(span: impl Fn(TaskVar, i64) -> Condition) -> Vec<i64> {
        let within = |task: TaskVar, end: i64| le(task.end, end);
        let model = model! {
            var job: task(2) in 0..=9;
            var last in 3..=3;
            let successors = |task: TaskVar, _: u8| le(task.start, last);
            sequence_while_open(job) && within(job, 6) && span(job, 2) && successors(job, 0);
        };
        each(model, |s| s.job.start)
    }
    assert_eq!(starts(|task, start| ge(task.start, start)), [2, 3]);
}

#[test]
fn variables_types_and_names_out_of_scope_hide_nothing() {
    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, arcwise::Value)]
    #[allow(non_camel_case_types)]
    enum tours {
        Short,
    }
    mod within {
        pub const LAST: i64 = 5;
    }
    let open = {
        let span = (2, within::LAST);
        Calendar::new([span])
    };
    let model = model! {
        var tours: tours;
        var within, stop in 0..=within::LAST;
        var span, job: task(2) in 0..=9;
        within(job, &open) && span(span, [job]);
        within == span.start && stop == within::LAST && tours == tours::Short;
    };
    assert_eq!(each(model, |s| s.within), [2, 3]);
}
