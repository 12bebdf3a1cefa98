//! Applies the rules until the bounds of the wide variables settle.
//!
//! The bounds need only be sound: the engine tightens them before it searches.

use std::collections::VecDeque;

use super::{
    interval::Interval,
    rules::{Rules, bounds_of},
};
use crate::program::{Control, Program, Term};

/// How often a variable's new bound makes its constraints be read again. Bounds that chase each other end there.
/// A bound where there was none always counts.
const REVISIONS: u8 = 16;
/// Inference gives up after reading each constraint this many times on average, so it takes linear time.
const PASSES: usize = 64;

#[derive(Clone)]
pub struct Inference<'a> {
    program: &'a Program,
    /// Those of each variable. None is empty.
    pub bounds: Vec<Interval>,
    /// Whether the constraints have been found to allow no solution.
    pub is_infeasible: bool,
    /// For each variable, how many revisions it has left, or `None` if it keeps its declared bounds.
    revisions: Vec<Option<u8>>,
    /// Pairs of a wide variable and an unconditional constraint on it, sorted.
    occurrences: Vec<(usize, usize)>,
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
    /// How many terms the constraints on wide variables have.
    size: usize,
}

impl<'a> Inference<'a> {
    /// Only the bounds of the `wide` variables will change.
    pub fn new(program: &'a Program, wide: &[usize]) -> Self {
        let declared = program.variables.iter().map(|variable| Interval::around(&variable.domain));
        let mut inference = Self {
            program,
            is_infeasible: declared.clone().any(Interval::is_empty),
            bounds: declared
                .map(|bounds| if bounds.is_empty() { Interval::point(0) } else { bounds })
                .collect(),
            revisions: vec![None; program.variables.len()],
            occurrences: Vec::new(),
            queue: VecDeque::new(),
            is_queued: vec![false; program.constraints.len()],
            size: 0,
        };
        wide.iter().for_each(|&variable| inference.revisions[variable] = Some(REVISIONS));
        for (position, constraint) in program.constraints.iter().enumerate() {
            let terms = || program.flatten(program.arguments_of(constraint));
            for variable in terms().filter_map(Term::variable) {
                if constraint.control == Control::Always && inference.revisions[variable].is_some() {
                    inference.occurrences.push((variable, position));
                    inference.enqueue(position);
                }
            }
            if inference.is_queued[position] {
                inference.size += terms().count();
            }
        }
        inference.occurrences.sort_unstable();
        inference
    }

    fn enqueue(&mut self, position: usize) {
        if !std::mem::replace(&mut self.is_queued[position], true) {
            self.queue.push_back(position);
        }
    }

    pub fn propagate(&mut self) {
        let (program, mut findings, mut budget) = (self.program, Vec::new(), PASSES * self.size);
        while budget > 0
            && !self.is_infeasible
            && let Some(position) = self.queue.pop_front()
        {
            self.is_queued[position] = false;
            let constraint = &program.constraints[position];
            budget = budget.saturating_sub(program.flatten(program.arguments_of(constraint)).count());
            Rules { program, bounds: &self.bounds, findings: &mut findings }.apply(constraint);
            findings.drain(..).for_each(|(term, allowed)| self.narrow(term, allowed));
        }
        self.revisions.iter_mut().flatten().for_each(|left| *left = REVISIONS);
    }

    pub fn narrow(&mut self, term: Term, allowed: Interval) {
        let old = bounds_of(&self.bounds, term);
        let new = old.intersection(allowed);
        self.is_infeasible |= new.is_empty();
        let Some(variable) = term.variable().filter(|_| new != old && !new.is_empty()) else { return };
        let Some(left) = &mut self.revisions[variable] else { return };
        self.bounds[variable] = new;
        let open_ends = |bounds: Interval| [bounds.min == Interval::ALL.min, bounds.max == Interval::ALL.max];
        if *left > 0 || open_ends(old) != open_ends(new) {
            *left = left.saturating_sub(1);
            let start = self.occurrences.partition_point(|&(other, _)| other < variable);
            let end = self.occurrences.partition_point(|&(other, _)| other <= variable);
            (start..end).for_each(|entry| self.enqueue(self.occurrences[entry].1));
        }
    }
}
