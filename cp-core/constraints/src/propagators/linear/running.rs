//! A long sum whose range is kept up to date, so that a change costs constant time until there is little slack.

use super::bounds::{Extent, Goal};
use super::term::Term;
use crate::domain::{Events, full_words, ones};
use crate::propagation::{Engine, Inequalities, Past, Progress, Propagation, Propagator, Setup, Why};
use crate::sorting::sort_by_key;
use crate::state::{Rev, RevArray};

#[derive(Clone)]
pub struct RunningSum {
    /// Widest first, by their widths at the start.
    terms: Vec<Term>,
    widths: Vec<i64>,
    goal: Goal,
    /// The least and the greatest value of each term as last seen, and then of the sum.
    ranges: RevArray<i64>,
    /// The terms before this one are fixed.
    first_open: Rev<usize>,
    /// A bit for each term that has not been seen to be fixed.
    open: RevArray<u64>,
    /// Room for the terms that must shrink.
    too_wide: Vec<Term>,
}

impl RunningSum {
    /// Shorter sums are faster to add up afresh.
    pub const MIN_TERMS: usize = 32;

    pub fn new(terms: &[Term], goal: Goal) -> Self {
        let (ranges, first_open, open, too_wide) = Default::default();
        Self { terms: terms.to_vec(), widths: Vec::new(), goal, ranges, first_open, open, too_wide }
    }

    /// Lists the terms from `first` on that are wider than `slack`.
    #[inline(always)]
    fn find_too_wide<E: Engine>(&mut self, engine: &mut E, first: usize, slack: i64) {
        let is_suspect =
            |word: &usize| self.widths.get(first.max(64 * word)).is_some_and(|&width| width > slack);
        for word in (first / 64..self.open.len()).take_while(is_suspect) {
            let (open, mut fixed) = (engine.get(self.open.at(word)), 0);
            for bit in ones(open) {
                let position = 64 * word + bit as usize;
                if self.widths[position] <= slack {
                    break;
                }
                let (least, most) = self.terms[position].range(engine);
                fixed |= u64::from(least == most) << bit;
                if most - least > slack {
                    self.too_wide.push(self.terms[position]);
                }
            }
            if fixed != 0 {
                engine.set(self.open.at(word), open & !fixed);
            }
        }
    }
}

impl Propagator for RunningSum {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        sort_by_key(&mut self.terms, |term| term.range(setup).0 - term.range(setup).1);
        let ranges: Vec<_> = self.terms.iter().map(|term| term.range(setup)).collect();
        self.widths = ranges.iter().map(|range| range.1 - range.0).collect();
        let total = ranges.iter().fold((0, 0), |total, range| (total.0 + range.0, total.1 + range.1));
        self.ranges = setup.reversible_array(ranges.into_iter().chain([total]).flat_map(<[i64; 2]>::from));
        (self.first_open, self.open) =
            (setup.reversible(0), setup.reversible_array(full_words(self.terms.len())));
        self.too_wide.reserve(self.terms.len());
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
        // A guard that is not true, or a sum that is violated, needs no term.
        self.too_wide.clear();
        if let slack @ 0.. = self.goal.slack(extent)
            && engine.is_true(self.goal.guard)
        {
            self.find_too_wide(engine, first, slack);
        }
        let progress = self.goal.enforce(engine, &self.too_wide, extent)?;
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
