//! Spans as lags. A span starts before its members and ends after them, and is tightened once they are placed.

use arcwise_structures::schedule::{END, Lag, Mode, Modes, Plan, Point, START, Schedule};
use rustc_hash::FxHashMap;

use super::Layout;

#[derive(Clone)]
pub(crate) struct Span {
    /// Its start and its end, which belong to two tasks if it was split.
    pub(crate) ends: [Point; 2],
    /// The start and the end of each member, with the modes in which it takes part.
    pub(crate) members: Vec<([Point; 2], Modes)>,
    /// Its mode if no member takes part.
    pub(crate) absent: Option<u32>,
}

pub(super) struct Split {
    pub(super) task_count: usize,
    /// The modes of the tasks that are new or changed.
    pub(super) modes: FxHashMap<usize, Vec<Mode>>,
    pub(super) lags: Vec<Lag>,
    pub(super) time_costs: Vec<(Point, i64)>,
    pub(super) spans: Vec<Span>,
}

/// A span that takes nothing becomes two tasks without duration, so that it forms no cycle with its members.
pub(super) fn split(schedule: &Schedule) -> Split {
    let (mut modes, mut ends, mut lags) = (FxHashMap::default(), FxHashMap::default(), Vec::new());
    let mut task_count = schedule.tasks.len();
    for span in &schedule.spans {
        let own = &schedule.tasks[span.task as usize].modes;
        let is_plain = |mode: &Mode| {
            mode.uses.is_empty()
                && mode.changes.is_empty()
                && mode.work.is_none()
                && mode.calendars.is_empty()
        };
        let present: Vec<&Mode> = own.iter().filter(|mode| !mode.is_absent).collect();
        let (&[mode], true, false) = (&present[..], own.iter().all(is_plain), ends.contains_key(&span.task))
        else {
            continue;
        };
        let moment = |side: usize| {
            let of = |mode: &Mode| Mode {
                cost: if side == START { mode.cost } else { 0 },
                spending: if side == START { mode.spending.clone() } else { Vec::new() },
                is_absent: mode.is_absent,
                ..Mode::new(mode.earliest[side], mode.latest[side], 0)
            };
            own.iter().map(of).collect::<Vec<_>>()
        };
        modes.extend([(span.task as usize, moment(START)), (task_count, moment(END))]);
        let [from, to] = [span.task, task_count as u32].map(|task| Point { task, side: START });
        let when = [present_modes(own); 2];
        lags.push(Lag { from, to, gap: mode.shortest, modes: when });
        if mode.longest < mode.latest[END] - mode.earliest[START] {
            lags.push(Lag { from: to, to: from, gap: -mode.longest, modes: when });
        }
        ends.insert(span.task, to);
        task_count += 1;
    }
    let moved = |point: Point| ends.get(&point.task).copied().filter(|_| point.side == END).unwrap_or(point);
    let both = |task: u32| [START, END].map(|side| moved(Point { task, side }));
    lags.extend(schedule.lags.iter().map(|lag| Lag { from: moved(lag.from), to: moved(lag.to), ..*lag }));
    let mut spans = Vec::new();
    for span in inner_first(schedule).into_iter().map(|index| &schedule.spans[index]) {
        let (own, ends) = (&schedule.tasks[span.task as usize].modes, both(span.task));
        let members: Vec<_> = span.members.iter().map(|&(task, modes)| (both(task), modes)).collect();
        for &(member, modes) in &members {
            lags.push(Lag { from: ends[START], to: member[START], gap: 0, modes: [Modes::ALL, modes] });
            lags.push(Lag { from: member[END], to: ends[END], gap: 0, modes: [modes, Modes::ALL] });
        }
        let absent = own.iter().position(|mode| mode.is_absent).map(|mode| mode as u32);
        spans.push(Span { ends, members, absent });
    }
    let time_costs = schedule.time_costs.iter().map(|&(point, weight)| (moved(point), weight)).collect();
    Split { task_count, modes, lags, time_costs, spans }
}

/// Of a task with one mode that is present.
fn present_modes(modes: &[Mode]) -> Modes {
    match modes.iter().position(|mode| !mode.is_absent) {
        Some(mode) if modes.len() > 1 => Modes { first: mode as u32, end: mode as u32 + 1 },
        _ => Modes::ALL,
    }
}

/// The indices of the spans, each after those that are its members.
fn inner_first(schedule: &Schedule) -> Vec<usize> {
    let index_of: FxHashMap<u32, usize> = schedule.spans.iter().map(|span| span.task).zip(0..).collect();
    let (mut order, mut is_seen) = (Vec::new(), vec![false; schedule.spans.len()]);
    let mut open: Vec<(usize, bool)> = (0..schedule.spans.len()).map(|index| (index, false)).collect();
    while let Some((index, is_done)) = open.pop() {
        if is_done {
            order.push(index);
        } else if !std::mem::replace(&mut is_seen[index], true) {
            open.push((index, true));
            let members = schedule.spans[index].members.iter();
            open.extend(members.filter_map(|member| Some((*index_of.get(&member.0)?, false))));
        }
    }
    order
}

impl Span {
    /// The first start and the last end of the members that take part.
    pub(crate) fn extent(&self, plan: &Plan) -> Option<[i64; 2]> {
        let present =
            self.members.iter().filter(|member| member.1.contains(plan.modes[member.0[0].task as usize]));
        let times = present.map(|member| member.0.map(|point| plan.time(point)));
        times.reduce(|a, b| [a[START].min(b[START]), a[END].max(b[END])])
    }
}

impl Layout {
    /// Makes each optional span present just if a member takes part.
    pub(crate) fn match_span_modes(&self, plan: &mut Plan) {
        for span in &self.spans {
            let Some(absent) = span.absent else { continue };
            let [first, last] = span.ends.map(|point| point.task as usize);
            let other = (absent + 1) % self.ways_of(first).len() as u32;
            let present = Some(plan.modes[first]).filter(|&mode| mode != absent).unwrap_or(other);
            let mode = if span.extent(plan).is_some() { present } else { absent };
            (plan.modes[first], plan.modes[last]) = (mode, mode);
        }
    }

    pub(crate) fn tighten_spans(&self, plan: &mut Plan) {
        for span in &self.spans {
            let Some(extent) = span.extent(plan) else { continue };
            let [first, last] = span.ends.map(|point| point.task as usize);
            if first == last {
                plan.times[first] = extent;
            } else {
                (plan.times[first], plan.times[last]) = ([extent[START]; 2], [extent[END]; 2]);
            }
        }
    }

    /// Turns a plan of the schedule into one of the layout.
    pub(crate) fn import(&self, mut plan: Plan) -> Plan {
        plan.times.resize(self.len(), [0; 2]);
        plan.modes.resize(self.len(), 0);
        for span in self.spans.iter().filter(|span| span.ends[START].task != span.ends[END].task) {
            let [first, last] = span.ends.map(|point| point.task as usize);
            let [start, end] = plan.times[first];
            (plan.times[first], plan.times[last], plan.modes[last]) =
                ([start; 2], [end; 2], plan.modes[first]);
        }
        plan
    }

    /// Turns a plan of the layout into one of the schedule.
    pub(crate) fn export(&self, mut plan: Plan) -> Plan {
        let mut count = self.len();
        for span in self.spans.iter().filter(|span| span.ends[START].task != span.ends[END].task) {
            plan.times[span.ends[START].task as usize][END] = plan.time(span.ends[END]);
            count -= 1;
        }
        plan.times.truncate(count);
        plan.modes.truncate(count);
        plan
    }
}
