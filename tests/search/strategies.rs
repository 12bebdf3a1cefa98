use arcwise::search::Restarts;
use arcwise::view::View;
use arcwise::{Status, model};

use crate::{Golomb, Queens};

#[test]
fn limited_discrepancies_come_in_order_and_prove_nothing_when_cut() {
    let mut model =
        model! { #![allow(unconstrained)] var b[3]: bool;  branch(b, input_order, min); }.unwrap();
    let mut solutions = model.search().limited_discrepancy(2).solutions();
    let departures: Vec<_> = solutions.by_ref().map(|s| s.b.iter().filter(|&&b| b).count()).collect();
    assert_eq!((departures, solutions.is_complete()), (vec![0, 1, 1, 1, 2, 2, 2], false));
    assert_eq!(Queens::model(8).unwrap().search().limited_discrepancy(0).solve().status, Status::Unknown);
}

#[test]
fn restarts_of_any_kind_stay_complete() {
    let mut queens = Queens::model(7).unwrap();
    for restarts in
        [Restarts::Luby(1), Restarts::Geometric(1, 1.5), Restarts::Linear(1), Restarts::Constant(1)]
    {
        for learning in [false, true] {
            let count = queens.search().learning(learning).restarts(restarts).count();
            assert_eq!((count.solutions, count.complete), (40, true));
            assert!(count.stats.restarts > 0);
        }
    }
}

#[test]
fn a_users_neighbourhood_is_searched_and_the_proof_still_comes() {
    let mut ruler = Golomb::model(8).unwrap();
    let (marks, rounds) = (ruler.vars().mark, std::sync::Arc::new(std::sync::atomic::AtomicU32::new(0)));
    let counter = rounds.clone();
    let search = ruler.search().large_neighbourhood_with(move |best, random| {
        counter.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        marks[..2 + random as usize % 4].iter().map(|&mark| mark.equals(best.value(mark))).collect()
    });
    let outcome = search.solve();
    assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(34)));
    assert!(rounds.load(std::sync::atomic::Ordering::Relaxed) > 0);
}

#[test]
fn learning_copes_with_wide_domains() {
    const WIDE: i64 = 1_000_000_000_000;
    let mut model = model! {
        var start[5] in 0..=100 * WIDE;
        var end in 0..=100 * WIDE;
        disjunctive(start, [(i + 1) * WIDE for i in 0..5]);
        for i in 0..5 {
            start[i] + (i + 1) * WIDE <= end;
        }
        minimize end;
    }
    .unwrap();
    let outcome = model.solve();
    assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(15 * WIDE)));
    let mut model = model! { var x, y in 0..=WIDE; 3 * x + 5 * y <= WIDE; maximize x + y; }.unwrap();
    assert_eq!(model.solve().objective, Some(WIDE / 3));
}

#[test]
fn learning_survives_bounds_that_creep_under_a_decision() {
    let mut model = model! {
        var x, y in 0..300_000;
        var b: bool;
        b => x < y;
        b => 2 * y < 2 * x + 1;
        x + y == 299_999 || b;
        branch([b], input_order, max);
    }
    .unwrap();
    let found = model.search().learning(true).solve().solution.unwrap();
    assert_eq!((found.b, found.x + found.y), (false, 299_999));
}

#[test]
fn a_long_sum_is_solved_and_maximized() {
    let n = 20_000;
    let mut model = model! { var x[n] in 0..=2; sum(x) == n; }.unwrap();
    for learning in [false, true] {
        let found = model.search().learning(learning).solve().solution.unwrap();
        assert_eq!(found.x.iter().sum::<i64>(), n);
    }
    let outcome = model! { var x[n] in 0..10; maximize sum(x); }.unwrap().solve();
    assert_eq!((outcome.objective, outcome.stats.solutions), (Some(9 * n), 1));
}
