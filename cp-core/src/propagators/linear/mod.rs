//! Linear constraints: brings a sum to its normal form and picks the propagator.

mod boolean;
mod bounds;
mod cluster;
mod differs;
mod term;

use smallvec::{SmallVec, smallvec};

use self::boolean::BooleanSum;
use self::bounds::{LongSum, ShortSum};
use self::cluster::UnitEquation;
use self::differs::SumDiffers;
use self::term::Term;
use super::ternary_sum::TernarySum;
use super::{Clause, Equal, GuardedLessEqual, LessEqual, NotEqual, Unary};
use crate::domain::{MAX_VALUE, Store};
use crate::propagation::{Install, Owner, Problem, Queued};
use crate::view::{Affine, BoolVar, IntVar, Offset, Opposite, View, is_representable};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Comparison {
    AtMost,
    Equal,
    NotEqual,
}

/// `guard => sum of coefficient * variable (comparison) bound`. Variables may repeat or be fixed.
pub(crate) struct Sum {
    pub(crate) terms: SmallVec<[(i128, IntVar); 4]>,
    pub(crate) comparison: Comparison,
    pub(crate) bound: i128,
    pub(crate) guard: BoolVar,
}

/// The arithmetic of a constraint could leave 64 bits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Overflow;

/// Posts a linear constraint at bounds strength.
pub(crate) fn post_linear(
    problem: &mut Problem,
    mut sum: Sum,
    owner: Owner,
    is_definition: bool,
) -> Result<(), Overflow> {
    let verdict = sum.normalize(&problem.store)?;
    let mut target = Target { problem, owner, is_definition };
    match verdict {
        Some(true) => {}
        Some(false) => target.post(Clause(smallvec![!sum.guard])),
        None => {
            let terms: SmallVec<[Term; 8]> =
                sum.terms.iter().map(|&(coefficient, var)| Term::new(coefficient as i64, var)).collect();
            target.choose(&terms, sum.comparison, sum.bound as i64, sum.guard);
        }
    }
    Ok(())
}

fn gcd(mut a: u128, mut b: u128) -> u128 {
    while b != 0 && a != 1 {
        (a, b) = (b, a % b);
    }
    a
}

impl Sum {
    /// Merges like terms, folds fixed ones and divides by the common factor.
    /// Returns the truth of the comparison if the declared bounds decide it.
    fn normalize(&mut self, store: &Store) -> Result<Option<bool>, Overflow> {
        self.terms.sort_by_key(|term| term.1.index());
        let mut merged: SmallVec<[(i128, IntVar); 4]> = SmallVec::with_capacity(self.terms.len());
        for like in self.terms.chunk_by(|a, b| a.1.index() == b.1.index()) {
            let coefficient =
                like.iter().try_fold(0_i128, |total, term| total.checked_add(term.0)).ok_or(Overflow)?;
            if let Some(value) = store.value(like[0].1) {
                self.bound = coefficient
                    .checked_mul(value.into())
                    .and_then(|term| self.bound.checked_sub(term))
                    .ok_or(Overflow)?;
            } else if coefficient != 0 {
                merged.push((coefficient, like[0].1));
            }
        }
        self.terms = merged;
        let divisor = self.terms.iter().fold(0, |divisor, term| gcd(divisor, term.0.unsigned_abs()));
        if divisor > 1 {
            let divisor = i128::try_from(divisor).map_err(|_| Overflow)?;
            if self.comparison != Comparison::AtMost && self.bound % divisor != 0 {
                return Ok(Some(self.comparison == Comparison::NotEqual));
            }
            self.bound = self.bound.div_euclid(divisor);
            self.terms.iter_mut().for_each(|term| term.0 /= divisor);
        }
        let (mut least, mut most, mut magnitude) = (0_i128, 0_i128, 0_i128);
        for &(coefficient, var) in &self.terms {
            let coefficient = i128::from(i64::try_from(coefficient).map_err(|_| Overflow)?);
            let [a, b] = store.bounds_of(var.index()).map(|bound| coefficient * i128::from(bound));
            if a.abs().max(b.abs()) > MAX_VALUE.into() {
                return Err(Overflow);
            }
            (least, most, magnitude) = (least + a.min(b), most + a.max(b), magnitude + a.abs().max(b.abs()));
        }
        let outside = self.bound < least || self.bound > most;
        Ok(match self.comparison {
            Comparison::AtMost if self.bound >= most || outside => Some(self.bound >= most),
            Comparison::Equal if outside || least == most => Some(!outside),
            Comparison::NotEqual if outside || least == most => Some(outside),
            // Propagators take any part of the sum from the bound, and step one past the result.
            _ if magnitude + self.bound.abs() >= i64::MAX.into() => return Err(Overflow),
            _ => None,
        })
    }
}

struct Target<'a> {
    problem: &'a mut Problem,
    owner: Owner,
    is_definition: bool,
}

impl Target<'_> {
    fn post(&mut self, constraint: impl Install) {
        self.problem.post(constraint, self.owner, self.is_definition);
    }

    fn choose(&mut self, terms: &[Term], comparison: Comparison, bound: i64, guard: BoolVar) {
        let store = &self.problem.store;
        let unguarded = guard == BoolVar::TRUE;
        let is_unit = unguarded && terms.iter().all(|term| term.coefficient.abs() == 1);
        let integers = terms.iter().filter(|term| store.bounds_of(term.var()) != [0, 1]).count();
        match (terms, comparison) {
            (&[x], Comparison::AtMost) if unguarded => self.post(Unary(x.view().at_most(bound))),
            (&[x], Comparison::Equal) if unguarded => self.post(Unary(x.view().equals(bound))),
            (&[x], Comparison::NotEqual) if unguarded => self.post(Unary(x.view().differs_from(bound))),
            (&[x, y], _) if self.binary(x, y, comparison, bound, guard) => {}
            (_, Comparison::NotEqual) => self.post(Queued(SumDiffers::new(terms, bound, guard))),
            (&[x, y, z], Comparison::Equal) if is_unit => self.ternary([x, y, z], bound),
            (&[a, b, c, d], Comparison::Equal) if is_unit => {
                self.post(UnitEquation { terms: [a, b, c, d], total: bound })
            }
            (&[a, b, c, d, e], Comparison::Equal) if is_unit && integers > 1 => {
                self.post(UnitEquation { terms: [a, b, c, d, e], total: bound })
            }
            _ if integers <= 1 && terms.len() > 4 => {
                self.post(Queued(BooleanSum::new(terms.iter().copied(), bound, guard, &self.problem.store)));
                if comparison == Comparison::Equal {
                    self.post(Queued(BooleanSum::new(
                        terms.iter().map(|term| term.negated()),
                        -bound,
                        guard,
                        &self.problem.store,
                    )));
                }
            }
            _ => {
                let equal = comparison == Comparison::Equal;
                match terms.len() {
                    3 => self.post(Queued(ShortSum::<3>::new(terms, bound, equal, guard))),
                    4 => self.post(Queued(ShortSum::<4>::new(terms, bound, equal, guard))),
                    5 => self.post(Queued(ShortSum::<5>::new(terms, bound, equal, guard))),
                    _ => self.post(Queued(LongSum::new(terms, bound, equal, guard))),
                }
            }
        }
    }

    /// Posts a constraint on two variables as rules over views, if there are any for it.
    fn binary(&mut self, x: Term, y: Term, comparison: Comparison, bound: i64, guard: BoolVar) -> bool {
        let (x, y) = if x.coefficient > 0 { (x, y) } else { (y, x) };
        let (left, right) = (Affine { shift: -bound, ..x.view() }, y.negated().view());
        if !is_representable(left, &self.problem.store) {
            return false;
        }
        if (left.factor, right.factor) == (1, 1) {
            self.compare(Offset(left.base, left.shift), right.base, comparison, guard)
        } else {
            self.compare(left, right, comparison, guard)
        }
    }

    fn compare<X: View, Y: View>(&mut self, x: X, y: Y, comparison: Comparison, guard: BoolVar) -> bool {
        match (comparison, guard == BoolVar::TRUE) {
            (Comparison::AtMost, true) => self.post(LessEqual(x, y)),
            (Comparison::Equal, true) => self.post(Equal(x, y)),
            (Comparison::NotEqual, true) => self.post(NotEqual(x, y)),
            (Comparison::AtMost, false) => self.post(GuardedLessEqual { guard, x, y }),
            (Comparison::Equal, false) => {
                self.post(GuardedLessEqual { guard, x, y });
                self.post(GuardedLessEqual { guard, x: y, y: x });
            }
            (Comparison::NotEqual, false) => return false,
        }
        true
    }

    fn ternary(&mut self, mut terms: [Term; 3], bound: i64) {
        let sign = terms.iter().map(|term| term.coefficient).sum::<i64>().signum();
        terms.sort_by_key(|term| term.coefficient != sign);
        let ([x, y, z], total) = (terms.map(|term| term.view().base), sign * bound);
        if terms[2].coefficient == sign {
            self.post(TernarySum { terms: (x, y, z), total });
        } else {
            self.post(TernarySum { terms: (x, y, Opposite(z)), total });
        }
    }
}
