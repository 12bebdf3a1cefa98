//! What is done whenever the search is at the root: solving it again if it has narrowed, and series of cuts.
//!
//! Sparse cuts come first. Dense ones are tried only once the tree has proved large, and are taken back unless they
//! close enough of the gap to make up for the slower iterations.

use crate::learning::{Learner, Settled};
use crate::node::Relaxation;
use crate::program::Program;

/// The most rounds in a series. It ends sooner after so many in a row that each gain less than this share of all so far.
const MAX_ROUNDS: u32 = 60;
const MAX_STALLS: u32 = 3;
const LEAST_SHARE: f64 = 0.02;
/// Each kind of cut may take this much work in a round, in nanoseconds, and a share of all the work at the root so far.
const ROUND_WORK: u64 = 1_000_000;
/// Dense cuts are tried when the tree has taken this much work, and this many times that of the root.
const LARGE_TREE: u64 = 150_000_000;
const TREE_TO_ROOT: u64 = 6;
/// The most rounds of a trial. Later rounds add as much density for much less gain.
const MAX_DENSE_ROUNDS: u32 = 8;
/// A tree grows about exponentially with the gap. One that is large has at least e to this power of nodes.
const TREE_EXPONENT: f64 = 5.0;

/// A series of rounds of cuts.
struct Series {
    rounds: u32,
    stalls: u32,
    first_objective: f64,
    last_objective: f64,
    /// In a trial of dense cuts, the program at its best so far, and its merit.
    trial: Option<Trial>,
}

struct Trial {
    first_density: f64,
    best: Program,
    best_merit: f64,
}

pub(super) struct Root {
    /// The ceiling for which the root was last solved; `None` if its bounds have changed since.
    solved_for: Option<Option<i64>>,
    series: Option<Series>,
    has_tiny_limits: bool,
    is_strengthened: bool,
    /// How many columns were open at the last round.
    columns: usize,
    /// The tree's work from which the next trial of dense cuts is due.
    next_trial: u64,
    /// The least objective that it has proved.
    pub(super) bound: i64,
    /// All the work at the root.
    pub(super) work: u64,
}

impl Root {
    pub(super) fn new(has_tiny_limits: bool) -> Self {
        let next_trial = if has_tiny_limits { 0 } else { LARGE_TREE };
        Self {
            solved_for: None,
            series: None,
            has_tiny_limits,
            is_strengthened: false,
            columns: usize::MAX,
            next_trial,
            bound: i64::MIN,
            work: 0,
        }
    }

    /// Whether no cuts have been made yet, or so many columns have been fixed since that new ones may be much stronger.
    fn has_shrunk(&self, program: &Program) -> bool {
        program.open.len() < self.columns / 3 * 2
    }

    pub(super) fn wants_cuts(&self, relaxation: &Relaxation, tree_work: u64) -> bool {
        let is_trial_due =
            tree_work >= self.next_trial && (self.has_tiny_limits || tree_work >= TREE_TO_ROOT * self.work);
        self.series.is_some() || is_trial_due || self.has_shrunk(&relaxation.program)
    }

    /// Solves the root if it has changed, and tells whether it had.
    ///
    /// # Errors
    /// What the learner must know first.
    pub(super) fn solve(
        &mut self,
        relaxation: &mut Relaxation,
        learner: &mut Learner,
    ) -> Result<bool, Settled> {
        if !std::mem::replace(&mut self.is_strengthened, true) {
            relaxation.separator.strengthen(&mut relaxation.program, learner);
            return Err(Settled::Fixpoint);
        }
        let ceiling = relaxation.program.ceiling(learner.space.store());
        if !relaxation.program.follow_root(learner.space.store()) && self.solved_for == Some(ceiling) {
            return Ok(false);
        }
        self.solved_for = None;
        relaxation.propagate(learner).map_or(Ok(()), Err)?;
        if relaxation.program.drop_fixed_columns() {
            relaxation.separator.drop_closed_arcs(&relaxation.program);
        }
        (self.solved_for, self.bound) = (Some(ceiling), self.bound.max(relaxation.bound));
        Ok(true)
    }

    fn start_series(&mut self, relaxation: &mut Relaxation, learner: &Learner, tree_work: u64) -> Series {
        let program = &mut relaxation.program;
        relaxation.separator.restart(program, learner.space.store().variable_count());
        let trial = (!self.has_shrunk(program)).then(|| {
            self.next_trial = 10 * tree_work + LARGE_TREE;
            Trial { first_density: program.density(), best: program.copy(), best_merit: 0.0 }
        });
        Series {
            rounds: 0,
            stalls: 0,
            first_objective: program.objective,
            last_objective: program.objective,
            trial,
        }
    }

    /// Runs the next round of cuts. Also tells whether that ended a series which has made the root much stronger.
    pub(super) fn cut(
        &mut self,
        relaxation: &mut Relaxation,
        learner: &mut Learner,
        tree_work: u64,
    ) -> (Settled, bool) {
        if let Some(settled) = relaxation.propagate(learner) {
            return (settled, false);
        }
        let mut series =
            self.series.take().unwrap_or_else(|| self.start_series(relaxation, learner, tree_work));
        let (objective, program) = (relaxation.program.objective, &mut relaxation.program);
        let gain = objective - series.first_objective;
        let is_progress = objective - series.last_objective > LEAST_SHARE * gain + 1e-6;
        (series.rounds, series.last_objective) = (series.rounds + 1, objective);
        series.stalls = if is_progress { 0 } else { series.stalls + 1 };
        let mut max_rounds = if self.has_tiny_limits { 2 } else { MAX_ROUNDS };
        if let Some(trial) = &mut series.trial {
            // The logarithm of the expected speed-up. Denser rows take more iterations too, hence the power.
            let gap = program
                .ceiling(learner.space.store())
                .map_or(1.0, |most| most as f64 + 1.0 - series.first_objective);
            let merit = TREE_EXPONENT * gain / gap - 1.5 * (program.density() / trial.first_density).ln();
            if merit > trial.best_merit && gain > 1e-6 || self.has_tiny_limits && series.rounds == 2 {
                (trial.best, trial.best_merit) = (program.copy(), merit);
            }
            max_rounds = if merit < trial.best_merit - 1.0 { 0 } else { max_rounds.min(MAX_DENSE_ROUNDS) };
        }
        (self.columns, self.solved_for) = (program.open.len(), None);
        let goes_on = relaxation.is_optimal && series.rounds <= max_rounds && series.stalls <= MAX_STALLS;
        let (is_dense, work) = (series.trial.is_some(), ROUND_WORK + self.work / 30);
        let mut is_stronger = false;
        if goes_on && relaxation.separator.round(program, learner, is_dense, work) {
            self.series = Some(series);
            program.retire_rows(3);
        } else {
            is_stronger = series.trial.as_ref().is_none_or(|trial| trial.best_merit > 0.5);
            series.trial.into_iter().for_each(|trial| program.revert(trial.best));
            program.retire_rows(0);
        }
        relaxation.invalidate();
        (Settled::Fixpoint, is_stronger)
    }
}
