//! Setups on a machine with too many tasks for a literal on each pair.
//!
//! A task follows each other that must start before it can end (a detectable precedence), and keeps its least gap from
//! that. Of each family only the one that ends last matters, so a run takes O(n log n + nk) time for `k` families.

use std::sync::Arc;

use super::{OnViews, directed, shifted};
use crate::domain::{Atom, Events, Store};
use crate::propagation::{Conflict, Cost, Engine, Inequalities, Progress, Propagation, Propagator, Setup};
use crate::view::{Affine, View};

const NONE: usize = usize::MAX;

/// One task of the machine.
#[derive(Clone, Copy)]
pub(crate) struct Changeover {
    /// Its start and its end.
    pub(crate) times: [Affine; 2],
    /// The same two by the clock in which setups are measured.
    pub(crate) clock: [Affine; 2],
    pub(crate) duration: Affine,
    pub(crate) family: usize,
}

/// Two tasks that follow each other directly keep their setup. Another constraint keeps the tasks apart.
#[derive(Clone)]
pub(crate) struct Changeovers {
    tasks: Vec<Changeover>,
    families: usize,
    /// By pairs of families: the setups, and a lower bound on the time to any later task.
    setups: Arc<[i64]>,
    gaps: Arc<[i64]>,
    /// The tasks that are sure to have a duration, by latest start and by earliest end.
    orders: [Vec<(i64, usize)>; 2],
    /// By family, the two tasks so far that end last, each with that time.
    last_two: Vec<[(i64, usize); 2]>,
    /// By task and direction, the task that last delayed it.
    delayed_by: Vec<[usize; 2]>,
}

impl Changeovers {
    pub(crate) fn new(tasks: Vec<Changeover>, families: usize, setups: Arc<[i64]>, gaps: Arc<[i64]>) -> Self {
        let (orders, last_two, delayed_by) = Default::default();
        Self { tasks, families, setups, gaps, orders, last_two, delayed_by }
    }

    fn cell(&self, direction: usize, earlier: usize, later: usize) -> usize {
        if direction == 0 { earlier * self.families + later } else { later * self.families + earlier }
    }

    /// The facts by which `first` comes before `second`, if they hold.
    fn order_of(&self, store: &Store, direction: usize, first: usize, second: usize) -> Option<[Atom; 4]> {
        let (first, second) = (&self.tasks[first], &self.tasks[second]);
        let (start, end) = (directed(first.times, direction)[0], directed(second.times, direction)[1]);
        let latest = store.max(start);
        let facts = [
            start.at_most(latest),
            end.at_least(latest + 1),
            first.duration.at_least(1),
            second.duration.at_least(1),
        ];
        facts.iter().all(|&fact| store.entails(fact)).then_some(facts)
    }

    fn sort(&mut self, store: &Store, direction: usize) {
        self.orders.iter_mut().for_each(Vec::clear);
        for (index, task) in self.tasks.iter().enumerate().filter(|entry| store.min(entry.1.duration) > 0) {
            let [start, end] = directed(task.times, direction);
            self.orders[0].push((store.max(start), index));
            self.orders[1].push((store.min(end), index));
        }
        self.orders.iter_mut().for_each(|order| order.sort_unstable());
    }

    fn keep_gaps<E: Engine>(&mut self, engine: &mut E, direction: usize) -> Result<(), Conflict> {
        self.sort(engine, direction);
        self.last_two.clear();
        self.last_two.resize(self.families, [(i64::MIN, NONE); 2]);
        let mut waiting = self.orders[0].iter().peekable();
        for &(earliest_end, own) in &self.orders[1] {
            if engine.should_stop() {
                break;
            }
            while let Some(&(_, other)) = waiting.next_if(|other| other.0 < earliest_end) {
                let entry = (engine.min(directed(self.tasks[other].clock, direction)[1]), other);
                let [last, second] = &mut self.last_two[self.tasks[other].family];
                (*last, *second) = (entry.max(*last), entry.min(*last).max(*second));
            }
            let ready = |(family, two): (usize, &[(i64, usize); 2])| {
                let (time, other) = two[usize::from(two[0].1 == own)];
                let gap = || self.gaps[self.cell(direction, family, self.tasks[own].family)];
                (other != NONE).then(|| (time + gap(), time, other))
            };
            let Some((ready, time, other)) = self.last_two.iter().enumerate().filter_map(ready).max() else {
                continue;
            };
            let reach = directed(self.tasks[own].clock, direction)[0];
            if ready > engine.min(reach) {
                self.delayed_by[own][direction] = other;
                engine.set_min(reach, ready, |why| {
                    self.order_of(why, direction, other, own)
                        .into_iter()
                        .flatten()
                        .for_each(|fact| why.push(fact));
                    why.push(directed(self.tasks[other].clock, direction)[1].at_least(time));
                })?;
            }
        }
        Ok(())
    }

    /// Enforces the whole setup between two tasks in a row, if no other can come between them.
    fn keep_setups<E: Engine>(&self, engine: &mut E) -> Result<(), Conflict> {
        for pair in self.orders[0].windows(2) {
            let (first, second) = (&self.tasks[pair[0].1], &self.tasks[pair[1].1]);
            let leave = engine.min(first.clock[1]);
            let ready = leave + self.setups[self.cell(0, first.family, second.family)];
            if ready <= engine.min(second.clock[0]) || engine.should_stop() {
                continue;
            }
            let Some(order) = self.order_of(engine, 0, pair[0].1, pair[1].1) else { continue };
            let (from, to) = (engine.min(first.times[1]), engine.max(second.times[0]));
            let is_elsewhere = |store: &Store, task: &Changeover| {
                let ways = [
                    task.duration.at_most(0),
                    task.times[0].at_most(from - 1),
                    task.times[1].at_least(to + 1),
                ];
                ways.into_iter().find(|&way| store.entails(way))
            };
            let others =
                || self.tasks.iter().enumerate().filter(|task| task.0 != pair[0].1 && task.0 != pair[1].1);
            if others().all(|task| is_elsewhere(engine, task.1).is_some()) {
                engine.set_min(second.clock[0], ready, |why| {
                    let bounds = [
                        first.times[1].at_least(from),
                        second.times[0].at_most(to),
                        first.clock[1].at_least(leave),
                    ];
                    order.into_iter().chain(bounds).for_each(|fact| why.push(fact));
                    others().for_each(|task| {
                        is_elsewhere(why, task.1).into_iter().for_each(|fact| why.push(fact))
                    });
                })?;
            }
        }
        Ok(())
    }
}

impl Propagator for Changeovers {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        for task in &self.tasks {
            setup.watch_all(&[task.times[0], task.times[1], task.duration], Events::BOUNDS);
            if task.clock != task.times {
                setup.watch_all(&task.clock, Events::BOUNDS);
            }
        }
        setup.set_cost(Cost::LogLinear);
        self.delayed_by = vec![[NONE; 2]; self.tasks.len()];
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        self.keep_gaps(engine, 1)?;
        self.keep_gaps(engine, 0)?;
        self.keep_setups(engine)?;
        Ok(Progress::NoFixpoint)
    }

    fn inequalities(&self, out: &mut Inequalities<'_>) {
        for (own, delays) in self.delayed_by.iter().enumerate() {
            for (direction, &other) in delays.iter().enumerate().filter(|delay| *delay.1 != NONE) {
                let Some(order) = self.order_of(out.store, direction, other, own) else { continue };
                let (first, second) = (&self.tasks[other], &self.tasks[own]);
                let gap = self.gaps[self.cell(direction, first.family, second.family)];
                let (leave, reach) =
                    (directed(first.clock, direction)[1], directed(second.clock, direction)[0]);
                out.less_equal(shifted(leave, gap), reach, &order);
            }
        }
    }
}

impl OnViews for Changeovers {
    fn for_each_view(&mut self, visit: &mut dyn FnMut(&mut Affine)) {
        for task in &mut self.tasks {
            task.times.iter_mut().chain(&mut task.clock).chain([&mut task.duration]).for_each(&mut *visit);
        }
    }
}
