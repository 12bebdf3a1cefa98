//! `all_different`, and its form with a value that may repeat.

use smallvec::SmallVec;

use super::overlaps::may_equal;
use crate::domain::MAX_VALUE;
use crate::form::{Form, HallSets};
use crate::model::{Condition, Error, Expr, Global, Lowering, Strength, all, any, eq, exprs, global, ne};
use crate::view::Affine;

/// No two expressions of the list are equal.
///
/// It has value strength unless another is asked for.
///
/// ```
/// use arcwise::{Builder, expr::all_different};
///
/// let mut builder = Builder::new();
/// let seats = [builder.int(1..=3)?, builder.int(1..=3)?, builder.int(1..=3)?];
/// builder.post(all_different(seats))?;
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn all_different(list: impl IntoIterator<Item: Into<Expr>>) -> Condition {
    global("all_different", vec![exprs(list)], Distinct { except: None })
}

/// No two expressions of the list are equal, unless they equal `value`.
///
/// ```
/// use arcwise::{Builder, expr::all_different_except};
///
/// let mut builder = Builder::new();
/// // Any number of guests may go without a seat.
/// let seats = [builder.int(0..=2)?, builder.int(0..=2)?, builder.int(0..=2)?];
/// builder.post(all_different_except(seats, 0))?;
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn all_different_except(list: impl IntoIterator<Item: Into<Expr>>, value: i64) -> Condition {
    let except = Some(value).filter(|value| value.unsigned_abs() <= MAX_VALUE as u64);
    global("all_different_except", vec![exprs(list)], Distinct { except })
}

pub(super) struct Distinct {
    pub(super) except: Option<i64>,
}

impl Global for Distinct {
    fn holds(&self, args: &[&[i64]]) -> bool {
        // Values that differ modulo 64 are different, which settles most short lists without a sort.
        if args[0].iter().fold(0_u64, |seen, value| seen | 1 << (value & 63)).count_ones() as usize
            == args[0].len()
        {
            return true;
        }
        let mut values: SmallVec<[i64; 32]> = args[0].into();
        values.sort_unstable();
        values.windows(2).all(|pair| pair[0] != pair[1] || Some(pair[0]) == self.except)
    }

    fn digest(&self) -> i64 {
        self.except.unwrap_or(0)
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        strength: Option<Strength>,
    ) -> Result<(), Error> {
        let hall_sets = match strength {
            Some(Strength::Domain) => HallSets::All,
            Some(Strength::Bounds) => HallSets::Intervals,
            _ => HallSets::Singletons,
        };
        let may_count_values = strength != Some(Strength::Value);
        lowering.add(Form::AllDifferent {
            views: args[0].clone(),
            except: self.except,
            hall_sets,
            may_count_values,
        });
        Ok(())
    }

    fn decompose(&self, lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        let list = &args[0];
        Ok(all(may_equal(&lowering.problem.store, list).into_iter().enumerate().map(|(own, others)| {
            let differs =
                all(others.into_iter().filter(|&other| other > own).map(|other| ne(list[own], list[other])));
            any(self.except.map(|value| eq(list[own], value)).into_iter().chain([differs]))
        })))
    }
}
