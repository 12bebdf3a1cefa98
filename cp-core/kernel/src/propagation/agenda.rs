//! Which propagators wait to run, and which changes wake them.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::domain::{Events, Pending, Store, ones};
use crate::state::Reserve;

/// How much one run of a propagator costs. Cheaper ones run first, and equal ones in the order they woke.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Cost {
    /// A few variables.
    Constant,
    /// One pass over the variables. The default.
    Linear,
    /// A sort or the like.
    LogLinear,
    /// Every pair of variables, or every value of every variable.
    Quadratic,
    /// More than that.
    Cubic,
}

const NONE: u32 = u32::MAX;
/// The `next_fired` of a watch that is not in its propagator's list of fired watches.
const UNLISTED: u32 = u32::MAX - 1;
/// One for each [`Cost`], rounded up to a power of two so that indexing needs no check.
const QUEUES: usize = 8;

/// The flags of a propagator: whether each of its stages is in a queue, and whether it is subsumed.
const WAITING: [u8; 2] = [1, 2];
const SUBSUMED: u8 = 4;

/// One propagator's watch on one variable, which it can pause and resume.
///
/// The default handle is a placeholder that does nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Watch(u32);

impl Default for Watch {
    fn default() -> Self {
        Self(NONE)
    }
}

/// One stage of one propagator.
#[derive(Clone, Copy, Default)]
pub(super) struct Task(u32);

impl Task {
    #[inline(always)]
    pub(super) fn propagator(self) -> u32 {
        self.0 >> 1
    }

    #[inline(always)]
    pub(super) fn is_second_stage(self) -> bool {
        self.0 & 1 == 1
    }
}

/// The state of one propagator.
#[derive(Clone, Copy)]
struct Node {
    /// The first of its watches that have fired.
    fired: u32,
    flags: u8,
    /// The queue that it waits in.
    cost: u8,
    /// Whether it watches one variable twice.
    aliased: bool,
}

/// A watch as its variable lists it.
#[derive(Clone, Copy)]
struct Subscription {
    propagator: u32,
    /// The watch to report, or `NONE` if it has no tag.
    tagged: u32,
    events: Events,
    /// The flags under which the propagator need not be woken.
    ignored_if: u8,
}

/// A watch as its propagator lists it.
#[derive(Clone, Copy)]
struct WatchState {
    var: u32,
    tag: u32,
    /// The next in its propagator's list of fired watches.
    next_fired: u32,
    /// Its position among the subscriptions, or `NONE` if its variable was fixed from the start.
    subscription: u32,
    events: Events,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct AgendaMark {
    subsumed: u32,
    toggled: u32,
}

#[derive(Default)]
pub struct Agenda {
    nodes: Vec<Node>,
    /// Grouped by variable once the agenda is sealed.
    subscriptions: Vec<Subscription>,
    /// Grouped by propagator.
    watches: Vec<WatchState>,
    /// By propagator, where its watches start.
    first_watch: Vec<u32>,
    /// One linked list for each cost. The first entries lead to the oldest task of each, and the others, by task,
    /// to the next.
    links: Vec<u32>,
    /// The entry of the newest task of each queue, or the queue's own if it is empty.
    tails: [u32; QUEUES],
    /// A bit for each queue that is not empty.
    occupied: u8,
    running: Task,
    /// The propagator that ran last, if its own changes are not to wake it.
    author: u32,
    /// The subsumed propagators, oldest first.
    subsumed: Vec<u32>,
    /// Each paused or resumed subscription, with its events before.
    toggled: Vec<(u32, Events)>,
}

impl Agenda {
    /// Starts a propagator, to which the next watches belong.
    pub(super) fn add_propagator(&mut self) -> u32 {
        self.nodes.push(Node { fired: NONE, flags: 0, cost: Cost::Linear as u8, aliased: false });
        self.first_watch.push(self.watches.len() as u32);
        self.running = Task((self.nodes.len() as u32 - 1) << 1);
        self.running.propagator()
    }

    pub(super) fn add_watch(&mut self, var: usize, events: Events, tag: Option<usize>) -> Watch {
        let (watch, node) = (self.watches.len() as u32, &mut self.nodes[self.running.propagator() as usize]);
        let next_fired = if tag.is_some() { std::mem::replace(&mut node.fired, watch) } else { UNLISTED };
        self.watches.push(WatchState {
            var: var as u32,
            tag: tag.map_or(NONE, |tag| tag as u32),
            next_fired,
            subscription: NONE,
            events,
        });
        Watch(watch)
    }

    fn watches_of(&self, propagator: usize) -> Range<usize> {
        let end = self.first_watch.get(propagator + 1).map_or(self.watches.len(), |&first| first as usize);
        self.first_watch[propagator] as usize..end
    }

    /// The variables that a propagator watches.
    pub fn scope(&self, propagator: u32) -> impl Iterator<Item = usize> + '_ {
        self.watches[self.watches_of(propagator as usize)].iter().map(|watch| watch.var as usize)
    }

    /// The number of variables that a propagator watches.
    #[inline]
    pub(super) fn scope_size(&self, propagator: u32) -> usize {
        self.watches_of(propagator as usize).len()
    }

    /// An estimate of the steps of one run, from the propagator's cost and the size of its scope.
    #[inline]
    pub(super) fn steps_of(&self, propagator: u32) -> u64 {
        let watches = self.watches_of(propagator as usize);
        let (size, cost) = (watches.len() as u64, self.nodes[propagator as usize].cost);
        // One with tagged watches is told what has changed, and need not read the rest.
        let is_incremental = self.watches.get(watches.start).is_some_and(|watch| watch.tag != NONE);
        // A call takes three steps, and a pass over cached bounds one for every two variables.
        if cost <= Cost::Linear as u8 && is_incremental { 6 } else { 3 + (size << cost) / 4 }
    }

    /// The propagators of some subscriptions.
    pub(super) fn subscribers(&self, subscriptions: Range<usize>) -> impl Iterator<Item = u32> + '_ {
        self.subscriptions[subscriptions].iter().map(|subscription| subscription.propagator)
    }

    /// Groups the watches by variable and queues the propagators from `first_new` on. The queues are empty.
    /// Returns where each variable's subscriptions start, and where the last one's end.
    pub(super) fn seal(&mut self, store: &Store, first_new: usize) -> Vec<u32> {
        let (variables, is_fixed) =
            (store.variable_count(), |var| store.bound_of(var, 0) == store.bound_of(var, 1));
        let mut starts = vec![0_u32; variables + 1];
        for watch in self.watches.iter().filter(|watch| !is_fixed(watch.var as usize)) {
            starts[watch.var as usize] += 1;
        }
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let blank = Subscription { propagator: NONE, tagged: NONE, events: Events::NONE, ignored_if: 0 };
        let old = std::mem::replace(&mut self.subscriptions, vec![blank; total as usize]);
        for propagator in (0..self.nodes.len()).rev() {
            for index in self.watches_of(propagator).rev() {
                let watch = &mut self.watches[index];
                // A watch that was paused at the root stays so.
                let events = old.get(watch.subscription as usize).map_or(watch.events, |old| old.events);
                if is_fixed(watch.var as usize) {
                    watch.subscription = NONE;
                    continue;
                }
                starts[watch.var as usize] -= 1;
                watch.subscription = starts[watch.var as usize];
                let (tagged, ignored_if) =
                    if watch.tag == NONE { (NONE, SUBSUMED | WAITING[0]) } else { (index as u32, SUBSUMED) };
                self.subscriptions[watch.subscription as usize] =
                    Subscription { propagator: propagator as u32, tagged, events, ignored_if };
            }
        }
        for range in starts.windows(2) {
            for pair in self.subscriptions[range[0] as usize..range[1] as usize].windows(2) {
                self.nodes[pair[0].propagator as usize].aliased |= pair[0].propagator == pair[1].propagator;
            }
        }
        self.links = vec![0; QUEUES + 2 * self.nodes.len()];
        (self.tails, self.author) = (std::array::from_fn(|queue| queue as u32), NONE);
        (first_new as u32..self.nodes.len() as u32).for_each(|propagator| self.schedule(propagator));
        starts
    }

    pub(super) fn watched_events(&self) -> impl Iterator<Item = (usize, Events)> + '_ {
        self.watches.iter().map(|watch| (watch.var as usize, watch.events))
    }

    pub(super) fn reserve(&mut self, depth: usize) {
        self.subsumed.reserve(self.nodes.len());
        self.toggled.reserve_capped(self.subscriptions.len().saturating_mul(depth), self.subscriptions.len());
    }

    pub(super) fn capacity(&self) -> usize {
        self.toggled.capacity()
    }

    /// Writes either way, because the condition is too erratic to branch on.
    #[inline(always)]
    fn push_if(&mut self, wanted: bool, task: u32, queue: u8) {
        let (queue, entry) = (usize::from(queue) % QUEUES, task + QUEUES as u32);
        let tail = self.tails[queue];
        self.links[tail as usize] = entry;
        self.tails[queue] = select_unpredictable(wanted, entry, tail);
        self.occupied |= u8::from(wanted) << queue;
    }

    /// Queues a propagator, unless it is waiting or subsumed.
    #[inline(always)]
    pub fn schedule(&mut self, propagator: u32) {
        let node = &mut self.nodes[propagator as usize];
        let wanted = node.flags & (WAITING[0] | SUBSUMED) == 0;
        node.flags |= u8::from(wanted) * WAITING[0];
        let cost = node.cost;
        self.push_if(wanted, propagator << 1, cost);
    }

    /// Passes events on to the subscribers of one variable.
    #[inline(always)]
    pub(super) fn wake(&mut self, subscriptions: Range<usize>, events: Pending) {
        if subscriptions.len() == 1 {
            let only = self.subscriptions[subscriptions.start];
            if self.is_due(&only, events) {
                self.notify(only);
            }
            return;
        }
        let (mut first, end) = (subscriptions.start, subscriptions.end);
        while first < end {
            // A first pass without writes or erratic branches finds those that the events concern.
            let chunk = &self.subscriptions[first..end.min(first + 64)];
            let due = chunk.iter().rev().fold(0, |due, next| due << 1 | u64::from(self.is_due(next, events)));
            for position in ones(due) {
                self.notify(self.subscriptions[first + position as usize]);
            }
            first += 64;
        }
    }

    #[inline(always)]
    fn is_due(&self, subscription: &Subscription, events: Pending) -> bool {
        let is_author = subscription.propagator == self.author;
        subscription.events.meets(select_unpredictable(is_author, events.author(), events.others()))
            & (self.nodes[subscription.propagator as usize].flags & subscription.ignored_if == 0)
    }

    #[inline(always)]
    fn notify(&mut self, Subscription { propagator, tagged, .. }: Subscription) {
        let node = &mut self.nodes[propagator as usize];
        if let Some(watch) = self.watches.get_mut(tagged as usize) {
            let is_new = watch.next_fired == UNLISTED;
            watch.next_fired = select_unpredictable(is_new, node.fired, watch.next_fired);
            node.fired = select_unpredictable(is_new, tagged, node.fired);
        }
        self.schedule(propagator);
    }

    /// Takes the oldest of the cheapest tasks and makes it the running one.
    #[inline(always)]
    pub(super) fn next_task(&mut self) -> Option<Task> {
        while self.occupied != 0 {
            let queue = self.occupied.trailing_zeros() as usize % QUEUES;
            let entry = self.links[queue];
            self.links[queue] = self.links[entry as usize];
            let (task, is_last) = (entry - QUEUES as u32, entry == self.tails[queue]);
            self.tails[queue] = select_unpredictable(is_last, queue as u32, self.tails[queue]);
            // The queue is the lowest bit.
            self.occupied &= self.occupied - u8::from(is_last);
            let node = &mut self.nodes[task as usize >> 1];
            node.flags &= !(WAITING[0] << (task & 1));
            if node.flags & SUBSUMED == 0 {
                self.running = Task(task);
                return Some(self.running);
            }
        }
        None
    }

    #[inline(always)]
    pub(super) fn running(&self) -> Task {
        self.running
    }

    #[inline(always)]
    fn running_node(&mut self) -> &mut Node {
        &mut self.nodes[self.running.propagator() as usize]
    }

    #[inline(always)]
    pub(super) fn next_tag(&mut self) -> Option<usize> {
        let node = &mut self.nodes[self.running.propagator() as usize];
        let watch = self.watches.get_mut(node.fired as usize)?;
        node.fired = std::mem::replace(&mut watch.next_fired, UNLISTED);
        Some(watch.tag as usize)
    }

    /// Ends the running task, which has made changes or not. Its report counts unless it watches a variable twice,
    /// and so may have missed what its own change did. Tells whether it counts.
    #[inline(always)]
    pub(super) fn finish_task(&mut self, is_at_fixpoint: bool, has_changed: bool) -> bool {
        let node = *self.running_node();
        if node.fired != NONE && node.flags & WAITING[0] == 0 {
            while self.next_tag().is_some() {}
        }
        self.author = select_unpredictable(is_at_fixpoint & !node.aliased, self.running.propagator(), NONE);
        !(node.aliased & has_changed)
    }

    #[inline(always)]
    pub(super) fn set_running_cost(&mut self, cost: Cost) {
        self.running_node().cost = cost as u8;
    }

    #[inline]
    pub(super) fn defer_running(&mut self, cost: Cost) {
        let node = self.running_node();
        if node.flags & WAITING[1] == 0 {
            node.flags |= WAITING[1];
            self.push_if(true, self.running.0 | 1, cost as u8);
        }
    }

    #[inline]
    pub(super) fn subsume_running(&mut self) {
        self.running_node().flags |= SUBSUMED;
        self.subsumed.push_reserved(self.running.propagator());
        while self.next_tag().is_some() {}
    }

    #[inline]
    pub(super) fn set_paused(&mut self, watch: Watch, paused: bool) {
        let Some(watch) = self.watches.get(watch.0 as usize) else { return };
        let Some(subscription) = self.subscriptions.get_mut(watch.subscription as usize) else { return };
        let events = if paused { Events::NONE } else { watch.events };
        if subscription.events != events {
            self.toggled.push((watch.subscription, std::mem::replace(&mut subscription.events, events)));
        }
    }

    /// Empties the queues after a failure.
    #[inline(always)]
    pub(super) fn discard_tasks(&mut self) {
        if self.occupied != 0 {
            self.discard_each_task();
        }
    }

    #[inline(never)]
    fn discard_each_task(&mut self) {
        while self.next_task().is_some() {
            while self.next_tag().is_some() {}
        }
    }

    #[inline]
    pub(super) fn mark(&self) -> AgendaMark {
        AgendaMark { subsumed: self.subsumed.len() as u32, toggled: self.toggled.len() as u32 }
    }

    #[inline]
    pub(super) fn undo_to(&mut self, mark: AgendaMark) {
        for &propagator in &self.subsumed[mark.subsumed as usize..] {
            self.nodes[propagator as usize].flags &= !SUBSUMED;
        }
        self.subsumed.truncate(mark.subsumed as usize);
        for &(subscription, events) in self.toggled[mark.toggled as usize..].iter().rev() {
            self.subscriptions[subscription as usize].events = events;
        }
        self.toggled.truncate(mark.toggled as usize);
    }
}
