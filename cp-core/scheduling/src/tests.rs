//! The search on generated schedules, under limits on its counted work.

use std::sync::Arc;

use arcwise_base::platform::StopFlag;
use arcwise_structures::schedule::{
    Change, END, Lag, Mode, Modes, Plan, Point, Resource, START, Schedule, Stock, Task, Use,
};
use fastrand::Rng;

use crate::{Parameters, Search};

const HORIZON: i64 = 1 << 40;

fn lag(schedule: &mut Schedule, from: (usize, usize), to: (usize, usize)) {
    let [from, to] = [from, to].map(|(task, side)| Point { task: task as u32, side });
    schedule.lags.push(Lag { from, to, gap: 0, modes: [Modes::ALL; 2] });
}

fn add_task(schedule: &mut Schedule, duration: i64, demands: &[(usize, i64)]) -> usize {
    let mut mode = Mode::new(0, HORIZON, duration);
    for &(resource, demand) in demands {
        let member = schedule.resources[resource].members;
        schedule.resources[resource].members += 1;
        mode.uses.push(Use {
            resource: resource as u32,
            member,
            demand,
            offsets: [0; 2],
            is_released_in_pauses: false,
        });
    }
    schedule.tasks.push(Task { modes: vec![mode] });
    schedule.tasks.len() - 1
}

fn with_makespan(mut schedule: Schedule) -> Schedule {
    let makespan = add_task(&mut schedule, 0, &[]);
    let mut is_last = vec![true; makespan];
    schedule
        .lags
        .iter()
        .filter(|lag| lag.from.side == END)
        .for_each(|lag| is_last[lag.from.task as usize] = false);
    (0..makespan)
        .filter(|&task| is_last[task])
        .for_each(|task| lag(&mut schedule, (task, END), (makespan, START)));
    schedule.time_costs.push((Point { task: makespan as u32, side: START }, 1));
    schedule
}

/// Independent tasks on cumulative resources. With a stock, the first half of them fill it and the others empty it.
fn pools(count: usize, resources: usize, has_stock: bool) -> Schedule {
    let (mut rng, mut schedule) = (
        Rng::with_seed(1),
        Schedule { resources: vec![Resource::new(20); resources], ..Schedule::default() },
    );
    schedule.stocks.extend(has_stock.then_some(Stock { initial: 5, capacity: 50 }));
    for index in 0..count {
        let demands: Vec<_> = (0..resources).map(|resource| (resource, rng.i64(1..=8))).collect();
        let task = add_task(&mut schedule, rng.i64(1..=20), &demands);
        let (side, amount) = if index < count / 2 { (END, 3) } else { (START, -3) };
        schedule.tasks[task].modes[0].changes.extend(has_stock.then_some(Change {
            stock: 0,
            side,
            offset: 0,
            amount,
        }));
    }
    with_makespan(schedule)
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shop {
    Job,
    Blocking,
    BlockingFlow,
}

fn shop(jobs: usize, machines: usize, kind: Shop) -> Schedule {
    let (mut rng, mut schedule) =
        (Rng::with_seed(2), Schedule { resources: vec![Resource::new(1); machines], ..Schedule::default() });
    let mut route: Vec<usize> = (0..machines).collect();
    for _ in 0..jobs {
        if kind != Shop::BlockingFlow {
            rng.shuffle(&mut route);
        }
        for (step, &machine) in route.iter().enumerate() {
            let task = add_task(&mut schedule, rng.i64(1..100), &[(machine, 1)]);
            if step > 0 {
                lag(&mut schedule, (task - 1, END), (task, START));
            }
            if step > 0 && kind != Shop::Job {
                lag(&mut schedule, (task, START), (task - 1, END));
                schedule.tasks[task - 1].modes[0].longest = HORIZON;
            }
        }
    }
    with_makespan(schedule)
}

/// Checks a plan against the definition, and gives its makespan.
fn makespan(schedule: &Schedule, plan: &Plan) -> i64 {
    assert!(schedule.lags.iter().all(|lag| plan.time(lag.from) + lag.gap <= plan.time(lag.to)));
    let mut levels = vec![Vec::new(); schedule.resources.len() + 1];
    for (task, &times) in plan.times.iter().enumerate() {
        let mode = schedule.mode(plan, task);
        assert!(times[START] >= 0 && (mode.shortest..=mode.longest).contains(&(times[END] - times[START])));
        for claim in &mode.uses {
            levels[claim.resource as usize]
                .extend([(times[START], claim.demand), (times[END], -claim.demand)]);
        }
        levels[schedule.resources.len()]
            .extend(mode.changes.iter().map(|change| (times[change.side], change.amount)));
    }
    let capacities = schedule.resources.iter().map(|resource| (0, resource.capacity.max()));
    for (changes, (mut level, most)) in
        levels.iter_mut().zip(capacities.chain(schedule.stocks.iter().map(|own| (own.initial, own.capacity))))
    {
        changes.sort_unstable();
        for together in changes.chunk_by(|a, b| a.0 == b.0) {
            level += together.iter().map(|change| change.1).sum::<i64>();
            assert!((0..=most).contains(&level));
        }
    }
    plan.time(schedule.time_costs[0].0)
}

fn search_of(schedule: &Schedule, stop: &Arc<StopFlag>) -> Search {
    Search::new(schedule, Parameters::default(), Arc::clone(stop), Rng::with_seed(3))
}

/// The work until the first solution.
fn construct(schedule: &Schedule) -> u64 {
    let (mut search, mut work) = (search_of(schedule, &Arc::default()), 0);
    while search.score().violation > 0.0 {
        work += search.search(1_000_000, None);
        assert!(work < 10_000_000_000, "there is no solution");
    }
    makespan(schedule, &search.plan());
    work
}

/// The limit is 2 s for 100,000 tasks.
#[test]
fn a_first_solution_takes_a_bounded_work_for_each_task() {
    type Generator = fn(usize) -> Schedule;
    let kinds: [(&str, usize, Generator); 4] = [
        ("two resources", 50_000, |count| pools(count, 2, false)),
        ("a stock", 100_000, |count| pools(count, 1, true)),
        ("a job shop", 10_000, |count| shop(count / 20, 20, Shop::Job)),
        ("a blocking shop", 5000, |count| shop(count / 10, 10, Shop::Blocking)),
    ];
    for (name, count, make) in kinds {
        let work = construct(&make(count));
        assert!(work < 20_000 * count as u64, "{name}: {work}");
    }
}

#[test]
fn generation_ends_when_the_search_is_stopped() {
    use crate::generator::{Generator, Recipe, Scheme};
    let (layout, stop) = (crate::layout::Layout::new(&pools(5000, 2, true)), Arc::<StopFlag>::default());
    stop.raise();
    for scheme in [Scheme::Serial, Scheme::Parallel] {
        let mut generator = Generator::new(&layout, &Parameters::default(), &stop);
        let recipe = Recipe { scheme, list: &layout.order, free: &[], releases: &[] };
        assert!(!generator.generate(&layout, &recipe, &mut layout.blank_plan()));
        assert!(generator.work < 4 * layout.pass_work());
    }
}

/// The limits are 2% above what this work came to when they were set.
#[test]
fn each_method_keeps_its_quality() {
    let cases = [
        (shop(15, 15, Shop::Job), 1271),
        (shop(60, 30, Shop::Job), 3853),
        (shop(12, 8, Shop::Blocking), 1147),
        (shop(30, 8, Shop::BlockingFlow), 2214),
        (pools(60, 3, false), 147),
    ];
    let found = cases.each_ref().map(|(schedule, _)| {
        let (mut search, mut work) = (search_of(schedule, &Arc::default()), 0);
        while work < 100_000_000 {
            work += search.search(1_000_000, None);
        }
        makespan(schedule, &search.plan())
    });
    assert!(found.iter().zip(&cases).all(|(found, case)| *found <= case.1), "{found:?}");
}
