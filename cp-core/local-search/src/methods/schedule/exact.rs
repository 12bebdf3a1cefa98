//! A small schedule as a problem for clause learning.

use std::rc::Rc;

use arcwise_scheduling::{Exact, Solved};
use arcwise_structures::schedule::{END, Mode, Plan, Point, START, Schedule};
use fastrand::Rng;

use crate::domain::Domain;
use crate::encode::Problem;
use crate::form::{Comparison, Form, Sum, Task};
use crate::graph::read;
use crate::parts::{Part, PartSolver};
use crate::propagation::Owner;
use crate::view::{Affine, Constant, IntVar, View};

/// With times and amounts below this, no sum of a part can overflow.
const MAX_NUMBER: i64 = 1 << 44;

pub(super) struct PartLearner {
    pub(super) solver: Rc<dyn PartSolver>,
    pub(super) rng: Rng,
}

/// Each task lasts for the least duration of its mode. Parts have no calendars, setups, stocks or conditional lags.
struct Encoding<'a> {
    part: &'a Schedule,
    problem: Problem,
    /// By task: its start, and for each mode whether it is chosen.
    starts: Vec<Affine>,
    chosen: Vec<Vec<Affine>>,
}

fn constant(value: i64) -> Affine {
    Affine::of(Constant(value))
}

fn scaled(x: Affine, factor: i64) -> Affine {
    if x.base.index() == 0 { constant(x.shift * factor) } else { Affine { factor, ..x } }
}

impl<'a> Encoding<'a> {
    fn variable(&mut self, least: i64, most: i64) -> Affine {
        Affine::of(IntVar::internal(self.problem.store.add_variable(&Domain::interval(least, most))))
    }

    fn post(&mut self, terms: &[(i64, Affine)], comparison: Comparison, bound: i64) -> Option<()> {
        let form = Sum::of(terms, comparison, bound).into_form(&self.problem.store, false).ok()?;
        self.problem.post_form(form, Owner(0));
        Some(())
    }

    /// A multiple of what a task's mode gives.
    fn by_mode(&self, factor: i64, task: usize, amount: &dyn Fn(&Mode) -> i64) -> Option<Vec<(i64, Affine)>> {
        let modes = self.part.tasks[task].modes.iter().zip(&self.chosen[task]);
        let terms = modes.filter(|entry| amount(entry.0) != 0);
        terms.map(|(mode, &chosen)| Some((amount(mode).checked_mul(factor)?, chosen))).collect()
    }

    /// A multiple of a start or an end.
    fn time(&self, factor: i64, Point { task, side }: Point) -> Option<Vec<(i64, Affine)>> {
        let mut terms = self.by_mode(factor, task as usize, &|mode| mode.shortest * side as i64)?;
        terms.push((factor, self.starts[task as usize]));
        Some(terms)
    }

    /// No task starts after the last end of the hint. `None` if the numbers are too large.
    fn new(part: &'a Schedule, hint: &Plan) -> Option<Self> {
        let mut encoding = Self { part, problem: Problem::new(), starts: Vec::new(), chosen: Vec::new() };
        let last = hint.times.iter().map(|times| times[END]).max()?;
        for (task, own) in part.tasks.iter().enumerate() {
            let window = |mode: &Mode| {
                let latest = mode.latest[START].min(mode.latest[END] - mode.shortest).min(last);
                [mode.earliest[START].max(mode.earliest[END] - mode.shortest), latest]
            };
            let [least, most] =
                own.modes.iter().map(window).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])?;
            let is_small = |mode: &Mode| {
                mode.shortest <= MAX_NUMBER && mode.uses.iter().all(|claim| claim.demand <= MAX_NUMBER)
            };
            (-MAX_NUMBER <= least && least <= most && most <= MAX_NUMBER && own.modes.iter().all(is_small))
                .then_some(())?;
            let start = encoding.variable(least, most);
            let count = own.modes.len();
            let chosen: Vec<Affine> =
                (0..count).map(|_| if count == 1 { constant(1) } else { encoding.variable(0, 1) }).collect();
            let one: Vec<_> = chosen.iter().map(|&x| (1, x)).collect();
            encoding.starts.push(start);
            encoding.chosen.push(chosen);
            if count > 1 {
                encoding.post(&one, Comparison::Equal, 1)?;
                for (side, sign) in [(0, -1), (1, 1)] {
                    let mut terms = encoding.by_mode(-sign, task, &|mode| {
                        window(mode)[side].clamp(least - 1, most + 1) - least
                    })?;
                    terms.push((sign, start));
                    encoding.post(&terms, Comparison::AtMost, sign * least)?;
                }
            }
        }
        for lag in &part.lags {
            let terms = [encoding.time(1, lag.from)?, encoding.time(-1, lag.to)?].concat();
            encoding.post(&terms, Comparison::AtMost, -lag.gap)?;
        }
        let mut spending = vec![Vec::new(); part.budgets.len()];
        for (own, chosen) in part.tasks.iter().zip(&encoding.chosen) {
            for (mode, &chosen) in own.modes.iter().zip(chosen) {
                mode.spending
                    .iter()
                    .for_each(|&(budget, amount)| spending[budget as usize].push((amount, chosen)));
            }
        }
        for (terms, &limit) in spending.iter().zip(&part.budgets).filter(|entry| !entry.0.is_empty()) {
            encoding.post(terms, Comparison::AtMost, limit)?;
        }
        encoding.post_resources(last)?;
        Some(encoding)
    }

    /// Where a capacity is below its highest, a fixed task takes the difference.
    fn post_resources(&mut self, last: i64) -> Option<()> {
        let mut members = vec![Vec::new(); self.part.resources.len()];
        for ((own, &start), chosen) in self.part.tasks.iter().zip(&self.starts).zip(&self.chosen) {
            for (mode, &chosen) in own.modes.iter().zip(chosen) {
                for claim in mode
                    .uses
                    .iter()
                    .filter(|claim| claim.offsets.iter().all(|offset| offset.abs() <= MAX_NUMBER))
                {
                    let duration = constant(mode.shortest + claim.offsets[END] - claim.offsets[START]);
                    let task = Task {
                        start: Affine { shift: claim.offsets[START], ..start },
                        duration,
                        demand: scaled(chosen, claim.demand),
                    };
                    members[claim.resource as usize].extend((duration.shift > 0).then_some(task));
                }
            }
        }
        for (resource, mut tasks) in
            self.part.resources.iter().zip(members).filter(|entry| !entry.1.is_empty())
        {
            let (store, most) =
                (&self.problem.store, Some(resource.capacity.max()).filter(|&most| most <= MAX_NUMBER)?);
            let first = tasks.iter().map(|task| store.min(task.start)).min()?;
            let (steps, last) =
                (resource.capacity.steps(), last + tasks.iter().map(|task| task.duration.shift).max()?);
            for (place, &(from, level)) in steps.iter().enumerate().filter(|entry| entry.1.1 < most) {
                let (from, to) =
                    (from.max(first), steps.get(place + 1).map_or(last, |next| next.0.min(last)));
                tasks.extend((from < to).then(|| Task {
                    start: constant(from),
                    duration: constant(to - from),
                    demand: constant(most - level),
                }));
            }
            let form = if resource.is_machine() && tasks.iter().all(|task| task.demand.base.index() == 0) {
                let ends = tasks
                    .iter()
                    .map(|task| Affine { shift: task.start.shift + task.duration.shift, ..task.start })
                    .collect();
                Form::Disjunctive { tasks, ends, setups: None }
            } else {
                Form::Cumulative { tasks, capacity: constant(most), finds_edges: false }
            };
            self.problem.post_form(form, Owner(0));
        }
        Some(())
    }

    /// The variable of the cost.
    fn post_cost(&mut self) -> Option<Affine> {
        let mut terms = Vec::new();
        for &(point, weight) in &self.part.time_costs {
            terms.extend(self.time(weight, point)?);
        }
        for task in 0..self.part.tasks.len() {
            terms.extend(self.by_mode(1, task, &|mode| mode.cost)?);
        }
        let store = &self.problem.store;
        let size: i128 = terms
            .iter()
            .map(|&(weight, x)| (i128::from(weight) * i128::from(store.max(x).max(-store.min(x)))).abs())
            .sum();
        let size = i64::try_from(size).ok().filter(|&size| size < 1 << 60)?;
        let cost = self.variable(-size, size);
        terms.push((-1, cost));
        self.post(&terms, Comparison::Equal, 0).map(|()| cost)
    }
}

impl Exact for PartLearner {
    fn solve(&mut self, part: &Schedule, hint: &Plan, work: u64) -> Solved {
        let encoded =
            Encoding::new(part, hint).and_then(|mut encoding| Some((encoding.post_cost()?, encoding)));
        let Some((cost, Encoding { problem, starts, chosen, .. })) = encoded else {
            return Solved::default();
        };
        let mut hints: Vec<_> =
            starts.iter().zip(&hint.times).map(|(start, times)| start.equals(times[START])).collect();
        hints.extend(
            chosen
                .iter()
                .zip(&hint.modes)
                .filter(|entry| entry.0.len() > 1)
                .map(|(own, &mode)| own[mode as usize].equals(1)),
        );
        let times =
            part.time_costs.iter().map(|&(point, weight)| i128::from(weight) * i128::from(hint.time(point)));
        let present =
            times.chain((0..part.tasks.len()).map(|task| part.mode(hint, task).cost.into())).sum::<i128>();
        let (below, seed) = (i64::try_from(present).unwrap_or(i64::MAX), self.rng.u64(..));
        let outcome = self.solver.solve(Part {
            problem,
            cost: Some(cost),
            below,
            hints,
            work,
            seed,
            uses_relaxation: false,
        });
        let plan = outcome.best.map(|values| {
            let mode =
                |own: &Vec<Affine>| own.iter().position(|&x| read(&values, x) == 1).unwrap_or(0) as u32;
            let mut plan = Plan { times: Vec::new(), modes: chosen.iter().map(mode).collect() };
            for (task, &start) in starts.iter().enumerate() {
                plan.times
                    .push([read(&values, start), read(&values, start) + part.mode(&plan, task).shortest]);
            }
            plan
        });
        Solved {
            plan,
            is_complete: outcome.is_complete,
            work: outcome.work + 4000 * (starts.len() + part.lags.len()) as u64,
        }
    }
}
