//! `field PROBLEM.json SECONDS THREADS`: solves a problem from `benches/field/readers.py`, stated as a user would, and
//! prints the answer as JSON. `benches/field/run.py` calls it.

use arcwise::expr::{
    Expr, alternative, cumulative_tasks, disjunctive_tasks, implies, le, max, precedes, sum,
};
use arcwise::search::Report;
use arcwise::{Builder, Model, model};
use serde::{Deserialize, Serialize};
use std::time::{Duration, Instant};

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Problem {
    Roster(Roster),
    Schedule(Schedule),
    Routes(Routes),
}

#[derive(Deserialize)]
struct Roster {
    days: usize,
    /// By shift. Shift 0 is a day off.
    minutes: Vec<i64>,
    forbidden: Vec<(usize, usize)>,
    staff: Vec<Person>,
    /// Person, day, shift, whether it is wanted, weight.
    wishes: Vec<(usize, usize, usize, bool, i64)>,
    /// Day, shift, people needed, price of one too few, of one too many.
    cover: Vec<(usize, usize, i64, i64, i64)>,
}

#[derive(Deserialize)]
struct Person {
    most_of_shift: Vec<i64>,
    minutes: (i64, i64),
    longest_run: usize,
    shortest_run: usize,
    shortest_rest: usize,
    weekends: i64,
    days_off: Vec<usize>,
}

/// A duration, and pairs of a resource and a demand.
type Mode = (i64, Vec<(usize, i64)>);

#[derive(Deserialize)]
struct Schedule {
    horizon: i64,
    /// The modes of each task.
    tasks: Vec<Vec<Mode>>,
    /// Tasks that keep their machine for longer than they work.
    waiting: Vec<usize>,
    /// "machine", "pool" or "budget", and a capacity.
    resources: Vec<(String, i64)>,
    precedences: Vec<(usize, usize)>,
    /// `b` starts just as `a` ends.
    handovers: Vec<(usize, usize)>,
    /// `b` starts at least this long after `a` starts.
    lags: Vec<(usize, usize, i64)>,
    /// Jobs that pass every machine in one order.
    same_order: Vec<Vec<usize>>,
    /// Task, due time, weight. Without any, the cost is the makespan.
    due: Vec<(usize, i64, i64)>,
    last: Vec<usize>,
}

#[derive(Deserialize)]
struct Routes {
    points: Vec<(f64, f64)>,
    /// A distance is `floor(scale * length + offset)`.
    rounding: (f64, f64),
    vehicles: usize,
    capacity: i64,
    demand: Vec<i64>,
    windows: Vec<(i64, i64)>,
    service: Vec<i64>,
}

type Failure = Box<dyn std::error::Error>;

fn roster(ward: &Roster, limits: Limits) -> Result<(), Failure> {
    let (days, shifts) = (ward.days, ward.minutes.len());
    let model = model! {
        var duty[ward.staff.len()][days] in 0..shifts;
        for (p, person) in ward.staff.iter().enumerate() {
            let works = [duty[p][d] != 0 for d in 0..days];
            for &d in &person.days_off { !works[d]; }
            for d in 1..days { forbidden([duty[p][d - 1], duty[p][d]], [[a, b] for &(a, b) in &ward.forbidden]); }
            for s in 1..shifts { count(duty[p][d] == s for d in 0..days) <= person.most_of_shift[s]; }
            sum(ward.minutes[duty[p][d]] for d in 0..days) in person.minutes.0..=person.minutes.1;
            for d in person.longest_run..days { any(!works[e] for e in d - person.longest_run..=d); }
            for d in 1..days {
                for e in d + 1..days.min(d + person.shortest_run) { !works[d - 1] && works[d] => works[e]; }
                for e in d + 1..days.min(d + person.shortest_rest) { works[d - 1] && !works[d] => !works[e]; }
            }
            count(works[7 * w + 5] || works[7 * w + 6] for w in 0..days / 7) <= person.weekends;
        }
        for &(p, d, s, is_wanted, weight) in &ward.wishes {
            #[soft(weight)] (duty[p][d] == s) == is_wanted;
        }
        let staffed = [count(row[d] == s for row in duty) for &(d, s, ..) in &ward.cover];
        minimize sum(c.3 * max(0, c.2 - staffed[k]) + c.4 * max(0, staffed[k] - c.2) for (k, c) in ward.cover.iter().enumerate());
    }?;
    solve(model, limits, |found| found.duty)
}

fn schedule(shop: &Schedule, limits: Limits) -> Result<(), Failure> {
    let mut builder = Builder::new();
    let (times, mut tasks, mut options) = (0..=shop.horizon, vec![], vec![]);
    let mut users = vec![vec![]; shop.resources.len()];
    for (t, modes) in shop.tasks.iter().enumerate() {
        let longest = if shop.waiting.binary_search(&t).is_ok() {
            shop.horizon
        } else {
            modes.iter().map(|mode| mode.0).max().unwrap()
        };
        let task = builder.task(times.clone(), modes.iter().map(|mode| mode.0).min().unwrap()..=longest)?;
        let mut ways = vec![task];
        if modes.len() > 1 {
            ways = modes
                .iter()
                .map(|mode| builder.optional_task(times.clone(), [mode.0]))
                .collect::<Result<_, _>>()?;
            builder.post(alternative(task, ways.clone()))?;
        }
        for (&way, mode) in ways.iter().zip(modes) {
            mode.1.iter().for_each(|&(resource, demand)| users[resource].push((way, demand)));
        }
        tasks.push(task);
        options.push(ways);
    }
    for ((kind, capacity), users) in shop.resources.iter().zip(&users) {
        let (on, demands) = (users.iter().map(|user| user.0), users.iter().map(|user| user.1));
        builder.post(match kind.as_str() {
            "machine" => disjunctive_tasks(on),
            "pool" => cumulative_tasks(on, demands, *capacity),
            _ => le(sum(users.iter().map(|user| user.0.present * user.1)), *capacity),
        })?;
    }
    for &(a, b) in shop.precedences.iter().chain(&shop.handovers) {
        builder.post(precedes(tasks[a], tasks[b]))?;
    }
    for &(a, b) in &shop.handovers {
        builder.post(le(tasks[b].start, tasks[a].end))?;
    }
    for &(a, b, lag) in &shop.lags {
        builder.post(le(tasks[a].start + lag, tasks[b].start))?;
    }
    for (j, job) in shop.same_order.iter().enumerate() {
        for other in &shop.same_order[..j] {
            let is_first = builder.helper_bool();
            for (&a, &b) in job.iter().zip(other) {
                builder.post(implies(is_first, precedes(tasks[a], tasks[b])))?;
                builder.post(implies(!is_first, precedes(tasks[b], tasks[a])))?;
            }
        }
    }
    builder.minimize(match shop.due.is_empty() {
        true => max(shop.last.iter().map(|&t| tasks[t].end)),
        false => {
            sum(shop.due.iter().map(|&(t, due, weight)| max([Expr::from(0), tasks[t].end - due]) * weight))
        }
    })?;
    let model = builder.build(move |found| {
        let chosen = |ways: &Vec<arcwise::TaskVar>| ways.iter().position(|way| found.is_true(way.present));
        Vec::from_iter(
            tasks
                .iter()
                .zip(&options)
                .map(|(&task, ways)| (found.task(task).start, found.task(task).end, chosen(ways))),
        )
    });
    solve(model, limits, |found| found)
}

fn routes(day: &Routes, limits: Limits) -> Result<(), Failure> {
    let distance = |p: &(f64, f64), q: &(f64, f64)| {
        (day.rounding.0 * (p.0 - q.0).hypot(p.1 - q.1) + day.rounding.1) as i64
    };
    let travel =
        Vec::from_iter(day.points.iter().map(|p| Vec::from_iter(day.points.iter().map(|q| distance(p, q)))));
    let model = model! {
        var tours: routes(day.vehicles, day.points.len());
        var arrive[&(ready, due) in &day.windows] in ready..=due;
        route_loads(tours, day.demand, day.capacity);
        if !day.windows.is_empty() { route_times(tours, arrive, day.service, travel, 0); }
        minimize route_length(tours, travel);
    }?;
    solve(model, limits, |found| Vec::from_iter(found.tours.into_iter().map(|tour| tour.stops)))
}

#[derive(Clone, Copy)]
struct Limits {
    start: Instant,
    time: Duration,
    threads: usize,
}

fn solve<S, T: Serialize>(
    mut model: Model<S>,
    limits: Limits,
    plain: impl Fn(S) -> T,
) -> Result<(), Failure> {
    let built = limits.start.elapsed().as_secs_f64();
    let mut first = None;
    let note =
        |report: &Report| first = first.or(report.objective.map(|_| report.stats.elapsed.as_secs_f64()));
    let outcome = model.search().time_limit(limits.time).threads(limits.threads).progress(note).solve();
    let (cost, bound, seconds) =
        (outcome.objective, outcome.bound, limits.start.elapsed().as_secs_f64() - built);
    println!(
        "{}",
        serde_json::json!({ "cost": cost, "bound": bound, "built": built, "first": first, "seconds": seconds, "solution": outcome.solution.map(plain) })
    );
    Ok(())
}

fn main() -> Result<(), Failure> {
    let arguments = Vec::from_iter(std::env::args());
    let [_, file, seconds, threads] = &arguments[..] else {
        return Err("usage: field PROBLEM.json SECONDS THREADS".into());
    };
    let problem = serde_json::from_slice(&std::fs::read(file)?)?;
    let limits = Limits {
        start: Instant::now(),
        time: Duration::try_from_secs_f64(seconds.parse()?)?,
        threads: threads.parse()?,
    };
    match problem {
        Problem::Roster(ward) => roster(&ward, limits),
        Problem::Schedule(shop) => schedule(&shop, limits),
        Problem::Routes(day) => routes(&day, limits),
    }
}
