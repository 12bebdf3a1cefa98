//! The work of a search depends neither on the unit of time nor on how a range is spelt.

use arcwise::expr::{cumulative_tasks, is_in};
use arcwise::{Builder, Status};

/// About a tenth of a second of an optimized build. A search that moves by one unit at a time needs a thousand times more.
const WORK: u64 = 100_000_000;

#[test]
fn two_tasks_that_cannot_overlap_and_must_are_refuted_at_once() {
    for hour in [1, 3600, 3_600_000] {
        for slack in [hour, 1] {
            let mut builder = Builder::new();
            let [a, b, c] = [4, 4, 2].map(|hours| builder.task(0..=168 * hour, [hours * hour]).unwrap());
            builder.post(cumulative_tasks([a, b, c], [2, 2, 1], 3)).unwrap();
            builder.post(is_in(b.start - a.start, 0..=4 * hour - slack)).unwrap();
            let outcome = builder.build(|_| ()).search().work_limit(WORK).solve();
            assert_eq!(outcome.status, Status::Infeasible, "an hour of {hour}");
            assert!(outcome.stats.nodes < 1000, "an hour of {hour}: {}", outcome.stats);
        }
    }
}
