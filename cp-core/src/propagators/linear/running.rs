//! A long sum whose range is kept up to date, so that a change costs constant time until there is little slack.

use super::bounds::{Extent, Goal};
use super::term::Term;
use crate::domain::Events;
use crate::propagation::{Engine, Inequalities, Past, Progress, Propagation, Propagator, Setup, Why};
use crate::sorting::sort_by_key;
use crate::state::{Rev, RevArray};

#[derive(Clone)]
pub(crate) struct RunningSum {
    /// Widest first, by their widths at the start.
    terms: Vec<Term>,
    widths: Vec<i64>,
    goal: Goal,
    /// The least and the greatest value of each term as last seen, and then of the sum.
    ranges: RevArray<i64>,
    /// The terms before this one are fixed.
    first_open: Rev<usize>,
}

impl RunningSum {
    /// Shorter sums are faster to add up afresh.
    pub(crate) const MIN_TERMS: usize = 32;

    pub(crate) fn new(terms: &[Term], goal: Goal) -> Self {
        let (ranges, first_open) = Default::default();
        Self { terms: terms.to_vec(), widths: Vec::new(), goal, ranges, first_open }
    }
}

impl Propagator for RunningSum {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        sort_by_key(&mut self.terms, |term| term.range(setup).0 - term.range(setup).1);
        let ranges: Vec<_> = self.terms.iter().map(|term| term.range(setup)).collect();
        self.widths = ranges.iter().map(|range| range.1 - range.0).collect();
        let total = ranges.iter().fold((0, 0), |total, range| (total.0 + range.0, total.1 + range.1));
        self.ranges = setup.reversible_array(ranges.into_iter().chain([total]).flat_map(<[i64; 2]>::from));
        self.first_open = setup.reversible(0);
        for (position, term) in self.terms.iter().enumerate() {
            setup.watch_tagged(term.view(), self.goal.events(), position);
        }
        setup.watch(self.goal.guard, Events::MIN);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let cells = |position: usize| [self.ranges.at(2 * position), self.ranges.at(2 * position + 1)];
        let mut total = cells(self.terms.len()).map(|cell| engine.get(cell));
        while let Some(position) = engine.next_changed() {
            let range: [i64; 2] = self.terms[position].range(engine).into();
            for (side, cell) in cells(position).into_iter().enumerate() {
                if range[side] != engine.get(cell) {
                    total[side] += range[side] - engine.get(cell);
                    engine.set(cell, range[side]);
                }
            }
        }
        cells(self.terms.len()).into_iter().zip(total).for_each(|(cell, end)| engine.set(cell, end));
        let is_open = |&at: &usize| !engine.is_fixed(self.terms[at].view());
        let first = (engine.get(self.first_open)..self.terms.len()).find(is_open).unwrap_or(self.terms.len());
        engine.set(self.first_open, first);

        let extent =
            Extent { least: total[0], most: total[1], widest: self.widths.get(first).copied().unwrap_or(0) };
        let slack = self.goal.slack(extent);
        let suspects = self.widths[first..].iter().take_while(|&&width| width > slack).count();
        let progress = self.goal.enforce(engine, &self.terms[first..first + suspects], extent)?;
        // Its own changes must come back to it, to be counted.
        Ok(if progress == Progress::Subsumed { progress } else { Progress::NoFixpoint })
    }

    fn explain(&self, tag: u32, past: &Past<'_>, why: &mut Why<'_>) {
        self.goal.explain(&self.terms, tag, past, why);
    }

    fn inequalities(&self, out: &mut Inequalities<'_>) {
        self.goal.inequalities(&self.terms, out);
    }
}
