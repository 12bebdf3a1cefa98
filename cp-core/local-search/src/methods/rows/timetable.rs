//! The method for timetables.

use std::sync::Arc;

use arcwise_rostering::{Annealing, Timetabling};
use arcwise_structures::rows::{BoundTimetable, CellVariable};

use super::side::CellSide;
use super::{Context, hinted_options, options, proposal};
use crate::domain::Atom;
use crate::graph::Side;
use crate::method::{Method, advantage_at};
use crate::view::Affine;

pub(super) struct TimetableSearch {
    search: Timetabling,
    decisions: Vec<CellVariable<Affine>>,
    /// The cells of the blocks of slots and of rooms.
    lengths: [usize; 2],
    /// If so, the method can only improve what others find, and claims no advantage.
    has_outside_decisions: bool,
    /// The least cost of what has been proposed or adopted, and that of the best solution.
    known_cost: Option<i64>,
    incumbent: Option<i64>,
}

impl TimetableSearch {
    pub(super) fn new(bound: &BoundTimetable<Affine>, context: &mut Context) -> Self {
        let (decisions, lengths) = (bound.decisions.clone(), [bound.timetable.events.len(); 2]);
        let inputs = [&decisions[..], &bound.derived].concat();
        let searched = Vec::from_iter(inputs.iter().map(|input| input.variable.base.index()));
        let side = Side::new(&context.outline, &[], &searched);
        let has_outside_decisions = side.has_outside_decisions();
        let side = Box::new(CellSide::new(side, &inputs, &lengths));
        let parameters = if context.has_tiny_limits { Annealing::tiny() } else { Annealing::default() };
        let stop = Arc::clone(&context.outline.stop);
        let mut search =
            Timetabling::new(Arc::clone(&bound.timetable), side, parameters, context.rng.fork(), stop);
        hinted_options(&decisions, &lengths, context).inspect(|options| search.start_from(options, None));
        Self { search, decisions, lengths, has_outside_decisions, known_cost: None, incumbent: None }
    }
}

impl Method for TimetableSearch {
    fn search(&mut self, work: u64) -> u64 {
        let before = self.search.work();
        self.search.run(work);
        self.search.work() - before
    }

    fn propose(&mut self) -> Option<Vec<Atom>> {
        self.known_cost =
            Some(self.search.best_cost().filter(|&cost| self.known_cost.is_none_or(|known| cost < known))?);
        Some(proposal(&self.decisions, &|block, event| self.search.best_option(block, event)))
    }

    fn adopt(&mut self, solution: &[i64], is_own: bool) -> u64 {
        let before = self.search.work();
        if !is_own || self.has_outside_decisions {
            self.search.start_from(
                &options(&self.decisions, &self.lengths, &|var| Some(solution[var])),
                Some(solution),
            );
            self.known_cost = self.search.best_cost();
        }
        self.incumbent = self.known_cost;
        self.search.work() - before
    }

    fn reject(&mut self) {
        self.known_cost = self.incumbent;
        self.search.forget_best();
    }

    fn advantage(&self) -> Option<f64> {
        (!self.has_outside_decisions).then(|| advantage_at(self.lengths[0] / 2))
    }
}
