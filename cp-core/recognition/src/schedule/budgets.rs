//! Sums and clauses that the modes alone decide.

use arcwise_structures::schedule::{MAX_TIME, Modes};
use smallvec::{SmallVec, smallvec};

use super::{Reader, forbid};
use crate::domain::Atom;

/// What a variable adds to a budget.
#[derive(Clone, Copy)]
pub(super) enum Term {
    Multiple(i64),
    /// -1 if the atom holds.
    Truth(Atom),
}

impl Term {
    fn at(self, value: i64) -> i128 {
        match self {
            Self::Multiple(coefficient) => i128::from(coefficient) * i128::from(value),
            Self::Truth(atom) => -i128::from(atom.admits(value)),
        }
    }
}

impl Reader<'_> {
    /// Adds `Σ terms <= bound` as a budget, if modes alone decide it. What one task decides forbids some of its modes.
    pub(super) fn read_budget(&mut self, terms: &[(usize, Term)], mut bound: i128) -> Option<()> {
        let mut owned: SmallVec<[(i64, usize); 4]> = smallvec![];
        for (place, &(var, term)) in terms.iter().enumerate() {
            match self.outline.fixed_value(var) {
                Some(value) => bound -= term.at(value),
                None => owned.push((self.owner(var)?.into(), place)),
            }
        }
        crate::sorting::sort_by_key(&mut owned, |entry| entry.0);
        // For each task, what its modes spend beyond the least.
        let (mut spending, mut most) = (Vec::new(), 0);
        for own in owned.chunk_by(|a, b| a.0 == b.0) {
            let task = own[0].0 as u32;
            let amount = |mode: u32| {
                own.iter()
                    .map(|entry| terms[entry.1])
                    .map(|(var, term)| Some(term.at(self.value_in(var, task, mode)?)))
                    .sum()
            };
            let mut amounts: Vec<i128> = self.indices(task, Modes::ALL).map(amount).collect::<Option<_>>()?;
            let least = amounts.iter().copied().min()?;
            amounts.iter_mut().for_each(|amount| *amount -= least);
            (bound, most) = (bound - least, most + amounts.iter().copied().max()?);
            spending.push((task, amounts));
        }
        (most <= MAX_TIME.into() && !spending.is_empty()).then_some(())?;
        let (budget, is_shared) = (self.schedule.budgets.len() as u32, spending.len() > 1 && most > bound);
        self.schedule.budgets.extend(is_shared.then_some(bound.max(-1) as i64));
        for (task, amounts) in spending {
            for (mode, amount) in (0..).zip(amounts) {
                if amount > bound {
                    forbid(self.mode_mut(task, mode));
                } else if amount > 0 && is_shared {
                    self.mode_mut(task, mode).spending.push((budget, amount as i64));
                }
            }
        }
        Some(())
    }
}
