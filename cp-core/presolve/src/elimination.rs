//! Variables that only name something: a slack, a part of the objective, or an atom.

use super::occurrences::Occurrences;
use super::postsolve::Step;
use super::presolver::{Halt, Outcome, Presolver};
use super::stats::Reduction;
use crate::form::{Comparison, Form, Linear, Sum};
use crate::view::{Affine, IntVar};

/// A variable as an equation defines it: `constant + Σ terms`.
pub(super) struct Definition {
    pub(super) terms: Vec<(i64, Affine)>,
    constant: i64,
    /// Whether the terms could take it below its least value, and above its greatest.
    pub(super) passes: [bool; 2],
}

impl Presolver<'_> {
    /// How the form defines a variable that has no holes, if it is an equation that gives it a unit coefficient.
    pub(super) fn definition(&self, var: usize, id: usize) -> Option<Definition> {
        let equation = self.linear_at(id).filter(|linear| linear.is_equation() && !self.has_holes(var))?;
        let sign =
            equation.terms.iter().find(|term| term.1.index() == var).filter(|term| term.0.abs() == 1)?.0;
        let others = equation.terms.iter().filter(|term| term.1.index() != var);
        let terms: Vec<_> =
            others.map(|&(coefficient, var)| (-sign * coefficient, Affine::of(var))).collect();
        let (constant, [min, max]) = (sign * equation.bound, self.hulls.bounds_of(var));
        let scaled = || terms.iter().map(|&(factor, x)| Affine { factor, ..x });
        let least = constant + scaled().map(|x| self.hulls.min(x)).sum::<i64>();
        let most = constant + scaled().map(|x| self.hulls.max(x)).sum::<i64>();
        Some(Definition { terms, constant, passes: [least < min, most > max] })
    }

    fn is_replaceable(&self, var: usize, definition: &Definition) -> bool {
        self.may_eliminate(var, definition.terms.iter().map(|term| term.1.base.index()))
    }

    /// Drops a variable and the equation that defines it, and keeps those of its bounds that say anything.
    fn eliminate(&mut self, var: usize, id: usize, definition: &Definition) -> Outcome {
        let Some(Form::Linear(equation)) = self.take(id) else { return Err(Halt::Abandoned) };
        let [min, max] = self.hulls.bounds_of(var);
        let at_most = |bound: i64| {
            let mut sum = Sum::of(&definition.terms, Comparison::AtMost, bound);
            sum.bound -= i128::from(definition.constant);
            sum
        };
        if definition.passes[0] {
            self.add_sum(at_most(min - 1).negated())?;
        }
        if definition.passes[1] {
            self.add_sum(at_most(max))?;
        }
        self.remove(var, Step::Solve(var, equation));
        Ok(())
    }

    /// Turns each equation with a variable that occurs nowhere else into one inequality, or into none.
    pub(super) fn eliminate_slacks(&mut self, occurrences: &Occurrences) -> Outcome {
        let mut budget = self.budget(4);
        for var in 1..self.domains.len() {
            if let &[id] = occurrences.of(var)
                && !self.roles[var].is_kept
                && self
                    .linear_at(id as usize)
                    .is_some_and(|linear| linear.is_equation() && budget.spend(linear.terms.len()))
                && let Some(definition) = self.definition(var, id as usize)
                && definition.passes != [true; 2]
                && self.is_replaceable(var, &definition)
            {
                self.eliminate(var, id as usize, &definition)?;
                self.count(Reduction::Eliminated);
            }
        }
        Ok(())
    }

    /// The longest equation on the variable of the cost.
    pub(super) fn objective_equation(
        &self,
        cost: Affine,
        occurrences: &Occurrences,
    ) -> Option<(usize, &Linear)> {
        let sums = occurrences
            .of(cost.base.index())
            .iter()
            .filter_map(|&id| Some((id as usize, self.linear_at(id as usize)?)));
        sums.filter(|entry| entry.1.is_equation()).max_by_key(|entry| entry.1.terms.len())
    }

    /// Writes out each term of the objective that is itself just a sum, so that cores and the relaxation see its parts.
    pub(super) fn expand_objective(&mut self, occurrences: &Occurrences) -> Outcome {
        let Some(cost) = self.cost()? else { return Ok(()) };
        let Some((objective, equation)) = self.objective_equation(cost, occurrences) else { return Ok(()) };
        let own =
            equation.terms.iter().find(|term| term.1.index() == cost.base.index()).map_or(0, |term| term.0);
        // A term raises the cost if its coefficient has this sign.
        let raising = -i128::from(own.signum() * cost.factor.signum());
        let mut sum = Sum::of(&[], Comparison::Equal, equation.bound);
        let mut pending: Vec<(i128, IntVar)> =
            equation.terms.iter().map(|term| (term.0.into(), term.1)).collect();
        // Those that an inequality names, which is not among the occurrences.
        let (mut is_bounded, mut has_changed) = (vec![false; self.domains.len()], false);
        while let Some((weight, x)) = pending.pop() {
            let (var, uses) = (x.index(), occurrences.of(x.index()));
            let other =
                uses.iter().map(|&id| id as usize).find(|&id| id != objective && self.forms[id].is_some());
            // A bound on the side that lowers the cost is what makes the term a penalty, which is best left whole.
            if uses.len() == 2
                && !is_bounded[var]
                && i64::try_from(weight).is_ok()
                && let Some(id) = other
                && let Some(definition) = self.definition(var, id)
                && !definition.passes[usize::from(weight.signum() != raising)]
                && self.is_replaceable(var, &definition)
            {
                self.eliminate(var, id, &definition)?;
                let moved = sum.bound.checked_sub(weight * i128::from(definition.constant));
                sum.bound = moved.ok_or(Halt::Abandoned)?;
                for &(coefficient, part) in &definition.terms {
                    is_bounded[part.base.index()] |= definition.passes != [false; 2];
                    pending.push((weight * i128::from(coefficient), part.base));
                }
                self.count(Reduction::ObjectiveTerm);
                has_changed = true;
            } else {
                sum.terms.push((weight, x));
            }
        }
        if has_changed {
            self.take(objective);
            self.add_sum(sum)?;
        }
        Ok(())
    }

    /// Replaces each Boolean that stands for an atom, and otherwise occurs only in clauses, by the atom.
    pub(super) fn inline_atoms(&mut self, occurrences: &Occurrences) -> Outcome {
        let mut atoms_of = vec![None; self.domains.len()];
        for id in 0..self.forms.len() {
            let Some(Form::Literal { literal, atom }) = self.forms[id] else { continue };
            let var = literal.atom().index();
            let is_clause = |&other: &u32| matches!(self.forms[other as usize], Some(Form::Clause(_)));
            if !self.is_boolean(atom.index())
                && self.may_eliminate(var, [atom.index()].into_iter())
                && occurrences.of(var).iter().filter(|&&other| other as usize != id).all(is_clause)
            {
                atoms_of[var] = Some(if literal.is_negated() { !atom } else { atom });
                self.take(id);
                self.remove(var, Step::Literal(literal, atom));
                self.count(Reduction::AtomLiteral);
            }
        }
        for id in 0..self.forms.len() {
            if matches!(&self.forms[id], Some(Form::Clause(atoms)) if atoms.iter().any(|atom| atoms_of[atom.index()].is_some()))
                && let Some(Form::Clause(mut atoms)) = self.take(id)
            {
                for atom in &mut atoms {
                    *atom = atoms_of[atom.index()]
                        .map_or(*atom, |meant| if atom.admits(1) { meant } else { !meant });
                }
                self.add(Form::Clause(atoms));
            }
        }
        Ok(())
    }
}
