//! Bringing a linear constraint to its normal form, with the proof that its arithmetic cannot overflow.

use smallvec::SmallVec;

use super::{Comparison, Form, Linear};
use crate::domain::{Atom, MAX_VALUE, Store};
use crate::modular::gcd;
use crate::view::{Affine, BoolVar, IntVar, View};

/// `guard => sum of coefficient * variable (comparison) bound`.
#[derive(Clone)]
pub struct Sum {
    pub terms: SmallVec<[(i128, IntVar); 4]>,
    pub comparison: Comparison,
    pub bound: i128,
    pub guard: BoolVar,
}

/// The arithmetic of a constraint could leave 64 bits.
#[derive(Clone, Copy, Debug)]
pub struct Overflow;

impl Sum {
    /// `Σ coefficient * view (comparison) bound`, without a guard.
    pub fn of(terms: &[(i64, Affine)], comparison: Comparison, bound: i64) -> Self {
        let mut sum = Self { terms: SmallVec::new(), comparison, bound: bound.into(), guard: BoolVar::TRUE };
        terms.iter().for_each(|&(coefficient, view)| sum.add(coefficient, view));
        sum
    }

    /// Adds a term. The products of the coefficients and the shifts must add up within 128 bits.
    #[inline]
    pub fn add(&mut self, coefficient: i64, view: Affine) {
        self.bound -= i128::from(coefficient) * i128::from(view.shift);
        self.terms.push((i128::from(coefficient) * i128::from(view.factor), view.base));
    }

    /// Negates both sides, which leaves an equation as it was.
    pub fn flip_signs(&mut self) {
        self.terms.iter_mut().for_each(|term| term.0 = -term.0);
        self.bound = self.bound.saturating_neg();
    }

    /// The opposite comparison under the same guard.
    pub fn negated(mut self) -> Self {
        match self.comparison {
            Comparison::Equal => self.comparison = Comparison::NotEqual,
            Comparison::NotEqual => self.comparison = Comparison::Equal,
            Comparison::AtMost => {
                self.flip_signs();
                self.bound = self.bound.saturating_sub(1);
            }
        }
        self
    }

    /// Sorts the terms by variable, merges like ones and folds fixed ones. The coefficients then fit 64 bits.
    pub fn merge(&mut self, store: &Store) -> Result<(), Overflow> {
        self.terms.sort_by_key(|term| term.1.index());
        let mut merged = SmallVec::with_capacity(self.terms.len());
        for like in self.terms.chunk_by(|a, b| a.1.index() == b.1.index()) {
            let coefficient =
                like.iter().try_fold(0_i128, |total, term| total.checked_add(term.0)).ok_or(Overflow)?;
            if let Some(value) = store.value(like[0].1) {
                self.bound = coefficient
                    .checked_mul(value.into())
                    .and_then(|term| self.bound.checked_sub(term))
                    .ok_or(Overflow)?;
            } else if coefficient.unsigned_abs() > i64::MAX as u128 {
                return Err(Overflow);
            } else if coefficient != 0 {
                merged.push((coefficient, like[0].1));
            }
        }
        self.terms = merged;
        Ok(())
    }

    /// The least and greatest value of merged terms, and the sum of their greatest magnitudes.
    pub fn extent(&self, store: &Store) -> Result<(i128, i128, i128), Overflow> {
        self.terms.iter().try_fold((0, 0, 0), |(least, most, magnitude), &(coefficient, var)| {
            let [min, max] = store.bounds_of(var.index());
            let (a, b) = (coefficient * i128::from(min), coefficient * i128::from(max));
            let size = a.abs().max(b.abs());
            if size > MAX_VALUE.into() {
                Err(Overflow)
            } else {
                Ok((least + a.min(b), most + a.max(b), magnitude + size))
            }
        })
    }

    /// Merges the terms and divides by their common factor.
    /// Returns the truth of the comparison if the declared bounds decide it.
    pub fn normalize(&mut self, store: &Store) -> Result<Option<bool>, Overflow> {
        self.merge(store)?;
        let divisor =
            i128::from(self.terms.iter().fold(0, |divisor, term| gcd(divisor, term.0.unsigned_abs() as u64)));
        if divisor > 1 {
            if self.comparison != Comparison::AtMost && self.bound % divisor != 0 {
                return Ok(Some(self.comparison == Comparison::NotEqual));
            }
            self.bound = self.bound.div_euclid(divisor);
            self.terms.iter_mut().for_each(|term| term.0 /= divisor);
        }
        let (least, most, magnitude) = self.extent(store)?;
        let outside = self.bound < least || self.bound > most;
        Ok(match self.comparison {
            Comparison::AtMost if self.bound >= most || outside => Some(self.bound >= most),
            Comparison::Equal if outside || least == most => Some(!outside),
            Comparison::NotEqual if outside || least == most => Some(outside),
            // Propagators take any part of the sum from the bound, and step one past the result.
            _ if magnitude + self.bound.abs() > i64::MAX.into() => return Err(Overflow),
            _ => None,
        })
    }

    /// The atom that a normalized comparison of one term is.
    pub fn as_atom(&self) -> Option<Atom> {
        let [(factor, base)] = self.terms[..] else { return None };
        let (x, bound) = (Affine { base, factor: factor as i64, shift: 0 }, self.bound as i64);
        Some(match self.comparison {
            Comparison::AtMost => x.at_most(bound),
            Comparison::Equal => x.equals(bound),
            Comparison::NotEqual => x.differs_from(bound),
        })
    }

    /// A normalized sum that its bounds do not decide.
    pub fn to_linear(&self, by_domain: bool) -> Linear {
        Linear {
            terms: self.terms.iter().map(|&(coefficient, var)| (coefficient as i64, var)).collect(),
            comparison: self.comparison,
            bound: self.bound as i64,
            guard: self.guard,
            by_domain: by_domain && self.comparison == Comparison::Equal && self.terms.len() <= 3,
        }
    }

    /// The normal form of any sum: a clause if it has fewer than two terms or its bounds decide it.
    pub fn into_form(mut self, store: &Store, by_domain: bool) -> Result<Form, Overflow> {
        let atom = match self.normalize(store)? {
            Some(holds) => Some(if holds { Atom::TRUE } else { Atom::FALSE }),
            None => self.as_atom(),
        };
        Ok(match atom {
            Some(atom) => Form::Clause([(!self.guard).atom(), atom].into_iter().collect()),
            None => Form::Linear(self.to_linear(by_domain)),
        })
    }
}
