//! A time-table for a resource that each task holds only while its calendar is open.
//!
//! A task certainly runs from its latest start to its earliest end, and the open parts of that enter the profile.

use std::sync::Arc;

use super::OnViews;
use crate::domain::{Events, Store};
use crate::propagation::{Conflict, Cost, Engine, Progress, Propagation, Propagator, Setup, Why};
use crate::propagators::RunLimit;
use crate::structures::schedule::Calendar;
use crate::view::{Affine, View};

/// One task of the resource. Another constraint ties its duration to its start and its end.
#[derive(Clone)]
pub(crate) struct Member {
    pub(crate) start: Affine,
    pub(crate) end: Affine,
    pub(crate) duration: Affine,
    /// Not negative.
    pub(crate) demand: Affine,
    /// `None` if it holds the resource throughout.
    pub(crate) open: Option<Arc<Calendar>>,
}

/// A member as of the start of a run: it certainly runs during `from..to`, with at least this demand.
#[derive(Clone, Copy)]
struct Certain {
    from: i64,
    to: i64,
    demand: i64,
}

#[derive(Clone)]
pub(crate) struct PausingResource {
    members: Vec<Member>,
    capacity: Affine,
    certain: Vec<Certain>,
    /// Each time at which the certain members change, with their demand from then on. The first is `i64::MIN` and
    /// the last `i64::MAX`.
    profile: Vec<(i64, i64)>,
    runs: RunLimit,
}

impl PausingResource {
    pub(crate) fn new(members: Vec<Member>, capacity: Affine) -> Self {
        Self { members, capacity, certain: Vec::new(), profile: Vec::new(), runs: RunLimit::default() }
    }

    fn build_profile(&mut self, store: &Store) {
        self.certain.clear();
        self.profile.clear();
        self.profile.extend([(i64::MIN, 0), (i64::MAX, 0)]);
        for member in &self.members {
            let (from, to, demand) =
                (store.max(member.start), store.min(member.end), store.min(member.demand));
            self.certain.push(Certain { from, to, demand });
            let mut add = |(from, to): (i64, i64)| self.profile.extend([(from, demand), (to, -demand)]);
            match &member.open {
                _ if from >= to || demand <= 0 => {}
                Some(calendar) => calendar.parts(from, to).for_each(add),
                None => add((from, to)),
            }
        }
        self.profile.sort_unstable();
        let mut height = 0;
        for step in &mut self.profile {
            height += step.1;
            step.1 = height;
        }
        self.profile.dedup_by(|later, earlier| {
            let is_simultaneous = later.0 == earlier.0;
            if is_simultaneous {
                earlier.1 = later.1;
            }
            is_simultaneous
        });
    }

    /// Names members that hold `needed` of the resource all through `from..to`, which lies in one step of the profile.
    fn explain_height(&self, (from, to): (i64, i64), mut needed: i64, why: &mut Why<'_>) {
        for (member, certain) in self.members.iter().zip(&self.certain) {
            let is_open = || member.open.as_ref().is_none_or(|calendar| calendar.is_open(from));
            if needed > 0 && certain.demand > 0 && certain.from <= from && to <= certain.to && is_open() {
                why.push(member.start.at_most(from));
                why.push(member.end.at_least(to));
                why.push(member.demand.at_least(certain.demand));
                needed -= certain.demand;
            }
        }
    }

    /// The stretches in which the calendar is open and the profile exceeds `room`, as far as they meet `from..to`.
    /// Each lies in one step of the profile.
    fn blocked<'a>(
        &'a self,
        calendar: &'a Calendar,
        (from, to): (i64, i64),
        room: i64,
    ) -> impl DoubleEndedIterator<Item = (i64, i64)> + 'a {
        let first = self.profile.partition_point(|step| step.0 <= from) - 1;
        let last = if from < to { self.profile.partition_point(|step| step.0 < to) } else { first };
        let steps = self.profile[first..=last].windows(2).filter(move |pair| pair[0].1 > room);
        steps.flat_map(move |pair| {
            let (opening, closing) = (pair[0].0, pair[1].0);
            let stretches = &calendar.stretches()[calendar.stretch_from(opening.max(from))..];
            let meeting = &stretches[..stretches.partition_point(|stretch| stretch.0 < closing.min(to))];
            meeting.iter().map(move |stretch| (stretch.0.max(opening), stretch.1.min(closing)))
        })
    }

    /// Moves a member off the open times that have no room for it.
    fn sweep<E: Engine>(&self, engine: &mut E, member: &Member, certain: Certain) -> Result<(), Conflict> {
        let Some(calendar) = member.open.as_deref().filter(|_| certain.demand > 0) else { return Ok(()) };
        let (room, lasts) = (engine.max(self.capacity) - certain.demand, engine.min(member.duration) > 0);
        let reason = |why: &mut Why<'_>, window: (i64, i64), own_bound| {
            why.push(own_bound);
            why.push(member.demand.at_least(certain.demand));
            if window.1 - window.0 > 1 {
                why.push(member.duration.at_least(1));
            }
            why.push(self.capacity.at_most(room + certain.demand));
            self.explain_height(window, room + 1, why);
        };
        let (earliest, latest) = (engine.min(member.start), engine.max(member.end));
        if let Some((_, to)) =
            self.blocked(calendar, (earliest, certain.from.min(certain.to)), room).next_back()
        {
            let point = to.min(certain.from).min(certain.to) - 1;
            let to = if lasts { to } else { point + 1 };
            engine
                .set_min(member.start, to, |why| reason(why, (point, to), member.end.at_least(point + 1)))?;
        }
        if let Some((from, _)) = self.blocked(calendar, (certain.from.max(certain.to), latest), room).next() {
            let point = from.max(certain.from).max(certain.to);
            let from = if lasts { from } else { point };
            engine.set_max(member.end, from, |why| {
                reason(why, (from, point + 1), member.start.at_most(point))
            })?;
        }
        Ok(())
    }
}

impl Propagator for PausingResource {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        for member in &self.members {
            setup.watch_all(&[member.start, member.end], Events::BOUNDS);
            setup.watch_all(&[member.duration, member.demand], Events::MIN);
        }
        setup.watch(self.capacity, Events::MAX);
        setup.set_cost(Cost::LogLinear);
        self.runs = RunLimit::new(setup, self.members.iter().map(|member| member.start));
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        self.build_profile(engine);
        if let Some(highest) = self.profile.windows(2).max_by_key(|pair| pair[0].1) {
            let (peak, middle) =
                (highest[0].1.min(engine.max(self.capacity) + 1), highest[0].0.midpoint(highest[1].0 - 1));
            engine
                .set_min(self.capacity, peak, |why| self.explain_height((middle, middle + 1), peak, why))?;
        }
        if self.runs.may_prune(engine) {
            for (member, &certain) in self.members.iter().zip(&self.certain) {
                if engine.should_stop() {
                    break;
                }
                self.sweep(engine, member, certain)?;
            }
        }
        Ok(Progress::NoFixpoint)
    }
}

impl OnViews for PausingResource {
    fn for_each_view(&mut self, visit: &mut dyn FnMut(&mut Affine)) {
        for Member { start, end, duration, demand, .. } in &mut self.members {
            [start, end, duration, demand].into_iter().for_each(&mut *visit);
        }
        visit(&mut self.capacity);
    }
}
