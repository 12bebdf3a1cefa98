use arcwise::expr::{
    Condition, alternative, cumulative_tasks, disjunctive_tasks, eq, iff, implies, max, precedes, sequence,
    stock,
};
use arcwise::testing::Harness;
use arcwise::view::Affine;
use arcwise::{Builder, Error, Task, TaskVar};

/// Optional tasks of these lengths, whose starts and then presences are the arguments.
fn optional_tasks(builder: &mut Builder, x: &[Affine], lengths: &[i64]) -> Result<Vec<TaskVar>, Error> {
    let declare = |(position, &length): (usize, &i64)| {
        let task = builder.optional_task(0..=30, [length])?;
        builder.post(
            eq(task.present, x[lengths.len() + position])
                & implies(task.present, eq(task.start, x[position])),
        )?;
        Ok(task)
    };
    lengths.iter().enumerate().map(declare).collect()
}

/// Tasks whose starts and then durations are the arguments.
fn variable_tasks(builder: &mut Builder, x: &[Affine]) -> Result<Vec<TaskVar>, Error> {
    let (starts, durations) = x.split_at(x.len() / 2);
    let declare = |(start, duration)| {
        let task = builder.task(0..=30, 0..=4)?;
        builder.post(eq(task.start, start) & eq(task.duration, duration))?;
        Ok(task)
    };
    starts.iter().zip(durations).map(declare).collect()
}

/// Checks a condition on tasks as a constraint, and as the value of one more argument.
fn check_on_tasks(
    harness: impl Fn(usize, Box<dyn Fn(&[i64]) -> bool + '_>) -> Harness<'_>,
    arity: usize,
    holds: impl Fn(&[i64]) -> bool,
    declare: impl Fn(&mut Builder, &[Affine]) -> Result<Vec<TaskVar>, Error>,
    condition: impl Fn(&[TaskVar]) -> Condition,
) {
    harness(arity, Box::new(&holds)).without_fixpoint_check().seeds(0..30).check(|builder, x| {
        let tasks = declare(builder, x)?;
        builder.post(condition(&tasks))
    });
    let reified = harness(arity + 1, Box::new(|v| holds(&v[..arity]) == (v[arity] == 1)));
    reified.values_of([arity], 0..=1).without_fixpoint_check().seeds(0..8).check(|builder, x| {
        let tasks = declare(builder, &x[..arity])?;
        builder.post(iff(eq(x[arity], 1), condition(&tasks)))
    });
}

fn keeps_setups(starts: &[i64], durations: &[i64], setups: &[Vec<i64>]) -> bool {
    let mut order: Vec<usize> = (0..starts.len()).filter(|&task| durations[task] > 0).collect();
    order.sort_by_key(|&task| starts[task]);
    order
        .windows(2)
        .all(|pair| starts[pair[0]] + durations[pair[0]] + setups[pair[0]][pair[1]] <= starts[pair[1]])
}

#[test]
fn setups_bind_direct_successors_only() {
    // The second matrix has setups that are longer than a way through another task.
    for setups in [[[0, 1, 2], [1, 0, 1], [2, 1, 9]], [[0, 0, 7], [5, 0, 1], [0, 1, 0]]] {
        let (setups, lengths) = (setups.map(Vec::from), [2, 1, 3]);
        check_on_tasks(
            |arity, holds| Harness::new(arity, holds).values(0..=9).values_of(3..6, 0..=1),
            6,
            |v| keeps_setups(&v[..3], &[0, 1, 2].map(|task| lengths[task] * v[3 + task]), &setups),
            |builder, x| optional_tasks(builder, x, &lengths),
            |tasks| sequence(tasks, &setups),
        );
        check_on_tasks(
            |arity, holds| Harness::new(arity, holds).values(0..=9).values_of(3..6, 0..=2),
            6,
            |v| keeps_setups(&v[..3], &v[3..], &setups),
            variable_tasks,
            |tasks| sequence(tasks, &setups),
        );
    }
}

/// Short tasks with long setups have so many shortcuts that the machine takes successors.
#[test]
fn long_setups_make_a_tour() {
    let (size, mut rng) = (16, fastrand::Rng::with_seed(3));
    let mut setups: Vec<Vec<i64>> = (0..size).map(|_| (0..size).map(|_| rng.i64(40..60)).collect()).collect();
    // The only short way leads round the tasks in order, and the last one may be left out.
    (0..size).for_each(|task| setups[task][(task + 1) % size] = 1);
    let mut builder = Builder::new();
    let mut tasks: Vec<TaskVar> = (1..size).map(|_| builder.task(0..=60, [1]).unwrap()).collect();
    tasks.push(builder.optional_task(0..=60, [1]).unwrap());
    builder.post(sequence(&tasks, &setups)).unwrap();
    builder.post(eq(tasks[3].start, 0)).unwrap();
    builder.minimize(max(tasks.iter().map(|task| task.end))).unwrap();
    let mut model = builder.build(move |solution| solution.optional_task(tasks[size - 1]));
    assert!(model.to_string().contains("Transits"));
    let best = model.solve();
    assert_eq!(
        (best.objective, best.solution),
        (Some(31), Some(Some(Task { start: 24, end: 25, duration: 1 })))
    );
}

#[test]
fn resources_and_precedences_ignore_absent_tasks() {
    let lengths = [2, 3, 2, 1];
    let load = |v: &[i64], time: i64, demands: [i64; 4]| -> i64 {
        (0..4)
            .filter(|&task| (v[task]..v[task] + lengths[task]).contains(&time))
            .map(|task| demands[task] * v[4 + task])
            .sum()
    };
    let fits = |v: &[i64], demands, capacity| (0..9).all(|time| load(v, time, demands) <= capacity);
    type Case<'a> = (&'a dyn Fn(&[i64]) -> bool, fn(&[TaskVar]) -> Condition);
    let cases: [Case<'_>; 3] = [
        (&|v| fits(v, [1; 4], 1), |tasks| disjunctive_tasks(tasks)),
        (&|v| fits(v, [2, 1, 2, 3], 3), |tasks| cumulative_tasks(tasks, [2, 1, 2, 3], 3)),
        (&|v| v[4] * v[5] == 0 || v[0] + 2 <= v[1], |tasks| precedes(tasks[0], tasks[1])),
    ];
    for (holds, condition) in cases {
        check_on_tasks(
            |arity, holds| Harness::new(arity, holds).values(0..=5).values_of(4..8, 0..=1),
            8,
            holds,
            |builder, x| optional_tasks(builder, x, &lengths),
            condition,
        );
    }
}

#[test]
fn a_task_runs_as_one_of_its_options() {
    for (is_optional, is_negated) in [(false, false), (true, false), (true, true)] {
        let mut builder = Builder::new();
        let task = if is_optional { builder.optional_task(0..=5, 0..=4) } else { builder.task(0..=5, 0..=4) }
            .unwrap();
        let options = [(0..=4, 2..=2), (1..=6, 2..=2), (2..=5, 1..=3), (3..=4, 0..=0), (0..=1, 4..=4)]
            .map(|(times, durations)| builder.optional_task(times, durations).unwrap());
        let condition = alternative(task, options);
        builder.post(if is_negated { !condition } else { condition }).unwrap();
        let mut model = builder.build(move |solution| {
            let chosen: Vec<Task> =
                options.iter().filter_map(|&option| solution.optional_task(option)).collect();
            chosen == Vec::from_iter(solution.optional_task(task))
        });
        // The options have 3, 3, 6, 2 and 0 placements within the task's times, and the second has one more.
        let runs = 14 + usize::from(is_optional);
        let all = (1 + 20) * (1 + 3) * (1 + 4) * (1 + 6) * (1 + 2);
        for learning in [false, true] {
            let verdicts: Vec<bool> = model.search().learning(learning).solutions().collect();
            assert_eq!(verdicts, vec![!is_negated; if is_negated { all - runs } else { runs }]);
        }
    }
}

#[test]
fn a_task_starts_and_ends_at_its_times() {
    for (is_optional, durations, expected) in [
        (false, vec![2], vec![Some((0, 2)), Some((5, 7))]),
        (true, vec![2], vec![None, Some((0, 2)), Some((5, 7))]),
        (false, vec![3, 7], vec![Some((0, 7)), Some((2, 5))]),
        (true, vec![3, 7], vec![None, Some((0, 7)), Some((2, 5))]),
        (false, vec![8], vec![]),
        (true, vec![8], vec![None]),
    ] {
        let (mut builder, times) = (Builder::new(), [0, 2, 5, 7]);
        let task = if is_optional {
            builder.optional_task(times, durations)
        } else {
            builder.task(times, durations)
        }
        .unwrap();
        let mut model =
            builder.build(move |solution| solution.optional_task(task).map(|task| (task.start, task.end)));
        let mut found: Vec<_> = model.solutions().collect();
        found.sort_unstable();
        assert_eq!(found, expected);
    }
}

#[test]
fn a_stock_stays_within_its_capacity() {
    let stays = |times: &[i64], amounts: &[i64], initial: i64, capacity: i64| {
        let level = |now: i64| {
            initial
                + times.iter().zip(amounts).filter(|event| *event.0 <= now).map(|event| event.1).sum::<i64>()
        };
        (-4..5).all(|now| (0..=capacity).contains(&level(now)))
    };
    let amounts = [3, -2, 2, -4];
    Harness::new(4, |v| stays(v, &amounts, 1, 4))
        .without_fixpoint_check()
        .check_condition(|x| stock(x, amounts, 1, 4));
    Harness::new(8, |v| stays(&v[..3], &v[3..6], v[6], v[7]))
        .values(-2..=2)
        .values_of([6, 7], -1..=4)
        .without_fixpoint_check()
        .check_condition(|x| stock(&x[..3], &x[3..6], x[6], x[7]));
    Harness::new(2, |v| stays(&[], &[], v[0], v[1])).check_condition(|x| stock(&x[..0], &x[..0], x[0], x[1]));
}

#[test]
fn faults_of_tasks_are_errors() {
    let mut builder = Builder::new();
    assert!(builder.task(0..9, -1..=2).unwrap_err().message().contains("negative duration -1"));
    assert!(builder.optional_task(0..=i64::MAX, [1]).unwrap_err().message().contains("within ±2^60"));
    let tasks = [
        builder.task(0..9, [1]).unwrap(),
        builder.optional_task(-1_i64 << 60..=1 << 60, 0..=i64::MAX).unwrap(),
    ];
    for (setups, message) in [
        (vec![vec![0, 1]], "2 rows and columns, but got 1 rows"),
        (vec![vec![0, 1], vec![0]], "row 1 has length 1"),
        (vec![vec![0, -1], vec![0, 0]], "has -1 at [0][1]"),
        (vec![vec![0, 1], vec![i64::MAX, 0]], "at [1][0]"),
        (vec![vec![0, 1], vec![1, 0]], "overflow"),
    ] {
        let error = builder.post(sequence(tasks, setups)).unwrap_err();
        assert!(error.message().contains(message), "{error}");
    }
}
