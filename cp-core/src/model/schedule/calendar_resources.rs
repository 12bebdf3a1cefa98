//! Resources for tasks, whose capacity may change with time and which tasks may free while they pause.

use std::borrow::Borrow;
use std::sync::Arc;

use super::propagators::{Member, PausingResource, open_times, post_propagator};
use super::resources::{
    fits_at_starts, intervals, lower_resource, none_negative, require_sizes, stays_within, tasks,
};
use super::task::{parts, task_list};
use super::{Calendar, Global, Steps, TaskVar, constant, cumulative, unequal_lengths};
use crate::domain::{Domain, Store};
use crate::model::first_digest::Digest;
use crate::model::{Condition, Error, Expr, Lowering, Strength, all, eq, exprs, global, is_in, le, lt, sum};
use crate::propagation::MIN_CREEPING_WIDTH;
use crate::structures::schedule::{self as data, Part};
use crate::view::Affine;

mod sealed {
    pub enum Capacity {
        Level(super::Expr),
        Steps(super::Steps),
    }

    pub trait Convert {
        #[track_caller]
        fn into_capacity(self) -> Capacity;
    }
}
use sealed::{Capacity, Convert};

/// What a resource offers: an integer, a variable or an expression, or [`Steps`] that change with time.
#[diagnostic::on_unimplemented(
    message = "expected a capacity (a number, an expression or `&Steps`), but found `{Self}`"
)]
pub trait IntoCapacity: Convert {}

impl<T: Into<Expr>> IntoCapacity for T {}
impl<T: Into<Expr>> Convert for T {
    fn into_capacity(self) -> Capacity {
        Capacity::Level(self.into())
    }
}

macro_rules! steps {
    ($($kind:ty),*) => {$(
        impl IntoCapacity for $kind {}
        impl Convert for $kind {
            fn into_capacity(self) -> Capacity {
                let steps: &Steps = &self;
                Capacity::Steps(steps.clone())
            }
        }
    )*};
}
steps!(Steps, &Steps, &&Steps);

/// The demands of the running tasks never exceed the capacity, as in [`cumulative`]. Absent tasks take nothing.
///
/// The capacity may change with time, by [`Steps`]. A task on a calendar keeps its demand while it pauses.
pub fn cumulative_tasks(
    tasks: impl IntoIterator<Item: Borrow<TaskVar>>,
    demands: impl IntoIterator<Item: Into<Expr>>,
    capacity: impl IntoCapacity,
) -> Condition {
    held_throughout(&task_list(tasks), exprs(demands), capacity.into_capacity())
}

fn held_throughout(tasks: &[TaskVar], demands: Vec<Expr>, capacity: Capacity) -> Condition {
    let (starts, durations) = (parts(tasks, |task| task.start), parts(tasks, |task| task.duration));
    match capacity {
        Capacity::Level(level) => cumulative(starts, durations, demands, level),
        Capacity::Steps(Steps { fault: Some(fault), .. }) => Condition::invalid(&*fault),
        Capacity::Steps(steps) => {
            let args = vec![starts, durations, demands];
            unequal_lengths("cumulative_tasks", &args)
                .unwrap_or_else(|| global("cumulative_steps", args, Stepped(steps)))
        }
    }
}

/// Like [`cumulative_tasks`], but task `i` holds its demand only while `calendars[i]` is open.
/// So a task on that calendar frees the resource while it pauses.
///
/// ```
/// use arcwise::{Builder, expr::cumulative_while_open, scheduling::Calendar};
///
/// let (days, nights) = (Calendar::new([0..8, 24..32]), Calendar::new([(8, 24)]));
/// let mut builder = Builder::new();
/// let tasks = [builder.task_on(0..=32, 16, &days)?, builder.task_on(0..=32, 16, &nights)?];
/// // One crane serves the second task while the first pauses.
/// builder.post(cumulative_while_open(tasks, [1, 1], 1, [&days, &nights]))?;
/// assert_eq!(builder.build(|_| ()).count().solutions, 1);
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn cumulative_while_open(
    tasks: impl IntoIterator<Item: Borrow<TaskVar>>,
    demands: impl IntoIterator<Item: Into<Expr>>,
    capacity: impl IntoCapacity,
    calendars: impl IntoIterator<Item: Borrow<Calendar>>,
) -> Condition {
    let calendars = calendars.into_iter().map(|calendar| calendar.borrow().clone()).collect();
    held_while_open(&task_list(tasks), exprs(demands), capacity.into_capacity(), calendars)
}

fn held_while_open(
    tasks: &[TaskVar],
    demands: Vec<Expr>,
    capacity: Capacity,
    open: Vec<Calendar>,
) -> Condition {
    let (level, steps) = match capacity {
        Capacity::Level(level) => (level, None),
        Capacity::Steps(steps) => (0.into(), Some(steps)),
    };
    let faults = open.iter().map(|calendar| &calendar.fault).chain(steps.iter().map(|steps| &steps.fault));
    if let Some(fault) = faults.flatten().next() {
        return Condition::invalid(&**fault);
    }
    if demands.len() != tasks.len() || open.len() != tasks.len() {
        return Condition::invalid(format!(
            "`cumulative_while_open` needs a demand and a calendar for each of {} tasks, but got {} and {}",
            tasks.len(),
            demands.len(),
            open.len()
        ));
    }
    let (starts, durations) = (parts(tasks, |task| task.start), parts(tasks, |task| task.duration));
    let args = vec![starts, durations, demands, vec![level], parts(tasks, |task| task.end)];
    global("cumulative_while_open", args, Pausing { open, steps })
}

/// The lists of a `cumulative` that has the highest level of the steps, and fixed tasks that take what is missing of it.
fn with_shortfalls<T: Copy>(
    lists: [&[T]; 3],
    steps: &Steps,
    (first, last): (i64, i64),
    constant: fn(i64) -> T,
) -> Vec<Vec<T>> {
    let (top, shortfalls) = steps.shortfalls(first, last);
    let extended = |list: usize| {
        lists[list].iter().copied().chain(shortfalls.iter().map(|task| constant(task[list]))).collect()
    };
    vec![extended(0), extended(1), extended(2), vec![constant(top)]]
}

/// Likewise for views, over all the times at which their tasks may run.
fn views_with_shortfalls(store: &Store, args: &[Vec<Affine>], steps: &Steps) -> Vec<Vec<Affine>> {
    let ends = args[0].iter().zip(&args[1]).map(|(&start, &duration)| store.max(start) + store.max(duration));
    let first = args[0].iter().map(|&start| store.min(start)).min().unwrap_or(0);
    with_shortfalls([&args[0], &args[1], &args[2]], steps, (first, ends.max().unwrap_or(0)), constant)
}

/// Whether tasks, by their starts, durations and demands, stay within the steps.
fn stays_under(lists: [&[i64]; 3], steps: &Steps) -> bool {
    let ends = lists[0].iter().zip(lists[1]).map(|(start, &duration)| start.saturating_add(duration));
    let hull = (lists[0].iter().copied().min().unwrap_or(0), ends.max().unwrap_or(0));
    let lists = with_shortfalls(lists, steps, hull, |value| value);
    stays_within(&lists[0], &lists[1], &|task| lists[2][task], lists[3][0])
}

/// Its lists are the starts, the durations and the demands.
struct Stepped(Steps);

impl Global for Stepped {
    fn holds(&self, args: &[&[i64]]) -> bool {
        stays_under([args[0], args[1], args[2]], &self.0)
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        strength: Option<Strength>,
    ) -> Result<(), Error> {
        require_sizes(lowering, args[1..].iter().flatten())?;
        let all = views_with_shortfalls(&lowering.problem.store, args, &self.0);
        let members = tasks(lowering, &all[0], &all[1], &all[2]).ok_or_else(|| lowering.overflow())?;
        let part = Part::Cumulative {
            tasks: intervals(args),
            demands: args[2].clone(),
            capacity: data::Capacity::Steps(Arc::clone(&self.0.data)),
            open: Vec::new(),
        };
        let top = all[3][0];
        lowering.declare_sized_part(part, (&args[2], &[]), move |lowering| {
            lower_resource(lowering, members.clone(), top, strength)
        })
    }

    fn decompose(&self, lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        let store = &lowering.problem.store;
        Ok(fits_at_starts(store, &views_with_shortfalls(store, args, &self.0)))
    }

    fn digest(&self) -> i64 {
        self.0.digest()
    }
}

/// The most tasks and calendars of a resource that is also stated in open time, once for each set of its calendars.
const MAX_TASKS_IN_OPEN_TIME: usize = 12;
const MAX_CALENDARS_IN_OPEN_TIME: usize = 3;

/// While some calendars are all open, their tasks share an ordinary resource. Stating that in open time is redundant,
/// but gives a small resource the order literals that keep a search independent of the unit of time.
fn post_in_open_time(
    lowering: &mut Lowering<'_>,
    members: &[Member],
    open: &[Calendar],
    capacity: Affine,
) -> Result<(), Error> {
    let (first, last) =
        lowering.problem.store.hull(members.iter().flat_map(|member| [member.start, member.end]));
    if open.len() > MAX_TASKS_IN_OPEN_TIME || last - first < MIN_CREEPING_WIDTH {
        return Ok(());
    }
    let distinct =
        Vec::from_iter((0..open.len()).filter(|&at| !open[..at].contains(&open[at])).map(|at| &open[at]));
    for set in 1..if distinct.len() <= MAX_CALENDARS_IN_OPEN_TIME { 1 << distinct.len() } else { 0 } {
        let chosen =
            Vec::from_iter((0..distinct.len()).filter(|bit| set >> bit & 1 == 1).map(|bit| distinct[bit]));
        let common = Calendar::common(&chosen, first, last);
        let [mut starts, mut durations, mut demands] = [const { Vec::new() }; 3];
        for (_, member) in members
            .iter()
            .enumerate()
            .filter(|entry| open.get(entry.0).is_none_or(|own| chosen.contains(&own)))
        {
            let times = open_times(lowering, &[member.start, member.end], &common)?;
            let longest = lowering.problem.store.max(member.duration).min(common.data().total());
            let duration = Affine::of(lowering.declare(&Domain::interval(0, longest))?);
            lowering.post(eq(times[0] + duration, times[1]))?;
            starts.push(times[0]);
            durations.push(duration);
            demands.push(member.demand);
        }
        if let Some(tasks) = tasks(lowering, &starts, &durations, &demands) {
            lower_resource(lowering, tasks, capacity, None)?;
        }
    }
    Ok(())
}

/// Its lists are the starts, the durations, the demands, the capacity unless there are steps, and the ends.
struct Pausing {
    open: Vec<Calendar>,
    steps: Option<Steps>,
}

impl Pausing {
    /// The tasks, then the shortfalls of the steps; and the capacity.
    fn members(&self, lowering: &Lowering<'_>, args: &[Vec<Affine>]) -> Result<(Vec<Member>, Affine), Error> {
        let store = &lowering.problem.store;
        let all = self
            .steps
            .as_ref()
            .map_or_else(|| args.to_vec(), |steps| views_with_shortfalls(store, args, steps));
        tasks(lowering, &all[0], &all[1], &all[2]).ok_or_else(|| lowering.overflow())?;
        let member = |at: usize| Member {
            start: all[0][at],
            end: args[4].get(at).copied().unwrap_or_else(|| constant(all[0][at].shift + all[1][at].shift)),
            duration: all[1][at],
            demand: all[2][at],
            open: self.open.get(at).map(|calendar| Arc::clone(calendar.data())),
        };
        Ok(((0..all[0].len()).map(member).collect(), all[3][0]))
    }
}

impl Global for Pausing {
    fn holds(&self, args: &[&[i64]]) -> bool {
        let mut lists = [const { Vec::new() }; 3];
        for (task, calendar) in self.open.iter().enumerate() {
            for (from, to) in calendar.data().parts(args[0][task], args[4][task]) {
                lists
                    .iter_mut()
                    .zip([from, to - from, args[2][task]])
                    .for_each(|(list, value)| list.push(value));
            }
        }
        let [starts, durations, demands] = &lists;
        let fits = match &self.steps {
            Some(steps) => stays_under([starts, durations, demands], steps),
            None => stays_within(starts, durations, &|part| demands[part], args[3][0]),
        };
        self.open.is_empty() || fits && args[2].iter().all(|&demand| demand >= 0)
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        _: Option<Strength>,
    ) -> Result<(), Error> {
        if self.open.is_empty() {
            return Ok(());
        }
        require_sizes(lowering, args[2..4].iter().flatten())?;
        lowering.check_times(args[0].iter().chain(&args[4]))?;
        let (members, capacity) = self.members(lowering, args)?;
        let part = Part::Cumulative {
            tasks: intervals(args),
            demands: args[2].clone(),
            capacity: (self.steps.as_ref()).map_or(data::Capacity::Level(capacity), |steps| {
                data::Capacity::Steps(Arc::clone(&steps.data))
            }),
            open: self.open.iter().map(|calendar| Arc::clone(calendar.data())).collect(),
        };
        let open = self.open.clone();
        lowering.declare_sized_part(part, (&args[2], &[capacity]), move |lowering| {
            post_propagator(lowering, PausingResource::new(members.clone(), capacity));
            post_in_open_time(lowering, &members, &open, capacity)
        })
    }

    /// The demand is highest at some start, or as some calendar opens.
    fn decompose(&self, lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        if self.open.is_empty() {
            return Ok(all([true; 0]));
        }
        let (members, capacity) = self.members(lowering, args)?;
        let (first, last) = lowering.problem.store.hull(args[0].iter().chain(&args[4]).copied());
        let moments = Vec::from_iter(self.open.iter().map(|calendar| calendar.moments(first, last)));
        let mut openings =
            Vec::from_iter(moments.iter().flat_map(|open| open.ranges().map(|part| *part.start())));
        openings.sort_unstable();
        openings.dedup();
        let fits_at = |time: Affine| {
            let load = |(at, member): (usize, &Member)| {
                let is_open = moments.get(at).map(|open| is_in(time, open));
                member.demand * all([le(member.start, time), lt(time, member.end)].into_iter().chain(is_open))
            };
            le(sum(members.iter().enumerate().map(load)), capacity)
        };
        let times = members.iter().map(|member| member.start).chain(openings.into_iter().map(constant));
        Ok(none_negative(args[2..4].iter().flatten()) & all(times.map(fits_at)))
    }

    fn digest(&self) -> i64 {
        Digest::of(
            self.open.iter().map(|calendar| calendar.digest).chain(self.steps.iter().map(Steps::digest)),
        )
    }
}
