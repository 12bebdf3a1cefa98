//! A resource of some capacity. The time-table runs first, with pointwise reasons (Schutt, Feydy, Stuckey
//! and Wallace, "Explaining the cumulative propagator", 2011); reasoning on energy is the second stage.

use super::energy::Energy;
use super::profile::{Profile, Segment, explain_height};
use super::run_limit::RunLimit;
use super::task::{Span, Task};
use crate::domain::Events;
use crate::propagation::{Conflict, Cost, Engine, Progress, Propagation, Propagator, Setup, Why};
use crate::view::{Affine, View};

/// A push over more points than this is explained by the whole stretch at once, so that a short task which
/// crosses a long segment takes a bounded number of steps.
const MAX_POINTS: i64 = 16;

/// How far reasoning on energy goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EnergyRules {
    None,
    Overload,
    /// The overload check and time-table edge finding.
    EdgeFinding,
}

#[derive(Clone)]
pub struct Cumulative {
    tasks: Vec<Task>,
    capacity: Affine,
    has_time_table: bool,
    rules: EnergyRules,
    /// Each task as of the start of the run.
    spans: Vec<Span>,
    profile: Profile,
    /// Absent if there are no rules for it, or if energies could overflow.
    energy: Option<Energy>,
    runs: RunLimit,
}

impl Cumulative {
    pub fn new(tasks: Vec<Task>, capacity: Affine, rules: EnergyRules) -> Self {
        let (spans, profile) = (Vec::new(), Profile::default());
        Self {
            tasks,
            capacity,
            has_time_table: true,
            rules,
            spans,
            profile,
            energy: None,
            runs: RunLimit::default(),
        }
    }

    /// The second stage alone, to run beside a propagator that has the time-table.
    pub fn without_time_table(self) -> Self {
        Self { has_time_table: false, ..self }
    }

    /// The other tasks leave less than `height` of the capacity all through `window`.
    fn explain_shortage(&self, span: &Span, height: i64, window: (i64, i64), why: &mut Why<'_>) {
        why.max_of(self.capacity);
        explain_height(
            &self.tasks,
            &self.spans,
            window,
            why.max(self.capacity) - height + 1,
            Some(span),
            why,
        );
    }

    /// The end of the part of `point..limit` to explain in one step.
    fn step<E: Engine>(span: &Span, point: i64, limit: i64) -> i64 {
        if E::EXPLAINS && (limit - point) / span.length < MAX_POINTS { point + 1 } else { limit }
    }

    /// Moves a task's start past the segments that have no room for it, from both sides.
    /// Tells whether that adds to the time-table.
    #[inline]
    fn sweep<E: Engine>(&self, engine: &mut E, span: &Span, room: i64) -> Result<bool, Conflict> {
        let start = self.tasks[span.task as usize].start;
        let blocks = |segment: &Segment| {
            segment.height > room && !(span.latest <= segment.from && segment.to <= span.earliest_end())
        };
        let reason = |why: &mut Why<'_>, window: (i64, i64), own_bound| {
            why.push(own_bound);
            span.explain_size(&self.tasks, why);
            self.explain_shortage(span, span.height, window, why);
        };
        let (mut earliest, mut latest) = (engine.min(start), engine.max(start));
        for segment in self.profile.after(earliest) {
            if segment.from >= earliest + span.length {
                break;
            }
            while earliest < segment.to && blocks(segment) && !engine.should_stop() {
                let from = (earliest + span.length).min(segment.to) - 1;
                let to = Self::step::<E>(span, from, segment.to);
                engine.set_min(start, to, |why| {
                    reason(why, (from, to), start.at_least(from + 1 - span.length))
                })?;
                earliest = engine.min(start);
            }
        }
        for segment in self.profile.before(latest + span.length).iter().rev() {
            if segment.to <= latest {
                break;
            }
            while latest + span.length > segment.from && blocks(segment) && !engine.should_stop() {
                let to = latest.max(segment.from) + 1;
                let from = -Self::step::<E>(span, -to, -segment.from);
                engine.set_max(start, from - span.length, |why| {
                    reason(why, (from, to), start.at_most(to - 1))
                })?;
                latest = engine.max(start);
            }
        }
        Ok((earliest, latest) != (span.earliest, span.latest) && latest < earliest + span.length)
    }

    /// Keeps a variable demand and duration within what the time-table leaves.
    fn limit_size<E: Engine>(&self, engine: &mut E, span: &Span) -> Result<(), Conflict> {
        let (task, capacity) = (&self.tasks[span.task as usize], engine.max(self.capacity));
        if span.length > 0 {
            engine.set_max(task.demand, capacity, |why| {
                why.push(task.duration.at_least(1));
                why.push(self.capacity.at_most(capacity));
            })?;
        } else if span.height > capacity {
            engine.set_max(task.duration, 0, |why| {
                why.push(task.demand.at_least(capacity + 1));
                why.push(self.capacity.at_most(capacity));
            })?;
        }
        let certain = self
            .profile
            .after(span.latest)
            .iter()
            .take_while(|segment| segment.from.max(span.latest) < span.earliest_end());
        if let Some(highest) = certain.max_by_key(|segment| segment.height) {
            let (left, point) = (capacity - highest.height + span.height, highest.from.max(span.latest));
            engine.set_max(task.demand, left, |why| {
                span.explain_overlap(&self.tasks, (point, point + 1), 1, why);
                why.push(self.capacity.at_most(capacity));
                explain_height(
                    &self.tasks,
                    &self.spans,
                    (point, point + 1),
                    capacity - left,
                    Some(span),
                    why,
                );
            })?;
        }
        Ok(())
    }

    /// Tells whether its own changes add to the time-table.
    fn time_table<E: Engine>(&self, engine: &mut E, may_prune: bool) -> Result<bool, Conflict> {
        let peak = self.profile.peak.min(engine.max(self.capacity) + 1);
        engine.set_min(self.capacity, peak, |why| {
            if let Some(segment) = self.profile.segments.iter().find(|segment| segment.height >= peak) {
                let middle = segment.from.midpoint(segment.to - 1);
                explain_height(&self.tasks, &self.spans, (middle, middle + 1), peak, None, why);
            }
        })?;
        let (capacity, mut has_grown) = (engine.max(self.capacity), false);
        for span in &self.spans {
            if engine.should_stop() {
                break;
            }
            let demand = self.tasks[span.task as usize].demand;
            if span.height > capacity || demand.base.index() != 0 && !engine.is_fixed(demand) {
                self.limit_size(engine, span)?;
            }
            if may_prune
                && span.earliest < span.latest
                && span.length > 0
                && span.height > 0
                && peak > capacity - span.height
            {
                has_grown |= self.sweep(engine, span, capacity - span.height)?;
            }
        }
        Ok(has_grown)
    }
}

impl Propagator for Cumulative {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        for task in &self.tasks {
            task.watch(setup);
        }
        setup.watch(self.capacity, Events::MAX);
        setup.set_cost(if self.has_time_table { Cost::LogLinear } else { Cost::Quadratic });
        (self.spans, self.profile) =
            (Vec::with_capacity(self.tasks.len()), Profile::with_room(self.tasks.len()));
        self.runs = RunLimit::new(setup, self.tasks.iter().map(|task| task.start));
        if self.rules != EnergyRules::None {
            self.energy = Energy::new(setup, &self.tasks, self.capacity);
        }
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let may_prune = self.runs.may_prune(engine);
        self.spans.clear();
        self.spans.extend(self.tasks.iter().enumerate().map(|(index, task)| task.span(engine, index)));
        if engine.in_second_stage() || !self.has_time_table {
            let Some(energy) = &mut self.energy else { return Ok(Progress::Subsumed) };
            self.spans.retain(|span| span.length > 0 && span.height > 0);
            energy.check_overload(engine, &self.tasks, &mut self.spans)?;
            for _direction in 0..if may_prune && self.rules == EnergyRules::EdgeFinding { 2 } else { 0 } {
                self.profile.build(&self.spans);
                energy.find_edges(engine, &self.tasks, &mut self.spans, &self.profile)?;
                self.spans.iter_mut().for_each(Span::mirror);
            }
            return Ok(Progress::NoFixpoint);
        }
        self.profile.build(&self.spans);
        Ok(if self.time_table(engine, may_prune)? {
            Progress::NoFixpoint
        } else if self.energy.is_some() {
            Progress::Defer(Cost::Quadratic)
        } else {
            Progress::Fixpoint
        })
    }
}
