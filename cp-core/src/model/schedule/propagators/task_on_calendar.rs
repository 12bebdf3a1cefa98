//! A task that works while a calendar is open, and pauses in between.
//!
//! Its end is a nondecreasing function of its start, and its duration is constant on each piece of starts for which
//! the start and the end stay in their stretches. There are at most two pieces for each stretch.

use super::{Directions, OnViews, directed, shifted, visit_task};
use crate::domain::{Events, Store};
use crate::propagation::{
    Conflict, Cost, Engine, Inequalities, Progress, Propagation, Propagator, Setup, Why,
};
use crate::structures::schedule::{Calendar, TaskVars};
use crate::view::{Affine, Constant, View};

/// The duration is narrowed only once the starts span this few pieces: two working weeks. Over more, it mostly
/// has all its values anyway.
const MAX_PIECES: usize = 20;

/// If the task is present, it starts in an open moment and ends just as it has had `work` of open time.
/// Another constraint ties its duration to its start and its end.
#[derive(Clone)]
pub(crate) struct TaskOnCalendar {
    pub(crate) task: TaskVars<Affine>,
    /// Positive.
    pub(crate) work: i64,
    pub(crate) calendars: Directions,
}

/// Starts of one duration.
#[derive(Clone, Copy)]
struct Piece {
    first: i64,
    last: i64,
    /// The first of them from the time that was asked for.
    start: i64,
    duration: i64,
}

/// Says that the next open moment from `start` on is not before `moment`, by the weakest bound.
fn explain_start(calendar: &Calendar, start: Affine, moment: i64, why: &mut Why<'_>) {
    calendar.previous_open(moment - 1).into_iter().for_each(|before| why.push(start.at_least(before + 1)));
}

impl TaskOnCalendar {
    /// The piece of the first possible start from `time` on.
    fn piece(&self, calendar: &Calendar, time: i64) -> Option<Piece> {
        let start = calendar.next_open(time)?;
        let end = calendar.end_of(start, self.work)?;
        let [opening, closing] =
            [start, end - 1].map(|moment| calendar.stretches()[calendar.stretch_from(moment)]);
        let first = start - (start - opening.0).min(end - 1 - closing.0);
        Some(Piece {
            first,
            last: start + (opening.1 - 1 - start).min(closing.1 - end),
            start,
            duration: end - start,
        })
    }

    /// The first piece from `time` on that has a duration within its bounds, or that lies beyond `latest`.
    fn fitting_piece(&self, store: &Store, calendar: &Calendar, time: i64, latest: i64) -> Option<Piece> {
        let durations = store.min(self.task.duration)..=store.max(self.task.duration);
        std::iter::successors(self.piece(calendar, time), |piece| self.piece(calendar, piece.last + 1))
            .find(|piece| durations.contains(&piece.duration) || piece.start > latest)
    }

    fn raise_times<E: Engine>(&self, engine: &mut E, direction: usize) -> Result<(), Conflict> {
        let (calendar, is_present) = (&*self.calendars[direction], self.task.present.at_least(1));
        let [start, end] = directed([self.task.start, self.task.end], direction);
        let Some(earliest) = calendar.first_start_ending_from(engine.min(end), self.work) else {
            return Err(engine.fail(|why| {
                why.push(is_present);
                why.min_of(end);
            }));
        };
        engine.set_min(start, earliest, |why| {
            why.push(is_present);
            let too_early =
                calendar.previous_open(earliest - 1).and_then(|time| calendar.end_of(time, self.work));
            too_early.into_iter().for_each(|time| why.push(end.at_least(time + 1)));
        })?;
        let from = engine.min(start);
        let fitting = self.fitting_piece(engine, calendar, from, engine.max(start));
        let reason = |why: &mut Why<'_>| {
            why.push(is_present);
            let Some(nearest) = self.piece(calendar, from) else { return why.min_of(start) };
            if fitting.is_some_and(|piece| piece.start == nearest.start) {
                return explain_start(calendar, start, nearest.start, why);
            }
            explain_start(calendar, start, nearest.first, why);
            why.bounds_of(self.task.duration);
        };
        let Some(piece) = fitting else { return Err(engine.fail(reason)) };
        engine.set_min(start, piece.start, reason)?;
        engine.set_min(end, piece.start + piece.duration, |why| {
            why.push(is_present);
            explain_start(calendar, start, piece.start, why);
        })
    }

    fn narrow_duration<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        let (calendar, start) = (&*self.calendars[0], self.task.start);
        let Some(first) = self.piece(calendar, engine.min(start)) else { return Ok(()) };
        let (mut last, mut shortest, mut longest) = (first, first.duration, first.duration);
        for count in 1.. {
            let next = self.piece(calendar, last.last + 1);
            let Some(next) = next.filter(|next| next.start <= engine.max(start)) else { break };
            if count == MAX_PIECES {
                return Ok(());
            }
            (last, shortest, longest) = (next, shortest.min(next.duration), longest.max(next.duration));
        }
        let reason = |why: &mut Why<'_>| {
            why.push(self.task.present.at_least(1));
            explain_start(calendar, start, first.first, why);
            self.piece(calendar, last.last + 1)
                .into_iter()
                .for_each(|next| why.push(start.at_most(next.start - 1)));
        };
        engine.set_bounds(self.task.duration, (shortest, longest), reason, reason)
    }

    /// Makes an optional task absent if it has no place within its bounds.
    fn check_room<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        let TaskVars { start, end, duration, present } = self.task;
        let piece = self.fitting_piece(engine, &self.calendars[0], engine.min(start), engine.max(start));
        if piece.is_some_and(|piece| {
            piece.start <= engine.max(start) && piece.start + piece.duration <= engine.max(end)
        }) {
            return Ok(());
        }
        engine.set_max(present, 0, |why| {
            why.bounds_of(start);
            why.max_of(end);
            why.bounds_of(duration);
        })
    }
}

impl Propagator for TaskOnCalendar {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.watch_all(&[self.task.start, self.task.end, self.task.duration], Events::BOUNDS);
        setup.watch(self.task.present, Events::BOUNDS);
        setup.set_cost(Cost::Constant);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        if engine.max(self.task.present) == 0 {
            return Ok(Progress::Subsumed);
        }
        if engine.min(self.task.present) == 0 {
            self.check_room(engine)?;
        } else {
            self.raise_times(engine, 0)?;
            self.raise_times(engine, 1)?;
            self.narrow_duration(engine)?;
        }
        Ok(Progress::NoFixpoint)
    }

    /// The start and the end move together until they reach the next piece.
    fn inequalities(&self, out: &mut Inequalities<'_>) {
        let store = out.store;
        for (direction, calendar) in
            self.calendars.iter().enumerate().filter(|_| store.min(self.task.present) == 1)
        {
            let [start, end] = directed([self.task.start, self.task.end], direction);
            let from_end = calendar.first_start_ending_from(store.min(end), self.work);
            for (source, target, time, sign) in
                [(start, end, Some(store.min(start)), 1), (end, start, from_end, -1)]
            {
                let Some(piece) = time.and_then(|time| self.piece(calendar, time)) else { continue };
                let next = self.piece(calendar, piece.last + 1);
                let beyond = next.map(|next| next.start + if sign == 1 { next.duration } else { 0 });
                let ways = beyond.map(|time| Affine::of(Constant(time)));
                let has_begun = source.at_least(
                    store.min(source).min(piece.first + if sign == 1 { 0 } else { piece.duration }),
                );
                let premises = [self.task.present.at_least(1), has_begun];
                let ways = &mut ways.into_iter().chain([shifted(source, sign * piece.duration)]);
                out.at_least_one_of(target, ways, &mut premises.into_iter());
            }
        }
    }
}

impl OnViews for TaskOnCalendar {
    fn for_each_view(&mut self, visit: &mut dyn FnMut(&mut Affine)) {
        visit_task(&mut self.task, visit);
    }
}
