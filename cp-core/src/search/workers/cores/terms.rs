//! Writes the cost as a weighted sum, by following the linear constraints that define it.

use rustc_hash::FxHashMap;

use crate::domain::Store;
use crate::encode::Problem;
use crate::form::{Comparison, Linear};
use crate::view::{Affine, BoolVar, IntVar};

/// `scale * cost >= constant + Σ coefficient * variable`, in every solution.
pub(super) struct CostSum {
    pub(super) scale: i128,
    pub(super) constant: i128,
    /// By ascending variable. No coefficient is zero.
    pub(super) terms: Vec<(i128, IntVar)>,
}

/// The position in a sum of the term that spans more than any other, and so is their total if any is.
fn widest_term(sum: &Linear, store: &Store) -> Option<usize> {
    let span = |&(coefficient, var): &(i64, IntVar)| {
        u128::from(coefficient.unsigned_abs()) * u128::from(store.max(var).abs_diff(store.min(var)))
    };
    let (position, widest) = sum.terms.iter().map(span).enumerate().max_by_key(|entry| entry.1)?;
    (sum.terms.iter().filter(|term| span(term) == widest).count() == 1).then_some(position)
}

fn coefficient_of(sum: &Linear, var: IntVar) -> Option<i64> {
    sum.terms.iter().find(|term| term.1.index() == var.index()).map(|term| term.0)
}

impl CostSum {
    /// `None` if no constraint bounds the cost from below by a sum, or if its numbers leave 64 bits.
    pub(super) fn of(problem: &Problem, cost: Affine) -> Option<Self> {
        let sums = || problem.sums().filter(|sum| sum.guard == BoolVar::TRUE);
        let bounds_cost = |sum: &&Linear| {
            coefficient_of(sum, cost.base).is_some_and(|own| match sum.comparison {
                Comparison::Equal => true,
                Comparison::AtMost => (own < 0) == (cost.factor > 0),
                Comparison::NotEqual => false,
            })
        };
        let top = sums()
            .filter(bounds_cost)
            .max_by_key(|sum| (sum.comparison == Comparison::Equal, sum.terms.len()))?;
        // With one inequality among several, the others may be what holds the cost up.
        if top.comparison == Comparison::AtMost && sums().filter(bounds_cost).count() > 1 {
            return None;
        }

        // For each subtotal, the longest equation that defines it.
        let mut definitions: FxHashMap<usize, &Linear> = FxHashMap::default();
        for sum in sums().filter(|sum| sum.comparison == Comparison::Equal && !std::ptr::eq(*sum, top)) {
            if let Some((1 | -1, var)) = widest_term(sum, &problem.store).map(|position| sum.terms[position])
            {
                let known = definitions.entry(var.index()).or_insert(sum);
                *known = if sum.terms.len() > known.terms.len() { sum } else { known };
            }
        }
        definitions.remove(&cost.base.index());

        let scale = i128::from(coefficient_of(top, cost.base)?.abs());
        let mut result = Self { scale, constant: scale * i128::from(cost.shift), terms: Vec::new() };
        result.substitute(scale * i128::from(cost.factor), cost.base, top)?;
        // Each definition is used once, so this ends, in time linear in the model.
        let mut next = 0;
        while let Some(&(coefficient, var)) = result.terms.get(next) {
            if let Some(definition) = definitions.remove(&var.index()) {
                result.terms[next].0 = 0;
                result.substitute(coefficient, var, definition)?;
            }
            next += 1;
        }
        result.merge();
        Some(result)
    }

    /// Adds what `sum` makes of `coefficient * var`. The coefficient is a multiple of the one that `var` has there.
    fn substitute(&mut self, coefficient: i128, var: IntVar, sum: &Linear) -> Option<()> {
        let multiple = i64::try_from(coefficient / i128::from(coefficient_of(sum, var)?)).ok()?;
        self.constant = self.constant.checked_add(i128::from(multiple) * i128::from(sum.bound))?;
        for &(own, other) in sum.terms.iter().filter(|term| term.1.index() != var.index()) {
            self.terms.push((-i128::from(multiple.checked_mul(own)?), other));
        }
        Some(())
    }

    fn merge(&mut self) {
        crate::sorting::sort_by_key(&mut self.terms, |term| term.1.index());
        self.terms.dedup_by(|next, kept| {
            let is_like = next.1.index() == kept.1.index();
            kept.0 += if is_like { next.0 } else { 0 };
            is_like
        });
        self.terms.retain(|term| term.0 != 0);
    }
}
