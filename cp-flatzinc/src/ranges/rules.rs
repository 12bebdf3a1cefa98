//! What one constraint says about the bounds of its terms. Each rule holds over all the integers.

use super::interval::{INFINITY, Interval, last_within, power};
use crate::program::{Argument, Constraint, Function, Global, Predicate, Program, Relation, Term};

/// Applies the rules to the bounds so far.
pub struct Rules<'a> {
    pub program: &'a Program,
    /// Those of each variable. None is empty.
    pub bounds: &'a [Interval],
    /// Terms, and intervals in which they must lie.
    pub findings: &'a mut Vec<(Term, Interval)>,
}

pub fn bounds_of(bounds: &[Interval], term: Term) -> Interval {
    match term {
        Term::Constant(value) => Interval::point(value),
        Term::Variable(index) => bounds[index],
    }
}

impl Rules<'_> {
    /// Takes the constraint to hold, whatever controls it.
    pub fn apply(&mut self, constraint: &Constraint) {
        let arguments = self.program.arguments_of(constraint);
        match (self.program.as_linear(constraint), constraint.predicate) {
            (Some((_, Relation::NotEqual)), _) => {}
            (Some((terms, relation)), _) => {
                self.sum_at_most(&terms, 1, -i128::from(relation == Relation::Less));
                if relation == Relation::Equal {
                    self.sum_at_most(&terms, -1, 0);
                }
            }
            (None, Predicate::Function(function)) => {
                let terms: Vec<Term> = self.program.flatten(arguments).collect();
                if let Some((&result, operands)) = terms.split_last() {
                    self.function(function, operands, result);
                }
            }
            (None, Predicate::Member) => {
                self.narrow_all(&arguments[0], Interval::around(self.program.set_of(&arguments[1])));
            }
            (None, Predicate::Global(global)) => self.global(global, arguments),
            _ => {}
        }
    }

    fn of(&self, term: Term) -> Interval {
        bounds_of(self.bounds, term)
    }

    fn narrow(&mut self, term: Term, interval: Interval) {
        self.findings.push((term, interval));
    }

    fn narrow_all(&mut self, argument: &Argument, interval: Interval) {
        self.findings.extend(self.program.terms_of(argument).iter().map(|&term| (term, interval)));
    }

    /// Applies `sign * sum(coefficient * term) <= limit`, unless its arithmetic overflows.
    fn sum_at_most(&mut self, terms: &[(i64, Term)], sign: i64, limit: i128) -> Option<()> {
        let terms =
            terms.iter().filter(|term| term.0 != 0).map(|&(coefficient, term)| (sign * coefficient, term));
        let least = |(coefficient, term): (i64, Term)| {
            let bound = if coefficient > 0 { self.of(term).min } else { self.of(term).max };
            (bound.abs() < INFINITY).then(|| i128::from(coefficient) * bound)
        };
        let least: Vec<Option<i128>> = terms.clone().map(least).collect();
        let unbounded = least.iter().filter(|least| least.is_none()).count();
        let slack = least.iter().flatten().try_fold(limit, |slack, &least| slack.checked_sub(least))?;
        for ((coefficient, term), own) in terms.zip(least) {
            if unbounded == usize::from(own.is_none()) {
                let most = slack.checked_add(own.unwrap_or(0))?.div_euclid(coefficient.abs().into());
                let allowed = Interval::at_most(most);
                self.narrow(term, if coefficient > 0 { allowed } else { -allowed });
            }
        }
        Some(())
    }

    fn function(&mut self, function: Function, operands: &[Term], result: Term) {
        let z = self.of(result);
        match (function, operands) {
            (Function::Times, &[a, b]) if a == b => self.power(a, Term::Constant(2), result),
            (Function::Times, &[a, b]) => {
                self.narrow(result, self.of(a).product(self.of(b)));
                for (factor, other) in [(a, self.of(b)), (b, self.of(a))] {
                    if !(z.contains(0) && other.contains(0)) {
                        self.narrow(factor, z.exact_quotient(other));
                    }
                }
            }
            (Function::Divide, &[a, b]) => {
                let (x, y) = (self.of(a), self.of(b));
                self.narrow(result, x.quotient(y));
                self.narrow(a, z.dividend(y));
                if !z.contains(0) {
                    self.narrow(b, Interval::within(x.magnitude() / z.least_magnitude()));
                }
            }
            (Function::Remainder, &[a, b]) => {
                let x = self.of(a);
                self.narrow(result, Interval::new(x.min.min(0), x.max.max(0)));
                self.narrow(result, Interval::within(self.of(b).magnitude() - 1));
                let [min, max] = [z.min, -z.max].map(|least| if least > 0 { least } else { -INFINITY });
                self.narrow(a, Interval::new(min, -max));
            }
            (Function::Power, &[base, exponent]) => self.power(base, exponent, result),
            (Function::Abs, &[a]) => {
                self.narrow(result, Interval::new(self.of(a).least_magnitude(), self.of(a).magnitude()));
                self.narrow(a, Interval::within(z.max));
            }
            (Function::Min | Function::Max, _) => {
                // A minimum is the negated maximum of the negated operands.
                let orient =
                    |interval: Interval| if function == Function::Max { interval } else { -interval };
                let greater =
                    |a: Interval, b: Interval| Interval { min: a.min.max(b.min), max: a.max.max(b.max) };
                let greatest = operands.iter().map(|&operand| orient(self.of(operand))).reduce(greater);
                self.narrow(result, orient(greatest.unwrap_or(Interval::ALL)));
                operands
                    .iter()
                    .for_each(|&operand| self.narrow(operand, orient(Interval::at_most(orient(z).max))));
            }
            (Function::Element, &[index, ref entries @ ..]) => {
                self.narrow(index, Interval::new(1, entries.len() as i128));
                let reachable = (1..).zip(entries).filter(|entry| self.of(index).contains(entry.0));
                self.narrow(result, Interval::hull_of(reachable.map(|(_, &entry)| self.of(entry))));
            }
            _ => {}
        }
    }

    /// A negative exponent gives -1, 0 or 1.
    fn power(&mut self, base: Term, exponent: Term, result: Term) {
        let (x, e, z) = (self.of(base), self.of(exponent), self.of(result));
        let root = |limit: i128, exponent: i128| last_within(limit, |root| power(root, exponent));
        if e.min == e.max && e.min > 0 && e.min % 2 == 1 {
            // An odd power is monotone.
            let greatest =
                |most: i128| if most < 0 { -root(-most - 1, e.min) - 1 } else { root(most, e.min) };
            self.narrow(result, Interval::new(power(x.min, e.min), power(x.max, e.min)));
            return self.narrow(base, Interval::new(-greatest(-z.min), greatest(z.max)));
        }
        self.narrow(result, Interval::within(power(x.magnitude().max(1), e.max.max(0))));
        if x.min >= 0 || (e.min == e.max && e.min % 2 == 0) {
            let is_growing = e.min >= 0 && !x.contains(0);
            self.narrow(
                result,
                Interval::at_least(if is_growing { power(x.least_magnitude(), e.min) } else { 0 }),
            );
        }
        if e.min > 0 {
            self.narrow(base, Interval::within(root(z.magnitude(), e.min)));
        }
        let (is_base_large, is_result_large) = (x.least_magnitude() > 1, z.least_magnitude() > 1);
        if is_base_large || is_result_large {
            let least = if z.contains(0) { -INFINITY } else { is_result_large.into() };
            let most = last_within(z.magnitude(), |exponent| power(x.least_magnitude().max(2), exponent));
            self.narrow(exponent, Interval::new(least, most));
        }
    }

    fn global(&mut self, global: Global, arguments: &[Argument]) {
        let program = self.program;
        let length = |position: usize| program.terms_of(&arguments[position]).len() as i128;
        let constants = |position: usize| program.constants_of(&arguments[position]);
        // The indices of an array whose first index is the next argument.
        let indices = |position: usize| {
            let first = i128::from(constants(position + 1).next().unwrap_or_default());
            Interval::new(first, first + length(position) - 1)
        };
        match global {
            Global::Table => {
                self.narrow_all(&arguments[0], Interval::hull_of(constants(1).map(Interval::point)))
            }
            Global::Regular => {
                self.narrow_all(&arguments[0], Interval::around(program.set_of(&arguments[2])))
            }
            Global::Circuit | Global::Subcircuit => self.narrow_all(&arguments[0], indices(0)),
            Global::Inverse => {
                self.narrow_all(&arguments[0], indices(2));
                self.narrow_all(&arguments[2], indices(0));
            }
            Global::Cardinality | Global::Among(Relation::Equal) => {
                self.narrow_all(&arguments[2], Interval::new(0, length(0)));
            }
            Global::NValue => self.narrow_all(&arguments[0], Interval::new(0, length(1))),
            Global::BinPacking => {
                let total = constants(3).map(|weight| i128::from(weight.abs())).sum();
                self.narrow_all(&arguments[0], Interval::within(total));
                self.narrow_all(&arguments[2], indices(0));
            }
            _ => {}
        }
    }
}
