//! Rows in exact integers, and the sums that they are made from.

use super::columns::Term;
use super::simplex::Entry;
use crate::modular::gcd;

/// Columns with their coefficients.
pub(super) type Terms = Vec<(u32, i64)>;

/// `sides[0] <= Σ coefficient * column <= sides[1]`.
///
/// No column occurs twice. Over the root's bounds, the magnitudes of the terms and of either side add up to
/// no more than [`MAX_MAGNITUDE`].
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub(super) terms: Terms,
    pub(super) sides: [Option<i64>; 2],
    /// The Euclidean length of the coefficients.
    pub(super) norm: f64,
    /// Whether it was derived, and may be forgotten.
    pub(super) is_cut: bool,
    /// For how many solves it has not mattered.
    pub(super) idle: u32,
    /// The number by which a saved basis names it, from 1; 0 until it is first active.
    pub(super) id: usize,
}

const MAX_MAGNITUDE: i128 = i64::MAX as i128;

impl Row {
    fn new(terms: Terms, sides: [Option<i64>; 2]) -> Self {
        let norm = terms.iter().map(|term| (term.1 as f64).powi(2)).sum::<f64>().sqrt().max(1.0);
        Self { terms, sides, norm, is_cut: false, idle: 0, id: 0 }
    }

    pub(super) fn is_equation(&self) -> bool {
        self.sides[0] == self.sides[1]
    }

    #[inline]
    pub(super) fn activity(&self, values: &[f64]) -> f64 {
        self.terms.iter().map(|&(column, coefficient)| coefficient as f64 * values[column as usize]).sum()
    }

    /// How far an activity is inside each side; infinite where there is none.
    #[inline]
    pub(super) fn slacks(&self, activity: f64) -> [f64; 2] {
        let [lower, upper] = self.float_sides();
        [activity - lower, upper - activity]
    }

    /// The Euclidean distance by which a point violates the row; not positive if it does not.
    #[inline]
    pub(super) fn efficacy(&self, values: &[f64]) -> f64 {
        let [below, above] = self.slacks(self.activity(values));
        -below.min(above) / self.norm
    }

    #[inline]
    pub(super) fn float_sides(&self) -> [f64; 2] {
        let [lower, upper] = self.sides;
        [lower.map_or(f64::NEG_INFINITY, |side| side as f64), upper.map_or(f64::INFINITY, |side| side as f64)]
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = Entry> + '_ {
        self.terms.iter().map(|&(index, coefficient)| Entry { index, value: coefficient as f64 })
    }

    /// Moves the fixed columns to the sides.
    pub(super) fn fold_fixed(&mut self, bounds: &[[i64; 2]]) {
        let mut total = 0;
        self.terms.retain(|&(column, coefficient)| {
            let [min, max] = bounds[column as usize];
            total += if min == max { coefficient * min } else { 0 };
            min < max
        });
        *self = Self {
            is_cut: self.is_cut,
            idle: self.idle,
            id: self.id,
            ..Self::new(std::mem::take(&mut self.terms), self.sides.map(|side| side.map(|side| side - total)))
        };
    }
}

/// A linear expression under construction. Arithmetic that leaves 128 bits spoils it, and it then gives no row.
#[derive(Default)]
pub(super) struct Sum {
    /// Each column once, in the order of its first mention. Coefficients may be zero.
    pub(super) terms: Vec<(u32, i128)>,
    pub(super) constant: i128,
    /// By column, one more than its place in `terms`, or 0.
    places: Vec<u32>,
    is_spoiled: bool,
}

impl Sum {
    #[inline(never)]
    pub(super) fn clear(&mut self) {
        self.terms.drain(..).for_each(|term| self.places[term.0 as usize] = 0);
        (self.constant, self.is_spoiled) = (0, false);
    }

    pub(super) fn is_spoiled(&self) -> bool {
        self.is_spoiled
    }

    pub(super) fn coefficient(&self, column: u32) -> i128 {
        let place = self.places.get(column as usize).and_then(|place| place.checked_sub(1));
        place.map_or(0, |place| self.terms[place as usize].1)
    }

    /// `total + a * b`.
    #[inline(always)]
    fn fused(&mut self, total: i128, a: i128, b: i64) -> i128 {
        let product = match i64::try_from(a) {
            Ok(a) => Some(i128::from(a) * i128::from(b)),
            Err(_) => a.checked_mul(b.into()),
        };
        // The headroom lets callers negate a coefficient, and add a few, unchecked.
        let result =
            product.and_then(|product| product.checked_add(total)).filter(|x| x.unsigned_abs() < 1 << 124);
        self.is_spoiled |= result.is_none();
        result.unwrap_or(0)
    }

    /// Adds `multiplier * coefficient * column`.
    #[inline]
    pub(super) fn add_column(&mut self, multiplier: i128, coefficient: i64, column: u32) {
        if self.places.len() <= column as usize {
            self.places.resize(2 * column as usize + 1, 0);
        }
        if self.places[column as usize] == 0 {
            self.terms.push((column, 0));
            self.places[column as usize] = self.terms.len() as u32;
        }
        let place = self.places[column as usize] as usize - 1;
        self.terms[place].1 = self.fused(self.terms[place].1, multiplier, coefficient);
    }

    #[inline(never)]
    pub(super) fn add_constant(&mut self, multiplier: i128, value: i64) {
        self.constant = self.fused(self.constant, multiplier, value);
    }

    #[inline(never)]
    pub(super) fn add_term(&mut self, multiplier: i128, term: Term) {
        self.add_column(multiplier, term.factor, term.column);
        self.add_constant(multiplier, term.shift);
    }

    /// Adds `multiplier * (terms - side)`.
    #[inline(never)]
    pub(super) fn add_row(&mut self, multiplier: i128, terms: &[(u32, i64)], side: i64) {
        terms.iter().for_each(|&(column, coefficient)| self.add_column(multiplier, coefficient, column));
        self.add_constant(-multiplier, side);
    }

    /// Takes the terms that are not fixed, divided by their common factor, and returns them with that factor and the
    /// constant. `None` if they are too large for a row.
    pub(super) fn take(&mut self, bounds: &[[i64; 2]]) -> Option<(Terms, i64, i128)> {
        let (mut terms, mut divisor, mut magnitude) = (Vec::with_capacity(self.terms.len()), 0, 0_i128);
        for place in 0..self.terms.len() {
            let (column, coefficient) = self.terms[place];
            let [min, max] = bounds[column as usize];
            if min == max {
                self.add_constant(coefficient, min);
            } else if coefficient.abs() > MAX_MAGNITUDE {
                self.is_spoiled = true;
            } else if coefficient != 0 {
                terms.push((column, coefficient as i64));
                divisor = gcd(divisor, coefficient.unsigned_abs() as u64);
                magnitude = magnitude.saturating_add(coefficient.abs() * i128::from(max.max(-min)));
            }
        }
        let (divisor, constant, is_spoiled) = (divisor.max(1) as i64, self.constant, self.is_spoiled);
        self.clear();
        if divisor > 1 {
            terms.iter_mut().for_each(|term| term.1 /= divisor);
        }
        // A side that matters is within the range of the terms, so half is left for it.
        (!is_spoiled && magnitude / i128::from(divisor) < MAX_MAGNITUDE / 2)
            .then_some((terms, divisor, constant))
    }

    /// Takes the row `sides[0] <= self <= sides[1]`, tightened by integrality.
    /// `None` if the bounds imply it or its numbers are too large.
    pub(super) fn take_row(&mut self, sides: [Option<i64>; 2], bounds: &[[i64; 2]]) -> Option<Row> {
        let (mut terms, divisor, constant) = self.take(bounds)?;
        let (least, most) = terms.iter().fold((0, 0), |(least, most), &(column, coefficient)| {
            let [a, b] = bounds[column as usize].map(|bound| coefficient * bound);
            (least + a.min(b), most + a.max(b))
        });
        let floor = |value: i128| if divisor == 1 { value } else { value.div_euclid(divisor.into()) };
        let lower =
            sides[0].map_or(least.into(), |side| (-floor(constant - i128::from(side))).max(least.into()));
        let upper = sides[1].map_or(most.into(), |side| floor(i128::from(side) - constant).min(most.into()));
        if lower > upper {
            return Some(Row::new(Vec::new(), [Some(1), None]));
        }
        let (lower, upper) = (lower as i64, upper as i64);
        let sides = match (lower > least, upper < most) {
            (false, false) => return None,
            _ if lower == upper && sides[0] == sides[1] => [Some(lower); 2],
            (true, true) => [Some(lower), Some(upper)],
            (false, true) => [None, Some(upper - clip(&mut terms, most - upper, 1, bounds))],
            (true, false) => [Some(lower - clip(&mut terms, lower - least, 0, bounds)), None],
        };
        Some(Row::new(terms, sides))
    }
}

/// Cuts each coefficient down to `excess`, the most by which the row can pass its `side`: one step of such a column
/// satisfies the row either way. Returns by how much the activity's extreme on that side has fallen.
fn clip(terms: &mut [(u32, i64)], excess: i64, side: usize, bounds: &[[i64; 2]]) -> i64 {
    let mut fall = 0;
    for (column, coefficient) in terms.iter_mut().filter(|term| term.1.abs() > excess) {
        let (clipped, extreme) = (excess * coefficient.signum(), side ^ usize::from(*coefficient < 0));
        fall += (*coefficient - clipped) * bounds[*column as usize][extreme];
        *coefficient = clipped;
    }
    fall
}
