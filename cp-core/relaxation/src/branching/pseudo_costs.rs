//! Reliability branching: pseudo-costs, started by strong branching
//! (Achterberg, Koch and Martin, "Branching rules revisited", 2005).

use crate::domain::Atom;
use crate::learning::{Learner, Settled};
use crate::node::Relaxation;
use crate::program::Program;
use crate::simplex::{Entry, sort_by_value};

/// A pseudo-cost is trusted after so many observations, and strong branching ends after so many candidates in a
/// row that are no better than the best. On textbook models, more of either cost more than it saved.
const RELIABLE: f64 = 2.0;
const LOOKAHEAD: usize = 6;
/// The most iterations of one probe. The first few give most of the rise.
const PROBE_ITERATIONS: u64 = 16;
/// A smaller rise of the objective counts as this, so that the product still tells the other side apart.
const LEAST_GAIN: f64 = 1e-6;

#[derive(Clone, Copy, Default)]
struct Mean {
    total: f64,
    count: f64,
}

/// A fractional column to branch on.
#[derive(Clone, Copy)]
pub(super) struct Split {
    pub(super) column: usize,
    pub(super) value: f64,
    /// Rounding down and up raise the objective by at least about this much.
    pub(super) gains: [f64; 2],
}

impl Split {
    /// The decision that rounds the column down (`side` 0) or up.
    #[inline(never)]
    pub(super) fn atom(&self, side: usize, program: &Program) -> Atom {
        // Floats may not tell large integers apart, so the point is kept inside the bounds.
        let [min, max] = program.local[self.column];
        let below = (self.value.floor() as i64).clamp(min, max - 1);
        program.meanings[self.column].bound_atom(1 - side, below + side as i64)
    }

    pub(super) fn distance(&self, side: usize) -> f64 {
        (self.value.floor() + side as f64 - self.value).abs()
    }
}

/// The mean rise of the objective for each unit that a column was moved, down and up.
pub(super) struct PseudoCosts {
    by_column: Vec<[Mean; 2]>,
    overall: [Mean; 2],
    /// The share of recent observations in which the objective rose at all.
    pub(super) success: f64,
}

impl PseudoCosts {
    pub(super) fn new(columns: usize) -> Self {
        Self { by_column: vec![Default::default(); columns], overall: Default::default(), success: 0.5 }
    }

    #[inline(never)]
    pub(super) fn observe(&mut self, split: &Split, side: usize, gain: f64) {
        for mean in [&mut self.by_column[split.column][side], &mut self.overall[side]] {
            *mean = Mean {
                total: mean.total + gain.max(0.0) / split.distance(side).max(0.01),
                count: mean.count + 1.0,
            };
        }
        self.success += 0.02 * (f64::from(u8::from(gain > 1e-4)) - self.success);
    }

    #[inline(never)]
    pub(super) fn estimates(&self, split: &Split) -> [f64; 2] {
        [0, 1].map(|side| {
            let own = self.by_column[split.column][side];
            let mean = if own.count > 0.0 { own } else { self.overall[side] };
            split.distance(side) * if mean.count > 0.0 { mean.total / mean.count } else { 1.0 }
        })
    }

    fn score(split: &Split, gains: [f64; 2]) -> f64 {
        (0..2).map(|side| gains[side].max(LEAST_GAIN * (1.0 + split.distance(side)))).product()
    }

    /// The fractional columns with their negated scores, the best first.
    fn ranking(&self, program: &mut Program) -> Vec<Entry> {
        let entry = |&column: &u32| {
            let split = split_at(program, column as usize);
            Entry { index: column, value: -Self::score(&split, self.estimates(&split)) }
        };
        let mut ranking: Vec<Entry> = program.fractional.iter().map(entry).collect();
        sort_by_value(&mut ranking);
        program.own_work += 60 * ranking.len() as u64;
        ranking
    }

    /// The best column by pseudo-costs alone. There is a fractional one.
    pub(super) fn guess(&self, program: &mut Program) -> Split {
        let best = self.ranking(program)[0];
        split_at(program, best.at())
    }

    /// The best column, after probing doubtful ones until the relaxation's work reaches `work_limit`.
    ///
    /// # Errors
    /// What the learner must know, if a probe has narrowed the node or failed it.
    pub(super) fn choose(
        &mut self,
        relaxation: &mut Relaxation,
        learner: &mut Learner,
        work_limit: u64,
    ) -> Result<Split, Settled> {
        let (mut best, mut best_score, mut misses) = (None, -1.0, 0);
        for entry in self.ranking(&mut relaxation.program) {
            let (mut split, mut score) = (split_at(&relaxation.program, entry.at()), -entry.value);
            let is_doubtful = self.by_column[split.column].iter().any(|mean| mean.count < RELIABLE);
            if is_doubtful && relaxation.work() < work_limit {
                for side in [1, 0] {
                    split.gains[side] = relaxation.probe(split.column, side, PROBE_ITERATIONS, learner)?;
                    self.observe(&split, side, split.gains[side]);
                }
                score = Self::score(&split, split.gains);
            }
            (best, best_score, misses) =
                if score > best_score { (Some(split), score, 0) } else { (best, best_score, misses + 1) };
            if misses == LOOKAHEAD {
                break;
            }
        }
        Ok(best.unwrap_or_else(|| self.guess(&mut relaxation.program)))
    }
}

pub(super) fn split_at(program: &Program, column: usize) -> Split {
    Split { column, value: program.values[column], gains: [0.0; 2] }
}
