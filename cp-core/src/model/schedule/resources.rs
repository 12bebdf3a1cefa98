//! `cumulative` and `disjunctive`.

use super::overlaps::{extents, neighbours};
use super::{Global, constant, unequal_lengths};
use crate::domain::{MAX_VALUE, Store};
use crate::form::{Form, Task};
use crate::model::{
    Condition, Error, Expr, Lowering, Strength, all, any, exprs, ge, global, if_then_else, le, lt, sum,
};
use crate::structures::schedule::{Capacity, Interval, Part};
use crate::view::Affine;

/// At no time do the demands of the running tasks exceed the capacity.
///
/// A task runs during `start..start + duration`. Durations and demands, and the capacity if there is a task,
/// must not be negative. [`Strength::Bounds`] or more adds time-table edge finding.
///
/// ```
/// let mut builder = arcwise::Builder::new();
/// let starts = builder.ints(3, 0..2)?;
/// builder.post(arcwise::expr::cumulative(starts, [1, 1, 1], [2, 1, 1], 2))?;
/// assert_eq!(builder.build(|_| ()).count().solutions, 2);
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn cumulative(
    starts: impl IntoIterator<Item: Into<Expr>>,
    durations: impl IntoIterator<Item: Into<Expr>>,
    demands: impl IntoIterator<Item: Into<Expr>>,
    capacity: impl Into<Expr>,
) -> Condition {
    let args = vec![exprs(starts), exprs(durations), exprs(demands), vec![capacity.into()]];
    unequal_lengths("cumulative", &args[..3]).unwrap_or_else(|| global("cumulative", args, Resource))
}

/// Like [`cumulative`], for the tasks that are present.
///
/// ```
/// let mut builder = arcwise::Builder::new();
/// let present = [builder.bool(), builder.bool()];
/// builder.post(arcwise::expr::cumulative_optional([0, 1], [2, 2], [2, 1], present, 2))?;
/// assert_eq!(builder.build(|_| ()).count().solutions, 3);
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn cumulative_optional(
    starts: impl IntoIterator<Item: Into<Expr>>,
    durations: impl IntoIterator<Item: Into<Expr>>,
    demands: impl IntoIterator<Item: Into<Expr>>,
    present: impl IntoIterator<Item: Into<Condition>>,
    capacity: impl Into<Expr>,
) -> Condition {
    let demands = if_present("cumulative_optional", exprs(demands), present);
    demands.map_or_else(|invalid| *invalid, |demands| cumulative(starts, durations, demands, capacity))
}

/// No two tasks run at once. A task of no duration may lie anywhere; no duration may be negative.
///
/// ```
/// let mut builder = arcwise::Builder::new();
/// let starts = builder.ints(2, 0..=3)?;
/// builder.post(arcwise::expr::disjunctive(starts, [3, 2]))?;
/// assert_eq!(builder.build(|_| ()).count().solutions, 4);
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn disjunctive(
    starts: impl IntoIterator<Item: Into<Expr>>,
    durations: impl IntoIterator<Item: Into<Expr>>,
) -> Condition {
    let args = vec![exprs(starts), exprs(durations)];
    unequal_lengths("disjunctive", &args).unwrap_or_else(|| global("disjunctive", args, Machine))
}

/// Like [`disjunctive`], for the tasks that are present.
///
/// ```
/// let mut builder = arcwise::Builder::new();
/// let present = [builder.bool(), builder.bool()];
/// builder.post(arcwise::expr::disjunctive_optional([0, 1], [2, 2], present))?;
/// assert_eq!(builder.build(|_| ()).count().solutions, 3);
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn disjunctive_optional(
    starts: impl IntoIterator<Item: Into<Expr>>,
    durations: impl IntoIterator<Item: Into<Expr>>,
    present: impl IntoIterator<Item: Into<Condition>>,
) -> Condition {
    let durations = if_present("disjunctive_optional", exprs(durations), present);
    durations.map_or_else(|invalid| *invalid, |durations| disjunctive(starts, durations))
}

/// An absent task is one that takes nothing.
fn if_present(
    name: &str,
    sizes: Vec<Expr>,
    present: impl IntoIterator<Item: Into<Condition>>,
) -> Result<Vec<Expr>, Box<Condition>> {
    let present: Vec<Condition> = present.into_iter().map(Into::into).collect();
    if sizes.len() != present.len() {
        return Err(Box::new(Condition::invalid(format!(
            "`{name}` needs lists of one length, but got {} and {}",
            sizes.len(),
            present.len()
        ))));
    }
    Ok(sizes.into_iter().zip(present).map(|(size, present)| if_then_else(present, size, 0)).collect())
}

pub(in crate::model) fn none_negative<'a>(sizes: impl IntoIterator<Item = &'a Affine>) -> Condition {
    all(sizes.into_iter().map(|size| ge(size, 0)))
}

/// Requires that no size is negative.
pub(super) fn require_sizes<'a>(
    lowering: &mut Lowering<'_>,
    sizes: impl IntoIterator<Item = &'a Affine>,
) -> Result<(), Error> {
    let doubtful = none_negative(sizes.into_iter().filter(|&&size| lowering.problem.store.min(size) < 0));
    lowering.post(doubtful)
}

/// The members of a resource whose first lists are the starts and the durations.
pub(super) fn intervals(args: &[Vec<Affine>]) -> Vec<Interval<Affine>> {
    args[0].iter().zip(&args[1]).map(|(&start, &duration)| Interval { start, duration }).collect()
}

/// Requires that no duration is negative, and gives the tasks of a machine, each of which demands all of it.
pub(in crate::model) fn machine_tasks(
    lowering: &mut Lowering<'_>,
    starts: &[Affine],
    durations: &[Affine],
) -> Result<Vec<Task>, Error> {
    require_sizes(lowering, durations)?;
    let units = vec![constant(1); starts.len()];
    tasks(lowering, starts, durations, &units).ok_or_else(|| lowering.overflow())
}

/// The tasks that can take anything, if no sum of their times or demands can overflow.
pub(in crate::model) fn tasks(
    lowering: &Lowering<'_>,
    starts: &[Affine],
    durations: &[Affine],
    demands: &[Affine],
) -> Option<Vec<Task>> {
    let store = &lowering.problem.store;
    let tasks = starts.iter().zip(durations).zip(demands).map(|((&start, &duration), &demand)| Task {
        start,
        duration,
        demand,
    });
    let tasks: Vec<Task> =
        tasks.filter(|task| store.max(task.duration) > 0 && store.max(task.demand) > 0).collect();
    let size = |x: Affine| i128::from(store.max(x).max(-store.min(x)));
    let latest =
        tasks.iter().map(|task| size(task.start).max(task.start.shift.abs().into())).max().unwrap_or(0);
    let total: i128 = tasks.iter().map(|task| size(task.duration) + size(task.demand)).sum();
    (latest + 2 * total <= i128::from(MAX_VALUE / 2)).then_some(tasks)
}

/// Whether a strength asks for edge finding.
pub(in crate::model) fn finds_edges(strength: Option<Strength>) -> bool {
    matches!(strength, Some(Strength::Bounds | Strength::Domain))
}

/// No two boxes meet. Each axis is a list of positions, then a list of sizes.
pub(in crate::model) fn boxes_apart(store: &Store, args: &[Vec<Affine>]) -> Condition {
    let apart = |i: usize, j: usize| {
        any(args.chunks(2).flat_map(|axis| {
            let (at, size) = (&axis[0], &axis[1]);
            [le(at[i] + size[i], at[j]), le(at[j] + size[j], at[i]), le(size[i], 0), le(size[j], 0)]
        }))
    };
    let axes: Vec<_> = args.chunks(2).map(|axis| extents(store, &axis[0], &axis[1])).collect();
    let may_meet = |i: usize, j: usize| {
        axes.iter().all(|axis| axis[i].start < axis[j].end && axis[j].start < axis[i].end)
    };
    let pairs = neighbours(&axes[0]).into_iter().enumerate().flat_map(|(j, others)| {
        others.into_iter().filter(move |&i| i < j && may_meet(i, j)).map(move |i| apart(i, j))
    });
    none_negative(args.iter().skip(1).step_by(2).flatten()) & all(pairs)
}

/// Whether nothing is negative but starts, and the demands of the running tasks never exceed the capacity.
pub(super) fn stays_within(
    starts: &[i64],
    durations: &[i64],
    demand: &dyn Fn(usize) -> i64,
    capacity: i64,
) -> bool {
    let mut changes = Vec::with_capacity(2 * starts.len());
    for (task, (&start, &duration)) in starts.iter().zip(durations).enumerate() {
        if duration < 0 || demand(task) < 0 {
            return false;
        }
        changes.extend([(start, demand(task)), (start.saturating_add(duration), -demand(task))]);
    }
    // At one time, what ends comes before what starts.
    changes.sort_unstable();
    let mut height = 0_i128;
    capacity >= 0
        && changes.iter().all(|change| {
            height += i128::from(change.1);
            height <= capacity.into()
        })
}

/// The lists of a `cumulative` in simpler terms: the demand is highest at some start.
pub(super) fn fits_at_starts(store: &Store, args: &[Vec<Affine>]) -> Condition {
    let (starts, durations, demands) = (&args[0], &args[1], &args[2]);
    let fits_at_start = |(own, others): (usize, Vec<usize>)| {
        let runs = |i: usize| le(starts[i], starts[own]) & lt(starts[own], starts[i] + durations[i]);
        le(sum(others.into_iter().chain([own]).map(|i| demands[i] * runs(i))), args[3][0])
    };
    let sizes = args[1..].iter().flatten().filter(|_| !starts.is_empty());
    let neighbours = neighbours(&extents(store, starts, durations));
    none_negative(sizes) & all(neighbours.into_iter().enumerate().map(fits_at_start))
}

/// Encodes a resource whose [`tasks`] have been checked.
pub(super) fn lower_resource(
    lowering: &mut Lowering<'_>,
    tasks: Vec<Task>,
    capacity: Affine,
    strength: Option<Strength>,
) -> Result<(), Error> {
    let store = &lowering.problem.store;
    // If not even the two smallest tasks fit together, each has the resource to itself.
    let mut demands: Vec<i64> = tasks.iter().map(|task| store.min(task.demand)).collect();
    demands.sort_unstable();
    let all_last = tasks.iter().all(|task| store.min(task.duration) > 0);
    if all_last && matches!(demands[..], [a, b, ..] if a > 0 && a + b > store.max(capacity)) {
        let doubtful = tasks.iter().filter(|task| store.max(task.demand) > store.min(capacity));
        let fits = all(doubtful.map(|task| le(task.demand, capacity)));
        lower_machine(lowering, tasks)?;
        return lowering.post(fits);
    }
    lowering.add(Form::Cumulative { tasks, capacity, finds_edges: finds_edges(strength) });
    Ok(())
}

/// Likewise a machine.
pub(super) fn lower_machine(lowering: &mut Lowering<'_>, mut tasks: Vec<Task>) -> Result<(), Error> {
    let mut ends = Vec::with_capacity(tasks.len());
    for task in &mut tasks {
        if lowering.should_stop() {
            return Ok(());
        }
        task.demand = constant(1);
        ends.push(lowering.view(task.start + task.duration)?);
    }
    lowering.add(Form::Disjunctive { tasks, ends, setups: None });
    Ok(())
}

/// Its lists are the starts, the durations, the demands and the capacity.
struct Resource;

impl Global for Resource {
    fn holds(&self, args: &[&[i64]]) -> bool {
        args[0].is_empty() || stays_within(args[0], args[1], &|task| args[2][task], args[3][0])
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        strength: Option<Strength>,
    ) -> Result<(), Error> {
        if args[0].is_empty() {
            return Ok(());
        }
        require_sizes(lowering, args[1..].iter().flatten())?;
        let tasks = tasks(lowering, &args[0], &args[1], &args[2]).ok_or_else(|| lowering.overflow())?;
        let (demands, capacity) = (args[2].clone(), args[3][0]);
        let part = Part::Cumulative {
            tasks: intervals(args),
            demands,
            capacity: Capacity::Level(capacity),
            open: Vec::new(),
        };
        lowering.declare_sized_part(part, (&args[2], &args[3]), move |lowering| {
            lower_resource(lowering, tasks.clone(), capacity, strength)
        })
    }

    fn decompose(&self, lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        Ok(fits_at_starts(&lowering.problem.store, args))
    }
}

/// Its lists are the starts and the durations.
struct Machine;

impl Global for Machine {
    fn holds(&self, args: &[&[i64]]) -> bool {
        stays_within(args[0], args[1], &|_| 1, 1)
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        _: Option<Strength>,
    ) -> Result<(), Error> {
        let tasks = machine_tasks(lowering, &args[0], &args[1])?;
        let part = Part::Machine { tasks: intervals(args), setups: None };
        lowering.declare_part(part, move |lowering| lower_machine(lowering, tasks.clone()))
    }

    fn decompose(&self, lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        Ok(boxes_apart(&lowering.problem.store, args))
    }
}
