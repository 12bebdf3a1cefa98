//! Integers and enums, kept apart by the Rust compiler. The sort of a value is its enum, or `i64`.

use std::marker::PhantomData;

use arcwise_core::model::{Automaton, regular_by_names};

use super::{
    Affine, BoolVar, Cells, Condition, Domain, EnumVar, Expr, Fault, IntVar, Integer, Nested, Number,
    Operand, Span, Value, build,
    cells::HoldsIntegers,
    nested::{Holds, Known},
    number::for_each_integer,
};

/// A `C` of the sort `S`.
pub struct Of<S, C>(pub(super) C, PhantomData<S>);

/// An integer expression, or the position of a variant.
pub type Term<S> = Of<S, Expr>;

impl<S, C> Of<S, C> {
    pub(super) fn new(value: C) -> Self {
        Self(value, PhantomData)
    }

    pub fn sort(&self) -> Sort<S> {
        Sort(PhantomData)
    }
}

impl<S, C: Clone> Clone for Of<S, C> {
    fn clone(&self) -> Self {
        Self::new(self.0.clone())
    }
}

impl<S> From<Term<S>> for Expr {
    fn from(term: Term<S>) -> Self {
        term.0
    }
}

/// One value of the model, or of data.
#[diagnostic::on_unimplemented(
    message = "expected an integer, an enum or a variable, but found `{Self}`",
    label = "not a single value of the model",
    note = "an enum needs `#[derive(arcwise::Value)]`"
)]
pub trait Sorted {
    type Sort;
    fn term(&self) -> Result<Expr, Fault>;
}

macro_rules! impl_for_integers {
    ($($integer:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Sorted for $integer {
            type Sort = i64;
            fn term(&self) -> Result<Expr, Fault> {
                self.expr()
            }
        }
    )*};
}
for_each_integer!(impl_for_integers);
impl_for_integers!(bool, Number, IntVar, BoolVar, Affine, Expr, Condition);

#[diagnostic::do_not_recommend]
impl<E> Sorted for EnumVar<E> {
    type Sort = E;
    fn term(&self) -> Result<Expr, Fault> {
        Ok(self.position().into())
    }
}

#[diagnostic::do_not_recommend]
impl<S> Sorted for Term<S> {
    type Sort = S;
    fn term(&self) -> Result<Expr, Fault> {
        Ok(self.0.clone())
    }
}

#[diagnostic::do_not_recommend]
impl<T: Sorted + ?Sized> Sorted for &T {
    type Sort = T::Sort;
    fn term(&self) -> Result<Expr, Fault> {
        T::term(self)
    }
}

pub fn term<T: Sorted + ?Sized>(value: &T) -> Result<Term<T::Sort>, Fault> {
    value.term().map(Of::new)
}

pub fn integer_term(expr: Expr) -> Term<i64> {
    Of::new(expr)
}

/// An integer of data, or a variant.
#[diagnostic::on_unimplemented(
    message = "expected an integer or an enum, but this Rust value is of type `{Self}`",
    label = "not an integer",
    note = "an enum needs `#[derive(arcwise::Value)]`"
)]
pub trait Datum {
    type Sort;
    fn datum(&self) -> Number;
}

#[diagnostic::do_not_recommend]
impl<T: Integer + ?Sized> Datum for T {
    type Sort = i64;
    #[inline]
    fn datum(&self) -> Number {
        self.number()
    }
}

#[inline]
pub fn datum<T: Datum + ?Sized>(value: &T) -> Of<T::Sort, Number> {
    Of::new(value.datum())
}

/// A subscript of a list.
#[inline]
pub fn position<T: Datum + ?Sized>(value: &T) -> Number {
    value.datum()
}

#[diagnostic::on_unimplemented(
    message = "a value of `{Self}` cannot be compared with one of `{Other}`",
    label = "of another type",
    note = "an enum is compared only with its own variants and variables"
)]
pub trait Alike<Other> {}

#[diagnostic::do_not_recommend]
impl<S> Alike<S> for S {}

/// The two sides of a comparison. They get their sorts before either is held against the other.
pub struct Terms<A, B>(pub Term<A>, pub Term<B>);

impl<A, B> Terms<A, B> {
    pub fn same(self) -> Condition
    where
        A: Alike<B>,
    {
        build::equal(self.0.0, self.1.0)
    }

    pub fn different(self) -> Condition
    where
        A: Alike<B>,
    {
        build::not_equal(self.0.0, self.1.0)
    }
}

impl<S> Term<S> {
    pub fn is_in(self, set: Cells<Of<S, Span>>) -> Result<Condition, Fault> {
        Ok(build::is_in(self.0, set.unsorted().set()?))
    }

    pub fn choice(condition: Condition, then: Self, otherwise: Self) -> Self {
        Self::new(build::choice(condition, then.0, otherwise.0))
    }

    pub fn variants(&self) -> &'static [S]
    where
        S: Value,
    {
        S::VARIANTS
    }
}

impl Term<i64> {
    /// What a `let` keeps of a term: an integer as Rust code knows it, and an enum with its sort.
    pub fn named(self) -> Expr {
        self.0
    }
}

pub trait Unnamed: Sized {
    fn named(self) -> Self {
        self
    }
}

impl<S> Unnamed for Term<S> {}

impl<S> Of<S, Number> {
    pub fn is_in(self, set: Cells<Of<S, Span>>) -> Result<bool, Fault> {
        set.unsorted().contains(self.0)
    }
}

/// Makes the lists that must have the same sort as some other value.
pub struct Sort<S>(PhantomData<S>);

impl<S> Sort<S> {
    /// The items without their sort, and the sort.
    pub fn split(list: Vec<Term<S>>) -> (Vec<Expr>, Self) {
        (list.into_iter().map(Expr::from).collect(), Self(PhantomData))
    }

    pub fn cells<C>(&self) -> Cells<Of<S, C>> {
        Cells::default()
    }

    pub fn value<T: Datum<Sort: Alike<S>> + ?Sized>(&self, value: &T) -> Result<i64, Fault> {
        value.datum().value()
    }
}

/// Gives the sort of a declared enum. For a type that is no `Value` the constant is missing, which is the one error
/// that a forgotten derive gets.
pub trait Declarable: Sized {
    const ARCWISE_SORT: Sort<Self> = Sort(PhantomData);
}

impl<E: Value> Declarable for E {}

/// The sorts of all the enums that a model declares.
pub struct Enums<T>(pub T);

impl<T> Enums<T> {
    /// The value as it is. If one of the sorts is in error, the compiler checks nothing of the result.
    #[inline]
    pub fn pass<V>(&self, value: V) -> V {
        value
    }
}

impl<E: Value> Sort<E> {
    pub fn all(&self) -> Of<E, Domain> {
        Of::new((0..E::VARIANTS.len()).into())
    }

    pub fn position(&self, variant: E) -> i64 {
        variant.position() as i64
    }

    pub fn listed(&self, variants: Cells<Of<E, Span>>) -> Result<Of<E, Domain>, Fault> {
        variants.unsorted().domain().map(Of::new)
    }

    pub fn regular(&self, list: Vec<Expr>, pattern: &(impl Pattern + ?Sized)) -> Condition {
        pattern.matches(list, E::NAMES)
    }
}

#[diagnostic::on_unimplemented(message = "expected a pattern or an automaton, but found `{Self}`")]
pub trait Pattern {
    fn matches(&self, list: Vec<Expr>, names: &[&str]) -> Condition;
}

impl Pattern for str {
    fn matches(&self, list: Vec<Expr>, names: &[&str]) -> Condition {
        regular_by_names(list, self, names)
    }
}

impl Pattern for String {
    fn matches(&self, list: Vec<Expr>, names: &[&str]) -> Condition {
        regular_by_names(list, self, names)
    }
}

impl Pattern for Automaton {
    fn matches(&self, list: Vec<Expr>, _: &[&str]) -> Condition {
        build::regular(list, self)
    }
}

impl<T: Pattern + ?Sized> Pattern for &T {
    fn matches(&self, list: Vec<Expr>, names: &[&str]) -> Condition {
        T::matches(self, list, names)
    }
}

impl<S, C> Cells<Of<S, C>> {
    pub fn unsorted(self) -> Cells<C> {
        self.map(|item| item.0)
    }
}

impl<S> Cells<Term<S>> {
    pub fn term<T: Sorted<Sort = S> + ?Sized>(&mut self, item: &T) {
        self.push(term(item));
    }

    pub fn element(self, subscripts: &[Expr]) -> Result<Term<S>, Fault> {
        self.unsorted().element(subscripts).map(Of::new)
    }
}

/// A kind of list item that a variant of `E` can become.
pub trait HoldsVariant<E>: Sized {
    fn hold(position: Number) -> Result<Self, Fault>;
}

impl<E, C: HoldsIntegers> HoldsVariant<E> for Of<E, C> {
    fn hold(position: Number) -> Result<Self, Fault> {
        C::hold(position).map(Self::new)
    }
}

impl<C: HoldsIntegers> HoldsIntegers for Of<i64, C> {
    fn hold(value: Number) -> Result<Self, Fault> {
        C::hold(value).map(Self::new)
    }

    fn whole_range(first: i128, last: i128) -> Option<Self> {
        C::whole_range(first, last).map(Self::new)
    }
}

impl<T, C: Holds<T>> Holds<T> for Of<i64, C> {
    fn hold(value: T) -> Result<Self, Fault> {
        C::hold(value).map(Self::new)
    }
}

/// A kind of list item that an expression of the sort `S` can become.
pub trait HoldsTerm<S> {
    fn hold(term: Expr) -> Self;
}

impl<S> HoldsTerm<S> for Term<S> {
    fn hold(term: Expr) -> Self {
        Self::new(term)
    }
}

macro_rules! impl_nested {
    ($($kind:ty),*) => {$(
        impl<S> Known for $kind {}
        #[diagnostic::do_not_recommend]
        impl<S, C: HoldsTerm<S>> Nested<C> for $kind {
            fn visit(&self, cells: &mut Cells<C>) {
                cells.push(Sorted::term(self).map(C::hold));
            }
        }
    )*};
}
impl_nested!(EnumVar<S>, Term<S>);
