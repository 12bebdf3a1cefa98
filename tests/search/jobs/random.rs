//! On random models, a job that is stopped and resumed on other ranks gives what one search does.

use arcwise::Status;

use super::{OFTEN, on_ranks};
use crate::random::{random_model, seeds};
use crate::sorted;

#[test]
fn an_enumeration_in_instalments_loses_and_repeats_nothing() {
    let mut resumed = 0;
    for seed in seeds().step_by(2) {
        let expected =
            sorted(random_model(seed, false).search().learning(false).solution_limit(4000).solutions());
        if expected.len() == 4000 {
            continue;
        }
        let folder = tempfile::tempdir().unwrap();
        let (mut kept, mut run) = (Vec::new(), seed as usize);
        loop {
            run += 1;
            let results = on_ranks(1 + run % 3, |_, link| {
                let mut model = random_model(seed, false);
                let search =
                    model.search().threads(1 + run % 2).presolve(run % 4 > 1).tiny_limits().node_limit(200);
                let mut solutions =
                    search.over(link).checkpoint(folder.path().join("list"), OFTEN).solutions().unwrap();
                let new: Vec<_> = solutions.by_ref().skip(kept.len()).map(Result::unwrap).collect();
                (new, solutions.is_complete())
            });
            assert!(results[1..].iter().all(|result| result.0.is_empty() && result.1 == results[0].1));
            kept.extend_from_slice(&results[0].0);
            if results[0].1 {
                break;
            }
            resumed += 1;
        }
        let mut model = random_model(seed, false);
        let replayed = model.search().checkpoint(folder.path().join("list"), OFTEN).solutions().unwrap();
        assert_eq!(replayed.map(Result::unwrap).collect::<Vec<_>>(), kept, "seed {seed}");
        assert_eq!(sorted(kept), expected, "seed {seed}");
    }
    assert!(resumed > 10, "{resumed}");
}

#[test]
fn ranks_count_what_one_search_does() {
    for seed in seeds().skip(1).step_by(2) {
        let expected = random_model(seed, false).count().solutions;
        let counts = on_ranks(2 + seed as usize % 4, |_, link| {
            random_model(seed, false).search().over(link).count().unwrap()
        });
        assert!(
            counts.iter().all(|count| (count.solutions, count.complete) == (expected, true)),
            "seed {seed}"
        );
    }
}

#[test]
fn an_optimization_in_instalments_proves_the_same_optimum() {
    for seed in seeds() {
        let expected = random_model(seed, true).search().learning(false).solve();
        let folder = tempfile::tempdir().unwrap();
        let mut best = None;
        for run in 0..3 {
            let way = seed as usize / 2 + run;
            let outcomes = on_ranks(1 + way % 4, |_, link| {
                let mut model = random_model(seed, true);
                let search =
                    model.search().learning(!way.is_multiple_of(3)).free_search(way % 3 == 2).tiny_limits();
                let search =
                    search.threads(1 + seed as usize % 2).solution_limit(if run < 2 { 1 } else { u64::MAX });
                let outcome =
                    search.over(link).checkpoint(folder.path().join("best"), OFTEN).solve().unwrap();
                (outcome.status, outcome.objective, outcome.bound, outcome.solution)
            });
            assert!(outcomes.iter().all(|outcome| *outcome == outcomes[0]), "seed {seed}");
            let (status, objective, bound, _) = outcomes[0];
            assert!(best <= objective && objective <= expected.objective, "seed {seed}");
            assert!(expected.status == Status::Infeasible || bound >= expected.objective, "seed {seed}");
            assert!(
                run < 2
                    || (status, objective, bound) == (expected.status, expected.objective, expected.bound),
                "seed {seed}"
            );
            best = objective;
        }
    }
}
