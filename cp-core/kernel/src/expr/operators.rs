//! Rust's operators on expressions, conditions and variables.

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Rem, Sub};

use super::{Condition, Expr, Function, all, any, xor};
use crate::view::{Affine, Arguments, BoolVar, IntVar};

fn difference(a: Expr, b: Expr) -> Expr {
    a.plus(b.negated())
}

fn product(a: Expr, b: Expr) -> Expr {
    match (a.as_constant(), b.as_constant()) {
        (Some(factor), _) => b.times(factor),
        (_, Some(factor)) => a.times(factor),
        _ => Expr::apply(Function::Product(a, b)),
    }
}

fn divide(
    a: Expr,
    b: Expr,
    fold: fn(i128, i128) -> Option<i128>,
    function: fn(Expr, Expr) -> Function,
) -> Expr {
    match (a.as_constant(), b.as_constant()) {
        (_, Some(0)) => Expr::invalid("division by zero"),
        (Some(a), Some(b)) => Expr::checked(fold(a, b)),
        _ => Expr::apply(function(a, b)),
    }
}

fn quotient(a: Expr, b: Expr) -> Expr {
    divide(a, b, i128::checked_div, Function::Quotient)
}

fn remainder(a: Expr, b: Expr) -> Expr {
    divide(a, b, i128::checked_rem, Function::Remainder)
}

macro_rules! arithmetic {
    ($($kind:ty),*) => {$(
        arithmetic!(@ $kind: Add add Expr::plus, Sub sub difference, Mul mul product, Div div quotient, Rem rem remainder);

        impl Neg for $kind {
            type Output = Expr;
            fn neg(self) -> Expr {
                Expr::from(self).negated()
            }
        }
    )*};
    (@ $kind:ty: $($operator:ident $method:ident $function:path),*) => {$(
        impl<T: Into<Expr>> $operator<T> for $kind {
            type Output = Expr;
            #[track_caller]
            fn $method(self, other: T) -> Expr {
                let _arguments = Arguments::of_caller();
                $function(self.into(), other.into())
            }
        }

        impl $operator<$kind> for i64 {
            type Output = Expr;
            fn $method(self, other: $kind) -> Expr {
                $function(self.into(), other.into())
            }
        }
    )*};
}
arithmetic!(Expr, IntVar, BoolVar, Affine);

macro_rules! logic {
    ($kind:ty: $($operator:ident $method:ident $function:ident),*) => {$(
        impl<T: Into<Condition>> $operator<T> for $kind {
            type Output = Condition;
            #[track_caller]
            fn $method(self, other: T) -> Condition {
                let _arguments = Arguments::of_caller();
                $function([Condition::from(self), other.into()])
            }
        }
    )*};
}
logic!(Condition: BitAnd bitand all, BitOr bitor any, BitXor bitxor xor);
logic!(BoolVar: BitAnd bitand all, BitOr bitor any, BitXor bitxor xor);
