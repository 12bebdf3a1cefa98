//! Undoes what flattening did to variables: finds those that are views of others, and bounds those without bounds.

mod bounds;
mod links;

pub use bounds::{Bounded, Guess, infer_bounds, widest_guess};
pub use links::{Link, recover_views};

use crate::program::{Constraint, Control, Function, Predicate, Program, Relation, Term};

/// An unconditional constraint as `sum(coefficient * term) relation 0`, if it is linear.
fn as_linear(program: &Program, constraint: &Constraint) -> Option<(Vec<(i64, Term)>, Relation)> {
    if constraint.control != Control::Always {
        return None;
    }
    let arguments = program.arguments_of(constraint);
    let term = |position: usize| program.terms_of(&arguments[position])[0];
    let is_boolean = |term| matches!(term, Term::Variable(index) if program.variables[index].is_boolean);
    Some(match constraint.predicate {
        Predicate::Compare(Relation::NotEqual) if is_boolean(term(0)) && is_boolean(term(1)) => {
            (vec![(1, term(0)), (1, term(1)), (-1, Term::Constant(1))], Relation::Equal)
        }
        Predicate::Compare(relation) => (vec![(1, term(0)), (-1, term(1))], relation),
        Predicate::Linear(relation) => {
            let left = program.constants_of(&arguments[0]).zip(program.flatten(&arguments[1..2]));
            (left.chain([(-1, term(2))]).collect(), relation)
        }
        Predicate::Function(Function::Plus) => {
            (vec![(1, term(0)), (1, term(1)), (-1, term(2))], Relation::Equal)
        }
        Predicate::Function(Function::Times) => match (term(0), term(1)) {
            (Term::Constant(factor), other) | (other, Term::Constant(factor)) => {
                (vec![(factor, other), (-1, term(2))], Relation::Equal)
            }
            _ => return None,
        },
        _ => return None,
    })
}

/// The quotient rounded down.
fn div_floor(dividend: i128, divisor: i128) -> i128 {
    (dividend * divisor.signum()).div_euclid(divisor.abs())
}

/// The least and the greatest `x` with `min <= factor * x <= max`. `None` is no bound.
fn divide_bounds([min, max]: [Option<i128>; 2], factor: i128) -> [Option<i128>; 2] {
    let (min, max) = if factor > 0 { (min, max) } else { (max, min) };
    [min.map(|min| -div_floor(-min, factor)), max.map(|max| div_floor(max, factor))]
}
