//! An earlier solution as the hint of a search.

use super::Search;
use crate::model::{Error, Solution};

impl<S: Solution> Search<'_, S> {
    /// Tries the values of a solution first. It may come from other data, and need not be a solution any more:
    /// fields are matched by subscript and by key, and what has no counterpart is passed over.
    ///
    /// ```
    /// arcwise::model! {
    ///     model Seats(guests: usize) { var seat[guests] in 0..9; all_different(seat); }
    /// }
    /// let old = Seats { seat: vec![7, 3] };
    /// let new = Seats::model(3)?.search().start_from(&old)?.solve().solution.unwrap();
    /// assert_eq!(new.seat[..2], old.seat);
    /// # Ok::<(), arcwise::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`hints`](Self::hints).
    #[track_caller]
    pub fn start_from(self, solution: &S) -> Result<Self, Error> {
        let values = self.model.pairs(solution).values;
        self.hints(values)
    }
}
