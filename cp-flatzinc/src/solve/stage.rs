//! The searches that list the solutions of a model by default.
//!
//! Plain search lists solutions fastest, but can take for ever over a conflict that learning settles at once. So one
//! that finds few solutions in many failures is broken off, to let learning try. If that does not finish either,
//! plain search starts again, and a few tenths of a second are lost.

use arcwise_core::search::Stats;

/// The most solutions of a stage that may be followed by another, since they must be remembered.
const SOLUTIONS: u64 = 10_000;
/// Each of these takes about a tenth of a second on a model of middling size.
const PLAIN_FAILURES: u64 = 50_000;
const LEARNING_FAILURES: u64 = 10_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Plain,
    Learning,
    /// The search that the flags ask for, to its end.
    Last,
}

impl Stage {
    /// The most solutions and failures.
    pub fn limits(self) -> Option<(u64, u64)> {
        match self {
            Self::Plain => Some((SOLUTIONS, PLAIN_FAILURES)),
            Self::Learning => Some((SOLUTIONS, LEARNING_FAILURES)),
            Self::Last => None,
        }
    }

    /// What follows if this has reached one of its limits.
    pub fn next(self, work: &Stats) -> Option<Self> {
        match self {
            Self::Plain if work.solutions < SOLUTIONS => Some(Self::Learning),
            Self::Plain | Self::Learning => Some(Self::Last),
            Self::Last => None,
        }
    }
}
