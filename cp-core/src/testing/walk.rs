//! A complete search with random decisions that checks every node on its way.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::case::Case;
use super::reasons::{PlainClauses, Reasons};
use crate::domain::{Atom, Domain, Relation};
use crate::model::Strength;
use crate::propagation::{Fixpoint, Mode, Space};
use crate::view::Affine;

/// How many nodes of one search get the costlier checks.
const CLOSE_LOOKS: u32 = 12;

struct Walk<'a> {
    case: &'a Case,
    holds: &'a dyn Fn(&[i64]) -> bool,
    strength: Option<Strength>,
    checks_fixpoints: bool,
    mode: Mode,
    space: Space,
    clauses: PlainClauses,
    reasons: Reasons,
    path: Vec<Atom>,
    rng: Rng,
    close_looks: u32,
    /// The values of all variables, and of the arguments, at each solution.
    solutions: Vec<Vec<i64>>,
    found: BTreeSet<Vec<i64>>,
}

pub(super) fn check(
    case: &Case,
    holds: &dyn Fn(&[i64]) -> bool,
    strength: Option<Strength>,
    checks_fixpoints: bool,
) -> Result<(), String> {
    let problem = &case.builder.lowered();
    let declared: Vec<Domain> = case.variables.iter().map(|&x| problem.store.domain(x)).collect();
    let expected: BTreeSet<Vec<i64>> =
        case.assignments(&declared).into_iter().filter(|row| holds(row)).collect();
    compare_with_check(case, &declared, holds)?;
    for mode in [Mode::Plain, Mode::Observed, Mode::Learning] {
        let mut space = problem.compile(mode);
        let mut walk = Walk {
            case,
            holds,
            // A decomposition for learning may trade strength for better clauses.
            strength: strength.filter(|_| mode != Mode::Learning),
            checks_fixpoints: checks_fixpoints && mode == Mode::Plain,
            mode,
            clauses: PlainClauses(std::mem::take(&mut space.learner_clauses)),
            reasons: Reasons::new(space.store()),
            space,
            path: Vec::new(),
            rng: Rng::with_seed(case.seed + mode as u64),
            close_looks: CLOSE_LOOKS,
            solutions: Vec::new(),
            found: BTreeSet::new(),
        };
        walk.compare_with(&expected)
            .map_err(|fault| format!("{fault}\nin {mode:?} mode after the decisions {:?}", walk.path))?;
    }
    Ok(())
}

/// The check of solutions must judge each assignment as `holds` does, wherever it can judge at all.
fn compare_with_check(
    case: &Case,
    declared: &[Domain],
    holds: &dyn Fn(&[i64]) -> bool,
) -> Result<(), String> {
    for row in case.assignments(declared) {
        let mut values = vec![None; case.builder.problem.store.variable_count()];
        values[0] = Some(0);
        for (x, value) in case.arguments.iter().zip(&row) {
            values[x.base.index()] = Some((value - x.shift) / x.factor);
        }
        let verdict = case.builder.judge(&mut values);
        let passes = verdict.broken.is_empty();
        if passes != holds(&row) && (!passes || verdict.undecided.is_empty()) {
            return Err(format!(
                "the check of solutions {} {row:?}",
                if passes { "accepts" } else { "rejects" }
            ));
        }
    }
    Ok(())
}

fn domains(space: &Space) -> Vec<Domain> {
    (0..space.store().variable_count()).map(|var| space.store().domain_of(var)).collect()
}

impl Walk<'_> {
    fn compare_with(&mut self, expected: &BTreeSet<Vec<i64>>) -> Result<(), String> {
        self.visit(0)?;
        if let Some(lost) = expected.difference(&self.found).next() {
            return Err(format!("the solution {lost:?} was lost"));
        }
        self.reasons.check_against(&self.solutions)
    }

    /// Searches below the current decisions, and tells whether there is a solution.
    fn visit(&mut self, first_event: usize) -> Result<bool, String> {
        let fixpoint = if self.mode.records() {
            self.space.propagate_with(&mut self.clauses)
        } else {
            self.space.propagate()
        };
        self.reasons.gather(&self.space, first_event, fixpoint == Fixpoint::Failed)?;
        if fixpoint != Fixpoint::Reached {
            return Ok(false);
        }
        let before = domains(&self.space);
        if self.close_looks > 0 && (self.path.len() < 2 || self.rng.u32(..4) == 0) {
            self.close_looks -= 1;
            self.check_fixpoint(&before)?;
            self.check_strength()?;
        }
        let Some((decision, is_helper)) = self.choose(&before) else {
            return self.accept(&before).map(|()| true);
        };
        let mut solved = false;
        for atom in [decision, !decision] {
            let (depth, first_event) = (self.space.depth(), self.space.core.journal.events.len());
            self.space.save();
            self.path.push(atom);
            solved |= self.space.decide(atom).is_ok() && self.visit(first_event)?;
            self.space.restore_to(depth);
            if domains(&self.space) != before {
                return Err("backtracking did not restore the domains".to_owned());
            }
            self.path.pop();
            // One completion of the helpers is enough.
            if solved && is_helper {
                break;
            }
        }
        Ok(solved)
    }

    /// A random statement about an unfixed variable: one of the case's own if there is any.
    fn choose(&mut self, domains: &[Domain]) -> Option<(Atom, bool)> {
        let is_open = |var: &usize| domains[*var].size() > 1;
        let own: Vec<usize> = self.case.variables.iter().map(|x| x.index()).filter(is_open).collect();
        let var = self.rng.choice(own.iter().copied()).or_else(|| (0..domains.len()).find(is_open))?;
        let relation = self.rng.choice([Relation::AtMost, Relation::Equal])?;
        let positions = domains[var].size() - u64::from(relation == Relation::AtMost);
        let atom = Atom::new(var, relation, self.space.store().nth_value_of(var, self.rng.u64(..positions)));
        Some((if self.rng.bool() { atom } else { !atom }, own.is_empty()))
    }

    fn accept(&mut self, domains: &[Domain]) -> Result<(), String> {
        let row: Vec<i64> = self.case.arguments.iter().map(|&x| self.space.store().min(x)).collect();
        if !(self.holds)(&row) {
            return Err(format!("{row:?} was accepted, but is no solution"));
        }
        self.found.insert(row);
        self.solutions.push(domains.iter().flat_map(Domain::values).collect());
        Ok(())
    }

    fn check_fixpoint(&self, current: &[Domain]) -> Result<(), String> {
        if !self.checks_fixpoints {
            return Ok(());
        }
        let mut fresh = self.case.builder.lowered().compile(self.mode);
        let mut consistent = self.path.iter().all(|&atom| fresh.decide(atom).is_ok());
        consistent &= fresh.propagate() == Fixpoint::Reached;
        let afresh = domains(&fresh);
        if consistent
            && afresh.iter().zip(current).all(|(afresh, current)| afresh.intersection(current) == *current)
        {
            return Ok(());
        }
        let result = if consistent { format!("gives {afresh:?}") } else { "fails".to_owned() };
        Err(format!("v0, v1, ... in {current:?} is no fixpoint: posting afresh {result}"))
    }

    fn check_strength(&self) -> Result<(), String> {
        let Some(strength @ (Strength::Bounds | Strength::Domain)) = self.strength else { return Ok(()) };
        let store = self.space.store();
        let relaxed = |x| {
            if strength == Strength::Domain {
                store.domain(x)
            } else {
                Domain::interval(store.min(x), store.max(x))
            }
        };
        let domains: Vec<Domain> = self.case.variables.iter().copied().map(relaxed).collect();
        if domains.iter().fold(1_u64, |product, domain| product.saturating_mul(domain.size())) > 20_000 {
            return Ok(());
        }
        let mut supports = self.case.assignments(&domains);
        supports.retain(|row| (self.holds)(row));
        let claimed = |x: Affine| {
            if strength == Strength::Domain {
                store.values(x).collect()
            } else {
                vec![store.min(x), store.max(x)]
            }
        };
        for (position, &x) in self.case.arguments.iter().enumerate() {
            if let Some(value) =
                claimed(x).into_iter().find(|&value| supports.iter().all(|row| row[position] != value))
            {
                return Err(format!(
                    "not {strength:?} strength: {value} has no support as argument {position} in {domains:?}"
                ));
            }
        }
        Ok(())
    }
}
