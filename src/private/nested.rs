//! Which Rust values are items or lists of a model, and what each kind of list accepts.

use std::{
    collections::{BTreeMap, BTreeSet, HashSet, VecDeque},
    ops::{Range, RangeInclusive},
    rc::Rc,
    sync::Arc,
};

use super::{
    Affine, BoolVar, Calendar, Cells, Code, Condition, EnumVar, Expr, Fault, IntVar, Integer, Number,
    RoutesVar, SetExpr, SetVar, Span, StopVar, TaskVar, ToursVar, VehicleVar, cells::HoldsIntegers,
    number::for_each_integer, vetting::Kind,
};

/// A cell of a table: a value, or `None` for any.
pub type Entry = Option<i64>;

/// A kind of list item that a `T` can become.
pub trait Holds<T>: Sized {
    fn hold(value: T) -> Result<Self, Fault>;
}

impl HoldsIntegers for i64 {
    fn hold(value: Number) -> Result<Self, Fault> {
        value.value()
    }
}

impl HoldsIntegers for Entry {
    fn hold(value: Number) -> Result<Self, Fault> {
        value.value().map(Some)
    }
}

impl HoldsIntegers for Expr {
    fn hold(value: Number) -> Result<Self, Fault> {
        value.expr()
    }
}

impl HoldsIntegers for Span {
    fn hold(value: Number) -> Result<Self, Fault> {
        value.exact().map(|value| Self(value, value))
    }

    fn whole_range(first: i128, last: i128) -> Option<Self> {
        Some(Self(first, last))
    }
}

macro_rules! impl_holds {
    ($($cell:ty: $value:ty => $convert:expr;)*) => {$(
        impl Holds<$value> for $cell {
            #[inline]
            fn hold(value: $value) -> Result<Self, Fault> {
                Ok($convert(value))
            }
        }
    )*};
}
impl_holds! {
    bool: bool => Self::from;
    i64: bool => Self::from;
    Entry: bool => |value| Some(i64::from(value));
    Span: bool => |value| Self(i128::from(value), i128::from(value));
    Expr: bool => |value| Self::from(i64::from(value));
    Condition: bool => Self::from;
    TaskVar: TaskVar => Self::from;
    RoutesVar: RoutesVar => Self::from;
    ToursVar: ToursVar => Self::from;
    StopVar: StopVar => Self::from;
    VehicleVar: VehicleVar => Self::from;
    Calendar: Calendar => Self::from;
    IntVar: IntVar => Self::from;
    Expr: IntVar => Self::from;
    BoolVar: BoolVar => Self::from;
    Expr: BoolVar => Self::from;
    Condition: BoolVar => Self::from;
    Expr: Affine => Self::from;
    Expr: Expr => Self::from;
    Expr: Condition => Self::from;
    Condition: Condition => Self::from;
}

/// An item, or a list of any depth.
#[diagnostic::on_unimplemented(
    message = "a value of type `{Self}` cannot stand in this list",
    label = "the wrong kind of items",
    note = "items are integers and Booleans, or variants of one enum, or further lists; `count`, `all` and `any` take only Booleans"
)]
pub trait Nested<C> {
    /// Its kind, if it is plain data.
    const KIND: Option<Kind> = None;

    fn visit(&self, cells: &mut Cells<C>);
}

impl<C> Cells<C> {
    pub fn of(list: &impl Nested<C>) -> Self {
        let mut cells = Self::default();
        list.visit(&mut cells);
        cells
    }

    pub(super) fn add_list(&mut self, items: impl Iterator<Item: Nested<C>>) {
        self.expect(items.size_hint().0);
        self.open();
        items.for_each(|item| item.visit(self));
        self.close();
    }

    /// Adds the items of a Rust iterator, whose code runs only now and may compare handles for them.
    pub(super) fn add_drawn<I: Iterator<Item: Nested<C>>>(&mut self, items: I) {
        let watch = self.code.take().map(Code::watch);
        self.add_list(items);
        if let Some(Err(fault)) = watch.zip(I::Item::KIND).map(|(watch, kind)| watch.vet(kind)) {
            self.fail(fault);
        }
    }
}

/// The types that implement [`Nested`] for some kind of list.
pub trait Known {}

macro_rules! impl_integer {
    ($($integer:ty),*) => {$(
        impl Known for $integer {}
        #[diagnostic::do_not_recommend]
        impl<C: HoldsIntegers> Nested<C> for $integer {
            const KIND: Option<Kind> = Some(Kind::Number);

            fn visit(&self, cells: &mut Cells<C>) {
                cells.push(C::hold(self.number()));
            }
        }
    )*};
}
for_each_integer!(impl_integer);
impl_integer!(Number);

macro_rules! impl_item {
    ($kind:expr; $($item:ty),*) => {$(
        impl Known for $item {}
        #[diagnostic::do_not_recommend]
        impl<C: Holds<$item>> Nested<C> for $item {
            const KIND: Option<Kind> = $kind;

            #[inline]
            fn visit(&self, cells: &mut Cells<C>) {
                cells.push(C::hold(self.clone()));
            }
        }
    )*};
}
impl_item!(Some(Kind::Truth); bool);
impl_item!(None; TaskVar, RoutesVar, ToursVar, StopVar, VehicleVar, Calendar);
impl_item!(None; IntVar, BoolVar, Affine, Expr, Condition);

impl Known for SetVar {}
impl Known for SetExpr {}

#[diagnostic::do_not_recommend]
impl Nested<SetExpr> for SetExpr {
    fn visit(&self, cells: &mut Cells<SetExpr>) {
        cells.push(Ok(self.clone()));
    }
}

#[diagnostic::do_not_recommend]
impl Nested<SetExpr> for SetVar {
    fn visit(&self, cells: &mut Cells<SetExpr>) {
        cells.push(Ok(self.into()));
    }
}

/// A variable, or an array of them.
pub trait Variables {}

macro_rules! impl_variables {
    ($($handle:ty),*) => { $(impl Variables for $handle {})* };
}
impl_variables!(IntVar, BoolVar, SetVar, TaskVar, RoutesVar, ToursVar);
impl<E> Variables for EnumVar<E> {}
impl<T: Variables> Variables for Vec<T> {}
impl<K, T: Variables> Variables for BTreeMap<K, T> {}

/// A keyed array is a list of its variables. A map of data is a list of its entries, like any other iterable.
impl<K, T: Variables> Known for BTreeMap<K, T> {}
#[diagnostic::do_not_recommend]
impl<C, K, T: Variables + Nested<C>> Nested<C> for BTreeMap<K, T> {
    fn visit(&self, cells: &mut Cells<C>) {
        cells.add_list(self.values());
    }
}

macro_rules! impl_collection {
    ($([$($generics:tt)*] $collection:ty),*) => {$(
        impl<T, $($generics)*> Known for $collection {}
        #[diagnostic::do_not_recommend]
        impl<C, T: Nested<C>, $($generics)*> Nested<C> for $collection {
            fn visit(&self, cells: &mut Cells<C>) {
                cells.add_list(self.iter());
            }
        }
    )*};
}
impl_collection!([] [T], [const N: usize] [T; N], [] Vec<T>, [] VecDeque<T>, [] BTreeSet<T>, [S] HashSet<T, S>);

macro_rules! impl_pointer {
    ($($pointer:ty),*) => {$(
        impl<T: Known + ?Sized> Known for $pointer {}
        #[diagnostic::do_not_recommend]
        impl<C, T: Nested<C> + ?Sized> Nested<C> for $pointer {
            fn visit(&self, cells: &mut Cells<C>) {
                T::visit(self, cells);
            }
        }
    )*};
}
impl_pointer!(&T, &mut T, Box<T>, Rc<T>, Arc<T>);

macro_rules! impl_tuple {
    ($(($($item:ident $position:tt),*))*) => {$(
        impl<$($item),*> Known for ($($item,)*) {}
        #[diagnostic::do_not_recommend]
        impl<Cell, $($item: Nested<Cell>),*> Nested<Cell> for ($($item,)*) {
            fn visit(&self, cells: &mut Cells<Cell>) {
                cells.open();
                $(self.$position.visit(cells);)*
                cells.close();
            }
        }
    )*};
}
impl_tuple!((A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3) (A 0, B 1, C 2, D 3, E 4) (A 0, B 1, C 2, D 3, E 4, F 5));

impl<T> Known for Range<T> {}
#[diagnostic::do_not_recommend]
impl<C: HoldsIntegers, T: Integer> Nested<C> for Range<T> {
    fn visit(&self, cells: &mut Cells<C>) {
        cells.range(Some(self.start.number()), Some(self.end.number()), false);
    }
}

impl<T> Known for RangeInclusive<T> {}
#[diagnostic::do_not_recommend]
impl<C: HoldsIntegers, T: Integer> Nested<C> for RangeInclusive<T> {
    fn visit(&self, cells: &mut Cells<C>) {
        cells.range(Some(self.start().number()), Some(self.end().number()), true);
    }
}
