//! A task that lies in one stretch of a calendar.

use super::{Directions, OnViews, directed, visit_task};
use crate::domain::Events;
use crate::propagation::{Conflict, Cost, Engine, Progress, Propagation, Propagator, Setup, Why};
use crate::structures::schedule::TaskVars;
use crate::view::{Affine, View};

/// If the task is present, some stretch holds its start and its end. Another constraint ties those to its duration.
#[derive(Clone)]
pub(crate) struct TaskWithin {
    pub(crate) task: TaskVars<Affine>,
    pub(crate) calendars: Directions,
}

impl TaskWithin {
    /// Moves the start to the first stretch that reaches the end and is long enough.
    fn raise_start<E: Engine>(&self, engine: &mut E, direction: usize) -> Result<(), Conflict> {
        let [start, end] = directed([self.task.start, self.task.end], direction);
        let stretches = self.calendars[direction].stretches();
        let (past, ahead) =
            stretches.split_at(stretches.partition_point(|stretch| stretch.1 < engine.min(end)));
        let (length, latest) = (engine.min(self.task.duration), engine.max(start));
        let too_short =
            ahead.iter().take_while(|stretch| stretch.1 - stretch.0 < length && stretch.0 <= latest).count();
        let reason = |why: &mut Why<'_>| {
            why.push(self.task.present.at_least(1));
            past.last().into_iter().for_each(|stretch| why.push(end.at_least(stretch.1 + 1)));
            let longest = ahead[..too_short].iter().map(|stretch| stretch.1 - stretch.0).max();
            longest.into_iter().for_each(|longest| why.push(self.task.duration.at_least(longest + 1)));
        };
        match ahead.get(too_short) {
            Some(stretch) => engine.set_min(start, stretch.0, reason),
            None => Err(engine.fail(reason)),
        }
    }

    /// Makes an optional task absent if no stretch has room for it within the bounds of its start.
    fn check_room<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        let TaskVars { start, duration, present, .. } = self.task;
        let follows_presence =
            duration.base.index() == present.base.index() && (duration.factor > 0) == (present.factor > 0);
        let length = if follows_presence { engine.max(duration) } else { engine.min(duration) };
        if self.calendars[0].first_fit(engine.min(start), length).is_some_and(|fit| fit <= engine.max(start))
        {
            return Ok(());
        }
        engine.set_max(present, 0, |why| {
            why.bounds_of(start);
            why.min_of(duration);
        })
    }
}

impl Propagator for TaskWithin {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.watch_all(&[self.task.start, self.task.end, self.task.present], Events::BOUNDS);
        setup.watch(self.task.duration, Events::MIN);
        setup.set_cost(Cost::Constant);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        if engine.max(self.task.present) == 0 {
            return Ok(Progress::Subsumed);
        }
        if engine.min(self.task.present) == 0 {
            self.check_room(engine)?;
        } else {
            self.raise_start(engine, 0)?;
            self.raise_start(engine, 1)?;
        }
        Ok(Progress::NoFixpoint)
    }
}

impl OnViews for TaskWithin {
    fn for_each_view(&mut self, visit: &mut dyn FnMut(&mut Affine)) {
        visit_task(&mut self.task, visit);
    }
}
