//! Tasks: their declaration, and how a solution has them.

use std::borrow::Borrow;

use super::calendar_tasks::works_on;
use super::{Calendar, constant};
use crate::domain::Domain;
use crate::model::{Assignment, Builder, Condition, Error, ErrorKind, Expr, all, eq, ge, implies, le};
use crate::structures::schedule::{MAX_TIME, Part, TaskVars};
use crate::view::{Affine, BoolVar, Offset, Scale};

/// A task of one model, which runs during `start..end`.
///
/// While an optional task is absent it has no duration, and it starts and ends at the first of its times.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct TaskVar {
    /// When it starts.
    pub start: Affine,
    /// `start + duration`.
    pub end: Affine,
    /// How long it runs.
    pub duration: Affine,
    /// Whether it takes place. Always true unless the task is optional.
    pub present: BoolVar,
}

/// A task in a solution.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Task {
    /// When it starts.
    pub start: i64,
    /// `start + duration`.
    pub end: i64,
    /// How long it runs.
    pub duration: i64,
}

impl TaskVar {
    /// The values that its variables have in a solution, for [hints](crate::search::Search::hints).
    /// `None` is an absent task.
    pub fn values(&self, task: Option<Task>) -> Vec<(Affine, i64)> {
        let present = Affine::of(self.present);
        task.map_or_else(
            || vec![(present, 0), (self.duration, 0)],
            |task| {
                vec![
                    (present, 1),
                    (self.start, task.start),
                    (self.end, task.end),
                    (self.duration, task.duration),
                ]
            },
        )
    }
}

pub(super) fn task_list(tasks: impl IntoIterator<Item: Borrow<TaskVar>>) -> Vec<TaskVar> {
    tasks.into_iter().map(|task| *task.borrow()).collect()
}

/// One part of each task.
pub(super) fn parts(tasks: &[TaskVar], part: fn(&TaskVar) -> Affine) -> Vec<Expr> {
    tasks.iter().map(|task| part(task).into()).collect()
}

pub(super) fn variables(task: &TaskVar) -> TaskVars<Affine> {
    TaskVars { start: task.start, end: task.end, duration: task.duration, present: Affine::of(task.present) }
}

/// The lists of a global on whole tasks: the starts, the durations, the ends and the presences.
pub(super) fn arguments(tasks: &[TaskVar]) -> Vec<Vec<Expr>> {
    let fields: [fn(&TaskVar) -> Affine; 4] =
        [|task| task.start, |task| task.duration, |task| task.end, |task| Affine::of(task.present)];
    fields.into_iter().map(|field| parts(tasks, field)).collect()
}

/// The task at a position of such [`arguments`], as views or as values.
pub(super) fn task_of<T: Copy>(args: &[impl AsRef<[T]>], position: usize) -> TaskVars<T> {
    let [start, duration, end, present] = [0, 1, 2, 3].map(|list| args[list].as_ref()[position]);
    TaskVars { start, end, duration, present }
}

/// What ties the variables of a task together.
pub(super) struct Rules {
    pub(super) task: TaskVar,
    /// Where it starts and ends if it is absent.
    pub(super) rest: i64,
    /// Its least duration if it is present. On a calendar, that is its work.
    pub(super) shortest: i64,
    pub(super) calendar: Option<Calendar>,
}

impl Rules {
    fn condition(&self) -> Condition {
        let TaskVar { start, end, duration, present } = self.task;
        let mut rules = vec![eq(start + duration, end)];
        if present != BoolVar::TRUE {
            rules.push(implies(present, ge(duration, self.shortest)));
            rules.push(implies(!present, le(start, self.rest) & le(duration, 0)));
        }
        rules.extend(self.calendar.iter().map(|calendar| works_on(self.task, self.shortest, calendar)));
        all(rules)
    }
}

impl Builder {
    /// Declares a task that starts and ends at two of `times`, and lasts for one of `durations`.
    /// The model is infeasible if it does not fit.
    ///
    /// ```
    /// use arcwise::{Builder, Task, expr::precedes};
    ///
    /// let mut builder = Builder::new();
    /// let (mix, bake) = (builder.task(0..=100, [10])?, builder.task(0..=100, 30..=40)?);
    /// builder.post(precedes(mix, bake))?;
    /// builder.minimize(bake.end)?;
    /// let best = builder.build(move |solution| solution.task(bake)).solve();
    /// assert_eq!(best.solution, Some(Task { start: 10, end: 40, duration: 30 }));
    /// # Ok::<(), arcwise::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a duration is negative, or a time lies beyond ±2^60.
    #[track_caller]
    pub fn task(&mut self, times: impl Into<Domain>, durations: impl Into<Domain>) -> Result<TaskVar, Error> {
        self.declare_task(&times.into(), &durations.into(), false)
    }

    /// Declares a [task](Self::task) that may be absent, as it is if it does not fit.
    ///
    /// # Errors
    /// As [`task`](Self::task).
    #[track_caller]
    pub fn optional_task(
        &mut self,
        times: impl Into<Domain>,
        durations: impl Into<Domain>,
    ) -> Result<TaskVar, Error> {
        self.declare_task(&times.into(), &durations.into(), true)
    }

    #[track_caller]
    pub(super) fn declare_task(
        &mut self,
        times: &Domain,
        durations: &Domain,
        is_optional: bool,
    ) -> Result<TaskVar, Error> {
        self.note_caller();
        if let Some((least @ ..0, _)) = durations.bounds() {
            return Err(
                self.error(ErrorKind::Invalid, format!("a task cannot have the negative duration {least}"))
            );
        }
        let (first, last) = self.prepare_task(times)?;
        let durations = durations.intersection(&Domain::interval(0, last - first));
        let Some((shortest, longest)) = durations.bounds() else {
            return self.declare_misfit(first, is_optional);
        };
        let starts = times.intersection(&Domain::interval(first, last - shortest));
        if shortest == longest && !is_optional {
            let earlier =
                Domain::from_ranges(times.ranges().map(|ends| ends.start() - longest..=ends.end() - longest));
            let start = Affine::of(self.int(starts.intersection(&earlier))?);
            let (end, duration) = (Affine::of(Offset(start, longest)), constant(longest));
            return Ok(TaskVar { start, end, duration, present: BoolVar::TRUE });
        }
        let present = if is_optional { self.bool() } else { BoolVar::TRUE };
        let start = Affine::of(self.int(starts)?);
        let duration = match longest {
            0 => constant(0),
            _ if shortest == longest => Affine::of(Scale(present, longest)),
            _ => Affine::of(
                self.int(Domain::from_ranges(durations.ranges().chain(is_optional.then_some(0..=0))))?,
            ),
        };
        let end = Affine::of(self.int(times)?);
        let task = TaskVar { start, end, duration, present };
        self.post_task(Rules { task, rest: first, shortest, calendar: None })?;
        Ok(task)
    }

    /// The first and the last of a task's times. After these checks, its declaration cannot fail halfway.
    pub(super) fn prepare_task(&self, times: &Domain) -> Result<(i64, i64), Error> {
        let (first, last) = times.bounds().unwrap_or((0, -1));
        if first < -MAX_TIME || last > MAX_TIME {
            let message = format!("the times of a task lie within ±2^60, but got {times}");
            return Err(self.error(ErrorKind::Overflow, message));
        }
        self.make_room(4).map(|()| (first, last))
    }

    /// A task that does not fit its times, and so is absent or else makes the model infeasible.
    #[track_caller]
    pub(super) fn declare_misfit(&mut self, rest: i64, is_optional: bool) -> Result<TaskVar, Error> {
        self.post(if is_optional { BoolVar::TRUE } else { BoolVar::FALSE })?;
        Ok(TaskVar {
            start: constant(rest),
            end: constant(rest),
            duration: constant(0),
            present: BoolVar::FALSE,
        })
    }

    /// Posts the rules of a task as one statement, which declares the task.
    pub(super) fn post_task(&mut self, rules: Rules) -> Result<(), Error> {
        let (condition, Rules { rest, shortest, .. }) = (rules.condition(), &rules);
        let work = rules.calendar.as_ref().map(|calendar| (*shortest, calendar.data().clone()));
        let part = Part::Task { task: variables(&rules.task), rest: *rest, shortest: *shortest, work };
        self.statement(|lowering| {
            lowering.declare_part(part, move |lowering| lowering.post(rules.condition()))
        })?;
        self.first_digest.add_condition(&condition, &self.variables);
        let owner = self.last_owner();
        self.statements_mut().require(owner, &condition);
        Ok(())
    }
}

impl Assignment<'_> {
    /// When a task of this model runs.
    ///
    /// # Panics
    /// As [`value`](Self::value).
    pub fn task(&self, task: TaskVar) -> Task {
        Task { start: self.value(task.start), end: self.value(task.end), duration: self.value(task.duration) }
    }

    /// When a task of this model runs, unless it is absent.
    ///
    /// # Panics
    /// As [`value`](Self::value).
    pub fn optional_task(&self, task: TaskVar) -> Option<Task> {
        self.is_true(task.present).then(|| self.task(task))
    }
}
