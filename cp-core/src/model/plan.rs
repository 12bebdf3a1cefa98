//! The search phases of a model.

use std::sync::Arc;

use super::Condition;
use crate::domain::Store;
use crate::view::Affine;

/// Which unfixed variable to branch on next. Ties go to the first in the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VariableOrder {
    /// The first.
    InputOrder,
    /// The one with the fewest values.
    FirstFail,
    /// The one with the most values.
    AntiFirstFail,
    /// The one with the least value.
    Smallest,
    /// The one with the greatest value.
    Largest,
    /// The one in the most constraints.
    Degree,
    /// The one with the fewest values for its constraints and the failures that it took part in.
    DomWdeg,
    /// Any, by the seed.
    Random,
    /// The one with the fewest values, and among those the one in the most constraints.
    MostConstrained,
    /// The one with the widest gap between its two least values.
    MaxRegret,
}

/// How to divide a variable's domain. Unless it says otherwise, a choice tries `x == v`, then `x != v`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ValueChoice {
    /// The least value.
    Min,
    /// The greatest value.
    Max,
    /// The middle value; the lower of two.
    Median,
    /// Any value, by the seed.
    Random,
    /// The one of the 64 least values that leaves the phase's variables the most values after propagation.
    LeastConstraining,
    /// The lower half of the range, then the upper.
    Split,
    /// The upper half of the range, then the lower.
    ReverseSplit,
    /// One child for each value, ascending.
    Each,
    /// The value nearest the middle of the range.
    Middle,
    /// `x != min`, then `x == min`.
    ExcludeMin,
    /// `x != max`, then `x == max`.
    ExcludeMax,
    /// `x != median`, then `x == median`. This and the rest serve MiniZinc's annotations.
    #[doc(hidden)]
    ExcludeMedian,
    /// `x != v`, then `x == v`, for any value.
    #[doc(hidden)]
    ExcludeRandom,
    /// Either half of the range, then the other.
    #[doc(hidden)]
    RandomSplit,
    /// The values below the first hole, then the rest. Without a hole it is `Split`.
    #[doc(hidden)]
    FirstInterval,
}

pub(crate) type Brancher = dyn Fn(&Store) -> Vec<Condition> + Send + Sync;

#[derive(Clone)]
pub(crate) enum Phase {
    List(Arc<Vec<Affine>>, VariableOrder, ValueChoice),
    Custom(Arc<Brancher>),
}

impl Phase {
    pub(crate) fn list(&self) -> &[Affine] {
        if let Self::List(list, ..) = self { list } else { &[] }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Plan {
    pub(crate) phases: Vec<Phase>,
}
