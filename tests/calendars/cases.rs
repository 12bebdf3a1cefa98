//! Small random schedules: their definition, point by point in time, and their model in any unit and spelling.

use arcwise::expr::{
    Condition, Expr, abs, alternative, cumulative_tasks, cumulative_while_open, disjunctive_tasks, element,
    eq, ge, implies, is_in, le, max, no_overlap, precedes, same_order, sequence, sequence_by,
    sequence_while_open, span, stock, successors, sum, within,
};
use arcwise::scheduling::{Calendar, Steps};
use arcwise::{Builder, Error, Model, TaskVar};
use fastrand::Rng;

/// The start and the end of each task, unless it is absent.
pub type Plan = Vec<Option<(i64, i64)>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Machine,
    Cumulative,
    Stepped,
    Pausing,
    Sequence,
    Families,
    OpenSetups,
    Within,
    Precedes,
    Alternative,
    Span,
    SameOrder,
    Successors,
    Stock,
    Rectangles,
}
use Kind::*;

pub const KINDS: [Kind; 15] = [
    Machine,
    Cumulative,
    Stepped,
    Pausing,
    Sequence,
    Families,
    OpenSetups,
    Within,
    Precedes,
    Alternative,
    Span,
    SameOrder,
    Successors,
    Stock,
    Rectangles,
];

/// How a range of differences is written.
#[derive(Clone, Copy, Debug)]
pub enum Spelling {
    Inequalities,
    In,
    Abs,
    Variable,
}

#[derive(Clone, Copy, Debug)]
pub enum Goal {
    Satisfy,
    Makespan,
    /// The time from the start of the first task to that of the last, which is cheapest when the first is late.
    Gap,
    /// The weighted distance of each start from a due time.
    Punctuality,
}

#[derive(Clone, Debug)]
pub struct Item {
    pub window: (i64, i64),
    /// The least and the greatest duration, or twice the work.
    pub lengths: (i64, i64),
    pub is_optional: bool,
    pub calendar: Option<usize>,
}

/// One constraint on all the tasks. Each kind reads the data that it needs.
#[derive(Clone, Debug)]
pub struct Rule {
    pub kind: Kind,
    pub is_negated: bool,
    sizes: Vec<i64>,
    /// By task, 0 or 1: its family, its calendar or its row.
    groups: Vec<usize>,
    matrix: Vec<Vec<i64>>,
    capacity: i64,
    steps: Vec<(i64, i64)>,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub horizon: i64,
    pub items: Vec<Item>,
    pub calendars: [Vec<(i64, i64)>; 2],
    pub rules: Vec<Rule>,
    /// Two tasks, and the range of the second's start less the first's, if both are present.
    pub lags: Vec<(usize, usize, i64, i64)>,
    pub goal: Goal,
}

pub fn stretches(rng: &mut Rng, horizon: i64) -> Vec<(i64, i64)> {
    let (mut list, mut from) = (Vec::new(), rng.i64(-1..=1));
    while from < horizon {
        let to = from + rng.i64(1..=6);
        list.push((from, to));
        from = to + rng.i64(1..=3);
    }
    list
}

impl Rule {
    pub fn random(rng: &mut Rng, kind: Kind, tasks: usize, horizon: i64) -> Self {
        let times = [0, rng.i64(1..horizon / 2), rng.i64(horizon / 2..horizon)];
        Self {
            kind,
            is_negated: false,
            sizes: (0..tasks).map(|_| rng.i64(1..=2)).collect(),
            groups: (0..tasks).map(|_| rng.usize(..2)).collect(),
            matrix: (0..=tasks)
                .map(|_| (0..=tasks).map(|_| [0, 0, 1, 1, 2, 4][rng.usize(..6)]).collect())
                .collect(),
            capacity: rng.i64(2..=4),
            steps: times.iter().map(|&time| (time, rng.i64(1..=4))).collect(),
        }
    }

    /// The amount that a task adds to the stock as it ends, or takes as it starts.
    fn amount(&self, task: usize) -> i64 {
        if self.groups[task] == 0 { self.sizes[task] } else { -self.sizes[task] }
    }
}

impl Case {
    /// Tasks that may be optional, vary in length or follow a calendar, under one rule of this kind.
    pub fn random(rng: &mut Rng, kind: Kind, tasks: usize, horizon: i64) -> Self {
        let mut item = |task: usize| {
            let (shortest, is_whole) = (rng.i64(1..=3), task == 0 && matches!(kind, Alternative | Span));
            let calendar = (!is_whole && rng.u8(..3) == 0).then(|| rng.usize(..2));
            let lengths = match calendar {
                _ if is_whole => (0, horizon),
                None if rng.u8(..4) == 0 => (shortest - 1, shortest),
                _ => (shortest, shortest),
            };
            let is_optional = kind == Alternative && task > 0 || rng.u8(..4) == 0;
            Item { window: (rng.i64(0..=1), horizon - rng.i64(0..=1)), lengths, is_optional, calendar }
        };
        Self {
            horizon,
            items: (0..tasks).map(&mut item).collect(),
            calendars: [(); 2].map(|()| stretches(rng, horizon)),
            rules: vec![Rule::random(rng, kind, tasks, horizon)],
            lags: Vec::new(),
            goal: Goal::Satisfy,
        }
    }

    pub fn add_lag(&mut self, rng: &mut Rng) {
        let (first, least) = (rng.usize(..self.items.len()), rng.i64(-2..=1));
        let second = (first + rng.usize(1..self.items.len())) % self.items.len();
        self.lags.push((first, second, least, least + rng.i64(0..=4)));
    }

    fn is_open(&self, calendar: usize, time: i64) -> bool {
        self.calendars[calendar].iter().any(|stretch| (stretch.0..stretch.1).contains(&time))
    }

    fn open_time(&self, calendar: usize, from: i64, to: i64) -> i64 {
        (from..to).filter(|&time| self.is_open(calendar, time)).count() as i64
    }

    fn placements(&self, item: &Item) -> Vec<Option<(i64, i64)>> {
        let (first, last) = item.window;
        let fits = |&(start, end): &(i64, i64)| match item.calendar {
            Some(on) => {
                self.is_open(on, start)
                    && self.is_open(on, end - 1)
                    && self.open_time(on, start, end) == item.lengths.0
            }
            None => (item.lengths.0..=item.lengths.1).contains(&(end - start)),
        };
        let all = (first..=last).flat_map(|start| (start..=last).map(move |end| (start, end)));
        all.filter(fits).map(Some).chain(item.is_optional.then_some(None)).collect()
    }

    /// Every solution, ascending.
    pub fn brute_force(&self) -> Vec<Plan> {
        let mut plans = vec![Vec::new()];
        for item in &self.items {
            let places = self.placements(item);
            plans = plans
                .iter()
                .flat_map(|plan: &Plan| places.iter().map(|&at| [&plan[..], &[at]].concat()))
                .collect();
        }
        plans.retain(|plan| self.allows(plan));
        plans.sort();
        plans
    }

    pub fn allows(&self, plan: &Plan) -> bool {
        let keeps = |&(a, b, least, most): &(usize, usize, i64, i64)| {
            plan[a].zip(plan[b]).is_none_or(|(a, b)| (least..=most).contains(&(b.0 - a.0)))
        };
        self.lags.iter().all(keeps) && self.rules.iter().all(|rule| self.holds(rule, plan) != rule.is_negated)
    }

    fn holds(&self, rule: &Rule, plan: &Plan) -> bool {
        let present =
            || plan.iter().enumerate().filter_map(|(task, at)| at.map(|(start, end)| (task, start, end)));
        let fits = |demand: &dyn Fn(usize, i64) -> i64, capacity: &dyn Fn(i64) -> i64| {
            let running = |time: i64| present().filter(move |task| task.1 <= time && time < task.2);
            (0..self.horizon)
                .all(|time| running(time).map(|task| demand(task.0, time)).sum::<i64>() <= capacity(time))
        };
        let is_machine = |is_on: &dyn Fn(usize) -> bool| fits(&|task, _| is_on(task).into(), &|_| 1);
        let mut order = Vec::from_iter(present().filter(|task| task.1 < task.2));
        order.sort_by_key(|task| task.1);
        let keeps_setups = |row: &dyn Fn(usize) -> usize, passed: &dyn Fn(i64, i64) -> i64| {
            is_machine(&|_| true)
                && order
                    .windows(2)
                    .all(|two| passed(two[0].2, two[1].1) >= rule.matrix[row(two[0].0)][row(two[1].0)])
        };
        let level = |time: i64| rule.steps.iter().rfind(|step| step.0 <= time).map_or(0, |step| step.1);
        let members = || present().filter(|task| task.0 > 0);
        match rule.kind {
            Machine => is_machine(&|_| true),
            Cumulative => fits(&|task, _| rule.sizes[task], &|_| rule.capacity),
            Stepped => fits(&|task, _| rule.sizes[task], &level),
            Pausing => fits(
                &|task, time| rule.sizes[task] * i64::from(self.is_open(rule.groups[task], time)),
                &|time| {
                    if rule.capacity == 4 { level(time) } else { rule.capacity - 1 }
                },
            ),
            Sequence => keeps_setups(&|task| task, &|end, start| start - end),
            Families => keeps_setups(&|task| rule.groups[task], &|end, start| start - end),
            OpenSetups => {
                keeps_setups(&|task| rule.groups[task], &|end, start| self.open_time(0, end, start))
            }
            Within => present().all(|(task, start, end)| {
                self.calendars[rule.groups[task]].iter().any(|stretch| stretch.0 <= start && end <= stretch.1)
            }),
            Precedes => plan.windows(2).all(|two| two[0].zip(two[1]).is_none_or(|(a, b)| a.1 <= b.0)),
            Alternative => members().map(|task| (task.1, task.2)).eq(plan[0]),
            Span => members().map(|task| task.1).min().zip(members().map(|task| task.2).max()) == plan[0],
            SameOrder => {
                let jobs = plan.len() / 2;
                let place = |task: usize| order.iter().position(|running| running.0 == task);
                let is_first = |a: usize, b: usize| Some(place(a)? < place(b)?);
                let agree =
                    |a, b| is_first(a, b).zip(is_first(jobs + a, jobs + b)).is_none_or(|(x, y)| x == y);
                (0..2).all(|machine| is_machine(&|task| task / jobs == machine))
                    && (0..jobs).all(|b| (0..b).all(|a| agree(a, b)))
            }
            Successors => {
                let next = |place: usize| order.get(place + 1).map_or(plan.len(), |later| later.0);
                let idle = (0..plan.len()).filter(|&task| order.iter().all(|running| running.0 != task));
                let changes = order.iter().enumerate().map(|(place, task)| rule.matrix[task.0][next(place)]);
                is_machine(&|_| true)
                    && changes.chain(idle.map(|task| rule.matrix[task][task])).sum::<i64>()
                        <= 2 * rule.capacity - 3
            }
            Stock => (0..=self.horizon).all(|time| {
                let is_past = |task: &(usize, i64, i64)| [task.2, task.1][rule.groups[task.0]] <= time;
                (0..=rule.capacity)
                    .contains(&(1 + present().filter(is_past).map(|task| rule.amount(task.0)).sum::<i64>()))
            }),
            Rectangles => (0..3).all(|row| {
                is_machine(&|task| (0..rule.sizes[task]).contains(&(row - rule.groups[task] as i64)))
            }),
        }
    }

    /// An absent task counts as if it lay at the first of its times.
    pub fn cost(&self, plan: &Plan) -> Option<i64> {
        let times =
            |task: usize| plan[task].unwrap_or((self.items[task].window.0, self.items[task].window.0));
        let tasks = 0..plan.len();
        match self.goal {
            Goal::Satisfy => None,
            Goal::Makespan => tasks.map(|task| times(task).1).max(),
            Goal::Gap => Some(times(plan.len() - 1).0 - times(0).0),
            Goal::Punctuality => {
                Some(tasks.map(|task| (1 + task as i64 % 2) * (times(task).0 - self.horizon / 2).abs()).sum())
            }
        }
    }

    pub fn declare_tasks(&self, builder: &mut Builder, unit: i64) -> Result<Vec<TaskVar>, Error> {
        let declare = |item: &Item| {
            let (times, (shortest, longest)) = (item.window.0 * unit..=item.window.1 * unit, item.lengths);
            match (item.calendar.map(|calendar| self.calendar(calendar, unit)), item.is_optional) {
                (Some(open), false) => builder.task_on(times, shortest * unit, &open),
                (Some(open), true) => builder.optional_task_on(times, shortest * unit, &open),
                (None, false) => builder.task(times, shortest * unit..=longest * unit),
                (None, true) => builder.optional_task(times, shortest * unit..=longest * unit),
            }
        };
        self.items.iter().map(declare).collect()
    }

    fn calendar(&self, calendar: usize, unit: i64) -> Calendar {
        Calendar::new(self.calendars[calendar].iter().map(|stretch| stretch.0 * unit..stretch.1 * unit))
    }

    pub fn post_rules(&self, builder: &mut Builder, tasks: &[TaskVar], unit: i64) -> Result<(), Error> {
        self.rules.iter().try_for_each(|rule| {
            let condition = self.condition(builder, rule, tasks, unit)?;
            builder.post(if rule.is_negated { !condition } else { condition })
        })
    }

    fn condition(
        &self,
        builder: &mut Builder,
        rule: &Rule,
        tasks: &[TaskVar],
        unit: i64,
    ) -> Result<Condition, Error> {
        let count = tasks.len();
        let setups = |size: usize| {
            rule.matrix[..size].iter().map(move |row| row[..size].iter().map(move |time| time * unit))
        };
        let steps = Steps::new(rule.steps.iter().map(|step| (step.0 * unit, step.1)));
        let calendars = rule.groups.iter().map(|&group| self.calendar(group, unit));
        Ok(match rule.kind {
            Machine => disjunctive_tasks(tasks),
            Cumulative => cumulative_tasks(tasks, &rule.sizes, rule.capacity),
            Stepped => cumulative_tasks(tasks, &rule.sizes, &steps),
            Pausing if rule.capacity == 4 => cumulative_while_open(tasks, &rule.sizes, &steps, calendars),
            Pausing => cumulative_while_open(tasks, &rule.sizes, rule.capacity - 1, calendars),
            Sequence => sequence(tasks, setups(count)),
            Families => sequence_by(tasks, &rule.groups, setups(2)),
            OpenSetups => sequence_while_open(tasks, &rule.groups, setups(2), &self.calendar(0, unit)),
            Within => arcwise::expr::all(tasks.iter().zip(calendars).map(|(task, open)| within(task, &open))),
            Precedes => arcwise::expr::all(tasks.windows(2).map(|two| precedes(two[0], two[1]))),
            Alternative => alternative(tasks[0], &tasks[1..]),
            Span => span(tasks[0], &tasks[1..]),
            SameOrder => same_order(tasks.chunks(count / 2).take(2)),
            Successors => {
                let next =
                    (0..count).map(|_| builder.helper_int(0..=count)).collect::<Result<Vec<_>, _>>()?;
                let cost = sum(next.iter().zip(&rule.matrix).map(|(next, row)| element(row, next)));
                successors(tasks, &next) & le(cost, 2 * rule.capacity - 3)
            }
            Stock => {
                let times =
                    tasks.iter().zip(&rule.groups).map(|(task, &group)| [task.end, task.start][group]);
                stock(times, (0..count).map(|task| tasks[task].present * rule.amount(task)), 1, rule.capacity)
            }
            Rectangles => {
                let (starts, widths) =
                    (tasks.iter().map(|task| task.start), tasks.iter().map(|task| task.duration));
                no_overlap(starts, &rule.groups, widths, &rule.sizes)
            }
        })
    }

    pub fn model(&self, unit: i64, spelling: Spelling) -> Result<Model<Plan>, Error> {
        let mut builder = Builder::new();
        let tasks = self.declare_tasks(&mut builder, unit)?;
        self.post_rules(&mut builder, &tasks, unit)?;
        for &(a, b, least, most) in &self.lags {
            let (gap, least, most) = (tasks[b].start - tasks[a].start, least * unit, most * unit);
            let in_range = match spelling {
                Spelling::Inequalities => ge(&gap, least) & le(&gap, most),
                Spelling::In => is_in(gap, least..=most),
                Spelling::Abs if (least + most) % 2 == 0 => {
                    le(abs(gap - (least + most) / 2), (most - least) / 2)
                }
                Spelling::Abs => le(abs(gap * 2 - (least + most)), most - least),
                Spelling::Variable => eq(builder.helper_int(least..=most)?, gap),
            };
            let is_optional = self.items[a].is_optional || self.items[b].is_optional;
            builder.post(if is_optional {
                implies(tasks[a].present & tasks[b].present, in_range)
            } else {
                in_range
            })?;
        }
        let distance =
            |(at, task): (usize, &TaskVar)| abs(task.start - self.horizon / 2 * unit) * (1 + at % 2);
        let cost: Option<Expr> = match self.goal {
            Goal::Satisfy => None,
            Goal::Makespan => Some(max(tasks.iter().map(|task| task.end))),
            Goal::Gap => Some(tasks[tasks.len() - 1].start - tasks[0].start),
            Goal::Punctuality => Some(sum(tasks.iter().enumerate().map(distance))),
        };
        cost.map(|cost| builder.minimize(cost)).transpose()?;
        Ok(builder.build(move |found| {
            tasks.iter().map(|&task| found.optional_task(task).map(|task| (task.start, task.end))).collect()
        }))
    }
}
