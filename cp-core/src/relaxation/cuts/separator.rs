//! Rounds of separation, and which kinds of cut get a turn.

use super::implications::Implications;
use super::point::{Cuts, Point};
use super::rounding::Equation;
use super::{aggregation, cover, gomory, zero_half};
use crate::learning::Learner;
use crate::relaxation::model::{Machine, Tour};
use crate::relaxation::program::Program;

/// The most cuts of a round. Their entries are limited to as many as the model's active rows have, or this.
const MAX_CUTS: usize = 200;
const LEAST_ENTRIES: usize = 3_000;
/// The work that one search for subtours may take, in nanoseconds.
const SUBTOUR_WORK: u64 = 20_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::relaxation) enum Kind {
    Blossoms,
    Machines,
    Implications,
    Covers,
    Aggregations,
    ZeroHalf,
    Gomory,
}

pub(in crate::relaxation) const KINDS: [Kind; 7] = [
    Kind::Blossoms,
    Kind::Machines,
    Kind::Implications,
    Kind::Covers,
    Kind::Aggregations,
    Kind::ZeroHalf,
    Kind::Gomory,
];

/// A kind that yields nothing sits out twice as many rounds each time.
#[derive(Clone, Copy, Default)]
struct Record {
    failures: u32,
    next_round: u64,
}

pub(in crate::relaxation) struct Separator {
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
    pub(in crate::relaxation) fn new(
        tours: Vec<Tour>,
        machines: Vec<Machine>,
        makespan: Option<u32>,
        seed: u64,
    ) -> Self {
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

    pub(in crate::relaxation) fn work(&self) -> u64 {
        self.cuts.work
    }

    #[cfg(test)]
    pub(in crate::relaxation) fn tally(&self) -> [u64; KINDS.len()] {
        self.chosen
    }

    /// Prepares for a series of rounds at the root, in which every kind gets a fresh chance.
    pub(in crate::relaxation) fn restart(&mut self, program: &Program, variables: usize) {
        self.implications.reset(program, variables);
        self.records = Default::default();
        self.cuts.work += 30 * (variables + program.open.len()) as u64;
    }

    pub(in crate::relaxation) fn drop_closed_arcs(&mut self, program: &Program) {
        self.tours.iter_mut().for_each(|tour| tour.drop_closed_arcs(program));
    }

    /// Adds the rows of `circuit` that the solution violates, at any node. Tells whether there were any.
    pub(in crate::relaxation) fn cut_subtours(&mut self, program: &mut Program) -> bool {
        self.cuts.work_limit = self.cuts.work + SUBTOUR_WORK;
        self.tours.iter().for_each(|tour| tour.separate_subtours(program, &mut self.cuts));
        let has_cuts = !self.cuts.is_empty();
        if has_cuts {
            self.cuts.select(program, [MAX_CUTS, usize::MAX], &mut |_| {});
        }
        has_cuts
    }

    /// Cuts off an optimal solution, with so much work for each kind. Tells whether it added a row.
    /// At the root it probes, which may leave the learner with more facts, exhausted or interrupted.
    pub(in crate::relaxation) fn round(
        &mut self,
        program: &mut Program,
        learner: &mut Learner,
        work: u64,
    ) -> bool {
        self.rounds += 1;
        let is_due = self.records.map(|record| record.next_round <= self.rounds);
        let is_at_root = learner.depth() == 0;
        let kinds = || {
            KINDS.into_iter().filter(|&kind| {
                is_due[kind as usize] && (is_at_root || kind != Kind::Implications && kind != Kind::Gomory)
            })
        };
        let cuts = &mut self.cuts;
        let tableau = if kinds().any(|kind| kind == Kind::Gomory) {
            gomory::tableau_rows(program, cuts)
        } else {
            Vec::new()
        };
        let (point, equation) = (Point::new(program, cuts), &mut self.equation);
        for kind in kinds() {
            (cuts.source, cuts.work_limit) = (kind as usize, cuts.work + work);
            match kind {
                Kind::Blossoms => self.tours.iter().for_each(|tour| tour.separate_blossoms(program, cuts)),
                Kind::Machines => {
                    self.random.shuffle(&mut self.machines);
                    self.machines.iter().for_each(|machine| machine.separate(self.makespan, program, cuts));
                }
                Kind::Implications => self.implications.separate(program, learner, cuts),
                Kind::Covers => cover::separate(&point, cuts),
                Kind::Aggregations => aggregation::separate(&point, equation, &mut self.random, cuts),
                Kind::ZeroHalf => zero_half::separate(&point, equation, cuts),
                Kind::Gomory => gomory::separate(&point, &tableau, equation, cuts),
            }
        }
        let entries: usize = program.active.iter().filter(|row| !row.is_cut).map(|row| row.terms.len()).sum();
        let (before, chosen) = (self.chosen, &mut self.chosen);
        cuts.select(program, [MAX_CUTS, entries.max(LEAST_ENTRIES)], &mut |source| chosen[source] += 1);
        for kind in kinds() {
            let record = &mut self.records[kind as usize];
            record.failures =
                if chosen[kind as usize] > before[kind as usize] { 0 } else { record.failures + 1 };
            record.next_round = self.rounds + (1 << record.failures.min(10));
        }
        *chosen != before
    }
}
