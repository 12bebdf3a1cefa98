//! Lists whose items differ in sort, as the columns of a table do. Their sorts are compared while building.

use std::any::type_name;

use arcwise_core::model::Table;

use super::{
    Cells, Datum, Entry, Expr, Fault, HoldsVariant, Nested, Number, SetVar,
    cells::HoldsIntegers,
    nested::{Holds, Known},
    sorts::HoldsTerm,
};

/// A `C` with the name of its sort.
pub struct Tagged<C>(C, &'static str);

impl<E, C: HoldsIntegers> HoldsVariant<E> for Tagged<C> {
    fn hold(position: Number) -> Result<Self, Fault> {
        Ok(Self(C::hold(position)?, type_name::<E>()))
    }
}

impl<C: HoldsIntegers> HoldsIntegers for Tagged<C> {
    fn hold(value: Number) -> Result<Self, Fault> {
        <Self as HoldsVariant<i64>>::hold(value)
    }
}

impl<T, C: Holds<T>> Holds<T> for Tagged<C> {
    fn hold(value: T) -> Result<Self, Fault> {
        Ok(Self(C::hold(value)?, type_name::<i64>()))
    }
}

impl From<Tagged<Expr>> for Expr {
    fn from(tagged: Tagged<Expr>) -> Self {
        tagged.0
    }
}

impl<S> HoldsTerm<S> for Tagged<Expr> {
    fn hold(term: Expr) -> Self {
        Self(term, type_name::<S>())
    }
}

/// A search phase decides a set value by value.
#[diagnostic::do_not_recommend]
impl Nested<Tagged<Expr>> for SetVar {
    fn visit(&self, cells: &mut Cells<Tagged<Expr>>) {
        cells.add_list(self.members().map(|member| member.1));
    }
}

impl<T> Known for Option<T> {}
#[diagnostic::do_not_recommend]
impl<T: Datum> Nested<Tagged<Entry>> for Option<T> {
    fn visit(&self, cells: &mut Cells<Tagged<Entry>>) {
        let entry = self.as_ref().map(|value| value.datum().value()).transpose();
        cells.push(entry.map(|entry| Tagged(entry, type_name::<T::Sort>())));
    }
}

impl Known for Table {}
#[diagnostic::do_not_recommend]
impl Nested<Tagged<Entry>> for Table {
    fn visit(&self, cells: &mut Cells<Tagged<Entry>>) {
        cells.share(self);
    }
}

/// The sort of each column of a table.
pub struct Columns(Vec<&'static str>);

impl Columns {
    /// The items without their sorts, and the sorts.
    pub fn split(list: Vec<Tagged<Expr>>) -> (Vec<Expr>, Self) {
        let (items, sorts) = list.into_iter().map(|Tagged(item, sort)| (item, sort)).unzip();
        (items, Self(sorts))
    }

    pub fn table(&self, mut rows: Cells<Tagged<Entry>>) -> Result<Table, Fault> {
        if let Some(table) = rows.shared()? {
            return Ok(table);
        }
        let rows = rows.grouped(1).into_vec()?;
        for (number, row) in rows.iter().enumerate() {
            let mut cells = row.iter().zip(&self.0).enumerate();
            if let Some((column, (cell, sort))) =
                cells.find(|(_, (cell, sort))| cell.0.is_some() && cell.1 != **sort)
            {
                let found = cell.1;
                let message =
                    format!("row {number} has a value of `{found}` in column {column}, which is of `{sort}`");
                return Err(Fault::invalid(message));
            }
        }
        Ok(Table::new(rows.into_iter().map(|row| row.into_iter().map(|cell| cell.0))))
    }
}
