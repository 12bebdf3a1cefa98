//! A schedule in the flat form that the heuristics read, with what they need to know of its structure.

mod components;
mod mirror;
mod spans;

use std::ops::Range;
use std::sync::Arc;

use arcwise_base::lists::Lists;
use arcwise_structures::schedule::{
    Calendar, Change, END, Lag, MAX_TIME, Mode, Modes, Plan, Point, Resource, Rule, START, Schedule, Stock,
    Use,
};

pub(crate) use self::mirror::negated;
pub(crate) use self::spans::Span;

/// Tables that come in pairs hold the forward direction first. In the backward one, time is negated.
pub(crate) const FORWARD: usize = 0;
pub(crate) const BACKWARD: usize = 1;

pub(crate) const NONE: u32 = u32::MAX;

/// The start of a task that fits nowhere. It is past every window, and a duration and a lag can still be added to it.
pub(crate) const NEVER: i64 = 2 * MAX_TIME;

/// A mode, numbered across all tasks.
#[derive(Clone)]
pub(crate) struct Way {
    pub(crate) earliest: [i64; 2],
    pub(crate) latest: [i64; 2],
    pub(crate) shortest: i64,
    pub(crate) longest: i64,
    pub(crate) cost: f64,
    pub(crate) calendars: Option<Box<Calendars>>,
    pub(crate) is_absent: bool,
}

#[derive(Clone)]
pub(crate) struct Calendars {
    pub(crate) work: Option<(i64, Arc<Calendar>)>,
    pub(crate) rules: Vec<(Rule, Arc<Calendar>)>,
}

/// A lag as one of its two tasks sees it.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub(crate) gap: i64,
    pub(crate) other: u32,
    pub(crate) own_side: u8,
    pub(crate) other_side: u8,
    pub(crate) is_conditional: bool,
    /// Of its own task and of the other.
    pub(crate) modes: [Modes; 2],
}

impl Edge {
    #[inline]
    pub(crate) fn applies(&self, own_mode: u32, modes: &[u32]) -> bool {
        !self.is_conditional
            || self.modes[0].contains(own_mode) && self.modes[1].contains(modes[self.other as usize])
    }

    /// The time of the other task's end of the lag.
    #[inline]
    pub(crate) fn other_time(&self, times: &[[i64; 2]]) -> i64 {
        times[self.other as usize][usize::from(self.other_side & 1)]
    }
}

/// A time that the cost depends on. It is measured from its best value, `origin`, which keeps large times exact as floats.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    pub(crate) point: Point,
    pub(crate) weight: f64,
    pub(crate) origin: i64,
}

/// Which features occur at all.
#[derive(Clone, Copy, Default)]
pub(crate) struct Features {
    pub(crate) cycles: bool,
    pub(crate) calendars: bool,
    pub(crate) cumulatives: bool,
    pub(crate) setups: bool,
    pub(crate) changeover_costs: bool,
    pub(crate) mode_costs: bool,
    pub(crate) same_orders: bool,
    /// Whether the cost falls as some time rises.
    pub(crate) earliness: bool,
    /// Whether a path of durations, lags and setups could come near the end of 64 bits.
    pub(crate) huge_numbers: bool,
}

pub(crate) struct Layout {
    /// By task, its first way, and at last the number of ways.
    first_ways: Vec<u32>,
    pub(crate) ways: Vec<Way>,
    /// By way. Resources that can never be overloaded are left out.
    pub(crate) uses: Lists<Use>,
    pub(crate) changes: Lists<Change>,
    pub(crate) spending: Lists<(u32, i64)>,
    /// By direction and task, the lags from the tasks that come before it.
    pub(crate) edges: [Lists<Edge>; 2],
    pub(crate) resources: Vec<Resource>,
    /// By resource, the tasks that may use it.
    pub(crate) users: Lists<u32>,
    /// By resource, whether its tasks must run in the order in which they are placed.
    pub(crate) keeps_order: Vec<bool>,
    pub(crate) stocks: Vec<Stock>,
    pub(crate) budgets: Vec<i64>,
    /// Inner spans first.
    pub(crate) spans: Vec<Span>,
    pub(crate) goals: Vec<Goal>,
    /// Tasks on a common cycle of lags, and those of a job that keeps its order, are placed together as a group.
    /// By task, the first of its group; and by that task, the group if it has several members.
    pub(crate) leaders: Vec<u32>,
    pub(crate) groups: Lists<u32>,
    /// By leader, the number of lags into its group from outside.
    pub(crate) entries: Vec<u32>,
    /// The tasks, with each group together and after all that lags put before it.
    pub(crate) order: Vec<u32>,
    /// A job is a set of active tasks that lags connect. By task, its job or `NONE`; and the tasks of each, in `order`.
    pub(crate) job_of: Vec<u32>,
    pub(crate) jobs: Lists<u32>,
    /// The tasks that take a resource, change a stock or have a choice; and those that have a choice.
    pub(crate) active: Vec<u32>,
    pub(crate) flexible: Vec<u32>,
    /// By task, whether it has one mode and one start.
    pub(crate) is_fixed: Vec<bool>,
    /// By task, whether its mode decides on the presence of a span, and so must be chosen before any is placed.
    pub(crate) is_coupled: Vec<bool>,
    pub(crate) has: Features,
    /// The mean duration of the active tasks, and the mean weight of the goals. Both are positive.
    pub(crate) mean_duration: f64,
    pub(crate) mean_weight: f64,
}

impl Layout {
    /// It has the schedule's tasks, and after them one for the end of each span that takes no resource.
    pub(crate) fn new(schedule: &Schedule) -> Self {
        let split = spans::split(schedule);
        let modes_of = |task: usize| split.modes.get(&task).unwrap_or_else(|| &schedule.tasks[task].modes);
        let count = split.task_count;
        let is_binding = binding_resources(schedule);
        let mut layout = Self::empty(schedule.resources.clone());
        let mut uses = Vec::new();
        for mode in (0..count).flat_map(modes_of) {
            let is_real = |claim: &&Use| {
                is_binding[claim.resource as usize]
                    && mode.longest + claim.offsets[END] > claim.offsets[START]
            };
            uses.clear();
            uses.extend(mode.uses.iter().filter(is_real));
            layout.ways.push(Way::of(mode));
            layout.uses.push(&uses);
            layout.changes.push(&mode.changes);
            layout.spending.push(&mode.spending);
        }
        for task in 0..count {
            layout.first_ways.push(layout.first_ways[task] + modes_of(task).len() as u32);
        }
        layout.edges = edges(count, &split.lags);
        for &(point, weight) in split.time_costs.iter().filter(|cost| cost.1 != 0) {
            let ways = &layout.ways[layout.ways_of(point.task as usize)];
            let origin = match weight > 0 {
                true => ways.iter().map(|way| way.earliest[point.side]).min().unwrap_or(0),
                false => ways.iter().map(|way| way.latest[point.side]).max().unwrap_or(0),
            };
            layout.goals.push(Goal { point, weight: weight as f64, origin });
        }
        (layout.stocks, layout.budgets) = (schedule.stocks.clone(), schedule.budgets.clone());
        layout.spans = split.spans;
        for &(machine, _) in schedule.same_orders.iter().flat_map(|order| &order.machines) {
            layout.keeps_order[machine as usize] = true;
        }
        layout.analyse(&components::jobs_in_one_order(schedule));
        layout
    }

    fn empty(resources: Vec<Resource>) -> Self {
        Self {
            first_ways: vec![0],
            ways: Vec::new(),
            uses: Lists::default(),
            changes: Lists::default(),
            spending: Lists::default(),
            edges: Default::default(),
            users: Lists::default(),
            keeps_order: resources.iter().map(|resource| !resource.changeover_costs.is_empty()).collect(),
            resources,
            stocks: Vec::new(),
            budgets: Vec::new(),
            spans: Vec::new(),
            goals: Vec::new(),
            leaders: Vec::new(),
            groups: Lists::default(),
            entries: Vec::new(),
            order: Vec::new(),
            job_of: Vec::new(),
            jobs: Lists::default(),
            active: Vec::new(),
            flexible: Vec::new(),
            is_fixed: Vec::new(),
            is_coupled: Vec::new(),
            has: Features::default(),
            mean_duration: 1.0,
            mean_weight: 1.0,
        }
    }

    /// Derives all that follows from the ways, lags and goals. `ties` are pairs of tasks that belong in one group.
    fn analyse(&mut self, ties: &[(u32, u32)]) {
        let (mut users, mut last_user) = (Vec::new(), vec![NONE; self.resources.len()]);
        let (mut total_duration, mut longest_path) = (0.0, 0.0);
        for task in 0..self.len() {
            let ways = self.ways_of(task);
            for claim in ways.clone().flat_map(|way| &self.uses[way]) {
                if std::mem::replace(&mut last_user[claim.resource as usize], task as u32) != task as u32 {
                    users.push((claim.resource, task as u32));
                }
                longest_path += claim.offsets[START].abs() as f64 + claim.offsets[END].abs() as f64;
            }
            let (first, own) = (ways.start, &self.ways[ways.clone()]);
            let longest = own.iter().map(|way| way.shortest).max().unwrap_or(0) as f64;
            if ways.len() > 1 || !self.uses[first].is_empty() || !self.changes[first].is_empty() {
                self.active.push(task as u32);
                total_duration += own.iter().map(|way| way.shortest as f64).sum::<f64>() / own.len() as f64;
            }
            self.flexible.extend((ways.len() > 1).then_some(task as u32));
            self.is_fixed.push(ways.len() == 1 && own[0].earliest[START] == own[0].latest[START]);
            longest_path +=
                longest + self.edges[FORWARD][task].iter().map(|edge| edge.gap.max(0) as f64).sum::<f64>();
        }
        self.users = Lists::new(self.resources.len(), &users);
        for (index, resource) in
            self.resources.iter().enumerate().filter(|entry| !self.users[entry.0].is_empty())
        {
            self.has.cumulatives |= !resource.is_machine();
            self.has.changeover_costs |= !resource.changeover_costs.is_empty();
            if let Some(setups) = &resource.setups {
                self.has.setups = true;
                self.has.calendars |= setups.calendar.is_some();
                let longest = setups.times.iter().copied().max().unwrap_or(0);
                longest_path += longest as f64 * self.users[index].len() as f64;
            }
        }
        self.has.calendars |= self.ways.iter().any(|way| way.calendars.is_some());
        self.has.mode_costs = self.ways.iter().any(|way| way.cost != 0.0);
        self.has.same_orders = !ties.is_empty();
        self.has.earliness = self.goals.iter().any(|goal| goal.weight < 0.0);
        // A task that fills an early gap would change the order that the times are then optimized for.
        for (keeps_order, resource) in self.keeps_order.iter_mut().zip(&self.resources) {
            *keeps_order |= self.has.earliness && resource.is_machine() && !self.has.calendars;
        }
        self.has.huge_numbers = longest_path > (MAX_TIME / 4) as f64;
        self.mean_duration = (total_duration / self.active.len().max(1) as f64).max(1.0);
        if !self.goals.is_empty() {
            self.mean_weight =
                self.goals.iter().map(|goal| goal.weight.abs()).sum::<f64>() / self.goals.len() as f64;
        }
        self.is_coupled = vec![false; self.len()];
        for span in self.spans.iter().filter(|span| span.absent.is_some()) {
            let tasks = span.members.iter().flat_map(|member| member.0).chain(span.ends);
            tasks.for_each(|point| self.is_coupled[point.task as usize] = true);
        }
        self.find_groups(ties);
        self.find_jobs();
    }

    /// The number of tasks.
    pub(crate) fn len(&self) -> usize {
        self.first_ways.len() - 1
    }

    #[inline]
    pub(crate) fn ways_of(&self, task: usize) -> Range<usize> {
        self.first_ways[task] as usize..self.first_ways[task + 1] as usize
    }

    /// The way of a task in a mode.
    #[inline]
    pub(crate) fn way(&self, task: usize, mode: u32) -> usize {
        (self.first_ways[task] + mode) as usize
    }

    /// The work of one pass over the tasks and lags.
    pub(crate) fn pass_work(&self) -> u64 {
        (5 * self.len() + 2 * self.edges[FORWARD].item_count()) as u64
    }

    /// Whether a task only marks a time: it has one mode, takes nothing and follows no calendar.
    pub(crate) fn is_milestone(&self, task: usize) -> bool {
        self.job_of[task] == NONE && self.ways[self.way(task, 0)].calendars.is_none()
    }

    /// A plan with every task in its first mode at time 0.
    pub(crate) fn blank_plan(&self) -> Plan {
        Plan { times: vec![[0; 2]; self.len()], modes: vec![0; self.len()] }
    }
}

impl Way {
    fn of(mode: &Mode) -> Self {
        let has_calendars = mode.work.is_some() || !mode.calendars.is_empty();
        let calendars = || Box::new(Calendars { work: mode.work.clone(), rules: mode.calendars.clone() });
        Self {
            earliest: [
                mode.earliest[START].max(mode.earliest[END] - mode.longest),
                mode.earliest[END].max(mode.earliest[START] + mode.shortest),
            ],
            latest: [
                mode.latest[START].min(mode.latest[END] - mode.shortest),
                mode.latest[END].min(mode.latest[START] + mode.longest),
            ],
            shortest: mode.shortest,
            longest: mode.longest,
            cost: mode.cost as f64,
            calendars: has_calendars.then(calendars),
            is_absent: mode.is_absent,
        }
    }
}

/// By resource, whether its tasks can demand more than it offers, or their order matters.
fn binding_resources(schedule: &Schedule) -> Vec<bool> {
    let mut demands = vec![0_i64; schedule.resources.len()];
    for claim in schedule.tasks.iter().flat_map(|task| &task.modes).flat_map(|mode| &mode.uses) {
        demands[claim.resource as usize] = demands[claim.resource as usize].saturating_add(claim.demand);
    }
    let binds = |(resource, demand): (&Resource, i64)| {
        !resource.changeover_costs.is_empty() || resource.capacity.steps().iter().any(|step| step.1 < demand)
    };
    schedule.resources.iter().zip(demands).map(binds).collect()
}

fn edges(count: usize, lags: &[Lag]) -> [Lists<Edge>; 2] {
    [FORWARD, BACKWARD].map(|direction| {
        let edge = |lag: &Lag| {
            let (other, own) = ([lag.from, lag.to][direction], [lag.to, lag.from][direction]);
            let edge = Edge {
                gap: lag.gap,
                other: other.task,
                own_side: own.side as u8,
                other_side: other.side as u8,
                is_conditional: lag.modes != [Modes::ALL; 2],
                modes: [lag.modes[1 - direction], lag.modes[direction]],
            };
            (own.task, edge)
        };
        Lists::new(count, &lags.iter().map(edge).collect::<Vec<_>>())
    })
}
