//! `solve`, `solutions` and `count` for a job.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

use super::coordinator;
use super::follower::follow;
use super::link::{Link, Peers};
use super::messages::{Hello, Summary, Work};
use super::progress::Progress;
use super::question::{Question, settings_digest};
use super::team::Team;
use crate::domain::Atom;
use crate::model::{Assignment, Error, ErrorKind, Scope};
use crate::platform::Stopwatch;
use crate::search::builder::Search;
use crate::search::instance::Goal;
use crate::search::outcome::{Count, Outcome, Stats, Status};
use crate::search::run::{Run, objectives};
use crate::view::Affine;

/// A search with a checkpoint, on a cluster, or both. Its calls are those of a [`Search`], and can fail.
///
/// ```
/// # let folder = std::env::temp_dir().join(format!("arcwise-{}", std::process::id()));
/// # std::fs::create_dir_all(&folder)?;
/// # let path = folder.join("seats");
/// use std::time::Duration;
///
/// let mut model = arcwise::model! { var seat[6] in 0..6; all_different(seat); }?;
/// // Run again after it was stopped or killed, this goes on from the file.
/// let count = model.search().checkpoint(&path, Duration::from_secs(60)).count()?;
/// assert_eq!((count.solutions, count.complete), (720, true));
/// # std::fs::remove_dir_all(&folder)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use = "a job does nothing until `solve`, `solutions` or `count` is called"]
pub struct Job<'a, S> {
    search: Search<'a, S>,
    /// The other ranks, or why they cannot be reached.
    peers: Result<Peers, Error>,
    checkpoint: Option<(PathBuf, Duration)>,
}

impl<'a, S> Search<'a, S> {
    /// Keeps the search's progress in a file, and goes on from that file if it exists. It is written at the
    /// interval, and whenever the search ends or is stopped. This is the last setting of a search.
    pub fn checkpoint(self, path: impl AsRef<Path>, interval: Duration) -> Job<'a, S> {
        Job { search: self, peers: Ok(Peers::default()), checkpoint: None }.checkpoint(path, interval)
    }

    /// For `arcwise-mpi`: searches together with the other ranks of a link, if it has any.
    #[doc(hidden)]
    pub fn over(self, link: Result<Option<Box<dyn Link>>, String>) -> Job<'a, S> {
        let peers = link.map(Peers).map_err(|cause| Error::new(ErrorKind::Cluster, cause));
        Job { search: self, peers, checkpoint: None }
    }
}

impl<'a, S> Job<'a, S> {
    /// As [`Search::checkpoint`]. Only rank 0 reads and writes the file.
    pub fn checkpoint(self, path: impl AsRef<Path>, interval: Duration) -> Self {
        Self { checkpoint: Some((path.as_ref().into(), interval)), ..self }
    }

    /// On a rank that follows, this takes until the job is over.
    fn start(self, goal: Goal) -> Result<JobSolutions<'a, S>, Error> {
        let (Search { model, options, progress, observer }, peers) = (self.search, self.peers?);
        let (builder, started) = (&model.builder, Stopwatch::start());
        let hello = Hello {
            question: Question::new(builder, &options, goal, observer.is_some()),
            settings: settings_digest(builder, &options),
            threads: options.settings.threads.max(1),
        };
        let objectives = objectives(builder, &options, goal);
        let costs = objectives.iter().map(|objective| objective.cost).collect();
        let held = (costs, [&options.assumptions[..], &options.given].concat());
        if peers.rank() > 0 {
            let summary = follow(peers, hello, builder, options, goal)?;
            let stats =
                Stats { solutions: summary.solutions, elapsed: started.elapsed(), ..summary.work.stats() };
            return Ok(JobSolutions {
                state: State::Ended(summary, Box::new(stats)),
                best: None,
                held,
                model,
            });
        }
        let fits = |progress: &Progress| progress.fits(builder.solution_vars.len(), objectives.len());
        let mut team = Team::gather(peers, &hello, self.checkpoint, &fits);
        if let Some(error) = team.error.take() {
            team.end(&Err(error.clone()));
            return Err(error);
        }
        let team = Rc::new(RefCell::new(team));
        let shared = Rc::clone(&team);
        let run = Run::by_stages(
            builder,
            options,
            objectives,
            progress,
            Box::new(move |builder, options, stage, _, stop| {
                coordinator::start(&shared, builder, options, (stage, goal), stop)
            }),
        );
        Ok(JobSolutions { state: State::Running(Box::new(run), team), best: None, held, model })
    }

    /// Finds a solution; with an objective, the best. Every rank gets the same outcome.
    ///
    /// # Errors
    /// If the checkpoint is damaged, is of another model or call, is in use or cannot be locked or written; if the ranks
    /// differ in their models or settings, or one has ended; or if the search has an observer, a closure phase or
    /// limited discrepancies; or if a rank has too little memory for any worker. What would be [`Outcome::error`] is an error here too.
    pub fn solve(self) -> Result<Outcome<S>, Error> {
        let mut job = self.start(Goal::Solve)?;
        while let State::Running(run, _) = &mut job.state
            && (job.best.is_none() || run.has_objective())
            && run.next(&job.model.builder)
        {
            job.best = Some(run.values().to_vec());
        }
        let left_out = if let State::Running(run, _) = &job.state { run.left_out() } else { Vec::new() };
        let (Summary { status, objective, bound, core, values, .. }, stats) = job.end()?;
        let solution = values.as_deref().map(Assignment);
        let violated = solution.map_or_else(Vec::new, |values| job.model.builder.violations(values));
        let solution = solution.map(|values| job.model.read_solution(values.0, &|| job.held.clone()));
        Ok(Outcome { status, solution, objective, bound, violated, core, error: None, left_out, stats })
    }

    /// Gives each solution exactly once; with an objective, each improving one. Only rank 0 gets them: on the
    /// other ranks this returns when the job is over, with none.
    ///
    /// After a checkpoint it gives the solutions of the earlier runs first, in the same order. So a program that has
    /// kept `n` of them goes on with `.skip(n)`, which is quick.
    ///
    /// # Errors
    /// As [`solve`](Self::solve). An error that comes later is the iterator's last item.
    pub fn solutions(self) -> Result<JobSolutions<'a, S>, Error> {
        self.start(Goal::Enumerate)
    }

    /// Counts all solutions, whatever their objective, with those of earlier runs. Every rank gets the same count.
    ///
    /// # Errors
    /// As [`solve`](Self::solve).
    pub fn count(self) -> Result<Count, Error> {
        let limit = self.search.options.limits.solutions.unwrap_or(u64::MAX);
        let mut job = self.start(Goal::Count)?;
        if let State::Running(run, _) = &mut job.state {
            while run.next(&job.model.builder) {}
        }
        let (summary, stats) = job.end()?;
        let solutions = stats.solutions.min(limit);
        Ok(Count {
            solutions,
            complete: summary.is_complete && stats.solutions < limit,
            error: None,
            stats: Stats { solutions, ..stats },
        })
    }
}

enum State<'a> {
    Running(Box<Run<'a>>, Rc<RefCell<Team>>),
    Ended(Summary, Box<Stats>),
}

/// A lazy iterator over the solutions of a [`Job`]. Dropping it ends the job on all ranks.
#[must_use = "no solution is handed over until one is asked for"]
pub struct JobSolutions<'a, S> {
    /// It shares the model's constraints, and so is dropped before the scope takes any back.
    state: State<'a>,
    /// For `solve`, the best solution so far.
    best: Option<Vec<i64>>,
    /// The costs and the atoms that must not change when a solution is read.
    held: (Vec<Affine>, Vec<Atom>),
    model: Scope<'a, S>,
}

fn summarize(run: &Run<'_>, values: Option<Vec<i64>>) -> (Summary, Stats) {
    let (status, (objective, bound), stats) = (run.status(), run.objective_and_bound(), run.stats());
    let core = if status == Status::Infeasible { run.core() } else { Vec::new() };
    let (is_complete, solutions, work) = (run.is_exhausted(), stats.solutions, Work::of(stats));
    (Summary { status, is_complete, objective, bound, core, values, solutions, work }, stats)
}

impl<S> JobSolutions<'_, S> {
    /// Ends the job on all ranks, unless it has ended. An error is returned only once.
    fn end(&mut self) -> Result<(Summary, Stats), Error> {
        let State::Running(run, team) = &mut self.state else { return Ok(self.summary()) };
        run.finish();
        let (summary, stats) = summarize(run, self.best.take());
        let error = run.error.take().or(team.borrow_mut().error.take());
        let result = error.map_or_else(|| Ok(summary.clone()), Err);
        team.borrow_mut().end(&result);
        self.state = State::Ended(summary, Box::new(stats));
        result.map(|summary| (summary, stats))
    }

    fn summary(&self) -> (Summary, Stats) {
        match &self.state {
            State::Running(run, _) => summarize(run, None),
            State::Ended(summary, stats) => (summary.clone(), **stats),
        }
    }

    /// Whether it has ended because there are no more, rather than by a limit or an error.
    pub fn is_complete(&self) -> bool {
        self.summary().0.is_complete
    }

    /// What has been established so far.
    pub fn status(&self) -> Status {
        self.summary().0.status
    }

    /// The objective of the last solution.
    pub fn objective(&self) -> Option<i64> {
        self.summary().0.objective
    }

    /// An objective that no solution beats.
    pub fn bound(&self) -> Option<i64> {
        self.summary().0.bound
    }

    /// The work of all ranks in this run. Its solutions include those of earlier runs.
    pub fn stats(&self) -> Stats {
        self.summary().1
    }
}

impl<S> Iterator for JobSolutions<'_, S> {
    type Item = Result<S, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let State::Running(run, _) = &mut self.state else { return None };
        if run.next(&self.model.builder) {
            return Some(Ok(self.model.read_solution(run.values(), &|| self.held.clone())));
        }
        self.end().err().map(Err)
    }

    /// Skips no error, and reads no solution of an enumeration that it skips.
    fn nth(&mut self, mut skipped: usize) -> Option<Self::Item> {
        if let State::Running(run, team) = &self.state
            && !run.has_objective()
        {
            team.borrow_mut().to_skip = std::mem::take(&mut skipped) as u64;
        }
        self.enumerate().find(|(position, item)| *position == skipped || item.is_err()).map(|entry| entry.1)
    }
}

impl<S> std::iter::FusedIterator for JobSolutions<'_, S> {}

impl<S> Drop for JobSolutions<'_, S> {
    /// In a panic the other ranks are not waited for, and the last checkpoint stands.
    fn drop(&mut self) {
        if !std::thread::panicking() {
            drop(self.end());
        }
    }
}
