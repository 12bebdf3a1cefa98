//! The kinds of view. Composition wraps, and a model refuses any view whose exact form differs.

use super::identity::{equality, order};
use super::{IntVar, View, sealed::Shape};

/// A number known at compile time, which takes no memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Const<const N: i64>;

/// The parameter of a view: an `i64`, or a [`Const`].
pub trait Parameter: sealed::Number + Copy + std::fmt::Debug + Send + Sync + 'static {}

mod sealed {
    pub trait Number {
        fn get(self) -> i64;
    }
}

impl Parameter for i64 {}
impl sealed::Number for i64 {
    #[inline(always)]
    fn get(self) -> i64 {
        self
    }
}

impl<const N: i64> Parameter for Const<N> {}
impl<const N: i64> sealed::Number for Const<N> {
    #[inline(always)]
    fn get(self) -> i64 {
        N
    }
}

/// What views are compared by.
#[inline(always)]
fn key(view: impl View) -> (u64, i64, i64) {
    (view.base().key(), view.factor(), view.shift())
}

/// Whether it is a view of a variable that a builder handed out.
#[inline(always)]
fn is_users(view: impl View) -> bool {
    view.base().origin() != 0
}

/// `view + parameter`.
#[derive(Clone, Copy, Debug)]
pub struct Offset<V, P = i64>(pub V, pub P);

equality!([V: View, P: Parameter] Offset<V, P>, |view| (key(view.0), view.1.get()), is_users(*view));

impl<V: View, P: Parameter> View for Offset<V, P> {}
impl<V: View, P: Parameter> Shape for Offset<V, P> {
    const IS_CONSTANT: bool = V::IS_CONSTANT;
    #[inline(always)]
    fn base(self) -> IntVar {
        self.0.base()
    }
    #[inline(always)]
    fn factor(self) -> i64 {
        self.0.factor()
    }
    #[inline(always)]
    fn shift(self) -> i64 {
        self.0.shift().wrapping_add(self.1.get())
    }
    fn exact(self) -> Option<(i64, i64)> {
        let (factor, shift) = self.0.exact()?;
        Some((factor, shift.checked_add(self.1.get())?))
    }
}

/// `-view`.
#[derive(Clone, Copy, Debug)]
pub struct Opposite<V>(pub V);

equality!([V: View] Opposite<V>, |view| key(view.0), is_users(*view));

impl<V: View> View for Opposite<V> {}
impl<V: View> Shape for Opposite<V> {
    const IS_CONSTANT: bool = V::IS_CONSTANT;
    #[inline(always)]
    fn base(self) -> IntVar {
        self.0.base()
    }
    #[inline(always)]
    fn factor(self) -> i64 {
        self.0.factor().wrapping_neg()
    }
    #[inline(always)]
    fn shift(self) -> i64 {
        self.0.shift().wrapping_neg()
    }
    fn exact(self) -> Option<(i64, i64)> {
        Scale(self.0, -1).exact()
    }
}

/// `view * parameter`, for a parameter that is not zero.
#[derive(Clone, Copy, Debug)]
pub struct Scale<V, P = i64>(pub V, pub P);

equality!([V: View, P: Parameter] Scale<V, P>, |view| (key(view.0), view.1.get()), is_users(*view));

impl<V: View, P: Parameter> View for Scale<V, P> {}
impl<V: View, P: Parameter> Shape for Scale<V, P> {
    const IS_CONSTANT: bool = V::IS_CONSTANT;
    #[inline(always)]
    fn base(self) -> IntVar {
        self.0.base()
    }
    #[inline(always)]
    fn factor(self) -> i64 {
        self.0.factor().wrapping_mul(self.1.get())
    }
    #[inline(always)]
    fn shift(self) -> i64 {
        self.0.shift().wrapping_mul(self.1.get())
    }
    fn exact(self) -> Option<(i64, i64)> {
        let (factor, shift) = self.0.exact()?;
        Some((factor.checked_mul(self.1.get())?, shift.checked_mul(self.1.get())?))
    }
}

/// A number in the place of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Constant<P = i64>(pub P);

impl<P: Parameter> View for Constant<P> {}
impl<P: Parameter> Shape for Constant<P> {
    const IS_CONSTANT: bool = true;
    #[inline(always)]
    fn base(self) -> IntVar {
        IntVar::ZERO
    }
    #[inline(always)]
    fn factor(self) -> i64 {
        1
    }
    #[inline(always)]
    fn shift(self) -> i64 {
        self.0.get()
    }
}

/// Any view, with its parameters known only at run time: the form for lists that mix kinds.
#[derive(Clone, Copy, Debug)]
pub struct Affine {
    #[doc(hidden)]
    pub base: IntVar,
    #[doc(hidden)]
    pub factor: i64,
    #[doc(hidden)]
    pub shift: i64,
}

order!(Affine, |view| key(*view), is_users(*view));

impl Affine {
    /// Stands for a composition that overflowed, so that a model still refuses it.
    pub(crate) const OVERFLOWED: Self = Self { base: IntVar::ZERO, factor: 0, shift: i64::MIN };

    #[inline]
    #[doc(hidden)]
    pub fn has_overflowed(self) -> bool {
        key(self) == key(Self::OVERFLOWED)
    }

    /// The same view with its type erased.
    #[inline]
    pub fn of(view: impl View) -> Self {
        view.exact().map_or(Self::OVERFLOWED, |(factor, shift)| Self { base: view.base(), factor, shift })
    }
}

impl View for Affine {}
impl Shape for Affine {
    #[inline(always)]
    fn base(self) -> IntVar {
        self.base
    }
    #[inline(always)]
    fn factor(self) -> i64 {
        self.factor
    }
    #[inline(always)]
    fn shift(self) -> i64 {
        self.shift
    }
}
