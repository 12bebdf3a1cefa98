//! Reductions that keep a best solution but not every solution, by the directions in which each variable is locked:
//! those in which moving it could break a constraint or raise the cost.

use super::occurrences::Occurrences;
use super::postsolve::Step;
use super::presolver::{Outcome, Presolver, variable};
use super::stats::Reduction;
use crate::domain::{Atom, Relation};
use crate::form::{Comparison, Form, Linear};
use crate::view::{BoolVar, View};

const DOWN: usize = 0;
const UP: usize = 1;

/// For each variable, how many forms lock it downwards and upwards.
struct Locks(Vec<[u32; 2]>);

impl Locks {
    fn new(presolver: &Presolver<'_>, except: Option<usize>) -> Self {
        let mut locks = Self(vec![[0; 2]; presolver.domains.len()]);
        for (_, form) in presolver.live().filter(|entry| Some(entry.0) != except) {
            match form {
                Form::Clause(atoms) => atoms.iter().for_each(|&atom| locks.keep(atom)),
                Form::Linear(linear) => {
                    locks.keep((!linear.guard).atom());
                    for &(coefficient, var) in &linear.terms {
                        locks.lock(var.index(), coefficient);
                        if linear.comparison != Comparison::AtMost {
                            locks.lock(var.index(), -coefficient);
                        }
                    }
                }
                Form::Literal { .. }
                | Form::InDomain(..)
                | Form::Parity(_)
                | Form::Product { .. }
                | Form::Square { .. }
                | Form::Absolute { .. }
                | Form::Maximum { .. }
                | Form::Element { .. }
                | Form::DataElement { .. }
                | Form::AllDifferent { .. }
                | Form::Circuit { .. }
                | Form::Inverse { .. }
                | Form::Table { .. }
                | Form::Regular { .. }
                | Form::Lex { .. }
                | Form::Cardinality { .. }
                | Form::DistinctAtMost { .. }
                | Form::BinPacking { .. }
                | Form::Cumulative { .. }
                | Form::Disjunctive { .. }
                | Form::Transits { .. }
                | Form::Opaque { .. } => form.for_each_view(&mut |x| locks.keep(x.base.equals(0))),
            }
        }
        locks
    }

    /// Locks a variable in the direction of this sign.
    fn lock(&mut self, var: usize, sign: i64) {
        self.0[var][usize::from(sign > 0)] += 1;
    }

    /// Locks whatever could make the atom false.
    fn keep(&mut self, atom: Atom) {
        let counts = &mut self.0[atom.index()];
        counts[DOWN] += u32::from(atom.relation != Relation::AtMost);
        counts[UP] += u32::from(atom.relation != Relation::AtLeast);
    }
}

/// Whether one comparison holds just when the other does not.
fn are_opposite(a: &Linear, b: &Linear) -> bool {
    let is_scaled = |sign: i64| {
        a.terms
            .iter()
            .map(|term| (sign * term.0, term.1.index()))
            .eq(b.terms.iter().map(|term| (term.0, term.1.index())))
    };
    match (a.comparison, b.comparison) {
        (Comparison::AtMost, Comparison::AtMost) => is_scaled(-1) && b.bound == -a.bound - 1,
        (Comparison::Equal, Comparison::NotEqual) | (Comparison::NotEqual, Comparison::Equal) => {
            [1, -1].into_iter().any(|sign| is_scaled(sign) && b.bound == sign * a.bound)
        }
        _ => false,
    }
}

impl Presolver<'_> {
    /// The locks of the constraints and of the cost, and whether each variable is a term of the cost.
    fn locks_with_cost(&mut self, occurrences: &Occurrences) -> Outcome<(Locks, Vec<bool>)> {
        let cost = self.cost()?;
        // If the cost is a sum that can fall as far as its terms allow, those are locked only where they raise it.
        let sum = cost.filter(|cost| !self.roles[cost.base.index()].is_frozen).and_then(|cost| {
            let &[id] = occurrences.of(cost.base.index()) else { return None };
            let definition = self.definition(cost.base.index(), id as usize)?;
            (!definition.passes[usize::from(cost.factor < 0)]).then_some((id as usize, definition.terms))
        });
        let mut locks = Locks::new(self, sum.as_ref().map(|sum| sum.0));
        let mut is_in_cost = vec![false; self.domains.len()];
        if let Some(cost) = cost {
            for (coefficient, x) in sum.iter().flat_map(|sum| sum.1.iter().copied()).chain([(1, cost)]) {
                locks.lock(x.base.index(), coefficient.signum() * cost.factor);
                is_in_cost[x.base.index()] = true;
            }
            if sum.is_some() {
                locks.keep(cost.base.equals(0));
            }
        }
        Ok((locks, is_in_cost))
    }

    /// Fixes each variable that can move one way without harm. Tells whether there was any.
    pub(super) fn fix_dominated(&mut self, occurrences: &Occurrences) -> Outcome<bool> {
        let (locks, is_in_cost) = self.locks_with_cost(occurrences)?;
        let mut has_fixed = false;
        for (var, counts) in locks.0.into_iter().enumerate() {
            // An integer is not sent to the top of its range for nothing: nobody wants a task at the horizon.
            let may_rise = counts[UP] == 0 && (self.is_boolean(var) || is_in_cost[var]);
            if self.is_open(var) && !self.roles[var].is_frozen && (counts[DOWN] == 0 || may_rise) {
                let value = self.hulls.bound_of(var, usize::from(counts[DOWN] > 0));
                self.enforce(variable(var).equals(value))?;
                self.count(Reduction::Dominance);
                has_fixed = true;
            }
        }
        Ok(has_fixed)
    }

    /// Where a literal implies an integer's atom and nothing else minds it being true, it can be that atom's own
    /// literal, which needs no decision. Tells whether there was any.
    pub(super) fn complete_reifications(&mut self, occurrences: &Occurrences) -> Outcome<bool> {
        let (mut locks, _) = self.locks_with_cost(occurrences)?;
        let changes = self.changes;
        for id in 0..self.forms.len() {
            let Some(Form::Clause(atoms)) = &self.forms[id] else { continue };
            let &[first, second] = &atoms[..] else { continue };
            let (excuse, atom) =
                if self.is_boolean(first.index()) { (first, second) } else { (second, first) };
            let (var, direction) = (excuse.index(), if excuse.admits(0) { UP } else { DOWN });
            let is_free = self.is_boolean(var) && !self.roles[var].is_frozen && locks.0[var][direction] == 1;
            if is_free && !self.is_boolean(atom.index()) {
                locks.0[var][1 - direction] += 1;
                self.take(id);
                self.add(Form::Literal {
                    literal: BoolVar::from_code(2 * var + usize::from(direction == DOWN)),
                    atom,
                });
                self.count(Reduction::FullyReified);
            }
        }
        Ok(self.changes != changes)
    }

    /// Where a literal equals a comparison and nothing else minds it being true, it need only imply the comparison.
    pub(super) fn halve_reifications(&mut self, occurrences: &Occurrences) -> Outcome {
        let locks = Locks::new(self, None);
        for (var, counts) in locks.0.into_iter().enumerate() {
            let Some(direction) = counts.iter().position(|&count| count == 1) else { continue };
            if !self.is_boolean(var) || self.roles[var].is_kept {
                continue;
            }
            let literal = BoolVar::from_code(2 * var + usize::from(direction == DOWN));
            let guarded = |guard: BoolVar| {
                let sums = occurrences
                    .of(var)
                    .iter()
                    .filter_map(|&id| Some((id as usize, self.linear_at(id as usize)?)));
                sums.filter(move |entry| entry.1.guard.code() == guard.code())
            };
            let Some((_, implied)) = guarded(literal).next() else { continue };
            let Some((converse, _)) = guarded(!literal).find(|entry| are_opposite(implied, entry.1)) else {
                continue;
            };
            self.steps.push(Step::Reify(implied.clone()));
            self.take(converse);
            self.count(Reduction::HalfReified);
        }
        Ok(())
    }
}
