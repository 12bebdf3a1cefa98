//! What is done whenever the search is at the root: solving it again if it has narrowed, and rounds of cuts.

use crate::learning::{Learner, Settled};
use crate::relaxation::node::Relaxation;

/// The most rounds in a series. It ends sooner after so many in a row that each gain less than this share of all so far.
const MAX_ROUNDS: u32 = 60;
const MAX_STALLS: u32 = 3;
const LEAST_SHARE: f64 = 0.02;
/// Each kind of cut may take this much work in a round, in nanoseconds, and a share of all the work at the root so far.
const ROUND_WORK: u64 = 1_000_000;

/// A series of rounds of cuts.
#[derive(Clone, Copy)]
struct Series {
    rounds: u32,
    stalls: u32,
    first_objective: f64,
    last_objective: f64,
}

pub(super) struct Root {
    /// The ceiling for which the root was last solved; `None` if its bounds have changed since.
    solved_for: Option<Option<i64>>,
    series: Option<Series>,
    max_rounds: u32,
    /// How many columns were open when the last series began.
    columns_at_series: usize,
    /// All the work at the root.
    pub(super) work: u64,
}

impl Root {
    pub(super) fn new(has_tiny_limits: bool) -> Self {
        Self {
            max_rounds: if has_tiny_limits { 1 } else { MAX_ROUNDS },
            solved_for: None,
            series: None,
            columns_at_series: usize::MAX,
            work: 0,
        }
    }

    /// Whether no cuts have been made yet, or so many columns have been fixed since that new ones may be much stronger.
    pub(super) fn wants_cuts(&self, relaxation: &Relaxation) -> bool {
        self.series.is_some() || relaxation.program.open.len() < self.columns_at_series / 3 * 2
    }

    pub(super) fn is_cutting(&self) -> bool {
        self.series.is_some()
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
        let ceiling = relaxation.program.ceiling(learner.space.store());
        if !relaxation.program.follow_root(learner.space.store()) && self.solved_for == Some(ceiling) {
            return Ok(false);
        }
        self.solved_for = None;
        relaxation.propagate(learner).map_or(Ok(()), Err)?;
        if relaxation.program.drop_fixed_columns() {
            relaxation.separator.drop_closed_arcs(&relaxation.program);
        }
        self.solved_for = Some(ceiling);
        Ok(true)
    }

    /// Runs the next round of cuts. `None` when the series is over.
    pub(super) fn cut(&mut self, relaxation: &mut Relaxation, learner: &mut Learner) -> Option<Settled> {
        if let Some(settled) = relaxation.propagate(learner) {
            return Some(settled);
        }
        let (objective, program) = (relaxation.program.objective, &mut relaxation.program);
        let mut series = self.series.take().unwrap_or_else(|| {
            relaxation.separator.restart(program, learner.space.store().variable_count());
            Series { rounds: 0, stalls: 0, first_objective: objective, last_objective: objective }
        });
        let is_progress =
            objective - series.last_objective > LEAST_SHARE * (objective - series.first_objective) + 1e-6;
        series = Series {
            rounds: series.rounds + 1,
            stalls: if is_progress { 0 } else { series.stalls + 1 },
            last_objective: objective,
            ..series
        };
        let is_over = series.rounds > self.max_rounds || series.stalls > MAX_STALLS;
        self.columns_at_series = program.open.len();
        self.solved_for = None;
        if relaxation.is_optimal
            && !is_over
            && relaxation.separator.round(program, learner, ROUND_WORK + self.work / 30)
        {
            self.series = Some(series);
            program.retire_rows(3);
        } else {
            program.retire_rows(0);
        }
        relaxation.invalidate();
        Some(Settled::Fixpoint)
    }
}
