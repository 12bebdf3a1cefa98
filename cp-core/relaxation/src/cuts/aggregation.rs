//! Mixed-integer rounding of rows, and of short chains of rows joined over their wide columns
//! (Marchand and Wolsey, "Aggregation and mixed integer rounding to solve MIPs", 2001).
//!
//! With bounds that depend on a Boolean, this yields flow covers and the inequalities of lot sizing.

use super::point::{Cuts, Point};
use super::rounding::Equation;
use crate::modular::gcd;
use crate::program::INTEGRALITY;

/// The most rows of a chain, divisors and flips that are tried. Marchand and Wolsey found little beyond six rows.
const MAX_CHAIN: usize = 8;
const MAX_DIVISORS: usize = 8;
const MAX_FLIPS: usize = 12;
/// The first row is taken this many times, so that a half, a quarter and an eighth of a coefficient are integers.
const PARTS: i128 = 8;
/// A chain ends before a multiplier passes this, since its cut would be scaled down to noise.
const MAX_MULTIPLIER: i128 = 1 << 30;
/// The least violation of a cut in the form `Σ weight * distance >= 1`.
const LEAST_VIOLATION: f64 = 0.01;

/// A column or a slack that is off the bound it is measured from.
#[derive(Clone, Copy)]
struct Interior {
    /// `None` for a slack.
    column: Option<u32>,
    coefficient: f64,
    distance: f64,
    width: f64,
}

struct Chains<'a> {
    point: &'a Point<'a>,
    /// By wide column, the tightest row that bounds it by one Boolean, with its coefficient there.
    variable_bounds: Vec<Option<(usize, i64)>>,
    /// By wide column, the other rows that have it, with its coefficient.
    rows: Vec<Vec<(usize, i64)>>,
    interior: Vec<Interior>,
}

pub(super) fn separate(
    point: &Point<'_>,
    equation: &mut Equation,
    random: &mut fastrand::Rng,
    cuts: &mut Cuts,
) {
    let program = point.program;
    let (mut variable_bounds, mut rows) =
        (vec![None; program.root.len()], vec![Vec::new(); program.root.len()]);
    let mut starts = Vec::new();
    cuts.work += (10 * point.slacks.len() + 6 * program.root.len()) as u64;
    for (place, &(_, slack)) in point.slacks.iter().enumerate() {
        let row = point.row(place);
        if let [a, b] = row.terms[..]
            && program.is_boolean(a.0) != program.is_boolean(b.0)
        {
            let (column, coefficient) = if program.is_boolean(a.0) { b } else { a };
            let best: &mut Option<(usize, i64)> = &mut variable_bounds[column as usize];
            if coefficient.abs() == 1 && best.is_none_or(|best| slack < point.slacks[best.0].1) {
                *best = Some((place, coefficient));
            }
        } else if !row.is_cut && (place < program.active.len() || row.terms.len() > 2 && point.is_near(place))
        {
            cuts.work += 4 * row.terms.len() as u64;
            let wide = row.terms.iter().filter(|term| !program.is_boolean(term.0));
            let is_plain = |term: &(u32, i64)| term.1.abs() == 1 && program.is_boolean(term.0);
            wide.for_each(|&(column, coefficient)| rows[column as usize].push((place, coefficient)));
            if point.is_near(place) && !row.terms.iter().all(is_plain) {
                starts.push(place);
            }
        }
    }
    // The order differs from round to round, in case the work runs out.
    random.shuffle(&mut starts);

    let mut chains = Chains { point, variable_bounds, rows, interior: Vec::new() };
    for start in starts {
        let mut chain = vec![(start, PARTS)];
        while !cuts.is_out_of_work() {
            equation.clear();
            chain.iter().for_each(|&(row, multiplier)| cuts.work += equation.add(point, row, multiplier));
            let link = chains.next_link(equation, &chain);
            if chains.try_rounding(equation, cuts) || chain.len() == MAX_CHAIN {
                break;
            }
            let Some((row, scale, multiplier)) = link else { break };
            chain.iter_mut().for_each(|link| link.1 *= scale);
            chain.push((row, multiplier));
            if chain.iter().any(|link| link.1.abs() > MAX_MULTIPLIER) {
                break;
            }
        }
    }
}

impl Chains<'_> {
    /// The row that cancels the wide column farthest from any bound, a factor for the chain, and the row's multiplier.
    fn next_link(&self, equation: &Equation, chain: &[(usize, i128)]) -> Option<(usize, i128, i128)> {
        let (mut best, mut farthest) = (None, INTEGRALITY);
        for &(column, coefficient) in equation.sum.terms.iter().filter(|term| term.1 != 0) {
            let variable =
                self.variable_bounds[column as usize].map_or(f64::MAX, |bound| self.point.slacks[bound.0].1);
            let distance = self.point.nearer_bound(column).1.min(variable);
            if distance > farthest && coefficient.abs() <= MAX_MULTIPLIER {
                let unused =
                    self.rows[column as usize].iter().filter(|row| chain.iter().all(|link| link.0 != row.0));
                let looseness =
                    |row: usize| self.point.slacks[row].1 + 1e-3 * self.point.row(row).terms.len() as f64;
                if let Some(&(row, own)) = unused.min_by(|a, b| looseness(a.0).total_cmp(&looseness(b.0))) {
                    (best, farthest) = (Some((row, own, coefficient)), distance);
                }
            }
        }
        let (row, own, coefficient) = best?;
        let common = i128::from(gcd(own.unsigned_abs(), (coefficient / PARTS).unsigned_abs() as u64));
        Some((row, i128::from(own.abs()) / common, -coefficient / common * i128::from(own.signum())))
    }

    /// Puts wide columns at their variable bounds where those are nearer, and looks for the best divisor.
    fn try_rounding(&mut self, equation: &mut Equation, cuts: &mut Cuts) -> bool {
        let (point, program) = (self.point, self.point.program);
        for place in 0..equation.sum.terms.len() {
            let (column, coefficient) = equation.sum.terms[place];
            let Some((row, own)) = self.variable_bounds[column as usize].filter(|_| coefficient != 0) else {
                continue;
            };
            let (side, distance) = point.nearer_bound(column);
            if point.slacks[row].1 <= distance + INTEGRALITY && (side == 1 || distance > INTEGRALITY) {
                cuts.work += equation.add(point, row, -coefficient * i128::from(own));
            }
        }
        self.interior.clear();
        let mut total = -equation.sum.constant as f64;
        for &(column, coefficient) in equation.sum.terms.iter().filter(|term| term.1 != 0) {
            let ((side, distance), bounds) = (point.nearer_bound(column), program.root[column as usize]);
            total -= coefficient as f64 * bounds[side] as f64;
            if distance > INTEGRALITY {
                let (coefficient, width) =
                    (coefficient as f64 * [1.0, -1.0][side], (bounds[1] - bounds[0]) as f64);
                self.interior.push(Interior { column: Some(column), coefficient, distance, width });
            }
        }
        let mut divisors = Vec::new();
        for size in self.interior.iter().map(|term| term.coefficient.abs()) {
            if size > PARTS as f64
                && size < u64::MAX as f64
                && divisors.len() < MAX_DIVISORS
                && !divisors.contains(&size)
            {
                divisors.push(size);
            }
        }
        for slack in equation.slacks.iter().filter(|slack| point.slacks[slack.row].1 > INTEGRALITY) {
            let (coefficient, distance) = (slack.coefficient as f64, point.slacks[slack.row].1);
            self.interior.push(Interior { column: None, coefficient, distance, width: f64::MAX });
        }
        cuts.work +=
            (10 * equation.sum.terms.len() + 8 * (divisors.len() + MAX_FLIPS) * self.interior.len()) as u64;
        let (mut best, mut divisor) = (0.0, 0.0);
        for halvings in [false, true] {
            for candidate in if halvings {
                [2.0, 4.0, 8.0].map(|parts| divisor / parts).to_vec()
            } else {
                divisors.clone()
            } {
                let violation = if candidate >= 2.0 { self.violation(total, candidate) } else { 0.0 };
                if violation > best + INTEGRALITY || divisor == 0.0 && candidate >= 2.0 {
                    (best, divisor) = (violation, candidate);
                }
            }
        }
        let mut flipped = Vec::new();
        for place in (0..self.interior.len().min(MAX_FLIPS)).filter(|_| divisor > 0.0) {
            let term = self.interior[place];
            let Some(column) = term.column else { break };
            self.interior[place] =
                Interior { coefficient: -term.coefficient, distance: term.width - term.distance, ..term };
            let violation = self.violation(total - term.coefficient * term.width, divisor);
            if violation > best + INTEGRALITY {
                (best, total) = (violation, total - term.coefficient * term.width);
                flipped.push(column);
            } else {
                self.interior[place] = term;
            }
        }
        best > LEAST_VIOLATION && equation.round(point, divisor as i128, &flipped, cuts)
    }

    /// By how much the solution violates the rounded equation, in the form `Σ weight * distance >= 1`.
    fn violation(&self, total: f64, divisor: f64) -> f64 {
        let fraction = |value: f64| value / divisor - (value / divisor).floor();
        let remainder = fraction(total);
        if !(1e-4..1.0 - 1e-4).contains(&remainder) {
            return -1.0;
        }
        let weight = |part: f64| (part / remainder).min((1.0 - part) / (1.0 - remainder));
        1.0 - self.interior.iter().map(|term| weight(fraction(term.coefficient)) * term.distance).sum::<f64>()
    }
}
