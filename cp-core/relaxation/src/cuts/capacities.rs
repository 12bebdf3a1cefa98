//! The total of the capacities that Booleans switch on must meet the total demand on them.
//!
//! The relaxation implies this row, but only as a sum of many. On its own it is a knapsack over the switches,
//! whose covers and roundings say how many sites, bins or machines it takes.

use crate::program::Program;
use crate::row::{Row, Sum};

pub(super) fn total(program: &Program, sum: &mut Sum) -> Option<Row> {
    let rows = || program.active.iter().chain(&program.waiting).filter(|row| !row.is_cut);
    let sides = |row: &'_ Row| {
        [(-1, row.sides[0]), (1, row.sides[1])].into_iter().filter_map(|(sign, side)| Some((sign, side?)))
    };
    // By switch, the longest row `Σ weight * use <= capacity * switch + constant`.
    let mut capacities: Vec<Option<(&Row, i64, i64)>> = vec![None; program.root.len()];
    for row in rows().filter(|row| row.terms.len() > 2 && !row.is_equation()) {
        for (sign, side) in sides(row) {
            let mut negative = row.terms.iter().filter(|term| sign * term.1 < 0);
            if let (Some(&(switch, size)), None) = (negative.next(), negative.next())
                && program.is_boolean(switch)
                && size.abs() > 1
                && capacities[switch as usize].is_none_or(|best| best.0.terms.len() < row.terms.len())
            {
                capacities[switch as usize] = Some((row, sign, side));
            }
        }
    }
    if capacities.iter().flatten().count() < 2 {
        return None;
    }
    sum.clear();
    capacities.iter().flatten().for_each(|&(row, sign, side)| sum.add_row(sign.into(), &row.terms, side));
    // Take away as much of each demand `Σ weight * use >= amount` as leaves no use with a negative coefficient.
    for row in rows() {
        for (sign, side) in sides(row) {
            let times = |&(column, weight): &(u32, i64)| match -sign * weight {
                weight if weight > 0 => {
                    Some(sum.coefficient(column) / i128::from(weight)).filter(|&times| times > 0)
                }
                _ => None,
            };
            if let Some(times) =
                row.terms.iter().try_fold(i128::MAX, |least, term| Some(least.min(times(term)?)))
                && !row.terms.is_empty()
            {
                sum.add_row(times * i128::from(sign), &row.terms, side);
            }
        }
    }
    for place in 0..sum.terms.len() {
        let (column, coefficient) = sum.terms[place];
        if coefficient > 0 {
            sum.add_row(-coefficient, &[(column, 1)], program.root[column as usize][0]);
        }
    }
    sum.take_row([None, Some(0)], &program.root)
}
