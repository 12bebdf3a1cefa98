//! A running digest of what a model was told, by which a stored subproblem knows its model.
//!
//! It covers declared domains and the numbers in posted sums and views, as the user gave them. It must not
//! depend on how they are propagated, because stored subproblems outlive a release.

use std::sync::Arc;

use super::{Condition, Expr, Function, Logic, Operand, Shape};

#[derive(Clone, Copy, Default)]
pub(crate) struct Digest(u64);

impl Digest {
    #[inline]
    pub(super) fn add(&mut self, numbers: impl IntoIterator<Item = i64>) {
        for number in numbers {
            self.0 =
                (self.0.rotate_left(26) ^ number as u64).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        }
    }

    pub(crate) fn value(self) -> u64 {
        self.0
    }
}

impl Expr {
    fn feed(&self, digest: &mut Digest) {
        digest.add([self.constant as i64]);
        for (coefficient, operand) in &self.terms {
            digest.add([*coefficient]);
            // A node that is shared is skipped, so that the walk stays linear.
            let Operand::Function(node) = operand else { continue };
            match node.operation.as_ref().ok().filter(|_| Arc::strong_count(node) == 1) {
                Some(Function::Truth(condition)) => condition.feed(digest),
                Some(
                    Function::Product(a, b)
                    | Function::Quotient(a, b)
                    | Function::Remainder(a, b)
                    | Function::Power(a, b)
                    | Function::Choice(_, a, b),
                ) => {
                    [a, b].into_iter().for_each(|expr| expr.feed(digest));
                }
                Some(Function::Abs(expr)) => expr.feed(digest),
                Some(Function::Max(list) | Function::Element(list, _)) => {
                    list.iter().for_each(|expr| expr.feed(digest))
                }
                None => {}
            }
        }
    }
}

impl Condition {
    pub(super) fn feed(&self, digest: &mut Digest) {
        digest.add([self.negated.into()]);
        match &self.shape {
            Shape::Literal(literal) => digest.add([literal.is_negated().into()]),
            Shape::Compare(expr, comparison) => {
                digest.add([*comparison as i64]);
                expr.feed(digest);
            }
            Shape::Logic(node) => match node.operation.as_ref().ok().filter(|_| Arc::strong_count(node) == 1)
            {
                Some(Logic::All(parts) | Logic::Odd(parts)) => {
                    parts.iter().for_each(|part| part.feed(digest))
                }
                Some(Logic::In(_, set)) => {
                    digest.add(set.ranges().flat_map(|range| [*range.start(), *range.end()]))
                }
                Some(Logic::Global(name, args, _)) => {
                    digest.add(name.bytes().map(i64::from));
                    args.iter().flatten().for_each(|expr| expr.feed(digest));
                }
                None => {}
            },
        }
    }
}
