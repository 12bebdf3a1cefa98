//! The sequence of episodes. An episode is a number of sweeps over all blocks in which the links grow stiffer.
//!
//! The search cannot know its time limit, so episodes over whole rows grow geometrically. Between them come episodes on
//! windows of the best roster: the cost of a long roster is a sum over nearly independent stretches, and each keeps its
//! best result.

use std::ops::Range;

use fastrand::Rng;

use crate::parameters::Parameters;

/// Longer episodes than this were found to gain nothing over more of them.
const MAX_SWEEPS: f64 = 20_000.0;

pub(crate) struct Episode {
    /// The positions of the cells that may change, unless all may.
    pub(crate) window: Option<Range<u32>>,
    pub(crate) sweeps: u32,
}

pub(crate) struct Schedule {
    /// One more than the last position of a cell.
    length: u32,
    /// Those of the last episode over whole rows.
    sweeps: f64,
    /// The work that is due to windows.
    credit: f64,
}

impl Schedule {
    /// With its first episode.
    pub(crate) fn new(length: u32, parameters: &Parameters) -> (Self, Episode) {
        let sweeps = parameters.first_sweeps;
        (Self { length, sweeps, credit: 0.0 }, Episode { window: None, sweeps: sweeps as u32 })
    }

    /// The episode after one that took so much work.
    pub(crate) fn next(
        &mut self,
        last: &Episode,
        work: u64,
        has_best: bool,
        parameters: &Parameters,
        rng: &mut Rng,
    ) -> Episode {
        let [shortest, longest] = parameters.window;
        self.credit += work as f64 * if last.window.is_some() { -1.0 } else { parameters.window_share };
        if !has_best || self.length <= shortest {
            self.credit = 0.0;
        }
        if self.credit <= 0.0 {
            self.sweeps = (self.sweeps * parameters.growth).min(MAX_SWEEPS);
            return Episode { window: None, sweeps: self.sweeps as u32 };
        }
        let size = rng.u32(shortest..=longest.min(self.length - 1));
        // Windows may overhang, so that the ends are covered about as often as the middle.
        let start = rng.u32(0..=self.length - size / 2).saturating_sub(size / 4).min(self.length - size);
        Episode {
            window: Some(start..start + size),
            sweeps: (self.sweeps * parameters.window_sweeps).ceil() as u32,
        }
    }
}
