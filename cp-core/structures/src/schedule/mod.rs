//! A schedule as plain data: tasks with modes, lags between their starts and ends, and the resources that they take.
//!
//! A time that is no task of the model, such as the makespan or the lateness of a job, is a task without duration.
//! So the usual costs are all weighted sums of starts and ends: `max(0, end - due)` is a task that starts at 0 or
//! later, with a lag of `-due` from `end`.

mod bound;
mod calendar;
mod part;

use std::sync::Arc;

pub use self::bound::{Binding, Bound, OptionVars};
pub use self::calendar::{Calendar, Steps};
pub use self::part::{Capacity, Interval, Part, TaskVars};

/// No time, duration, lag or setup of a [`Schedule`] is greater in magnitude, so a sum of seven fits 64 bits.
/// Neither is a demand or a level, nor the total of the amounts of a stock or a budget.
pub const MAX_TIME: i64 = 1 << 60;

/// The index of a task's start in a pair of times.
pub const START: usize = 0;
/// The index of a task's end in a pair of times.
pub const END: usize = 1;

/// A scheduling problem. Tasks, resources, stocks and budgets are named by their indices.
#[derive(Clone, Debug, Default)]
pub struct Schedule {
    /// Its tasks.
    pub tasks: Vec<Task>,
    /// Minimum lags. A maximum lag is a negative one in the other direction, so they may form cycles.
    pub lags: Vec<Lag>,
    /// Machines and cumulative resources.
    pub resources: Vec<Resource>,
    /// Levels that tasks raise and lower.
    pub stocks: Vec<Stock>,
    /// By budget, the most that the chosen modes may spend.
    pub budgets: Vec<i64>,
    /// Tasks that span others.
    pub spans: Vec<Span>,
    /// Machines that keep one order.
    pub same_orders: Vec<SameOrder>,
    /// The cost is the sum of these weighted times, the modes' costs, the changeover costs and `fixed_cost`.
    pub time_costs: Vec<(Point, i64)>,
    /// The constant of the cost. It includes the least value of the model's terms that the schedule lacks.
    pub fixed_cost: i128,
    /// Whether each solution of the model gives a solution of this schedule that costs no more than the model's
    /// minimized cost. Only then does a bound on the schedule hold for the model.
    pub is_relaxation: bool,
}

/// A task runs in just one of its modes.
#[derive(Clone, Debug, Default)]
pub struct Task {
    /// At least one. An optional task has one that [is absent](Mode::is_absent).
    pub modes: Vec<Mode>,
}

/// One way to run a task.
#[derive(Clone, Debug)]
pub struct Mode {
    /// The least start and the least end.
    pub earliest: [i64; 2],
    /// The greatest start and the greatest end.
    pub latest: [i64; 2],
    /// The least `end - start`.
    pub shortest: i64,
    /// The greatest `end - start`. If it is above `shortest` and there is no `work`, the task stretches as needed.
    pub longest: i64,
    /// The task starts in an open moment and ends just as it has had so much open time, which is positive.
    pub work: Option<(i64, Arc<Calendar>)>,
    /// What else calendars require of it.
    pub calendars: Vec<(Rule, Arc<Calendar>)>,
    /// The resources that it takes, if it has a duration.
    pub uses: Vec<Use>,
    /// What it does to stocks.
    pub changes: Vec<Change>,
    /// Pairs of a budget and an amount, which may be negative.
    pub spending: Vec<(u32, i64)>,
    /// The cost of choosing it.
    pub cost: i64,
    /// Whether the task does not take place. It then has a fixed time and no duration.
    pub is_absent: bool,
}

impl Mode {
    /// A mode of a fixed duration within `from..=to`, which takes and costs nothing.
    pub fn new(from: i64, to: i64, duration: i64) -> Self {
        Self {
            earliest: [from, from + duration],
            latest: [to - duration, to],
            shortest: duration,
            longest: duration,
            work: None,
            calendars: Vec::new(),
            uses: Vec::new(),
            changes: Vec::new(),
            spending: Vec::new(),
            cost: 0,
            is_absent: false,
        }
    }

    /// Whether its end may be later than its start requires.
    pub fn stretches(&self) -> bool {
        self.work.is_none() && self.longest > self.shortest
    }
}

/// What a calendar requires of a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// It lies in one stretch.
    Within,
    /// Its start is an open moment. This states the holes of a domain.
    StartsIn,
    /// Its end is an open moment.
    EndsIn,
}

/// A mode's claim on a resource.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Use {
    /// The resource.
    pub resource: u32,
    /// Its index among the members of the resource. Several modes of one task may share it.
    pub member: u32,
    /// Positive, and 1 on a machine.
    pub demand: i64,
    /// It lasts from `start + offsets[START]` to `end + offsets[END]`. Both are 0 for a declared task.
    pub offsets: [i64; 2],
    /// Whether it holds the resource only in the open time of the mode's `work`.
    pub is_released_in_pauses: bool,
}

/// A mode's change to a stock, at `offset` after its start or end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Change {
    /// The stock.
    pub stock: u32,
    /// [`START`] or [`END`].
    pub side: usize,
    /// How long after that it takes effect.
    pub offset: i64,
    /// What it adds.
    pub amount: i64,
}

/// The start or the end of a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Point {
    /// The task.
    pub task: u32,
    /// [`START`] or [`END`].
    pub side: usize,
}

/// The modes `first..end` of a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Modes {
    /// The first of them.
    pub first: u32,
    /// One past the last. It may exceed the number of modes.
    pub end: u32,
}

impl Modes {
    /// Every mode, an absent one too.
    pub const ALL: Self = Self { first: 0, end: u32::MAX };

    /// Whether a mode is one of them.
    #[inline]
    pub fn contains(self, mode: u32) -> bool {
        self.first <= mode && mode < self.end
    }
}

/// `from + gap <= to`, if both tasks are in the given modes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lag {
    /// The earlier time, if the gap is positive.
    pub from: Point,
    /// The later time.
    pub to: Point,
    /// The least difference.
    pub gap: i64,
    /// For the task of `from` and that of `to`. [`Modes::ALL`] wherever the lag holds in every mode.
    pub modes: [Modes; 2],
}

/// A resource that tasks hold while they run.
#[derive(Clone, Debug)]
pub struct Resource {
    /// What it offers. A machine always offers 1.
    pub capacity: Arc<Steps>,
    /// The number of its members.
    pub members: u32,
    /// For a machine, what must pass between two members that follow each other directly.
    pub setups: Option<Setups>,
    /// For a machine, by member: the cost of each member that may follow it, and then that of being the last.
    /// The member's own place holds the cost of not being on the machine. Empty if there are no such costs.
    pub changeover_costs: Vec<Arc<[i64]>>,
}

impl Resource {
    /// A resource of a constant capacity, with no members yet.
    pub fn new(capacity: i64) -> Self {
        let capacity = Arc::new(Steps::constant(capacity));
        Self { capacity, members: 0, setups: None, changeover_costs: Vec::new() }
    }

    /// Whether it runs one task at a time, at all times.
    pub fn is_machine(&self) -> bool {
        matches!(self.capacity.steps(), [(_, 1)])
    }
}

/// Setup times by family. With a matrix over the members, each member is a family.
#[derive(Clone, Debug)]
pub struct Setups {
    /// By member.
    pub families: Arc<[u32]>,
    /// The number of families.
    pub size: usize,
    /// At `earlier * size + later`. None is negative.
    pub times: Arc<[i64]>,
    /// If there is one, only its open time counts towards a setup.
    pub calendar: Option<Arc<Calendar>>,
}

impl Setups {
    /// The setup from one member to the next.
    #[inline]
    pub fn between(&self, earlier: u32, later: u32) -> i64 {
        self.times
            [self.families[earlier as usize] as usize * self.size + self.families[later as usize] as usize]
    }

    /// When the machine is ready for the member `later`, if `earlier` ends at `end`. `None` if it never is.
    #[inline]
    pub fn ready(&self, earlier: u32, later: u32, end: i64) -> Option<i64> {
        let time = self.between(earlier, later);
        self.calendar.as_ref().map_or(Some(end.saturating_add(time)), |calendar| calendar.end_of(end, time))
    }
}

/// A level that stays within `0..=capacity`. Changes at one time take effect together.
#[derive(Clone, Copy, Debug)]
pub struct Stock {
    /// The level before any change.
    pub initial: i64,
    /// The highest level.
    pub capacity: i64,
}

/// A task that runs from the first start to the last end of its members. It is absent just if none takes part.
#[derive(Clone, Debug)]
pub struct Span {
    /// The task.
    pub task: u32,
    /// Each member, with the modes in which it takes part.
    pub members: Vec<(u32, Modes)>,
}

/// Two jobs come in the same order on all of these machines on which both run.
#[derive(Clone, Debug)]
pub struct SameOrder {
    /// Each machine, with its members by job.
    pub machines: Vec<(u32, Vec<u32>)>,
}

/// A solution of a [`Schedule`], or an attempt at one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    /// By task, its start and its end.
    pub times: Vec<[i64; 2]>,
    /// By task, the index of its mode.
    pub modes: Vec<u32>,
}

impl Plan {
    /// When a start or an end is.
    #[inline]
    pub fn time(&self, point: Point) -> i64 {
        self.times[point.task as usize][point.side]
    }
}

impl Schedule {
    /// The mode that a plan gives a task.
    #[inline]
    pub fn mode(&self, plan: &Plan, task: usize) -> &Mode {
        &self.tasks[task].modes[plan.modes[task] as usize]
    }

    /// By resource, what runs on it as `(start, member, task)`, ascending. Resources that are not wanted get nothing.
    pub fn sequences(&self, plan: &Plan, is_wanted: &dyn Fn(usize) -> bool) -> Vec<Vec<(i64, u32, u32)>> {
        let mut sequences = vec![Vec::new(); self.resources.len()];
        for (task, &[start, end]) in plan.times.iter().enumerate() {
            for claim in &self.mode(plan, task).uses {
                let from = start + claim.offsets[START];
                if from < end + claim.offsets[END] && is_wanted(claim.resource as usize) {
                    sequences[claim.resource as usize].push((from, claim.member, task as u32));
                }
            }
        }
        sequences.iter_mut().for_each(|sequence| sequence.sort_unstable());
        sequences
    }

    /// By member of a machine, the member that follows it in a sequence: their number for the last, and itself if it
    /// is not in the sequence.
    pub fn successors(&self, resource: usize, sequence: &[(i64, u32, u32)]) -> Vec<u32> {
        let members = self.resources[resource].members;
        let mut next: Vec<u32> = (0..members).collect();
        for (place, entry) in sequence.iter().enumerate() {
            next[entry.1 as usize] = sequence.get(place + 1).map_or(members, |later| later.1);
        }
        next
    }
}
