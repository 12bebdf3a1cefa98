//! Constraints on tasks: `precedes`, `alternative`, and the resources.

use std::borrow::Borrow;

use super::{Global, TaskVar, cumulative, disjunctive};
use crate::domain::Domain;
use crate::model::{
    Condition, Error, Expr, Lowering, Strength, all, any, eq, global, implies, is_in, le, ne, sum,
};
use crate::propagators::union_of;
use crate::sorting::sort_by_key;
use crate::view::Affine;

pub(super) fn task_list(tasks: impl IntoIterator<Item: Borrow<TaskVar>>) -> Vec<TaskVar> {
    tasks.into_iter().map(|task| *task.borrow()).collect()
}

/// One part of each task.
pub(super) fn parts(tasks: &[TaskVar], part: fn(&TaskVar) -> Affine) -> Vec<Expr> {
    tasks.iter().map(|task| part(task).into()).collect()
}

/// `first` ends by the time that `second` starts, if both are present.
pub fn precedes(first: impl Borrow<TaskVar>, second: impl Borrow<TaskVar>) -> Condition {
    let (first, second) = (first.borrow(), second.borrow());
    implies(first.present & second.present, le(first.end, second.start))
}

/// The task runs as just one of the options, at the same times; if it is absent, they all are.
///
/// ```
/// use arcwise::{Builder, expr::alternative};
///
/// let mut builder = Builder::new();
/// let trip = builder.task(0..=60, 0..=60)?;
/// let (walk, ride) = (builder.optional_task(0..=60, [45])?, builder.optional_task(20..=60, [15])?);
/// builder.post(alternative(trip, [walk, ride]))?;
/// builder.minimize(trip.end)?;
/// assert_eq!(builder.build(|_| ()).solve().objective, Some(35));
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn alternative(
    task: impl Borrow<TaskVar>,
    options: impl IntoIterator<Item: Borrow<TaskVar>>,
) -> Condition {
    one_of(*task.borrow(), task_list(options))
}

fn one_of(task: TaskVar, mut tasks: Vec<TaskVar>) -> Condition {
    tasks.insert(0, task);
    let presences = parts(&tasks, |task| Affine::of(task.present));
    let args = vec![presences, parts(&tasks, |task| task.start), parts(&tasks, |task| task.duration)];
    global("alternative", args, Alternative)
}

/// No two of the tasks run at once, as in [`disjunctive`]. Absent tasks take no time.
pub fn disjunctive_tasks(tasks: impl IntoIterator<Item: Borrow<TaskVar>>) -> Condition {
    let tasks = task_list(tasks);
    disjunctive(parts(&tasks, |task| task.start), parts(&tasks, |task| task.duration))
}

/// The demands of the running tasks never exceed the capacity, as in [`cumulative`]. Absent tasks take nothing.
pub fn cumulative_tasks(
    tasks: impl IntoIterator<Item: Borrow<TaskVar>>,
    demands: impl IntoIterator<Item: Into<Expr>>,
    capacity: impl Into<Expr>,
) -> Condition {
    let tasks = task_list(tasks);
    cumulative(parts(&tasks, |task| task.start), parts(&tasks, |task| task.duration), demands, capacity)
}

/// Its lists are the presences, the starts and the durations, each with the task first and then the options.
struct Alternative;

impl Global for Alternative {
    fn holds(&self, args: &[&[i64]]) -> bool {
        let chosen: Vec<usize> = (1..args[0].len()).filter(|&option| args[0][option] == 1).collect();
        chosen.len() as i64 == args[0][0]
            && chosen.iter().all(|&option| args.iter().all(|list| list[option] == list[0]))
    }

    /// Beside the definition, the task keeps only the durations of the options that are left, and starts where
    /// some option can.
    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        _: Option<Strength>,
    ) -> Result<(), Error> {
        let (store, present, durations) = (&lowering.problem.store, &args[0], &args[2]);
        let (is_absent, mut implied) = (eq(present[0], 0), Vec::new());
        let (mut by_length, mut variable) = (Vec::new(), Vec::new());
        for option in 1..present.len() {
            let longest = store.max(durations[option]);
            let follows_presence = durations[option].base.index() == present[option].base.index();
            if follows_presence || store.is_fixed(durations[option]) {
                by_length.push((longest, option));
            } else {
                variable.push(durations[option]);
            }
        }
        sort_by_key(&mut by_length, |entry| entry.0);
        let others = union_of(store, &variable);
        let lengths =
            Domain::from_ranges(by_length.iter().map(|&(length, _)| length..=length).chain(others.ranges()));
        let (earliest, latest) = store.hull(args[1][1..].iter().copied());
        let fits = is_in(durations[0], lengths) & is_in(args[1][0], Domain::interval(earliest, latest));
        implied.push(if store.min(present[0]) == 1 { fits } else { is_absent.clone() | fits });
        for alike in by_length.chunk_by(|a, b| a.0 == b.0).filter(|alike| !others.contains(alike[0].0)) {
            let chosen = alike.iter().map(|&(_, option)| eq(present[option], 1));
            implied.push(any(chosen.chain([is_absent.clone(), ne(durations[0], alike[0].0)])));
        }
        let definition = self.decompose(lowering, args)?;
        lowering.post(definition & all(implied))
    }

    fn decompose(&self, lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        let (store, present, starts, durations) = (&lowering.problem.store, &args[0], &args[1], &args[2]);
        let matches = |option: usize| {
            let follows_presence = durations[option].base.index() == present[option].base.index();
            let length: Expr =
                if follows_presence { store.max(durations[option]).into() } else { durations[option].into() };
            // Two inequalities pass on bounds only, where an equation of narrow domains would copy each hole.
            let together = le(starts[0], starts[option]) & le(starts[option], starts[0]);
            implies(eq(present[option], 1), together & eq(durations[0], length))
        };
        Ok(eq(sum(&present[1..]), present[0]) & all((1..present.len()).map(matches)))
    }
}
