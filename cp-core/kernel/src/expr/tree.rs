//! Integer and Boolean expressions as data. Each kind holds the other.

use std::{any::Any, fmt, sync::Arc};

use smallvec::SmallVec;

use super::{Node, Operands};
use crate::domain::Domain;
use crate::view::{BoolVar, IntVar};

/// How a sum stands to its bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    AtMost,
    Equal,
    NotEqual,
}

/// An integer expression. Integers, variables, views and conditions (as 0 or 1) convert to it,
/// and `+ - * / %` combine it. Its arithmetic is exact: what could overflow is an error when it is posted.
#[derive(Clone, Debug, Default)]
#[must_use = "an expression does nothing until it is used in a model"]
pub struct Expr {
    #[doc(hidden)]
    pub terms: SmallVec<[(i64, Operand); 2]>,
    #[doc(hidden)]
    pub constant: i128,
}

#[derive(Clone, Debug)]
pub enum Operand {
    Variable(IntVar),
    Function(Arc<Node<Function>>),
}

#[derive(Debug)]
pub enum Function {
    Truth(Condition),
    Product(Expr, Expr),
    Quotient(Expr, Expr),
    Remainder(Expr, Expr),
    Power(Expr, Expr),
    Abs(Expr),
    Max(Operands<Expr>),
    Choice(Condition, Expr, Expr),
    /// Cells by rows, and the size and subscript of each dimension.
    Element(Vec<Expr>, Vec<(usize, Expr)>),
    /// The sum of one cell from each row of a table, which has a row and a column for each of these subscripts.
    /// Their domains keep them in range.
    Lookups(Vec<Expr>, Arc<dyn SquareTable>),
}

/// Constants by row and column, too many to be listed as expressions.
pub trait SquareTable: Any + fmt::Debug + Send + Sync {
    fn cell(&self, row: usize, column: usize) -> i64;
}

pub(super) fn deepest<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> u32 {
    let depth = |term: &(i64, Operand)| if let Operand::Function(node) = &term.1 { node.depth } else { 0 };
    exprs.into_iter().flat_map(|expr| &expr.terms).map(depth).max().unwrap_or(0)
}

/// How much a constraint prunes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strength {
    /// It acts on fixed variables.
    Value,
    /// Every bound has a support.
    Bounds,
    /// Every value has a support.
    Domain,
}

/// A Boolean expression. `bool` and [`BoolVar`] convert to it, and `! & | ^` combine it.
#[derive(Clone, Debug)]
#[must_use = "a condition does nothing until it is posted"]
pub struct Condition {
    #[doc(hidden)]
    pub shape: Shape,
    /// Kept apart from the shape: a comparison of an undefined term is false, and so its negation is true.
    #[doc(hidden)]
    pub negated: bool,
    #[doc(hidden)]
    pub strength: Option<Strength>,
}

#[derive(Clone, Debug)]
pub enum Shape {
    /// Never negated, since the literal itself can be.
    Literal(BoolVar),
    /// With zero.
    Compare(Expr, Comparison),
    Logic(Arc<Node<Logic>>),
}

pub enum Logic {
    All(Operands<Condition>),
    Odd(Operands<Condition>),
    In(Expr, Domain),
    Global(&'static str, Vec<Vec<Expr>>, Arc<dyn Meaning>),
}

impl fmt::Debug for Logic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::All(list) => f.debug_tuple("All").field(list).finish(),
            Self::Odd(list) => f.debug_tuple("Odd").field(list).finish(),
            Self::In(expr, domain) => f.debug_tuple("In").field(expr).field(domain).finish(),
            Self::Global(name, args, _) => f.debug_tuple(name).field(args).finish(),
        }
    }
}

impl Condition {
    pub(super) fn depth(&self) -> u32 {
        match &self.shape {
            Shape::Literal(_) => 0,
            Shape::Compare(expr, _) => deepest([expr]),
            Shape::Logic(node) => node.depth,
        }
    }
}

/// What a constraint over lists of views means, apart from how it is lowered.
pub trait Meaning: Any + Send + Sync {
    /// Whether the constraint holds of these values, by its definition alone. Solutions are checked with this.
    fn holds(&self, args: &[&[i64]]) -> bool;

    /// A digest of the data that it has beside its lists.
    fn digest(&self) -> i64;
}
