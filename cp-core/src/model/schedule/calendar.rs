//! Opening hours and capacities that change with time, as the user gives them.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::domain::{Domain, Integer, saturate};
use crate::model::first_digest::Digest;
use crate::model::{Expr, max, min, sum};
use crate::structures::schedule::{self as data, MAX_TIME};

mod sealed {
    pub trait Pair {
        fn pair(&self) -> (i128, i128);
    }
}
use sealed::Pair;

/// A stretch of time for a [`Calendar`]: `from..to` or `(from, to)` of any integer type, or a reference to one.
pub trait Stretch: Pair {}

/// A change of [`Steps`]: `(time, level)` of any integer types, or a reference to one.
pub trait Step: Pair {}

impl<T: Integer> Stretch for Range<T> {}
impl<T: Integer, U: Integer> Stretch for (T, U) {}
impl<S: Stretch> Stretch for &S {}
impl<T: Integer, U: Integer> Step for (T, U) {}
impl<S: Step> Step for &S {}

impl<T: Integer> Pair for Range<T> {
    fn pair(&self) -> (i128, i128) {
        (self.start.widen(), self.end.widen())
    }
}

impl<T: Integer, U: Integer> Pair for (T, U) {
    fn pair(&self) -> (i128, i128) {
        (self.0.widen(), self.1.widen())
    }
}

impl<P: Pair> Pair for &P {
    fn pair(&self) -> (i128, i128) {
        P::pair(self)
    }
}

/// Data that reaches beyond the times of all tasks is cut just outside them.
fn clamp_time(time: i128) -> i64 {
    saturate(time).clamp(-MAX_TIME - 1, MAX_TIME + 1)
}

/// The stretches of time in which work can be done, such as the shifts of a machine. It is closed at all other times.
///
/// A task [on a calendar](crate::model::Builder::task_on) pauses while it is closed, and one
/// [`within`](crate::model::within) a calendar runs unbroken. Their cost depends on the number of stretches, and not
/// on the unit of time. A clone shares the data.
///
/// ```
/// use arcwise::{Builder, scheduling::Calendar};
///
/// // From 8:00 to 16:00 on two days, in minutes.
/// let open = Calendar::new([480..960, 1920..2400]);
/// let mut builder = Builder::new();
/// let mill = builder.task_on(0..=2880, 600, &open)?;
/// builder.minimize(mill.end)?;
/// assert_eq!(builder.build(|_| ()).solve().objective, Some(2040));
/// assert_eq!(open.end_of(480, 600), Some(2040));
/// # Ok::<(), arcwise::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Calendar {
    /// As given, and with time negated.
    pub(super) directions: [Arc<data::Calendar>; 2],
    pub(super) digest: i64,
    /// What is wrong with its data. It is reported where the calendar is used.
    pub(super) fault: Option<Arc<str>>,
}

impl Calendar {
    /// A calendar that is open in these stretches, each of which excludes its end. They may come in any order, and two
    /// that touch count as one.
    ///
    /// If two overlap, or one ends before it starts, each use of the calendar in a model is an error that names them.
    pub fn new(stretches: impl IntoIterator<Item: Stretch>) -> Self {
        Self::of(stretches.into_iter().map(|stretch| stretch.pair()).collect())
    }

    fn of(given: Vec<(i128, i128)>) -> Self {
        let stretches = given.iter().map(|&(from, to)| (clamp_time(from), clamp_time(to)));
        let forward = data::Calendar::new(stretches.collect());
        Self {
            digest: Digest::of(forward.stretches().iter().flat_map(|&(from, to)| [from, to])),
            fault: Self::fault_of(&given).map(Into::into),
            directions: {
                let backward = forward.mirrored();
                [Arc::new(forward), Arc::new(backward)]
            },
        }
    }

    fn fault_of(given: &[(i128, i128)]) -> Option<String> {
        let name = |position: usize| format!("{position} ({}..{})", given[position].0, given[position].1);
        if let Some(position) = given.iter().position(|stretch| stretch.0 > stretch.1) {
            return Some(format!("stretch {} of the calendar ends before it starts", name(position)));
        }
        let mut order = Vec::from_iter((0..given.len()).filter(|&at| given[at].0 < given[at].1));
        crate::sorting::sort_by_key(&mut order, |&position| given[position].0);
        let pair = order.windows(2).find(|pair| given[pair[0]].1 > given[pair[1]].0)?;
        Some(format!("stretches {} and {} of the calendar overlap", name(pair[0]), name(pair[1])))
    }

    /// Its stretches in the order of time, with closed time between any two.
    pub fn stretches(&self) -> impl DoubleEndedIterator<Item = Range<i64>> + ExactSizeIterator + '_ {
        self.data().stretches().iter().map(|&(from, to)| from..to)
    }

    /// Whether it is open during `time..time + 1`.
    #[must_use]
    pub fn is_open(&self, time: i64) -> bool {
        self.data().is_open(time)
    }

    /// For how long it is open within `times`.
    #[must_use]
    pub fn open_time(&self, times: Range<i64>) -> i64 {
        self.data().open_between(times.start, times.end)
    }

    /// When so much `work` is done if it begins at `start`, or as soon after as the calendar is open.
    /// `None` if too little open time is left.
    #[must_use]
    pub fn end_of(&self, start: i64, work: i64) -> Option<i64> {
        self.data().end_of(start, work)
    }

    pub(super) fn data(&self) -> &Arc<data::Calendar> {
        &self.directions[0]
    }

    /// The calendar that is open within `first..last` when all of these are.
    pub(super) fn common(calendars: &[&Self], first: i64, last: i64) -> Self {
        let all = Domain::interval(first, last - 1);
        let open =
            calendars.iter().fold(all, |open, calendar| open.intersection(&calendar.moments(first, last)));
        Self::new(open.ranges().map(|part| *part.start()..*part.end() + 1))
    }

    /// The open moments within `first..=last`.
    pub(super) fn moments(&self, first: i64, last: i64) -> Domain {
        Domain::from_ranges(self.data().parts(first, last + 1).map(|(from, to)| from..=to - 1))
    }

    /// The open time before `time`, which lies within `first..=last`, as a sum over the stretches.
    pub(super) fn worked(&self, time: &Expr, (first, last): (i64, i64)) -> Expr {
        let part = |(from, to): (i64, i64)| min([max([time.clone(), from.into()]), to.into()]) - from;
        sum(self.data().parts(first, last).map(part)) + self.data().worked(first)
    }
}

/// A calendar that is never open.
impl Default for Calendar {
    fn default() -> Self {
        Self::of(Vec::new())
    }
}

impl fmt::Debug for Calendar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Calendar").field(&Vec::from_iter(self.stretches())).finish()
    }
}

/// A capacity that changes at given times, for [`cumulative_tasks`](crate::model::cumulative_tasks).
///
/// ```
/// use arcwise::{Builder, expr::cumulative_tasks, scheduling::Steps};
///
/// // Five of the twelve are away from 10:00 to 14:00.
/// let crew = Steps::new([(0, 12), (600, 7), (840, 12)]);
/// let mut builder = Builder::new();
/// let lift = builder.task(480..=1440, [180])?;
/// builder.post(cumulative_tasks([lift], [8], &crew))?;
/// builder.minimize(lift.start)?;
/// assert_eq!(builder.build(|_| ()).solve().objective, Some(840));
/// # Ok::<(), arcwise::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Steps {
    pub(super) data: Arc<data::Steps>,
    /// What is wrong with its data. It is reported where the steps are used.
    pub(super) fault: Option<Arc<str>>,
}

impl Steps {
    /// Each `(time, level)` holds from its time until the next, and the last for ever. Before the first, the level is 0.
    ///
    /// If the times do not ascend, or a level is negative, each use in a model is an error that names the step.
    pub fn new(changes: impl IntoIterator<Item: Step>) -> Self {
        Self::of(&Vec::from_iter(changes.into_iter().map(|change| change.pair())))
    }

    fn of(given: &[(i128, i128)]) -> Self {
        let fault = given.iter().enumerate().find_map(|(position, &(time, level))| {
            if !(0..=MAX_TIME.into()).contains(&level) {
                return Some(format!("step {position} has the level {level}, which is not in 0..=2^60"));
            }
            let before = given[..position].last().filter(|before| before.0 >= time)?.0;
            Some(format!(
                "the times of steps must ascend, but step {position} is at {time}, after one at {before}"
            ))
        });
        let changes = given.iter().filter(|_| fault.is_none());
        let changes = Vec::from_iter(changes.map(|&(time, level)| (clamp_time(time), level as i64)));
        Self { data: Arc::new(data::Steps::new(0, &changes)), fault: fault.map(Into::into) }
    }

    /// The level during `time..time + 1`.
    #[must_use]
    pub fn at(&self, time: i64) -> i64 {
        self.data.at(time)
    }

    pub(super) fn digest(&self) -> i64 {
        Digest::of(self.data.steps()[1..].iter().flat_map(|&(time, level)| [time, level]))
    }

    /// The highest level within `first..last`, and fixed tasks that take what is missing of it at other times, each as
    /// its start, its duration and its demand.
    pub(super) fn shortfalls(&self, first: i64, last: i64) -> (i64, Vec<[i64; 3]>) {
        let steps = self.data.steps();
        let ends = steps[1..].iter().map(|step| step.0).chain([i64::MAX]);
        let parts = steps.iter().zip(ends).map(|(&(from, level), to)| (from.max(first), to.min(last), level));
        let parts = Vec::from_iter(parts.filter(|part| part.0 < part.1));
        let top = parts.iter().map(|part| part.2).max().unwrap_or(0);
        let lower = parts.iter().filter(|part| part.2 < top);
        (top, lower.map(|&(from, to, level)| [from, to.saturating_sub(from), top - level]).collect())
    }
}

impl fmt::Debug for Steps {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Steps").field(&&self.data.steps()[1..]).finish()
    }
}
