//! FlatZinc's builtins as conditions.

use arcwise_core::model::{
    Condition, Expr, abs, all, any, element, eq, ge, if_then_else, is_in, le, lt, max, min, ne, pow, sum, xor,
};

use super::Poster;
use crate::program::{Argument, Function, Predicate, Relation, Term};

impl<'a> Poster<'a> {
    pub(super) fn builtin(&self, predicate: Predicate, arguments: &'a [Argument]) -> Condition {
        let (program, variables) = (self.program, &self.variables);
        let single = |position: usize| Expr::from(variables.view(program.terms_of(&arguments[position])[0]));
        let literals = || program.flatten(arguments).map(|term| variables.literal(term));
        match predicate {
            Predicate::Compare(relation) => compare(single(0), relation, single(1)),
            Predicate::Linear(relation) => {
                let terms = program.constants_of(&arguments[0]).zip(variables.views(&arguments[1]));
                compare(sum(terms.map(|(coefficient, view)| view * coefficient)), relation, single(2))
            }
            Predicate::Function(function) => {
                let last = arguments.len() - 1;
                let operands: Vec<Term> = program.flatten(&arguments[..last]).collect();
                self.function(function, &operands).map_or(false.into(), |value| eq(value, single(last)))
            }
            Predicate::Member => is_in(single(0), program.set_of(&arguments[1])),
            Predicate::All => all(literals()),
            Predicate::Any => any(literals()),
            Predicate::Odd => xor(literals()),
            Predicate::Clause => any(variables
                .literals(&arguments[0])
                .chain(variables.literals(&arguments[1]).map(|literal| !literal))),
            Predicate::Global(_) => unreachable!("globals are translated apart"),
        }
    }

    /// The function's value, unless it is nowhere defined. To the builder that would be a fault of the model.
    fn function(&self, function: Function, operands: &[Term]) -> Option<Expr> {
        let operand = |position: usize| Expr::from(self.variables.view(operands[position]));
        let from = |first: usize| (first..operands.len()).map(operand);
        let constant = |position: usize| self.variables.constant(operands[position]);
        Some(match function {
            Function::Plus => operand(0) + operand(1),
            Function::Times => operand(0) * operand(1),
            Function::Divide | Function::Remainder if constant(1) == Some(0) => return None,
            Function::Divide => operand(0) / operand(1),
            Function::Remainder => operand(0) % operand(1),
            Function::Power => return self.power(operands[0], operands[1]),
            Function::Abs => abs(operand(0)),
            Function::Min => min(from(0)),
            Function::Max => max(from(0)),
            Function::Element => match constant(0) {
                Some(index) => {
                    operand(usize::try_from(index).ok().filter(|index| (1..operands.len()).contains(index))?)
                }
                None => element(from(1), operand(0) - 1),
            },
        })
    }

    /// For a negative `y`, MiniZinc has `pow(x, y) = 1 div pow(x, -y)`. That is `pow(1 div x, -y)`, which stays small.
    fn power(&self, base: Term, exponent: Term) -> Option<Expr> {
        let (x, y) = (self.variables.view(base), self.variables.view(exponent));
        let (least, most) = self.variables.bounds(exponent);
        let has_inverse = least < 0 && self.variables.constant(base) != Some(0);
        match (most >= 0, has_inverse) {
            (true, true) => Some(pow(if_then_else(ge(y, 0), x, 1 / x), abs(y))),
            (true, false) => Some(pow(x, y)),
            (false, true) => Some(pow(1 / x, -y)),
            (false, false) => None,
        }
    }
}

pub(super) fn compare(left: Expr, relation: Relation, right: Expr) -> Condition {
    match relation {
        Relation::Equal => eq(left, right),
        Relation::NotEqual => ne(left, right),
        Relation::LessEqual => le(left, right),
        Relation::Less => lt(left, right),
    }
}
