//! Rust data as mathematical integers.

use super::{Expr, Fault, MAX_VALUE};

/// An exact integer, or the reason why there is none. The fault surfaces where the number is used.
#[derive(Clone, Copy, Debug)]
pub struct Number(Result<i128, Undefined>);

#[derive(Clone, Copy, Debug)]
enum Undefined {
    Overflow,
    DivisionByZero,
    NegativeExponent,
    EmptyList,
}

impl Undefined {
    #[cold]
    fn fault(self) -> Fault {
        match self {
            Self::Overflow => Fault::overflow("arithmetic on data overflows 128 bits".to_owned()),
            Self::DivisionByZero => Fault::invalid("division by zero".to_owned()),
            Self::NegativeExponent => Fault::invalid("a power of data has a negative exponent".to_owned()),
            Self::EmptyList => Fault::invalid("an empty list has no least or greatest item".to_owned()),
        }
    }
}

impl Number {
    #[inline]
    pub const fn literal(value: i128) -> Self {
        Self(Ok(value))
    }

    #[inline]
    fn combine(self, other: Self, operation: impl FnOnce(i128, i128) -> Option<i128>) -> Self {
        Self(self.0.and_then(|left| operation(left, other.0?).ok_or(Undefined::Overflow)))
    }

    #[inline]
    fn nonzero(self) -> Self {
        Self(self.0.and_then(|value| if value == 0 { Err(Undefined::DivisionByZero) } else { Ok(value) }))
    }

    #[inline]
    pub fn plus(self, other: Self) -> Self {
        self.combine(other, i128::checked_add)
    }

    #[inline]
    pub fn minus(self, other: Self) -> Self {
        self.combine(other, i128::checked_sub)
    }

    #[inline]
    pub fn times(self, other: Self) -> Self {
        self.combine(other, i128::checked_mul)
    }

    #[inline]
    pub fn quotient(self, other: Self) -> Self {
        self.combine(other.nonzero(), i128::checked_div)
    }

    #[inline]
    pub fn remainder(self, other: Self) -> Self {
        self.combine(other.nonzero(), i128::checked_rem)
    }

    #[inline]
    pub fn negated(self) -> Self {
        Self::literal(0).minus(self)
    }

    #[inline]
    pub fn exact(self) -> Result<i128, Fault> {
        self.0.map_err(Undefined::fault)
    }

    /// The number as a value of the engine.
    #[inline]
    pub fn value(self) -> Result<i64, Fault> {
        let exact = self.exact()?;
        let value = i64::try_from(exact).ok().filter(|value| (-MAX_VALUE..=MAX_VALUE).contains(value));
        value.ok_or_else(|| out_of_range(exact))
    }

    pub fn expr(self) -> Result<Expr, Fault> {
        self.value().map(Expr::from)
    }

    pub fn divisor(self) -> Result<Expr, Fault> {
        self.nonzero().expr()
    }
}

#[cold]
fn out_of_range(value: i128) -> Fault {
    Fault::overflow(format!("{value} lies outside ±(2^62 − 1), the values of a model"))
}

/// Rust data that counts as an integer.
#[diagnostic::on_unimplemented(
    message = "expected an integer, but this Rust value is of type `{Self}`",
    label = "not an integer",
    note = "a model computes with Rust's integer types and `bool`",
    note = "take an `Option` apart with `if let Some(value) = …` or `.unwrap_or(…)`; state a fraction in a unit in which it is whole, such as cents or millimetres"
)]
pub trait Integer {
    fn number(&self) -> Number;
}

/// Calls the macro with each primitive integer type.
macro_rules! for_each_integer {
    ($callback:ident) => {
        $callback! { i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize }
    };
}
pub(super) use for_each_integer;

macro_rules! impl_integer {
    ($($primitive:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Integer for $primitive {
            #[inline]
            fn number(&self) -> Number {
                Number(i128::try_from(*self).ok().ok_or(Undefined::Overflow))
            }
        }
    )*};
}
for_each_integer!(impl_integer);
impl_integer!(bool);

#[diagnostic::do_not_recommend]
impl Integer for Number {
    #[inline]
    fn number(&self) -> Number {
        *self
    }
}

#[diagnostic::do_not_recommend]
impl<T: Integer + ?Sized> Integer for &T {
    #[inline]
    fn number(&self) -> Number {
        T::number(self)
    }
}

#[diagnostic::do_not_recommend]
impl<T: Integer + ?Sized> Integer for &mut T {
    #[inline]
    fn number(&self) -> Number {
        T::number(self)
    }
}

#[inline]
pub fn number<T: Integer + ?Sized>(value: &T) -> Number {
    value.number()
}

/// Rust data that counts as a condition.
#[diagnostic::on_unimplemented(
    message = "expected a condition, but this Rust value is of type `{Self}`",
    label = "not a `bool`",
    note = "compare it with something, as in `n != 0`"
)]
pub trait Truth {
    fn truth(&self) -> bool;
}

#[diagnostic::do_not_recommend]
impl Truth for bool {
    #[inline]
    fn truth(&self) -> bool {
        *self
    }
}

#[diagnostic::do_not_recommend]
impl<T: Truth + ?Sized> Truth for &T {
    #[inline]
    fn truth(&self) -> bool {
        T::truth(self)
    }
}

#[inline]
pub fn truth<T: Truth + ?Sized>(value: &T) -> bool {
    value.truth()
}

/// The model's functions on data alone.
pub mod data {
    use super::{Number, Undefined};

    pub fn abs(a: Number) -> Number {
        Number(a.0.and_then(|value| value.checked_abs().ok_or(Undefined::Overflow)))
    }

    pub fn pow(base: Number, exponent: Number) -> Number {
        let exponent =
            Number(exponent.0.and_then(|e| if e < 0 { Err(Undefined::NegativeExponent) } else { Ok(e) }));
        // Beyond 128, only the powers of -1, 0 and 1 fit, and they depend on the parity alone.
        base.combine(exponent, |base, exponent| {
            base.checked_pow(exponent.min(128 + exponent % 2).try_into().ok()?)
        })
    }

    pub fn min(list: Vec<i64>) -> Number {
        Number(list.into_iter().min().map(i128::from).ok_or(Undefined::EmptyList))
    }

    pub fn max(list: Vec<i64>) -> Number {
        Number(list.into_iter().max().map(i128::from).ok_or(Undefined::EmptyList))
    }

    pub fn min_2(a: Number, b: Number) -> Number {
        a.combine(b, |a, b| Some(a.min(b)))
    }

    pub fn max_2(a: Number, b: Number) -> Number {
        a.combine(b, |a, b| Some(a.max(b)))
    }

    pub fn sum(list: Vec<i64>) -> Number {
        Number::literal(list.into_iter().map(i128::from).sum())
    }

    pub fn count(conditions: Vec<bool>) -> Number {
        Number::literal(conditions.into_iter().map(i128::from).sum())
    }

    pub fn all(conditions: Vec<bool>) -> bool {
        !conditions.contains(&false)
    }

    pub fn any(conditions: Vec<bool>) -> bool {
        conditions.contains(&true)
    }
}
