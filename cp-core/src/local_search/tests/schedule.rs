use fastrand::Rng;

use super::Case;
use crate::local_search::schedule::ScheduleSearch;
use crate::model::{Builder, Expr, cumulative, disjunctive, le, max, sum};
use crate::view::IntVar;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shop {
    Job,
    /// Machines are written pair by pair.
    Pairs,
    /// Likewise, with a setup time between tasks of odd and even jobs.
    Setups,
    /// A job is a machine too, in place of an order.
    Open,
    /// Each machine has room for two.
    Shared,
}

/// Five jobs on three machines, and when each job ends.
fn shop(seed: u64, kind: Shop) -> (Builder, Vec<Expr>) {
    let (mut builder, mut rng) = (Builder::new(), Rng::with_seed(seed));
    let (mut machines, mut ends): ([Vec<(IntVar, i64)>; 3], _) = (Default::default(), Vec::new());
    for _ in 0..5 {
        let tasks: Vec<(IntVar, i64)> =
            (0..3).map(|_| (builder.int(0..200).unwrap(), rng.i64(1..10))).collect();
        let mut route = [0, 1, 2];
        rng.shuffle(&mut route);
        route.into_iter().zip(&tasks).for_each(|(machine, &task)| machines[machine].push(task));
        if kind == Shop::Open {
            builder
                .post(disjunctive(tasks.iter().map(|task| task.0), tasks.iter().map(|task| task.1)))
                .unwrap();
        } else {
            tasks.windows(2).for_each(|pair| builder.post(le(pair[0].0 + pair[0].1, pair[1].0)).unwrap());
        }
        ends.push(max(tasks.iter().map(|task| task.0 + task.1)));
    }
    for tasks in machines {
        let (starts, durations) = (tasks.iter().map(|task| task.0), tasks.iter().map(|task| task.1));
        match kind {
            Shop::Job | Shop::Open => builder.post(disjunctive(starts, durations)).unwrap(),
            Shop::Shared => builder.post(cumulative(starts, durations, [1, 2, 1, 1, 2], 3)).unwrap(),
            Shop::Pairs | Shop::Setups => {
                for (i, j) in (0..5).flat_map(|i| (0..i).map(move |j| (i, j))) {
                    let ((a, p), (b, q), setup) =
                        (tasks[i], tasks[j], if kind == Shop::Setups { (i + j) as i64 % 2 * 3 } else { 0 });
                    builder.post(le(a + p + setup, b) | le(b + q + setup, a)).unwrap();
                }
            }
        }
    }
    (builder, ends)
}

fn assert_optimal(mut case: Case, seed: u64, kind: Shop) {
    let mut search = ScheduleSearch::new(&case.outline, Rng::with_seed(seed)).unwrap();
    assert_eq!(case.best_of(&mut search, 100), case.optimum(), "seed {seed}, {kind:?}");
}

#[test]
fn small_shops_get_their_least_makespan() {
    for kind in [Shop::Job, Shop::Pairs, Shop::Setups, Shop::Open, Shop::Shared] {
        for seed in 0..5 {
            let (builder, ends) = shop(seed, kind);
            assert_optimal(Case::new(builder, max(ends)), seed, kind);
        }
    }
}

#[test]
fn weighted_tardiness_is_minimized() {
    for (seed, kind) in [(0, Shop::Job), (1, Shop::Pairs), (2, Shop::Shared)] {
        let (builder, ends) = shop(seed, kind);
        let tardiness = ends.into_iter().zip(1..).map(|(end, weight)| max([end - 15, 0.into()]) * weight);
        assert_optimal(Case::new(builder, sum(tardiness)), seed, kind);
    }
}

#[test]
fn deadlines_and_fixed_tasks_are_respected() {
    for (seed, kind) in [(3, Shop::Job), (4, Shop::Shared)] {
        let (mut builder, ends) = shop(seed, kind);
        builder.post(le(&ends[4], 28)).unwrap();
        let inspection = builder.int(0..200).unwrap();
        builder
            .post(le(&ends[0], inspection) & disjunctive([Expr::from(inspection), 12.into()], [4, 25]))
            .unwrap();
        assert_optimal(Case::new(builder, max(ends.into_iter().chain([inspection + 4]))), seed, kind);
    }
}
