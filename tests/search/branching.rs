use arcwise::expr::{eq, ge, gt, lt};
use arcwise::search::{Restarts, Restoration};
use arcwise::{Status, model};

use crate::{Golomb, Queens, sorted};

#[test]
fn hints_are_tried_first_by_both_engines() {
    let mut queens = Queens::model(8).unwrap();
    let (vars, wanted) = (queens.vars(), queens.solutions().nth(40).unwrap());
    for learning in [false, true] {
        let hints = vars.q.iter().copied().zip(wanted.q.iter().copied());
        let outcome = queens.search().learning(learning).hints(hints).unwrap().solve();
        assert_eq!((outcome.solution.as_ref(), outcome.stats.failures), (Some(&wanted), 0));
    }
    assert_eq!(queens.search().hints([(vars.q[0], 99), (vars.q[1], 3)]).unwrap().count().solutions, 92);
    assert!(Queens::model(8).unwrap().search().hints([(vars.q[0], 1)]).is_err());
}

#[test]
fn a_closure_may_return_any_number_of_alternatives() {
    let mut model = model! {
        var x in 0..9;
        x != 4;
        branch(move |store| if store.size(x) > 4 { vec![ge(x, 6), lt(x, 3), ge(x, 3) & lt(x, 6)] } else { vec![] });
    }
    .unwrap();
    assert_eq!(model.solutions().map(|found| found.x).collect::<Vec<_>>(), [6, 7, 8, 0, 1, 2, 3, 5]);
}

#[test]
fn a_posted_alternative_ends_when_the_search_backtracks() {
    let mut model = model! {
        var x, y in 0..4;
        x + y != 3;
        branch(move |store| {
            let is_open = store.size(x) == 4 && store.size(y) == 4;
            if is_open { vec![gt(x, y), lt(x * x, y), eq(x, y) & ge(x, 2)] } else { vec![] }
        });
    }
    .unwrap();
    let expected = [(0, 1), (0, 2), (1, 0), (1, 3), (2, 0), (2, 2), (3, 1), (3, 2), (3, 3)];
    for restoration in [Restoration::Trail, Restoration::Recompute(3)] {
        assert_eq!(sorted(model.search().restoration(restoration).solutions().map(|s| (s.x, s.y))), expected);
    }
    assert_eq!(model.search().restarts(Restarts::Constant(1)).count().solutions, 9);
    assert_eq!(model.search().threads(2).count().solutions, 9);
}

#[test]
fn later_objectives_break_the_ties_of_earlier_ones() {
    let mut model = model! { var x, y, z in 0..=5; x + y + z <= 9; maximize x + y; }.unwrap();
    let vars = model.vars();
    for (learning, threads) in [(false, 1), (true, 1), (false, 2), (true, 2)] {
        let search = model.search().learning(learning).threads(threads);
        let outcome = search.then_minimize(vars.x).unwrap().then_maximize(vars.z).unwrap().solve();
        let best = outcome.solution.unwrap();
        assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(9)));
        assert_eq!((best.x, best.y, best.z), (4, 5, 0));
    }
    assert!(Queens::model(4).unwrap().search().then_minimize(0).is_err());
}

#[test]
fn one_seed_gives_one_result() {
    let mut model = model! { var q[12] in 0..12; all_different(q); branch(q, random, random); }.unwrap();
    let [first, again, other] = [1, 1, 2].map(|seed| model.search().seed(seed).solve().solution);
    assert!(first == again && first != other);
    let mut ruler = Golomb::model(6).unwrap();
    let [first, again] = [0; 2].map(|_| ruler.search().free_search(true).solve().stats.nodes);
    assert_eq!(first, again);
}
