//! Maps views into a presolved problem, and its solutions back.

use crate::domain::Atom;
use crate::form::{Comparison, Linear};
use crate::view::{Affine, BoolVar, IntVar, image};

/// Gives a variable its value from those that outlived it.
pub(super) enum Step {
    /// The variable equals the view.
    View(usize, Affine),
    /// The variable has a unit coefficient in the equation.
    Solve(usize, Linear),
    /// The guard is true just when the comparison holds.
    Reify(Linear),
    /// The literal is true just when the atom holds.
    Literal(BoolVar, Atom),
}

pub struct Postsolve {
    /// In the order in which presolve took them.
    pub(super) steps: Vec<Step>,
    /// For each of the model's variables, the view that stands for it; `None` if it was eliminated.
    pub(super) views: Vec<Option<Affine>>,
}

/// `outer` with `inner` for its variable, unless a parameter would overflow.
pub(super) fn compose(outer: Affine, inner: Affine) -> Option<Affine> {
    let shift = outer.factor.checked_mul(inner.shift)?.checked_add(outer.shift)?;
    let factor = if inner.base.index() == 0 { 1 } else { outer.factor.checked_mul(inner.factor)? };
    Some(Affine { base: inner.base, factor, shift })
}

impl Postsolve {
    /// The view of the new problem that equals one of the model, unless its variable was eliminated.
    pub fn view(&self, x: Affine) -> Option<Affine> {
        compose(x, self.views[x.base.index()]?)
    }

    /// Likewise for an atom.
    pub fn atom(&self, atom: Atom) -> Option<Atom> {
        Some(atom.on(self.views[atom.index()]?))
    }

    /// Turns a solution of the new problem into one of the model, in place.
    pub fn restore(&self, values: &mut [i64]) {
        let sum = |terms: &[(i64, IntVar)], values: &[i64]| -> i64 {
            terms.iter().map(|&(coefficient, var)| coefficient * values[var.index()]).sum()
        };
        let set = |values: &mut [i64], literal: BoolVar, truth: bool| {
            values[literal.atom().index()] = i64::from(truth != literal.is_negated());
        };
        for step in self.steps.iter().rev() {
            match step {
                Step::View(var, x) => values[*var] = image(*x, values[x.base.index()]),
                Step::Solve(var, equation) => {
                    let own =
                        equation.terms.iter().find(|term| term.1.index() == *var).map_or(1, |term| term.0);
                    values[*var] = 0;
                    values[*var] = own * (equation.bound - sum(&equation.terms, values));
                }
                Step::Reify(Linear { terms, comparison, bound, guard, .. }) => {
                    let truth = match comparison {
                        Comparison::AtMost => sum(terms, values) <= *bound,
                        Comparison::Equal => sum(terms, values) == *bound,
                        Comparison::NotEqual => sum(terms, values) != *bound,
                    };
                    set(values, *guard, truth);
                }
                Step::Literal(literal, atom) => set(values, *literal, atom.admits(values[atom.index()])),
            }
        }
    }
}
