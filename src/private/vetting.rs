//! Plain Rust that reaches variables must not pass off a comparison of handles as its value.
//!
//! The macro reports the comparisons that the text shows. These checks cover code that is out of its sight. As in
//! `probe`, method lookup picks the check for the type at hand, and goes on to one that does nothing for others.

use std::{iter::Map, marker::PhantomData};

use super::{
    Affine, BoolVar, Comparisons, Fault, IntVar, Integer, Predicate, Variable, number::for_each_integer,
};

/// The value of such code.
pub struct Made<'a, T>(pub &'a T);

/// This is also what the compiler settles on for the result of an unknown function, without further errors.
impl<F, const HELPERS: bool> Made<'_, Predicate<F, HELPERS>> {
    pub fn vet(self, _: Comparisons) -> Result<(), Fault> {
        Ok(())
    }

    pub fn vet_position(self, _: bool) -> Result<(), Fault> {
        Ok(())
    }

    pub fn refuse_data(self) {}
}

/// A value that may be the outcome of comparing handles. An `Expr` or a `Condition` is taken to be meant, and so
/// is a list, which may have been sorted or rid of duplicates.
pub trait Outcome {
    /// Whether it is a handle, which code may well look up by `==`, and not data.
    const IS_HANDLE: bool;
}

macro_rules! impl_outcome {
    ($($data:ty),*) => { impl_outcome!(false: $($data),*); };
    ($is_handle:literal: $($outcome:ty),*) => {$(
        impl Outcome for $outcome {
            const IS_HANDLE: bool = $is_handle;
        }
    )*};
}
for_each_integer!(impl_outcome);
impl_outcome!(bool, std::cmp::Ordering);
impl_outcome!(true: IntVar, BoolVar, Affine);

impl<T: Outcome> Outcome for &T {
    const IS_HANDLE: bool = T::IS_HANDLE;
}

impl<T: Outcome> Outcome for Option<T> {
    const IS_HANDLE: bool = T::IS_HANDLE;
}

/// A fault if handles have been ordered since `before`, or tested for equality where that counts.
pub(super) fn no_comparison(before: Comparisons, equality_counts: bool) -> Result<(), Fault> {
    let now = Comparisons::so_far();
    let is_same =
        now.for_order == before.for_order && (!equality_counts || now.for_equality == before.for_equality);
    if is_same { Ok(()) } else { Err(compared()) }
}

fn compared() -> Fault {
    Fault::invalid(
        "Rust code here compared the variables' handles, not their values; write `a < b`, `max(a, b)` or \
         `count(… for …)` in the model, or let the code return an `Expr` or a `Condition`"
            .to_owned(),
    )
}

/// A `bool` or a list of them, or data that is computed only after the vetting.
pub trait Verdict {}

impl Verdict for bool {}
impl Verdict for Vec<bool> {}
impl<T: Verdict> Verdict for &T {}
impl<I, F> Verdict for Map<I, F> where Self: Iterator<Item: Integer> {}

/// Has no impl.
#[diagnostic::on_unimplemented(
    message = "this Rust code turns variables into plain data, so it compares their handles, not their values",
    label = "plain Rust, which runs before any variable has a value",
    note = "write the comparison in the model, as in `a != b` or `all(… for …)`, or in a `predicate`",
    note = "a Rust function can return a `Condition`, as in `arcwise::expr::ne(a, b)`; one about sizes can take `list.len()`"
)]
pub trait AboutValues {}

/// A function, as called with a tuple of arguments.
pub trait Callable<Arguments> {
    type Output;
}

macro_rules! impl_callable {
    ($(($($argument:ident),*))*) => {$(
        impl<F: FnOnce($($argument),*) -> R, R, $($argument),*> Callable<($($argument,)*)> for F {
            type Output = R;
        }
    )*};
}
impl_callable!((A)(A, B)(A, B, C));

/// A result that is one of the handles that a function was given.
pub trait Picked {
    type Blind;
}

impl Picked for IntVar {
    type Blind = Variable;
}

impl Picked for BoolVar {
    type Blind = Variable;
}

impl<T: Picked<Blind: 'static>> Picked for &T {
    type Blind = &'static T::Blind;
}

impl<T: Picked> Picked for Option<T> {
    type Blind = Option<T::Blind>;
}

/// A second mention of a function `F` that gave an `R`. If `F` is generic and picks one of its arguments, its
/// parameters are inferred as `Blind`, so that a bound such as `Ord` fails. Else they are the real ones, with a lent
/// list as a slice or as a vector.
pub struct Rehearsal<F, R, Blind, Real, Unsliced>(PhantomData<(F, R, Blind, Real, Unsliced)>);

impl<F, R, Blind, Real, Unsliced> Rehearsal<F, R, Blind, Real, Unsliced> {
    pub fn of(_: &F, _: &R) -> Self {
        Self(PhantomData)
    }
}

pub mod fallbacks {
    use super::{
        AboutValues, Callable, Comparisons, Fault, Made, Outcome, Picked, Rehearsal, Verdict, compared,
        no_comparison,
    };

    /// The impl with the most `&` is tried first.
    macro_rules! attempts {
        ($($name:ident for ($($references:tt)*) where ($($bounds:tt)*);)*) => {$(
            pub trait $name: Sized {
                fn rehearse(&self) {}
            }

            impl<F, R, Blind, Real, Unsliced> $name for $($references)* Rehearsal<F, R, Blind, Real, Unsliced>
            where
                $($bounds)*
            {
            }
        )*};
    }

    attempts! {
        Blindly for (& & &) where (R: Picked, F: Callable<Blind, Output = R::Blind>);
        WithSlice for (& &) where (F: Callable<Real>);
        WithVector for (&) where (F: Callable<Unsliced>);
        Anyhow for () where ();
    }

    pub trait OfOutcome {
        fn vet(self, before: Comparisons) -> Result<(), Fault>;

        /// For a part of a value whose making may have ordered handles.
        fn vet_position(self, has_ordered: bool) -> Result<(), Fault>;
    }

    impl<T: Outcome> OfOutcome for Made<'_, T> {
        fn vet(self, before: Comparisons) -> Result<(), Fault> {
            no_comparison(before, !T::IS_HANDLE)
        }

        fn vet_position(self, has_ordered: bool) -> Result<(), Fault> {
            if has_ordered && T::IS_HANDLE { Err(compared()) } else { Ok(()) }
        }
    }

    pub trait OfVerdict<T>: Sized {
        fn refuse_data(self)
        where
            T: AboutValues,
        {
        }
    }

    impl<T: Verdict> OfVerdict<T> for Made<'_, T> {}

    pub trait Harmless: Sized {
        fn vet(self, _: Comparisons) -> Result<(), Fault> {
            Ok(())
        }

        fn vet_position(self, _: bool) -> Result<(), Fault> {
            Ok(())
        }

        fn refuse_data(self) {}
    }

    impl<T> Harmless for &Made<'_, T> {}
}
