//! `table` and `forbidden`.

use std::cell::RefCell;
use std::sync::{Arc, Weak};

use crate::form::{Form, Rows};
use crate::model::first_digest::Digest;
use crate::model::{Condition, Error, Expr, Global, Lowering, Strength, all, any, eq, exprs, global};
use crate::propagators::table::Row;
use crate::view::Affine;

/// So many tables of at most so many cells are remembered, which takes 1 MiB at most.
const RECENT_TABLES: usize = 8;
const MAX_RECENT_CELLS: usize = 1 << 13;

/// The cells of a table as they were given, and what they came to.
struct Recent {
    cells: Vec<Option<i64>>,
    len: usize,
    rows: Weak<Rows>,
    digest: i64,
}

thread_local! {
    /// The latest first. A table that is written out inside a loop is thus sorted once and stored once, although each
    /// statement keeps its rows.
    static RECENT: RefCell<Vec<Recent>> = const { RefCell::new(Vec::new()) };
}

/// The rows of these cells, and their digest.
fn rows_of(arity: usize, len: usize, cells: Vec<Option<i64>>) -> (Arc<Rows>, i64) {
    let find = |recent: &RefCell<Vec<Recent>>| {
        let recent = recent.borrow();
        let mut equal = recent.iter().filter(|table| table.len == len && table.cells == cells);
        equal.find_map(|table| Some((table.rows.upgrade()?, table.digest)))
    };
    if let Ok(Some(known)) = RECENT.try_with(find) {
        return known;
    }
    let digest = Digest::of(cells.iter().map(|cell| cell.unwrap_or(i64::MIN)));
    let rows = Arc::new(Rows::new(arity, len, &cells));
    if cells.len() <= MAX_RECENT_CELLS && cells.len() == arity * len {
        let table = Recent { cells, len, rows: Arc::downgrade(&rows), digest };
        // This fails only while the thread ends.
        let _ = RECENT.try_with(|recent| {
            let mut recent = recent.borrow_mut();
            recent.truncate(RECENT_TABLES - 1);
            recent.insert(0, table);
        });
    }
    (rows, digest)
}

/// The rows that [`table`] allows or [`forbidden`] rules out.
///
/// Constraints with equal rows share one index. A `Table` that is made once also saves reading the rows again.
#[derive(Clone, Debug)]
pub struct Table {
    rows: Arc<Rows>,
    /// The length of the first row, and the number and length of the first that differs from it.
    arity: Option<usize>,
    odd_row: Option<(usize, usize)>,
    digest: i64,
}

impl Table {
    /// A table of `i64` cells, or of `Option<i64>` cells in which `None` matches any value.
    ///
    /// Rows of unequal length are an error when a constraint on the table is posted.
    pub fn new(rows: impl IntoIterator<Item: IntoIterator<Item: Into<Option<i64>>>>) -> Self {
        let (mut cells, mut len, mut arity, mut odd_row) = (Vec::new(), 0, None, None);
        for row in rows {
            let before = cells.len();
            cells.extend(row.into_iter().map(Into::into));
            let length = cells.len() - before;
            if *arity.get_or_insert(length) != length {
                odd_row = Some((len, length));
                break;
            }
            len += 1;
        }
        let (rows, digest) = rows_of(arity.unwrap_or(0), len, cells);
        Self { rows, arity, odd_row, digest }
    }

    fn condition(self, name: &'static str, list: Vec<Expr>, is_forbidden: bool) -> Condition {
        let first_row = self.arity.filter(|&arity| arity != list.len()).map(|arity| (0, arity));
        match first_row.or(self.odd_row) {
            Some((row, length)) => Condition::invalid(format!(
                "row {row} of `{name}` has length {length}, but the list has length {}",
                list.len()
            )),
            None => {
                global(name, vec![list], Membership { digest: self.digest, rows: self.rows, is_forbidden })
            }
        }
    }
}

impl From<&Table> for Table {
    fn from(table: &Table) -> Self {
        table.clone()
    }
}

impl<R: IntoIterator<Item: Into<Option<i64>>>> From<Vec<R>> for Table {
    fn from(rows: Vec<R>) -> Self {
        Self::new(rows)
    }
}

impl<R: IntoIterator<Item: Into<Option<i64>>>, const N: usize> From<[R; N]> for Table {
    fn from(rows: [R; N]) -> Self {
        Self::new(rows)
    }
}

impl<R: Clone + IntoIterator<Item: Into<Option<i64>>>> From<&[R]> for Table {
    fn from(rows: &[R]) -> Self {
        Self::new(rows.iter().cloned())
    }
}

impl<R: Clone + IntoIterator<Item: Into<Option<i64>>>> From<&Vec<R>> for Table {
    fn from(rows: &Vec<R>) -> Self {
        rows.as_slice().into()
    }
}

/// The list matches one of the rows.
///
/// ```
/// use arcwise::{Builder, expr::{Table, table}};
///
/// let mut builder = Builder::new();
/// let [x, y, z] = [builder.int(0..=9)?, builder.int(0..=9)?, builder.int(0..=9)?];
/// let steps = Table::new([[1, 4], [4, 2], [7, 7]]);
/// builder.post(table([x, y], &steps))?;
/// builder.post(table([y, z], &steps))?;
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn table(list: impl IntoIterator<Item: Into<Expr>>, rows: impl Into<Table>) -> Condition {
    rows.into().condition("table", exprs(list), false)
}

/// The list matches none of the rows.
///
/// ```
/// use arcwise::{Builder, expr::forbidden};
///
/// let mut builder = Builder::new();
/// let [x, y] = [builder.int(0..=9)?, builder.int(0..=9)?];
/// // Neither (1, 4) nor (7, anything).
/// builder.post(forbidden([x, y], [[Some(1), Some(4)], [Some(7), None]]))?;
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn forbidden(list: impl IntoIterator<Item: Into<Expr>>, rows: impl Into<Table>) -> Condition {
    rows.into().condition("forbidden", exprs(list), true)
}

struct Membership {
    digest: i64,
    rows: Arc<Rows>,
    is_forbidden: bool,
}

impl Global for Membership {
    fn holds(&self, args: &[&[i64]]) -> bool {
        let matches =
            |row: Row<'_>| row.cells().zip(args[0]).all(|(cell, &x)| cell.is_none_or(|cell| cell == x));
        self.rows.iter().any(matches) != self.is_forbidden
    }

    fn digest(&self) -> i64 {
        self.digest
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        _: Option<Strength>,
    ) -> Result<(), Error> {
        let rows = lowering.sharing.rows(&self.rows);
        // The index is made now, since a search could not break that work off at its time limit.
        rows.columns();
        lowering.add(Form::Table { views: args[0].clone(), rows, is_forbidden: self.is_forbidden });
        Ok(())
    }

    fn decompose(&self, _: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        let matches =
            |row: Row<'_>| all(args[0].iter().zip(row.cells()).filter_map(|(&x, cell)| Some(eq(x, cell?))));
        let is_listed = any(self.rows.iter().map(matches));
        Ok(if self.is_forbidden { !is_listed } else { is_listed })
    }
}
