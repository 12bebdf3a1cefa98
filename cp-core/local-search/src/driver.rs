//! Shares the work among methods, merges what they propose for their structures, and turns that into solutions.

use super::confirm::Confirmer;
use super::method::Method;
use crate::bandit::{Bandit, Settings};
use crate::domain::Atom;
use crate::graph::read;
use crate::view::{Affine, IntVar, View};

/// The most work of one method's turn, about a millisecond, and the same when limits are tiny.
const TURN: u64 = 1_000_000;
const TINY_TURN: u64 = 5_000;

/// Once there is a solution, a method searches for this many times the work of the last confirmation before the next,
/// so that a fifth of the time at most goes to confirming.
const SEARCH_PER_CONFIRMATION: u64 = 4;

/// A method keeps its advantage until so many of its proposals in a row are rejected, or it has done so much work
/// without a solution: half a second, plus fifty confirmations on a large model.
const TRUSTED_REJECTIONS: u32 = 3;
const PROBATION: u64 = 500_000_000;
const PROBATION_CONFIRMATIONS: u64 = 50;

/// Judges what propagation does not know of: it takes a solution and the best before it, and tells whether the
/// solution holds, and the work of finding out.
pub type Check = Box<dyn Fn(&[i64], Option<&[i64]>) -> (bool, u64)>;

struct Member {
    method: Box<dyn Method>,
    declared_variables: Vec<usize>,
    /// Its last proposal, while there is no solution.
    pending: Option<Vec<Atom>>,
    /// The work that it has done since it last proposed.
    unconfirmed: u64,
    rejections: u32,
    has_solved: bool,
    /// The cost of the last solution that it has adopted.
    known_cost: i64,
    /// Whether the next solution that it adopts is its own, if it has this cost.
    own_cost: Option<i64>,
}

pub struct LocalSearch {
    members: Vec<Member>,
    confirmer: Confirmer,
    check: Option<Check>,
    cost: Option<Affine>,
    bandit: Bandit,
    turn: u64,
    /// The work of the last confirmation.
    confirmation_work: u64,
    work: u64,
}

impl LocalSearch {
    pub fn new(
        methods: Vec<Box<dyn Method>>,
        confirmer: Confirmer,
        check: Option<Check>,
        has_tiny_limits: bool,
    ) -> Self {
        let member = |method: Box<dyn Method>| Member {
            declared_variables: method.declared_variables(),
            method,
            pending: None,
            unconfirmed: 0,
            rejections: 0,
            has_solved: false,
            known_cost: i64::MAX,
            own_cost: None,
        };
        Self {
            bandit: Bandit::new(methods.len(), Settings::METHODS),
            members: methods.into_iter().map(member).collect(),
            cost: confirmer.cost,
            confirmation_work: confirmer.pass_work,
            confirmer,
            check,
            turn: if has_tiny_limits { TINY_TURN } else { TURN },
            work: 0,
        }
    }

    /// All its work so far. A unit takes about a nanosecond.
    pub fn work(&self) -> u64 {
        self.work + self.confirmer.work
    }

    /// A proved cost that no solution beats.
    pub fn least_cost(&self) -> i64 {
        self.members.iter().map(|member| member.method.least_cost()).max().unwrap_or(i64::MIN)
    }

    /// How far ahead of a complete search it is likely to be, by the structures that it has a method for and has
    /// not found wanting. `None` if there are none.
    pub fn advantage(&self) -> Option<f64> {
        let probation = PROBATION + PROBATION_CONFIRMATIONS * self.confirmer.pass_work;
        let is_trusted = |member: &&Member| {
            member.rejections < TRUSTED_REJECTIONS
                && (member.has_solved || member.unconfirmed < probation)
                && !member.method.is_idle()
        };
        self.members.iter().filter(is_trusted).filter_map(|member| member.method.advantage()).reduce(f64::max)
    }

    fn priors(&self, best_cost: i64) -> Vec<f64> {
        let is_idle = |member: &Member| member.known_cost == best_cost && member.method.is_idle();
        self.members.iter().map(|member| f64::from(!is_idle(member))).collect()
    }

    /// Works for at most about a millisecond, and less if `work` is less. Returns a solution that costs less than the
    /// best, by variable, if it has come to one.
    pub fn advance(&mut self, work: u64, best: Option<&[i64]>, best_cost: i64) -> Option<Vec<i64>> {
        self.work += 1000;
        let priors = self.priors(best_cost);
        // Until there is a solution, the methods that have nothing for it yet go first.
        let is_awaited =
            |member: &Member| best.is_none() && member.pending.is_none() && !member.method.is_idle();
        let any_is_awaited = self.members.iter().any(is_awaited);
        let is_ready =
            |place: usize| priors[place] > 0.0 && (!any_is_awaited || is_awaited(&self.members[place]));
        let Some(place) = self.bandit.next(&|place| is_ready(place).then_some(0.0)) else {
            self.work += work.min(self.turn);
            return None;
        };
        let (before, member) = (self.work(), &mut self.members[place]);
        if let Some(best) = best.filter(|_| member.known_cost != best_cost) {
            self.work += member.method.adopt(best, member.own_cost == Some(best_cost));
            (member.known_cost, member.pending) = (best_cost, None);
        }
        let done = member.method.search(work.min(self.turn));
        (self.work, member.unconfirmed) = (self.work + done, member.unconfirmed + done);
        // After rejections the wait grows too, since a confirmation that fails costs as much.
        let is_due = best.is_none() && member.rejections == 0
            || member.method.is_idle()
            || member.unconfirmed >= SEARCH_PER_CONFIRMATION * self.confirmation_work;
        let proposal = is_due.then(|| member.method.propose()).flatten();
        let solution = proposal.and_then(|atoms| self.judge(place, atoms, best, best_cost));
        if let Some(solution) = &solution {
            let saved =
                self.cost.filter(|_| best.is_some()).map(|cost| best_cost.abs_diff(read(solution, cost)));
            self.bandit.reward(place, saved.unwrap_or(0) as f64);
        }
        self.bandit.charge(place, (self.work() - before) as f64, &priors);
        solution
    }

    /// A proposal with the values of the other structures: those of the best solution, or else their own last proposals.
    /// `None` if a declared structure has no values yet.
    fn merged(&self, place: usize, atoms: &[Atom], best: Option<&[i64]>) -> Option<Vec<Atom>> {
        let mut merged = atoms.to_vec();
        if self.members.len() > 1 {
            let mut is_set = vec![false; self.confirmer.variable_count()];
            atoms.iter().for_each(|atom| is_set[atom.index()] = true);
            for (_, other) in self.members.iter().enumerate().filter(|entry| entry.0 != place) {
                let open = other.declared_variables.iter().copied().filter(|&var| !is_set[var]);
                let start = merged.len();
                match (best, &other.pending) {
                    (Some(best), _) => merged.extend(open.map(|var| IntVar::internal(var).equals(best[var]))),
                    // A structure that was only recognized may be another view of the same one, unless they disagree.
                    (None, Some(_))
                        if other.declared_variables.is_empty() && self.members[place].rejections % 2 == 1 => {
                    }
                    (None, Some(pending)) => {
                        merged.extend(pending.iter().filter(|atom| !is_set[atom.index()]))
                    }
                    (None, None) if other.declared_variables.is_empty() => {}
                    (None, None) => return None,
                }
                merged[start..].iter().for_each(|atom| is_set[atom.index()] = true);
            }
        }
        Some(merged)
    }

    /// The solution that a member's proposal leads to, if it is one and the best so far.
    fn judge(
        &mut self,
        place: usize,
        atoms: Vec<Atom>,
        best: Option<&[i64]>,
        best_cost: i64,
    ) -> Option<Vec<i64>> {
        let (merged, start) = (self.merged(place, &atoms, best), self.work());
        self.members[place].pending = best.is_none().then_some(atoms);
        let mut solution = self.confirmer.confirm(&merged?, best, best_cost);
        if let (Some(values), Some(check)) = (&solution, &self.check) {
            let (holds, work) = check(values, best);
            self.work += work;
            solution = solution.filter(|_| holds);
        }
        self.confirmation_work = self.work() - start;
        let member = &mut self.members[place];
        member.own_cost = solution.as_ref().zip(self.cost).map(|(values, cost)| read(values, cost));
        member.rejections = if solution.is_some() { 0 } else { member.rejections.saturating_add(1) };
        (member.unconfirmed, member.has_solved) = (0, member.has_solved || solution.is_some());
        if solution.is_none() {
            member.method.reject();
        } else if best.is_none() {
            let own_cost = member.own_cost;
            for member in self.members.iter_mut().filter(|member| member.pending.is_some()) {
                (member.own_cost, member.has_solved) = (own_cost, true);
            }
        }
        solution
    }
}
