//! Searches of tens of thousands of conflicts with the least limits, so that the learner reduces, recycles and
//! summarizes all the time, and checks its invariants whenever it does.

use arcwise::expr::*;
use arcwise::propagator::{Engine, Events, Progress, Propagation, Propagator, Setup, no_reason};
use arcwise::search::Technique;
use arcwise::{Builder, IntVar, Model, Status};
use fastrand::Rng;

use crate::seeds;

/// Looks at its variables only when all are fixed, and gives no reason.
#[derive(Clone)]
struct Checker {
    vars: Vec<IntVar>,
    modulus: i64,
}

impl Propagator for Checker {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.watch_all(&self.vars, Events::FIX);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let total: Option<i64> =
            self.vars.iter().zip(1..).map(|(&x, weight)| Some(weight * engine.value(x)?)).sum();
        match total {
            Some(total) if total % self.modulus != 0 => Err(engine.fail(no_reason)),
            _ => Ok(Progress::Fixpoint),
        }
    }
}

/// Its domains have holes from the start, lose more at the root, and come in each of their forms.
fn model_with_holes(seed: u64, has_objective: bool) -> Model<Vec<i64>> {
    let (mut builder, mut rng) = (Builder::new(), Rng::with_seed(seed));
    let step = [1, 20, 3000][seed as usize % 3];
    let values = |rng: &mut Rng| {
        (0..9).filter(|&value| value == 4 || rng.u8(..4) > 0).map(|value| value * step).collect::<Vec<i64>>()
    };
    let x: Vec<IntVar> = (0..9).map(|_| builder.int(values(&mut rng)).unwrap()).collect();
    let mut pool = x.clone();
    let mut pick = |rng: &mut Rng, count: usize| {
        rng.shuffle(&mut pool);
        pool[..count].to_vec()
    };
    builder.post(all_different(pick(&mut rng, 5))).unwrap();
    for _ in 0..2 {
        builder.post(ne(pick(&mut rng, 1)[0], rng.i64(1..8) * step)).unwrap();
        let y = pick(&mut rng, 4);
        builder.post(le(y[0] + y[1] * 2, y[2] + y[3] + rng.i64(0..4) * step)).unwrap();
        let y = pick(&mut rng, 2);
        let rows: Vec<Vec<i64>> = (0..90).map(|_| vec![rng.i64(0..9) * step, rng.i64(0..9) * step]).collect();
        builder.post(table(y, rows)).unwrap();
    }
    for _ in 0..5 {
        let y = pick(&mut rng, 4);
        builder.post(eq(y[0], y[1]) | ne(y[2] + step, y[3])).unwrap();
        builder.post_propagator(Checker { vars: pick(&mut rng, 3), modulus: 7 }).unwrap();
    }
    if has_objective {
        builder.maximize(sum(x.iter().map(|&x| x * rng.i64(-5..=5)))).unwrap();
    }
    builder.build(move |solution| x.iter().map(|&x| solution.value(x)).collect())
}

#[test]
fn optima_agree_with_plain_search() {
    let (mut conflicts, mut solvable) = (0, 0);
    for seed in seeds(48) {
        let mut model = model_with_holes(seed, true);
        let expected = model.search().learning(false).solve();
        solvable += usize::from(expected.status == Status::Optimal);
        for threads in [1, 3] {
            let found = model
                .search()
                .force(Technique::Learning)
                .presolve(false)
                .tiny_limits()
                .threads(threads)
                .solve();
            assert_eq!((found.status, found.objective), (expected.status, expected.objective), "seed {seed}");
            conflicts += found.stats.learned;
        }
    }
    assert!(conflicts > 20_000 && solvable > 6, "{conflicts} conflicts, {solvable} solvable");
}

#[test]
fn enumerations_agree_with_plain_search() {
    for seed in seeds(12) {
        let mut model = model_with_holes(seed, false);
        let mut expected: Vec<_> = model.search().learning(false).solutions().collect();
        let mut found: Vec<_> =
            model.search().learning(true).presolve(false).tiny_limits().solutions().collect();
        expected.sort();
        found.sort();
        assert_eq!(found, expected, "seed {seed}");
    }
}

#[test]
fn one_long_proof() {
    let mut builder = Builder::new();
    let marks = builder.ints(8, 0..=64).unwrap();
    marks.windows(2).for_each(|pair| builder.post(lt(pair[0], pair[1])).unwrap());
    let marks_ref = &marks;
    let distances = (0..8).flat_map(|j| (0..j).map(move |i| marks_ref[j] - marks_ref[i]));
    let distances: Vec<_> = distances.map(|distance| builder.view(distance).unwrap()).collect();
    for (position, &distance) in distances.iter().enumerate() {
        distances[..position].iter().for_each(|&other| builder.post(ne(distance, other)).unwrap());
    }
    builder.post(eq(marks[0], 0)).unwrap();
    builder.minimize(marks[7]).unwrap();
    let outcome = builder
        .build(|_| ())
        .search()
        .force(Technique::Learning)
        .presolve(false)
        .tiny_limits()
        .threads(2)
        .solve();
    assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(34)));
    assert!(outcome.stats.learned > 10_000, "{}", outcome.stats.learned);
}

/// A bound that passes over a hole of the root must not be taken for the reason why that value is gone.
#[test]
fn tables_over_domains_with_holes_keep_their_solutions() {
    for seed in seeds(20) {
        let (mut builder, mut rng) = (Builder::new(), Rng::with_seed(seed));
        let x = builder.ints(7, 0..8).unwrap();
        for &var in &x {
            (0..3).for_each(|_| builder.post(ne(var, rng.i64(1..7))).unwrap());
        }
        for (i, j) in (0..7).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let rows = (0..64).filter(|_| rng.u8(..10) < 7).map(|code| vec![code / 8, code % 8]);
            builder.post(table([x[i], x[j]], rows.collect::<Vec<_>>())).unwrap();
        }
        builder.post(any(x.iter().map(|&var| le(var, 0)))).unwrap();
        let mut model = builder.build(|_| ());
        let expected = model.search().learning(false).count().solutions;
        let found = model.search().free_search(true).presolve(false).tiny_limits().count();
        assert_eq!((found.solutions, found.complete), (expected, true), "seed {seed}");
    }
}
