//! One search from start to end: limits, the best solution so far, repeats, objectives in turn and reports.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::control::Alarm;
use super::explorer::{Brief, Explorer, Goal, NO_COST, Pause, Turn};
use super::observe::Spy;
use super::options::{Options, ProgressCallback};
use super::parallel::Team;
use super::{Observer, Report, Stats, Status};
use crate::domain::Store;
use crate::model::{Builder, Objective};
use crate::view::View;

/// The nodes between two looks at the limits and the clock.
pub(super) const TICK: u64 = 128;
const REPORT_INTERVAL: Duration = Duration::from_millis(100);

enum Crew<'a> {
    Alone(Box<dyn Explorer + 'a>),
    Team(Team),
}

pub(super) struct Run<'a> {
    builder: &'a Builder,
    goal: Goal,
    brief: Brief,
    crew: Crew<'a>,
    /// Each objective, with its cost in the best solution.
    objectives: Vec<(Objective, i64)>,
    stage: usize,
    seen: FxHashSet<Box<[i64]>>,
    stop: Arc<AtomicBool>,
    _alarm: Option<Alarm>,
    progress: Option<(ProgressCallback<'a>, Instant)>,
    started: Instant,
    /// The work of the stages before this one, and of this one.
    earlier: Stats,
    current: Stats,
    solutions: u64,
    ending: Option<Pause>,
}

impl<'a> Run<'a> {
    pub(super) fn new(
        builder: &'a Builder,
        options: Options,
        goal: Goal,
        progress: Option<ProgressCallback<'a>>,
        observer: Option<&'a mut dyn Observer>,
    ) -> Self {
        let started = Instant::now();
        let (stop, alarm) = options.stop_signal();
        let objectives =
            builder.objective.iter().chain(&options.later_objectives).filter(|_| goal != Goal::Count);
        let objectives: Vec<_> = objectives.map(|&objective| (objective, NO_COST)).collect();
        let brief = Brief::new(
            builder,
            options,
            objectives.first().map(|first| first.0.cost),
            goal,
            observer.is_some(),
        );
        let crew = Self::hire(builder, &brief, goal, &stop, observer);
        let (seen, progress) = (FxHashSet::default(), progress.map(|report| (report, started)));
        let (earlier, current) = Default::default();
        Self {
            builder,
            goal,
            brief,
            crew,
            objectives,
            stage: 0,
            seen,
            stop,
            _alarm: alarm,
            progress,
            started,
            earlier,
            current,
            solutions: 0,
            ending: None,
        }
    }

    fn hire(
        builder: &'a Builder,
        brief: &Brief,
        goal: Goal,
        stop: &Arc<AtomicBool>,
        observer: Option<&'a mut dyn Observer>,
    ) -> Crew<'a> {
        if observer.is_none()
            && let Some(team) = Team::start(builder, brief, goal)
        {
            return Crew::Team(team);
        }
        let mut space = builder.problem.compile(brief.mode(observer.is_some()));
        space.core.stop = Arc::clone(stop);
        let spy = observer.map(|observer| Spy::new(builder, observer, &mut space));
        Crew::Alone(brief.explorer(space, spy))
    }

    pub(super) fn stats(&self) -> Stats {
        let mut stats = Stats { elapsed: self.started.elapsed(), ..self.earlier };
        stats.absorb(&self.current);
        if let Crew::Alone(explorer) = &self.crew {
            stats.propagations += explorer.space().propagations;
            stats.regrowths += explorer.space().regrowths();
        }
        Stats { solutions: self.solutions + stats.solutions, ..stats }
    }

    /// The store at the solution that [`next`](Self::next) just found.
    pub(super) fn store(&self) -> &Store {
        match &self.crew {
            Crew::Alone(explorer) => explorer.space().store(),
            Crew::Team(team) => team.latest(),
        }
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.ending == Some(Pause::Exhausted)
    }

    pub(super) fn status(&self) -> Status {
        match (self.solutions > 0, self.is_exhausted()) {
            (true, true) if !self.objectives.is_empty() => Status::Optimal,
            (true, _) => Status::Feasible,
            (false, true) => Status::Infeasible,
            (false, false) => Status::Unknown,
        }
    }

    pub(super) fn has_objective(&self) -> bool {
        !self.objectives.is_empty()
    }

    /// The first objective's best value, and a bound on it.
    pub(super) fn objective_and_bound(&self) -> (Option<i64>, Option<i64>) {
        let Some(&(objective, best)) = self.objectives.first() else { return (None, None) };
        let least = match &self.crew {
            _ if self.stage > 0 || self.is_exhausted() => best,
            Crew::Alone(explorer) => explorer.least_cost(),
            Crew::Team(team) => team.least_cost(),
        };
        let value = |cost: i64| (cost != NO_COST).then_some(if objective.maximize { -cost } else { cost });
        (value(best), value(least.min(best)))
    }

    pub(super) fn core(&self) -> Vec<usize> {
        let known = if let Crew::Alone(explorer) = &self.crew { explorer.core() } else { None };
        known.unwrap_or_else(|| (0..self.brief.options.assumptions.len()).collect())
    }

    /// How many more nodes the limits certainly allow.
    fn allowance(&self) -> u64 {
        let options = &self.brief.options;
        let left = |limit: Option<u64>, used: u64| limit.map_or(u64::MAX, |limit| limit.saturating_sub(used));
        if left(options.solution_limit, self.solutions) == 0 || self.stop.load(Ordering::Relaxed) {
            return 0;
        }
        let nodes = left(options.node_limit, self.earlier.nodes + self.current.nodes);
        nodes.min(left(options.failure_limit, self.earlier.failures + self.current.failures))
    }

    /// Goes on to the next solution, and tells whether there is one.
    pub(super) fn next(&mut self) -> bool {
        while self.ending.is_none() {
            let best_cost = self.objectives.get(self.stage).map_or(NO_COST, |stage| stage.1);
            let turn = Turn { until_nodes: self.current.nodes + self.allowance().min(TICK), best_cost };
            let pause = match &mut self.crew {
                _ if turn.until_nodes == self.current.nodes => Pause::Stopped,
                Crew::Alone(explorer) => explorer.resume(turn, &mut self.current),
                Crew::Team(team) => team.resume(best_cost, &mut self.current),
            };
            match pause {
                Pause::Solution if self.accept(best_cost) => return true,
                Pause::Solution | Pause::Tick => self.report(false),
                Pause::Exhausted if self.solutions > 0 && self.stage + 1 < self.objectives.len() => {
                    self.next_stage()
                }
                Pause::Exhausted | Pause::Stopped => self.finish(pause),
            }
        }
        false
    }

    /// Counts the current solution, unless it is a repeat or no improvement.
    fn accept(&mut self, best_cost: i64) -> bool {
        if self.brief.may_repeat {
            let values = self.brief.solution_vars.iter().map(|&var| self.store().min(var)).collect();
            if !self.seen.insert(values) {
                return false;
            }
        }
        if self.brief.cost.is_some_and(|cost| self.store().min(cost) >= best_cost) {
            return false;
        }
        for stage in 0..self.objectives.len() {
            self.objectives[stage].1 = self.store().min(self.objectives[stage].0.cost);
        }
        self.solutions += 1;
        self.report(self.has_objective());
        true
    }

    fn next_stage(&mut self) {
        let (objective, best) = self.objectives[self.stage];
        let mut options = self.brief.options.clone();
        options.given.push(objective.cost.equals(best));
        self.stage += 1;
        (self.earlier, self.current) = (Stats { solutions: 0, ..self.stats() }, Stats::default());
        self.brief =
            Brief::new(self.builder, options, Some(self.objectives[self.stage].0.cost), self.goal, false);
        self.crew = Self::hire(self.builder, &self.brief, self.goal, &self.stop, None);
    }

    pub(super) fn finish(&mut self, ending: Pause) {
        if self.ending.is_none() {
            self.ending = Some(ending);
            if let Crew::Team(team) = &mut self.crew {
                team.dismiss(&mut self.current);
            }
            self.report(true);
        }
    }

    #[inline]
    fn report(&mut self, is_due: bool) {
        if self.progress.as_ref().is_some_and(|progress| is_due || progress.1.elapsed() >= REPORT_INTERVAL) {
            let (objective, bound) = self.objective_and_bound();
            let report = Report { objective, bound, is_final: self.ending.is_some(), stats: self.stats() };
            if let Some((callback, last)) = &mut self.progress {
                callback(&report);
                *last = Instant::now();
            }
        }
    }
}
