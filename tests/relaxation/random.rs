//! Seeded integer programs, solved with the relaxation forced on and compared with brute force.

use arcwise::expr::*;
use arcwise::search::Technique;
use arcwise::{Builder, Status};
use fastrand::Rng;

use crate::{matrix, weighted};

const VARIABLES: usize = 9;

fn dot(a: &[i64], b: &[i64]) -> i64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[test]
fn the_optimum_and_the_core_agree_with_brute_force() {
    let points: Vec<Vec<i64>> = (0..3_i64.pow(VARIABLES as u32))
        .map(|code| (0..VARIABLES as u32).map(|at| code / 3_i64.pow(at) % 3).collect())
        .collect();
    let (mut optimal, mut refuted) = (0, 0);
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let (rows, profits) =
            (matrix(&mut rng, 5, VARIABLES, 30), matrix(&mut rng, 1, VARIABLES, 50).remove(0));
        let sides: Vec<i64> = rows.iter().map(|row| row.iter().sum::<i64>() + rng.i64(-15..15)).collect();
        // The first two rows are the model's, from above. The others are assumed, from below.
        let holds = |row: usize, point: &[i64]| {
            if row < 2 {
                dot(&rows[row], point) <= sides[row]
            } else {
                dot(&rows[row], point) >= sides[row] + 55
            }
        };
        let assumed = seed as usize % 4;
        let feasible = points.iter().filter(|point| (0..2 + assumed).all(|row| holds(row, point)));
        let expected = feasible.map(|point| dot(&profits, point)).max();

        let mut builder = Builder::new();
        let vars = builder.ints(VARIABLES, 0..=2).unwrap();
        (0..2).for_each(|row| builder.post(le(weighted(&vars, &rows[row]), sides[row])).unwrap());
        builder.maximize(weighted(&vars, &profits)).unwrap();
        let mut model = builder.build(|_| ());
        for way in 0..4 {
            let search = model.search().force(Technique::Relaxation).presolve(way == 1).threads(1 + way / 3);
            let search = if way == 2 { search } else { search.tiny_limits() };
            let assumptions = (2..2 + assumed).map(|row| ge(weighted(&vars, &rows[row]), sides[row] + 55));
            let outcome = search.assume(assumptions).unwrap().solve();
            let status = if expected.is_some() { Status::Optimal } else { Status::Infeasible };
            assert_eq!((outcome.status, outcome.objective), (status, expected), "seed {seed}, way {way}");
            if expected.is_none() {
                let blamed = || [0, 1].into_iter().chain(outcome.core.iter().map(|place| place + 2));
                assert!(
                    !points.iter().any(|point| blamed().all(|row| holds(row, point))),
                    "seed {seed}, way {way}"
                );
            }
        }
        *if expected.is_some() { &mut optimal } else { &mut refuted } += 1;
    }
    assert!(optimal > 15 && refuted > 5, "{optimal} optimal, {refuted} refuted");
}
