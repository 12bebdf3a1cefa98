//! One thread's share of a tree that ranks divide among them.
//!
//! The thread posts what it has found together with what it has left, under one lock. So whenever its rank reports,
//! each solution of its part is either reported or still in its frontier, and never both.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::thread::Thread;

use super::frontier::{Frontier, Part, Positions};
use super::link::LONGEST_WAIT;
use super::messages::Report;
use crate::platform::lock;
use crate::search::instance::{Goal, Instance};
use crate::search::outcome::Stats;
use crate::search::tree::Tree;
use crate::search::worker::{Pause, Turn, Worker, forward_reports};

/// A thread waits once its unreported solutions have so many values: two megabytes, far more than it finds
/// between two reports unless the reader of the solutions is slow.
const MAX_WAITING_VALUES: usize = 1 << 18;

#[derive(Default)]
struct Posts {
    /// A part that the thread has yet to start on.
    assigned: Option<Part>,
    /// What it has left, that part included.
    held: Frontier,
    spare: Vec<Part>,
    count: u64,
    solutions: Vec<Vec<i64>>,
}

/// What a search thread and its rank's own thread tell each other.
pub(super) struct Mailbox {
    posts: Mutex<Posts>,
    /// Signals a new part, or that the solutions have been taken.
    changed: Condvar,
    /// Whether the rank has taken the last post, and whether it wants a part given up.
    is_asked: AtomicBool,
    is_part_wanted: AtomicBool,
    /// Whether the thread has finished a part or given one up, which is worth a report at once.
    has_news: AtomicBool,
    reporter: Thread,
}

impl Mailbox {
    /// For the calling thread to read.
    pub(super) fn new() -> Self {
        let (posts, changed, is_asked, is_part_wanted, has_news) = Default::default();
        Self { posts, changed, is_asked, is_part_wanted, has_news, reporter: std::thread::current() }
    }

    pub(super) fn has_news(&self) -> bool {
        self.has_news.load(Ordering::Relaxed)
    }

    /// Adds the thread's last post to a report. Returns what it holds.
    pub(super) fn collect(&self, report: &mut Report) -> Frontier {
        let mut posts = lock(&self.posts);
        self.has_news.store(false, Ordering::Relaxed);
        self.is_asked.store(true, Ordering::Relaxed);
        report.count += std::mem::take(&mut posts.count);
        report.spare.append(&mut posts.spare);
        if !posts.solutions.is_empty() {
            report.solutions.append(&mut posts.solutions);
            self.changed.notify_one();
        }
        posts.held.clone()
    }

    /// The thread holds nothing.
    pub(super) fn assign(&self, part: Part) {
        let mut posts = lock(&self.posts);
        (posts.held, posts.assigned) = (Frontier::of(&part), Some(part));
        self.changed.notify_one();
    }

    pub(super) fn want_part(&self, is_wanted: bool) {
        self.is_part_wanted.store(is_wanted, Ordering::Relaxed);
    }

    /// Waits a moment while the thread `is_blocked`.
    fn wait_while(&self, is_blocked: impl FnMut(&mut Posts) -> bool) -> MutexGuard<'_, Posts> {
        let waited = self.changed.wait_timeout_while(lock(&self.posts), 10 * LONGEST_WAIT, is_blocked);
        waited.unwrap_or_else(std::sync::PoisonError::into_inner).0
    }
}

/// It returns a solution only if one or the best is asked for. Those of an enumeration go with its posts.
pub(super) struct Share {
    tree: Tree<'static>,
    instance: Arc<Instance>,
    positions: Arc<Positions>,
    mailbox: Arc<Mailbox>,
    part: Option<Part>,
    /// What it has found since its last post.
    count: u64,
    solutions: Vec<Vec<i64>>,
    /// Whether it must wait for its rank to take the solutions that it has posted.
    is_ahead: bool,
}

impl Share {
    pub(super) fn new(
        instance: &Arc<Instance>,
        positions: Arc<Positions>,
        mailbox: Arc<Mailbox>,
    ) -> Option<Self> {
        let (tree, instance) = (Tree::of(instance, instance.settings.seed)?, Arc::clone(instance));
        Some(Self {
            tree,
            instance,
            positions,
            mailbox,
            part: None,
            count: 0,
            solutions: Vec::new(),
            is_ahead: false,
        })
    }

    /// Tells whether it has a part, and may go on.
    fn get_ready(&mut self, stats: &mut Stats) -> bool {
        if self.is_ahead {
            self.is_ahead =
                !self.mailbox.wait_while(|posts| !posts.solutions.is_empty()).solutions.is_empty();
        }
        if self.part.is_none() {
            self.part = self.mailbox.wait_while(|posts| posts.assigned.is_none()).assigned.take();
            let Some(part) = &self.part else { return false };
            self.tree.restart_under(part.iter().map(|&atom| self.positions.in_instance(atom)));
            stats.restarts += 1;
        }
        !self.is_ahead
    }

    fn has_too_many(&self, solutions: usize) -> bool {
        let most = if self.instance.settings.has_tiny_limits { 0 } else { MAX_WAITING_VALUES };
        solutions * self.instance.variable_count() > most
    }

    /// The tree has had a turn at its part.
    fn post(&mut self) {
        let mut held = match &self.part {
            Some(part) => self.positions.frontier(part, &mut self.tree.steps(), self.tree.is_node_open()),
            None => Frontier::default(),
        };
        let mailbox = &*self.mailbox;
        let gives =
            held.first_alternative().is_some() && mailbox.is_part_wanted.swap(false, Ordering::Relaxed);
        // Both take out the alternative nearest the root.
        let spare = (gives && self.tree.give_up_first_alternative()).then(|| held.take_part()).flatten();
        // A part is done once its path has no alternative left, though the tree has yet to go back over it.
        if held.is_empty() {
            self.part = None;
        }
        let has_news = spare.is_some() || held.is_empty();
        let mut posts = lock(&mailbox.posts);
        posts.held = held;
        posts.spare.extend(spare);
        posts.count += std::mem::take(&mut self.count);
        posts.solutions.append(&mut self.solutions);
        self.is_ahead = self.has_too_many(posts.solutions.len());
        mailbox.is_asked.store(false, Ordering::Relaxed);
        if has_news || self.is_ahead {
            mailbox.has_news.store(true, Ordering::Relaxed);
            mailbox.reporter.unpark();
        }
    }
}

impl Worker for Share {
    fn resume(&mut self, turn: &Turn<'_>, stats: &mut Stats) -> Pause {
        if !self.get_ready(stats) {
            return Pause::Yield;
        }
        loop {
            match self.tree.resume(turn, stats) {
                Pause::Solution if self.instance.goal == Goal::Count => self.count += 1,
                Pause::Solution if self.instance.enumerates() => {
                    let mut values = vec![0; self.instance.variable_count()];
                    self.tree.solution(&mut values);
                    self.solutions.push(values);
                    self.count += 1;
                }
                // A solution must be on its way before any frontier that it has closed.
                pause @ (Pause::Solution | Pause::Stopped) => return pause,
                Pause::Exhausted => break self.part = None,
                Pause::Yield => break,
            }
        }
        let is_set = |flag: &AtomicBool| flag.load(Ordering::Relaxed);
        if self.part.is_none()
            || is_set(&self.mailbox.is_asked)
            || is_set(&self.mailbox.is_part_wanted)
            || self.has_too_many(self.solutions.len())
        {
            self.post();
        }
        Pause::Yield
    }

    forward_reports!(tree);
}
