//! Path inequalities for fixed charges (Van Roy and Wolsey, "Valid inequalities and separation for uncapacitated fixed
//! charge networks", 1985). In lot sizing they are the (l, S) inequalities.
//!
//! Adding up balance equations along a path gives rising demands, each met by the inflows so far. An inflow that a
//! Boolean switches on can serve only the demand from its own step on, so that is the Boolean's coefficient.

use super::point::{Cuts, Point};
use crate::columns::Term;
use crate::program::INTEGRALITY;
use crate::row::Sum;

/// The most equations on a path, and the most terms of each.
const MAX_STEPS: usize = 12;
const MAX_TERMS: usize = 50;
/// A path ends before a coefficient or a demand passes this.
const MAX_NUMBER: i128 = 1 << 50;

struct Inflow {
    column: u32,
    /// Its greatest coefficient in any of the sums.
    coefficient: i128,
    /// The demand before its first step.
    met: i128,
}

struct Network<'a> {
    point: &'a Point<'a>,
    /// By wide column, a 0-1 term without which it is at its lower bound, and its equations with its coefficients.
    switches: Vec<Option<Term>>,
    equations: Vec<Vec<(usize, i64)>>,
}

pub(super) fn separate(point: &Point<'_>, sum: &mut Sum, cuts: &mut Cuts) {
    let program = point.program;
    let mut network = Network {
        point,
        switches: vec![None; program.root.len()],
        equations: vec![Vec::new(); program.root.len()],
    };
    let mut starts = Vec::new();
    for (place, row) in (0..point.slacks.len()).map(|place| (place, point.row(place))) {
        if let ([a, b], false) = (&row.terms[..], row.is_equation()) {
            [(a, b), (b, a)]
                .into_iter()
                .for_each(|(flow, switch)| network.note_switch(*flow, *switch, row.sides));
        } else if row.is_equation() && row.terms.len() <= MAX_TERMS {
            for &(column, coefficient) in row.terms.iter().filter(|term| !program.is_boolean(term.0)) {
                network.equations[column as usize].push((place, coefficient));
                starts.extend((starts.last() != Some(&place)).then_some(place));
            }
        }
    }
    cuts.work += (20 * point.slacks.len() + 6 * program.root.len()) as u64;
    if network.switches.iter().all(Option::is_none) {
        return;
    }
    for start in starts {
        for sign in [1, -1] {
            if !cuts.is_out_of_work() {
                network.walk(start, sign, sum, cuts);
            }
        }
    }
}

impl Network<'_> {
    fn note_switch(
        &mut self,
        (flow, factor): (u32, i64),
        (switch, weight): (u32, i64),
        sides: [Option<i64>; 2],
    ) {
        let (program, sign) = (self.point.program, factor.signum());
        let (Some(side), true) =
            (sides[usize::from(sign > 0)], program.is_boolean(switch) && !program.is_boolean(flow))
        else {
            return;
        };
        // `sign * row <= sign * side` leaves the flow the least room at this value of the Boolean.
        let [min, max] = program.root[switch as usize];
        let (off, above) =
            (if sign * weight > 0 { max } else { min }, Term { column: switch, factor: 1, shift: -min });
        let room = sign * (side - weight * off) - sign * factor * program.root[flow as usize][0];
        let term = if off == min { above } else { above.negation() };
        if room < factor.abs() {
            let best = self.switches[flow as usize].get_or_insert(term);
            if term.value(&program.values) < best.value(&program.values) {
                *best = term;
            }
        }
    }

    fn walk(&self, start: usize, sign: i128, sum: &mut Sum, cuts: &mut Cuts) {
        let program = self.point.program;
        let above_least =
            |column: u32| program.values[column as usize] - program.root[column as usize][0] as f64;
        let (mut path, mut multiplier, mut demand, mut inflows) =
            (vec![start], sign, 0, Vec::<Inflow>::new());
        sum.clear();
        while path.len() <= MAX_STEPS {
            let row = self.point.row(path[path.len() - 1]);
            sum.add_row(multiplier, &row.terms, row.sides[0].unwrap_or(0));
            cuts.work += 100 + 30 * sum.terms.len() as u64;
            if sum.is_spoiled() || sum.terms.iter().any(|term| term.1.abs() > MAX_NUMBER) {
                return;
            }
            // With the outflows at their lower bounds, the inflows exceed theirs by this much.
            let least = sum
                .terms
                .iter()
                .map(|&(column, factor)| factor * i128::from(program.root[column as usize][0]));
            let need = -sum.constant - least.sum::<i128>();
            if need > demand && need <= MAX_NUMBER {
                for &(column, coefficient) in sum.terms.iter().filter(|term| term.1 > 0) {
                    match inflows.iter_mut().find(|inflow| inflow.column == column) {
                        Some(inflow) => inflow.coefficient = inflow.coefficient.max(coefficient),
                        None => inflows.push(Inflow { column, coefficient, met: demand }),
                    }
                }
                demand = need;
                self.offer(&inflows, demand, cuts);
            } else if need < demand {
                return;
            }
            // On along the largest outflow that another equation takes in.
            let onward =
                sum.terms.iter().filter(|term| term.1 < 0 && above_least(term.0) > INTEGRALITY).filter_map(
                    |&(column, factor)| {
                        let is_next = |&&(row, own): &&(usize, i64)| own.abs() == 1 && !path.contains(&row);
                        let &(row, own) = self.equations[column as usize].iter().find(is_next)?;
                        Some((above_least(column), row, -factor * i128::from(own)))
                    },
                );
            let Some(next) = onward.max_by(|a, b| a.0.total_cmp(&b.0)) else { return };
            path.push(next.1);
            multiplier = next.2;
        }
    }

    /// Counts each inflow by its amount or by its switch, whichever is less in the solution.
    fn offer(&self, inflows: &[Inflow], demand: i128, cuts: &mut Cuts) {
        let program = self.point.program;
        let value = |(factor, term): (i128, Term)| factor as f64 * term.value(&program.values);
        let supply = |inflow: &Inflow| {
            let amount =
                Term { column: inflow.column, factor: 1, shift: -program.root[inflow.column as usize][0] };
            let switch = (demand - inflow.met, self.switches[inflow.column as usize].unwrap_or(amount));
            if value(switch) <= value((inflow.coefficient, amount)) {
                switch
            } else {
                (inflow.coefficient, amount)
            }
        };
        cuts.work += 20 * inflows.len() as u64;
        if inflows.iter().map(|inflow| value(supply(inflow))).sum::<f64>() < 0.999 * demand as f64 {
            inflows.iter().map(supply).for_each(|(factor, term)| cuts.sum.add_term(-factor, term));
            cuts.sum.add_constant(demand, 1);
            cuts.offer(program);
        }
    }
}
