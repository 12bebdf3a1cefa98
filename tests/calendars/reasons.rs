//! Each propagator under the harness, which checks its reasons and its backtracking.

use arcwise::expr::{cumulative, eq, iff, implies, sequence_by, sequence_while_open, successors};
use arcwise::scheduling::Calendar;
use arcwise::testing::Harness;
use arcwise::view::Affine;
use arcwise::{Builder, Error, TaskVar};
use fastrand::Rng;

use crate::cases::{Case, Item, Kind, Plan};

/// Ties the start, the end and the presence of each task to three arguments. Those of an absent task are free.
fn tie(builder: &mut Builder, tasks: &[TaskVar], x: &[Affine]) -> Result<(), Error> {
    tasks.iter().zip(x.chunks(3)).try_for_each(|(task, x)| {
        builder
            .post(eq(task.present, x[2]) & implies(task.present, eq(task.start, x[0]) & eq(task.end, x[1])))
    })
}

/// Checks the model of a case, with the starts as the arguments. Each task has one length or its work.
fn check_starts(case: &Case, seeds: std::ops::Range<u64>) {
    let starts = |plan: &Plan| Vec::from_iter(plan.iter().map(|task| task.map_or(-1, |task| task.0)));
    let solutions: std::collections::BTreeSet<_> = case.brute_force().iter().map(starts).collect();
    let harness = Harness::new(case.items.len(), |v| solutions.contains(v)).values(-1..=case.horizon);
    harness.without_fixpoint_check().seeds(seeds).check(|builder, x| {
        let tasks = case.declare_tasks(builder, 1)?;
        for (task, &start) in tasks.iter().zip(x) {
            builder.post(iff(!task.present, eq(start, -1)) & implies(task.present, eq(task.start, start)))?;
        }
        case.post_rules(builder, &tasks, 1)
    });
}

#[test]
fn constraints_on_calendars_give_valid_reasons() {
    for (seed, kind) in
        (0..40).zip([Kind::Within, Kind::Pausing, Kind::OpenSetups, Kind::Stepped].into_iter().cycle())
    {
        let mut case = Case::random(&mut Rng::with_seed(seed), kind, 3, 12);
        case.items.iter_mut().for_each(|item| item.lengths.0 = item.lengths.1);
        check_starts(&case, 4 * seed..4 * seed + 4);
    }
}

#[test]
fn a_task_on_a_calendar_gives_valid_reasons() {
    for seed in 0..40 {
        let mut case = Case::random(&mut Rng::with_seed(seed), Kind::Machine, 1, 20);
        let work = 1 + seed as i64 % 7;
        case.items = vec![Item {
            window: (0, 20),
            lengths: (work, work),
            is_optional: seed % 2 == 0,
            calendar: Some(0),
        }];
        let solutions = case.brute_force();
        let holds = |v: &[i64]| {
            solutions.contains(&vec![(v[2] == 1).then_some((v[0], v[1]))])
                && (v[2] == 0 || v[1] - v[0] == v[3])
        };
        let harness =
            Harness::new(4, holds).values(0..=20).values_of([2], 0..=1).values_of([3], work..=work + 5);
        harness.without_fixpoint_check().seeds(3 * seed..3 * seed + 3).check(|builder, x| {
            let tasks = case.declare_tasks(builder, 1)?;
            builder.post(implies(tasks[0].present, eq(tasks[0].duration, x[3])))?;
            tie(builder, &tasks, x)
        });
    }
}

/// Beyond 400 tasks, or 64 if setups need open time, one propagator enforces the setups.
#[test]
fn setups_on_a_large_machine_give_valid_reasons() {
    // The way from the first family to the second is shorter through the third.
    let (setups, lengths) = ([[0, 6, 0, 0], [1, 0, 2, 0], [3, 1, 1, 0], [0; 4]], [2, 1, 1]);
    let open = Calendar::new([0..4, 6..9, 10..30]);
    for needs_open_time in [false, true] {
        let holds = |v: &[i64]| {
            let mut order = Vec::from_iter((0..3).filter(|&task| task < 2 || v[3] == 1));
            order.sort_by_key(|&task| v[task]);
            order.windows(2).all(|two| {
                let (end, start) = (v[two[0]] + lengths[two[0]], v[two[1]]);
                let passed = if needs_open_time { open.open_time(end..start) } else { start - end };
                end <= start && passed >= setups[two[0]][two[1]]
            })
        };
        let harness = Harness::new(4, holds).values(0..=10).values_of([3], 0..=1).without_fixpoint_check();
        harness.seeds(0..if needs_open_time { 4 } else { 6 }).check(|builder, x| {
            let mut tasks = vec![
                builder.task(0..=30, [2])?,
                builder.task(0..=30, [1])?,
                builder.optional_task(0..=30, [1])?,
            ];
            builder.post(eq(tasks[0].start, x[0]) & eq(tasks[1].start, x[1]) & eq(tasks[2].present, x[3]))?;
            builder.post(implies(tasks[2].present, eq(tasks[2].start, x[2])))?;
            for time in 100..if needs_open_time { 165 } else { 500 } {
                tasks.push(builder.task(time..=time + 1, [1])?);
            }
            let families = (0..tasks.len()).map(|task| task.min(3));
            builder.post(match needs_open_time {
                true => sequence_while_open(tasks, families, setups, &open),
                false => sequence_by(tasks, families, setups),
            })
        });
    }
}

#[test]
fn successors_may_be_reified() {
    let holds = |v: &[i64]| {
        let is_apart = v[0] + 2 <= v[1] || v[1] < v[0];
        let next = if v[2] == 0 {
            [2, 1]
        } else if v[0] < v[1] {
            [1, 2]
        } else {
            [2, 0]
        };
        ((v[2] == 0 || is_apart) && v[3..5] == next) == (v[5] == 1)
    };
    let harness = Harness::new(6, holds).values(0..=3).values_of([2, 5], 0..=1).values_of([3, 4], -1..=3);
    harness.without_fixpoint_check().check(|builder, x| {
        let tasks = [builder.task(0..=9, [2])?, builder.optional_task(0..=9, [1])?];
        builder.post(eq(tasks[0].start, x[0]) & eq(tasks[1].present, x[2]))?;
        builder.post(implies(tasks[1].present, eq(tasks[1].start, x[1])))?;
        builder.post(iff(eq(x[5], 1), successors(tasks, &x[3..5])))
    });
}

/// Times that are fine beside the number of tasks give a resource a literal for the order of each pair.
#[test]
fn the_order_of_tasks_on_a_resource_gives_valid_reasons() {
    let holds = |v: &[i64]| {
        let (lengths, demands) = ([2, v[4], 3, 2 * v[5]], [2, 1, v[6], 2]);
        let load = |time: i64| {
            (0..4).filter(|&i| (v[i]..v[i] + lengths[i]).contains(&time)).map(|i| demands[i]).sum::<i64>()
        };
        v[..4].iter().all(|&time| load(time) <= 3)
    };
    let harness = Harness::new(7, holds)
        .values(0..=3)
        .values_of([4], 0..=2)
        .values_of([5], 0..=1)
        .values_of([6], 1..=2);
    harness.without_fixpoint_check().check(|builder, x| {
        let durations = [100.into(), x[4] * 50, 150.into(), x[5] * 100];
        builder.post(cumulative(
            x[..4].iter().map(|&start| start * 50),
            durations,
            [2.into(), 1.into(), x[6] + 0, 2.into()],
            3,
        ))
    });
}
