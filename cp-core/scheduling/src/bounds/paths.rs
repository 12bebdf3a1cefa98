//! Heads and tails: longest paths through the lags that hold in every mode.

use arcwise_base::lists::Lists;
use arcwise_base::platform::StopFlag;
use arcwise_structures::schedule::{END, Lag, MAX_TIME, Mode, Modes, Point, START, Schedule};

/// The passes over the tasks. One is enough without cycles, and the paths found after any number are valid.
const MAX_PASSES: usize = 12;
/// No path is followed beyond this length, so that sums of a few cannot overflow.
const MAX_PATH: i64 = 2 * MAX_TIME;

/// By task and side, the least time from that point to the target, if some path leads there.
pub(super) type Tails = Vec<[Option<i64>; 2]>;

pub(super) struct Network<'a> {
    schedule: &'a Schedule,
    lags: Vec<Lag>,
    /// By task, the positions of the lags from it.
    lags_from: Lists<u32>,
    /// The tasks in a topological order, as far as they have one.
    order: Vec<u32>,
}

/// When a mode ends at the earliest, if it starts no sooner than `start`.
fn earliest_end(mode: &Mode, start: i64) -> i64 {
    let start = start.max(mode.earliest[START]);
    let by_work =
        mode.work.as_ref().map(|(work, calendar)| calendar.end_of(start, *work).unwrap_or(MAX_PATH));
    mode.earliest[END].max(start + mode.shortest).max(by_work.unwrap_or(i64::MIN))
}

impl<'a> Network<'a> {
    pub(super) fn new(schedule: &'a Schedule) -> Self {
        let covers = |modes: Modes, task: u32| {
            modes.first == 0 && modes.end as usize >= schedule.tasks[task as usize].modes.len()
        };
        let always = |lag: &&Lag| covers(lag.modes[0], lag.from.task) && covers(lag.modes[1], lag.to.task);
        let mut lags = Vec::from_iter(schedule.lags.iter().filter(always).copied());
        for span in &schedule.spans {
            for &(member, _) in span.members.iter().filter(|member| covers(member.1, member.0)) {
                let lag = |from, to, side| Lag {
                    from: Point { task: from, side },
                    to: Point { task: to, side },
                    gap: 0,
                    modes: [Modes::ALL; 2],
                };
                lags.extend([lag(span.task, member, START), lag(member, span.task, END)]);
            }
        }
        let pairs = Vec::from_iter(lags.iter().zip(0..).map(|(lag, position)| (lag.from.task, position)));
        let mut network =
            Self { schedule, lags_from: Lists::new(schedule.tasks.len(), &pairs), lags, order: Vec::new() };
        network.order = network.reverse_postorder();
        network
    }

    fn lags_from(&self, task: u32) -> impl Iterator<Item = &Lag> {
        self.lags_from[task as usize].iter().map(|&position| &self.lags[position as usize])
    }

    /// A depth-first search that does not follow the lags which look like maximum ones.
    fn reverse_postorder(&self) -> Vec<u32> {
        let count = self.schedule.tasks.len();
        let (mut order, mut is_seen) = (Vec::with_capacity(count), vec![false; count]);
        let mut stack = Vec::from_iter((0..count as u32).rev().map(|task| (task, false)));
        while let Some((task, is_done)) = stack.pop() {
            if is_done {
                order.push(task);
            } else if !std::mem::replace(&mut is_seen[task as usize], true) {
                stack.push((task, true));
                let forward = |lag: &&Lag| lag.from.side == END || lag.to.side == START && lag.gap >= 0;
                stack.extend(self.lags_from(task).filter(forward).map(|lag| (lag.to.task, false)));
            }
        }
        order.reverse();
        order
    }

    /// By task, a least start and a least end.
    pub(super) fn heads(&self, stop: &StopFlag) -> Vec<[i64; 2]> {
        let mut heads = vec![[-MAX_TIME; 2]; self.schedule.tasks.len()];
        for pass in 0..MAX_PASSES {
            let mut has_changed = false;
            for &task in &self.order {
                let (modes, own) = (&self.schedule.tasks[task as usize].modes, &mut heads[task as usize]);
                let starts = modes.iter().map(|mode| mode.earliest[START].max(own[END] - mode.longest));
                own[START] = own[START].max(starts.min().unwrap_or(-MAX_TIME));
                let ends = modes.iter().map(|mode| earliest_end(mode, own[START]));
                own[END] = own[END].max(ends.min().unwrap_or(-MAX_TIME).min(MAX_PATH));
                let own = *own;
                for lag in self.lags_from(task) {
                    let (time, head) = (
                        (own[lag.from.side] + lag.gap).min(MAX_PATH),
                        &mut heads[lag.to.task as usize][lag.to.side],
                    );
                    has_changed |= time > *head;
                    *head = time.max(*head);
                }
            }
            if pass > 0 && !has_changed || stop.is_raised() {
                break;
            }
        }
        heads
    }

    pub(super) fn tails(&self, target: Point, stop: &StopFlag) -> Tails {
        let mut tails = vec![[None; 2]; self.schedule.tasks.len()];
        tails[target.task as usize][target.side] = Some(0);
        let longer = |tail: Option<i64>, by: i64| {
            tail.map(|tail| (tail + by).min(MAX_PATH)).filter(|&tail| tail >= -MAX_PATH)
        };
        for _ in (0..MAX_PASSES).take_while(|_| !stop.is_raised()) {
            let mut has_changed = false;
            for &task in self.order.iter().rev() {
                let (modes, mut own) = (&self.schedule.tasks[task as usize].modes, tails[task as usize]);
                for lag in self.lags_from(task) {
                    own[lag.from.side] =
                        own[lag.from.side].max(longer(tails[lag.to.task as usize][lag.to.side], lag.gap));
                }
                let shortest = modes.iter().map(|mode| mode.shortest).min().unwrap_or(0);
                let longest = modes.iter().map(|mode| mode.longest).max().unwrap_or(0);
                own =
                    [own[START].max(longer(own[END], shortest)), own[END].max(longer(own[START], -longest))];
                has_changed |= own != std::mem::replace(&mut tails[task as usize], own);
            }
            if !has_changed {
                break;
            }
        }
        tails
    }
}
