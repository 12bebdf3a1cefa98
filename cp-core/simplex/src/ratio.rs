//! The dual ratio test, with bound flipping and Harris's tolerance
//! (Koberstein, "The dual simplex method: techniques for a fast and stable implementation", 2005).

use super::sparse::{Entry, sort_by_value};
use super::state::{DUAL_TOLERANCE, PRIMAL_TOLERANCE, State};

/// Smaller entries of the pivot row are taken for zeros.
const LEAST_PIVOT: f64 = 1e-9;
/// A pivot below this share of one that was passed is given up for that one.
const STABLE_SHARE: f64 = 0.05;

/// A variable whose reduced cost the dual step drives towards zero.
#[derive(Clone, Copy, Default)]
struct Breakpoint {
    /// Its entry in the pivot row.
    entry: Entry,
    /// The step at which its reduced cost is zero.
    ratio: f64,
}

#[derive(Default)]
pub(super) struct RatioTest {
    breakpoints: Vec<Breakpoint>,
    /// Places in `breakpoints`, with their ratios.
    nearest: Vec<Entry>,
    /// The variables that move to their other bound.
    pub(super) flips: Vec<u32>,
}

impl RatioTest {
    /// The entry of the variable that enters the basis, for one that leaves and is `excess` beyond a bound
    /// (negative below the lower). `None` if no move of the others can bring it back.
    pub(super) fn choose(&mut self, row: &[Entry], excess: f64, state: &State) -> Option<Entry> {
        self.flips.clear();
        if self.breakpoints.len() <= row.len() {
            self.breakpoints.resize(row.len() + 1, Breakpoint::default());
        }
        let (sign, mut len) = (excess.signum(), 0);
        for &entry in row {
            self.breakpoints[len].entry = entry;
            len += usize::from(sign * entry.value * f64::from(state.directions[entry.at()]) > LEAST_PIVOT);
        }
        let breakpoints = &mut self.breakpoints[..len];
        let mut reach = f64::INFINITY;
        for point in breakpoints.iter_mut() {
            let (var, inverse) = (point.entry.at(), point.entry.value.abs().recip());
            point.ratio = state.reduced_costs[var] * f64::from(state.directions[var]) * inverse;
            let limit = point.ratio + DUAL_TOLERANCE * inverse;
            reach = if limit < reach { limit } else { reach };
        }
        // The dual objective rises at a slope of `excess`, which each flip lessens. Only the breakpoints up to
        // where it turns are sorted; their range is found by widening it.
        let gain = |entry: Entry| entry.value.abs() * state.width(entry.at());
        let (mut slope, mut covered) = (excess.abs() - PRIMAL_TOLERANCE, f64::NEG_INFINITY);
        self.nearest.clear();
        while slope > 0.0 {
            if self.nearest.len() == len || covered == f64::INFINITY {
                return None;
            }
            let mut next = f64::INFINITY;
            for (place, point) in breakpoints.iter().enumerate() {
                if point.ratio > reach {
                    next = if point.ratio < next { point.ratio } else { next };
                } else if point.ratio > covered {
                    slope -= gain(point.entry);
                    self.nearest.push(Entry::new(place, point.ratio));
                }
            }
            (covered, reach) = (reach, 4.0 * next.abs() + DUAL_TOLERANCE);
        }
        sort_by_value(&mut self.nearest);
        let entry_at = |rank: usize| breakpoints[self.nearest[rank].at()].entry;
        let size_at = |rank: usize| entry_at(rank).value.abs();
        let mut slope = excess.abs() - PRIMAL_TOLERANCE;
        let turn = (0..self.nearest.len()).find(|&rank| {
            slope -= gain(entry_at(rank));
            slope <= 0.0
        });
        let turn = turn.or(self.nearest.len().checked_sub(1))?;
        let (mut chosen, mut reach) = (turn, f64::INFINITY);
        for (rank, point) in self.nearest.iter().enumerate().skip(turn) {
            if point.value > reach {
                break;
            }
            reach = reach.min(point.value + DUAL_TOLERANCE / size_at(rank));
            if size_at(rank) > size_at(chosen) {
                chosen = rank;
            }
        }
        let stable = STABLE_SHARE * (0..turn).map(size_at).fold(0.0, f64::max).min(1.0);
        if size_at(chosen) < stable {
            chosen = (0..turn).rfind(|&rank| size_at(rank) >= stable).unwrap_or(chosen);
        }
        // Those that the step passes by less than the tolerance may stay where they are.
        let step = self.nearest[chosen].value;
        let is_passed = |&rank: &usize| (step - self.nearest[rank].value) * size_at(rank) > DUAL_TOLERANCE;
        self.flips.extend((0..turn.min(chosen)).filter(is_passed).map(|rank| entry_at(rank).index));
        Some(entry_at(chosen))
    }
}
