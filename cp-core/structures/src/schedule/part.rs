//! What one declaration or constraint of a model states about a schedule.

use std::sync::Arc;

use super::{Calendar, Setups, Steps};

/// The variables of a task. An absent task has no duration, and starts and ends at its [rest](Part::Task::rest).
#[derive(Clone, Copy, Debug)]
pub struct TaskVars<V> {
    /// When it starts.
    pub start: V,
    /// `start + duration`.
    pub end: V,
    /// How long it runs, pauses included.
    pub duration: V,
    /// 1 if it takes place, or else 0.
    pub present: V,
}

impl<V: Copy> TaskVars<V> {
    /// The same task over other variables, if it has them all.
    pub fn map<W>(&self, to: &mut dyn FnMut(V) -> Option<W>) -> Option<TaskVars<W>> {
        let (start, end) = (to(self.start)?, to(self.end)?);
        Some(TaskVars { start, end, duration: to(self.duration)?, present: to(self.present)? })
    }
}

/// The time `start..start + duration`. It belongs to the declared task with that start, if there is one.
#[derive(Clone, Copy, Debug)]
pub struct Interval<V> {
    /// When it starts.
    pub start: V,
    /// With 0 it takes no part in a resource.
    pub duration: V,
}

/// One declaration or constraint. The domains of its variables hold as well.
#[derive(Clone, Debug)]
pub enum Part<V> {
    /// A task: `start + duration == end`, and what holds if it is absent.
    Task {
        /// Its variables.
        task: TaskVars<V>,
        /// Where it starts and ends if it is absent.
        rest: i64,
        /// Its least duration if it is present.
        shortest: i64,
        /// If it is present, it starts in an open moment and ends just as it has had so much open time.
        work: Option<(i64, Arc<Calendar>)>,
    },
    /// The first ends by the time that the second starts, if both are present.
    Precedes(TaskVars<V>, TaskVars<V>),
    /// The task runs as just one of the options, at the same times. If it is absent, they all are.
    Alternative {
        /// The task.
        task: TaskVars<V>,
        /// Its options.
        options: Vec<TaskVars<V>>,
    },
    /// If the task is present, it lies in one stretch of the calendar.
    Within(TaskVars<V>, Arc<Calendar>),
    /// The task runs from the first start to the last end of the members that are present. It is absent if all are.
    Span {
        /// The task.
        task: TaskVars<V>,
        /// What it spans.
        members: Vec<TaskVars<V>>,
    },
    /// No two of the intervals overlap.
    Machine {
        /// Its members.
        tasks: Vec<Interval<V>>,
        /// What must pass between two members that follow each other directly.
        setups: Option<Setups>,
    },
    /// No two of the intervals overlap, and `next[i]` is the index of the one that directly follows interval `i`:
    /// their number for the last, and `i` itself if it has no duration.
    Next {
        /// The members of the machine.
        tasks: Vec<Interval<V>>,
        /// By member.
        next: Vec<V>,
    },
    /// Lists of one length, by machine and job. No two intervals of one list overlap, and two jobs come in the same
    /// order on all machines on which both have a duration.
    SameOrder(Vec<Vec<Interval<V>>>),
    /// The demands of the running intervals never exceed the capacity.
    Cumulative {
        /// Its members.
        tasks: Vec<Interval<V>>,
        /// By member.
        demands: Vec<V>,
        /// What it offers.
        capacity: Capacity<V>,
        /// By member, the calendar outside which it demands nothing. Empty if all hold the resource throughout.
        open: Vec<Arc<Calendar>>,
    },
    /// A level that starts at `initial`, changes by `amounts[i]` at `times[i]`, and stays within `0..=capacity`.
    Stock {
        /// By change.
        times: Vec<V>,
        /// By change.
        amounts: Vec<V>,
        /// The level before any change.
        initial: V,
        /// The highest level.
        capacity: V,
    },
}

/// What a cumulative resource offers.
#[derive(Clone, Debug)]
pub enum Capacity<V> {
    /// The same at all times.
    Level(V),
    /// Data that changes with time.
    Steps(Arc<Steps>),
}

impl<V: Copy> Part<V> {
    /// The same part over other variables, if it has them all.
    pub fn map<W>(&self, to: &mut dyn FnMut(V) -> Option<W>) -> Option<Part<W>> {
        type To<'a, V, W> = &'a mut dyn FnMut(V) -> Option<W>;
        fn values<V: Copy, W>(list: &[V], to: To<'_, V, W>) -> Option<Vec<W>> {
            list.iter().map(|&x| to(x)).collect()
        }
        fn whole<V: Copy, W>(list: &[TaskVars<V>], to: To<'_, V, W>) -> Option<Vec<TaskVars<W>>> {
            list.iter().map(|task| task.map(to)).collect()
        }
        fn intervals<V: Copy, W>(list: &[Interval<V>], to: To<'_, V, W>) -> Option<Vec<Interval<W>>> {
            list.iter()
                .map(|one| Some(Interval { start: to(one.start)?, duration: to(one.duration)? }))
                .collect()
        }
        Some(match self {
            &Self::Task { task, rest, shortest, ref work } => {
                Part::Task { task: task.map(to)?, rest, shortest, work: work.clone() }
            }
            Self::Precedes(first, second) => Part::Precedes(first.map(to)?, second.map(to)?),
            Self::Alternative { task, options } => {
                Part::Alternative { task: task.map(to)?, options: whole(options, to)? }
            }
            Self::Within(task, calendar) => Part::Within(task.map(to)?, Arc::clone(calendar)),
            Self::Span { task, members } => Part::Span { task: task.map(to)?, members: whole(members, to)? },
            Self::Machine { tasks, setups } => {
                Part::Machine { tasks: intervals(tasks, to)?, setups: setups.clone() }
            }
            Self::Next { tasks, next } => {
                Part::Next { tasks: intervals(tasks, to)?, next: values(next, to)? }
            }
            Self::SameOrder(machines) => {
                Part::SameOrder(machines.iter().map(|tasks| intervals(tasks, to)).collect::<Option<_>>()?)
            }
            Self::Cumulative { tasks, demands, capacity, open } => {
                let capacity = match capacity {
                    Capacity::Level(level) => Capacity::Level(to(*level)?),
                    Capacity::Steps(steps) => Capacity::Steps(Arc::clone(steps)),
                };
                let (tasks, demands) = (intervals(tasks, to)?, values(demands, to)?);
                Part::Cumulative { tasks, demands, capacity, open: open.clone() }
            }
            Self::Stock { times, amounts, initial, capacity } => {
                let (times, amounts) = (values(times, to)?, values(amounts, to)?);
                Part::Stock { times, amounts, initial: to(*initial)?, capacity: to(*capacity)? }
            }
        })
    }

    /// About how many literals and terms its encoding for clause learning has. A machine has a literal and two
    /// guarded precedences for each pair of its members, up to 400 of them; a larger one has only propagators.
    pub fn expansion(&self) -> u64 {
        let pairs = |count: usize| 3 * (count as u64).pow(2);
        match self {
            Self::Task { work, .. } => 4 + 4 * u64::from(work.is_some()),
            Self::Precedes(..) | Self::Within(..) => 3,
            Self::Alternative { options: tasks, .. } | Self::Span { members: tasks, .. } => {
                12 * tasks.len() as u64
            }
            Self::Machine { tasks, .. } if tasks.len() > 400 => 16 * tasks.len() as u64,
            Self::Machine { tasks, .. } => pairs(tasks.len()),
            Self::Next { tasks, .. } => 2 * pairs(tasks.len()),
            Self::SameOrder(machines) => machines.iter().map(|tasks| pairs(tasks.len())).sum(),
            Self::Cumulative { tasks, .. } => 8 * tasks.len() as u64,
            Self::Stock { times, .. } => 32 * times.len() as u64,
        }
    }

    /// Visits each of its variables, some more than once.
    pub fn for_each_variable(&self, visit: &mut dyn FnMut(V)) {
        self.map(&mut |x| {
            visit(x);
            Some(())
        });
    }
}
