//! Several objectives at once: the solutions that no other beats in all of them.

use super::builder::Search;
use super::instance::Goal;
use super::outcome::Stats;
use super::run::Run;
use crate::model::{Assignment, Error, ErrorKind, Expr, Objective, Violation, any, lt};
use crate::platform::Stopwatch;

/// The nodes that the search for one point may take at first: about a second. When they run out, its best
/// solution is kept and another objective goes first, so that a hard model gives a spread of solutions in time.
const FIRST_BUDGET: u64 = 100_000;

/// The result of [`Search::pareto`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pareto<S> {
    /// One solution for each point, in ascending order of the points. None dominates another.
    pub solutions: Vec<S>,
    /// For each solution, the value of each objective, and last its penalty if the model has soft constraints.
    pub points: Vec<Vec<i64>>,
    /// For each solution, the soft constraints that it breaks.
    pub violated: Vec<Vec<Violation>>,
    /// Whether this is the whole front. If not, a point may be missing, and may dominate some of these.
    pub complete: bool,
    /// The work done.
    pub stats: Stats,
}

impl<S> IntoIterator for Pareto<S> {
    type Item = S;
    type IntoIter = std::vec::IntoIter<S>;

    fn into_iter(self) -> Self::IntoIter {
        self.solutions.into_iter()
    }
}

impl<S> Search<'_, S> {
    /// Minimizes each objective, in place of the model's own: finds the solutions that no other dominates, one
    /// for each point. The limit on solutions counts points. It neither reports progress nor tells an observer.
    ///
    /// If the model has soft constraints, the sum of their penalties is one more objective, after those given.
    ///
    /// ```
    /// let mut model = arcwise::model! { var cost, quality in 0..=4; cost >= 2 * quality; }?;
    /// let vars = model.vars();
    /// let front = model.search().pareto([vars.cost.into(), -vars.quality])?;
    /// assert_eq!((front.points, front.complete), (vec![vec![0, 0], vec![2, -1], vec![4, -2]], true));
    /// # Ok::<(), arcwise::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no objective or a solution fails its check, or as [`Builder::view`](crate::model::Builder::view).
    #[track_caller]
    pub fn pareto(mut self, objectives: impl IntoIterator<Item: Into<Expr>>) -> Result<Pareto<S>, Error> {
        let (started, mut costs) = (Stopwatch::start(), Vec::new());
        self.model.builder.note_caller();
        for objective in objectives {
            costs.push(self.model.builder.view(objective)?);
        }
        if costs.is_empty() {
            return Err(self
                .model
                .builder
                .error(ErrorKind::Invalid, "`pareto` needs at least one objective"));
        }
        if let Some(penalties) = self.model.builder.penalties() {
            costs.push(self.model.builder.view(penalties)?);
        }
        let mut order: Vec<_> = costs.iter().map(|&cost| Objective { cost, maximize: false }).collect();
        // Each point, with its solution and what that breaks. Every solution that is left beats each in some objective.
        let mut front: Vec<(Vec<i64>, _)> = Vec::new();
        let (mut stats, mut budget, mut complete) = (Stats::default(), FIRST_BUDGET, false);
        loop {
            stats = Stats { solutions: front.len() as u64, elapsed: started.elapsed(), ..stats };
            let Some(limits) = self.options.limits.after(&stats).filter(|_| !complete) else { break };
            let mut options = self.options.clone();
            options.limits = limits;
            options.limits.nodes = Some(options.limits.nodes.map_or(budget, |left| left.min(budget)));
            (options.limits.solutions, options.limits.gap) = (None, None);
            (self.model.builder.objective, options.later_objectives) = (Some(order[0]), order[1..].to_vec());
            let mut run = Run::new(&self.model.builder, options, Goal::Solve, None, None);
            let mut best = None;
            while run.next(&self.model.builder) {
                best = Some(run.values().to_vec());
            }
            run.error.take().map_or(Ok(()), Err)?;
            stats.absorb(&run.stats());
            if !run.is_exhausted() {
                order.rotate_left(1);
                budget = budget.saturating_add(budget / 2);
            }
            complete = best.is_none() && run.is_exhausted();
            drop(run);
            if let Some(values) = best {
                let point: Vec<i64> = costs.iter().map(|&cost| Assignment(&values).value(cost)).collect();
                let held = || (costs.clone(), [&self.options.assumptions[..], &self.options.given].concat());
                let found = (
                    self.model.read_solution(&values, &held),
                    self.model.builder.violations(Assignment(&values)),
                );
                self.model.post(any(costs.iter().zip(&point).map(|(&cost, &value)| lt(cost, value))))?;
                front.retain(|(other, _)| point.iter().zip(other).any(|(new, old)| old < new));
                front.push((point, found));
            }
        }
        front.sort_by(|a, b| a.0.cmp(&b.0));
        let (points, (solutions, violated)) = front.into_iter().unzip();
        Ok(Pareto { solutions, points, violated, complete, stats })
    }
}
