//! One task at a time: overload, detectable precedences, not-first/not-last and edge finding
//! (Vilím, "Global constraints in scheduling", 2007).

use super::lanes::SmallMachine;
use super::machine_reasons::{Inference, MachineReason};
use super::run_limit::RunLimit;
use super::task::{Span, Task, order_by, sort_spans};
use super::theta::{ThetaTree, Work};
use crate::domain::Store;
use crate::propagation::{
    Conflict, Cost, Engine, Past, Progress, Propagation, Propagator, Setup, Why, no_reason,
};

#[derive(Clone, Default)]
pub struct EdgeFinder {
    tasks: Vec<Task>,
    /// By task, the least duration above 0 that it could have at the start.
    lengths: Vec<i64>,
    /// Whether other constraints keep each two tasks apart, so that only sets of tasks are left to reason about.
    has_pairs: bool,
    /// The tasks that take part, by earliest start; a span's position is its leaf.
    spans: Vec<Span>,
    /// Leaves by earliest end, latest start and latest end.
    orders: [Vec<(i64, u32)>; 3],
    /// By leaf, the bounds of the start found so far.
    found: Vec<(i64, i64)>,
    tree: ThetaTree,
    /// The faster form of the rules, for runs with few tasks in a short time.
    small: Option<Box<SmallMachine>>,
    runs: RunLimit,
}

impl EdgeFinder {
    pub fn new(tasks: Vec<Task>, has_pairs: bool) -> Self {
        Self { tasks, has_pairs, ..Self::default() }
    }

    fn order_leaves(&mut self) {
        let keys: [fn(&Span) -> i64; 3] = [Span::earliest_end, |span| span.latest, Span::latest_end];
        for (order, key) in self.orders.iter_mut().zip(keys) {
            order_by(&self.spans, key, order);
        }
    }

    /// Finds bounds for the starts. Tells whether every set fits its own window.
    fn filter(&mut self) -> bool {
        let is_small = self.small.as_mut().is_some_and(|small| small.load(&self.spans));
        if !is_small {
            sort_spans(&mut self.spans);
            self.drop_isolated();
            self.order_leaves();
        }
        self.found.clear();
        self.found.extend(self.spans.iter().map(|span| (span.earliest, span.latest)));
        if let (true, Some(small)) = (is_small, &mut self.small) {
            return small.filter(&mut self.found);
        }
        if !self.edge_finding() {
            return false;
        }
        self.detectable_precedences();
        self.not_last();
        true
    }

    fn work(span: &Span) -> Work {
        Work::new(span.earliest, span.length)
    }

    /// A task follows all that must start before it can end.
    fn detectable_precedences(&mut self) {
        let [by_earliest_end, by_latest, _] = &self.orders;
        let mut waiting = by_latest.iter().peekable();
        self.tree.clear(self.spans.len());
        for &(end, leaf) in by_earliest_end {
            while let Some(&(_, other)) = waiting.next_if(|other| other.0 < end) {
                self.tree.set(other as usize, Self::work(&self.spans[other as usize]));
            }
            let earliest = &mut self.found[leaf as usize].0;
            if self.tree.end() > *earliest {
                *earliest = self.tree.end_without(leaf as usize).max(*earliest);
            }
        }
    }

    /// A task that cannot follow all of a set ends before the last of them starts.
    fn not_last(&mut self) {
        let [_, by_latest, by_latest_end] = &self.orders;
        let mut inserted = 0;
        self.tree.clear(self.spans.len());
        for &(end, leaf) in by_latest_end {
            while let Some(&(_, other)) = by_latest.get(inserted).filter(|other| other.0 < end) {
                self.tree.set(other as usize, Self::work(&self.spans[other as usize]));
                inserted += 1;
            }
            let span = &self.spans[leaf as usize];
            if self.tree.end() > span.latest
                && self.tree.end_without(leaf as usize) > span.latest
                && let Some(&(last_start, _)) = by_latest[..inserted].iter().rfind(|other| other.1 != leaf)
            {
                let latest = &mut self.found[leaf as usize].1;
                *latest = (last_start - span.length).min(*latest);
            }
        }
    }

    /// A task that does not fit in with a set follows it. Tells whether every set fits its own window.
    fn edge_finding(&mut self) -> bool {
        self.tree.fill(self.spans.iter().map(Self::work));
        for &(end, leaf) in self.orders[2].iter().rev() {
            if self.tree.end() > end {
                return false;
            }
            while self.tree.end_with_gray() > end {
                let gray = self.tree.responsible();
                self.found[gray].0 = self.found[gray].0.max(self.tree.end());
                self.tree.fade(gray);
            }
            self.tree.fade(leaf as usize);
        }
        true
    }

    /// Takes its duration from a task that may have none, if it fits on neither side of some other.
    fn exclude_optional<E: Engine>(&self, engine: &mut E, task: &Task) -> Result<(), Conflict> {
        let Some(length) = engine.next_value(task.duration, 1) else { return Ok(()) };
        let (earliest_end, latest) = (engine.min(task.start) + length, engine.max(task.start));
        if self.spans.iter().any(|other| earliest_end > other.latest && other.earliest_end() > latest) {
            engine.set_max(task.duration, 0, no_reason)?;
        }
        Ok(())
    }

    /// Takes its duration from each task that may have none, if it would overload a window of the others.
    fn exclude_overloading<E: Engine>(&mut self, engine: &mut E) -> Result<(), Conflict> {
        self.spans.clear();
        for (index, task) in self.tasks.iter().enumerate().filter(|entry| engine.max(entry.1.duration) > 0) {
            let span = task.span(engine, index);
            self.spans.push(Span { length: span.length.max(self.lengths[index]), ..span });
        }
        sort_spans(&mut self.spans);
        self.order_leaves();
        self.tree.fill(self.spans.iter().map(Self::work));
        let duration = |span: &Span| self.tasks[span.task as usize].duration;
        for (leaf, _) in self.spans.iter().enumerate().filter(|entry| engine.min(duration(entry.1)) == 0) {
            self.tree.fade(leaf);
        }
        for &(end, leaf) in self.orders[2].iter().rev() {
            if self.tree.end() > end {
                // The overload check will fail.
                break;
            }
            while self.tree.end_with_gray() > end {
                let gray = self.tree.responsible();
                let span = &self.spans[gray];
                engine.set_max(duration(span), 0, |why| why.later(Inference::Absent.tag(span)))?;
                self.tree.fade(gray);
            }
            self.tree.remove(leaf as usize);
        }
        Ok(())
    }

    /// Takes the tasks that are sure to have a duration. Tells whether there are others.
    #[inline(always)]
    fn load(&mut self, store: &Store) -> bool {
        let spans = self.tasks.iter().enumerate().map(|(index, task)| task.span(store, index));
        self.spans.clear();
        self.spans.extend(spans.filter(|span| span.length > 0));
        self.spans.len() < self.tasks.len()
    }

    /// Drops the tasks whose windows meet no other.
    fn drop_isolated(&mut self) {
        let (mut reach, mut kept) = (i64::MIN, 0);
        for position in 0..self.spans.len() {
            let span = self.spans[position];
            let next_start = self.spans.get(position + 1).map_or(i64::MAX, |next| next.earliest);
            self.spans[kept] = span;
            kept += usize::from(reach > span.earliest || span.latest_end() > next_start);
            reach = reach.max(span.latest_end());
        }
        self.spans.truncate(kept);
    }
}

impl Propagator for EdgeFinder {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        let count = self.tasks.len();
        for task in &self.tasks {
            task.watch(setup);
        }
        setup.set_cost(Cost::LogLinear);
        (self.spans, self.found, self.tree) =
            (Vec::with_capacity(count), Vec::with_capacity(count), ThetaTree::with_room(count));
        self.lengths =
            self.tasks.iter().map(|task| setup.next_value(task.duration, 1).unwrap_or(0)).collect();
        self.runs = RunLimit::new(setup, self.tasks.iter().map(|task| task.start));
        self.small = Some(SmallMachine::new());
        self.orders = [(); 3].map(|()| Vec::with_capacity(count));
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        if self.load(engine) && self.spans.len() > usize::from(self.has_pairs) {
            if self.has_pairs {
                self.exclude_overloading(engine)?;
                self.load(engine);
            } else {
                for task in &self.tasks {
                    if engine.min(task.duration) == 0 && !engine.should_stop() {
                        self.exclude_optional(engine, task)?;
                    }
                }
            }
        }
        let may_prune = self.runs.may_prune(engine);
        for _direction in 0..2 {
            if self.spans.len() < 2 || engine.should_stop() {
                break;
            }
            if !self.filter() {
                return Err(engine.fail(|why| why.later(Inference::Overload.tag(&self.spans[0]))));
            }
            if !may_prune {
                break;
            }
            for (span, &(earliest, latest)) in self.spans.iter_mut().zip(&self.found) {
                if (earliest, latest) != (span.earliest, span.latest) {
                    engine.enforce(span.starts_from(&self.tasks, earliest), |why| {
                        why.later(Inference::Follows.tag(span))
                    })?;
                    engine.enforce(span.starts_by(&self.tasks, latest), |why| {
                        why.later(Inference::NotLast.tag(span))
                    })?;
                    (span.earliest, span.latest) = (earliest, latest);
                }
                span.mirror();
            }
            self.spans.reverse();
        }
        Ok(Progress::NoFixpoint)
    }

    fn explain(&self, tag: u32, past: &Past<'_>, why: &mut Why<'_>) {
        if MachineReason::explain(&self.tasks, &self.lengths, tag, past, why).is_none() {
            no_reason(why);
        }
    }
}
