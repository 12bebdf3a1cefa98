//! The search builder.

use std::panic::Location;
use std::sync::Arc;
use std::time::Duration;

use super::control::{CancelToken, ProgressCallback, Report, progress_line};
use super::observe::Observer;
use super::options::{Options, Restoration, Strategy, Technique};
use super::restarts::Restarts;
use crate::domain::Atom;
use crate::model::{Assignment, Condition, Error, ErrorKind, Expr, Model, Objective, Scope};
use crate::platform::{HAS_THREADS, core_count};
use crate::view::{Affine, View};

/// The settings of one search, ended by [`solve`](Self::solve), [`solutions`](Self::solutions) or [`count`](Self::count).
///
/// ```
/// use std::time::Duration;
/// use arcwise::{Builder, expr::all_different};
///
/// let mut builder = Builder::new();
/// let seats = builder.ints(5, 0..5)?;
/// builder.post(all_different(seats))?;
/// let count = builder.build(|_| ()).search().threads(2).time_limit(Duration::from_secs(60)).count();
/// assert_eq!((count.solutions, count.complete), (120, true));
/// # Ok::<(), arcwise::Error>(())
/// ```
#[must_use = "a search does nothing until `solve`, `solutions` or `count` is called"]
pub struct Search<'a, S> {
    /// What the settings add to the model, such as the helpers of an assumption, goes when the search ends.
    pub(super) model: Scope<'a, S>,
    pub(super) options: Options,
    pub(super) progress: Option<ProgressCallback<'a>>,
    pub(super) observer: Option<&'a mut dyn Observer>,
}

impl<S> Model<S> {
    /// Starts the settings of a search.
    pub fn search(&mut self) -> Search<'_, S> {
        let mut model = self.open_scope();
        model.builder.add_penalties();
        Search { model, options: Options::default(), progress: None, observer: None }
    }
}

/// The most threads that a search starts.
const MAX_THREADS: usize = if HAS_THREADS { 256 } else { 1 };

impl<'a, S> Search<'a, S> {
    fn with(mut self, change: impl FnOnce(&mut Options)) -> Self {
        change(&mut self.options);
        self
    }

    /// Stops after this much wall-clock time, even inside a propagation.
    pub fn time_limit(self, limit: Duration) -> Self {
        self.with(|options| options.limits.time = Some(limit))
    }

    /// Stops after this many nodes; with several threads, soon after.
    pub fn node_limit(self, limit: u64) -> Self {
        self.with(|options| options.limits.nodes = Some(limit))
    }

    /// Stops after this many failures; with several threads, soon after.
    pub fn failure_limit(self, limit: u64) -> Self {
        self.with(|options| options.limits.failures = Some(limit))
    }

    /// Stops after this many solutions.
    pub fn solution_limit(self, limit: u64) -> Self {
        self.with(|options| options.limits.solutions = Some(limit))
    }

    /// Stops once the objective and the bound differ by at most this share of each, such as `0.01` for 1%.
    /// The status is then `Feasible`, unless the solution is proved optimal. Each later objective has the same limit.
    /// A gap that is not a positive number sets no limit.
    pub fn gap_limit(self, gap: f64) -> Self {
        self.with(|options| options.limits.gap = (gap > 0.0).then(|| gap.min(f64::MAX)))
    }

    /// Takes at most about this many bytes beyond the model itself. Workers that would not fit are left out, and
    /// [`Outcome::left_out`](super::Outcome::left_out) names them. If none fits, the outcome has an error.
    ///
    /// The default is most of what the process may still have, on Linux; elsewhere there is none.
    pub fn memory_limit(self, bytes: u64) -> Self {
        self.with(|options| options.limits.memory = Some(bytes))
    }

    /// For tests: stops a search on one thread after so much counted work, in units of about a nanosecond.
    #[doc(hidden)]
    pub fn work_limit(self, work: u64) -> Self {
        self.with(|options| options.limits.work = Some(work))
    }

    /// Stops when the token is cancelled.
    pub fn cancel_on(self, token: &CancelToken) -> Self {
        self.with(|options| options.limits.cancel = Some(token.clone()))
    }

    /// Searches on this many threads, at most 256; 0 means one for each core. WebAssembly has one, whatever is asked.
    /// Plain search shares out its tree; with learning, each thread searches in another way, and they share what they find.
    pub fn threads(self, threads: usize) -> Self {
        self.with(|options| {
            options.settings.threads = if threads == 0 { core_count() } else { threads }.min(MAX_THREADS)
        })
    }

    /// The seed of every random choice.
    pub fn seed(self, seed: u64) -> Self {
        self.with(|options| options.settings.seed = seed)
    }

    /// Whether to learn clauses from failures. By default a model without phases does, except to enumerate.
    /// A closure phase, an observer and limited discrepancies all turn it off.
    pub fn learning(self, learning: bool) -> Self {
        self.with(|options| options.settings.learning = Some(learning))
    }

    /// Follows the model's phases with learning, and leaves the time to plain search as far as learning does not
    /// pay. An enumeration without an objective is plain.
    #[doc(hidden)]
    pub fn learning_with_fallback(self) -> Self {
        self.with(|options| options.settings.may_fall_back = true)
    }

    /// Whether to simplify the model first. By default a search that learns or makes its own choices does, unless
    /// the model is so small that a millisecond of search settles it.
    /// A propagator, callback, closure or observer of your own turns it off, since it reads the declared variables.
    pub fn presolve(self, presolve: bool) -> Self {
        self.with(|options| options.settings.presolve = Some(presolve))
    }

    /// Lets learning alternate between the model's phases and its own choices. This turns learning on by default.
    pub fn free_search(self, is_free: bool) -> Self {
        self.with(|options| options.settings.is_free = is_free)
    }

    /// When to restart. By default only a learning search that makes its own choices does.
    pub fn restarts(self, restarts: Restarts) -> Self {
        self.with(|options| options.settings.restarts = Some(restarts))
    }

    /// How plain search gets back to an earlier node.
    pub fn restoration(self, restoration: Restoration) -> Self {
        self.with(|options| options.settings.restoration = restoration)
    }

    /// Tries the paths that depart from the phases' first choices 0, 1, … times, up to `limit`.
    pub fn limited_discrepancy(self, limit: u32) -> Self {
        self.with(|options| options.settings.strategy = Strategy::Discrepancies(limit))
    }

    /// Improves each solution by keeping a part of it and searching the rest, for most of the time.
    /// A share of the effort goes to a complete search, so it still ends with a proof.
    pub fn large_neighbourhood(self) -> Self {
        self.with(|options| options.settings.strategy = Strategy::Neighbourhoods(None))
    }

    /// Likewise, where `keep` gets the best solution and a random number, and returns what is to hold in one round.
    pub fn large_neighbourhood_with(
        self,
        keep: impl Fn(&Assignment<'_>, u64) -> Vec<Atom> + Send + Sync + 'static,
    ) -> Self {
        self.with(|options| options.settings.strategy = Strategy::Neighbourhoods(Some(Arc::new(keep))))
    }

    /// Tries these values first, for instance those of an earlier solution. A Boolean's value is 0 or 1.
    /// Hints add up over calls, and need neither be complete nor fit the constraints.
    ///
    /// # Errors
    /// If something is neither a variable of this model nor a view of one.
    #[track_caller]
    pub fn hints(mut self, hints: impl IntoIterator<Item = (impl Into<Expr>, i64)>) -> Result<Self, Error> {
        let builder = &mut self.model.builder;
        builder.note_caller();
        for (x, value) in hints {
            let message = "a hint is for a variable or a view of one, not for an expression over several";
            let x = x.into().as_view().ok_or_else(|| builder.error(ErrorKind::Invalid, message))?;
            builder.check(x)?;
            self.options.hints.push(x.equals(value));
        }
        Ok(self)
    }

    /// One hint, for an integer or a Boolean: `.hint(x, 3)?.hint(b, true)?`.
    ///
    /// # Errors
    /// As [`hints`](Self::hints).
    #[track_caller]
    pub fn hint(self, x: impl Into<Expr>, value: impl Into<i64>) -> Result<Self, Error> {
        self.hints([(x, value.into())])
    }

    /// Looks only for solutions in which these conditions hold. If there is none, [`Outcome::core`](super::Outcome::core)
    /// names some that are to blame: with learning those that took part in the proof, and otherwise all.
    ///
    /// # Errors
    /// As [`Builder::post`](crate::model::Builder::post).
    #[track_caller]
    pub fn assume(mut self, conditions: impl IntoIterator<Item: Into<Condition>>) -> Result<Self, Error> {
        let builder = &mut self.model.builder;
        builder.note_caller();
        for condition in conditions {
            let condition = condition.into();
            let atom = match builder.atom_of(&condition) {
                Some(atom) => atom,
                None => builder.literal(condition)?.atom(),
            };
            self.options.assumptions.push(atom);
            self.options.assumed_at.push(Location::caller());
        }
        Ok(self)
    }

    /// Looks for the solution with the least value of this, in place of the model's objective, for this call only.
    ///
    /// # Errors
    /// As [`Builder::view`](crate::model::Builder::view).
    #[track_caller]
    pub fn minimize(mut self, objective: impl Into<Expr>) -> Result<Self, Error> {
        self.model.builder.objective = None;
        self.model.builder.minimize(objective)?;
        self.model.builder.add_penalties();
        Ok(self)
    }

    /// Likewise for the greatest value.
    ///
    /// # Errors
    /// As [`minimize`](Self::minimize).
    #[track_caller]
    pub fn maximize(mut self, objective: impl Into<Expr>) -> Result<Self, Error> {
        self.model.builder.objective = None;
        self.model.builder.maximize(objective)?;
        self.model.builder.add_penalties();
        Ok(self)
    }

    /// Among the solutions that are best by the objectives so far, looks for the one with the least value of this.
    ///
    /// # Errors
    /// If the model has no objective, or as [`Builder::view`](crate::model::Builder::view).
    #[track_caller]
    pub fn then_minimize(self, objective: impl Into<Expr>) -> Result<Self, Error> {
        self.then_optimize(objective.into(), false)
    }

    /// Likewise for the greatest value.
    ///
    /// # Errors
    /// As [`then_minimize`](Self::then_minimize).
    #[track_caller]
    pub fn then_maximize(self, objective: impl Into<Expr>) -> Result<Self, Error> {
        self.then_optimize(-objective.into(), true)
    }

    #[track_caller]
    fn then_optimize(mut self, cost: Expr, maximize: bool) -> Result<Self, Error> {
        let builder = &mut self.model.builder;
        builder.note_caller();
        if builder.objective.is_none() {
            return Err(builder.error(ErrorKind::Invalid, "a later objective needs a model with a first one"));
        }
        let cost: Affine = builder.view(cost)?;
        self.options.later_objectives.push(Objective { cost, maximize });
        Ok(self)
    }

    /// For tests: lets one technique go first and have nearly all the time, if it applies to the model.
    #[doc(hidden)]
    pub fn force(self, technique: Technique) -> Self {
        self.with(|options| options.settings.forced = Some(technique))
    }

    /// For tests: lowers every internal limit so far that rare paths run on small models.
    #[doc(hidden)]
    pub fn tiny_limits(self) -> Self {
        self.with(|options| options.settings.has_tiny_limits = true)
    }

    /// Calls `report` at each improvement, about ten times a second, and at the end, on the caller's thread.
    pub fn progress(self, report: impl FnMut(&Report) + 'a) -> Self {
        Self { progress: Some(Box::new(report)), ..self }
    }

    /// Shows the progress in one line on standard error.
    pub fn progress_line(self) -> Self {
        self.progress(progress_line)
    }

    /// Tells an observer of every node and removal. The search is then plain and on one thread.
    pub fn observer(self, observer: &'a mut dyn Observer) -> Self {
        Self { observer: Some(observer), ..self }
    }
}
