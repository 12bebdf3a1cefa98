//! Building and reading integer expressions, each a flat sum of variables and functions.

use std::sync::Arc;

use smallvec::SmallVec;

use super::ErrorKind;
use super::tree::deepest;
use super::{Condition, Expr, Function, Node, OVERFLOW, Operand, Operands, Shape, SquareTable};
use crate::view::{Affine, BoolVar, IntVar, View, mistaken_bool};

impl Expr {
    #[inline]
    fn single(coefficient: i64, operand: Operand, constant: i128) -> Self {
        let mut terms = SmallVec::new();
        terms.push((coefficient, operand));
        Self { terms, constant }
    }

    pub(super) fn apply(function: Function) -> Self {
        use Function::*;
        let depth = match &function {
            Truth(condition) => condition.depth(),
            Product(a, b) | Quotient(a, b) | Remainder(a, b) | Power(a, b) => deepest([a, b]),
            Abs(a) => deepest([a]),
            Max(list) => deepest(list),
            Lookups(subscripts, _) => deepest(subscripts),
            Choice(condition, a, b) => condition.depth().max(deepest([a, b])),
            Element(cells, subscripts) => {
                deepest(cells.iter().chain(subscripts.iter().map(|entry| &entry.1)))
            }
        };
        Self::single(1, Operand::Function(Node::new(function, depth)), 0)
    }

    #[doc(hidden)]
    pub fn invalid(message: impl Into<String>) -> Self {
        Self::single(1, Operand::Function(Node::faulty(ErrorKind::Invalid, message)), 0)
    }

    #[doc(hidden)]
    pub fn lookups(subscripts: Vec<Self>, table: Arc<dyn SquareTable>) -> Self {
        Self::apply(Function::Lookups(subscripts, table))
    }

    pub(super) fn overflowed() -> Self {
        Self::single(1, Operand::Function(Node::faulty(ErrorKind::Overflow, OVERFLOW)), 0)
    }

    /// A constant, if it could be computed.
    pub(super) fn checked(constant: Option<i128>) -> Self {
        constant.map_or_else(Self::overflowed, |constant| Self { terms: SmallVec::new(), constant })
    }

    #[doc(hidden)]
    pub fn as_constant(&self) -> Option<i128> {
        self.terms.is_empty().then_some(self.constant)
    }

    /// The expression as a view, if it has that form. The view has yet to be checked.
    #[inline]
    #[doc(hidden)]
    pub fn as_view(&self) -> Option<Affine> {
        let shift = i64::try_from(self.constant).ok()?;
        match self.terms[..] {
            [] => Some(Affine { base: IntVar::ZERO, factor: 1, shift }),
            [(factor, Operand::Variable(base))] => Some(Affine { base, factor, shift }),
            _ => None,
        }
    }

    pub(super) fn plus(mut self, mut other: Self) -> Self {
        let Some(constant) = self.constant.checked_add(other.constant) else { return Self::overflowed() };
        // Moving the shorter sum keeps any order of additions near linear time.
        if other.terms.len() > 2 * self.terms.len() {
            std::mem::swap(&mut self, &mut other);
        }
        self.terms.append(&mut other.terms);
        Self { constant, ..self }
    }

    /// Terms stay even when the factor is zero, because they may be undefined or faulty.
    pub(super) fn times(mut self, factor: i128) -> Self {
        for term in &mut self.terms {
            match i128::from(term.0).checked_mul(factor).and_then(|product| i64::try_from(product).ok()) {
                Some(product) => term.0 = product,
                None => return Self::overflowed(),
            }
        }
        self.constant.checked_mul(factor).map_or_else(Self::overflowed, |constant| Self { constant, ..self })
    }

    /// Like `times(-1)`, which every difference and comparison takes, in 64 bits.
    pub(super) fn negated(mut self) -> Self {
        for term in &mut self.terms {
            let Some(opposite) = term.0.checked_neg() else { return Self::overflowed() };
            term.0 = opposite;
        }
        self.constant.checked_neg().map_or_else(Self::overflowed, |constant| Self { constant, ..self })
    }

    /// The greatest of a list that is not all constants. It takes apart each maximum that nothing else refers to.
    pub(super) fn greatest(list: Vec<Self>) -> Self {
        let (mut flat, mut depth) = (Operands::default(), 0);
        for mut expr in list {
            if let ([(1, Operand::Function(node))], 0) = (&mut expr.terms[..], expr.constant)
                && let Some(Node { operation: Ok(Function::Max(inner)), depth: outer }) = Arc::get_mut(node)
            {
                depth = depth.max(*outer - 1);
                flat.append(std::mem::take(inner));
            } else {
                depth = depth.max(deepest([&expr]));
                flat.push(expr);
            }
        }
        Self::single(1, Operand::Function(Node::new(Function::Max(flat), depth)), 0)
    }
}

impl<V: View> From<V> for Expr {
    #[inline]
    fn from(view: V) -> Self {
        match Affine::of(view) {
            Affine { factor: 0, shift: i64::MIN, .. } => Self::overflowed(),
            Affine { base, shift, .. } if base.index() == 0 => shift.into(),
            Affine { base, factor, shift } => Self::single(factor, Operand::Variable(base), shift.into()),
        }
    }
}

impl From<Condition> for Expr {
    fn from(condition: Condition) -> Self {
        match condition.shape {
            Shape::Literal(literal) => literal.into(),
            _ => Self::apply(Function::Truth(condition)),
        }
    }
}

impl From<bool> for Expr {
    #[track_caller]
    fn from(value: bool) -> Self {
        mistaken_bool(value).map_or_else(|| i64::from(value).into(), Self::invalid)
    }
}

macro_rules! from_primitives {
    ($($kind:ty)*) => {$(
        impl From<$kind> for Expr {
            #[inline]
            fn from(value: $kind) -> Self {
                Self::checked(i128::try_from(value).ok())
            }
        }
    )*};
}
from_primitives!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

macro_rules! from_references {
    ($($kind:ty)*) => {$(
        impl From<&$kind> for Expr {
            #[inline]
            fn from(value: &$kind) -> Self {
                value.clone().into()
            }
        }
    )*};
}
from_references!(bool i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize IntVar BoolVar Affine Expr Condition);
