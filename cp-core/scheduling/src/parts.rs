//! Improves a plan window by window, each as a small schedule of its own, which an exact search solves.
//!
//! A sweep starts from the plan with every task as late as its goals allow. The tasks before the window stay where they
//! have been put. Those after it keep their order and their distances, so they only give the window's tasks deadlines:
//! the start of the first of them, or a task's own end if that is later. With one goal, the part is to beat all these
//! deadlines by as much as it can, and the rest of the plan moves up by that. With many, it lowers the cost of those that
//! it has (Palpant, Artigues and Michelon, "LSSPER", 2004).

use std::sync::Arc;

use arcwise_structures::schedule::{END, Lag, Mode, Modes, Plan, Point, START, Schedule, Task};
use rustc_hash::FxHashMap;

use crate::generator::Scheme;
use crate::layout::{BACKWARD, FORWARD, Layout, NONE, negated};
use crate::lists::Decoder;
use crate::score::{Context, Score};
use crate::{Exact, Parameters, Search};

pub(crate) struct PartSearch {
    /// The plan that sweeps start from, and its score.
    kept: Plan,
    score: Score,
    /// The plan of the sweep in hand, in which the tasks from `next` on are yet to move by `shift`.
    plan: Plan,
    shift: i64,
    /// The tasks by their late starts, each with that key; the place of each; and the first place of the next window.
    order: Vec<(i64, u32)>,
    places: Vec<u32>,
    next: usize,
    /// The tasks before the window that may reach into it.
    recent: Vec<u32>,
    /// By budget, what the plan leaves of it.
    left: Vec<i64>,
    /// The tasks of a window, and the work that it gets.
    size: f64,
    effort: u64,
}

/// The mode of a way.
fn mode_of(layout: &Layout, index: usize) -> Mode {
    let way = &layout.ways[index];
    Mode {
        earliest: way.earliest,
        latest: way.latest,
        shortest: way.shortest,
        longest: way.longest,
        work: None,
        calendars: Vec::new(),
        uses: layout.uses[index].to_vec(),
        changes: Vec::new(),
        spending: layout.spending[index].to_vec(),
        cost: way.cost as i64,
        is_absent: way.is_absent,
    }
}

impl PartSearch {
    pub(crate) fn suits(layout: &Layout) -> bool {
        let has = layout.has;
        layout.is_reversible()
            && !(layout.goals.is_empty() || has.huge_numbers || has.calendars || has.setups)
            && layout.spans.iter().all(|span| span.absent.is_none())
    }

    /// Lets the next sweep start from the best plan, however good its own seems.
    pub(crate) fn forget(&mut self) {
        self.score = Score::WORST;
        self.order.clear();
    }

    pub(crate) fn new(parameters: &Parameters) -> Self {
        Self {
            kept: Plan::default(),
            score: Score::WORST,
            plan: Plan::default(),
            shift: 0,
            order: Vec::new(),
            places: Vec::new(),
            next: 0,
            recent: Vec::new(),
            left: Vec::new(),
            size: parameters.part_size as f64,
            effort: parameters.part_work[0],
        }
    }

    /// A sweep is never cut short, so it starts from the best plan unless its own is as good.
    fn start_sweep(&mut self, context: &mut Context<'_, '_>, decoder: &mut Decoder) {
        let layout = context.layout;
        if context.best.score < self.score {
            (self.kept, self.score) = (context.best.plan.clone(), context.best.score);
        }
        self.plan.clone_from(&self.kept);
        decoder.shift_late(context, Scheme::Serial, &[], &mut self.plan);
        self.plan.times.iter_mut().for_each(|times| *times = negated(*times));
        // A milestone, whose time may be of another kind, goes with the last task before it.
        let mut keys = vec![i64::MIN; layout.len()];
        for task in layout.order.iter().map(|&task| task as usize) {
            let is_timed = layout.job_of[task] != NONE
                && !layout.ways[layout.way(task, self.plan.modes[task])].is_absent;
            let own = if is_timed { self.plan.times[task][START] } else { i64::MIN };
            keys[task] =
                layout.edges[FORWARD][task].iter().map(|edge| keys[edge.other as usize]).fold(own, i64::max);
        }
        self.order = (0..).zip(&layout.order).map(|(rank, &task)| (keys[task as usize], rank)).collect();
        self.order.sort_unstable();
        self.places.resize(layout.len(), 0);
        for (place, entry) in (0..).zip(&mut self.order) {
            entry.1 = layout.order[entry.1 as usize];
            self.places[entry.1 as usize] = place;
        }
        self.left.clone_from(&layout.budgets);
        (0..layout.len()).for_each(|task| self.spend(layout, task, 1));
        (self.shift, self.next) = (0, 0);
        self.recent.clear();
        context.work += 20 * layout.pass_work();
    }

    fn spend(&mut self, layout: &Layout, task: usize, sign: i64) {
        for &(budget, amount) in &layout.spending[layout.way(task, self.plan.modes[task])] {
            self.left[budget as usize] -= sign * amount;
        }
    }

    /// The schedule of the places up to `end`, with its present plan. Its first tasks are the window's. With one goal
    /// and tasks left after the window, the next is the shift of those.
    fn part(&mut self, layout: &Layout, end: usize) -> (Schedule, Plan) {
        let window: Vec<usize> = self.order[self.next..end].iter().map(|entry| entry.1 as usize).collect();
        window.iter().for_each(|&task| self.spend(layout, task, -1));
        let mut part = Schedule { budgets: self.left.clone(), ..Schedule::default() };
        let (mut plan, shift) = (Plan::default(), self.shift);
        let cut = self.order.get(end).map(|entry| entry.0.saturating_add(shift));
        let gain = Point { task: window.len() as u32, side: START };
        let has_gain =
            layout.goals.len() == 1 && self.places[layout.goals[0].point.task as usize] as usize >= end;
        let reach = (layout.mean_duration * 8.0) as i64;
        let floor = self.order[self.next..end]
            .iter()
            .map(|entry| entry.0)
            .find(|&key| key > i64::MIN)
            .map_or(i64::MIN, |key| key + shift);
        // The window begins no sooner than the last tasks before it, which are all that it knows of.
        let floor = self
            .recent
            .iter()
            .map(|&task| self.plan.times[task as usize][START])
            .max()
            .map_or(i64::MIN, |last| last.min(floor).saturating_sub(reach));
        self.recent.retain(|&task| self.plan.times[task as usize][END] > floor);
        for (local, &task) in (0..).zip(&window) {
            let (own, times) = (self.plan.modes[task], self.plan.times[task].map(|time| time + shift));
            let is_active = layout.job_of[task] != NONE;
            let is_conditional =
                layout.edges.iter().flat_map(|edges| &edges[task]).any(|edge| edge.is_conditional);
            let keeps_mode = is_conditional || cut.is_some_and(|cut| times[END] > cut);
            let ways = if keeps_mode {
                layout.way(task, own)..layout.way(task, own) + 1
            } else {
                layout.ways_of(task)
            };
            plan.modes.push((layout.way(task, own) - ways.start) as u32);
            plan.times.push(times);
            let mut modes: Vec<Mode> = ways.map(|way| mode_of(layout, way)).collect();
            let mut least = [if is_active { floor } else { i64::MIN }, i64::MIN];
            let mut most = [i64::MAX, cut.filter(|_| is_active).map_or(i64::MAX, |cut| cut.max(times[END]))];
            for direction in [FORWARD, BACKWARD] {
                for edge in
                    layout.edges[direction][task].iter().filter(|edge| edge.applies(own, &self.plan.modes))
                {
                    let (place, side) =
                        (self.places[edge.other as usize] as usize, usize::from(edge.own_side));
                    let time = edge.other_time(&self.plan.times);
                    if place < self.next {
                        least[side] = least[side].max(time + edge.gap);
                    } else if place >= end {
                        most[side] = most[side].min(time + shift - edge.gap);
                    } else if direction == FORWARD {
                        let from = Point { task: (place - self.next) as u32, side: edge.other_side.into() };
                        part.lags.push(Lag {
                            from,
                            to: Point { task: local, side },
                            gap: edge.gap,
                            modes: [Modes::ALL; 2],
                        });
                    }
                }
            }
            for side in [START, END] {
                for mode in modes.iter_mut().filter(|mode| !mode.is_absent) {
                    mode.earliest[side] = mode.earliest[side].max(least[side]);
                    mode.latest[side] = mode.latest[side].min(if has_gain { i64::MAX } else { most[side] });
                }
                if has_gain && most[side] < i64::MAX {
                    part.lags.push(Lag {
                        from: Point { task: local, side },
                        to: gain,
                        gap: -most[side],
                        modes: [Modes::ALL; 2],
                    });
                }
            }
            part.tasks.push(Task { modes });
        }
        for goal in &layout.goals {
            let place = self.places[goal.point.task as usize] as usize;
            if (self.next..end).contains(&place) {
                part.time_costs
                    .push((Point { task: (place - self.next) as u32, ..goal.point }, goal.weight as i64));
            }
        }
        if has_gain {
            let length = reach.saturating_mul(window.len() as i64).min(crate::layout::NEVER / 4);
            part.tasks.push(Task { modes: vec![Mode::new(-length, length, 0)] });
            part.time_costs.push((gain, layout.goals[0].weight as i64));
            plan.times.push([0; 2]);
            plan.modes.push(0);
        }
        for task in self.recent.iter().map(|&task| task as usize) {
            let ([start, end], way) = (self.plan.times[task], layout.way(task, self.plan.modes[task]));

            part.tasks.push(Task {
                modes: vec![Mode { uses: layout.uses[way].to_vec(), ..Mode::new(start, end, end - start) }],
            });
            plan.times.push([start, end]);
            plan.modes.push(0);
        }
        let mut numbers = FxHashMap::default();
        for claim in part.tasks.iter_mut().flat_map(|task| &mut task.modes).flat_map(|mode| &mut mode.uses) {
            claim.resource = *numbers.entry(claim.resource).or_insert_with(|| {
                part.resources.push(layout.resources[claim.resource as usize].clone());
                part.resources.len() as u32 - 1
            });
        }
        (part, plan)
    }

    /// Solves one window, or starts or ends a sweep.
    pub(crate) fn step(
        &mut self,
        context: &mut Context<'_, '_>,
        decoder: &mut Decoder,
        exact: &mut dyn Exact,
    ) {
        let layout = context.layout;
        if self.order.is_empty() {
            return self.start_sweep(context, decoder);
        }
        if self.next == layout.len() {
            return self.end_sweep(context, decoder);
        }
        let size = (self.size * (0.75 + 0.5 * context.rng.f64())) as usize;
        let end = layout.len().min(self.next + size.max(2));
        let (part, present) = self.part(layout, end);
        // The rest may have moved up past a release, or not as far as it seemed, so the hint is generated anew.
        let mut first =
            Search::new(&part, context.parameters.clone(), Arc::clone(context.stop), context.rng.fork());
        first.follow(present.clone(), None);
        let hint = if first.score().violation == 0.0 { first.plan() } else { present.clone() };
        let solved = exact.solve(&part, &hint, self.effort);
        self.size =
            (self.size * if solved.is_complete { 1.05 } else { 0.95 }).clamp(4.0, layout.len().max(4) as f64);
        // That also moves the tasks of the exact plan as early as they can go.
        solved.plan.into_iter().for_each(|plan| first.follow(plan, None));
        context.work += solved.work + first.search(0, None);
        let best = if first.score().violation == 0.0 { first.plan() } else { present };
        let count = end - self.next;
        let gain = part
            .time_costs
            .iter()
            .find(|cost| cost.0.task as usize == count)
            .map_or(0, |cost| best.time(cost.0));
        self.shift += gain;
        // The first half stays. The rest goes into the next window too, in its new order and as if yet to be shifted.
        let mut entries: Vec<(i64, u32)> = Vec::with_capacity(count);
        for local in 0..count {
            let task = self.order[self.next + local].1 as usize;
            if part.tasks[local].modes.len() > 1 {
                self.plan.modes[task] = best.modes[local];
            }
            self.plan.times[task] = best.times[local];
            self.spend(layout, task, 1);
            let is_timed = layout.job_of[task] != NONE
                && !layout.ways[layout.way(task, self.plan.modes[task])].is_absent;
            let inner = layout.edges[FORWARD][task].iter().filter_map(|edge| {
                Some(entries.get((self.places[edge.other as usize] as usize).checked_sub(self.next)?)?.0)
            });
            entries.push((
                inner.fold(if is_timed { best.times[local][START] } else { i64::MIN }, i64::max),
                local as u32,
            ));
        }
        entries.sort_unstable();
        let staying = if end == layout.len() { count } else { count.div_ceil(2) };
        let tasks: Vec<u32> =
            entries.iter().map(|entry| self.order[self.next + entry.1 as usize].1).collect();
        for (offset, (&task, entry)) in tasks.iter().zip(&entries).enumerate() {
            (self.order[self.next + offset], self.places[task as usize]) =
                ((entry.0.saturating_sub(self.shift), task), (self.next + offset) as u32);
            if offset >= staying {
                self.plan.times[task as usize].iter_mut().for_each(|time| *time -= self.shift);
            } else if !layout.uses[layout.way(task as usize, self.plan.modes[task as usize])].is_empty() {
                self.recent.push(task);
            }
        }
        self.next += staying;
        context.work += 600 * part.tasks.len() as u64 + 10 * layout.goals.len() as u64;
    }

    /// Generates the plan of the new order, which closes the gaps that the windows have left.
    fn end_sweep(&mut self, context: &mut Context<'_, '_>, decoder: &mut Decoder) {
        self.order.clear();
        context.work += decoder.sort(&|task| self.plan.times[task][START]);
        let own = decoder.decode(context, Scheme::Serial, (&[], &[]), &mut self.plan);
        let score = if own < Score::WORST { context.with_side(&self.plan, own) } else { own };
        if !context.offer(&self.plan, score) {
            self.effort = (self.effort + self.effort / 4).min(context.parameters.part_work[1]);
        }
        if score <= self.score {
            std::mem::swap(&mut self.kept, &mut self.plan);
            self.score = score;
        }
    }
}
