//! A small, dense simplex in exact integers that decides feasibility only (Dutertre and de Moura, "A fast
//! linear-arithmetic solver for DPLL(T)", 2006).

use arcwise_base::modular::gcd;

/// Bland's rule ends, but may take long. Beyond so many pivots for each variable, the answer is left open.
const MAX_PIVOTS_PER_VARIABLE: usize = 4;

/// `denominator * basic == Σ coefficient * nonbasic`, with a positive denominator.
struct Row {
    basic: usize,
    denominator: i64,
    coefficients: Vec<i64>,
}

/// Bounds of variables that cannot all hold, each as its variable, its side (0 is the lower) and its multiplier.
pub(super) struct Certificate {
    pub(super) bounds: Vec<(usize, usize, i64)>,
    /// By how much the bounds, added up with their multipliers, contradict each other. It is positive.
    pub(super) excess: i128,
}

/// The first variables are the columns, and each further one is a sum of those. A method returns `None` if its
/// arithmetic would overflow or it takes too long.
pub(super) struct Tableau {
    rows: Vec<Row>,
    /// By position in a row, the variable and its value.
    nonbasic: Vec<(usize, i128)>,
    /// By variable, its lower and its upper bound so far.
    bounds: Vec<[Option<i128>; 2]>,
    pivots_left: usize,
    /// The coefficients read so far.
    pub(super) work: u64,
}

/// The side of the bounds that `numerator / denominator` violates, and the numerator of by how much.
fn violation(bounds: [Option<i128>; 2], numerator: i128, denominator: i64) -> Option<Option<(usize, i128)>> {
    for (side, sign) in [(0, 1), (1, -1)] {
        if let Some(bound) = bounds[side] {
            let excess = bound.checked_mul(denominator.into())?.checked_sub(numerator)?.checked_mul(sign)?;
            if excess > 0 {
                return Some(Some((side, excess)));
            }
        }
    }
    Some(None)
}

impl Tableau {
    /// Starts at these values of the columns, with no bounds.
    pub(super) fn new(values: impl Iterator<Item = i64>, sums: impl Iterator<Item = Vec<i64>>) -> Self {
        let nonbasic = Vec::from_iter(values.map(i128::from).enumerate());
        let row = |(coefficients, basic)| Row { basic, denominator: 1, coefficients };
        let rows = Vec::from_iter(sums.zip(nonbasic.len()..).map(row));
        let count = nonbasic.len() + rows.len();
        Self {
            rows,
            nonbasic,
            bounds: vec![[None; 2]; count],
            pivots_left: MAX_PIVOTS_PER_VARIABLE * count,
            work: 0,
        }
    }

    /// Sets a bound that does not contradict the variable's other one.
    pub(super) fn set_bound(&mut self, variable: usize, side: usize, bound: i128) {
        self.bounds[variable][side] = Some(bound);
        if let Some((_, value)) = self.nonbasic.iter_mut().find(|entry| entry.0 == variable) {
            *value = if side == 0 { bound.max(*value) } else { bound.min(*value) };
        }
    }

    /// By variable, its value as a numerator and a denominator.
    fn values(&mut self) -> Option<Vec<(i128, i64)>> {
        self.work += (self.rows.len() * self.nonbasic.len()) as u64;
        let mut values = vec![(0, 1); self.bounds.len()];
        self.nonbasic.iter().for_each(|&(variable, value)| values[variable].0 = value);
        for row in &self.rows {
            let mut terms = row.coefficients.iter().zip(&self.nonbasic).filter(|term| *term.0 != 0);
            let total =
                terms.try_fold(0_i128, |total, (&a, x)| total.checked_add(x.1.checked_mul(a.into())?))?;
            values[row.basic] = (total, row.denominator);
        }
        Some(values)
    }

    /// Pivots until the bounds so far hold. Returns a test of whether that point meets a further bound, given as its
    /// variable, side and value; or else why there is no such point.
    pub(super) fn solve(
        &mut self,
    ) -> Option<Result<impl Fn(usize, usize, i128) -> bool + use<>, Certificate>> {
        loop {
            let values = self.values()?;
            let mut violated: Option<(usize, usize, usize, i128)> = None;
            for (position, row) in self.rows.iter().enumerate() {
                if let Some((side, excess)) =
                    violation(self.bounds[row.basic], values[row.basic].0, row.denominator)?
                    && violated.is_none_or(|(basic, ..)| row.basic < basic)
                {
                    violated = Some((row.basic, position, side, excess));
                }
            }
            let Some((basic, position, side, excess)) = violated else {
                return Some(Ok(move |variable: usize, side: usize, bound: i128| {
                    let bounds = [0, 1].map(|own| (own == side).then_some(bound));
                    violation(bounds, values[variable].0, values[variable].1) == Some(None)
                }));
            };
            // The bound that each nonbasic variable moves towards to help.
            let row = &self.rows[position];
            let terms = row.coefficients.iter().zip(&self.nonbasic).enumerate().filter(|term| *term.1.0 != 0);
            let ways =
                terms.map(|(column, (&a, &x))| (x, usize::from((a > 0) == (side == 0)), a.abs(), column));
            let free = ways
                .clone()
                .filter(|&((variable, value), side, ..)| self.bounds[variable][side] != Some(value));
            let Some((.., column)) = free.min_by_key(|way| way.0.0) else {
                let blocking = ways.map(|((variable, _), side, multiplier, _)| (variable, side, multiplier));
                let bounds = blocking.chain([(basic, side, row.denominator)]).collect();
                return Some(Err(Certificate { bounds, excess }));
            };
            self.pivots_left = self.pivots_left.checked_sub(1)?;
            self.pivot(position, column, self.bounds[basic][side]?)?;
        }
    }

    /// Exchanges the basic variable of a row, which then has this value, for the nonbasic one of a column.
    fn pivot(&mut self, position: usize, column: usize, value: i128) -> Option<()> {
        let mut row = self.rows.swap_remove(position);
        let (entry, entering) = (row.coefficients[column], self.nonbasic[column].0);
        self.nonbasic[column] = (row.basic, value);
        row.coefficients[column] = -row.denominator;
        row.coefficients.iter_mut().for_each(|a| *a *= -entry.signum());
        (row.basic, row.denominator) = (entering, entry.abs());
        for other in self.rows.iter_mut().filter(|other| other.coefficients[column] != 0) {
            let factor = std::mem::take(&mut other.coefficients[column]);
            other.denominator = other.denominator.checked_mul(row.denominator)?;
            let mut divisor = other.denominator.unsigned_abs();
            for (a, b) in other.coefficients.iter_mut().zip(&row.coefficients) {
                *a = a.checked_mul(row.denominator)?.checked_add(b.checked_mul(factor)?)?;
                let size = a.checked_abs()?.unsigned_abs();
                divisor = if divisor > 1 { gcd(divisor, size) } else { 1 };
            }
            if divisor > 1 {
                other
                    .coefficients
                    .iter_mut()
                    .chain([&mut other.denominator])
                    .for_each(|a| *a /= divisor as i64);
            }
            self.work += row.coefficients.len() as u64;
        }
        self.rows.push(row);
        Some(())
    }
}
