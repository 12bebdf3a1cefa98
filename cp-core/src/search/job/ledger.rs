//! The coordinator's books for one objective: who holds which part of the tree, and what all ranks have found.
//!
//! A report replaces all that its rank holds, and adds what it has found since the last. So between any two reports
//! the books are a whole account of the search, and a checkpoint needs no rank to stand still.

use std::collections::VecDeque;
use std::sync::Arc;

use super::frontier::Frontier;
use super::messages::{Reply, Report, Work};
use super::rank::{clauses_to_send, cost_of};
use crate::learning::SharedClause;
use crate::search::exchange::{Cursor, Exchange};
use crate::search::instance::Instance;
use crate::search::outcome::Stats;
use crate::search::worker::NO_COST;

/// What is known of one rank.
struct Account {
    held: Vec<Frontier>,
    idle_threads: usize,
    /// The cost of the best solution that it knows.
    best_cost: i64,
    cursor: Cursor,
    work: Work,
}

pub(super) struct Ledger {
    instance: Arc<Instance>,
    accounts: Vec<Account>,
    /// What no rank holds. None of these is empty.
    queued: VecDeque<Frontier>,
    /// Sums over the accounts.
    held: usize,
    idle_threads: usize,
    /// The clauses on their way from one rank to the others.
    clauses: Exchange,
    pub(super) count: u64,
    /// The best solution by variable of the instance, and its cost.
    pub(super) best: Option<Vec<i64>>,
    pub(super) best_cost: i64,
    pub(super) least_cost: i64,
    is_proved: bool,
    pub(super) core: Option<Vec<usize>>,
}

impl Ledger {
    pub(super) fn new(
        instance: &Arc<Instance>,
        ranks: usize,
        open: &[Frontier],
        count: u64,
        least_cost: i64,
    ) -> Self {
        let clauses = Exchange::default();
        let account = |_| Account {
            held: Vec::new(),
            idle_threads: 0,
            best_cost: NO_COST,
            cursor: clauses.join(),
            work: Work::default(),
        };
        Self {
            accounts: (0..ranks).map(account).collect(),
            instance: Arc::clone(instance),
            queued: open.iter().filter(|frontier| !frontier.is_empty()).cloned().collect(),
            held: 0,
            idle_threads: 0,
            clauses,
            count,
            best: None,
            best_cost: NO_COST,
            least_cost: least_cost
                .max(instance.cost.map_or(i64::MIN, |cost| instance.problem.store.min(cost))),
            is_proved: false,
            core: None,
        }
    }

    /// Keeps a solution if it is the best so far.
    pub(super) fn offer(&mut self, values: Vec<i64>) {
        let cost = cost_of(&self.instance, &values);
        if cost < self.best_cost {
            (self.best_cost, self.best) = (cost, Some(values));
        }
    }

    /// Takes in all of a report but the solutions of an enumeration.
    pub(super) fn enter(&mut self, rank: usize, report: Report) {
        let account = &mut self.accounts[rank];
        self.held = self.held + report.held.len() - account.held.len();
        self.idle_threads = self.idle_threads + report.idle_threads - account.idle_threads;
        (account.held, account.idle_threads, account.work) = (report.held, report.idle_threads, report.work);
        self.queued.extend(report.spare.iter().map(|part| Frontier::of(part)));
        self.count += report.count;
        self.clauses.publish(&account.cursor, report.clauses.iter().map(SharedClause::from).collect());
        self.least_cost = self.least_cost.max(report.least_cost.unwrap_or(i64::MIN));
        if let Some(best) = report.best {
            account.best_cost = cost_of(&self.instance, &best);
            self.offer(best);
        }
        if report.is_proved && !self.is_proved {
            (self.is_proved, self.core) = (true, report.core);
        }
    }

    /// Answers the report that a rank has just made, and books the parts that it gets.
    pub(super) fn reply(&mut self, rank: usize) -> Reply {
        let (account, mut parts) = (&mut self.accounts[rank], Vec::new());
        while parts.len() < account.idle_threads
            && let Some(frontier) = self.queued.front_mut()
        {
            parts.extend(frontier.take_part());
            if frontier.is_empty() {
                self.queued.pop_front();
            }
        }
        account.held.extend(parts.iter().map(|part| Frontier::of(part)));
        account.idle_threads -= parts.len();
        (self.held, self.idle_threads) = (self.held + parts.len(), self.idle_threads - parts.len());
        let is_news = std::mem::replace(&mut account.best_cost, self.best_cost) > self.best_cost;
        Reply {
            best: self.best.as_ref().filter(|_| is_news).cloned(),
            least_cost: self.instance.cost.map(|_| self.least_cost),
            clauses: clauses_to_send(self.clauses.news(&mut account.cursor)),
            parts,
            shortage: self.idle_threads.saturating_sub(self.queued.len()),
        }
    }

    pub(super) fn set_work(&mut self, rank: usize, work: Work) {
        self.accounts[rank].work = work;
    }

    pub(super) fn work(&self) -> Stats {
        let mut total = Stats::default();
        self.accounts.iter().for_each(|account| total.absorb(&account.work.stats()));
        total
    }

    /// Whether no solution is left that has not been counted, or is better than the best.
    pub(super) fn is_exhausted(&self) -> bool {
        self.is_proved
            || self.held == 0 && self.queued.is_empty()
            || self.best.is_some() && self.least_cost >= self.best_cost
    }

    /// All that is left. A portfolio divides no tree, and leaves it as it found it until it has a proof.
    pub(super) fn open(&self) -> Vec<Frontier> {
        let held = self.accounts.iter().flat_map(|account| &account.held);
        if self.is_exhausted() { Vec::new() } else { self.queued.iter().chain(held).cloned().collect() }
    }
}
