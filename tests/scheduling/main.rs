//! Schedules as users state them, solved by the heuristics under a limit on work.

use arcwise::expr::{
    Expr, alternative, cumulative_tasks, disjunctive_tasks, implies, le, max, precedes, sequence_by, sum,
};
use arcwise::scheduling::{Calendar, Steps};
use arcwise::search::Technique;
use arcwise::{Builder, Error, Model, Status, TaskVar};
use fastrand::Rng;

/// The cost that the heuristics come to in so many milliseconds of counted work.
fn cost_after(model: &mut Model<()>, milliseconds: u64) -> Option<i64> {
    model.search().force(Technique::Heuristics).work_limit(milliseconds * 1_000_000).solve().objective
}

/// Tasks with two modes on two pools, one of which shrinks for a while, under a budget.
fn project(seed: u64, count: usize, is_weighted: bool) -> Result<Model<()>, Error> {
    let (mut builder, mut rng, times) = (Builder::new(), Rng::with_seed(seed), 0..=10 * count as i64);
    let (mut tasks, mut ways, mut spending) = (Vec::<TaskVar>::new(), Vec::new(), Vec::new());
    for index in 0..count {
        let (task, fast) = (builder.task(times.clone(), 1..10)?, rng.i64(1..5));
        let own = [
            builder.optional_task(times.clone(), [fast])?,
            builder.optional_task(times.clone(), [fast + rng.i64(1..5)])?,
        ];
        builder.post(alternative(task, own))?;
        if index > 2 {
            builder.post(precedes(tasks[rng.usize(..index)], task))?;
        }
        spending.push(own[0].present * rng.i64(1..4));
        tasks.push(task);
        ways.extend(own);
    }
    for capacity in [Steps::new([(0, 6)]), Steps::new([(0, 7), (4, 4), (9, 7)])] {
        builder.post(cumulative_tasks(
            &ways,
            Vec::from_iter(ways.iter().map(|_| rng.i64(1..5))),
            &capacity,
        ))?;
    }
    builder.post(le(sum(spending), count))?;
    let lateness = |task: &TaskVar| max([task.end - 6, Expr::from(0)]) * 2;
    builder.minimize(if is_weighted {
        sum(tasks.iter().map(lateness))
    } else {
        max(tasks.iter().map(|task| task.end))
    })?;
    Ok(builder.build(|_| ()))
}

/// With tiny limits, these are solved in windows too.
#[test]
fn small_projects_have_the_optimum_of_an_exact_search() -> Result<(), Error> {
    for seed in 0..6 {
        let mut model = project(seed, 7, seed % 2 == 1)?;
        let exact = model.search().force(Technique::Learning).solve();
        let outcome = model.search().force(Technique::Heuristics).tiny_limits().solve();
        assert_eq!((outcome.status, outcome.objective), (Status::Optimal, exact.objective), "seed {seed}");
    }
    Ok(())
}

#[test]
fn a_large_project_goes_on_improving() -> Result<(), Error> {
    for is_weighted in [false, true] {
        let mut model = project(1, 150, is_weighted)?;
        let [early, late] = [15, 300].map(|work| cost_after(&mut model, work));
        assert!(late.is_some() && late < early, "{early:?} and then {late:?}");
    }
    Ok(())
}

#[test]
fn one_order_on_all_machines_is_found_in_guarded_precedences() -> Result<(), Error> {
    let (mut builder, mut rng, mut jobs) = (Builder::new(), Rng::with_seed(4), Vec::<Vec<TaskVar>>::new());
    let mut loads = [0; 5];
    for _ in 0..30 {
        let lengths = [(); 5].map(|()| rng.i64(1..100));
        loads.iter_mut().zip(lengths).for_each(|(load, length)| *load += length);
        let job = lengths
            .iter()
            .map(|&length| builder.task(0..=20_000, [length]))
            .collect::<Result<Vec<_>, _>>()?;
        job.windows(2).try_for_each(|pair| builder.post(precedes(pair[0], pair[1])))?;
        for other in &jobs {
            let is_first = builder.helper_bool();
            for (&a, &b) in job.iter().zip(other) {
                builder.post(implies(is_first, precedes(a, b)))?;
                builder.post(implies(!is_first, precedes(b, a)))?;
            }
        }
        jobs.push(job);
    }
    (0..5).try_for_each(|machine| builder.post(disjunctive_tasks(jobs.iter().map(|job| job[machine]))))?;
    builder.minimize(max(jobs.iter().map(|job| job[4].end)))?;
    let (found, load) = (cost_after(&mut builder.build(|_| ()), 60), loads.into_iter().max().unwrap_or(0));
    assert!(found.is_some_and(|found| found < load + load / 6), "{found:?} for a load of {load}");
    Ok(())
}

/// Sixty orders pass three stages of two machines, on calendars, with setups by family and a crew that varies.
#[test]
fn a_factory_has_a_schedule_within_a_tenth_of_a_second() -> Result<(), Error> {
    const DAY: i64 = 1440;
    let shifts = |from: i64, to: i64| {
        Calendar::new((0..28).filter(|day| day % 7 < 5).map(|day| day * DAY + from..day * DAY + to))
    };
    let (open, mut builder, mut rng) =
        ([shifts(360, 1320), shifts(480, 960)], Builder::new(), Rng::with_seed(1));
    let (mut machines, mut steps, mut lateness) = (vec![Vec::new(); 6], Vec::<TaskVar>::new(), Vec::new());
    for _ in 0..60 {
        let release = rng.i64(0..5) * DAY;
        for stage in 0..3 {
            let (step, work) = (builder.task(release..=28 * DAY, 0..=28 * DAY)?, rng.i64(45..330));
            let ways = [
                builder.optional_task_on(0..=28 * DAY, work, &open[0])?,
                builder.optional_task_on(0..=28 * DAY, work, &open[1])?,
            ];
            builder.post(alternative(step, ways))?;
            machines[2 * stage..].iter_mut().zip(ways).for_each(|(machine, way)| machine.push(way));
            steps
                .last()
                .filter(|_| stage > 0)
                .into_iter()
                .try_for_each(|last| builder.post(precedes(last, step)))?;
            steps.push(step);
        }
        let due = release + rng.i64(2..12) * DAY;
        lateness.extend(steps.last().map(|last| max([last.end - due, Expr::from(0)]) * rng.i64(250..4000)));
    }
    let setups = (0..5).map(|from| (0..5).map(move |to| if from == to { 0 } else { 40 }));
    machines.iter().try_for_each(|tasks| {
        builder.post(sequence_by(tasks, (0..60).map(|order| order % 5), setups.clone()))
    })?;
    let crew = Steps::new([(0, 12), (2 * DAY + 600, 7), (2 * DAY + 840, 12)]);
    builder.post(cumulative_tasks(&steps, (0..180).map(|step| 1 + step % 2), &crew))?;
    builder.minimize(sum(lateness))?;
    let mut model = builder.build(|_| ());
    let first = model.search().work_limit(20_000_000).solve().objective;
    let later = cost_after(&mut model, 200);
    assert!(
        first.zip(later).is_some_and(|(first, later)| later <= first / 2),
        "{first:?} and then {later:?}"
    );
    Ok(())
}
