//! Cuts short the propagation round a positive cycle, such as `x < y`, `y < z`, `z < x`.
//!
//! Bounds propagation refutes such a cycle one lap at a time, which takes time in proportion to the width of
//! the domains. When one fixpoint takes unusually long, the engine notes which bounds keep moving, asks their
//! constraints for the [`Inequalities`] that move them, and works out where the laps end. That reaches the
//! fixpoint that propagation would have reached, so search trees stay as they are, and a model in which
//! nothing creeps pays one counter for it.

mod inequalities;
mod laps;
mod refutation;
mod tableau;

pub use inequalities::Inequalities;

use self::inequalities::{Bound, System};
use self::laps::Laps;
pub(super) use self::refutation::{Nogood, Refuter};
use crate::domain::{Atom, Store};

/// A narrower domain runs out in about the number of steps that it takes to notice creeping.
pub const MIN_CREEPING_WIDTH: i64 = 1024;
/// The steps before the first look at the bounds, besides one for each variable that a look reads.
const MIN_PATIENCE: u64 = 128;
/// How far the patience grows in a model whose long fixpoints turn out not to be cycles.
const MAX_PATIENCE_FACTOR: u64 = 8;
/// A bound creeps if it has moved between so many looks in a row, each twice as far from the last.
const CREEPING_STREAK: u8 = 3;
/// The entries that each buffer takes before the search, so that small cycles need no allocation.
const RESERVED: usize = 1024;

/// A wide variable, as of the last look.
struct Watched {
    var: u32,
    bounds: [i64; 2],
    /// For each bound, the number of looks in a row that found it moved.
    streaks: [u8; 2],
}

#[derive(Default)]
pub(super) struct CycleDetector {
    watched: Vec<Watched>,
    /// The steps of one fixpoint before its first look, and between the last look and the next.
    patience: u64,
    interval: u64,
    system: System,
    laps: Laps,
    /// Scratch: the propagators on the moving bounds.
    pub(super) propagators: Vec<u32>,
}

impl CycleDetector {
    pub(super) fn new(store: &Store) -> Self {
        let wide = (0..store.variable_count()).map(|var| (var as u32, store.bounds_of(var)));
        let wide = wide.filter(|(_, [min, max])| max - min >= MIN_CREEPING_WIDTH);
        let watched: Vec<_> = wide.map(|(var, bounds)| Watched { var, bounds, streaks: [0; 2] }).collect();
        if watched.is_empty() {
            return Self { patience: u64::MAX, ..Self::default() };
        }
        Self {
            patience: MIN_PATIENCE + watched.len() as u64,
            watched,
            interval: 0,
            system: System::with_capacity(RESERVED),
            laps: Laps::with_capacity(RESERVED),
            propagators: Vec::with_capacity(RESERVED),
        }
    }

    /// The number of steps before a fixpoint's first look.
    #[inline(always)]
    pub(super) fn patience(&self) -> u64 {
        self.patience
    }

    /// The number of steps before the next look.
    pub(super) fn interval(&self) -> u64 {
        self.interval
    }

    /// The variables that had moved at the last look, ascending.
    pub(super) fn moving_variables(&self) -> Vec<usize> {
        self.watched
            .iter()
            .filter(|watched| watched.streaks != [0; 2])
            .map(|watched| watched.var as usize)
            .collect()
    }

    fn least_patience(&self) -> u64 {
        MIN_PATIENCE + self.watched.len() as u64
    }

    /// Compares the bounds with those of the last look. If any creep, returns a collector for the
    /// inequalities on all that have moved.
    pub(super) fn look<'a>(&'a mut self, store: &'a Store, is_first: bool) -> Option<Inequalities<'a>> {
        if is_first {
            self.interval = self.patience;
            self.patience = (2 * self.patience).min(MAX_PATIENCE_FACTOR * self.least_patience());
        } else {
            self.interval = self.interval.saturating_mul(2);
        }
        let mut creeps = false;
        for watched in &mut self.watched {
            let bounds = store.bounds_of(watched.var as usize);
            for (side, streak) in watched.streaks.iter_mut().enumerate() {
                let has_moved = !is_first && bounds[side] != watched.bounds[side];
                *streak = if has_moved { streak.saturating_add(1) } else { 0 };
                creeps |= *streak >= CREEPING_STREAK && bounds[1] - bounds[0] >= MIN_CREEPING_WIDTH;
            }
            watched.bounds = bounds;
        }
        creeps.then(|| {
            let bounds = self.watched.iter().flat_map(|watched| {
                let moved = (0..2).filter(|&side| watched.streaks[side] > 0);
                moved.map(|side| Bound::new(watched.var as usize, side))
            });
            self.system.reset(bounds);
            Inequalities::new(store, &mut self.system)
        })
    }

    /// Follows the collected inequalities round a cycle, with about as much effort as the last interval took.
    /// Returns the bounds at which the laps end, or a false atom if they never do, and the premises of that.
    pub(super) fn conclude(&mut self, store: &Store) -> Option<(&[Atom], &[Atom])> {
        let least_patience = self.least_patience();
        let found = self.laps.run(&self.system, store, self.interval)?;
        (self.patience, self.interval) = (least_patience, least_patience);
        Some(found)
    }
}
