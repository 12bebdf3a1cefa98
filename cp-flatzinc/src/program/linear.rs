//! The constraints that are linear.

use super::{Constraint, Function, Predicate, Program, Relation, Term};

impl Program {
    /// A constraint as `sum(coefficient * term) relation 0`, if it is linear. What controls it is left aside.
    pub fn as_linear(&self, constraint: &Constraint) -> Option<(Vec<(i64, Term)>, Relation)> {
        let arguments = self.arguments_of(constraint);
        let term = |position: usize| self.terms_of(&arguments[position])[0];
        let is_boolean = |term| matches!(term, Term::Variable(index) if self.variables[index].is_boolean);
        Some(match constraint.predicate {
            Predicate::Compare(Relation::NotEqual) if is_boolean(term(0)) && is_boolean(term(1)) => {
                (vec![(1, term(0)), (1, term(1)), (-1, Term::Constant(1))], Relation::Equal)
            }
            Predicate::Compare(relation) => (vec![(1, term(0)), (-1, term(1))], relation),
            Predicate::Linear(relation) => {
                let left = self.constants_of(&arguments[0]).zip(self.flatten(&arguments[1..2]));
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
}
