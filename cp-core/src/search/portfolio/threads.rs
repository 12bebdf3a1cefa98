//! A worker on each of several threads, which the caller's thread sees as one worker.
//!
//! Solutions, bounds and proofs all go through one channel. A bound or a proof that rests on a solution is sent
//! after it, whichever thread found that, so the caller never believes one before it has the solution.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Duration;

use crate::model::Assignment;
use crate::platform::{lock, spawn};
use crate::search::instance::{Goal, Instance};
use crate::search::outcome::Stats;
use crate::search::worker::{NO_COST, NODES_PER_TURN, Pause, Turn, Worker};

/// How long the caller waits for a message before it looks at the limits again.
const CALLER_WAIT: Duration = Duration::from_millis(5);
/// How many messages the threads may be ahead of the caller. It bounds the memory of a lazy enumeration.
const CHANNEL_CAPACITY: usize = 64;

/// Builds a thread's worker. It runs on that thread: spaces from one thread's heap would share cache lines.
pub(in crate::search) type MakeWorker =
    dyn Fn(&Arc<Instance>, usize) -> Option<Box<dyn Worker>> + Send + Sync;

enum Message {
    Solution(Arc<[i64]>),
    LeastCost(i64),
    Exhausted(Option<Vec<usize>>),
    Panic(Box<dyn Any + Send>),
}

/// Keeps one thread's writes off the cache lines that others use.
#[derive(Default)]
#[repr(align(128))]
struct CachePadded<T>(T);

struct Shared {
    /// The cost of the best solution that has been sent, for a look without the lock.
    best_cost: AtomicI64,
    best: Mutex<(i64, Option<Arc<[i64]>>)>,
    /// By thread.
    stats: Vec<CachePadded<Mutex<Stats>>>,
}

impl Shared {
    fn offer(&self, cost: i64, values: impl FnOnce() -> Option<Arc<[i64]>>) {
        let mut best = lock(&self.best);
        if cost < best.0 {
            *best = (cost, values());
            self.best_cost.store(cost, Ordering::Release);
        }
    }
}

pub(in crate::search) struct Threads {
    instance: Arc<Instance>,
    shared: Arc<Shared>,
    inbox: Option<Receiver<Message>>,
    handles: Vec<JoinHandle<()>>,
    latest: Arc<[i64]>,
    least_cost: i64,
    core: Option<Vec<usize>>,
}

impl Threads {
    pub(in crate::search) fn start(instance: &Arc<Instance>, count: usize, make: Arc<MakeWorker>) -> Self {
        let shared = Arc::new(Shared {
            best_cost: AtomicI64::new(NO_COST),
            best: Mutex::new((NO_COST, None)),
            stats: (0..count).map(|_| CachePadded::default()).collect(),
        });
        let (outbox, inbox) = sync_channel(CHANNEL_CAPACITY);
        let start = |thread| {
            let (instance, shared) = (Arc::clone(instance), Arc::clone(&shared));
            let (make, outbox) = (Arc::clone(&make), outbox.clone());
            spawn(Box::new(move || {
                let work = || drive(&mut *make(&instance, thread)?, &instance, &shared, thread, &outbox);
                if let Err(payload) = catch_unwind(AssertUnwindSafe(work)) {
                    // Nobody listens once the search has finished.
                    drop(outbox.send(Message::Panic(payload)));
                }
            }))
        };
        Self {
            handles: (0..count).map(start).collect(),
            instance: Arc::clone(instance),
            shared,
            inbox: Some(inbox),
            latest: Arc::default(),
            least_cost: instance.cost.map_or(0, |cost| instance.problem.store.min(cost)),
            core: None,
        }
    }

    /// Tells the threads of a solution that they may not have seen.
    pub(in crate::search) fn offer(&self, cost: i64, values: Option<&[i64]>) {
        self.shared.offer(cost, || values.map(Arc::from));
    }

    /// Takes in the next message, unless none comes in time.
    pub(in crate::search) fn receive(&mut self, wait: Duration) -> Option<Pause> {
        let Some(inbox) = &self.inbox else { return Some(Pause::Stopped) };
        Some(match inbox.recv_timeout(wait) {
            Ok(Message::Solution(values)) => {
                self.latest = values;
                Pause::Solution
            }
            Ok(Message::LeastCost(cost)) => {
                self.least_cost = self.least_cost.max(cost);
                Pause::Yield
            }
            Ok(Message::Exhausted(core)) => {
                self.core = core;
                Pause::Exhausted
            }
            Ok(Message::Panic(payload)) => resume_unwind(payload),
            Err(RecvTimeoutError::Timeout) => return None,
            Err(RecvTimeoutError::Disconnected) => Pause::Stopped,
        })
    }

    pub(in crate::search) fn total(&self) -> Stats {
        let mut total = Stats::default();
        self.shared.stats.iter().for_each(|stats| total.absorb(&lock(&stats.0)));
        total
    }
}

/// Gives one thread's worker turns until it ends or nobody listens.
fn drive(
    worker: &mut dyn Worker,
    instance: &Instance,
    shared: &Shared,
    thread: usize,
    outbox: &SyncSender<Message>,
) -> Option<()> {
    let only_counts = instance.goal == Goal::Count && !instance.may_repeat;
    let (mut stats, mut least_cost) = (Stats::default(), i64::MIN);
    let (mut best_cost, mut best) = (NO_COST, None);
    while !instance.should_stop() {
        if shared.best_cost.load(Ordering::Acquire) < best_cost {
            (best_cost, best) = lock(&shared.best).clone();
        }
        let until_nodes = stats.nodes + NODES_PER_TURN;
        let turn = Turn { until_nodes, until_work: u64::MAX, best_cost, best: best.as_deref() };
        let pause = worker.resume(&turn, &mut stats);
        stats.solutions += u64::from(pause == Pause::Solution && only_counts);
        let mut counts = stats;
        worker.add_counts(&mut counts);
        *lock(&shared.stats[thread].0) = counts;
        match pause {
            Pause::Solution if !only_counts => {
                let mut values = vec![0; instance.variable_count()];
                worker.solution(&mut values);
                let values: Arc<[i64]> = values.into();
                outbox.send(Message::Solution(Arc::clone(&values))).ok()?;
                if let Some(cost) = instance.cost {
                    shared.offer(Assignment(&values).value(cost), || Some(values));
                }
            }
            Pause::Exhausted => return outbox.send(Message::Exhausted(worker.core())).ok(),
            Pause::Stopped => return None,
            Pause::Yield if instance.cost.is_some() && worker.least_cost() > least_cost => {
                least_cost = worker.least_cost();
                outbox.send(Message::LeastCost(least_cost)).ok()?;
            }
            Pause::Solution | Pause::Yield => {}
        }
    }
    None
}

impl Worker for Threads {
    /// Waits a moment for a message.
    fn resume(&mut self, turn: &Turn<'_>, stats: &mut Stats) -> Pause {
        if turn.best_cost != NO_COST && self.least_cost >= turn.best_cost {
            return Pause::Exhausted;
        }
        // A later objective starts from a solution that no thread has seen.
        self.offer(turn.best_cost, turn.best);
        let pause = self.receive(CALLER_WAIT);
        *stats = self.total();
        pause.unwrap_or(Pause::Yield)
    }

    fn solution(&self, values: &mut [i64]) {
        values.copy_from_slice(&self.latest);
    }

    /// The caller's thread only waits.
    fn work(&self) -> u64 {
        0
    }

    fn least_cost(&self) -> i64 {
        self.least_cost
    }

    fn core(&self) -> Option<Vec<usize>> {
        self.core.clone()
    }

    fn finish(&mut self, stats: &mut Stats) {
        self.instance.stop.raise();
        self.inbox = None;
        // A thread's panic is caught, and sent as a message.
        self.handles.drain(..).for_each(|handle| drop(handle.join()));
        *stats = self.total();
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        self.finish(&mut Stats::default());
    }
}
