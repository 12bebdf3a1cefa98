//! The costly stage of `all_different` at bounds strength.

use super::hall_intervals::{Interval, RankedSweep, THROUGH, WORD_SPAN, sweep_word};
use crate::domain::Events;
use crate::propagation::{Conflict, Cost, Engine, Progress, Propagation, Propagator, Setup, Why};
use crate::view::{Affine, Opposite, View};

#[derive(Clone)]
pub struct ByBounds {
    /// The views, and their opposites, whose lower bounds are the views' upper ones.
    sides: [Vec<Affine>; 2],
    /// Room for the bounds of the views in a sweep, and for the values of the fixed ones.
    intervals: Vec<Interval>,
    fixed: Vec<i64>,
    /// The sweep of each side, for values too far apart for a word.
    ranked: [RankedSweep; 2],
    /// Room for a reason to sort lower bounds in.
    mins: Vec<i64>,
}

/// Whether so many views within these values can be swept in a machine word.
fn fits_word((least, greatest): (i64, i64), views: usize) -> bool {
    greatest.abs_diff(least) < WORD_SPAN && views < 128
}

impl ByBounds {
    pub fn new(views: Vec<Affine>) -> Self {
        let len = views.len();
        let opposites = views.iter().map(|&x| Affine::of(Opposite(x))).collect();
        Self {
            sides: [views, opposites],
            intervals: vec![Interval::default(); len],
            fixed: vec![0; len],
            ranked: Default::default(),
            mins: Vec::new(),
        }
    }

    /// Sweeps the unfixed views, which lie within `least..=greatest`, in a machine word.
    fn sweep_words<E: Engine>(
        &mut self,
        engine: &mut E,
        (open, fixed): (usize, usize),
        (least, greatest): (i64, i64),
        overshot: &mut bool,
    ) -> Result<(), Conflict> {
        let span = greatest.abs_diff(least);
        let mut taken = 0;
        for offset in self.fixed[..fixed].iter().map(|value| value.wrapping_sub(least) as u64) {
            if offset <= span {
                let through = THROUGH[offset as usize % 128];
                taken |= through ^ (through >> 1);
            }
        }
        let (intervals, mut base) = (&mut self.intervals[..open], least);
        for views in &self.sides {
            let found = sweep_word(intervals, base, taken, |position, min| {
                raise(engine, views, position as usize, min, &mut self.mins, overshot)
            })?;
            if !found {
                break;
            }
            for interval in intervals.iter_mut() {
                (interval.min, interval.max) = (-interval.max, -interval.min);
            }
            (base, taken) = (-greatest, taken.reverse_bits() >> (127 - span));
        }
        Ok(())
    }
}

impl Propagator for ByBounds {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.set_cost(Cost::LogLinear);
        setup.watch_all(&self.sides[0], Events::BOUNDS);
        if !fits_word(setup.hull(self.sides[0].iter().copied()), self.intervals.len()) {
            self.ranked = [(); 2].map(|()| RankedSweep::new(self.intervals.len()));
        }
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let (mut open, mut fixed, mut least, mut greatest) = (0, 0, i64::MAX, i64::MIN);
        for (position, &x) in self.sides[0].iter().enumerate() {
            let (min, max) = (engine.min(x), engine.max(x));
            if min == max {
                self.fixed[fixed] = min;
                fixed += 1;
            } else {
                self.intervals[open] = Interval { min, max, position: position as u32 };
                open += 1;
                (least, greatest) = (least.min(min), greatest.max(max));
            }
        }
        if open < 2 {
            // The value stage sees to the rest.
            return Ok(Progress::Subsumed);
        }
        let mut overshot = false;
        if fits_word((least, greatest), open) {
            self.sweep_words(engine, (open, fixed), (least, greatest), &mut overshot)?;
        } else {
            for (views, ranked) in self.sides.iter().zip(&mut self.ranked) {
                for (position, (interval, &x)) in self.intervals.iter_mut().zip(views).enumerate() {
                    *interval =
                        Interval { min: engine.min(x), max: engine.max(x), position: position as u32 };
                }
                let found = ranked.sweep(&self.intervals, |position, min| {
                    raise(engine, views, position as usize, min, &mut self.mins, &mut overshot)
                })?;
                if !found {
                    break;
                }
            }
        }
        Ok(if overshot { Progress::NoFixpoint } else { Progress::Fixpoint })
    }
}

/// Moves a lower bound past a Hall interval, and notes if a hole takes it further.
#[inline(never)]
fn raise<E: Engine>(
    engine: &mut E,
    views: &[Affine],
    position: usize,
    min: i64,
    mins: &mut Vec<i64>,
    overshot: &mut bool,
) -> Result<(), Conflict> {
    let x = views[position];
    engine.set_min(x, min, |why| explain(why, views, position, min - 1, mins))?;
    *overshot |= engine.min(x) != min;
    Ok(())
}

/// Names the shortest Hall interval that ends at `end` and holds the lower bound of the view at `position`
/// (Downing, Feydy and Stuckey, "Explaining alldifferent", 2012).
fn explain(why: &mut Why<'_>, views: &[Affine], position: usize, end: i64, mins: &mut Vec<i64>) {
    let others = || views[..position].iter().chain(&views[position + 1..]).copied();
    mins.clear();
    mins.extend(others().filter(|&y| why.max(y) <= end).map(|y| why.min(y)));
    mins.sort_unstable();
    let own_min = why.min(views[position]);
    let start = (0..)
        .zip(mins.iter().rev())
        .map(|(more, &min)| (end - more, min.min(own_min)))
        .find_map(|(start, min)| (min >= start).then_some(start))
        .expect("the sweep found a Hall interval");
    why.push(views[position].at_least(start));
    let mut missing = end - start + 1;
    for y in others() {
        if missing > 0 && start <= why.min(y) && why.max(y) <= end {
            missing -= 1;
            if start == end {
                why.value_of(y);
            } else {
                why.push(y.at_least(start));
                why.push(y.at_most(end));
            }
        }
    }
}
