//! Simulated annealing from one solution to the next. A move that breaks constraints is extended until they are mended,
//! or dropped. It suits models whose difficulty lies in the cost, on which weights have nothing to hold.

use super::cooling::Cooling;
use super::mover::Mover;
use crate::sorting::sort_by;

/// How many rises in cost are sampled for the temperature.
const SAMPLES: usize = 100;

/// The most steps that mend one move.
const MAX_MENDING: usize = 6;

/// The last temperature of a run, as a share of the first.
const COOLING_RANGE: f64 = 0.04;

/// One run.
pub(super) struct Annealing {
    /// The rises in cost seen so far, until there are enough to set the temperature by.
    rises: Vec<f64>,
    /// It steps by work done, not by moves.
    cooling: Option<Cooling>,
    /// The work of the run, and at which the temperature next falls.
    length: u64,
    due: u64,
    /// Of the moves that broke constraints lately, the share that was mended.
    mended_share: f64,
}

/// The number of temperatures of a run.
const STAGES: u64 = 200;

impl Annealing {
    pub(super) fn new(length: u64) -> Self {
        Self { rises: Vec::new(), cooling: None, length, due: 0, mended_share: 1.0 }
    }

    /// Tries one move, when the run has done so much work. No node is violated before or after.
    pub(super) fn step(&mut self, mover: &mut Mover, cost_unit: f64, done: u64) {
        let change = if mover.rng.u8(..3) == 0 { mover.aim().lower_cost() } else { mover.aim().at_random() };
        if !mover.prepare(change) {
            return;
        }
        while let Some(cooling) = self.cooling.as_mut().filter(|_| self.due <= done && self.due < self.length)
        {
            self.due += self.length / STAGES + 1;
            cooling.step();
        }
        let tolerance = self.cooling.as_ref().map_or(0.0, |cooling| cooling.tolerance(&mut mover.rng));
        let (start, before) = (mover.state.mark(), mover.cost());
        let rise = |mover: &Mover| (mover.cost() - before) as f64;
        mover.apply();
        // Mending is seldom tried where it seldom works, or where the move is too dear as it is.
        let chance = (10.0 * self.mended_share).max(0.03) * if rise(mover) > tolerance { 0.3 } else { 1.0 };
        if mover.state.violated_count > 0 && mover.rng.f64() < chance {
            let score = |mover: &Mover| mover.state.penalty + 0.25 * rise(mover) / cost_unit;
            let is_mended =
                mover.extend(start, MAX_MENDING, &score, &|mover| mover.state.violated_count == 0);
            self.mended_share += 0.01 * (f64::from(u8::from(is_mended)) - self.mended_share);
        }
        let rise = if mover.state.violated_count == 0 { rise(mover) } else { f64::INFINITY };
        if rise <= tolerance {
            return mover.commit(start);
        }
        mover.state.undo_to(start);
        if self.cooling.is_none() && rise.is_finite() {
            self.rises.push(rise);
            if self.rises.len() == SAMPLES || done > self.length / 8 {
                sort_by(&mut self.rises, f64::total_cmp);
                // From a mild shake of the best solution to nearly a fresh start.
                let first = self.rises[self.rises.len() / 5] * 0.15 * 8.0_f64.powf(mover.rng.f64());
                (self.cooling, self.due) =
                    (Some(Cooling::new(first, first * COOLING_RANGE, STAGES as usize + 2)), 0);
            }
        }
    }
}
