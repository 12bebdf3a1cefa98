//! Sifting: where columns far outnumber rows, the simplex works on those with low reduced costs alone.
//!
//! The others are dormant. A proof is always over all columns, so it also shows which must wake.

use super::program::{INTEGRALITY, Program};
use super::proof::Proof;
use super::simplex::{Entry, sort_by_value};

/// So many columns stay awake for each row, and so many besides. With fewer, waking them takes more than pricing saves.
const AWAKE_PER_ROW: usize = 2;
const LEAST_AWAKE: usize = 200;
/// With fewer columns than so many times those that stay awake, sifting saves nothing: it made facility location
/// twice as slow.
const LEAST_RATIO: usize = 5;
/// The least number of nodes between two siftings, so that none is undone and repeated at once.
const PAUSE: u32 = 10;

pub(super) struct Sifting {
    least_awake: usize,
    per_row: usize,
    least_ratio: usize,
    pause: u32,
    has_dormant: bool,
}

impl Sifting {
    pub(super) fn new(has_tiny_limits: bool) -> Self {
        let (least_awake, per_row, least_ratio) =
            if has_tiny_limits { (3, 0, 1) } else { (LEAST_AWAKE, AWAKE_PER_ROW, LEAST_RATIO) };
        Self { least_awake, per_row, least_ratio, pause: 0, has_dormant: false }
    }

    pub(super) fn note_node(&mut self) {
        self.pause = self.pause.saturating_sub(1);
    }

    fn room(&self, program: &Program) -> usize {
        self.least_awake + self.per_row * program.active.len()
    }

    pub(super) fn is_due(&self, program: &Program) -> bool {
        self.pause == 0
            && program.cost().is_some()
            && program.open.len() > self.least_ratio * self.room(program)
            && 2 * program.simplex.movable_columns() > 3 * self.room(program)
    }

    /// Sends the columns with the highest reduced costs to sleep, given the proof of an optimal solution.
    pub(super) fn sift(&mut self, program: &mut Program, proof: &Proof) {
        let mut candidates = Vec::new();
        for column in program.open.iter().map(|&column| column as usize) {
            let ([min, max], cost) = (program.local[column], proof.reduced_cost(column));
            let is_at_least =
                !program.simplex.is_basic(column) && program.values[column] < min as f64 + INTEGRALITY;
            if min < max && is_at_least && cost > INTEGRALITY && !program.is_dormant[column] {
                candidates.push(Entry::new(column, -cost));
            }
        }
        sort_by_value(&mut candidates);
        program.own_work += 60 * candidates.len() as u64;
        candidates.truncate(program.simplex.movable_columns() - self.room(program));
        candidates.iter().for_each(|entry| program.set_dormant(entry.at(), true));
        (self.pause, self.has_dormant) = (PAUSE, self.has_dormant || !candidates.is_empty());
    }

    /// Wakes the columns that weaken a proof by being free to rise. Tells whether there were any.
    pub(super) fn wake(&self, program: &mut Program, proof: &Proof) -> bool {
        let mut has_woken = false;
        for place in 0..if self.has_dormant { program.open.len() } else { 0 } {
            let column = program.open[place] as usize;
            if program.is_dormant[column]
                && program.local[column][0] < program.local[column][1]
                && proof.gains_by_rising(column)
            {
                program.set_dormant(column, false);
                has_woken = true;
            }
        }
        program.own_work += 2 * program.open.len() as u64;
        has_woken
    }
}
