mod mixes;

use fastrand::Rng;

use super::Case;
use crate::domain::Atom;
use crate::method::Method;
use crate::methods::schedule::ScheduleMethod;
use crate::view::{IntVar, View};
use arcwise_core::model::{
    Builder, Expr, alternative, cumulative, disjunctive, element, eq, le, max, precedes, sequence, sum,
};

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

/// The outline of a case has the normal forms of its declarations, so all of the schedule has to be recognized.
fn method_of(case: &Case, seed: u64) -> ScheduleMethod {
    let bound = arcwise_recognition::schedule::read(&case.outline, &[], None).unwrap();
    ScheduleMethod::new(&case.outline, bound, Default::default(), Rng::with_seed(seed))
}

fn assert_optimal(mut case: Case, seed: u64, kind: Shop) {
    let mut search = method_of(&case, seed);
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

/// Four jobs of three steps, each of which has one to three of the three machines to choose from.
/// With it come the starts of a schedule that runs one step at a time.
fn flexible_shop(seed: u64, style: u64) -> (Case, Vec<Atom>) {
    let (mut builder, mut rng) = (Builder::new(), Rng::with_seed(seed));
    let (mut tasks, mut demands, mut options) = (Vec::new(), vec![Vec::new(); 3], vec![Vec::new(); 3]);
    for step in 0..12 {
        let (task, mut machines) = (builder.task(0..=150, 1..10).unwrap(), [0, 1, 2]);
        rng.shuffle(&mut machines);
        let (machines, lengths) = (&machines[..rng.usize(1..=3)], [(); 3].map(|()| rng.i64(1..10)));
        if style == 0 {
            let machine =
                builder.int(&Vec::from_iter(machines.iter().map(|&machine| machine as i64))[..]).unwrap();
            builder.post(eq(task.duration, element(lengths, machine))).unwrap();
            (0..).zip(&mut demands).for_each(|(number, list)| list.push(Expr::from(eq(machine, number))));
        } else {
            let own: Vec<_> = machines
                .iter()
                .map(|&machine| builder.optional_task(0..=150, [lengths[machine]]).unwrap())
                .collect();
            machines.iter().zip(&own).for_each(|(&machine, &option)| options[machine].push(option));
            builder.post(alternative(task, own)).unwrap();
        }
        tasks
            .last()
            .filter(|_| step % 3 > 0)
            .into_iter()
            .for_each(|last| builder.post(precedes(last, task)).unwrap());
        tasks.push(task);
    }
    for (demands, options) in demands.into_iter().zip(options) {
        let setup = |from: usize, to: usize| if style == 2 { (from + 2 * to) as i64 % 2 } else { 0 };
        let setups =
            (0..options.len()).map(|from| Vec::from_iter((0..options.len()).map(|to| setup(from, to))));
        let (starts, durations) =
            (tasks.iter().map(|task| task.start), tasks.iter().map(|task| task.duration));
        builder
            .post(if style == 0 {
                cumulative(starts, durations, demands, 1)
            } else {
                sequence(&options, setups)
            })
            .unwrap();
    }
    let starts = (0..).zip(&tasks).map(|(step, task)| task.start.equals(11 * step)).collect();
    (Case::new(builder, max(tasks.iter().map(|task| task.end))), starts)
}

#[test]
fn tasks_change_machines_however_the_choice_is_written() {
    for (seed, style) in (0..3).flat_map(|seed| (0..3).map(move |style| (seed, style))) {
        let (mut case, starts) = flexible_shop(seed, style);
        let first = case.confirmer.confirm(&starts, None, i64::MAX).unwrap();
        let mut search = method_of(&case, seed);
        search.adopt(&first, false);
        assert_eq!(case.best_of(&mut search, 30), case.optimum(), "seed {seed}, style {style}");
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
