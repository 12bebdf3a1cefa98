use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use arcwise::search::CancelToken;
use arcwise::{Status, model};

use crate::{Golomb, Queens, Tseitin};

const MOMENT: Duration = Duration::from_millis(30);
const ENGINES_AND_THREADS: [(bool, usize); 4] = [(false, 1), (true, 1), (false, 3), (true, 3)];

#[test]
fn limits_end_a_search_and_claim_nothing() {
    let mut queens = Queens::model(8).unwrap();
    for learning in [false, true] {
        let count = queens.search().learning(learning).node_limit(300).count();
        assert_eq!((count.complete, count.stats.nodes), (false, 300));
        let count = queens.search().learning(learning).failure_limit(50).count();
        assert_eq!((count.complete, count.stats.failures), (false, 50));
    }
    for (learning, threads) in ENGINES_AND_THREADS {
        let count = queens.search().learning(learning).threads(threads).solution_limit(7).count();
        assert_eq!((count.complete, count.solutions), (false, 7));
    }
    let mut solutions = queens.search().solution_limit(3).solutions();
    assert_eq!((solutions.by_ref().count(), solutions.is_complete()), (3, false));
}

#[test]
fn a_stopped_optimization_keeps_its_best_solution() {
    let mut ruler = Golomb::model(16).unwrap();
    for (learning, threads) in ENGINES_AND_THREADS {
        let token = CancelToken::new();
        let search = ruler.search().learning(learning).threads(threads).cancel_on(&token);
        let outcome =
            search.progress(|report| report.objective.into_iter().for_each(|_| token.cancel())).solve();
        assert_eq!(outcome.status, Status::Feasible);
        assert_eq!(outcome.objective, Some(outcome.solution.unwrap().mark[15]));
        assert!(outcome.bound.unwrap() <= 177 && outcome.objective.unwrap() >= 177);
    }
}

#[test]
fn time_and_other_threads_stop_a_hopeless_search() {
    let mut hopeless = Tseitin::model().unwrap();
    for (learning, threads) in ENGINES_AND_THREADS {
        let outcome = hopeless.search().learning(learning).threads(threads).time_limit(MOMENT).solve();
        assert_eq!(outcome.status, Status::Unknown);
        let token = CancelToken::new();
        let remote = token.clone();
        let canceller = std::thread::spawn(move || {
            std::thread::sleep(MOMENT);
            remote.cancel();
        });
        assert!(!hopeless.search().learning(learning).threads(threads).cancel_on(&token).count().complete);
        canceller.join().unwrap();
    }
}

#[test]
fn a_stop_reaches_into_an_endless_propagation() {
    let mut model = model! {
        #![allow(infeasible)]
        var x, y, z in 0..1_000_000_000_000_000;
        max(x, z) < y;
        2 * y < 2 * x + min(z, 1);
    }
    .unwrap();
    for (learning, threads) in ENGINES_AND_THREADS {
        let outcome = model.search().learning(learning).threads(threads).time_limit(MOMENT).solve();
        assert!(matches!(outcome.status, Status::Unknown | Status::Infeasible));
    }
}

#[test]
fn progress_reports_each_improvement_and_the_end() {
    let mut reports = Vec::new();
    Golomb::model(6).unwrap().search().progress(|report| reports.push(*report)).solve();
    let last = reports.pop().unwrap();
    assert_eq!((last.is_final, last.objective, last.bound), (true, Some(17), Some(17)));
    assert!(reports.len() > 1 && reports.iter().all(|report| !report.is_final && report.bound <= Some(17)));
}

#[test]
fn a_panic_in_a_closure_reaches_the_caller() {
    let mut model = model! {
        var q[8] in 0..8;
        all_different(q);
        branch(q[..2], input_order, min);
        branch(move |store| if store.min(q[0]) == 3 { panic!("in the phase") } else { Vec::new() });
    }
    .unwrap();
    for threads in [1, 3] {
        let payload = catch_unwind(AssertUnwindSafe(|| model.search().threads(threads).count())).unwrap_err();
        assert_eq!(payload.downcast_ref(), Some(&"in the phase"));
        let mut ruler = Golomb::model(16).unwrap();
        let solve = || ruler.search().threads(threads).progress(|_| panic!("in the report")).solve();
        assert!(catch_unwind(AssertUnwindSafe(solve)).is_err());
    }
}

#[test]
fn a_dropped_iterator_leaves_nothing_behind() {
    let mut ruler = Golomb::model(5).unwrap();
    let fresh = ruler.count().solutions;
    for (learning, threads) in ENGINES_AND_THREADS {
        assert!(ruler.search().learning(learning).threads(threads).solutions().next().is_some());
        assert_eq!(ruler.search().learning(learning).threads(threads).solve().objective, Some(11));
    }
    assert_eq!(ruler.count().solutions, fresh);
}

#[test]
fn a_model_can_change_after_a_search_is_leaked() {
    let mut model = arcwise::model! { var x, y, z in 0..3; x + y + z >= 1; }.unwrap();
    let vars = model.vars();
    let at_most = |most| arcwise::expr::le(vars.x + vars.y + vars.z, most);
    model.scope(|model| {
        model.post(at_most(1)).unwrap();
        let mut solutions = model.solutions();
        assert!(solutions.next().is_some());
        std::mem::forget(solutions);
    });
    model.post(at_most(2)).unwrap();
    assert_eq!(model.count().solutions, 9);
}
