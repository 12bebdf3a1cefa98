//! Core-guided search against brute force, and on bounds that search from above cannot prove.

use arcwise::expr::*;
use arcwise::search::Technique;
use arcwise::{Builder, Status};
use fastrand::Rng;

use crate::seeds;

#[test]
fn many_small_cores_add_up() {
    let mut builder = Builder::new();
    let chosen: Vec<_> = (0..120).map(|_| builder.bool()).collect();
    for triangle in chosen.chunks(3) {
        (0..3).for_each(|i| builder.post(any([triangle[i], triangle[(i + 1) % 3]])).unwrap());
    }
    builder.minimize(sum(&chosen)).unwrap();
    let outcome =
        builder.build(|_| ()).search().force(Technique::Cores).presolve(false).node_limit(20_000).solve();
    assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(80)));
}

#[test]
fn wide_terms_are_not_raised_value_by_value() {
    let mut builder = Builder::new();
    let x = builder.ints(20, 0..=1_000_000_000).unwrap();
    for (pair, need) in x.chunks(2).zip(1..) {
        builder.post(ge(max([pair[0], pair[1]]), need * 1_234_567)).unwrap();
    }
    builder.minimize(sum(x.iter().zip([3, 5].iter().cycle()).map(|(&x, &weight)| x * weight))).unwrap();
    let outcome =
        builder.build(|_| ()).search().force(Technique::Cores).presolve(false).node_limit(50_000).solve();
    assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(3 * 55 * 1_234_567)));
}

#[test]
fn optima_and_bounds_agree_with_brute_force() {
    const VARIABLES: usize = 8;
    let mut solvable = 0;
    for seed in seeds(150) {
        let mut rng = Rng::with_seed(seed);
        let sizes: Vec<i64> = (0..VARIABLES).map(|_| [2, 2, 2, 3, 4][rng.usize(..5)]).collect();
        let most_weight = [1, 4, 1000][rng.usize(..3)];
        let weights: Vec<i64> =
            (0..VARIABLES).map(|_| rng.i64(1..=most_weight) * [1, 1, 1, -1][rng.usize(..4)]).collect();
        // Each says that one of a few variables differs from a value, most often the one that it would like.
        let mut forbid = |_| {
            let var = rng.usize(..VARIABLES);
            (
                var,
                if rng.u8(..4) == 0 {
                    rng.i64(0..sizes[var])
                } else {
                    i64::from(weights[var] < 0) * (sizes[var] - 1)
                },
            )
        };
        let clauses: Vec<Vec<_>> =
            (0..22).map(|index| (0..2 + index % 4).map(&mut forbid).collect()).collect();
        let assignments = (0..sizes.iter().product()).map(|mut code: i64| {
            let digit = |size: &i64| {
                let value = code % size;
                code /= size;
                value
            };
            sizes.iter().map(digit).collect::<Vec<i64>>()
        });
        let holds = |values: &Vec<i64>| {
            clauses.iter().all(|clause| clause.iter().any(|&(var, value)| values[var] != value))
        };
        let cost =
            |values: Vec<i64>| values.iter().zip(&weights).map(|(value, weight)| value * weight).sum::<i64>();
        let expected = assignments.filter(holds).map(cost).min().map(|least| 7 - 2 * least);
        solvable += usize::from(expected.is_some());

        let mut builder = Builder::new();
        let x: Vec<_> = sizes.iter().map(|&size| builder.int(0..size).unwrap()).collect();
        for clause in &clauses {
            builder.post(any(clause.iter().map(|&(var, value)| ne(x[var], value)))).unwrap();
        }
        // Some of the terms reach the objective through a subtotal.
        let terms: Vec<Expr> = x.iter().zip(&weights).map(|(&x, &weight)| x * weight).collect();
        let subtotal = builder.view(sum(&terms[..4])).unwrap();
        builder.maximize(7 - (sum(&terms[4..]) + subtotal) * 2).unwrap();
        let mut model = builder.build(|_| ());
        for way in 0..4 {
            let search = model.search().force(Technique::Cores).presolve(way == 0).seed(seed);
            let search = search.progress(|report| {
                assert!(report.bound.zip(expected).is_none_or(|(bound, best)| bound >= best), "seed {seed}");
            });
            let outcome = match way {
                0 | 2 => search.solve(),
                1 => search.tiny_limits().solve(),
                _ => search.tiny_limits().threads(2).solve(),
            };
            let status = if expected.is_some() { Status::Optimal } else { Status::Infeasible };
            assert_eq!((outcome.status, outcome.objective), (status, expected), "seed {seed}, way {way}");
        }
    }
    assert!(solvable > 100, "{solvable}");
}
