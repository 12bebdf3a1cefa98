//! Proofs that take clauses exponential time, and a global's own reasoning next to none.

use arcwise::expr::{Condition, all_different, bin_packing, circuit, cumulative, disjunctive, le, max};
use arcwise::{Builder, IntVar, Status};

/// The status and the objective after a few hundred failures at most.
fn settle(builder: Builder) -> (Status, Option<i64>) {
    let outcome = builder.build(|_| ()).search().learning(true).presolve(false).failure_limit(500).solve();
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

/// Enumeration has so many nodes without a failure that the costly propagators run out of credit, skip runs,
/// and come back to states that they have not seen.
#[test]
fn backing_off_loses_no_solution() {
    let constraints: [fn(&mut Builder, &[IntVar]) -> Condition; 5] = [
        |_, x| all_different(x),
        |_, x| circuit(x),
        |_, x| disjunctive(x.iter().map(|&x| x * 2), [1, 2, 1, 1, 2, 3, 1]),
        |_, x| cumulative(x, [2, 3, 4, 1, 2, 3, 2], [2, 1, 1, 3, 2, 1, 2], 4),
        |builder, x| bin_packing(x, [9, 8, 5, 4, 4, 3, 2], builder.ints(4, 5..=12).unwrap()),
    ];
    for constraint in constraints {
        let mut builder = Builder::new();
        let list = builder.ints(7, 0..7).unwrap();
        let condition = constraint(&mut builder, &list);
        builder.post(condition).unwrap();
        let mut model = builder.build(|_| ());
        let [plain, learning] =
            [false, true].map(|learning| model.search().learning(learning).count().solutions);
        assert!(plain > 100 && plain == learning, "{plain} and {learning}");
    }
}
