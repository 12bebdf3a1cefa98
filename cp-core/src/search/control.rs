//! Stopping a search from outside, and reporting on it.

use std::fmt;
use std::io::{IsTerminal, Write};
use std::sync::{Arc, Mutex, Weak};

use super::outcome::Stats;
use crate::platform::{StopFlag, lock};

/// Stops searches from any thread. Clones share one state, and a cancelled token stays so.
///
/// ```
/// use arcwise::{Builder, Status, search::CancelToken};
///
/// let token = CancelToken::new();
/// token.cancel();
/// let outcome = Builder::new().build(|_| ()).search().cancel_on(&token).solve();
/// assert_eq!(outcome.status, Status::Unknown);
/// ```
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<Mutex<Cancellation>>);

#[derive(Debug, Default)]
struct Cancellation {
    is_cancelled: bool,
    flags: Vec<Weak<StopFlag>>,
}

impl CancelToken {
    /// A token that is not cancelled.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops every search that has this token, now or later.
    pub fn cancel(&self) {
        let mut state = lock(&self.0);
        state.is_cancelled = true;
        state.flags.drain(..).filter_map(|flag| flag.upgrade()).for_each(|flag| flag.raise());
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        lock(&self.0).is_cancelled
    }

    pub(super) fn flag(&self) -> Arc<StopFlag> {
        let mut state = lock(&self.0);
        let flag = Arc::new(StopFlag::default());
        if state.is_cancelled {
            flag.raise();
        }
        state.flags.retain(|flag| flag.strong_count() > 0);
        state.flags.push(Arc::downgrade(&flag));
        flag
    }
}

/// Where a search stands.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The best objective so far.
    pub objective: Option<i64>,
    /// An objective that no solution beats.
    pub bound: Option<i64>,
    /// Whether this is the last report.
    pub is_final: bool,
    /// The work so far.
    pub stats: Stats,
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.objective, self.bound) {
            (Some(best), Some(bound)) => write!(f, "best {best}, bound {bound}")?,
            _ => write!(f, "{} solutions", self.stats.solutions)?,
        }
        write!(f, ", {}", self.stats)
    }
}

pub(super) type ProgressCallback<'a> = Box<dyn FnMut(&Report) + 'a>;

/// Keeps one line of a terminal up to date; elsewhere it writes only the last report.
pub(super) fn progress_line(report: &Report) {
    let mut out = std::io::stderr().lock();
    let written = match (out.is_terminal(), report.is_final) {
        (true, is_final) => write!(out, "\r\x1b[K{report}{}", if is_final { "\n" } else { "" }),
        (false, true) => writeln!(out, "{report}"),
        (false, false) => Ok(()),
    };
    // A closed error stream is no reason to end a search.
    drop(written);
}
