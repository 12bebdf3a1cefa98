//! The search threads of one rank, as the thread that talks to the coordinator sees them.

use std::sync::Arc;
use std::thread::park_timeout;
use std::time::Duration;

use super::frontier::Positions;
use super::link::LONGEST_WAIT;
use super::messages::{Clause, Fault, Reply, Report, Work};
use super::question::Prepared;
use super::share::{Mailbox, Share};
use crate::learning::SharedClause;
use crate::model::Assignment;
use crate::platform::Stopwatch;
use crate::search::exchange::Cursor;
use crate::search::instance::Instance;
use crate::search::outcome::Stats;
use crate::search::portfolio::{Threads, Turns};
use crate::search::worker::{NO_COST, Pause, Worker};
use crate::view::IntVar;

/// A rank reports this often: a tenth of a millisecond for each rank, so that the coordinator gets at most
/// 10,000 such reports a second, and at least a few milliseconds apart, so that they cost the search under 1%.
const PERIOD_PER_RANK: Duration = Duration::from_micros(100);
const LEAST_PERIOD: Duration = Duration::from_millis(5);
/// A rank with an idle thread asks so many times as often.
const IDLE_HASTE: u32 = 4;

/// The most clauses of one report or reply, the shortest first. A learner finds a few dozen worth sharing in a period.
const CLAUSES_PER_MESSAGE: usize = 256;

pub(super) fn clauses_to_send(mut clauses: Vec<SharedClause>) -> Vec<Clause> {
    if clauses.len() > CLAUSES_PER_MESSAGE {
        clauses.select_nth_unstable_by_key(CLAUSES_PER_MESSAGE, |clause| clause.atoms.len());
    }
    clauses.iter().take(CLAUSES_PER_MESSAGE).map(Clause::from).collect()
}

/// What a solution costs. Without an objective all cost the same, so the first is the best.
pub(super) fn cost_of(instance: &Instance, values: &[i64]) -> i64 {
    instance.cost.map_or(0, |cost| Assignment(values).value(cost))
}

pub(super) struct Rank {
    instance: Arc<Instance>,
    threads: Threads,
    /// By thread, if they share a tree.
    mailboxes: Vec<Arc<Mailbox>>,
    /// As of the last report: the idle threads, and those that could give up a part, the largest first.
    idle: Vec<usize>,
    donors: Vec<(usize, usize)>,
    /// Its place among the learners of this rank.
    cursor: Cursor,
    shares_clauses: bool,
    /// Whether all its threads have ended, as they do without a proof if no worker fits in memory.
    has_ended: bool,
    /// Whether it has reported a proof, or a solution where one is enough.
    has_answered: bool,
    /// The cost of the best solution that it has reported or been told.
    best_cost: i64,
    /// The last report, and the time from one to the next.
    reported: Option<Stopwatch>,
    period: Duration,
}

impl Rank {
    /// Starts the threads with these numbers, among so many `ranks`. A tree is divided by the model's `solution_vars`.
    pub(super) fn start(
        Prepared { instance, on_demand, fits, .. }: &Prepared,
        solution_vars: &[IntVar],
        numbers: std::ops::Range<usize>,
        ranks: usize,
    ) -> Self {
        let positions = Positions::of(solution_vars, instance, instance.postsolve.as_deref()).map(Arc::new);
        let (shares_clauses, on_demand, first) = (on_demand.is_none(), on_demand.clone(), numbers.start);
        let mailboxes: Vec<_> =
            positions.iter().flat_map(|_| numbers.clone()).map(|_| Arc::new(Mailbox::new())).collect();
        let theirs = mailboxes.clone();
        let worker = move |instance: &Arc<Instance>, thread: usize| -> Option<Box<dyn Worker>> {
            Some(match (&positions, &on_demand) {
                (Some(positions), _) => {
                    Box::new(Share::new(instance, Arc::clone(positions), Arc::clone(&theirs[thread]))?)
                }
                (None, Some(shared)) => Box::new(Turns::on_demand(instance, first + thread, shared)),
                (None, None) => Box::new(Turns::of_thread(instance, first + thread)),
            })
        };
        Self {
            threads: Threads::start(instance, if *fits { numbers.len() } else { 0 }, Arc::new(worker)),
            instance: Arc::clone(instance),
            mailboxes,
            idle: Vec::new(),
            donors: Vec::new(),
            cursor: instance.exchange.join(),
            shares_clauses,
            has_ended: !fits,
            has_answered: false,
            best_cost: NO_COST,
            reported: None,
            period: LEAST_PERIOD.max(PERIOD_PER_RANK * ranks as u32),
        }
    }

    /// Waits a moment, unless a report is due. Tells whether one is.
    pub(super) fn wait(&self) -> bool {
        let period = if self.idle.is_empty() { self.period } else { self.period / IDLE_HASTE };
        let is_due = || {
            self.reported.is_none_or(|last| last.elapsed() >= period)
                || self.mailboxes.iter().any(|mailbox| mailbox.has_news())
        };
        is_due() || {
            park_timeout(LONGEST_WAIT);
            is_due()
        }
    }

    /// Frontiers and clauses are read before the solutions, since they may rest on one that was sent before them.
    pub(super) fn report(&mut self) -> Report {
        // The report before has told all that the threads found.
        if self.has_ended && !self.has_answered {
            let error = self.instance.fault.get().cloned().or_else(|| self.instance.memory.error());
            return Report { is_cancelled: true, fault: error.as_ref().map(Fault::of), ..Report::default() };
        }
        let mut report = Report::default();
        (self.idle, self.donors, self.reported) = (Vec::new(), Vec::new(), Some(Stopwatch::start()));
        for (thread, mailbox) in self.mailboxes.iter().enumerate() {
            match mailbox.collect(&mut report) {
                held if held.is_empty() => self.idle.push(thread),
                held => {
                    self.donors.push((held.first_alternative().unwrap_or(usize::MAX), thread));
                    report.held.push(held);
                }
            }
        }
        report.idle_threads = self.idle.len();
        let clauses = self.instance.exchange.news(&mut self.cursor);
        report.clauses = if self.shares_clauses { clauses_to_send(clauses) } else { Vec::new() };
        while let Some(pause) = self.threads.receive(Duration::ZERO) {
            if pause == Pause::Stopped {
                self.has_ended = true;
                break;
            } else if pause == Pause::Solution {
                let mut values = vec![0; self.instance.variable_count()];
                self.threads.solution(&mut values);
                let cost = cost_of(&self.instance, &values);
                if cost < self.best_cost {
                    (self.best_cost, report.best) = (cost, Some(values));
                }
                // Without a cost the threads would go on finding more for ever.
                if self.instance.cost.is_none() {
                    break;
                }
            } else if pause == Pause::Exhausted {
                (report.is_proved, report.core) = (true, self.threads.core());
            }
        }
        self.has_answered |= report.is_proved || report.best.is_some() && self.instance.cost.is_none();
        report.least_cost = self.instance.cost.map(|_| self.threads.least_cost());
        report.work = Work::of(self.threads.total());
        report
    }

    pub(super) fn apply(&mut self, reply: Reply) {
        if self.has_ended {
            return;
        }
        if let (Some(best), Some(_)) = (&reply.best, self.instance.cost) {
            let cost = cost_of(&self.instance, best);
            self.best_cost = self.best_cost.min(cost);
            self.threads.offer(cost, Some(best));
        }
        if let Some(least_cost) = reply.least_cost {
            self.instance.exchange.raise_least_cost(least_cost);
        }
        self.instance.exchange.publish(&self.cursor, reply.clauses.iter().map(SharedClause::from).collect());
        for part in reply.parts {
            let thread = self.idle.pop().expect("each part is for an idle thread");
            self.mailboxes[thread].assign(part);
            self.donors.push((usize::MAX, thread));
        }
        self.donors.sort_unstable();
        for (place, &(_, thread)) in self.donors.iter().enumerate() {
            self.mailboxes[thread].want_part(place < reply.shortage);
        }
    }

    /// Stops the threads, and returns all their work.
    pub(super) fn finish(&mut self) -> Work {
        let mut stats = Stats::default();
        self.threads.finish(&mut stats);
        Work::of(stats)
    }
}
