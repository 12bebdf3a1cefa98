//! Several threads: they steal parts of one tree from each other, or race in different ways as a portfolio.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, SyncSender, channel, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crossbeam_deque::{Injector, Steal};

use super::Stats;
use super::control::lock;
use super::explorer::{Brief, Explorer, Goal, NO_COST, Pause, Turn};
use super::options::Strategy;
use super::run::TICK;
use super::tree::Decision;
use crate::domain::Store;
use crate::encode::Problem;
use crate::model::Builder;

/// How long the caller waits between looks at the limits, and an idle thread between looks for work.
const CALLER_PATIENCE: Duration = Duration::from_millis(5);
const IDLE_PATIENCE: Duration = Duration::from_micros(50);

enum Message {
    Solution(Box<Store>),
    Exhausted,
    Panic(Box<dyn std::any::Any + Send>),
}

/// Keeps one thread's writes off the cache lines that others use.
#[derive(Default)]
#[repr(align(128))]
struct OwnLine<T>(T);

struct Shared {
    stop: Arc<AtomicBool>,
    best_cost: AtomicI64,
    least_cost: AtomicI64,
    best: Mutex<Store>,
    /// By thread.
    stats: Vec<OwnLine<Mutex<Stats>>>,
    parts: Injector<Vec<Decision>>,
    /// The parts of the tree that are queued or being searched, and the threads that have none.
    open_parts: AtomicUsize,
    idle: AtomicUsize,
    shares_tree: bool,
    /// Whether solutions are only counted, by each thread for itself.
    counts: bool,
}

pub(super) struct Team {
    shared: Arc<Shared>,
    inbox: Option<Receiver<Message>>,
    threads: Vec<JoinHandle<()>>,
    latest: Store,
}

/// The brief of one thread of a portfolio: the given one, then neighbourhoods, plain search, and other seeds.
fn variant(builder: &Builder, brief: &Brief, goal: Goal, thread: usize) -> Brief {
    let mut options = brief.options.clone();
    options.seed = options.seed.wrapping_add(thread as u64);
    match thread % 4 {
        0 | 3 => options.is_free |= thread > 0 && brief.learns,
        1 if brief.cost.is_some() && !matches!(options.strategy, Strategy::Neighbourhoods(_)) => {
            options.strategy = Strategy::Neighbourhoods(None)
        }
        _ => options.learning = Some(false),
    }
    Brief::new(builder, options, brief.cost, goal, false)
}

impl Team {
    /// `None` if one thread is to do the search.
    pub(super) fn start(builder: &Builder, brief: &Brief, goal: Goal) -> Option<Self> {
        let (threads, enumerates) = (brief.options.threads, brief.cost.is_none() && goal != Goal::Solve);
        let shares_tree = brief.is_one_tree();
        let by_discrepancy = matches!(brief.options.strategy, Strategy::Discrepancies(_));
        if threads < 2 || by_discrepancy || enumerates && !shares_tree {
            return None;
        }
        let shared = Arc::new(Shared {
            stop: Arc::default(),
            best_cost: AtomicI64::new(NO_COST),
            least_cost: AtomicI64::new(brief.cost.map_or(0, |cost| builder.problem.store.min(cost))),
            best: Mutex::new(Store::new()),
            stats: (0..threads).map(|_| OwnLine::default()).collect(),
            parts: Injector::new(),
            open_parts: AtomicUsize::new(1),
            idle: AtomicUsize::new(0),
            shares_tree,
            counts: goal == Goal::Count && !brief.may_repeat && brief.options.solution_limit.is_none(),
        });
        let (outbox, inbox) = sync_channel(64);
        let mut team = Self { shared, inbox: Some(inbox), threads: Vec::new(), latest: Store::new() };
        // Each thread lays out its own space: spaces from one thread's heap would share cache lines.
        let (is_compiling, all_compiled) = channel::<()>();
        for id in 0..threads {
            let brief = if shares_tree { brief.clone() } else { variant(builder, brief, goal, id) };
            let loan = (builder.problem.lend(), is_compiling.clone());
            let worker = Worker {
                id,
                shared: Arc::clone(&team.shared),
                outbox: outbox.clone(),
                stats: Stats::default(),
            };
            team.threads.push(thread::spawn(move || worker.run(&brief, loan)));
        }
        drop(is_compiling);
        all_compiled.iter().for_each(drop);
        Some(team)
    }

    pub(super) fn latest(&self) -> &Store {
        &self.latest
    }

    pub(super) fn least_cost(&self) -> i64 {
        self.shared.least_cost.load(Ordering::Relaxed)
    }

    fn total(&self) -> Stats {
        let mut total = Stats::default();
        self.shared.stats.iter().for_each(|stats| total.absorb(&lock(&stats.0)));
        total
    }

    /// Waits a moment for news. A bound is passed on only from here, after its solution has arrived.
    pub(super) fn resume(&mut self, best_cost: i64, stats: &mut Stats) -> Pause {
        if best_cost < self.shared.best_cost.load(Ordering::Relaxed) {
            lock(&self.shared.best).copy_domains(&self.latest);
            self.shared.best_cost.store(best_cost, Ordering::Release);
        }
        let message = self
            .inbox
            .as_ref()
            .map_or(Err(RecvTimeoutError::Disconnected), |inbox| inbox.recv_timeout(CALLER_PATIENCE));
        *stats = self.total();
        match message {
            Ok(Message::Solution(store)) => {
                self.latest = *store;
                Pause::Solution
            }
            Ok(Message::Exhausted) => Pause::Exhausted,
            Ok(Message::Panic(payload)) => resume_unwind(payload),
            Err(RecvTimeoutError::Timeout) => Pause::Tick,
            Err(RecvTimeoutError::Disconnected) => Pause::Stopped,
        }
    }

    /// Stops the threads and waits for them.
    pub(super) fn dismiss(&mut self, stats: &mut Stats) {
        self.shared.stop.store(true, Ordering::Relaxed);
        self.inbox = None;
        // A thread's panic is caught, and sent as a message.
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
        *stats = self.total();
    }
}

impl Drop for Team {
    fn drop(&mut self) {
        self.dismiss(&mut Stats::default());
    }
}

struct Worker {
    id: usize,
    shared: Arc<Shared>,
    outbox: SyncSender<Message>,
    stats: Stats,
}

impl Worker {
    /// The sender is dropped after the problem, and so tells that the loan has ended.
    fn run(mut self, brief: &Brief, loan: (Problem, Sender<()>)) {
        let work = AssertUnwindSafe(|| {
            let mut space = { loan }.0.compile(brief.mode(false));
            space.core.stop = Arc::clone(&self.shared.stop);
            self.search(brief, &mut *brief.explorer(space, None))
        });
        let message = match catch_unwind(work) {
            Ok(true) => Message::Exhausted,
            Ok(false) => return,
            Err(payload) => Message::Panic(payload),
        };
        // Nobody listens once the team is dismissed.
        drop(self.outbox.send(message));
    }

    /// Tells whether this thread has finished the whole search.
    fn search(&mut self, brief: &Brief, explorer: &mut dyn Explorer) -> bool {
        let shared = Arc::clone(&self.shared);
        let (mut best_cost, mut has_work) = (NO_COST, self.id == 0 || !shared.shares_tree);
        while has_work || self.steal(explorer) {
            let theirs = shared.best_cost.load(Ordering::Acquire);
            if theirs < best_cost {
                best_cost = theirs;
                let best = lock(&shared.best);
                // A later objective starts with a bound, but with no solution of this team.
                if best.variable_count() > 1 {
                    explorer.adopt(&best);
                }
            }
            let pause =
                explorer.resume(Turn { until_nodes: self.stats.nodes + TICK, best_cost }, &mut self.stats);
            let space = explorer.space();
            self.stats.solutions += u64::from(pause == Pause::Solution && shared.counts);
            *lock(&shared.stats[self.id].0) = Stats { propagations: space.propagations, ..self.stats };
            has_work = pause != Pause::Exhausted;
            match pause {
                Pause::Solution if !shared.counts => {
                    best_cost = brief.cost.map_or(NO_COST, |cost| space.store().min(cost).min(best_cost));
                    let mut solution = Box::new(Store::new());
                    solution.copy_domains(space.store());
                    if self.outbox.send(Message::Solution(solution)).is_err() {
                        return false;
                    }
                }
                Pause::Stopped => return false,
                Pause::Exhausted
                    if !shared.shares_tree || shared.open_parts.fetch_sub(1, Ordering::AcqRel) == 1 =>
                {
                    return true;
                }
                Pause::Tick => {
                    shared.least_cost.fetch_max(explorer.least_cost().min(best_cost), Ordering::Relaxed);
                }
                Pause::Solution | Pause::Exhausted => {}
            }
            if has_work
                && shared.idle.load(Ordering::Relaxed) > shared.parts.len()
                && let Some(part) = explorer.donate()
            {
                shared.open_parts.fetch_add(1, Ordering::AcqRel);
                shared.parts.push(part);
            }
        }
        false
    }

    /// Waits for a part of the tree, and tells whether one came.
    fn steal(&self, explorer: &mut dyn Explorer) -> bool {
        let shared = &self.shared;
        shared.idle.fetch_add(1, Ordering::Relaxed);
        while !shared.stop.load(Ordering::Relaxed) && shared.open_parts.load(Ordering::Acquire) > 0 {
            if let Steal::Success(part) = shared.parts.steal() {
                shared.idle.fetch_sub(1, Ordering::Relaxed);
                explorer.take_on(part);
                return true;
            }
            thread::sleep(IDLE_PATIENCE);
        }
        false
    }
}
