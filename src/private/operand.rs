//! Single values of a type that only the Rust compiler knows: data, or what Rust code made from variables.

use super::{Affine, BoolVar, Condition, Expr, Fault, IntVar, Integer, Number, number::for_each_integer};

#[diagnostic::on_unimplemented(
    message = "expected an integer or a variable, but found `{Self}`",
    label = "not a single integer"
)]
pub trait Operand {
    fn expr(&self) -> Result<Expr, Fault>;
}

macro_rules! impl_for_data {
    ($($data:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Operand for $data {
            fn expr(&self) -> Result<Expr, Fault> {
                self.number().expr()
            }
        }
    )*};
}
for_each_integer!(impl_for_data);
impl_for_data!(bool, Number);

macro_rules! impl_for_variables {
    ($($variable:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Operand for $variable {
            fn expr(&self) -> Result<Expr, Fault> {
                Ok(self.clone().into())
            }
        }
    )*};
}
impl_for_variables!(IntVar, BoolVar, Affine, Expr, Condition);

#[diagnostic::do_not_recommend]
impl<T: Operand + ?Sized> Operand for &T {
    fn expr(&self) -> Result<Expr, Fault> {
        T::expr(self)
    }
}

#[diagnostic::do_not_recommend]
impl<T: Operand + ?Sized> Operand for &mut T {
    fn expr(&self) -> Result<Expr, Fault> {
        T::expr(self)
    }
}

pub fn operand<T: Operand + ?Sized>(value: &T) -> Result<Expr, Fault> {
    value.expr()
}

#[diagnostic::on_unimplemented(
    message = "expected a condition, but found `{Self}`",
    label = "not a condition",
    note = "compare it with something, as in `x != 0`"
)]
pub trait Logical {
    fn condition(&self) -> Condition;
}

macro_rules! impl_logical {
    ($($boolean:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Logical for $boolean {
            fn condition(&self) -> Condition {
                self.clone().into()
            }
        }
    )*};
}
impl_logical!(bool, BoolVar, Condition);

#[diagnostic::do_not_recommend]
impl<T: Logical + ?Sized> Logical for &T {
    fn condition(&self) -> Condition {
        T::condition(self)
    }
}

pub fn logical<T: Logical + ?Sized>(value: &T) -> Condition {
    value.condition()
}
