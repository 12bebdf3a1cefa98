//! Constraints that relate whole tasks: `precedes`, `alternative` and `span`.

use std::borrow::Borrow;

use super::task::{arguments, parts, task_list, task_of, variables};
use super::{Global, TaskVar, disjunctive};
use crate::domain::Domain;
use crate::model::{
    Condition, Error, Expr, Lowering, Strength, all, any, eq, global, if_then_else, iff, implies, is_in, le,
    max, min, ne, sum,
};
use crate::propagators::union_of;
use crate::sorting::sort_by_key;
use crate::structures::schedule::{Part, TaskVars};
use crate::view::{Affine, BoolVar};

/// `first` ends by the time that `second` starts, if both are present.
pub fn precedes(first: impl Borrow<TaskVar>, second: impl Borrow<TaskVar>) -> Condition {
    in_order([*first.borrow(), *second.borrow()])
}

fn in_order(tasks: [TaskVar; 2]) -> Condition {
    if tasks.iter().all(|task| task.present == BoolVar::TRUE) {
        return le(tasks[0].end, tasks[1].start);
    }
    global("precedes", arguments(&tasks), Precedes(tasks))
}

/// A precedence with an optional task. Its lists are the [`arguments`] of the two.
struct Precedes([TaskVar; 2]);

impl Precedes {
    fn condition([first, second]: [TaskVar; 2]) -> Condition {
        implies(first.present & second.present, le(first.end, second.start))
    }
}

impl Global for Precedes {
    fn holds(&self, args: &[&[i64]]) -> bool {
        let (first, second) = (task_of(args, 0), task_of(args, 1));
        first.present == 0 || second.present == 0 || first.end <= second.start
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        _: Option<Strength>,
    ) -> Result<(), Error> {
        lowering.check_times(args.iter().flatten())?;
        let tasks = self.0;
        let part = Part::Precedes(variables(&tasks[0]), variables(&tasks[1]));
        lowering.declare_part(part, move |lowering| lowering.post(Self::condition(tasks)))
    }

    fn decompose(&self, _: &mut Lowering<'_>, _: &[Vec<Affine>]) -> Result<Condition, Error> {
        Ok(Self::condition(self.0))
    }

    fn stated_as(&self) -> Option<Condition> {
        Some(Self::condition(self.0))
    }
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
    global("alternative", args, Alternative(tasks))
}

/// No two of the tasks run at once, as in [`disjunctive`]. Absent tasks take no time.
pub fn disjunctive_tasks(tasks: impl IntoIterator<Item: Borrow<TaskVar>>) -> Condition {
    let tasks = task_list(tasks);
    disjunctive(parts(&tasks, |task| task.start), parts(&tasks, |task| task.duration))
}

/// Its lists are the presences, the starts and the durations, each with the task first and then the options.
struct Alternative(Vec<TaskVar>);

impl Global for Alternative {
    fn holds(&self, args: &[&[i64]]) -> bool {
        let chosen: Vec<usize> = (1..args[0].len()).filter(|&option| args[0][option] == 1).collect();
        chosen.len() as i64 == args[0][0]
            && chosen.iter().all(|&option| args.iter().all(|list| list[option] == list[0]))
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        _: Option<Strength>,
    ) -> Result<(), Error> {
        lowering.check_times(args.iter().flatten())?;
        let part = Part::Alternative {
            task: variables(&self.0[0]),
            options: self.0[1..].iter().map(variables).collect(),
        };
        let args = args.to_vec();
        lowering.declare_part(part, move |lowering| Self::lower(lowering, &args))
    }

    fn decompose(&self, lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        Ok(Self::definition(lowering, args))
    }
}

impl Alternative {
    /// Beside the definition, the task keeps only the durations of the options that are left, and starts where
    /// some option can.
    fn lower(lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<(), Error> {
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
        let definition = Self::definition(lowering, args);
        lowering.post(definition & all(implied))
    }

    fn definition(lowering: &Lowering<'_>, args: &[Vec<Affine>]) -> Condition {
        let (store, present, starts, durations) = (&lowering.problem.store, &args[0], &args[1], &args[2]);
        let matches = |option: usize| {
            let follows_presence = durations[option].base.index() == present[option].base.index();
            let length: Expr =
                if follows_presence { store.max(durations[option]).into() } else { durations[option].into() };
            // Two inequalities pass on bounds only, where an equation of narrow domains would copy each hole.
            let together = le(starts[0], starts[option]) & le(starts[option], starts[0]);
            implies(eq(present[option], 1), together & eq(durations[0], length))
        };
        eq(sum(&present[1..]), present[0]) & all((1..present.len()).map(matches))
    }
}

/// The task runs from the first start to the last end of the members that are present, and is absent if they all are.
///
/// ```
/// use arcwise::{Builder, expr::{disjunctive_tasks, span}};
///
/// let mut builder = Builder::new();
/// let (visit, steps) = (builder.task(0..=60, 0..=60)?, [builder.task(0..=20, [15])?, builder.task(30..=60, [5])?]);
/// builder.post(span(visit, steps) & disjunctive_tasks(steps))?;
/// builder.minimize(visit.duration)?;
/// assert_eq!(builder.build(|_| ()).solve().objective, Some(30));
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn span(task: impl Borrow<TaskVar>, members: impl IntoIterator<Item: Borrow<TaskVar>>) -> Condition {
    let mut tasks = task_list(members);
    tasks.insert(0, *task.borrow());
    global("span", arguments(&tasks), Span)
}

/// Its lists are the [`arguments`] of the task and then of the members.
struct Span;

impl Span {
    fn members<T: Copy>(args: &[impl AsRef<[T]>]) -> impl Iterator<Item = TaskVars<T>> {
        (1..args[0].as_ref().len()).map(|position| task_of(args, position))
    }

    fn definition(lowering: &Lowering<'_>, args: &[Vec<Affine>]) -> Condition {
        let (task, store) = (task_of(args, 0), &lowering.problem.store);
        if args[0].len() == 1 {
            return eq(task.present, 0);
        }
        let (first, last) = store.hull(args[0][1..].iter().chain(&args[2][1..]).copied());
        let or_else = |member: TaskVars<Affine>, time: Affine, neutral: i64| match store.min(member.present) {
            1 => time.into(),
            _ => if_then_else(eq(member.present, 1), time, neutral),
        };
        let start = min(Self::members(args).map(|member| or_else(member, member.start, last)));
        let end = max(Self::members(args).map(|member| or_else(member, member.end, first)));
        let covers = eq(task.start, start) & eq(task.end, end);
        let is_present =
            iff(eq(task.present, 1), any(Self::members(args).map(|member| eq(member.present, 1))));
        is_present & if store.min(task.present) == 1 { covers } else { implies(eq(task.present, 1), covers) }
    }
}

impl Global for Span {
    fn holds(&self, args: &[&[i64]]) -> bool {
        let present = || Self::members(args).filter(|member| member.present == 1);
        let hull = present().map(|member| member.start).min().zip(present().map(|member| member.end).max());
        let task = task_of(args, 0);
        hull == (task.present == 1).then_some((task.start, task.end))
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        _: Option<Strength>,
    ) -> Result<(), Error> {
        lowering.check_times(args.iter().flatten())?;
        let (part, args) =
            (Part::Span { task: task_of(args, 0), members: Self::members(args).collect() }, args.to_vec());
        lowering.declare_part(part, move |lowering| lowering.post(Self::definition(lowering, &args)))
    }

    fn decompose(&self, lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        Ok(Self::definition(lowering, args))
    }
}
