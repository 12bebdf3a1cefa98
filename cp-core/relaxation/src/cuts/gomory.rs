//! Gomory's mixed-integer cuts: the rows of the tableau, rounded.

use super::point::{Cuts, Point};
use super::rounding::Equation;
use crate::program::Program;
use crate::simplex::{Entry, sort_by_value};

/// The most rows of the tableau in a round.
const MAX_ROWS: usize = 100;
/// A value nearer than this to an integer gives a cut with a wide range of coefficients.
const LEAST_FRACTION: f64 = 0.01;
/// Multipliers with a common denominator up to this are taken exactly; others to [`FINE_DENOMINATOR`].
const MAX_DENOMINATOR: f64 = 1e4;
const FINE_DENOMINATOR: f64 = (1_u64 << 40) as f64;

/// The multipliers of the tableau's rows for the most fractional columns.
pub(super) fn tableau_rows(program: &mut Program, cuts: &mut Cuts) -> Vec<Vec<Entry>> {
    let fraction = |column: usize| (program.values[column] - program.values[column].round()).abs();
    let columns = program.simplex.basic_columns().filter(|&column| fraction(column) > LEAST_FRACTION);
    let mut columns: Vec<_> = columns.map(|column| Entry::new(column, -fraction(column))).collect();
    sort_by_value(&mut columns);
    let row_of = |column: &Entry| {
        let mut multipliers = Vec::new();
        program.simplex.tableau_row(column.at(), &mut multipliers);
        cuts.work += 100;
        multipliers
    };
    let mut rows: Vec<_> = columns.iter().take(MAX_ROWS).map(row_of).collect();
    // Sums of few rows give the sparsest cuts, so they go first in case the work runs out.
    crate::sorting::sort_by_key(&mut rows, Vec::len);
    rows
}

pub(super) fn separate(point: &Point<'_>, tableau: &[Vec<Entry>], equation: &mut Equation, cuts: &mut Cuts) {
    for multipliers in tableau {
        if cuts.is_out_of_work() {
            break;
        }
        let denominator = common_denominator(multipliers).unwrap_or(FINE_DENOMINATOR);
        equation.clear();
        for entry in multipliers {
            let multiplier = (entry.value * denominator).round() as i64;
            if multiplier != 0 {
                cuts.work += equation.add(point, entry.at(), multiplier.into());
            }
        }
        equation.round(point, denominator as i128, &[], cuts);
    }
}

/// By the continued fraction of each multiplier in turn.
fn common_denominator(multipliers: &[Entry]) -> Option<f64> {
    multipliers.iter().try_fold(1.0, |common: f64, entry| {
        let value = entry.value * common;
        let (mut rest, mut previous, mut denominator) = (value - value.floor(), 0.0, 1.0);
        while (value * denominator - (value * denominator).round()).abs() > 1e-9 * common * denominator {
            let whole = rest.recip().floor();
            (rest, previous, denominator) =
                (rest.recip() - whole, denominator, whole * denominator + previous);
            if common * denominator > MAX_DENOMINATOR {
                return None;
            }
        }
        Some(common * denominator)
    })
}
