//! The running digest by which a subproblem of version 1 knows its model. Newer ones use `stated::digest`.
//!
//! It covers the declared domains and the constraints in the form that the macro and `expr` give them, so what those
//! build for the models of that version must not change.

use std::{fmt, sync::Arc};

use rustc_hash::FxHashMap;

use super::variables::Variables;
use super::{Condition, Expr, Function, Logic, Node, Operand, Shape};
use crate::domain::Domain;
use crate::view::Affine;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Digest(i64);

impl Digest {
    pub(super) fn of(numbers: impl IntoIterator<Item = i64>) -> i64 {
        let mut digest = Self::default();
        digest.add(numbers);
        digest.0
    }

    pub(super) fn value(self) -> i64 {
        self.0
    }

    #[inline]
    pub(super) fn add(&mut self, numbers: impl IntoIterator<Item = i64>) {
        for number in numbers {
            self.0 = (self.0.rotate_left(26) ^ number).wrapping_add(1).wrapping_mul(0x1e37_79b9_7f4a_7c15);
        }
    }

    #[inline]
    pub(super) fn add_domain(&mut self, domain: &Domain) {
        domain.ranges().for_each(|range| self.add([*range.start(), *range.end()]));
    }

    #[inline]
    pub(super) fn add_view(&mut self, view: Affine, variables: &Variables) {
        self.add([variables.ordinal(view.base), view.factor, view.shift]);
    }

    pub(super) fn add_condition(&mut self, condition: &Condition, variables: &Variables) {
        Walk { digest: self, variables, shared: FxHashMap::default() }.condition(condition);
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

struct Walk<'a> {
    digest: &'a mut Digest,
    variables: &'a Variables,
    /// By address, the digests of nodes that may come again, so that the walk stays linear.
    shared: FxHashMap<*const (), i64>,
}

impl Walk<'_> {
    fn node<T>(&mut self, node: &Arc<Node<T>>, visit: fn(&mut Self, &T)) {
        let address = Arc::as_ptr(node).cast();
        let value = self.shared.get(&address).copied().unwrap_or_else(|| {
            let outer = std::mem::take(self.digest);
            node.operation.iter().for_each(|operation| visit(self, operation));
            std::mem::replace(self.digest, outer).0
        });
        if Arc::strong_count(node) > 1 {
            self.shared.insert(address, value);
        }
        self.digest.add([value]);
    }

    fn list<'e>(&mut self, tag: i64, list: impl IntoIterator<Item = &'e Expr>) {
        self.digest.add([tag]);
        list.into_iter().for_each(|expr| self.expr(expr));
    }

    fn expr(&mut self, expr: &Expr) {
        let terms = &expr.terms[..];
        self.digest.add([expr.constant as i64, terms.len() as i64]);
        match *terms {
            [(coefficient, Operand::Variable(var))] => {
                self.digest.add([coefficient, self.variables.ordinal(var)])
            }
            _ => self.terms(terms),
        }
    }

    /// Out of line, so that a plain variable does not pay for its stack frame.
    #[inline(never)]
    fn terms(&mut self, terms: &[(i64, Operand)]) {
        for (coefficient, operand) in terms {
            self.digest.add([*coefficient]);
            match operand {
                Operand::Variable(var) => self.digest.add([self.variables.ordinal(*var)]),
                Operand::Function(node) => self.node(node, Self::function),
            }
        }
    }

    fn function(&mut self, function: &Function) {
        match function {
            Function::Truth(condition) => self.condition(condition),
            Function::Product(a, b) => self.list(1, [a, b]),
            Function::Quotient(a, b) => self.list(2, [a, b]),
            Function::Remainder(a, b) => self.list(3, [a, b]),
            Function::Power(a, b) => self.list(4, [a, b]),
            Function::Abs(a) => self.list(5, [a]),
            Function::Max(list) => self.list(6, list),
            Function::Choice(condition, a, b) => {
                self.condition(condition);
                self.list(7, [a, b]);
            }
            Function::Element(cells, subscripts) => {
                self.digest.add(subscripts.iter().map(|entry| entry.0 as i64));
                self.list(8, cells.iter().chain(subscripts.iter().map(|entry| &entry.1)));
            }
            Function::Lookups(subscripts, _) => self.list(9, subscripts),
        }
    }

    fn condition(&mut self, condition: &Condition) {
        self.digest.add([condition.negated.into()]);
        match &condition.shape {
            Shape::Literal(literal) => self.digest.add_view(Affine::of(*literal), self.variables),
            Shape::Compare(expr, comparison) => self.list(10 + *comparison as i64, [expr]),
            Shape::Logic(node) => self.node(node, Self::logic),
        }
    }

    fn logic(&mut self, logic: &Logic) {
        match logic {
            Logic::All(parts) | Logic::Odd(parts) => {
                self.digest.add([matches!(logic, Logic::All(_)).into()]);
                parts.iter().for_each(|part| self.condition(part));
            }
            Logic::In(expr, set) => {
                self.list(20, [expr]);
                self.digest.add_domain(set);
            }
            Logic::Global(name, args, global) => {
                // Version 1 had no routes, so their matrices need not be read on each post.
                let data = if *name == "route_times" { 0 } else { global.digest() };
                self.digest.add(name.bytes().map(i64::from).chain([data]));
                args.iter().for_each(|list| self.list(21, list));
            }
        }
    }
}
