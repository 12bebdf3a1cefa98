use std::sync::Arc;

use arcwise_base::platform::StopFlag;
use arcwise_structures::schedule::{
    Calendar, END, Lag, Mode, Modes, Plan, Point, Resource, START, Schedule, Setups, Task, Use,
};
use fastrand::Rng;

use super::least_cost;

fn claim(resource: u32, member: u32, demand: i64) -> Use {
    Use { resource, member, demand, offsets: [0; 2], is_released_in_pauses: false }
}

fn lag(from: (usize, usize), to: (usize, usize), gap: i64) -> Lag {
    let point = |(task, side): (usize, usize)| Point { task: task as u32, side };
    Lag { from: point(from), to: point(to), gap, modes: [Modes::ALL; 2] }
}

/// Adds a last task that follows the others by their tails, and prices it.
fn add_makespan(schedule: &mut Schedule, horizon: i64, tail: &mut dyn FnMut(usize) -> Option<i64>) {
    let last = schedule.tasks.len();
    schedule.tasks.push(Task { modes: vec![Mode::new(0, horizon, 0)] });
    schedule.lags.extend((0..last).filter_map(|task| Some(lag((task, END), (last, START), tail(task)?))));
    schedule.time_costs.push((Point { task: last as u32, side: START }, 1));
}

/// A head, a duration for each of some machines, and a tail.
type Step<'a> = (i64, &'a [(u32, i64)], i64);

fn shop(machines: usize, tasks: &[Step<'_>]) -> Schedule {
    let mut schedule = Schedule { resources: vec![Resource::new(1); machines], ..Schedule::default() };
    for (member, &(head, ways, _)) in (0..).zip(tasks) {
        let mode = |&(machine, length)| Mode {
            uses: vec![claim(machine, member, 1)],
            ..Mode::new(head, 1 << 60, length)
        };
        schedule.tasks.push(Task { modes: ways.iter().map(mode).collect() });
    }
    add_makespan(&mut schedule, 1 << 60, &mut |task| Some(tasks[task].2));
    schedule
}

fn bound(schedule: &Schedule) -> i128 {
    least_cost(schedule, &StopFlag::default()).unwrap()
}

#[test]
fn each_kind_of_bound_reaches_an_optimum() {
    // The two late tasks alone: 10 + 4 + 4 + 7.
    assert_eq!(bound(&shop(1, &[(0, &[(0, 3)], 0), (10, &[(0, 4)], 7), (10, &[(0, 4)], 8)])), 25);
    // Each of two machines has a head and a tail: (0 + 4 + 24 + 0 + 4) / 2.
    let either: &[_] = &[(0, 6), (1, 6)];
    assert_eq!(bound(&shop(2, &[(0, either, 4), (4, either, 4), (4, either, 4), (4, either, 0)])), 16);
    // The second machine takes three times as long, and so does a quarter of the tasks.
    assert_eq!(bound(&shop(2, &[(0, &[(0, 10), (1, 30)][..], 0); 8])), 60);
    assert_eq!(bound(&shop(2, &[(0, &[(0, 1 << 57), (1, 1 << 57)][..], 0); 8])), 1 << 59);
}

#[test]
fn a_budget_limits_the_fast_modes_and_demands_are_rounded() {
    let pool = |capacity: i64, modes: &[(i64, i64, i64)]| {
        let mut schedule =
            Schedule { resources: vec![Resource::new(capacity)], budgets: vec![4], ..Schedule::default() };
        let mode = |&(length, demand, price)| Mode {
            uses: vec![claim(0, 0, demand)],
            spending: vec![(0, price)],
            ..Mode::new(0, 999, length)
        };
        schedule.tasks = vec![Task { modes: modes.iter().map(mode).collect() }; 12];
        add_makespan(&mut schedule, 999, &mut |_| Some(0));
        bound(&schedule)
    };
    // Four tasks can be fast: (4 * 2 + 8 * 5) / 2.
    assert_eq!(pool(2, &[(2, 1, 1), (5, 1, 0)]), 24);
    // Only two tasks of 4 fit in 11.
    assert_eq!(pool(11, &[(10, 4, 0)]), 60);
}

const HORIZON: i64 = 11;

fn random_schedule(rng: &mut Rng) -> Schedule {
    let (count, calendar) = (4, Arc::new(Calendar::new(vec![(0, 3), (4, 7), (8, HORIZON)])));
    let mut schedule = Schedule::default();
    schedule.resources.extend(
        [1, 1, rng.i64(1..=7)].map(|capacity| Resource { members: count, ..Resource::new(capacity) }),
    );
    if rng.bool() {
        let (families, times) =
            ((0..count).map(|_| rng.u32(..2)).collect(), (0..4).map(|_| rng.i64(0..=2)).collect());
        schedule.resources[0].setups = Some(Setups { families, size: 2, times, calendar: None });
    }
    let capacity = schedule.resources[2].capacity.max();
    schedule.budgets.extend(rng.bool().then(|| rng.i64(2..=6)));
    for member in 0..count {
        let mode = |rng: &mut Rng| {
            let mut mode =
                Mode { cost: rng.i64(0..8) / 7, ..Mode::new(rng.i64(0..=2), HORIZON, rng.i64(1..=3)) };
            if rng.u8(..5) == 0 {
                (mode.work, mode.longest) = (Some((mode.shortest, Arc::clone(&calendar))), HORIZON);
            }
            mode.uses.extend((rng.u8(..8) > 0).then(|| claim(rng.u32(..2), member, 1)));
            let (is_released_in_pauses, demand) = (mode.work.is_some() && rng.bool(), rng.i64(1..=capacity));
            let offsets = if mode.work.is_none() && rng.u8(..4) == 0 {
                [rng.i64(-1..=1), rng.i64(-1..=1)]
            } else {
                [0; 2]
            };
            mode.uses.extend(rng.bool().then_some(Use {
                is_released_in_pauses,
                offsets,
                ..claim(2, member, demand)
            }));
            mode.spending.extend(schedule.budgets.iter().map(|_| (0, rng.i64(-1..=3))));
            mode
        };
        schedule.tasks.push(Task { modes: (0..rng.u8(1..=2)).map(|_| mode(rng)).collect() });
    }
    for _ in 0..rng.u8(..3) {
        let [from, to] = [(); 2].map(|()| (rng.usize(..4), rng.usize(..2)));
        let modes = [if rng.u8(..3) == 0 { Modes { first: 0, end: 1 } } else { Modes::ALL }, Modes::ALL];
        schedule.lags.push(Lag { modes, ..lag(from, to, rng.i64(-4..=1)) });
    }
    if rng.u8(..4) == 0 {
        schedule.time_costs.push((Point { task: 0, side: rng.usize(..2) }, rng.i64(-2..=2)));
    }
    add_makespan(&mut schedule, 2 * HORIZON, &mut |_| (rng.u8(..8) > 0).then(|| rng.i64(-1..=2)));
    schedule
}

/// Whether the tasks placed so far keep their lags and capacities, and their setups and budget once all are placed.
fn is_feasible(schedule: &Schedule, plan: &Plan) -> bool {
    let placed = plan.times.len();
    let keeps = |lag: &Lag| {
        lag.from.task.max(lag.to.task) as usize >= placed
            || !lag.modes[0].contains(plan.modes[lag.from.task as usize])
            || plan.time(lag.from) + lag.gap <= plan.time(lag.to)
    };
    let mut loads = [[0; HORIZON as usize + 3]; 3];
    for (task, &[start, end]) in plan.times.iter().enumerate() {
        let mode = schedule.mode(plan, task);
        for claim in &mode.uses {
            let is_held =
                |time: &i64| !claim.is_released_in_pauses || mode.work.as_ref().unwrap().1.is_open(*time);
            for time in (start + claim.offsets[START]..end + claim.offsets[END]).filter(is_held) {
                loads[claim.resource as usize][(time + 1) as usize] += claim.demand;
            }
        }
    }
    let keeps_setups = |setups: &Setups| {
        let order = schedule.sequences(plan, &|resource| resource == 0).swap_remove(0);
        order
            .windows(2)
            .all(|two| plan.times[two[0].2 as usize][END] + setups.between(two[0].1, two[1].1) <= two[1].0)
    };
    let affords =
        |&most: &i64| (0..placed).map(|task| schedule.mode(plan, task).spending[0].1).sum::<i64>() <= most;
    schedule.lags.iter().all(keeps)
        && loads
            .iter()
            .zip(&schedule.resources)
            .all(|(load, of)| load.iter().all(|&load| load <= of.capacity.max()))
        && (placed != 4
            || schedule.resources[0].setups.iter().all(keeps_setups) && schedule.budgets.iter().all(affords))
}

fn optimum(schedule: &Schedule, plan: &mut Plan) -> Option<i64> {
    let Some(task) = schedule.tasks.get(plan.times.len()) else {
        let modes = (0..plan.modes.len()).map(|task| schedule.mode(plan, task).cost);
        return Some(
            schedule.time_costs.iter().map(|&(point, weight)| plan.time(point) * weight).chain(modes).sum(),
        );
    };
    let mut best = None;
    for (number, mode) in (0..).zip(&task.modes) {
        for start in mode.earliest[START]..=mode.latest[START] {
            let end = mode.work.as_ref().map_or(Some(start + mode.shortest), |(work, calendar)| {
                calendar.end_of(start, *work).filter(|_| calendar.is_open(start))
            });
            let Some(end) = end else { continue };
            plan.times.push([start, end]);
            plan.modes.push(number);
            let cost = is_feasible(schedule, plan).then(|| optimum(schedule, plan)).flatten();
            best = best.into_iter().chain(cost).min();
            plan.times.pop();
            plan.modes.pop();
            if cost.is_some() && plan.times.len() + 1 == schedule.tasks.len() {
                break;
            }
        }
    }
    best
}

#[test]
fn no_bound_exceeds_the_optimum_of_brute_force() {
    let (mut feasible, mut tight) = (0, 0);
    for seed in 0..std::env::var("ARCWISE_SEEDS").map_or(120, |seeds| seeds.parse().unwrap()) {
        let schedule = random_schedule(&mut Rng::with_seed(seed));
        let bound = bound(&schedule);
        if let Some(optimum) = optimum(&schedule, &mut Plan::default()) {
            assert!(bound <= optimum.into(), "seed {seed}: {bound} exceeds {optimum}");
            (feasible, tight) = (feasible + 1, tight + u32::from(bound == optimum.into()));
        }
    }
    assert!(feasible > 40 && 3 * tight > feasible, "{tight} of {feasible} bounds are tight");
}
