//! Handles to variables.

use std::{fmt, marker::PhantomData, ops::Not};

use super::{View, identity::order, sealed::Shape};

/// An integer variable of one model.
///
/// Rust's `==` and `<` tell handles apart, for sorting and for maps. [`eq`](crate::expr::eq) and
/// [`lt`](crate::expr::lt) constrain their values.
#[derive(Clone, Copy, Debug)]
pub struct IntVar {
    index: u32,
    /// Tells this variable from one with the same index in another model or scope.
    origin: u32,
}

order!(IntVar, |var| var.key(), var.origin != 0);

impl IntVar {
    /// The constant zero, which belongs to every model.
    #[doc(hidden)]
    pub const ZERO: Self = Self::new(0, 0);

    #[inline(always)]
    #[doc(hidden)]
    pub const fn new(index: usize, origin: u32) -> Self {
        Self { index: index as u32, origin }
    }

    /// A handle for use inside the engine, where origins are no longer checked.
    #[inline(always)]
    #[doc(hidden)]
    pub const fn internal(index: usize) -> Self {
        Self::new(index, 0)
    }

    #[inline(always)]
    #[doc(hidden)]
    pub fn index(self) -> usize {
        self.index as usize
    }

    #[doc(hidden)]
    pub fn origin(self) -> u32 {
        self.origin
    }

    /// What handles are compared by.
    #[inline(always)]
    pub(super) fn key(self) -> u64 {
        u64::from(self.index) << 32 | u64::from(self.origin)
    }
}

impl View for IntVar {}
impl Shape for IntVar {
    #[inline(always)]
    fn base(self) -> IntVar {
        self
    }
    #[inline(always)]
    fn factor(self) -> i64 {
        1
    }
    #[inline(always)]
    fn shift(self) -> i64 {
        0
    }
}

/// A Boolean variable of one model, or its negation. As a [`View`] it counts 0 or 1.
///
/// Like [`IntVar`], it compares as a handle. The type parameter is always left out.
// `BoolVar::TRUE` can be a pattern only if `PartialEq` is derived, and a derived `==` cannot note its caller.
// With the parameter, the derived impl does not apply to `Handle`, which leaves room for the one below.
// Every other impl is for `Handle` alone, so that Rust infers the parameter in a path such as `BoolVar::clone`.
#[derive(PartialEq)]
pub struct BoolVar<H = Handle> {
    /// Twice the variable's index, plus one if negated.
    code: u32,
    origin: u32,
    handle: PhantomData<H>,
}

/// The parameter of every [`BoolVar`]. It must not be `PartialEq`.
pub struct Handle;

order!(BoolVar, |literal| literal.key(), literal.origin != 0);

impl Copy for BoolVar {}
impl Clone for BoolVar {
    #[inline(always)]
    fn clone(&self) -> Self {
        *self
    }
}

impl fmt::Debug for BoolVar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BoolVar").field("code", &self.code).field("origin", &self.origin).finish()
    }
}

impl BoolVar {
    /// Always false, in every model.
    pub const FALSE: Self = Self { code: 0, origin: 0, handle: PhantomData };
    /// Always true, in every model.
    pub const TRUE: Self = Self { code: 1, ..Self::FALSE };

    /// The literal `var == 1` of a variable within `0..=1`.
    #[inline(always)]
    #[doc(hidden)]
    pub fn of(var: IntVar) -> Self {
        Self { code: var.index << 1, origin: var.origin, handle: PhantomData }
    }

    #[inline(always)]
    #[doc(hidden)]
    pub fn from_code(code: usize) -> Self {
        Self { code: code as u32, ..Self::FALSE }
    }

    /// What handles are compared by. It is not negative, since a code has at most 28 bits.
    #[inline(always)]
    #[doc(hidden)]
    pub fn key(self) -> i64 {
        i64::from(self.code) << 32 | i64::from(self.origin)
    }

    #[inline(always)]
    #[doc(hidden)]
    pub fn from_key(key: i64) -> Self {
        Self { code: (key >> 32) as u32, origin: key as u32, handle: PhantomData }
    }

    #[inline(always)]
    #[doc(hidden)]
    pub fn code(self) -> usize {
        self.code as usize
    }

    #[inline(always)]
    #[doc(hidden)]
    pub fn is_negated(self) -> bool {
        self.code & 1 == 1
    }
}

impl Not for BoolVar {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self { code: self.code ^ 1, ..self }
    }
}

impl View for BoolVar {}
impl Shape for BoolVar {
    #[inline(always)]
    fn base(self) -> IntVar {
        IntVar { index: self.code >> 1, origin: self.origin }
    }
    #[inline(always)]
    fn factor(self) -> i64 {
        if self.is_negated() { -1 } else { 1 }
    }
    #[inline(always)]
    fn shift(self) -> i64 {
        i64::from(self.is_negated())
    }
}
