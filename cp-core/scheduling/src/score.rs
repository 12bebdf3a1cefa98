//! How good a plan is, and the best plan so far.

use std::sync::Arc;

use arcwise_base::platform::StopFlag;
use arcwise_structures::schedule::{END, Plan, START};
use fastrand::Rng;

use crate::budgets::Budgets;
use crate::layout::{FORWARD, Layout, NONE};
use crate::{Parameters, Side};

/// Scores compare by their violation first.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Score {
    /// 0 just if the plan is a solution. Being late by the mean duration of a task counts about 1.
    pub violation: f64,
    /// The cost, up to a constant.
    pub cost: f64,
}

impl Score {
    pub(crate) const WORST: Self = Self { violation: f64::INFINITY, cost: f64::INFINITY };
}

pub(crate) struct Incumbent {
    pub(crate) plan: Plan,
    pub(crate) score: Score,
    /// It rises with each change, so that a method can tell whether it has seen this plan.
    pub(crate) version: u64,
}

/// What every method works with during a turn.
pub(crate) struct Context<'a, 's> {
    pub(crate) layout: &'a Layout,
    pub(crate) parameters: &'a Parameters,
    pub(crate) stop: &'a Arc<StopFlag>,
    pub(crate) side: Option<&'a mut (dyn Side + 's)>,
    pub(crate) best: &'a mut Incumbent,
    pub(crate) rng: &'a mut Rng,
    pub(crate) work: u64,
}

impl Context<'_, '_> {
    /// The score of a plan whose resources and calendars hold, without the side constraints.
    pub(crate) fn own_score(&mut self, plan: &Plan) -> Score {
        let layout = self.layout;
        let (mut late, mut cost) = (0.0, 0.0);
        let checks_all_lags = layout.has.cycles || !layout.spans.is_empty();
        for (task, (times, &mode)) in plan.times.iter().zip(&plan.modes).enumerate() {
            let way = &layout.ways[layout.way(task, mode)];
            let mut missed = (times[START] - way.latest[START]).max(times[END] - way.latest[END]);
            cost += way.cost;
            if checks_all_lags || way.is_absent || layout.is_fixed[task] {
                missed = missed
                    .max(way.earliest[END] - times[END])
                    .max(way.shortest - (times[END] - times[START]));
                for edge in layout.edges[FORWARD][task].iter().filter(|edge| edge.applies(mode, &plan.modes))
                {
                    missed = missed
                        .max(edge.other_time(&plan.times) + edge.gap - times[usize::from(edge.own_side)]);
                }
            }
            if missed > 0 {
                late += missed as f64 + 0.1 * layout.mean_duration;
            }
        }
        cost += layout
            .goals
            .iter()
            .map(|goal| goal.weight * (plan.time(goal.point) - goal.origin) as f64)
            .sum::<f64>();
        self.work += if checks_all_lags { 2 * layout.pass_work() } else { 4 * layout.len() as u64 };
        let mut violation =
            late / layout.mean_duration + self.stock_violation(plan) + self.span_violation(plan);
        if !layout.budgets.is_empty() {
            let mut budgets = Budgets::default();
            budgets.count(layout, &plan.modes);
            violation += budgets.excess();
            self.work += 10 * layout.len() as u64;
        }
        Score { violation, cost: cost + self.changeover_costs(plan) }
    }

    /// Adds what the side constraints make of a plan to its own score.
    pub(crate) fn with_side(&mut self, plan: &Plan, own: Score) -> Score {
        let Some(side) = &mut self.side else { return own };
        let added = match self.layout.spans.is_empty() {
            true => side.score(plan),
            false => side.score(&self.layout.export(plan.clone())),
        };
        self.work += side.take_work();
        Score { violation: own.violation + added.violation, cost: own.cost + added.cost }
    }

    pub(crate) fn score(&mut self, plan: &Plan) -> Score {
        let own = self.own_score(plan);
        self.with_side(plan, own)
    }

    /// Keeps a plan if it is the best so far, and tells whether it is.
    pub(crate) fn offer(&mut self, plan: &Plan, score: Score) -> bool {
        let is_better = score < self.best.score;
        if is_better {
            self.best.plan.times.clone_from(&plan.times);
            self.best.plan.modes.clone_from(&plan.modes);
            (self.best.score, self.best.version) = (score, self.best.version + 1);
            self.work += 2 * plan.times.len() as u64;
        }
        is_better
    }

    /// For each time at which a level is out of range, by how many changes of the mean size, and for how long.
    fn stock_violation(&mut self, plan: &Plan) -> f64 {
        let layout = self.layout;
        if layout.stocks.is_empty() {
            return 0.0;
        }
        let (mut events, mut amounts) = (vec![Vec::new(); layout.stocks.len()], Vec::new());
        for (task, &mode) in plan.modes.iter().enumerate() {
            for change in &layout.changes[layout.way(task, mode)] {
                let time = plan.times[task][change.side] + change.offset;
                events[change.stock as usize].push((time, amounts.len() as u32));
                amounts.push(change.amount);
            }
        }
        let unit =
            amounts.iter().map(|amount| amount.abs() as f64).sum::<f64>() / amounts.len().max(1) as f64;
        let mut violation = 0.0;
        for (events, stock) in events.iter_mut().zip(&layout.stocks) {
            events.sort_unstable();
            let mut level = stock.initial;
            for (place, &(time, index)) in events.iter().enumerate() {
                level += amounts[index as usize];
                let length = events.get(place + 1).map_or(1.0, |next| next.0 as f64 - time as f64);
                let beyond = (-level).max(level - stock.capacity);
                if beyond > 0 && length > 0.0 {
                    violation += beyond as f64 / unit.max(1.0) * (0.1 + length / layout.mean_duration);
                }
            }
        }
        self.work += 40 * amounts.len() as u64;
        violation
    }

    /// The spans that are present without a member, or that tightening has taken off their calendars.
    fn span_violation(&self, plan: &Plan) -> f64 {
        let is_broken = |span: &&crate::layout::Span| {
            let task = span.ends[START].task as usize;
            let (way, times) = (&self.layout.ways[self.layout.way(task, plan.modes[task])], plan.times[task]);
            way.is_absent != span.extent(plan).is_none()
                || way.calendars.is_some() && crate::generator::first_times(way, times) != times
        };
        self.layout.spans.iter().filter(is_broken).count() as f64
    }

    fn changeover_costs(&mut self, plan: &Plan) -> f64 {
        let (layout, mut total) = (self.layout, 0.0);
        for (index, resource) in
            layout.resources.iter().enumerate().take_while(|_| layout.has.changeover_costs)
        {
            let costs = &resource.changeover_costs;
            if costs.is_empty() {
                continue;
            }
            let mut sequence = Vec::new();
            for task in layout.users[index].iter().map(|&task| task as usize) {
                let ([start, end], uses) =
                    (plan.times[task], &layout.uses[layout.way(task, plan.modes[task])]);
                let own = uses.iter().filter(|claim| claim.resource as usize == index);
                let own = own.filter(|claim| start + claim.offsets[START] < end + claim.offsets[END]);
                sequence.extend(own.map(|claim| (start + claim.offsets[START], claim.member)));
            }
            sequence.sort_unstable();
            // The cost of every member being off the machine is a constant.
            for (place, &(_, member)) in sequence.iter().enumerate() {
                let next = sequence.get(place + 1).map_or(resource.members, |next| next.1);
                let row = &costs[member as usize];
                total += row[next as usize] as f64 - row[member as usize] as f64;
            }
            self.work += 40 * layout.users[index].len() as u64;
        }
        total
    }

    /// Gives the tasks that only mark a time, such as the makespan, the first times that their lags allow.
    pub(crate) fn settle_milestones(&mut self, plan: &mut Plan, is_open: &dyn Fn(usize) -> bool) {
        let layout = self.layout;
        let open = || layout.order.iter().map(|&task| task as usize).filter(|&task| is_open(task));
        for task in open().filter(|&task| layout.job_of[task] == NONE) {
            let way = &layout.ways[layout.way(task, 0)];
            let mut least = way.earliest;
            for edge in layout.edges[FORWARD][task].iter().filter(|edge| edge.applies(0, &plan.modes)) {
                let own = &mut least[usize::from(edge.own_side)];
                *own = (*own).max(edge.other_time(&plan.times) + edge.gap);
            }
            plan.times[task] = crate::generator::first_times(way, least);
        }
        self.work += layout.pass_work();
    }
}

/// The temperature of annealing when the time limit is not known: runs that grow ever longer, so that the last whole
/// run has had a good part of the time.
pub(crate) struct Cooling {
    /// The first and the last temperature of a run.
    range: [f64; 2],
    /// The steps of this run, and those that are done.
    length: f64,
    done: f64,
}

impl Cooling {
    const GROWTH: f64 = 1.5;

    pub(crate) fn new(range: [f64; 2], scale: f64, length: usize) -> Self {
        Self { range: range.map(|temperature| temperature * scale), length: length as f64, done: 0.0 }
    }

    /// Cools by one step. Tells whether that has ended a run, and begun the next.
    pub(crate) fn step(&mut self) -> bool {
        self.done += 1.0;
        let has_ended = self.done >= self.length;
        if has_ended {
            (self.length, self.done) = (self.length * Self::GROWTH, 0.0);
        }
        has_ended
    }

    /// By how much the next move may be worse and still be taken.
    pub(crate) fn tolerance(&self, rng: &mut Rng) -> f64 {
        let temperature =
            self.range[0] * (self.range[1] / self.range[0]).powf(self.done / self.length.max(1.0));
        -temperature * (1.0 - rng.f64()).ln()
    }
}
