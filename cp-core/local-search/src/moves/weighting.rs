//! Descent on weighted violations. Where no move helps, the weights of the violated constraints rise until one does
//! (Morris's breakout method; Luteberget and Sartor, "Feasibility Jump", 2023). The cost is one more constraint.

use super::aim::{Change, scan};
use super::mover::Mover;

/// The most weights that rise at one local minimum.
const MAX_BUMPS: usize = 64;

/// Once the bump is this large, all weights are scaled down.
const MAX_BUMP: f64 = 1e30;

/// One run, whose settings are drawn at random.
pub(super) struct Weighting {
    /// How many moves are rated for one step.
    breadth: usize,
    /// The most steps by which a move that does not help by itself is extended.
    depth: usize,
    /// What a weight rises by, in its node's units, and what that is multiplied by each time, so that old rises fade.
    bump: f64,
    growth: f64,
    best: Vec<Change>,
}

impl Weighting {
    pub(super) fn new(mover: &mut Mover) -> Self {
        let rng = &mut mover.rng;
        Self {
            breadth: [8, 16, 48][rng.usize(..3)],
            depth: [0, 3, 3, 8][rng.usize(..4)],
            bump: 1.0,
            growth: [1.0, 1.0, 1.001][rng.usize(..3)],
            best: Vec::new(),
        }
    }

    /// Makes a move or raises weights. Some node must be violated.
    pub(super) fn step(&mut self, mover: &mut Mover, units: &[f64]) {
        let (start, penalty) = (mover.state.mark(), |mover: &Mover| mover.state.penalty);
        // Rounding must not pass for a gain.
        let (mut least, gain) = (f64::INFINITY, -1e-9 * self.bump);
        for tried in 0..self.breadth {
            let node = mover.state.violated[mover.rng.usize(..mover.state.violated.len())];
            if mover.prepare_mending(node as usize)
                && !mover.is_tabu()
                && (least == f64::INFINITY || mover.changes != self.best)
            {
                let rating = mover.rate(&penalty);
                if rating < least {
                    least = rating;
                    self.best.clone_from(&mover.changes);
                }
            }
            if least < gain && tried >= self.breadth / 2 {
                break;
            }
        }
        if least < f64::INFINITY {
            mover.changes.clone_from(&self.best);
            mover.apply();
            let is_sideways = least <= -gain && mover.rng.bool();
            if is_sideways || mover.extend(start, self.depth, &penalty, &|mover| mover.state.penalty < gain) {
                let tenure = mover.rng.u64(..3);
                return mover.commit_and_freeze(start, tenure);
            }
            mover.state.undo_to(start);
        }
        mover.time += 1;
        self.raise_weights(mover, units);
    }

    fn raise_weights(&mut self, mover: &mut Mover, units: &[f64]) {
        let state = &mut mover.state;
        for place in scan(&mut mover.rng, state.violated.len(), MAX_BUMPS) {
            let node = state.violated[place] as usize;
            *state.weight_mut(node) += self.bump / units[node];
            state.work += 5;
        }
        self.bump *= self.growth;
        if self.bump > MAX_BUMP {
            for (node, unit) in units.iter().enumerate() {
                *state.weight_mut(node) = (*state.weight_mut(node) / self.bump).max(1e-6 / unit);
            }
            (self.bump, state.work) = (1.0, state.work + 3 * units.len() as u64);
        }
    }
}
