//! Mixed-integer rounding of a sum of rows, in exact integers. Gomory, zero-half and aggregated cuts all end here.
//!
//! Rows and columns are integers, so slacks are too. Each row becomes an equation with its slack, each column is
//! measured from one of its bounds, and a superadditive function is applied to the sum of the equations.

use super::point::{Cuts, Point};
use crate::row::Sum;

/// A cut's coefficients are scaled down to this many bits. More would not help a simplex with a tolerance of 1e-7.
const COEFFICIENT_BITS: u32 = 20;
/// After scaling, a coefficient below this is dropped if that costs less than rounding another does.
const NEGLIGIBLE: i128 = 32;

/// The slack of a row at its nearer side, with its coefficient in the equation.
#[derive(Clone, Copy)]
pub(super) struct Slack {
    pub(super) row: usize,
    pub(super) coefficient: i128,
}

/// `sum + Σ coefficient * slack == 0`.
#[derive(Default)]
pub(super) struct Equation {
    pub(super) sum: Sum,
    pub(super) slacks: Vec<Slack>,
}

/// The row's nearer side, and the sign that makes `activity - side + sign * slack` zero.
fn side_and_sign(point: &Point<'_>, row: usize) -> (i64, i128) {
    let (sides, nearer) = (point.row(row).sides, point.slacks[row].0);
    let side = if sides[nearer].is_some() { nearer } else { 1 - nearer };
    (sides[side].expect("a row has a side"), [-1, 1][side])
}

impl Equation {
    pub(super) fn clear(&mut self) {
        self.sum.clear();
        self.slacks.clear();
    }

    /// Adds a multiple of a row, and returns the work.
    #[inline(never)]
    pub(super) fn add(&mut self, point: &Point<'_>, row: usize, multiplier: i128) -> u64 {
        let ((side, sign), terms) = (side_and_sign(point, row), &point.row(row).terms);
        self.sum.add_row(multiplier, terms, side);
        if !point.row(row).is_equation() {
            self.slacks.push(Slack { row, coefficient: sign * multiplier });
        }
        20 + 6 * terms.len() as u64
    }

    /// Offers the cut for a divisor below 2^64. Each column is measured from its nearer bound, unless it is `flipped`.
    pub(super) fn round(&self, point: &Point<'_>, divisor: i128, flipped: &[u32], cuts: &mut Cuts) -> bool {
        let (cut, bounds) = (&mut cuts.sum, &point.program.root);
        let side_of = |column: u32| point.nearer_bound(column).0 ^ usize::from(flipped.contains(&column));
        cuts.work += 30 * self.sum.terms.len() as u64;
        cut.add_constant(self.sum.constant, 1);
        for &(column, coefficient) in &self.sum.terms {
            cut.add_constant(coefficient, bounds[column as usize][side_of(column)]);
        }
        let (total, is_spoiled) = (-cut.constant, cut.is_spoiled() || self.sum.is_spoiled());
        cut.clear();
        let remainder = divide(total, divisor).1;
        if is_spoiled || remainder == 0 {
            return false;
        }
        let round = |value: i128| {
            let (quotient, rest) = divide(value, divisor);
            quotient * (divisor - remainder) + (rest - remainder).max(0)
        };
        cut.add_constant(-round(total), 1);
        for &(column, coefficient) in self.sum.terms.iter().filter(|term| term.1 != 0) {
            let side = side_of(column);
            let rounded = if side == 0 { round(coefficient) } else { -round(-coefficient) };
            if rounded != 0 {
                cut.add_row(rounded, &[(column, 1)], bounds[column as usize][side]);
            }
        }
        for slack in &self.slacks {
            let ((side, sign), rounded) = (side_and_sign(point, slack.row), round(slack.coefficient));
            if rounded != 0 {
                cut.add_row(-sign * rounded, &point.row(slack.row).terms, side);
                cuts.work += 6 * point.row(slack.row).terms.len() as u64;
            }
        }
        shrink(cut, point);
        cuts.offer(point.program)
    }
}

/// The quotient rounded down, and the remainder. Division in 128 bits is several times as slow.
#[inline]
fn divide(value: i128, divisor: i128) -> (i128, i128) {
    match (i64::try_from(value), i64::try_from(divisor)) {
        (Ok(value), Ok(divisor)) => (value.div_euclid(divisor).into(), value.rem_euclid(divisor).into()),
        _ => (value.div_euclid(divisor), value.rem_euclid(divisor)),
    }
}

/// Weakens `cut <= 0` to one with small coefficients. What rounding takes from a coefficient is made up for at
/// the bound of its column where it counts least.
fn shrink(cut: &mut Sum, point: &Point<'_>) {
    let largest = cut.terms.iter().map(|term| term.1.unsigned_abs()).max().unwrap_or(0);
    let Some(shift @ 1..) = (128 - largest.leading_zeros()).checked_sub(COEFFICIENT_BITS) else { return };
    for place in 0..cut.terms.len() {
        let (column, coefficient) = cut.terms[place];
        let (bounds, value) = (point.program.root[column as usize], point.program.values[column as usize]);
        let error = |scaled: i128| coefficient - (scaled << shift);
        let bound = |scaled: i128| bounds[usize::from(error(scaled) < 0)];
        let loss = |scaled: i128| error(scaled) as f64 * (value - bound(scaled) as f64);
        let floor = coefficient >> shift;
        let scaled = if floor.abs() < NEGLIGIBLE && loss(0) < f64::from(shift).exp2() {
            0
        } else {
            floor + i128::from(loss(floor + 1) < loss(floor))
        };
        cut.add_constant(error(scaled), bound(scaled));
        cut.terms[place].1 = scaled;
    }
    cut.constant = -(-cut.constant >> shift);
}
