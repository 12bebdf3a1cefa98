use std::cell::Cell;
use std::time::Duration;

use arcwise::expr::{ge, le};
use arcwise::search::CancelToken;
use arcwise::{ErrorKind, Status, model};

use super::{OFTEN, on_failing_ranks, on_ranks};
use crate::{Golomb, Queens, Tseitin};

#[test]
fn a_lopsided_tree_is_split_again_and_again() {
    let counts = on_ranks(4, |_, link| {
        // All but one solution lie below the last branch of each of 30 levels.
        let mut model = model! {
            var gate[30]: bool;
            var q[10] in 0..10;
            for i in 0..30 {
                gate[i] || (all(!open for open in gate) && all(q[j] == j for j in 0..10));
            }
            all_different(q);
            for i in 0..10 {
                for j in 0..i {
                    gate[0] => abs(q[i] - q[j]) != i - j;
                }
            }
            branch(gate, input_order, min);
        }
        .unwrap();
        model.search().presolve(false).over(link).count().unwrap()
    });
    assert!(counts.iter().all(|count| (count.solutions, count.complete) == (725, true)));
    // Each part is a return to the root.
    assert!(counts[0].stats.restarts >= 4, "{}", counts[0].stats.restarts);
}

#[test]
fn objectives_are_settled_in_turn_on_all_ranks() {
    let folder = tempfile::tempdir().unwrap();
    let lexicographic = |link: Option<_>| {
        let mut ruler = Golomb::model(7).unwrap();
        let mark = ruler.vars().mark;
        let search =
            ruler.search().learning(true).then_maximize(mark[1]).unwrap().then_minimize(mark[3]).unwrap();
        let outcome = match link {
            Some(link) => search.over(link).checkpoint(folder.path().join("ruler"), OFTEN).solve().unwrap(),
            None => search.solve(),
        };
        (outcome.status, outcome.bound, outcome.solution.unwrap().mark)
    };
    let expected = lexicographic(None);
    // The second run only reads the checkpoint.
    for ranks in [3, 2] {
        assert!(on_ranks(ranks, |_, link| lexicographic(Some(link))).iter().all(|found| *found == expected));
    }
}

#[test]
fn every_rank_gets_the_core_and_the_broken_wishes() {
    let results = on_ranks(2, |_, link| {
        let mut model = model! { var x, y in 0..9; x < y; }.unwrap();
        let vars = model.vars();
        let search = model.search().assume([ge(vars.x, 5), ge(vars.y, 1), le(vars.y, 5)]).unwrap();
        let outcome = search.over(link).solve().unwrap();
        (outcome.status, outcome.core)
    });
    assert_eq!(results, vec![(Status::Infeasible, vec![0, 2]); 2]);
    let weights = on_ranks(2, |_, link| {
        let mut model = model! { var x in 0..9; #[soft(2)] x > 5; #[soft(3)] x < 5; }.unwrap();
        model.search().over(link).solve().unwrap().violated.iter().map(|wish| wish.weight).collect::<Vec<_>>()
    });
    assert_eq!(weights, [[2], [2]]);
}

#[test]
fn a_limit_or_a_token_on_any_rank_stops_all() {
    for way in 0..5 {
        let results = on_ranks(3, |rank, link| {
            let (mut model, token, reports) = (Tseitin::model().unwrap(), CancelToken::new(), Cell::new(0));
            let search = model.search().cancel_on(&token).progress(|_| reports.set(reports.get() + 1));
            let search = match way {
                0 => search.time_limit(Duration::from_millis(30)),
                1 => search.node_limit(2000),
                2 => search.failure_limit(500),
                3 if rank == 2 => search.time_limit(Duration::from_millis(30)),
                _ => search,
            };
            if way == 4 && rank == 1 {
                token.cancel();
            }
            (search.over(link).solve().unwrap().status, reports.get() > 0)
        });
        assert_eq!(results, [true, false, false].map(|reports| (Status::Unknown, reports)), "way {way}");
    }
    let counts = on_ranks(2, |_, link| {
        Queens::model(20).unwrap().search().solution_limit(3).over(link).count().unwrap()
    });
    assert!(counts.iter().all(|count| (count.solutions, count.complete) == (3, false)));
    let taken = on_ranks(2, |_, link| {
        Queens::model(14).unwrap().search().over(link).solutions().unwrap().take(2).count()
    });
    assert_eq!(taken, [2, 0]);
}

#[test]
fn ranks_that_differ_all_get_an_error() {
    for (way, cause) in
        ["another model", "another call", "another objective", "search settings"].into_iter().enumerate()
    {
        let errors = on_ranks(3, |rank, link| {
            let differs = |which| rank == 2 && way == which;
            let mut ruler = Golomb::model(5 + usize::from(differs(0))).unwrap();
            let mark = ruler.vars().mark[2 + usize::from(differs(2))];
            let job = ruler.search().maximize(mark).unwrap().learning(differs(3)).over(link);
            if differs(1) { job.count().unwrap_err() } else { job.solve().unwrap_err() }
        });
        let is_clear = |error: &arcwise::Error| {
            error.kind() == ErrorKind::Cluster
                && error.message().starts_with("rank 2 ")
                && error.message().contains(cause)
        };
        assert!(errors.iter().all(is_clear), "{errors:?}");
    }
}

#[test]
fn a_rank_that_ends_midway_costs_no_solution() {
    let folder = tempfile::tempdir().unwrap();
    let count = |_, link| {
        Queens::model(11).unwrap().search().over(link).checkpoint(folder.path().join("queens"), OFTEN).count()
    };
    for lifetime in [1, 2, 4] {
        let error = on_failing_ranks(3, lifetime, count).swap_remove(1).unwrap_err();
        assert!(error.message().starts_with("rank 2 has ended"), "{error}");
    }
    assert_eq!(on_ranks(2, count)[1].as_ref().unwrap().solutions, 2680);
}
