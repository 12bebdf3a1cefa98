//! From a set of constraints and assumptions that conflict to a minimal one, by leaving some out and searching again.

use std::sync::Arc;

use crate::domain::Atom;
use crate::search::instance::Instance;
use crate::search::options::Technique;
use crate::search::outcome::Stats;
use crate::search::portfolio::Turns;
use crate::search::worker::{NODES_PER_TURN, Pause, Turn, Worker};

/// The work that one check may take at first, beyond four times that of the first proof: a fifth of a second.
/// Harder checks are put off, and get more in a later pass, when the set is smaller.
const FIRST_BUDGET: u64 = 200_000_000;

/// How far from the assumptions a conflict is looked for first. Each step takes a check, and one that succeeds saves
/// about two for each halving of the set, so a few are a small stake.
const MAX_DISTANCE: usize = 4;

/// A *member* is a constraint by its number, or an assumption by its position after all constraints.
/// The kept members conflict at all times, so stopping early leaves a true answer.
pub(super) struct Shrinker {
    instance: Instance,
    constraints: usize,
    pub(super) is_kept: Vec<bool>,
    /// The technique that answered the last check goes first in the next, which is much like it.
    leader: Option<Technique>,
    /// The last solution. It often needs only a small repair to answer the next check.
    hints: Vec<Atom>,
    /// The work of the last check.
    work: u64,
}

impl Shrinker {
    pub(super) fn new(instance: Instance, constraints: usize) -> Self {
        let is_kept = vec![true; constraints + instance.assumptions.len()];
        Self { hints: instance.hints.clone(), instance, constraints, is_kept, leader: None, work: 0 }
    }

    /// Searches with the kept members only. It yields if the budget runs out.
    pub(super) fn check(&mut self, budget: u64) -> Pause {
        let assumed: Vec<usize> =
            (self.constraints..self.is_kept.len()).filter(|&member| self.is_kept[member]).collect();
        let assumptions = assumed.iter().map(|member| self.instance.assumptions[member - self.constraints]);
        let mut instance =
            self.instance.restricted(&|owner| self.is_kept[owner.0 as usize], assumptions.collect());
        instance.hints.clone_from(&self.hints);
        let instance = Arc::new(instance);
        let (mut turns, mut stats) = (Turns::of_thread(&instance, 0).led_by(self.leader), Stats::default());
        let mut pause = Pause::Yield;
        while pause == Pause::Yield && turns.work() < budget {
            pause = turns.resume(&Turn::without_cost(stats.nodes + NODES_PER_TURN), &mut stats);
        }
        self.work = turns.work();
        match pause {
            Pause::Solution => {
                let mut values = vec![0; instance.variable_count()];
                turns.solution(&mut values);
                self.hints = instance.as_hints(&values);
            }
            Pause::Exhausted => {
                // The proof may name the assumptions that it needs, which spares checks for the others.
                if let Some(core) = turns.core() {
                    self.is_kept[self.constraints..].fill(false);
                    core.into_iter().for_each(|position| self.is_kept[assumed[position]] = true);
                }
            }
            Pause::Yield | Pause::Stopped => return pause,
        }
        self.leader = Some(turns.technique());
        pause
    }

    /// Leaves out as many of the groups as it can. It takes twice as many at a time after a success and half as
    /// many after a failure, so `m` groups that are needed among `n` take about `m log(n / m)` checks.
    /// Returns those whose check ran out of budget, or `None` if the search was stopped.
    fn sweep(&mut self, groups: &[Vec<usize>], budget: u64) -> Option<Vec<Vec<usize>>> {
        let (mut rest, mut count, mut undecided) = (groups, groups.len().div_ceil(2), Vec::new());
        while !rest.is_empty() {
            count = count.min(rest.len());
            let members: Vec<usize> =
                rest[..count].iter().flatten().copied().filter(|&member| self.is_kept[member]).collect();
            members.iter().for_each(|&member| self.is_kept[member] = false);
            let pause = if members.is_empty() { Pause::Exhausted } else { self.check(budget) };
            members.iter().for_each(|&member| self.is_kept[member] = pause != Pause::Exhausted);
            match pause {
                Pause::Stopped => return None,
                Pause::Exhausted => (rest, count) = (&rest[count..], 2 * count),
                _ if count > 1 => count /= 2,
                _ => {
                    undecided.extend((pause == Pause::Yield).then_some(members));
                    rest = &rest[1..];
                }
            }
        }
        Some(undecided)
    }

    /// A conflict with assumptions mostly lies near them. This tries the constraints on their variables alone, then
    /// also those on the variables of these, and so on, while that leaves out half of all. `None` if stopped.
    fn close_in(&mut self, scopes: &[Vec<usize>], budget: u64) -> Option<()> {
        let mut is_reached = vec![false; self.instance.variable_count()];
        for (atom, &is_kept) in self.instance.assumptions.iter().zip(&self.is_kept[self.constraints..]) {
            is_reached[atom.index()] |= is_kept;
        }
        let mut tried = 0;
        for _ in 0..MAX_DISTANCE {
            let is_near = |scope: &Vec<usize>| scope.iter().any(|&var| is_reached[var]);
            let near: Vec<usize> = (0..self.constraints).filter(|&member| is_near(&scopes[member])).collect();
            if near.len() == tried || 2 * near.len() > self.constraints {
                break;
            }
            self.is_kept[..self.constraints].fill(false);
            near.iter().for_each(|&member| self.is_kept[member] = true);
            let pause = self.check(budget);
            if pause == Pause::Exhausted {
                break;
            }
            self.is_kept[..self.constraints].fill(true);
            if pause == Pause::Stopped {
                return None;
            }
            near.iter().flat_map(|&member| &scopes[member]).for_each(|&var| is_reached[var] = true);
            tried = near.len();
        }
        Some(())
    }

    /// Shrinks the set, after a first check that has shown it to conflict. Returns `None` if stopped before it is minimal.
    ///
    /// Whole statements go first: that takes few checks, and leaves an answer that names few rules.
    pub(super) fn shrink(&mut self, statements: &[Vec<usize>], scopes: &[Vec<usize>]) -> Option<()> {
        let has_tiny_limits = self.instance.settings.has_tiny_limits;
        let mut budget = if has_tiny_limits { 1 } else { FIRST_BUDGET + 4 * self.work };
        self.close_in(scopes, budget)?;
        if statements.iter().any(|members| members.len() > 1) {
            self.sweep(statements, budget)?;
        }
        let kept = (0..self.is_kept.len()).filter(|&member| self.is_kept[member]);
        let mut suspects: Vec<Vec<usize>> = kept.map(|member| vec![member]).collect();
        while !suspects.is_empty() {
            suspects = self.sweep(&suspects, budget)?;
            budget = budget.saturating_mul(4);
        }
        Some(())
    }
}
