//! What the workers of one instance tell each other apart from solutions, on one thread or many.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicI64, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use crate::learning::{Learner, SharedClause};
use crate::platform::lock;

/// The most clauses that are kept for readers who are behind: a few megabytes.
const MAX_CLAUSES: usize = 50_000;

#[derive(Default)]
struct Log {
    /// How many clauses have been dropped from the front.
    dropped: usize,
    /// Each with its author.
    clauses: VecDeque<(usize, SharedClause)>,
}

pub(crate) struct Exchange {
    log: Mutex<Log>,
    authors: AtomicUsize,
    /// The greatest bound of any worker. It only tells who has earned time: bounds that the user sees go with the solutions.
    least_cost: AtomicI64,
    point: Mutex<Option<Arc<[f64]>>>,
}

impl Default for Exchange {
    fn default() -> Self {
        Self {
            log: Mutex::default(),
            authors: AtomicUsize::new(0),
            least_cost: AtomicI64::new(i64::MIN),
            point: Mutex::default(),
        }
    }
}

/// A member's number, and how many clauses of the log it has been through.
pub(super) struct Cursor {
    author: usize,
    read: usize,
}

impl Exchange {
    pub(super) fn join(&self) -> Cursor {
        Cursor { author: self.authors.fetch_add(1, Ordering::Relaxed), read: 0 }
    }

    pub(super) fn publish(&self, cursor: &Cursor, clauses: Vec<SharedClause>) {
        if !clauses.is_empty() {
            let mut log = lock(&self.log);
            log.clauses.extend(clauses.into_iter().map(|clause| (cursor.author, clause)));
            let excess = log.clauses.len().saturating_sub(MAX_CLAUSES);
            log.clauses.drain(..excess);
            log.dropped += excess;
        }
    }

    /// What the other members have published since this one last asked.
    pub(super) fn news(&self, cursor: &mut Cursor) -> Vec<SharedClause> {
        let log = lock(&self.log);
        let unread = log.clauses.range(cursor.read.saturating_sub(log.dropped)..);
        cursor.read = log.dropped + log.clauses.len();
        unread.filter(|entry| entry.0 != cursor.author).map(|entry| entry.1.clone()).collect()
    }

    /// Notes a bound on the cost, and returns the greatest before it.
    pub(super) fn raise_least_cost(&self, least_cost: i64) -> i64 {
        match self.least_cost.load(Ordering::Relaxed) {
            known if known >= least_cost => known,
            _ => self.least_cost.fetch_max(least_cost, Ordering::Relaxed),
        }
    }

    /// Offers a solution of the linear relaxation, by variable of the instance. One that it lacks is NaN.
    pub(crate) fn set_point(&self, point: Arc<[f64]>) {
        *lock(&self.point) = Some(point);
    }

    pub(super) fn point(&self) -> Option<Arc<[f64]>> {
        lock(&self.point).clone()
    }
}

/// One learner's connection to the others. All that it has at the root must hold in every solution that is
/// better than the best, whatever the assumptions.
pub(crate) struct Subscription {
    exchange: Arc<Exchange>,
    cursor: Cursor,
}

impl Subscription {
    /// The first `variables` of the learner are those of the instance.
    pub(crate) fn new(exchange: &Arc<Exchange>, learner: &mut Learner, variables: usize) -> Self {
        learner.start_sharing(variables);
        Self { exchange: Arc::clone(exchange), cursor: exchange.join() }
    }

    /// Passes on the learner's new root facts and best clauses.
    pub(crate) fn export(&self, learner: &mut Learner) {
        self.exchange.publish(&self.cursor, learner.take_shared());
    }

    /// Gives the learner what the others have passed on, which may take it to the root.
    pub(crate) fn import(&mut self, learner: &mut Learner) {
        self.exchange.news(&mut self.cursor).iter().for_each(|clause| learner.import(clause));
    }
}
