//! Rounds of separation, and which kinds of cut get a turn.

use super::implications::Implications;
use super::point::{Cuts, Point};
use super::rounding::Equation;
use super::{aggregation, capacities, cover, gomory, paths, zero_half};
use crate::learning::Learner;
use crate::model::{Machine, Tour};
use crate::program::Program;

/// The most cuts of a round. Their entries are limited to as many as the model's active rows have, or this.
const MAX_CUTS: usize = 200;
const LEAST_ENTRIES: usize = 3_000;
/// The work that one search for subtours may take, in nanoseconds.
const SUBTOUR_WORK: u64 = 20_000_000;
/// Likewise for strengthening the rows, for each of their entries: a few times what it took to make them.
const STRENGTHENING_WORK: u64 = 500;
/// A kind sits out at most two to this power of rounds.
const MAX_FAILURES: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Blossoms,
    Machines,
    Implications,
    Covers,
    Paths,
    Aggregations,
    ZeroHalf,
    Gomory,
    Subtours,
    Capacities,
}

pub(crate) const KINDS: [Kind; 10] = [
    Kind::Blossoms,
    Kind::Machines,
    Kind::Implications,
    Kind::Covers,
    Kind::Paths,
    Kind::Aggregations,
    Kind::ZeroHalf,
    Kind::Gomory,
    Kind::Subtours,
    Kind::Capacities,
];

impl Kind {
    /// Whether its cuts are sums of many rows. Those fill the factors in, and can slow each iteration tenfold.
    fn is_dense(self) -> bool {
        matches!(self, Self::ZeroHalf | Self::Gomory)
    }
}

/// A kind that yields nothing sits out twice as many rounds each time.
#[derive(Clone, Copy, Default)]
struct Record {
    failures: u32,
    next_round: u64,
}

pub(crate) struct Separator {
    tours: Vec<Tour>,
    machines: Vec<Machine>,
    makespan: Option<u32>,
    implications: Implications,
    equation: Equation,
    cuts: Cuts,
    records: [Record; KINDS.len()],
    /// By kind, the cuts that it has contributed.
    chosen: [u64; KINDS.len()],
    rounds: u64,
    random: fastrand::Rng,
}

impl Separator {
    pub(crate) fn new(tours: Vec<Tour>, machines: Vec<Machine>, makespan: Option<u32>, seed: u64) -> Self {
        Self {
            tours,
            machines,
            makespan,
            implications: Implications::default(),
            equation: Equation::default(),
            cuts: Cuts::default(),
            records: Default::default(),
            chosen: Default::default(),
            rounds: 0,
            random: fastrand::Rng::with_seed(seed),
        }
    }

    pub(crate) fn work(&self) -> u64 {
        self.cuts.work
    }

    #[cfg(test)]
    pub(crate) fn tally(&self) -> [u64; KINDS.len()] {
        self.chosen
    }

    /// Prepares for a series of rounds at the root, in which every kind gets a fresh chance.
    pub(crate) fn restart(&mut self, program: &Program, variables: usize) {
        self.implications.reset(program, variables);
        self.records = Default::default();
        self.cuts.work += 30 * (variables + program.open.len()) as u64;
    }

    pub(crate) fn drop_closed_arcs(&mut self, program: &Program) {
        self.tours.iter_mut().for_each(|tour| tour.drop_closed_arcs(program));
    }

    /// Adds the rows of `circuit` that the solution violates, and tells whether there were any. Below the root it adds
    /// capacity cuts too. The root leaves those to its rounds of cuts, or a large fleet would long have no bound.
    pub(crate) fn cut_subtours(&mut self, program: &mut Program, is_root: bool) -> bool {
        self.cuts.work_limit = self.cuts.work + SUBTOUR_WORK;
        self.cuts.source = Kind::Subtours as usize;
        self.tours.iter().for_each(|tour| tour.separate_subtours(program, &mut self.cuts));
        self.cuts.source = Kind::Capacities as usize;
        for tour in self.tours.iter().filter(|_| !is_root) {
            tour.separate_capacities(program, &mut self.random, &mut self.cuts);
        }
        let has_cuts = !self.cuts.is_empty();
        if has_cuts {
            self.cuts.select(program, [MAX_CUTS, usize::MAX], &mut |source| self.chosen[source] += 1);
        }
        has_cuts
    }

    /// Adds rows that follow from the model's and need no solution to find. The learner is at the root, at a fixpoint.
    pub(crate) fn strengthen(&mut self, program: &mut Program, learner: &mut Learner) {
        self.restart(program, learner.space.store().variable_count());
        let entries =
            program.active.iter().chain(&program.waiting).map(|row| row.terms.len() as u64).sum::<u64>();
        self.cuts.work += 30 * entries;
        self.cuts.work_limit = self.cuts.work + STRENGTHENING_WORK * entries;
        self.implications.strengthen_rows(program, learner, &mut self.cuts);
        program.waiting.extend(capacities::total(program, &mut self.equation.sum));
    }

    /// Cuts off an optimal solution, with so much work for each kind. Tells whether it added a row.
    /// At the root it probes, which may leave the learner with more facts, exhausted or interrupted.
    pub(crate) fn round(
        &mut self,
        program: &mut Program,
        learner: &mut Learner,
        allows_dense: bool,
        work: u64,
    ) -> bool {
        self.rounds += 1;
        let allowed = KINDS.into_iter().filter(|kind| allows_dense || !kind.is_dense());
        let (due, resting): (Vec<Kind>, _) =
            allowed.partition(|&kind| self.records[kind as usize].next_round <= self.rounds);
        // At the root, a round without cuts ends the series, so then every kind gets its chance.
        self.run(&due, program, learner, work)
            || learner.depth() == 0 && self.run(&resting, program, learner, work)
    }

    fn run(&mut self, kinds: &[Kind], program: &mut Program, learner: &mut Learner, work: u64) -> bool {
        if kinds.is_empty() {
            return false;
        }
        let cuts = &mut self.cuts;
        let tableau =
            if kinds.contains(&Kind::Gomory) { gomory::tableau_rows(program, cuts) } else { Vec::new() };
        let (point, equation) = (Point::new(program, cuts), &mut self.equation);
        for &kind in kinds {
            (cuts.source, cuts.work_limit) = (kind as usize, cuts.work + work);
            match kind {
                Kind::Blossoms => self.tours.iter().for_each(|tour| tour.separate_blossoms(program, cuts)),
                Kind::Machines => {
                    self.random.shuffle(&mut self.machines);
                    self.machines.iter().for_each(|machine| machine.separate(self.makespan, program, cuts));
                }
                Kind::Implications if learner.depth() > 0 => self.implications.separate_known(program, cuts),
                Kind::Implications => self.implications.separate(program, learner, cuts),
                Kind::Covers => cover::separate(&point, cuts),
                Kind::Paths => paths::separate(&point, &mut equation.sum, cuts),
                Kind::Aggregations => aggregation::separate(&point, equation, &mut self.random, cuts),
                Kind::ZeroHalf => zero_half::separate(&point, equation, cuts),
                Kind::Gomory => gomory::separate(&point, &tableau, equation, cuts),
                Kind::Capacities => {
                    self.tours
                        .iter()
                        .for_each(|tour| tour.separate_capacities(program, &mut self.random, cuts));
                }
                // Every solve goes on until none of these is left.
                Kind::Subtours => {}
            }
        }
        let entries: usize = program.active.iter().filter(|row| !row.is_cut).map(|row| row.terms.len()).sum();
        let (before, chosen) = (self.chosen, &mut self.chosen);
        cuts.select(program, [MAX_CUTS, entries.max(LEAST_ENTRIES)], &mut |source| chosen[source] += 1);
        for &kind in kinds {
            let record = &mut self.records[kind as usize];
            record.failures =
                if chosen[kind as usize] > before[kind as usize] { 0 } else { record.failures + 1 };
            record.next_round = self.rounds + (1 << record.failures.min(MAX_FAILURES));
        }
        *chosen != before
    }
}
