//! Presolve against brute force, and the models that only it can solve.

use std::collections::BTreeMap;

use arcwise::expr::{eq, ne};
use arcwise::{Status, model};

use crate::generator::{Sample, sample};

/// Every assignment that the check of solutions accepts, ascending.
fn brute_force(sample: &Sample) -> Vec<Vec<i64>> {
    let mut rows = vec![Vec::new()];
    for domain in &sample.domains {
        rows = rows
            .iter()
            .flat_map(|row| domain.values().map(move |value| [&row[..], &[value]].concat()))
            .collect();
    }
    rows.retain(|row| {
        sample.model.check_values(sample.vars.iter().zip(row.iter().copied())).unwrap().is_empty()
    });
    rows
}

#[test]
fn every_reduction_fires_and_keeps_the_answers() {
    let mut fired: BTreeMap<&str, u64> = BTreeMap::new();
    let mut note = |stats: arcwise::Stats| {
        stats
            .presolve
            .unwrap()
            .reductions()
            .for_each(|(name, count)| *fired.entry(name).or_default() += count);
    };
    for seed in 0..std::env::var("ARCWISE_SEEDS").map_or(480, |seeds| seeds.parse().unwrap()) {
        let mut plain = sample(seed, false);
        let all = brute_force(&plain);
        for learning in [false, true] {
            let mut solutions = plain.model.search().tiny_limits().learning(learning).solutions();
            let mut found: Vec<_> = solutions.by_ref().collect();
            found.sort();
            assert_eq!((solutions.error(), &found), (None, &all), "seed {seed}, learning {learning}");
            note(solutions.stats());
        }
        let any = plain.model.search().tiny_limits().solve();
        assert_eq!((any.error, any.solution.is_some()), (None, !all.is_empty()), "seed {seed}");

        let Sample { mut model, vars, domains, cost } = sample(seed, true);
        let cost = cost.unwrap();
        let best = model.search().tiny_limits().learning(seed % 5 > 0).solve();
        let expected = all.iter().map(|row| cost.of(row)).min();
        let status = if expected.is_some() { Status::Optimal } else { Status::Infeasible };
        assert_eq!((best.error, best.status, best.objective), (None, status, expected), "seed {seed}");
        note(best.stats);
        let tried = model.solve();
        assert_eq!((tried.error, tried.status, tried.objective), (None, status, expected), "seed {seed}");

        // No dominance or symmetry may cut off what an assumption or a hint asks for.
        let position = seed as usize / 12 % vars.len();
        let (x, (_, top)) = (vars[position], domains[position].bounds().unwrap());
        for (assumption, is_top) in [(eq(x, top), true), (ne(x, top), false)] {
            let found = model.search().tiny_limits().assume([assumption]).unwrap().solve();
            let allowed = all.iter().filter(|row| (row[position] == top) == is_top);
            assert_eq!(
                (found.error, found.objective),
                (None, allowed.map(|row| cost.of(row)).min()),
                "seed {seed}"
            );
        }
        if let Some(row) = all.last() {
            let hinted =
                plain.model.search().hints(plain.vars.iter().copied().zip(row.iter().copied())).unwrap();
            assert_eq!(hinted.solve().solution.as_ref(), Some(row), "seed {seed}");
        }
    }
    fired.iter().for_each(|(name, count)| println!("{count:>7} {name}"));
    assert!(fired.values().all(|&count| count >= 5), "{fired:#?}");
}

#[test]
fn divisibility_settles_a_wide_equation_without_search() {
    let mut model =
        model! { var b in 0..=1; var x, y in 0..=1_000_000_000; b + 2 * x - 2 * y == 1; }.unwrap();
    assert_eq!(model.search().failure_limit(5).solve().solution.unwrap().b, 1);
    let mut model = model! { var x, y in 0..=1_000_000_000; 1_000_003 * x - 999_983 * y == 1; }.unwrap();
    let count = model.search().failure_limit(5).count();
    assert_eq!((count.solutions, count.complete), (1000, true));
}

#[test]
fn elimination_solves_wide_systems_of_equations() {
    let wide = -(1_i64 << 58)..=1 << 58;
    let model = model! {
        var x, y, z in wide.clone();
        x + y + z == 6;
        x - y + 2 * z == 5;
        2 * x + y - z == 1;
    };
    let mut model = model.unwrap();
    let mut solutions = model.search().failure_limit(5).solutions();
    assert_eq!(solutions.by_ref().map(|found| [found.x, found.y, found.z]).collect::<Vec<_>>(), [[1, 2, 3]]);
    assert!(solutions.is_complete());
    let model = model! { var x, y, z, w in wide.clone(); x + y == 2 * z; x - y == 2 * w + 1; };
    assert_eq!(model.unwrap().search().failure_limit(5).solve().status, Status::Infeasible);
}

#[test]
fn a_small_model_is_presolved_only_if_a_first_try_does_not_settle_it() {
    let pigeons = |holes: usize| {
        let mut model = model! {
            var sits[holes + 1][holes]: bool;
            for pigeon in 0..=holes { count(sits[pigeon]) >= 1; }
            for hole in 0..holes { count(sits[pigeon][hole] for pigeon in 0..=holes) <= 1; }
        }
        .unwrap();
        let (default, presolved) = (model.solve(), model.search().presolve(true).solve());
        assert_eq!((default.status, presolved.status), (Status::Infeasible, Status::Infeasible));
        default.stats.presolve.map(|_| default.stats.nodes == presolved.stats.nodes)
    };
    assert_eq!((pigeons(3), pigeons(10)), (None, Some(true)));
}

#[test]
fn it_runs_where_the_solver_chooses_unless_it_is_switched() {
    let mut free = model! { var x, y in 0..9; x == y + 1; }.unwrap();
    let line = free.search().presolve(true).solve().stats.presolve.unwrap().to_string();
    assert!(line.starts_with("2 variables to 0, 1 constraints to 0; "), "{line}");
    assert_eq!(free.search().presolve(false).solve().stats.presolve, None);
    let mut phased = model! { var x, y in 0..9; x == y + 1; branch([y], input_order, max); }.unwrap();
    assert_eq!(phased.solve().stats.presolve, None);
    let outcome = phased.search().presolve(true).solve();
    assert!(outcome.stats.presolve.is_some());
    assert_eq!(outcome.solution.unwrap().y, 7);
}

#[test]
fn a_later_objective_sees_the_optima_that_symmetry_would_drop() {
    let model = model! { var x[3] in 0..5; all_different(x); minimize max(x); };
    let mut model = model.unwrap();
    let x = model.vars().x;
    let outcome = model.search().then_maximize(9 * x[0] + x[1]).unwrap().solve();
    assert_eq!(outcome.solution.unwrap().x, [2, 1, 0]);
}
