//! How much of a thread's time each worker gets, by what it has earned.
//!
//! A worker's weight is the sum of four parts:
//!
//! - its role's base weight, times the payoff that it sees for itself;
//! - a trial, which fades as it uses its first few hundredths of a second;
//! - its recent solutions, by the share of the gap that they closed for their work;
//! - its bounds: the share of the gap that they have closed in all, and the pace at which they still rise.
//!   A payoff below 1 lowers this too, since a bound that is tight but prunes nothing has done all that it can.
//!
//! Weights are relative to 1, which is that of the worker that leads the thread.

use super::lineup::Role;

/// The work at which a trial is down to a quarter, beyond a few times the work of setting up.
/// It is enough to solve a linear program of a thousand rows, or to repair a first assignment.
const TRIAL_WORK: f64 = 40e6;
const TRIAL_SETUPS: f64 = 4.0;

/// "Recent" is this share of the search so far, so that long searches wait longer before they give up on a
/// worker; and at least this much work, some ten slices.
const MEMORY_SHARE: f64 = 0.3;
const LEAST_MEMORY: f64 = 30e6;

/// The weight of the worker that improves the solution fastest, while improvements keep coming.
const SOLUTION_WEIGHT: f64 = 3.0;

/// The weight of a worker whose bounds have closed nearly all the gap. It falls steeply with the share that they
/// have closed, to a quarter at 0.9 and a twentieth at 0.8: a relaxation that leaves a fifth of the gap open
/// prunes too little to make up for its slow nodes.
const TIGHTNESS_WEIGHT: f64 = 12.0;
const TIGHTNESS_EXPONENT: i32 = 14;
/// A worker gets that weight in full if it has made at least this share of the bound's rise.
const LEAST_AUTHORSHIP: f64 = 0.2;

/// The weight of a worker whose bound, at its recent pace, would close the gap in as much work again as all so far.
const PACE_WEIGHT: f64 = 1.5;

/// What one worker has done.
#[derive(Default)]
struct Account {
    work: f64,
    /// By how much its bounds have beaten the best before them, and the last that did.
    raised: f64,
    proved: f64,
    /// Its recent work, and the shares of the gap that its recent solutions and bounds closed.
    recent_work: f64,
    recent_solutions: f64,
    recent_bounds: f64,
}

#[derive(Default)]
pub(super) struct Shares {
    accounts: Vec<Account>,
    /// The work that it takes to set up a space of this instance.
    pub(super) setup: f64,
    work: f64,
    /// The number of recent slices with a better solution, and whether the current one has had one.
    recent_successes: f64,
    has_success: bool,
    /// The best cost, and the least cost after the first propagation and now.
    best_cost: Option<f64>,
    least_costs: Option<[f64; 2]>,
}

impl Shares {
    pub(super) fn new(members: usize) -> Self {
        Self { accounts: (0..members).map(|_| Account::default()).collect(), ..Self::default() }
    }

    /// The distance from the bound to the best solution, if there are both.
    fn gap(&self) -> Option<f64> {
        Some((self.best_cost? - self.least_costs?[1]).max(1.0))
    }

    /// Notes the best cost, and the member that found it, if it is of this thread.
    pub(super) fn note_solution(&mut self, best_cost: i64, finder: Option<usize>) {
        let cost = best_cost as f64;
        if let (Some(member), Some(before), Some(gap)) = (finder, self.best_cost, self.gap()) {
            self.accounts[member].recent_solutions += (before - cost) / gap;
            self.has_success = true;
        }
        self.best_cost = Some(cost);
    }

    /// Notes a member's bound, and the best of any worker before it.
    pub(super) fn note_bound(&mut self, member: usize, least_cost: i64, known: i64) {
        let (rise, least) = ((least_cost as f64 - known as f64).max(0.0), least_cost.max(known) as f64);
        let gap = self.gap();
        let Some(least_costs) = &mut self.least_costs else {
            self.least_costs = Some([least; 2]);
            return;
        };
        least_costs[1] = least;
        if rise > 0.0 {
            let account = &mut self.accounts[member];
            (account.raised, account.proved) = (account.raised + rise, least);
            account.recent_bounds += gap.map_or(0.0, |gap| (rise / gap).min(1.0));
        }
    }

    pub(super) fn note_slice(&mut self, member: usize, work: u64) {
        let (work, memory) = (work as f64, LEAST_MEMORY.max(MEMORY_SHARE * self.work));
        let fading = memory / (memory + work);
        for account in &mut self.accounts {
            account.recent_work *= fading;
            account.recent_solutions *= fading;
            account.recent_bounds *= fading;
        }
        self.recent_successes =
            self.recent_successes * fading + f64::from(std::mem::take(&mut self.has_success));
        self.accounts[member].work += work;
        self.accounts[member].recent_work += work;
        self.work += work;
    }

    pub(super) fn weight(&self, member: usize, role: &Role, payoff: f64) -> f64 {
        let account = &self.accounts[member];
        let trial = role.trial / (1.0 + account.work / (TRIAL_WORK + TRIAL_SETUPS * self.setup)).powi(2);
        role.weight * payoff
            + trial * payoff.min(1.0)
            + self.for_solutions(account)
            + self.for_bounds(account, role) * payoff.min(1.0)
    }

    /// A little work is added to each account's, so that one lucky slice does not count for too much.
    fn rate(&self, amount: f64, account: &Account) -> f64 {
        amount / (account.recent_work + 0.02 * self.work + 1.0)
    }

    fn for_solutions(&self, account: &Account) -> f64 {
        let rate = |account: &Account| self.rate(account.recent_solutions, account);
        let fastest = self.accounts.iter().map(rate).fold(f64::MIN_POSITIVE, f64::max);
        SOLUTION_WEIGHT * rate(account) / fastest * self.recent_successes / (self.recent_successes + 3.0)
    }

    fn for_bounds(&self, account: &Account, role: &Role) -> f64 {
        let (Some([first, least]), true) = (self.least_costs, role.proves_bounds()) else { return 0.0 };
        // Before the first solution, the gap is guessed to be a quarter of what the bound has risen by.
        let gap = self.gap().unwrap_or(0.25 * (least - first) + 1.0);
        let tightness = ((account.proved - first) / (least - first + gap)).clamp(0.0, 1.0);
        // A bound that only tops another worker's by a little is not its own doing.
        let authorship = (account.raised / (LEAST_AUTHORSHIP * (least - first) + f64::EPSILON)).min(1.0);
        let pace = (self.rate(account.recent_bounds, account) * self.work).min(1.0);
        TIGHTNESS_WEIGHT * authorship * tightness.powi(TIGHTNESS_EXPONENT) + PACE_WEIGHT * pace * pace
    }
}
