//! One tree on several threads: a thread that has no work gets a part that another gives up.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::sleep;
use std::time::Duration;

use crossbeam_deque::{Injector, Steal};

use super::path::Decision;
use super::state::Tree;
use crate::search::outcome::Stats;
use crate::search::worker::{Pause, Turn, Worker, forward_reports};

/// How long an idle thread sleeps between looks for work: about one turn of a busy thread.
const IDLE_SLEEP: Duration = Duration::from_micros(50);

/// The parts of the tree, shared by all its threads.
pub(in crate::search) struct Parts {
    /// Each is the decisions that lead to it.
    queued: Injector<Vec<Decision>>,
    /// How many are queued or being searched.
    open: AtomicUsize,
    idle_threads: AtomicUsize,
}

impl Parts {
    /// The whole tree, which no thread has taken yet.
    pub(in crate::search) fn new(threads: usize) -> Self {
        let queued = Injector::new();
        queued.push(Vec::new());
        Self { queued, open: AtomicUsize::new(1), idle_threads: AtomicUsize::new(threads) }
    }
}

/// One thread's share. Only the thread that finishes the last part returns [`Pause::Exhausted`].
pub(in crate::search) struct Stealing {
    tree: Tree<'static>,
    parts: Arc<Parts>,
    has_part: bool,
}

impl Stealing {
    pub(in crate::search) fn new(tree: Tree<'static>, parts: Arc<Parts>) -> Self {
        Self { tree, parts, has_part: false }
    }
}

impl Worker for Stealing {
    fn resume(&mut self, turn: &Turn<'_>, stats: &mut Stats) -> Pause {
        let parts = &*self.parts;
        if !self.has_part {
            let Steal::Success(part) = parts.queued.steal() else {
                sleep(IDLE_SLEEP);
                return Pause::Yield;
            };
            parts.idle_threads.fetch_sub(1, Ordering::Relaxed);
            self.tree.restart(part);
            self.has_part = true;
        }
        let pause = self.tree.resume(turn, stats);
        if pause == Pause::Exhausted && parts.open.fetch_sub(1, Ordering::AcqRel) > 1 {
            parts.idle_threads.fetch_add(1, Ordering::Relaxed);
            self.has_part = false;
            return Pause::Yield;
        }
        if parts.idle_threads.load(Ordering::Relaxed) > parts.queued.len()
            && let Some(part) = self.tree.split_off()
        {
            parts.open.fetch_add(1, Ordering::AcqRel);
            parts.queued.push(part);
        }
        pause
    }

    forward_reports!(tree);
}
