//! Statements about one variable, which decisions, reasons and learned clauses are made of.

use std::{fmt, ops::Not};

use super::MAX_VALUE;

/// Checkpoints store these by their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "checkpoint", derive(serde::Serialize, serde::Deserialize))]
pub enum Relation {
    AtLeast,
    AtMost,
    Equal,
    NotEqual,
}

/// A statement about one variable: `x >= v`, `x <= v`, `x == v` or `x != v`.
///
/// Make one with [`View::at_least`](crate::view::View::at_least) and its siblings; negate it with `!`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom {
    #[doc(hidden)]
    pub var: u32,
    #[doc(hidden)]
    pub relation: Relation,
    #[doc(hidden)]
    pub value: i64,
}

impl Atom {
    /// Variable 0 is the constant zero.
    #[doc(hidden)]
    pub const TRUE: Self = Self::new(0, Relation::AtLeast, 0);
    #[doc(hidden)]
    pub const FALSE: Self = Self::new(0, Relation::AtLeast, 1);

    #[inline(always)]
    #[doc(hidden)]
    pub const fn new(var: usize, relation: Relation, value: i64) -> Self {
        Self { var: var as u32, relation, value }
    }

    /// The one form in which the journal and the learner state a Boolean's value: as a bound.
    #[inline(always)]
    #[doc(hidden)]
    pub fn of_boolean(var: usize, value: bool) -> Self {
        Self::new(var, if value { Relation::AtLeast } else { Relation::AtMost }, i64::from(value))
    }

    #[inline(always)]
    #[doc(hidden)]
    pub fn index(self) -> usize {
        self.var as usize
    }

    /// The same statement with a value that is safe to step and negate.
    #[inline]
    #[doc(hidden)]
    pub fn clamped(self) -> Self {
        Self { value: self.value.clamp(-MAX_VALUE - 1, MAX_VALUE + 1), ..self }
    }

    /// Whether the statement is true when its variable takes `value`.
    #[doc(hidden)]
    pub fn admits(self, value: i64) -> bool {
        match self.relation {
            Relation::AtLeast => value >= self.value,
            Relation::AtMost => value <= self.value,
            Relation::Equal => value == self.value,
            Relation::NotEqual => value != self.value,
        }
    }
}

impl Not for Atom {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        let (relation, value) = match self.relation {
            Relation::AtLeast => (Relation::AtMost, self.value.saturating_sub(1)),
            Relation::AtMost => (Relation::AtLeast, self.value.saturating_add(1)),
            Relation::Equal => (Relation::NotEqual, self.value),
            Relation::NotEqual => (Relation::Equal, self.value),
        };
        Self { relation, value, ..self }
    }
}

impl Relation {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::AtLeast => ">=",
            Self::AtMost => "<=",
            Self::Equal => "==",
            Self::NotEqual => "!=",
        }
    }
}

impl fmt::Debug for Atom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "v{} {} {}", self.var, self.relation.symbol(), self.value)
    }
}
