//! Tasks on a calendar, which pause while it is closed, and tasks `within` one, which do not.

use std::borrow::Borrow;
use std::sync::Arc;

use super::propagators::{TaskOnCalendar, TaskWithin, post_propagator};
use super::task::{Rules, arguments, task_of};
use super::{Calendar, Global, TaskVar};
use crate::domain::{Domain, Integer, saturate};
use crate::model::first_digest::Digest;
use crate::model::{
    Builder, Condition, Error, ErrorKind, Expr, Lowering, Strength, all, any, eq, ge, global, implies, is_in,
    le,
};
use crate::structures::schedule::Part;
use crate::view::{Affine, BoolVar};

impl Builder {
    /// Declares a task that takes so much `work` while the calendar is open, and pauses in between.
    ///
    /// It starts at a moment when the calendar is open, and ends just as its work is done, at two of `times`. Its
    /// `duration` includes the pauses, and it keeps its machines and resources through them, apart from those of
    /// [`cumulative_while_open`](crate::model::cumulative_while_open). If the calendar has too little open time within
    /// `times`, the model is infeasible, and the label of this statement says so.
    ///
    /// ```
    /// use arcwise::{Builder, Task, scheduling::Calendar};
    ///
    /// let mut builder = Builder::new();
    /// let paint = builder.task_on(6..=30, 5, &Calendar::new([0..8, 24..32]))?;
    /// builder.minimize(paint.end)?;
    /// let best = builder.build(move |solution| solution.task(paint)).solve();
    /// assert_eq!(best.solution, Some(Task { start: 6, end: 27, duration: 21 }));
    /// # Ok::<(), arcwise::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the work is negative, the calendar is ill-formed, or a time lies beyond ±2^60.
    #[track_caller]
    pub fn task_on(
        &mut self,
        times: impl Into<Domain>,
        work: impl Integer,
        calendar: &Calendar,
    ) -> Result<TaskVar, Error> {
        self.declare_task_on(&times.into(), saturate(work.widen()), calendar, false)
    }

    /// Declares a [task on a calendar](Self::task_on) that may be absent, as it is if it does not fit.
    ///
    /// # Errors
    /// As [`task_on`](Self::task_on).
    #[track_caller]
    pub fn optional_task_on(
        &mut self,
        times: impl Into<Domain>,
        work: impl Integer,
        calendar: &Calendar,
    ) -> Result<TaskVar, Error> {
        self.declare_task_on(&times.into(), saturate(work.widen()), calendar, true)
    }

    #[track_caller]
    fn declare_task_on(
        &mut self,
        times: &Domain,
        work: i64,
        calendar: &Calendar,
        is_optional: bool,
    ) -> Result<TaskVar, Error> {
        self.note_caller();
        if let Some(fault) = &calendar.fault {
            return Err(self.error(ErrorKind::Invalid, &**fault));
        }
        if work < 0 {
            return Err(
                self.error(ErrorKind::Invalid, format!("a task cannot have the negative work {work}"))
            );
        }
        let (first, last) = self.prepare_task(times)?;
        if work == 0 {
            let moments = times.intersection(&calendar.moments(first, last));
            return self.declare_task(&moments, &Domain::interval(0, 0), is_optional);
        }
        let open = calendar.data();
        let window = open.next_open(first).zip(open.start_of(last, work));
        let Some((earliest, latest)) = window.filter(|window| window.0 <= window.1) else {
            let mut label = format!(
                "the task has {work} of work, but its calendar is open for only {} between {first} and {last}",
                open.open_between(first, last)
            );
            let outer = self.place.label.take();
            outer.iter().for_each(|outer| label = format!("{outer}: {label}"));
            self.place.label = Some(label.into());
            let task = self.declare_misfit(first, is_optional);
            self.place.label = outer;
            return task;
        };
        let or_absent = |values: Domain, rest: i64| {
            Domain::from_ranges(values.ranges().chain(is_optional.then_some(rest..=rest)))
        };
        let between = |from: i64, to: i64| or_absent(times.intersection(&Domain::interval(from, to)), first);
        let present = if is_optional { self.bool() } else { BoolVar::TRUE };
        let start = Affine::of(self.int(between(earliest, latest))?);
        let duration = Affine::of(self.int(or_absent(Domain::interval(work, last - earliest), 0))?);
        let end = Affine::of(self.int(between(earliest + work, last))?);
        let task = TaskVar { start, end, duration, present };
        self.post_task(Rules { task, rest: first, shortest: work, calendar: Some(calendar.clone()) })?;
        Ok(task)
    }
}

/// If the task is present, it starts in an open moment and ends just as it has had so much open time.
pub(super) fn works_on(task: TaskVar, work: i64, calendar: &Calendar) -> Condition {
    global("task_on", arguments(&[task]), WorksOn { work, calendar: calendar.clone() })
}

/// Its lists are the [`arguments`] of one task.
struct WorksOn {
    /// Positive.
    work: i64,
    calendar: Calendar,
}

impl Global for WorksOn {
    fn holds(&self, args: &[&[i64]]) -> bool {
        let (task, open) = (task_of(args, 0), &self.calendar);
        task.present == 0 || open.is_open(task.start) && open.end_of(task.start, self.work) == Some(task.end)
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        _: Option<Strength>,
    ) -> Result<(), Error> {
        let calendars = self.calendar.directions.clone();
        post_propagator(lowering, TaskOnCalendar { task: task_of(args, 0), work: self.work, calendars });
        Ok(())
    }

    fn decompose(&self, lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        let task = task_of(args, 0);
        let hull = lowering.problem.store.hull([task.start, task.end].into_iter());
        let (open, worked) =
            (self.calendar.moments(hull.0, hull.1), |time: Affine| self.calendar.worked(&time.into(), hull));
        let is_done = eq(worked(task.end) - worked(task.start), self.work);
        Ok(implies(eq(task.present, 1), all([is_in(task.start, &open), is_in(task.end - 1, open), is_done])))
    }

    fn digest(&self) -> i64 {
        Digest::of([self.work, self.calendar.digest])
    }
}

/// The task runs unbroken, in one open stretch of the calendar, if it is present.
///
/// ```
/// use arcwise::{Builder, expr::within, scheduling::Calendar};
///
/// let mut builder = Builder::new();
/// let fire = builder.task(900..=2880, [90])?;
/// builder.post(within(fire, &Calendar::new([480..960, 1920..2400])))?;
/// builder.minimize(fire.start)?;
/// assert_eq!(builder.build(|_| ()).solve().objective, Some(1920));
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn within(task: impl Borrow<TaskVar>, calendar: &Calendar) -> Condition {
    match &calendar.fault {
        Some(fault) => Condition::invalid(&**fault),
        None => global("within", arguments(&[*task.borrow()]), Within(calendar.clone())),
    }
}

/// Its lists are the [`arguments`] of one task.
struct Within(Calendar);

impl Global for Within {
    fn holds(&self, args: &[&[i64]]) -> bool {
        let (task, stretches) = (task_of(args, 0), self.0.data().stretches());
        let around = stretches.get(stretches.partition_point(|stretch| stretch.1 < task.end));
        task.present == 0 || around.is_some_and(|stretch| stretch.0 <= task.start)
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        _: Option<Strength>,
    ) -> Result<(), Error> {
        lowering.check_times(args.iter().flatten())?;
        let propagator = TaskWithin { task: task_of(args, 0), calendars: self.0.directions.clone() };
        lowering.declare_part(Part::Within(propagator.task, Arc::clone(self.0.data())), move |lowering| {
            post_propagator(lowering, propagator.clone());
            Ok(())
        })
    }

    fn decompose(&self, lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        let (task, store) = (task_of(args, 0), &lowering.problem.store);
        let stretches = self.0.data().parts(store.min(task.start) - 1, store.max(task.end) + 1);
        let lies_in = |(from, to): (i64, i64)| ge(task.start, Expr::from(from)) & le(task.end, to);
        Ok(any(stretches.map(lies_in).chain([eq(task.present, 0)])))
    }

    fn digest(&self) -> i64 {
        self.0.digest
    }
}
