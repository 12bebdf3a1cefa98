//! Long plain searches, whose time and memory must not grow faster than their nodes.

use arcwise::model;
use arcwise::search::Restarts;

#[test]
fn thousands_of_restarts_keep_the_count_exact() {
    let n = 9;
    let mut queens = model! {
        var q[n] in 0..n;
        all_different(q);
        all_different(q[i] + i for i in 0..n);
        all_different(q[i] - i for i in 0..n);
        branch(q, random, random);
    }
    .unwrap();
    let count = queens.search().restarts(Restarts::Constant(2)).count();
    assert_eq!((count.solutions, count.complete), (352, true));
    assert!(count.stats.restarts > 2000, "{count:?}");
}

#[test]
fn random_values_of_a_wide_domain_take_bounded_memory() {
    let mut model =
        model! { var a in 0..=1_500_000_000; a % 500_000_000 <= 3; branch([a], input_order, random); }
            .unwrap();
    let count = model.search().node_limit(200_000).count();
    assert_eq!((count.solutions, count.complete), (13, true));
    assert!(count.stats.peak_depth < 10_000, "{count:?}");
}
