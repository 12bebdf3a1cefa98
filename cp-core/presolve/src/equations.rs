//! Gauss-Jordan elimination over the equations on wide variables, which bounds would take too long to solve.
//!
//! It works on a copy in 128 bits, and gives back only the short equations that it comes to.

use super::presolver::{Halt, Outcome, Presolver};
use super::stats::Reduction;
use crate::form::{Comparison, Form, Sum};
use crate::view::{BoolVar, IntVar};

/// A search goes through this many values of a variable in less time than elimination takes to set up.
const WIDE: usize = 64;

/// `Σ coefficient * variable == total`, with the variables ascending.
struct Row {
    terms: Vec<(i128, usize)>,
    total: i128,
    is_derived: bool,
}

impl Row {
    fn coefficient(&self, var: usize) -> Option<i128> {
        self.terms.binary_search_by_key(&var, |term| term.1).ok().map(|position| self.terms[position].0)
    }

    /// `own * self - theirs * other`, unless that overflows.
    fn combined(&self, own: i128, other: &Self, theirs: i128) -> Option<Self> {
        let mix = |a: i128, b: i128| {
            a.checked_mul(own)?.checked_sub(b.checked_mul(theirs)?).filter(|&sum| sum != i128::MIN)
        };
        let (mut left, mut right) = (self.terms.iter().peekable(), other.terms.iter().peekable());
        let mut terms = Vec::with_capacity(self.terms.len() + other.terms.len());
        while let Some(var) = left.peek().into_iter().chain(right.peek()).map(|term| term.1).min() {
            let [a, b] = [&mut left, &mut right]
                .map(|side| side.next_if(|term| term.1 == var).map_or(0, |term| term.0));
            terms.extend(Some((mix(a, b)?, var)).filter(|term| term.0 != 0));
        }
        Some(Self { terms, total: mix(self.total, other.total)?, is_derived: true })
    }

    /// Divides by the common factor of the coefficients, which must divide the total.
    fn reduced(mut self) -> Outcome<Self> {
        let divisor = self.terms.iter().fold(0, |mut a: i128, term| {
            let mut b = term.0.abs();
            while b != 0 && a != 1 {
                (a, b) = (b, a % b);
            }
            a
        });
        if self.total.checked_rem(divisor).unwrap_or(self.total) != 0 {
            return Err(Halt::Infeasible);
        }
        self.terms.iter_mut().for_each(|term| term.0 /= divisor);
        self.total /= divisor.max(1);
        Ok(self)
    }
}

impl Presolver<'_> {
    pub(super) fn combine_equations(&mut self) -> Outcome {
        let is_wide = |var: usize| self.domains[var].size() > self.threshold(WIDE, 2) as u64;
        let mut rows = Vec::new();
        for (_, form) in self.live() {
            if let Form::Linear(linear) = form
                && linear.is_equation()
                && linear.terms.iter().filter(|term| is_wide(term.1.index())).nth(1).is_some()
            {
                let terms = linear.terms.iter().map(|term| (term.0.into(), term.1.index())).collect();
                rows.push(Row { terms, total: linear.bound.into(), is_derived: false });
            }
        }
        if rows.len() < 2 {
            return Ok(());
        }
        // For each variable, the rows that have had it.
        let mut columns = vec![Vec::new(); self.domains.len()];
        for (position, row) in rows.iter().enumerate() {
            row.terms.iter().for_each(|term| columns[term.1].push(position));
        }
        let mut budget = self.budget(2);
        for position in 0..rows.len() {
            self.check_stop()?;
            // Wide variables go first. Small pivots keep the numbers small, and rare ones the rows short.
            let rank = |term: &&(i128, usize)| (!is_wide(term.1), term.0.abs(), columns[term.1].len());
            let Some(&(pivot, var)) = rows[position].terms.iter().min_by_key(rank) else { continue };
            for other in std::mem::take(&mut columns[var]).into_iter().filter(|&other| other != position) {
                let Some(coefficient) = rows[other].coefficient(var) else { continue };
                if budget.spend(rows[other].terms.len() + rows[position].terms.len())
                    && let Some(row) = rows[other].combined(pivot, &rows[position], coefficient)
                {
                    let filled = row.terms.iter().filter(|term| rows[other].coefficient(term.1).is_none());
                    filled.for_each(|term| columns[term.1].push(other));
                    rows[other] = row.reduced()?;
                }
            }
        }
        for row in rows.into_iter().filter(|row| row.is_derived && matches!(row.terms.len(), 1 | 2)) {
            let terms = row.terms.iter().map(|term| (term.0, IntVar::internal(term.1))).collect();
            let sum = Sum { terms, comparison: Comparison::Equal, bound: row.total, guard: BoolVar::TRUE };
            // It is implied, so one that could overflow can be left out.
            if let Ok(form) = sum.into_form(&self.hulls, false) {
                self.add(form);
                self.count(Reduction::ImpliedEquation);
            }
        }
        Ok(())
    }
}
