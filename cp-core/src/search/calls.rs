//! `solve`, `solutions` and `count`.

use super::builder::Search;
use super::instance::Goal;
use super::outcome::{Count, Outcome, Stats, Status};
use super::run::Run;
use crate::model::{Assignment, Error, Model, Scope};

/// A lazy iterator over solutions; with an objective, over each improving one.
#[must_use = "no solution is looked for until one is asked for"]
pub struct Solutions<'a, S> {
    /// It shares the model's constraints, and so is dropped before the scope takes any back.
    run: Run<'a>,
    model: Scope<'a, S>,
}

impl<S> Iterator for Solutions<'_, S> {
    type Item = S;

    fn next(&mut self) -> Option<S> {
        self.run.next(&self.model.builder).then(|| self.read(self.run.values()))
    }
}

impl<S> std::iter::FusedIterator for Solutions<'_, S> {}

impl<S> Solutions<'_, S> {
    fn read(&self, values: &[i64]) -> S {
        self.model.read_solution(values, &|| self.run.held())
    }

    /// Whether it has ended because there are no more, rather than by a limit.
    pub fn is_complete(&self) -> bool {
        self.run.is_exhausted()
    }

    /// What has been established so far.
    pub fn status(&self) -> Status {
        self.run.status()
    }

    /// The objective of the last solution.
    pub fn objective(&self) -> Option<i64> {
        self.run.objective_and_bound().0
    }

    /// An objective that no solution beats.
    pub fn bound(&self) -> Option<i64> {
        self.run.objective_and_bound().1
    }

    /// Why it has ended early, if a solution failed its check. See [`Outcome::error`].
    pub fn error(&self) -> Option<&Error> {
        self.run.error.as_ref()
    }

    /// The work so far.
    pub fn stats(&self) -> Stats {
        self.run.stats()
    }
}

impl<'a, S> Search<'a, S> {
    fn start(self, goal: Goal) -> Solutions<'a, S> {
        let model = self.model;
        Solutions { run: Run::new(&model.builder, self.options, goal, self.progress, self.observer), model }
    }

    /// Finds a solution; with an objective, the best.
    pub fn solve(self) -> Outcome<S> {
        let mut solutions = self.start(Goal::Solve);
        let (run, mut best) = (&mut solutions.run, Vec::new());
        while (best.is_empty() || run.has_objective()) && run.next(&solutions.model.builder) {
            run.values().clone_into(&mut best);
        }
        run.finish();
        let solution = (!best.is_empty()).then(|| solutions.read(&best));
        let run = &mut solutions.run;
        let (status, (objective, bound)) = (run.status(), run.objective_and_bound());
        let core = if status == Status::Infeasible { run.core() } else { Vec::new() };
        let violated = solution
            .as_ref()
            .map_or_else(Vec::new, |_| solutions.model.builder.violations(Assignment(&best)));
        Outcome {
            status,
            solution,
            objective,
            bound,
            violated,
            core,
            error: run.error.take(),
            left_out: run.left_out(),
            stats: run.stats(),
        }
    }

    /// Gives each solution exactly once; with an objective, each improving one.
    pub fn solutions(self) -> Solutions<'a, S> {
        self.start(Goal::Enumerate)
    }

    /// Counts all solutions, whatever their objective.
    pub fn count(self) -> Count {
        let Solutions { run, model } = &mut self.start(Goal::Count);
        while run.next(&model.builder) {}
        let stats = run.stats();
        Count {
            solutions: stats.solutions,
            complete: run.is_exhausted(),
            error: run.error.as_ref().map(Error::kind),
            stats,
        }
    }
}

impl<S> Model<S> {
    /// Finds a solution; with an objective, the best.
    ///
    /// ```
    /// use arcwise::{Builder, Status, expr::le};
    ///
    /// let mut builder = Builder::new();
    /// let x = builder.int(0..100)?;
    /// builder.post(le(x * x, 50))?;
    /// builder.maximize(x)?;
    /// let mut model = builder.build(move |solution| solution.value(x));
    /// let outcome = model.solve();
    /// assert_eq!((outcome.status, outcome.solution), (Status::Optimal, Some(7)));
    /// assert_eq!(model.solutions().last(), Some(7));
    /// assert_eq!(model.count().solutions, 8);
    /// # Ok::<(), arcwise::Error>(())
    /// ```
    pub fn solve(&mut self) -> Outcome<S> {
        self.search().solve()
    }

    /// Gives each solution exactly once; with an objective, each improving one.
    pub fn solutions(&mut self) -> Solutions<'_, S> {
        self.search().solutions()
    }

    /// Counts all solutions, whatever their objective.
    pub fn count(&mut self) -> Count {
        self.search().count()
    }
}
