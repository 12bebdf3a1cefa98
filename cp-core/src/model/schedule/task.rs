//! Tasks: their declaration, and how a solution has them.

use crate::domain::Domain;
use crate::model::{Assignment, Builder, Error, ErrorKind, all, eq, ge, implies, le};
use crate::view::{Affine, BoolVar, Constant, Offset, Scale};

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
    fn declare_task(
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
        let (first, last) = times.bounds().unwrap_or((0, -1));
        // With this, and room for the variables, nothing below can fail halfway.
        if first < -MAX_TIME || last > MAX_TIME {
            return Err(self.error(
                ErrorKind::Overflow,
                format!("the times of a task lie within ±2^60, but got {times}"),
            ));
        }
        self.make_room(4)?;
        let durations = durations.intersection(&Domain::interval(0, last - first));
        let Some((shortest, longest)) = durations.bounds() else {
            let (time, duration) = (Affine::of(Constant(first)), Affine::of(Constant(0)));
            self.post(if is_optional { BoolVar::TRUE } else { BoolVar::FALSE })?;
            return Ok(TaskVar { start: time, end: time, duration, present: BoolVar::FALSE });
        };
        let starts = times.intersection(&Domain::interval(first, last - shortest));
        if shortest == longest && !is_optional {
            let earlier =
                Domain::from_ranges(times.ranges().map(|ends| ends.start() - longest..=ends.end() - longest));
            let start = Affine::of(self.int(starts.intersection(&earlier))?);
            let (end, duration) = (Affine::of(Offset(start, longest)), Affine::of(Constant(longest)));
            return Ok(TaskVar { start, end, duration, present: BoolVar::TRUE });
        }
        let present = if is_optional { self.bool() } else { BoolVar::TRUE };
        let start = Affine::of(self.int(starts)?);
        let duration = match longest {
            0 => Affine::of(Constant(0)),
            _ if shortest == longest => Affine::of(Scale(present, longest)),
            _ => Affine::of(
                self.int(Domain::from_ranges(durations.ranges().chain(is_optional.then_some(0..=0))))?,
            ),
        };
        let end = Affine::of(self.int(times)?);
        let mut rules = vec![eq(start + duration, end)];
        if is_optional {
            rules.push(implies(present, ge(duration, shortest)));
            rules.push(implies(!present, le(start, first) & le(duration, 0)));
        }
        self.post(all(rules))?;
        Ok(TaskVar { start, end, duration, present })
    }
}

/// The greatest time of a task, at which the sum of a start, a duration and an end still fits 64 bits.
const MAX_TIME: i64 = 1 << 60;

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
