//! Runs the propagators at the root, and then on each value of each Boolean.

use super::presolver::{Halt, Outcome, Presolver, variable};
use super::stats::Reduction;
use crate::domain::Atom;
use crate::encode::Problem;
use crate::form::{Comparison, Form, Sum};
use crate::propagation::{Fixpoint, Mode, Space};
use crate::view::View;

/// In the engine's units of about a nanosecond. The root gets what several runs of every propagator take.
const ROOT_WORK_PER_ARGUMENT: u64 = 300;
/// Probing starts with less than laying out a space takes. Each finding earns it as much again as a
/// small model starts with, up to a multiple of the start, so it goes on only where it pays.
const PROBING_WORK_PER_ARGUMENT: u64 = 50;
const BASE_WORK: u64 = 500_000;
const MAX_GROWTH: u64 = 20;
/// Larger models get no more, so that a first solution is not kept waiting for seconds.
const MAX_SIZE: usize = 300_000;

/// Each variable that a decision narrows, ascending, with its bounds then.
type Consequences = Vec<(usize, [i64; 2])>;

struct Prober<'a> {
    presolver: &'a Presolver<'a>,
    space: Space,
    /// The work at which it stops.
    limit: u64,
}

impl Prober<'_> {
    /// What it removes is right even if it is interrupted.
    fn propagate(&mut self) -> Fixpoint {
        while self.space.work() < self.limit && self.presolver.check_stop().is_ok() {
            match self.space.step() {
                Ok(true) => {}
                Ok(false) => return Fixpoint::Reached,
                Err(_) => return Fixpoint::Failed,
            }
        }
        Fixpoint::Interrupted
    }

    fn assume(&mut self, atoms: &[Atom]) -> Fixpoint {
        if atoms.iter().all(|&atom| self.space.decide(atom).is_ok()) {
            self.propagate()
        } else {
            Fixpoint::Failed
        }
    }

    /// Makes atoms hold for good. Tells whether a fixpoint was reached.
    fn settle(&mut self, atoms: &[Atom]) -> Outcome<bool> {
        let fixpoint = self.assume(atoms);
        self.space.core.journal.forget();
        if fixpoint == Fixpoint::Failed { Err(Halt::Infeasible) } else { Ok(fixpoint == Fixpoint::Reached) }
    }

    /// `None` if the atom cannot hold.
    fn try_out(&mut self, atom: Atom) -> Option<Consequences> {
        self.space.save();
        let consequences = (self.assume(&[atom]) != Fixpoint::Failed).then(|| {
            let mut vars: Vec<usize> =
                self.space.core.journal.events.iter().map(|event| event.atom.index()).collect();
            vars.sort_unstable();
            vars.dedup();
            vars.retain(|&var| var != atom.index() && var < self.presolver.domains.len());
            vars.into_iter().map(|var| (var, self.space.store().bounds_of(var))).collect()
        });
        self.space.restore_to(0);
        consequences
    }

    /// The atoms that hold whatever a Boolean's value. Variables that follow from it are added to `equations`.
    fn probe(&mut self, var: usize, equations: &mut Vec<Sum>) -> Vec<Atom> {
        let boolean = variable(var);
        let Some(if_true) = self.try_out(boolean.at_least(1)) else { return vec![boolean.at_most(0)] };
        let Some(if_false) = self.try_out(boolean.at_most(0)) else { return vec![boolean.at_least(1)] };
        let mut facts = Vec::new();
        for (other, [min, max]) in if_true {
            let Ok(position) = if_false.binary_search_by_key(&other, |entry| entry.0) else { continue };
            let (x, [least, most]) = (variable(other), if_false[position].1);
            facts.extend([x.at_least(min.min(least)), x.at_most(max.max(most))]);
            // Two Booleans that follow from each other are reported from the earlier one.
            if (min, least) == (max, most)
                && min != least
                && (other > var || !self.presolver.is_boolean(other))
            {
                equations.push(Sum::of(&[(1, x), (least - min, boolean)], Comparison::Equal, least));
            }
        }
        facts.retain(|&fact| !self.space.store().entails(fact));
        facts
    }
}

impl Presolver<'_> {
    /// The forms that are left, as a problem.
    pub(super) fn to_problem(&self, forms: &mut dyn Iterator<Item = (usize, Form)>) -> Outcome<Problem> {
        let mut problem = Problem::new();
        for (domain, role) in self.domains.iter().zip(&self.roles).skip(1) {
            problem.store.add_variable(if role.is_removed { &self.domains[0] } else { domain });
        }
        for (id, form) in forms {
            self.check_stop()?;
            problem.post_form(form, self.owners[id]);
        }
        Ok(problem)
    }

    pub(super) fn probe(&mut self) -> Outcome {
        let problem = self.to_problem(&mut self.live().map(|(id, form)| (id, form.clone())))?;
        // An observed space fuses nothing, so each step is short, and its journal tells what a step has changed.
        let space = problem.compile_until(Mode::Observed, self.request.stop).ok_or(Halt::Abandoned)?;
        let size = self.size.min(MAX_SIZE) as u64;
        let mut prober =
            Prober { presolver: self, space, limit: 4 * BASE_WORK + ROOT_WORK_PER_ARGUMENT * size };
        let mut is_settled = prober.settle(&[])?;
        let (start, allowance) = (prober.space.work(), BASE_WORK + PROBING_WORK_PER_ARGUMENT * size);
        prober.limit = start + allowance;
        let (mut equations, mut findings) = (Vec::new(), 0);
        for var in (1..self.domains.len()).filter(|&var| self.is_boolean(var)) {
            if !is_settled || prober.space.work() >= prober.limit {
                break;
            }
            if prober.space.store().is_fixed(variable(var)) || prober.space.degree(var) < 2 {
                continue;
            }
            let (known, facts) = (equations.len(), prober.probe(var, &mut equations));
            if facts.len() + equations.len() > known {
                findings += 1;
                prober.limit = (prober.limit + BASE_WORK).min(start + MAX_GROWTH * allowance);
                is_settled = prober.settle(&facts)?;
            }
        }
        let space = prober.space;
        self.check_stop()?;
        (0..findings).for_each(|_| self.count(Reduction::Probed));
        for var in 1..self.domains.len() {
            if self.is_open(var) && space.store().size_of(var) < self.domains[var].size() {
                self.check_stop()?;
                self.restrict(var, &space.store().domain_of(var))?;
            }
        }
        for equation in equations {
            // It is implied, so one that could overflow can be left out.
            if let Ok(form) = equation.into_form(&self.hulls, false) {
                self.add(form);
            }
        }
        Ok(())
    }
}
