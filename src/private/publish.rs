//! The fields of `pub let`.

use std::fmt::Debug;

use super::{
    Affine, BoolVar, Condition, Context, Expr, Fault, IntVar, Logical, Number, Operand, Read,
    number::for_each_integer,
};

/// The type of such a field.
#[diagnostic::on_unimplemented(
    message = "a field of `pub let` cannot be a `{Self}`",
    note = "it is an `i64`, a `bool`, or a `Vec` of them"
)]
pub trait Published: Clone + 'static {
    type Handle: Read<Self> + Clone + Debug + Send + Sync;
}

impl Published for i64 {
    type Handle = Affine;
}

impl Published for bool {
    type Handle = BoolVar;
}

impl<T: Published> Published for Vec<T> {
    type Handle = Vec<T::Handle>;
}

/// The handles of a field, under a type from which the field's can be inferred.
pub struct Output<V: Published>(pub V::Handle);

#[diagnostic::on_unimplemented(
    message = "`pub let` takes an integer, a condition or a list of them, but this is a `{Self}`",
    label = "cannot be a field of the solution"
)]
pub trait Publish {
    type Value: Published;
    fn publish(&self, context: &mut Context<'_>) -> Result<<Self::Value as Published>::Handle, Fault>;
}

pub fn publish<T: Publish + ?Sized>(value: &T, context: &mut Context<'_>) -> Result<Output<T::Value>, Fault> {
    value.publish(context).map(Output)
}

macro_rules! impl_for_integers {
    ($($integer:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Publish for $integer {
            type Value = i64;
            fn publish(&self, context: &mut Context<'_>) -> Result<Affine, Fault> {
                Ok(context.view(self.expr()?))
            }
        }
    )*};
}
for_each_integer!(impl_for_integers);
impl_for_integers!(Number, IntVar, Affine, Expr);

macro_rules! impl_for_booleans {
    ($($boolean:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Publish for $boolean {
            type Value = bool;
            fn publish(&self, context: &mut Context<'_>) -> Result<BoolVar, Fault> {
                Ok(context.literal(self.condition()))
            }
        }
    )*};
}
impl_for_booleans!(bool, BoolVar, Condition);

macro_rules! impl_for_lists {
    ($([$($generics:tt)*] $list:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Publish, $($generics)*> Publish for $list {
            type Value = Vec<T::Value>;
            fn publish(&self, context: &mut Context<'_>) -> Result<<Self::Value as Published>::Handle, Fault> {
                self.iter().map(|item| item.publish(context)).collect()
            }
        }
    )*};
}
impl_for_lists!([] [T], [] Vec<T>, [const N: usize] [T; N]);

#[diagnostic::do_not_recommend]
impl<T: Publish + ?Sized> Publish for &T {
    type Value = T::Value;
    fn publish(&self, context: &mut Context<'_>) -> Result<<T::Value as Published>::Handle, Fault> {
        T::publish(self, context)
    }
}
