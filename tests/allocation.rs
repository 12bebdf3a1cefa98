//! Plain search takes all its memory before the first node.

use std::alloc::System;

use arcwise::{Model, model};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// Compares a search that ends before its first node with one that goes on.
#[track_caller]
fn assert_allocates_nothing<S>(model: Result<Model<S>, arcwise::Error>) {
    let mut model = model.unwrap();
    let [_fills_caches, before_the_first, to_the_end] = [0, 0, 20_000].map(|nodes| {
        let region = Region::new(ALLOCATOR);
        let count = model.search().node_limit(nodes).count();
        assert!(nodes == 0 || count.stats.failures > 10, "{count:?}");
        region.change().allocations + region.change().reallocations
    });
    assert_eq!(to_the_end, before_the_first);
}

// Without a test harness, whose threads would be counted too.
fn main() {
    let n = 8;
    assert_allocates_nothing(model! {
        var q[n] in 0..n;
        for i in 0..n {
            for j in 0..i {
                q[i] != q[j];
                abs(q[i] - q[j]) != i - j;
            }
        }
        branch(q, dom_wdeg, random);
    });
    assert_allocates_nothing(model! {
        var mark[6] in 0..300;
        increasing(mark);
        #[bounds] all_different(mark[j] - mark[i] for i in 0..6 for j in i + 1..6);
        #[value] all_different(mark[i] * mark[i] % 7 + i for i in 0..6);
        sum(mark) == 200;
        branch(mark, first_fail, median);
    });
    assert_allocates_nothing(model! {
        var s[20] in 0..20;
        for i in 0..20 {
            s[i] == count(s[j] == i for j in 0..20);
        }
    });
    assert_allocates_nothing(model! {
        var next[n], previous[n] in 0..n;
        var load[n] in 0..=9;
        circuit(next);
        inverse(next, previous);
        #[domain] all_different(next[i] + i for i in 0..n);
        table(next[..2], [[a, b] for a in 0..n for b in 0..n if (a + b) % 3 != 0]);
        forbidden(next[2..4], [[0, 1], [4, 5]]);
        regular([x % 2 for x in next], "(0 | 1 | 0 1)* 1");
        lex_less(next, previous);
        bin_packing([x / 2 for x in next], [1, 2, 3, 4, 5, 4, 3, 2], load);
        next[previous[1]] + max(load) > 4;
    });
    assert_allocates_nothing(model! {
        var start[6], row[6] in 0..12;
        var distinct in 2..=3;
        let durations = [2, 3, 1, 2, 3, 2];
        disjunctive(start[..4], durations[..4]);
        #[bounds] cumulative(start, durations, [1, 2, 1, 2, 2, 1], 3);
        no_overlap(start, row, durations, [5, 6, 7, 5, 6, 7]);
        nvalue(row, distinct);
        global_cardinality(row, [0], [2]);
        branch(start, smallest, split);
    });
}
