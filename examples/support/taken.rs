//! Messages that say how a line was understood, which is what to correct if the line was meant as something else.

use std::fmt::Display;

use super::cli::Result;

pub trait TakenFor {
    /// Adds to an error what its line was taken for.
    fn taken_for(self, what: impl Display) -> Self;
}

impl<T> TakenFor for Result<T> {
    fn taken_for(self, what: impl Display) -> Self {
        self.map_err(|error| format!("{error}; the line was taken for {what}").into())
    }
}
