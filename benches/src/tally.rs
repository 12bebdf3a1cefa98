//! The three ways in which a model of the race is searched.

use arcwise::search::{Restoration, Search};
use arcwise::{Model, Status};

use crate::Result;

/// Searches models and adds up their answers and failures.
#[derive(Clone, Copy, Debug)]
pub struct Tally {
    /// The threads to search with.
    pub threads: usize,
    /// How to get back to an earlier node.
    pub restoration: Restoration,
    /// The sum of the solution counts, optima or checksums.
    pub answer: i64,
    /// The sum of the failures.
    pub failures: u64,
}

impl Default for Tally {
    fn default() -> Self {
        Self { threads: 1, restoration: Restoration::Trail, answer: 0, failures: 0 }
    }
}

impl Tally {
    fn search<'a, S>(&self, model: &'a mut Model<S>) -> Search<'a, S> {
        model.search().threads(self.threads).restoration(self.restoration)
    }

    /// Adds the number of solutions.
    pub fn count<S>(&mut self, mut model: Model<S>) -> Result {
        let count = self.search(&mut model).count();
        self.failures += count.stats.failures;
        self.answer += i64::try_from(count.solutions)?;
        Ok(())
    }

    /// Adds a checksum of the first solution's `values`.
    pub fn first<S>(&mut self, mut model: Model<S>, values: fn(S) -> Vec<i64>) -> Result {
        let outcome = self.search(&mut model).solve();
        self.failures += outcome.stats.failures;
        let values = values(outcome.solution.ok_or("no solution")?);
        // Squares, since weights that grow evenly give every Sudoku the same sum.
        let weights = (0..).map(|at: i64| at * at % 1009 + 1);
        self.answer += weights.zip(values).map(|(weight, value)| weight * value).sum::<i64>();
        Ok(())
    }

    /// Adds the proven optimum.
    pub fn optimize<S>(&mut self, mut model: Model<S>) -> Result {
        let outcome = self.search(&mut model).solve();
        self.failures += outcome.stats.failures;
        let optimum = outcome.objective.filter(|_| outcome.status == Status::Optimal);
        self.answer += optimum.ok_or("no proven optimum")?;
        Ok(())
    }
}
