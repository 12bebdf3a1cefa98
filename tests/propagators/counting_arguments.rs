//! Proofs that take clauses exponential time, and a global's own reasoning next to none.

use arcwise::expr::{all_different, bin_packing, cumulative, disjunctive, le, max};
use arcwise::{Builder, Status};

/// The status and the objective after a few hundred failures at most.
fn settle(builder: Builder) -> (Status, Option<i64>) {
    let outcome = builder.build(|_| ()).search().learning(true).failure_limit(500).solve();
    (outcome.status, outcome.objective)
}

#[test]
fn a_resource_takes_as_long_as_its_work() {
    for (capacity, makespan) in [(1, 152), (2, 76)] {
        let mut builder = Builder::new();
        let starts = builder.ints(16, 0..=500).unwrap();
        let resource = if capacity == 1 {
            disjunctive(&starts, 2..=17)
        } else {
            cumulative(&starts, 2..=17, [1; 16], capacity)
        };
        builder.post(resource).unwrap();
        builder.minimize(max(starts.iter().zip(2..).map(|(&start, duration)| start + duration))).unwrap();
        assert_eq!(settle(builder), (Status::Optimal, Some(makespan)));
    }
}

#[test]
fn thirteen_pigeons_do_not_fit_twelve_scattered_holes() {
    let holes: Vec<i64> = (1..=12).map(|hole| 10 * hole).collect();
    // A fourteenth variable with values to spare hides the shortage from a count of all values.
    for has_spare in [false, true] {
        let mut builder = Builder::new();
        let mut pigeons = builder.ints(13, &holes).unwrap();
        pigeons.extend(has_spare.then(|| builder.int(0..1000).unwrap()));
        builder.post(all_different(pigeons)).unwrap();
        let outcome = builder.build(|_| ()).search().learning(has_spare).failure_limit(10).solve();
        assert_eq!(outcome.status, Status::Infeasible);
    }
}

#[test]
fn distinct_values_need_room_below_a_bound() {
    let mut builder = Builder::new();
    let (list, top) = (builder.ints(30, 0..1000).unwrap(), builder.int(0..1000).unwrap());
    list.iter().for_each(|&x| builder.post(le(x, top)).unwrap());
    builder.post(all_different(list)).unwrap();
    builder.minimize(top).unwrap();
    assert_eq!(settle(builder), (Status::Optimal, Some(29)));
}

#[test]
fn large_items_need_a_bin_each() {
    let mut builder = Builder::new();
    let (bins, loads) = (builder.ints(15, 0..14).unwrap(), builder.ints(14, 0..=100).unwrap());
    builder.post(bin_packing(bins, 51..66, loads)).unwrap();
    assert_eq!(settle(builder).0, Status::Infeasible);
}
